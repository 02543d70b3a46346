"""Explorers for lesson 9: what a network can bend, and the two parts of a hybrid."""

from collections.abc import Callable
from functools import cache

import numpy as np
import pandas as pd
from matplotlib.patches import Rectangle

from arima_lab.data.datasets import load
from arima_lab.hybrid import network
from arima_lab.hybrid.model import KINDS, fit_hybrid
from arima_lab.model.measures import rmse
from arima_lab.plots.hybrid import Parts
from arima_lab.plots.style import ACCENT, BAD, BAND, DATA, MODEL, MUTED, SECOND, Picture
from arima_lab.widgets.base import Explorer
from arima_lab.widgets.controls import checkbox, choice, integer, steps

__all__ = ["BendExplorer", "HybridExplorer"]

_DECAYS = (0, 0.01, 0.03, 0.1, 0.3, 0.5, 1, 3, 10)
_NOISE = 0.6
_RULES: dict[str, Callable[[np.ndarray], np.ndarray]] = {
    "wave": lambda x: 1.5 * np.cos(1.6 * x),
    "threshold": lambda x: np.where(x < 0.5, 0.7 * x + 0.8, -0.8),
    "straight line": lambda x: 0.7 * x,
    "none": lambda x: 0 * x,
}


def _follow(rule: str, shocks: np.ndarray) -> np.ndarray:
    """Each value is the rule applied to the one before, plus a shock."""
    values = _NOISE * shocks
    for t in range(1, len(values)):
        values[t] += _RULES[rule](values[t - 1])
    return values


class BendExplorer(Explorer):
    """One network with one input, beside a straight line, as both learn a rule from noisy values."""

    _MOST_NODES = 12

    def __init__(self) -> None:
        controls = {
            "rule": choice("true rule", "wave", list(_RULES)),
            "n": steps("points", 100, [20, 30, 50, 100, 200, 400]),
            "hidden": integer("hidden nodes", 3, 1, self._MOST_NODES),
            "decay": steps("decay", 0.03, _DECAYS),
        }
        super().__init__(controls, height=360, redraw="release", seed=0)

    def build(self, figure: Picture) -> None:
        self.left, right = figure.subplots(1, 2, width_ratios=[3, 2])
        self.x = np.linspace(-3.2, 3.2, 161)
        (self.points,) = self.left.plot([], [], ".", color=DATA, markersize=4, alpha=0.6)
        (self.truth,) = self.left.plot([], [], ":", color=MUTED, linewidth=2, label="true rule")
        (self.line,) = self.left.plot([], [], "--", color=SECOND, linewidth=2, label="line")
        (self.curve,) = self.left.plot([], [], color=MODEL, linewidth=2.5, label="network")
        self.left.set(xlim=(-3.2, 3.2), ylim=(-3.5, 4.5), xlabel="previous value", ylabel="value")
        self.left.legend(loc="upper center", ncols=3)
        self.nodes = [right.plot([], [], color=ACCENT, linewidth=2)[0] for _ in range(self._MOST_NODES)]
        right.set(xlim=(-3.2, 3.2), ylim=(-8, 8), xlabel="previous value", ylabel="contribution")
        right.set_title("It adds up these nodes")

    def update(self, rule: str, n: int, hidden: int, decay: float) -> str:
        values = _follow(rule, self.shocks(1400))
        seen, fresh, grid = values[:n], values[400:], self.x[:, None]
        learnt = network.train(seen, np.arange(1, n), 1, hidden, decay, 1, self.seed)
        line = np.poly1d(np.polyfit(seen[:-1], seen[1:], 1))
        self.points.set_data(seen[:-1], seen[1:])
        self.truth.set_data(self.x, _RULES[rule](self.x))
        self.line.set_data(self.x, line(self.x))
        self.curve.set_data(self.x, learnt.predict(grid))
        shares = learnt.nodes(grid)[0] * learnt.weights_out[0] * (learnt.high - learnt.low) / 2
        for number, node in enumerate(self.nodes):
            node.set_data(*((self.x, shares[:, number]) if number < hidden else ([], [])))
        self.left.set_title(f"1×{hidden}×1 network, decay {decay:g}, {n} points")
        on_seen, on_fresh = (
            f"network {rmse(v[1:], learnt.predict(v[:-1, None])):.2f}, line {rmse(v[1:], line(v[:-1])):.2f}"
            for v in (seen, fresh)
        )
        return (
            f"RMSE on the points shown: {on_seen}. On 1,000 fresh values: {on_fresh}. "
            f"Knowing the true rule would give about {_NOISE:.2f}."
        )


@cache
def _cases() -> dict[str, tuple[pd.Series, int, str]]:
    """Each series, the length of its training span, and its ARIMA model."""
    shocks = np.random.default_rng(0).standard_normal(320)
    airline = np.log(load("airline"))
    return {
        "walk A (a rule)": (pd.Series(100 + _follow("wave", shocks).cumsum()), 250, "(0,1,0)"),
        "walk B (no rule)": (pd.Series(100 + 1.2 * shocks.cumsum()), 250, "(0,1,0)"),
        "sunspots": (load("sunspots"), 221, "(9,0,0)"),
        "log₁₀ lynx": (np.log10(load("lynx")), 100, "(11,0,0)"),
        "IBM": (load("ibm"), 299, "(1,1,2)"),
        "log airline": (airline.set_axis(1949 + np.arange(144) / 12), 108, "(0,1,1)(0,1,1)12"),
    }


class HybridExplorer(Explorer):
    """The linear and nonlinear parts of a forecast, over the end of the training span and the test span."""

    def __init__(self) -> None:
        controls = {
            "series": choice("series", "walk A (a rule)", list(_cases())),
            "kind": choice("kind", "additive", KINDS),
            "leak": checkbox("Leak: train on the test span"),
            "lags": integer("lags", 2, 1, 8),
            "hidden": integer("hidden nodes", 3, 1, 8),
            "decay": steps("decay", 0.5, _DECAYS),
            "seed": integer("seed", 0, 0, 20),
        }
        super().__init__(controls, height=410, redraw="release")

    def build(self, figure: Picture) -> None:
        figure.set_layout_engine("none")  # tick labels vary from series to series, so leave them fixed room
        grid = figure.add_gridspec(2, 1, left=0.125, right=0.98, bottom=0.145, top=0.915, hspace=0.08)
        top = figure.add_subplot(grid[0])
        bottom = figure.add_subplot(grid[1], sharex=top)
        self.parts, self.spans = Parts(top, bottom), []
        for ax in top, bottom:
            span = Rectangle(
                (0, 0), 0, 1, transform=ax.get_xaxis_transform(), color=BAND, alpha=0.5, zorder=0
            )
            self.spans.append(ax.add_artist(span))
        top.set_ylabel("y")
        self.tag = top.text(0.995, 0.97, "", transform=top.transAxes, ha="right", va="top")

    def update(
        self, series: str, kind: str, leak: bool, lags: int, hidden: int, decay: float, seed: int
    ) -> str:
        y, n, spec = _cases()[series]
        seen = y if leak else y.iloc[:n]
        model = fit_hybrid(seen, spec, kind, lags=lags, hidden=hidden, decay=decay, repeats=1, seed=seed)
        working, tested = model.apply(y).parts(), len(y) - n
        alone = fit_hybrid(y.iloc[:n], spec, "arima").apply(y).fitted.iloc[-len(working) :]
        shown = working.iloc[-tested - 30 :]
        for span in self.spans:  # so that the last series' span does not stretch the axis
            span.set_bounds(float(y.index[-1]), 0, 0, 1)
        self.parts.show(shown, kind)
        start = float(y.index[n - 1] + y.index[n]) / 2
        for span in self.spans:
            span.set_bounds(start, 0, self.parts.top.get_xlim()[1] - start, 1)
        self.tag.set(text="test span, LEAKED" if leak else "test span", color=BAD if leak else DATA)
        settings = "" if kind == "arima" else f", {lags}×{hidden}×1, decay {decay:g}, seed {seed}"
        self.parts.top.set_title(f"{series}: {kind}{settings}")
        training, test = (
            f"{rmse(working['actual'].iloc[rows], working['forecast'].iloc[rows]):#.3g} "
            f"(ARIMA {rmse(working['actual'].iloc[rows], alone.iloc[rows]):#.3g})"
            for rows in (slice(None, -tested), slice(-tested, None))
        )
        message = f"One-step RMSE: training span {training}, test span {test}."
        if guarded := working["guarded"].sum():
            message += f" L is too near zero to divide by at {guarded} points."
        return message + " The model has seen the test span, so that score is no forecast." * leak
