"""Explorers for the lesson on discriminant selection."""

import numpy as np
from matplotlib.artist import Artist
from matplotlib.ticker import PercentFormatter

from arima_lab.errors import InputError
from arima_lab.model.process import Process
from arima_lab.model.spec import Spec
from arima_lab.plots.discriminant import COLOURS, MARKERS, ConfusionGrid, draw_regions, feature_label
from arima_lab.plots.style import DATA, MODEL, MUTED, SECOND, Picture
from arima_lab.selection.discriminant.rule import train_discriminant
from arima_lab.selection.discriminant.simulation import PAPER_MODELS, class_name
from arima_lab.selection.discriminant.trials import fresh_trial
from arima_lab.widgets.base import Explorer
from arima_lab.widgets.controls import checkbox, choice, slider, steps

__all__ = ["BayesExplorer", "MapExplorer", "TrainingExplorer"]

_DESIGNS = "drawn", "fixed"


class BayesExplorer(Explorer):
    """Bayes' rule with two classes and one feature: each class's bell curve, and the posterior they imply."""

    def __init__(self) -> None:
        controls = {
            "x": slider("observed x", 0.2, 0, 0.6, step=0.01),
            "prior": slider("prior of AR(1)", 0.5, 0.05, 0.95),
            "n": steps("length n", 100, [50, 100, 200, 400]),
            "pooled": checkbox("one spread for both (LDA)"),
        }
        super().__init__(controls, height=400, columns=2)

    def build(self, figure: Picture) -> None:
        self.top, bottom = figure.subplots(2, 1, sharex=True, height_ratios=[3, 2])
        self.grid = np.linspace(0, 0.7, 281)
        self.top.set(xlim=(0, 0.7), ylim=(0, 1.1), yticks=[], ylabel="prior × density")
        looks = {"AR(1)": (MODEL, "-"), "MA(1)": (SECOND, "--")}
        self.bells = [
            self.top.plot([], [], dash, color=c, lw=2, label=k)[0] for k, (c, dash) in looks.items()
        ]
        self.top.legend(loc="upper right")
        bottom.set(ylim=(-0.05, 1.05), yticks=[0, 0.5, 1], ylabel="posterior\nof AR(1)")
        bottom.set_xlabel(f"x, the {feature_label('acf2', signed=False)}")
        bottom.axhline(0.5, color=MUTED, linewidth=0.8)
        (self.posterior,) = bottom.plot([], [], color=MODEL, lw=2)
        self.cursors = [ax.axvline(0, color=DATA, linewidth=1) for ax in (self.top, bottom)]

    def update(self, x: float, prior: float, n: int, pooled: bool) -> str:
        rule = train_discriminant(
            n, candidates=["AR(1)", "MA(1)"], coefficients="fixed", features=["acf2"],
            priors=[prior, 1 - prior], kind="lda" if pooled else "qda",
        )  # fmt: skip
        heights = np.exp(rule.scores(self.grid[:, None]).to_numpy().T)
        for bell, height in zip(self.bells, heights / heights.max(), strict=True):
            bell.set_data(self.grid, height)
        curve = heights[0] / heights.sum(axis=0)
        self.posterior.set_data(self.grid, curve)
        for cursor in self.cursors:
            cursor.set_xdata([x, x])
        posterior = np.interp(x, self.grid, curve)
        self.top.set_title(
            f"n = {n}, prior {prior:.2f}: at x = {x:.2f} the posterior of AR(1) is {posterior:.2f}"
        )
        if curve.min() >= 0.5:
            return "The curves never cross: with this prior the rule says AR(1), whatever the data."
        boundary = self.grid[curve < 0.5].max()
        return f"The curves cross at x = {boundary:.2f}. Above that the rule says AR(1)."


class MapExplorer(Explorer):
    """Coefficient sliders move one series across a two-feature map, beside its posteriors from all eight."""

    def __init__(self) -> None:
        controls = {
            "phi1": slider("AR  φ₁", 0.6, -1.5, 1.5),
            "phi2": slider("AR  φ₂", 0.0, -0.9, 0.9),
            "n": steps("length n", 200, [50, 100, 200, 500]),
            "theta1": slider("MA  θ₁", 0.0, -1.5, 1.5),
            "theta2": slider("MA  θ₂", 0.0, -0.9, 0.9),
            "design": choice("trained on", "drawn", _DESIGNS),
        }
        self.trained: tuple[int, str] | None = None
        self.regions: list[Artist] = []
        super().__init__(controls, height=400, seed=0)

    def build(self, figure: Picture) -> None:
        self.map, self.panel = figure.subplots(1, 2, width_ratios=[3, 2])
        (self.star,) = self.map.plot([], [], "*", color=DATA, mec="white", ms=22, zorder=5, clip_on=False)
        self.bars = self.panel.barh(PAPER_MODELS, 0, color=COLOURS[: len(PAPER_MODELS)])
        self.numbers = [self.panel.text(0, row, "", va="center") for row in range(len(PAPER_MODELS))]
        for row, (colour, marker) in enumerate(zip(COLOURS, MARKERS[: len(PAPER_MODELS)], strict=False)):
            self.panel.plot(-0.07, row, marker, color=colour, ms=8)
        self.panel.set(xlim=(-0.14, 1.28), xticks=[0, 0.5, 1], xlabel="posterior, from all eight")
        self.panel.invert_yaxis()

    def update(self, phi1: float, phi2: float, theta1: float, theta2: float, n: int, design: str) -> str:
        process = Process([phi1, phi2], [theta1, theta2])
        if not process.is_stationary:
            raise InputError("That AR part is not stationary. Keep φ₂ below 1 − |φ₁|.")
        if self.trained != (n, design):
            self._train(n, design)
        features = self.rule.features_of(process.simulate(n, seed=self.seed))
        verdict = self.rule.classify(features)
        self.star.set_data([features["acf1"]], [features["pacf2"]])
        for bar, number, share in zip(
            self.bars, self.numbers, verdict.table["posterior"][self.rule.classes], strict=True
        ):
            bar.set_width(share)
            number.set(x=share + 0.03, text=f"{share:.2f}")
        truth = class_name(Spec(process.spec.p, 0, process.spec.q))
        self.map.set_title(f"The star is {n} values of {truth}")
        self.panel.set_title("Far from every class" if verdict.far else f"The rule says {verdict.best}")
        sentences = [f"The nearest class is at distance {verdict.table['distance'].min():.1f}."]
        if verdict.far:
            sentences.append(f"That is beyond the usual {verdict.limit:.1f}, so distrust the posteriors.")
        if truth not in self.rule.classes:
            sentences.append(f"The truth, {truth}, is not on the list.")
        return " ".join(sentences)

    def _train(self, n: int, design: str) -> None:
        for artist in self.regions:
            artist.remove()
        self.regions = draw_regions(
            self.map, train_discriminant(n, coefficients=design, features=["acf1", "pacf2"])
        )
        self.rule, self.trained = train_discriminant(n, coefficients=design), (n, design)


class TrainingExplorer(Explorer):
    """Train a rule at each release of a slider, and test it on 1,200 fresh series."""

    def __init__(self) -> None:
        controls = {
            "n": steps("length n", 200, [50, 100, 200, 400, 800]),
            "trained_on": choice("trained on", "drawn", _DESIGNS),
            "kind": choice("rule", "qda", {"QDA": "qda", "LDA": "lda"}),
            "simulations": steps("simulations", 150, [5, 10, 15, 25, 50, 150, 500]),
            "tested_on": choice("tested on", "drawn", _DESIGNS),
            "signed": checkbox("keep the signs"),
        }
        super().__init__(controls, height=400, redraw="release", seed=0)

    def build(self, figure: Picture) -> None:
        self.heading = figure.suptitle("", fontsize=11)
        left, right = figure.subplots(1, 2, width_ratios=[3, 2])
        self.grid = ConfusionGrid(left, list(PAPER_MODELS))
        left.set_title("Fresh series, % of each row")
        self.bars = right.bar(["training\nseries", "fresh\nseries"], 0, color=[MUTED, MODEL], width=0.6)
        self.numbers = [right.text(place, 0, "", ha="center", va="bottom") for place in (0, 1)]
        (self.interval,) = right.plot([], [], color=DATA, marker="_", ms=12)
        right.set(ylim=(0, 1.12), yticks=[0, 0.25, 0.5, 0.75, 1], title="Accuracy")
        right.yaxis.set_major_formatter(PercentFormatter(1))

    def update(
        self, n: int, trained_on: str, kind: str, simulations: int, tested_on: str, signed: bool
    ) -> str:
        rule = train_discriminant(
            n, coefficients=trained_on, kind=kind, simulations=simulations, signed=signed, seed=self.seed
        )
        trial = fresh_trial(rule, coefficients=tested_on, seed=self.seed)
        fresh, lower, upper = trial.accuracy.iloc[0]
        own = (rule.scores(rule.examples).idxmax(axis=1).to_numpy() == rule.examples.index).mean()
        self.grid.show(trial.confusion())
        for bar, number, share, top in zip(self.bars, self.numbers, (own, fresh), (own, upper), strict=True):
            bar.set_height(share)
            number.set(y=top + 0.02, text=f"{share:.0%}")
        self.interval.set_data([1, 1], [lower, upper])
        self.heading.set_text(
            f"{kind.upper()} at n = {n}, trained on {trained_on} and tested on {tested_on} coefficients"
        )
        return (
            f"Right on {fresh:.0%} of {len(trial.answers):,} fresh series (95% interval {lower:.0%} to "
            f"{upper:.0%}). Guessing would be right on {1 / len(rule.classes):.0%}."
        )
