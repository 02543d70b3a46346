"""Explorers for the lesson on notation."""

import re

import numpy as np
from matplotlib.text import Text
from matplotlib.ticker import MaxNLocator

from arima_lab.data import datasets
from arima_lab.model.notation import Equation
from arima_lab.model.process import Process
from arima_lab.model.spec import Spec
from arima_lab.plots.notation import typeset
from arima_lab.plots.series import Stems
from arima_lab.plots.style import BAD, DATA, MODEL, MUTED, SECOND, Picture, zoom
from arima_lab.widgets.base import Explorer
from arima_lab.widgets.controls import integer, slider, steps

__all__ = ["AirlineExplorer", "EquationExplorer", "IngredientsExplorer"]


class IngredientsExplorer(Explorer):
    """The same shocks passed through an AR term, a sum and an MA term, beside the echo of a single shock."""

    def __init__(self) -> None:
        controls = {
            "phi": slider("AR: φ", 0.7, -0.9, 0.9, step=0.1),
            "d": integer("I: d", 0, 0, 1),
            "theta": slider("MA: θ", 0.0, -0.9, 0.9, step=0.1),
        }
        super().__init__(controls, height=360, seed=0)

    def build(self, figure: Picture) -> None:
        self.heading = figure.suptitle("")
        self.left, self.right = figure.subplots(1, 2, width_ratios=[5, 3])
        self.left.set(title="The series", xlabel="time t", ylabel="value", xlim=(0, 100))
        (self.noise,) = self.left.plot([], [], color=MUTED, linewidth=0.8, label="shocks εₜ")
        (self.path,) = self.left.plot([], [], color=MODEL, label="series yₜ")
        self.left.legend(loc="lower right", bbox_to_anchor=(1, 0.98), ncols=2, borderaxespad=0)
        self.right.set(
            title="The echo of one shock", xlabel="steps later", ylabel="effect", xlim=(-0.6, 12.6)
        )
        self.echo = Stems(self.right)

    def update(self, phi: float, d: int, theta: float) -> str:
        process, shocks = Process(ar=phi, ma=theta, d=d), self.shocks(101)
        path, echo = process.simulate(101, shocks=shocks), process.psi(12)
        self.noise.set_data(np.arange(101), shocks)
        self.path.set_data(np.arange(101), path)
        self.echo.set(np.arange(13), echo)
        zoom(self.left, path, least=5)
        zoom(self.right, echo, most=20)
        name = f"ARIMA({int(phi != 0)},{d},{int(theta != 0)})"
        self.heading.set_text(f"{name}:   {typeset(process.difference_equation())}")
        if d:
            return (
                f"A shock of 1 never fades: in the end it shifts the series by {(1 + theta) / (1 - phi):.2f}."
            )
        if phi + theta == 0:
            return "White noise: a shock leaves no echo at all."
        if phi == 0:
            return "A shock is felt for exactly one more step, and is then forgotten."
        return f"After the first step, the echo is multiplied by {phi:.1f} at every step, so it fades."


class EquationExplorer(Explorer):
    """The seven orders of a seasonal model, the equation they stand for, and the past that it draws on."""

    def __init__(self) -> None:
        controls = {
            "p": integer("AR: p", 0, 0, 3),
            "d": integer("I: d", 1, 0, 2),
            "q": integer("MA: q", 1, 0, 3),
            "P": integer("seasonal P", 0, 0, 2),
            "D": integer("seasonal D", 1, 0, 1),
            "Q": integer("seasonal Q", 1, 0, 2),
            "s": steps("period s", 12, [2, 4, 7, 12]),
        }
        super().__init__(controls, height=400)

    def build(self, figure: Picture) -> None:
        page, ax = figure.subplots(2, 1, height_ratios=[3.4, 1])
        page.set_axis_off()

        def line(top: float, words: str, size: float, colour: str) -> Text:
            return figure.text(0.02, top, words, fontsize=size, color=colour, va="top", linespacing=1.4)

        self.name = line(0.98, "", 13, DATA)
        line(0.88, "With the lag operator", 10, MODEL)
        self.operators = line(0.82, "", 11.5, DATA)
        line(0.645, "Multiplied out", 10, MODEL)
        self.expanded = line(0.585, "", 11.5, DATA)
        ax.set(xlim=(-0.8, 42), ylim=(-0.6, 1.6), xlabel="steps back in time", xticks=range(0, 42, 4))
        ax.set_yticks([1, 0], ["values y used", "shocks ε used"])
        (self.values_used,) = ax.plot([], [], "o", color=MODEL, markersize=7)
        (self.shocks_used,) = ax.plot([], [], "s", color=SECOND, markersize=7)

    def update(self, p: int, d: int, q: int, P: int, D: int, Q: int, s: int) -> str:
        spec = Spec(p, d, q, (P, D, Q, s), constant=False)
        equation = spec.difference_equation()
        self.name.set_text(str(spec).removesuffix(" with zero mean"))
        self.operators.set_text(typeset(spec.operator_form(), width=72, lines=2))
        self.expanded.set_text(typeset(equation, width=72, lines=3))
        values, shocks = _lags_of("y", equation), [0, *_lags_of("ε", equation)]
        self.values_used.set_data(values, np.ones(len(values)))
        self.shocks_used.set_data(shocks, np.zeros(len(shocks)))
        return (
            f"Coefficients to estimate: {spec.n_coefficients}. Past values used: {len(values)}. "
            f"Past shocks used: {len(shocks) - 1}. Observations lost to differencing: {spec.lost}."
        )


def _lags_of(letter: str, equation: Equation) -> list[int]:
    return [int(lag) for lag in re.findall(rf"{letter}\[t-(\d+)\]", repr(equation))]


class AirlineExplorer(Explorer):
    """The airline model's two coefficients: the weights they put on past shocks, and a series they make.

    The series starts from the first 13 months of the real log passenger numbers.
    """

    def __init__(self) -> None:
        controls = {"theta": slider("θ", -0.4, -1, 0.5), "Theta": slider("seasonal Θ", -0.55, -1, 0.5)}
        super().__init__(controls, height=350, seed=0)

    def build(self, figure: Picture) -> None:
        logs = np.log(datasets.load("airline").to_numpy()[:13])
        self.start = logs - logs[0]
        self.heading = figure.suptitle("")
        left, self.right = figure.subplots(1, 2, width_ratios=[2, 3], gridspec_kw={"wspace": 0.06})
        left.set(
            title="Weights on the shocks", xlabel="lag", ylabel="weight", xlim=(-0.7, 14), ylim=(-1.1, 1.1)
        )
        self.weights = Stems(left)
        self.product = Stems(left, color=BAD, marker="D", label="θ × Θ")
        left.set_xticks([1, 6, 12])
        left.legend(loc="upper center")
        self.right.set(title="An imaginary airline", xlabel="year", ylabel="log growth so far", xlim=(0, 8))
        self.right.plot(np.arange(13) / 12, self.start, color=DATA, label="real first year")
        (self.path,) = self.right.plot([], [], color=MODEL, label="simulated")
        self.right.legend(loc="upper left")
        self.right.yaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))

    def update(self, theta: float, Theta: float) -> str:
        process = Process(ma=theta, seasonal_ma=Theta, period=12)
        w = 0.037 * process.simulate(84, shocks=self.shocks(84 + 13))
        y = list(self.start)
        for change in w:
            y.append(y[-1] + y[-12] - y[-13] + change)
        self.path.set_data(np.arange(12, 97) / 12, y[12:])
        self.right.set_ylim(np.floor(2 * min(y)) / 2, np.ceil(2 * max(y)) / 2)
        self.weights.set(np.arange(13), process.ma_polynomial[:13])
        self.product.set([13], [theta * Theta])
        self.heading.set_text(typeset(process.difference_equation()).replace("y", "w"))
        return f"Nobody chose the weight at lag 13. It is θ × Θ = {theta * Theta + 0.0:.4g}."
