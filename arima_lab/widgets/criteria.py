"""Explorers for the lesson on information criteria."""

from functools import lru_cache

import numpy as np
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.patches import Rectangle
from numpy.lib.stride_tricks import sliding_window_view

from arima_lab.data import datasets
from arima_lab.model.estimation import fit_many
from arima_lab.model.process import Process
from arima_lab.model.result import CRITERIA, Fit, penalty
from arima_lab.model.spec import Spec
from arima_lab.plots.style import ACCENT, BAD, BAND, DATA, GOOD, MODEL, MUTED, SECOND, Picture
from arima_lab.widgets.base import Explorer
from arima_lab.widgets.controls import button, choice, integer, slider, steps

__all__ = ["MonteCarloExplorer", "OverfittingExplorer", "PenaltyExplorer"]

_NAMES = dict(zip(CRITERIA, ["AIC", "AICc", "BIC", "HQIC"], strict=True))
_LENGTHS = (20, 40, 80, 160, 320, 640, 1280)
_LARGEST, _BATCH = 8, 200
_SERIES = {"simulated ARMA(2,1)": "simulated", "log lynx": "lynx", "white noise": "noise"}
_SIDE = 5


def _lag_products(paths: np.ndarray, lags: int) -> np.ndarray:
    """For each path, the mean products of y_{t-1}, ..., y_{t-lags} and then y_t, over the same dates t."""
    columns = sliding_window_view(paths, lags + 1, axis=1)[..., np.r_[lags - 1 : -1 : -1, lags]]
    return columns.transpose(0, 2, 1) @ columns / columns.shape[1]


def training_errors(paths: np.ndarray, lags: int) -> np.ndarray:
    """The mean squared residual of least-squares AR(0) to AR(`lags`) on each path, all on the same dates.

    The last row of the Cholesky factor holds what each further lag explains, and then what none does.
    """
    explained = np.linalg.cholesky(_lag_products(paths, lags))[:, -1] ** 2
    return explained[:, ::-1].cumsum(axis=1)[:, ::-1]


def future_errors(paths: np.ndarray, lags: int, process: Process) -> np.ndarray:
    """The mean squared one-step error that the same fits would make on endless new data from `process`."""
    products, errors = _lag_products(paths, lags), np.empty((len(paths), lags + 1))
    covariance = process.autocovariances(lags)[np.abs(np.subtract.outer(*[np.arange(lags + 1)] * 2))]
    for p in range(lags + 1):
        phi = np.linalg.solve(products[:, :p, :p], products[:, :p, -1:])[..., 0]
        weights = np.c_[np.ones(len(paths)), -phi]
        errors[:, p] = (weights @ covariance[: p + 1, : p + 1] * weights).sum(axis=1)
    return errors


def _paths(process: Process, n: int, rng: np.random.Generator) -> np.ndarray:
    """A batch of paths, a row each, after a burn-in. Longer paths begin with the shorter ones."""
    from scipy.signal import lfilter

    shocks = rng.standard_normal((n + 100, _BATCH)).T
    return lfilter(process.ma_polynomial, process.ar_polynomial, shocks)[:, 100:]


class OverfittingExplorer(Explorer):
    """The error of ever larger AR models on the data they were fitted to, and on new data."""

    _TRUTH, _LAGS = Process(ar=[0.6, -0.4]), 15

    def __init__(self) -> None:
        controls = {"p": integer("order p", 6, 0, self._LAGS), "n": steps("length", 60, [30, 60, 120, 500])}
        super().__init__(controls, height=360, seed=0)

    def build(self, figure: Picture) -> None:
        self.axes, self.lines, self.marks = figure.subplots(1, 2, sharey=True), [], []
        for ax in self.axes:
            ax.set(
                xlim=(-0.5, 15.5), ylim=(0, 2.5), xticks=[0, 2, 5, 10, 15], xlabel="order p of the fitted AR"
            )
            ax.axhline(1, color=MUTED, linestyle=":", label="variance of the shocks")
            self.lines += ax.plot([], [], "o-", color=MODEL, markersize=4, label="training data")
            self.lines += ax.plot([], [], "s-", color=SECOND, markersize=4, label="new data")
            self.marks.append(ax.axvline(0, color=DATA, linewidth=0.8))
        self.axes[0].set_ylabel("mean squared error")
        figure.legend(
            *self.axes[1].get_legend_handles_labels(), loc="outside lower center", ncols=3, frameon=False
        )
        self.axes[1].set_title(f"The average of {_BATCH} samples")

    def update(self, p: int, n: int) -> str:
        paths = _paths(self._TRUTH, n + self._LAGS, self.rng())
        seen, unseen = training_errors(paths, self._LAGS), future_errors(paths, self._LAGS, self._TRUTH)
        curves = seen[0], unseen[0], seen.mean(axis=0), unseen.mean(axis=0)
        for line, curve in zip(self.lines, curves, strict=True):
            line.set_data(np.arange(self._LAGS + 1), curve)
        for mark in self.marks:
            mark.set_xdata([p, p])
        self.axes[0].set_title(f"One sample of {n} from an AR(2)")
        return (
            f"On average, an AR({p}) scores {curves[2][p]:.2f} in training and {curves[3][p]:.2f} on "
            f"new data: a gap of {curves[3][p] - curves[2][p]:.2f}. Compare 2p/n = {2 * p / n:.2f}."
        )


@lru_cache(maxsize=8)
def grid_of_fits(name: str, seed: int) -> list[Fit]:
    """Every ARMA(p,q) up to (4,4), a row of q at a time, fitted to one of the explorer's series.

    Parameters
    ----------
    name
        "simulated" for an ARMA(2,1), "lynx", or any other name for white noise.
    seed
        Of a simulated series.

    Returns
    -------
    list of Fit
        Twenty-five, with q changing fastest.

    Examples
    --------
    >>> str(grid_of_fits("lynx", seed=0)[1].spec)
    'ARIMA(0,0,1) with mean'
    """
    process = Process(ar=[1.0, -0.5], ma=[0.4]) if name == "simulated" else Process()
    y = np.log(datasets.load("lynx")) if name == "lynx" else process.simulate(100, seed=seed)
    return fit_many(y, [Spec(p, 0, q) for p in range(_SIDE) for q in range(_SIDE)])


class PenaltyExplorer(Explorer):
    """Which ARMA(p,q) wins, as the price of a parameter rises."""

    def __init__(self) -> None:
        controls = {
            "price": slider("penalty", 2.0, 0, 10, step=0.1),
            "name": choice("series", "simulated", _SERIES),
        }
        super().__init__(controls, height=400, seed=0)

    def build(self, figure: Picture) -> None:
        self.map, self.curve = figure.subplots(1, 2, gridspec_kw={"wspace": 0.06})
        shades = LinearSegmentedColormap.from_list("support", ["#56B4E9", BAND, "white"])
        self.cells = self.map.pcolormesh(range(_SIDE), range(_SIDE), np.zeros((_SIDE, _SIDE)), cmap=shades)
        self.cells.set_clim(0, 10)
        self.map.set(xlabel="MA order q", ylabel="AR order p", xticks=range(_SIDE), yticks=range(_SIDE))
        self.numbers = [
            self.map.text(q, p, "", ha="center", va="center") for p in range(_SIDE) for q in range(_SIDE)
        ]
        self.winner = Rectangle((0, 0), 1, 1, fill=False, color=DATA, linewidth=2.5, clip_on=False)
        self.map.add_patch(self.winner)
        self.curve.set(
            xlim=(1.5, 10.5), ylim=(-2, 100), xticks=range(2, 11), title="The best model of each size"
        )
        self.curve.set(xlabel="parameters k", ylabel="score, less the lowest misfit")
        (self.misfit,) = self.curve.plot([], [], "o--", color=MUTED, markersize=4, label="misfit, −2 log L")
        (self.total,) = self.curve.plot([], [], "o-", color=MODEL, markersize=4, label="misfit + penalty")
        (self.lowest,) = self.curve.plot([], [], "s", color=DATA, fillstyle="none", markersize=11)
        figure.legend(loc="outside lower right", ncols=2, frameon=False)

    def update(self, price: float, name: str) -> str:
        self.controls["new_shocks"].disabled = name == "lynx"  # real data have no other sample
        fits = grid_of_fits(name, 0 if name == "lynx" else self.seed)
        misfit, k = np.array([[-2 * fit.loglik, fit.spec.k] for fit in fits]).T
        misfit -= misfit.min()
        scores = misfit + price * k
        best, delta, sizes = int(scores.argmin()), scores - scores.min(), np.unique(k)
        self.cells.set_array(delta.reshape(_SIDE, _SIDE))
        for number, value in zip(self.numbers, delta, strict=True):
            number.set_text(f"{value:.1f}" if value < 9.95 else f"{value:.0f}")
        self.chosen = fits[best].spec
        self.winner.set_xy((self.chosen.q - 0.5, self.chosen.p - 0.5))
        frontier = np.array([misfit[k == size].min() for size in sizes])
        self.misfit.set_data(sizes, frontier)
        self.total.set_data(sizes, frontier + price * sizes)
        self.lowest.set_data([k[best]], [scores[best]])
        self.map.set_title(f"Penalty {price:.1f}: ARMA({self.chosen.p},{self.chosen.q}) wins")
        hqic, bic = (penalty(criterion, 1, fits[0].nobs) for criterion in ("hqic", "bic"))
        return (
            f"Each cell is a score less the winner's. Close rivals (within 2): {np.sum(delta < 2) - 1}. "
            f"At this length AIC charges 2, HQIC {hqic:.1f} and BIC {bic:.1f}."
        )


@lru_cache(maxsize=256)
def chosen_orders(phi2: float, batch: int) -> np.ndarray:
    """The AR order that each criterion picks, by length, criterion and sample, when the truth is an AR(2).

    Parameters
    ----------
    phi2
        The second coefficient. The first is 0.4.
    batch
        The seed of this batch of samples.

    Returns
    -------
    ndarray
        The orders, on those three axes.

    Examples
    --------
    >>> chosen_orders(0.3, batch=0).ndim
    3
    """
    paths = _paths(Process(ar=[0.4, phi2]), _LENGTHS[-1] + _LARGEST, np.random.default_rng(batch))
    orders = []
    for n in _LENGTHS:
        misfit = n * np.log(training_errors(paths[:, : n + _LARGEST], _LARGEST))
        prices = np.array([[penalty(name, p + 1, n) for p in range(_LARGEST + 1)] for name in CRITERIA])
        orders.append((misfit + prices[:, None]).argmin(axis=2))
    return np.array(orders, np.int8)


class MonteCarloExplorer(Explorer):
    """How often each criterion finds the true order of an AR(2), as the series grows."""

    def __init__(self) -> None:
        self.phi2, self.batches = 0.3, 1
        controls = {
            "phi2": slider("φ₂", self.phi2, 0.05, 0.5),
            "n": steps("length", 80, _LENGTHS),
            "more": button(f"{_BATCH} more samples", self.draw_more),
        }
        super().__init__(controls, height=380, redraw="release")

    def draw_more(self) -> None:
        self.batches += 1

    def build(self, figure: Picture) -> None:
        self.left, self.right = figure.subplots(1, 2, width_ratios=[3, 2], gridspec_kw={"wspace": 0.06})
        self.left.set(
            xscale="log", xlim=(17, 1500), ylim=(0, 103), xlabel="length n", ylabel="% that find p = 2"
        )
        self.left.set_xticks(_LENGTHS, map(str, _LENGTHS))
        self.left.minorticks_off()
        looks = zip(_NAMES.values(), ["o-", "^:", "s-", "D--"], [MODEL, GOOD, SECOND, ACCENT], strict=True)
        self.lines = [
            self.left.plot([], [], style, color=colour, markersize=5, label=name)[0]
            for name, style, colour in looks
        ]
        self.mark = self.left.axvline(80, color=MUTED, linewidth=0.8)
        keys = {"frameon": False, "columnspacing": 0.8, "handlelength": 1.4, "handletextpad": 0.4}
        figure.legend(loc="outside lower left", ncols=4, handles=self.lines, **keys)
        self.right.set(ylim=(0, 103), ylabel="% of samples")
        outcomes = {"too small": (MUTED, ""), "right": (BAND, ""), "too large": (BAD, "//")}
        self.bars = [
            self.right.bar(list(_NAMES.values()), np.zeros(4), color=colour, hatch=hatch, label=label)
            for label, (colour, hatch) in outcomes.items()
        ]
        figure.legend(loc="outside lower right", ncols=3, handles=self.bars, **keys)

    def update(self, phi2: float, n: int) -> str:
        if phi2 != self.phi2:
            self.phi2, self.batches = phi2, 1
        orders = np.concatenate([chosen_orders(phi2, batch) for batch in range(self.batches)], axis=2)
        for line, right in zip(self.lines, (orders == 2).mean(axis=2).T, strict=True):
            line.set_data(_LENGTHS, 100 * right)
        at_n, samples = orders[_LENGTHS.index(n)], orders.shape[2]
        shares = 100 * np.mean([at_n < 2, at_n == 2, at_n > 2], axis=2)
        for bars, heights, tops in zip(self.bars, shares, shares.cumsum(axis=0), strict=True):
            for bar, height, top in zip(bars, heights, tops, strict=True):
                bar.set(y=top - height, height=height)
        self.mark.set_xdata([n, n])
        self.left.set_title(f"{samples:,} samples with φ₁ = 0.4, φ₂ = {phi2:.2f}")
        self.right.set_title(f"Choices at n = {n}")
        found = ", ".join(
            f"{name} {share:.0f}%" for name, share in zip(_NAMES.values(), shares[1], strict=True)
        )
        return f"Right at n = {n}: {found}. Luck can move each by up to {100 / samples**0.5:.0f} points."
