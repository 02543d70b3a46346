"""Explorers for the lesson on estimation, diagnostics and forecasts."""

from functools import cache

import numpy as np
from matplotlib.patches import Polygon

from arima_lab.data import datasets
from arima_lab.model.diagnostics import acf, ljung_box
from arima_lab.model.estimation import fit
from arima_lab.model.process import Process
from arima_lab.model.result import Fit
from arima_lab.model.spec import Spec
from arima_lab.plots.series import Correlogram
from arima_lab.plots.style import BAD, BAND, DATA, GOOD, MODEL, MUTED, SECOND, Picture, zoom
from arima_lab.widgets.base import Explorer
from arima_lab.widgets.controls import button, checkbox, choice, integer, slider, steps

__all__ = ["ClimbExplorer", "EstimatorsExplorer", "FanExplorer", "ResidualExplorer"]

_HILLS = {"log airline": "airline", "mystery ARMA(1,1)": "mystery", "white noise": "noise"}
_STEP, _EDGE = 0.02, 0.96
_GRID = np.linspace(-_EDGE, _EDGE, 25)
_DEPTHS = [-80, -40, -20, -10, -3]  # contours below the peak; the last encloses a 95% confidence region


@cache
def _summit(hill: str) -> Fit:
    if hill == "airline":
        return fit(datasets.load("airline"), "(0,1,1)(0,1,1)[12]", "log")
    process = Process() if hill == "noise" else Process(ar=-0.5, ma=-0.4)
    return fit(process.simulate(150), Spec(1, 0, 1, constant=False))


def _standing_at(hill: str, across: float, up: float) -> Fit:
    summit = _summit(hill)
    return summit.at(dict(zip(summit.spec.coefficient_names, (across, up), strict=True)))


@cache
def _landscape(hill: str) -> np.ndarray:
    heights = [[_standing_at(hill, across, up).loglik for across in _GRID] for up in _GRID]
    return np.array(heights) - _summit(hill).loglik


class ClimbExplorer(Explorer):
    """Climb the log-likelihood of a model with two coefficients, by hand or a step at a time."""

    def __init__(self) -> None:
        self.hill, self.visited = "", np.empty((0, 2))
        controls = {
            "across": slider("across", 0.3, -_EDGE, _EDGE, step=_STEP),
            "up": slider("up", 0.3, -_EDGE, _EDGE, step=_STEP),
            "hill": choice("series", "airline", _HILLS),
            "show_map": checkbox("show the map", True),
            "uphill": button("Step uphill", self.step_uphill),
        }
        super().__init__(controls, height=430)

    def step_uphill(self) -> None:
        """Move to the highest point nearby, trying eight directions and three lengths of stride."""
        hill, here = self.values["hill"], np.array([self.values["across"], self.values["up"]])
        moves = [n * _STEP * np.array([i, j]) for n in (1, 3, 8) for i in (0, -1, 1) for j in (0, -1, 1)]
        points = (here + np.array(moves)).clip(-_EDGE, _EDGE).round(2).tolist()
        across, up = max(points, key=lambda point: _standing_at(hill, *point).loglik)
        self.set(across=across, up=up)

    def build(self, figure: Picture) -> None:
        self.axes = figure.subplot_mosaic([["map", "errors"], ["map", "acf"]])
        ax, ticks = self.axes["map"], [-1, -0.5, 0, 0.5, 1]
        ax.set(xlim=(-1, 1), ylim=(-1, 1), xticks=ticks, yticks=ticks)
        self.contours = ax.contourf(_GRID, _GRID, np.zeros((25, 25)))
        (self.trail,) = ax.plot([], [], ".-", color=DATA, linewidth=0.8, markersize=3)
        (self.peak,) = ax.plot([], [], "*", color="white", markeredgecolor=DATA, markersize=13)
        (self.you,) = ax.plot([], [], "o", color=SECOND, markeredgecolor=DATA, markersize=9)
        ax = self.axes["errors"]
        ax.set(xlim=(0, 150), ylim=(-7, 7), xlabel="time", ylabel="scaled error")
        (self.errors,) = ax.plot([], [], color=DATA, linewidth=1)
        self.acf = Correlogram(self.axes["acf"], 14, title="Their ACF", color=DATA)
        self.axes["acf"].set(ylabel="correlation", yticks=[-1, 0, 1])

    def update(self, across: float, up: float, hill: str, show_map: bool) -> str:
        ax, summit, here = self.axes["map"], _summit(hill), _standing_at(hill, across, up)
        if hill != self.hill:
            self._change_hill(hill)
        self.visited = np.vstack([self.visited[-200:], [across, up]])
        self.trail.set_data(self.visited.T)
        self.you.set_data([across], [up])
        self.contours.set_visible(show_map)
        self.peak.set_visible(show_map)
        ax.set_title("Log-likelihood " + f"{here.loglik:.1f}".replace("-", "−"))
        e = here.residuals.to_numpy()
        self.errors.set_data(np.arange(len(e)), e / summit.sigma2**0.5)
        self.axes["errors"].set_title(f"One-step errors: σ = {here.sigma2**0.5:#.3g}")
        self.acf.show(acf(e, 14).iloc[1:], len(e))
        below = summit.loglik - here.loglik
        if below < 0.05:
            return "You are at the summit: these are the maximum-likelihood estimates."
        if not show_map:
            return "Fog. Move a slider, and watch the log-likelihood: higher is better."
        return f"You are {below:.1f} below the star. The darkest region is within 3 of it."

    def _change_hill(self, hill: str) -> None:
        ax, self.hill, self.visited = self.axes["map"], hill, np.empty((0, 2))
        self.contours.remove()
        shades = ["#F0F7FB", BAND, "#A3CCE6", "#66AAD1", MODEL]
        self.contours = ax.contourf(_GRID, _GRID, _landscape(hill), [*_DEPTHS, 1], colors=shades)
        self.peak.set_data(_summit(hill).params.to_numpy()[:2, None])
        names = ("θ", "Θ") if hill == "airline" else ("φ", "θ")
        ax.set(xlabel=f"{names[0]} (across)", ylabel=f"{names[1]} (up)")


def ma1_estimates(theta: float, n: int, method: str, seed: int) -> np.ndarray:
    """The estimates of theta from 200 samples of an MA(1).

    Parameters
    ----------
    theta, n
        The true coefficient, and the length of each sample.
    method
        "ml" or "css".
    seed
        Of the shocks.

    Returns
    -------
    ndarray
        An estimate from each sample.

    Examples
    --------
    >>> print(f"{ma1_estimates(0.5, 100, 'ml', seed=0).mean():.1f}")
    0.5
    """
    shocks, spec = np.random.default_rng(seed).standard_normal((n + 1, 200)).T, Spec(ma=1, constant=False)
    samples = shocks[:, 1:] + theta * shocks[:, :-1]
    return np.array([fit(y, spec, method=method).process.ma[0] for y in samples])


class EstimatorsExplorer(Explorer):
    """Exact likelihood against conditional least squares, on many samples of one MA(1)."""

    def __init__(self) -> None:
        controls = {
            "theta": slider("true θ", -0.9, -1, 1),
            "n": steps("length", 30, [15, 30, 60, 120, 500]),
        }
        super().__init__(controls, height=380, redraw="release", seed=0)

    def build(self, figure: Picture) -> None:
        self.edges = np.arange(-1.525, 1.55, 0.05)
        self.axes = figure.subplots(2, 1, sharex=True)
        self.axes[1].set(xlim=(-1.55, 1.55), xlabel="estimate of θ")
        self.counts, self.truths = [], []
        for ax, colour in zip(self.axes, (MODEL, SECOND), strict=True):
            ax.set(ylim=(0, 130), ylabel="samples")
            for side in -1, 1:
                ax.axvspan(1.025 * side, 1.55 * side, color="#EEEEEE")
                ax.text(1.29 * side, 75, "not\ninvertible", ha="center")
            self.counts.append(ax.stairs(np.zeros(len(self.edges) - 1), self.edges, fill=True, color=colour))
            self.truths.append(ax.axvline(0, color=DATA, linestyle="--", label="truth"))
        self.heading = figure.suptitle("", fontsize=11)

    def update(self, theta: float, n: int) -> str:
        names = {"ml": "Exact likelihood", "css": "Conditional least squares"}
        found = {method: ma1_estimates(theta, n, method, self.seed) for method in names}
        for ax, counts, truth, method in zip(self.axes, self.counts, self.truths, names, strict=True):
            estimates = found[method]
            counts.set_data(np.histogram(estimates.clip(-1.5, 1.5), self.edges)[0])
            truth.set_xdata([theta, theta])
            median, miss = np.median(estimates), np.median(np.abs(estimates - theta))
            ax.set_title(f"{names[method]}: median {median:.2f}, typical miss {miss:.2f}".replace("-", "−"))
        self.heading.set_text(f"200 samples of {n} values, true θ = {theta:.2f} (dashes)".replace("-", "−"))
        on_circle = np.mean(np.abs(found["ml"]) > 0.99)
        outside = np.mean(np.abs(found["css"]) > 1)
        return (
            f"Exact likelihood lands on the unit circle in {on_circle:.0%} of the samples. "
            f"Least squares lands beyond it in {outside:.0%}."
        )


class ResidualExplorer(Explorer):
    """Add terms to a model of the log airline data until its residuals are white noise."""

    def __init__(self) -> None:
        super().__init__({name: integer(name, 0, 0, 2) for name in "pqPQ"}, height=430, columns=4)

    def build(self, figure: Picture) -> None:
        self.y = datasets.load("airline")
        self.axes = figure.subplot_mosaic([["path", "path"], ["acf", "tests"]], height_ratios=[2, 3])
        ax = self.axes["path"]
        ax.set(xlim=(1950, 1961), ylim=(-0.17, 0.17), xlabel="year", ylabel="residual")
        ax.axhline(0, color=MUTED, linewidth=0.8)
        (self.path,) = ax.plot([], [], color=DATA, linewidth=1.2)
        self.acf = Correlogram(self.axes["acf"], 24, title="ACF of the residuals", color=DATA)
        self.axes["acf"].set(ylim=(-0.5, 0.5), ylabel="correlation", xticks=[1, 6, 12, 18, 24])
        ax = self.axes["tests"]
        ax.set(xlim=(0, 25), ylim=(-0.05, 1.05), xticks=[1, 6, 12, 18, 24])
        ax.set(xlabel="lags tested", ylabel="p-value")
        ax.axhline(0.05, color=BAD, linestyle="--", linewidth=1)
        (self.passed,) = ax.plot([], [], "o", color=GOOD, markersize=4)
        (self.failed,) = ax.plot([], [], "x", color=BAD)

    def update(self, p: int, q: int, P: int, Q: int) -> str:
        fitted = fit(self.y, Spec(p, 1, q, (P, 1, Q, 12)), "log")
        e, lags = fitted.residuals.to_numpy(), np.arange(p + q + P + Q + 1, 25)
        self.path.set_data(1949 + np.arange(13, 144) / 12, e)
        self.acf.show(acf(e, 24).iloc[1:], len(e))
        pvalues = np.array([ljung_box(e, int(lag), fitted=p + q + P + Q).pvalue for lag in lags])
        self.passed.set_data(lags[pvalues >= 0.05], pvalues[pvalues >= 0.05])
        self.failed.set_data(lags[pvalues < 0.05], pvalues[pvalues < 0.05])
        self.axes["path"].set_title(f"{fitted.spec}: σ = {fitted.sigma2**0.5:.4f}")
        self.axes["tests"].set_title(f"Ljung-Box at 24 lags: p = {pvalues[-1]:.3f}")
        verdict = "Autocorrelation remains." if pvalues[-1] < 0.05 else "No autocorrelation is detected."
        idle = [name for name in fitted.spec.coefficient_names if not abs(fitted.tvalues[name]) > 2]
        return verdict + (f" Not significant: {', '.join(idle)}." if idle else "")


class FanExplorer(Explorer):
    """The forecast of a known ARIMA(1,d,1), its fan of intervals, and twenty futures that might happen."""

    _PAST, _AHEAD = 60, 40

    def __init__(self) -> None:
        controls = {
            "phi": slider("φ", 0.8, -0.9, 0.9),
            "theta": slider("θ", 0.0, -0.9, 0.9),
            "d": integer("d", 0, 0, 2),
            "mean": slider("μ", 0.0, -1, 1, step=0.1),
            "futures": checkbox("show twenty futures", True),
        }
        super().__init__(controls, height=400, seed=0)

    def build(self, figure: Picture) -> None:
        self.ax = figure.subplots()
        self.ax.set(xlim=(1 - self._PAST, self._AHEAD), xlabel="steps ahead", ylabel="value")
        self.ax.axvline(0, color=MUTED, linewidth=0.8)
        (self.past,) = self.ax.plot([], [], color=DATA, linewidth=1.2, label="observed")
        (self.others,) = self.ax.plot([], [], color=MUTED, linewidth=0.5)
        (self.centre,) = self.ax.plot([], [], color=MODEL, linewidth=2.5, label="forecast")
        shades = {1.96: (BAND, "95%"), 1.28: ("#A3CCE6", "80%")}
        self.fans = {z: Polygon([[0, 0]], color=colour, label=label) for z, (colour, label) in shades.items()}
        for fan in self.fans.values():
            self.ax.add_patch(fan)
        figure.legend(loc="outside lower center", ncols=4, frameon=False)

    def update(self, phi: float, theta: float, d: int, mean: float, futures: bool) -> str:
        n, ahead = self._PAST, np.arange(self._AHEAD + 1)
        process, shocks = Process(phi, theta, d=d, mean=mean), self.rng().standard_normal((21, n))
        shocks[0, -1] = 3  # the series ends on a surprise, so that there is something to fade
        path = process.simulate(n + self._AHEAD, shocks=np.r_[shocks[0], np.zeros(self._AHEAD)]).to_numpy()
        centre, psi = path[n - 1 :], np.r_[0, process.psi(self._AHEAD - 1)]
        spread = np.sqrt(np.cumsum(psi**2))
        self.past.set_data(np.arange(1 - n, 1), path[:n])
        self.centre.set_data(ahead, centre)
        for z, fan in self.fans.items():
            fan.set_xy(
                np.c_[np.r_[ahead, ahead[::-1]], np.r_[centre - z * spread, (centre + z * spread)[::-1]]]
            )
        paths = [np.r_[centre + np.convolve(psi, row)[: len(ahead)], np.nan] for row in shocks[1:]]
        self.others.set(data=(np.tile(np.r_[ahead, np.nan], 20), np.concatenate(paths)), visible=futures)
        zoom(self.ax, np.r_[path, np.abs(centre) + 2.5 * spread], least=5, most=20000)
        title = f"ARIMA(1,{d},1) with φ = {phi:.2f}, θ = {theta:.2f} and μ = {mean:.1f}"
        self.ax.set_title(title.replace("-", "−"))
        shape = ["a flat line at the mean", "a flat line", "a straight line", "a parabola"][
            d and d + bool(mean)
        ]
        reach = ", ".join(f"±{1.96 * spread[h]:.1f} at h = {h}" for h in (1, 10, 40))
        return f"The forecast settles on {shape}. The 95% interval is {reach}."
