"""What every method of selection returns."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, Self

import numpy as np
import pandas as pd

from arima_lab.display import Displayed
from arima_lab.errors import InputError
from arima_lab.habits import checked, no_attribute
from arima_lab.messages import in_python, joined
from arima_lab.model import forecasting, transforms
from arima_lab.model.calendar import future_index
from arima_lab.model.result import Fit

__all__ = ["Selection", "combine"]


def combine(
    fits: Sequence[Fit], weights: Sequence[float] | None, horizon: int, level: float, regressors: Any = None
) -> pd.DataFrame:
    """The weighted mean of several models' forecasts of one series, under one transform.

    The interval counts their disagreement as well as each one's own uncertainty: its variance is the mean of
    their variances plus the variance of their means.
    """
    shares = np.ones(len(fits)) if weights is None else np.asarray(weights, float)
    shares = shares / shares.sum()
    moments = np.array([fit.forecast_moments(horizon, regressors) for fit in fits])
    centres, variances = moments[:, 0], moments[:, 1]
    centre = shares @ centres
    variance = shares @ (variances + (centres - centre) ** 2)
    dates, transform = future_index(fits[0].y.index, horizon), fits[0].transform
    table = forecasting.table(dates, transform, centre, variance, level, False)
    table["forecast"] = shares @ transforms.back(centres, transform)
    return table


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Selection(Displayed):
    """The outcome of `al.select`. Each method adds the details of its own working.

    Attributes
    ----------
    method
        The name of the method that chose.
    table
        Every candidate, indexed by its name, with a `verdict`.
    chosen
        The chosen fits: one for most methods, several for DEA, and none if no model is adequate.
    weights
        The share of each chosen fit in the forecast; None means equal shares.
    notes
        What the method decided on the way, and what to beware of.
    cautions
        Signs in the data that the forecast will mislead, with their remedies. They end the `notes` too.
    next_best
        If no model is adequate, the same selection with the least bad one chosen.
    floor
        A value below which no forecast or limit goes, or None.
    """

    method: str
    table: pd.DataFrame
    chosen: list[Fit]
    weights: tuple[float, ...] | None = None
    notes: tuple[str, ...] = ()
    cautions: tuple[str, ...] = ()
    next_best: "Selection | None" = None
    floor: float | None = None

    @property
    def y(self) -> pd.Series:
        """The series that the chosen models forecast."""
        return self._some()[0].y

    @property
    def label(self) -> str:
        """The choice in a few words."""
        if len(self.chosen) != 1:
            return f"the average of {len(self.chosen)} models" if self.chosen else "no model"
        fit = self.chosen[0]
        return fit.label + ("" if fit.transform is None else f" on {transforms.describe(fit.transform)}")

    @property
    def outliers(self) -> pd.DataFrame:
        """The outliers that the chosen models allow for, with the effects that the first of them finds."""
        return (
            self.chosen[0].outliers if self.chosen else pd.DataFrame(columns=["when", "kind", "effect", "t"])
        )

    @checked
    def forecast(self, horizon: int = 12, level: float = 95, *, regressors: Any = None) -> pd.DataFrame:
        """The chosen model's forecast, or the average of the chosen models': forecast, lower and upper.

        `regressors` holds the future of your own columns, as in `Fit.forecast`.
        """
        table = combine(self._some(), self.weights, horizon, level, regressors)
        return table if self.floor is None else table.clip(lower=self.floor)

    @checked
    def apply(self, y: Any, *, regressors: Any = None) -> Self:
        """The same choice and parameters on another series. Nothing is selected or fitted again."""
        return replace(self, chosen=[fit.apply(y, regressors=regressors) for fit in self.chosen])

    def cautioned(self, cautions: Sequence[str]) -> Self:
        """The same selection with these cautions in place of its own."""
        notes = self.notes[: len(self.notes) - len(self.cautions)] + tuple("Caution: " + c for c in cautions)
        return replace(self, notes=notes, cautions=tuple(cautions))

    def summary(self) -> Self:
        """The selection itself, which shows its summary. This is here for those used to statsmodels."""
        return self

    if not TYPE_CHECKING:

        def __getattr__(self, name: str) -> Any:
            if not name.startswith("_") and (hasattr(Fit, name) or name in ("spec", "loglik", "sigma2")):
                raise AttributeError(f"A Selection has no {name!r}, but its fits do: .chosen[0].{name}")
            no_attribute(self, name, "The chosen model is .chosen[0]. On that, use")

    def _some(self) -> list[Fit]:
        if not self.chosen:
            said = [f"The {self.method} method chose no model to forecast with.", *self.notes]
            offer = [in_python("To use the next best regardless, take .next_best.")] if self.next_best else []
            raise InputError(joined(said + offer))
        return self.chosen

    def _parts(self) -> list[str | pd.DataFrame]:
        return [f"Selection by {self.method} chose {self.label}.", self.table, *self.notes]
