"""The explorer of the opening lesson."""

import numpy as np
from matplotlib.patches import Polygon

from arima_lab.data import datasets
from arima_lab.model.estimation import fit
from arima_lab.plots.style import BAD, BAND, DATA, MODEL, Picture
from arima_lab.widgets.base import Explorer
from arima_lab.widgets.controls import choice, integer

__all__ = ["FirstForecastExplorer"]

_MODELS = {
    "trend and seasons": "(0,1,1)(0,1,1)[12]",
    "seasons only": "(0,0,0)(0,1,0)[12]",
    "trend only": "(0,1,0) with drift",
    "neither": "(0,1,0)",
}


class FirstForecastExplorer(Explorer):
    """Forecast the airline passengers from the end of a chosen year, and see what then happened."""

    def __init__(self) -> None:
        controls = {
            "year": integer("data up to", 1957, 1952, 1959),
            "horizon": integer("months ahead", 36, 6, 48, step=6),
            "model": choice("model with", _MODELS["trend and seasons"], _MODELS),
        }
        super().__init__(controls, height=400)

    def build(self, figure: Picture) -> None:
        self.y = datasets.load("airline")
        self.ax = figure.subplots()
        self.ax.set(xlim=(1949, 1964), ylim=(0, 1000), xlabel="year", ylabel="passengers, thousands")
        self.band = Polygon([[0, 0]], color=BAND, label="95% interval")
        (self.seen,) = self.ax.plot([], [], color=DATA, linewidth=1.2, label="shown to the model")
        (self.ahead,) = self.ax.plot([], [], color=MODEL, label="forecast")
        self.ax.add_patch(self.band)
        (self.hidden,) = self.ax.plot([], [], ".", color=BAD, markersize=4, label="hidden from the model")
        self.ax.legend(loc="upper left")

    def update(self, year: int, horizon: int, model: str) -> str:
        n = 12 * (year - 1948)
        years, y = 1949 + np.arange(len(self.y) + horizon) / 12, self.y.to_numpy()
        fitted = fit(y[:n], model, transform="log")
        centre, lower, upper = fitted.forecast(horizon)[["forecast", "lower", "upper"]].to_numpy().T
        future, came = years[n : n + horizon], y[n : n + horizon]
        self.seen.set_data(years[:n], y[:n])
        self.hidden.set_data(future[: len(came)], came)
        self.ahead.set_data(future, centre)
        self.band.set_xy(np.c_[np.r_[future, future[::-1]], np.r_[lower, upper[::-1]]])
        self.ax.set_title(f"{fitted.spec}, from the end of {year}")
        known = slice(len(came))
        miss = np.mean(np.abs(centre[known] / came - 1))
        inside = np.sum((lower[known] <= came) & (came <= upper[known]))
        return f"Average miss: {miss:.1%}. The interval holds {inside} of the {len(came)} hidden months."
