"""Explorers for the lesson on differencing and identification."""

import numpy as np

from arima_lab.data import datasets
from arima_lab.errors import InputError
from arima_lab.model.diagnostics import acf
from arima_lab.model.process import Process
from arima_lab.model.transforms import difference
from arima_lab.model.unit_roots import KPSS_AROUND_A_LEVEL, KPSS_LEVELS, dickey_fuller, kpss
from arima_lab.plots.identification import SampleAndTheory
from arima_lab.plots.notation import typeset
from arima_lab.plots.series import Correlogram
from arima_lab.plots.style import BAD, BAND, DATA, MODEL, MUTED, Picture
from arima_lab.widgets.base import Explorer
from arima_lab.widgets.controls import choice, integer, slider, steps

__all__ = ["DifferencingExplorer", "SampleExplorer", "UnitRootExplorer"]

_SERIES = {"log airline": "airline", "IBM share price": "ibm", "log lynx": "lynx"}
_LAGS = 26
_SAMPLES = 1000
_KPSS_CRITICAL = KPSS_AROUND_A_LEVEL[KPSS_LEVELS.index(0.05)]


class DifferencingExplorer(Explorer):
    """A real series after d ordinary and D seasonal differences: its path, its ACF and its spread."""

    def __init__(self) -> None:
        controls = {
            "name": choice("series", "airline", _SERIES),
            "d": integer("d", 0, 0, 3),
            "D": integer("D", 0, 0, 2),
        }
        super().__init__(controls, height=430)

    def build(self, figure: Picture) -> None:
        self.series = {name: datasets.load(name) for name in _SERIES.values()}
        self.series |= {name: np.log(self.series[name]) for name in ("airline", "lynx")}
        self.axes = figure.subplot_mosaic([["path", "path"], ["acf", "spread"]], width_ratios=[5, 2])
        ax = self.axes["path"]
        ax.set(xlim=(0, 100), ylim=(-4.5, 4.5), xlabel="time, % of the series", ylabel="standardised")
        ax.axhline(0, color=MUTED, linewidth=0.8)
        (self.path,) = ax.plot([], [], color=DATA, linewidth=1.2)
        self.acf = Correlogram(self.axes["acf"], _LAGS, color=DATA)
        self.axes["acf"].set(ylabel="correlation", xticks=[1, 6, 12, 18, 24], yticks=[-1, 0, 1])
        ax = self.axes["spread"]
        ax.set(title="Standard deviation", xlabel="d", xticks=range(4), yticks=[], ylim=(0, 1.3))
        self.bars = ax.bar(range(4), np.zeros(4))
        self.sizes = [ax.text(d, 0, "", ha="center", va="bottom") for d in range(4)]

    def update(self, name: str, d: int, D: int) -> str:
        y = self.series[name]
        if D and name != "airline":
            raise InputError("This series has no seasons, so it has no seasonal difference. Set D to 0.")
        versions = [difference(y, order, D) for order in range(4)]
        w, spreads = versions[d], np.array([version.std() for version in versions])
        self.path.set_data(np.linspace(0, 100, len(y))[-len(w) :], (w - w.mean()) / w.std())
        r = acf(w, _LAGS)
        self.acf.show(r.iloc[1:], len(w))
        for order, (bar, size, spread) in enumerate(zip(self.bars, self.sizes, spreads, strict=True)):
            bar.set(height=spread / spreads.max(), color=MODEL if order == d else BAND)
            size.set(y=spread / spreads.max(), text=f"{spread:#.2g}".rstrip("."))
        self.axes["path"].set_title(f"{self.controls['name'].label}, with d = {d} and D = {D}")
        seasonal = f", r₁₂ = {r[12]:.2f}" if name == "airline" else ""
        self.axes["acf"].set_title(f"Sample ACF: r₁ = {r[1]:.2f}{seasonal}".replace("-", "−"))
        return f"{len(w)} of the {len(y)} values are left, with a standard deviation of {spreads[d]:.3g}."


def simulated_statistics(phi: float, n: int, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    """The Dickey-Fuller and KPSS statistics of a thousand AR(1) paths.

    Parameters
    ----------
    phi, n
        The coefficient, up to 1, and the length of each path.
    rng
        The source of the shocks.

    Returns
    -------
    tuple of two arrays
        The Dickey-Fuller statistics, with no lags, and the KPSS statistics.

    Examples
    --------
    >>> t_values, kpss_values = simulated_statistics(0.5, 100, np.random.default_rng(0))
    >>> len(t_values), len(kpss_values)
    (1000, 1000)
    """
    from scipy.signal import lfilter

    shocks = rng.standard_normal((n, _SAMPLES)).T
    if phi < 1:
        shocks[:, 0] /= np.sqrt(1 - phi**2)  # so that the paths start in equilibrium
    paths = lfilter([1], [1, -phi], shocks)
    return dickey_fuller(paths), kpss(paths)


def rejection_rates(t_values: np.ndarray, kpss_values: np.ndarray, n: int) -> tuple[float, float]:
    """The share of each test's statistics, from series of length `n`, that reject at 5%.

    Parameters
    ----------
    t_values, kpss_values
        From `simulated_statistics`.
    n
        The length of the series.

    Returns
    -------
    tuple of two floats
        The shares for Dickey-Fuller and for KPSS.

    Examples
    --------
    >>> rejection_rates(np.array([-4.0, -1.0]), np.array([0.1, 0.2]), n=100)
    (0.5, 0.0)
    """
    return float(np.mean(t_values < _dickey_fuller_critical(n))), float(np.mean(kpss_values > _KPSS_CRITICAL))


def _dickey_fuller_critical(n: int) -> float:
    from statsmodels.tsa.adfvalues import mackinnoncrit

    return mackinnoncrit(nobs=n - 1)[1]


class UnitRootExplorer(Explorer):
    """How often the Dickey-Fuller and KPSS tests reject, over a thousand samples of one AR(1)."""

    def __init__(self) -> None:
        controls = {
            "phi": slider("φ", 1.0, 0, 1, step=0.01),
            "n": steps("length", 100, [25, 50, 100, 200, 400]),
        }
        super().__init__(controls, height=340, seed=0)

    def build(self, figure: Picture) -> None:
        self.axes = figure.subplots(1, 2, sharey=True)
        self.edges = np.linspace(-12, 2, 57), np.geomspace(0.01, 10, 57)
        self.axes[0].set(xlim=(-12, 2), xlabel="Dickey-Fuller statistic", ylabel="samples", ylim=(0, 330))
        self.axes[1].set(xscale="log", xlim=(0.01, 10), xlabel="KPSS statistic")
        self.axes[1].set_xticks([0.01, 0.1, 1, 10], ["0.01", "0.1", "1", "10"])
        self.axes[1].minorticks_off()
        self.axes[0].set_xticks([-12, -9, -6, -3, 0], ["≤ −12", "−9", "−6", "−3", "0"])
        self.counts = [
            ax.stairs(np.zeros(56), edges, fill=True, color=MODEL)
            for ax, edges in zip(self.axes, self.edges, strict=True)
        ]
        self.limit = self.axes[0].axvline(0, color=BAD, linestyle="--")
        self.axes[1].axvline(_KPSS_CRITICAL, color=BAD, linestyle="--")
        self.axes[0].text(-3.4, 305, "← rejects a unit root", color=BAD, ha="right")
        self.axes[1].text(0.52, 320, "rejects →\nstationarity", color=BAD, va="top")
        self.heading = figure.suptitle("", fontsize=11)

    def update(self, phi: float, n: int) -> str:
        statistics, critical = simulated_statistics(phi, n, self.rng()), _dickey_fuller_critical(n)
        for counts, values, edges in zip(self.counts, statistics, self.edges, strict=True):
            counts.set_data(np.histogram(values.clip(edges[0], edges[-1]), edges)[0])
        self.limit.set_xdata([critical, critical])
        shares = rejection_rates(*statistics, n)
        for ax, test, share in zip(self.axes, ["Dickey-Fuller", "KPSS"], shares, strict=True):
            ax.set_title(f"{test} rejects in {share:.0%}")
        self.heading.set_text(f"{_SAMPLES:,} samples of {n} values from an AR(1) with φ = {phi:.2f}")
        if phi == 1:
            return "The truth is a unit root: Dickey-Fuller is wrong when it rejects, and KPSS is right."
        return "The truth is stationary: Dickey-Fuller is right when it rejects, and KPSS is wrong."


class SampleExplorer(Explorer):
    """The ACF and PACF of one sample, against those of the model that made it."""

    def __init__(self) -> None:
        controls = {
            "phi1": slider("φ₁", 0.7, -1.5, 1.5),
            "theta1": slider("θ₁", 0.0, -0.95, 0.95),
            "n": steps("length", 100, [30, 50, 100, 200, 500, 2000]),
            "phi2": slider("φ₂", 0.0, -0.95, 0.95),
            "theta2": slider("θ₂", 0.0, -0.95, 0.95),
        }
        super().__init__(controls, height=360, seed=0)

    def build(self, figure: Picture) -> None:
        left, right = figure.subplots(1, 2)
        self.panels = SampleAndTheory(left, right, lags=14)
        self.heading = figure.suptitle("", fontsize=11)

    def update(self, phi1: float, phi2: float, theta1: float, theta2: float, n: int) -> str:
        process = Process(ar=[phi1, phi2], ma=[theta1, theta2])
        rho = process.acf(14)
        w = process.simulate(n, seed=self.seed)
        self.panels.show(w, process)
        self.heading.set_text(f"{n} values of  {typeset(process.difference_equation())}")
        miss = np.abs(acf(w, 14).to_numpy() - rho).max()
        return f"The band is ±{1.96 / n**0.5:.2f}. The sample ACF misses the theory by up to {miss:.2f}."
