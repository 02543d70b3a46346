"""Explorers for the lesson on screening."""

from typing import Any

import pandas as pd

from arima_lab.data import datasets
from arima_lab.errors import InputError
from arima_lab.evaluation.screening.panel import screen_panel
from arima_lab.evaluation.screening.study import ScreeningStudy
from arima_lab.plots.screening import RankingBars, Scorecard
from arima_lab.plots.style import Picture, literal
from arima_lab.selection.screening.rule import LABELS, passes
from arima_lab.widgets.base import Explorer
from arima_lab.widgets.controls import checkbox, choice, steps

__all__ = ["RankingExplorer", "ScorecardExplorer"]

_SLIDERS = {
    "forecast_error": ("forecast error ≤", (1, 2, 3, 4, 5, 6, 8, 10, 15, 20, 25, 30, 50)),
    "ljung_box": ("Ljung-Box p ≥", (0, 0.01, 0.05, 0.1, 0.15, 0.2, 0.3, 0.4, 0.5, 0.6)),
    "small_parameter": ("coefficients ≥", (0, 0.025, 0.05, 0.075, 0.1, 0.15, 0.2, 0.3)),
    "over_differencing": ("over-diff. <", (0.5, 0.6, 0.7, 0.8, 0.85, 0.9, 0.95, 0.99, 1)),
    "correlation": ("correlation <", (0.3, 0.5, 0.7, 0.8, 0.9, 0.95, 0.99, 1)),
}


def _sliders(limits: dict[str, float]) -> dict[str, Any]:
    """A slider for each adjustable criterion that is in force, starting at its limit."""
    return {
        name: steps(label, limits[name], {f"{stop:g}": stop for stop in sorted({*stops, limits[name]})})
        for name, (label, stops) in _SLIDERS.items()
        if name in limits
    }


def _examples() -> dict[str, pd.Series]:
    jobs, quarterly = datasets.panel("us_employment"), datasets.panel("aus_quarterly")
    return {
        "airline passengers": datasets.load("airline"),
        "US construction jobs": jobs["CEU2000000001"],
        "US private-sector jobs": jobs["CEU0500000001"],
        "Australian beer": quarterly["prod_beer"],
        "Australian cement": quarterly["prod_cement"],
    }


class ScorecardExplorer(Explorer):
    """One series, seven models and eight criteria, with a slider for each limit worth arguing about.

    Parameters
    ----------
    series
        Your own seasonal series to choose from: a DataFrame, or a dict of series by name.
    """

    def __init__(self, series: Any = None) -> None:
        self.study = screen_panel(_examples() if series is None else series, refits=False, progress=False)
        names = {str(name): row for row, name in enumerate(self.study.series.index)}
        controls = {"series": choice("series", 0, names)} | _sliders(self.study.rule.limits)
        super().__init__(controls, height=370, columns=3)

    def build(self, figure: Picture) -> None:
        self.heading = figure.suptitle(" ", fontsize=11)
        names = [f"{number}  {orders}" for number, orders in self.study.models.items()]
        self.card = Scorecard(figure.subplots(), names, list(self.study.rule.limits))

    def update(self, series: int, **limits: float) -> str:
        name = self.study.series.index[series]
        study = self.study.subset([name]).at(**limits)
        limits = study.rule.limits
        values = study.statistics[list(limits)].droplevel("series")
        passed = pd.DataFrame({key: passes(key, values[key], limit) for key, limit in limits.items()})
        errors = values["forecast_error"][passed.all(axis=1)]
        chosen = int(errors.idxmin()) - 1 if len(errors) else None
        self.card.show(values.to_numpy(), passed.to_numpy(), limits.values(), chosen)
        scale = " (logs; model 4 on levels)" if study.series["transform"].iloc[0] == "logs" else " (levels)"
        self.heading.set_text(f"{literal(str(name)[:40])}{scale}: {len(errors)} of {len(values)} pass")
        if chosen is None:
            return f"No model passes. The commonest failure is {LABELS[str(passed.sum().idxmin())]}."
        return f"Of those that pass, model {chosen + 1} has the lowest forecast error, {errors.min():.2f}%."


class RankingExplorer(Explorer):
    """The overall and conditional rankings of a whole panel, re-ranked as the limits move.

    Parameters
    ----------
    studies
        A result of `al.screen_panel`, or a dict of them by name, all of the same models. By default the
        quarterly panel is screened.
    """

    def __init__(self, studies: ScreeningStudy | dict[str, ScreeningStudy] | None = None) -> None:
        if studies is None:
            quarterly = datasets.panel("aus_quarterly")
            studies = {"Australian quarterly": screen_panel(quarterly, refits=False, progress=False)}
        self.studies = studies if isinstance(studies, dict) else {"your panel": studies}
        if not self.studies or not all(isinstance(study, ScreeningStudy) for study in self.studies.values()):
            raise InputError("RankingExplorer takes a result of al.screen_panel, or a dict of them by name.")
        name, self.first = next(iter(self.studies.items()))
        if not all(study.models.equals(self.first.models) for study in self.studies.values()):
            raise InputError("The studies screened different models. Explore them one at a time.")
        controls = {"panel": choice("panel", name, self.studies.keys())} | _sliders(self.first.rule.limits)
        controls["two_only"] = checkbox("two criteria only")
        controls["seasonal_roots"] = checkbox("seasonal roots in over-diff.", self.first.rule.seasonal_roots)
        super().__init__(controls, height=350, columns=3)

    def build(self, figure: Picture) -> None:
        self.heading = figure.suptitle(" ", fontsize=11)
        left, right = figure.subplots(1, 2, sharey=True)
        self.bars = RankingBars(left, right, self.first.models)

    def update(self, panel: str, two_only: bool, **settings: Any) -> str:
        if two_only:
            settings |= dict.fromkeys(LABELS.keys() - {"forecast_error", "ljung_box"})
        study = self.studies[panel].at(**settings)
        overall, added = study.ranking(), study.conditional_ranking()
        self.bars.show(overall, added)
        self.heading.set_text(
            f"{literal(str(panel)[:30])}, {len(study.series)} series, {len(study.rule.limits)} criteria: "
            f"some model passes on {added.sum():.0f}%"
        )
        if len(added) < 2:
            return "No second model adds anything." if len(added) else "No model passes on any series."
        first, partner = (f"model {number}, {study.models[number]}" for number in added.index[:2])
        runner_up = overall.index[1]
        also = (
            "which is also second overall"
            if runner_up == added.index[1]
            else f"though model {runner_up} is second overall"
        )
        return f"The best is {first}. The best second model is {partner}, {also}."
