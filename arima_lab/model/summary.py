"""What a fitted model says of itself when it is shown."""

from numbers import Integral
from typing import TYPE_CHECKING, Any, Self

import pandas as pd

from arima_lab.model import transforms
from arima_lab.model.times import spelled

if TYPE_CHECKING:
    from arima_lab.model.result import Fit

__all__ = ["DatedTable", "describe", "outliers_by_date"]


def describe(fit: "Fit") -> list[str | pd.DataFrame]:
    """The model, its coefficient table, its criteria and any warnings."""
    name = "" if fit.y.name is None else f" of {fit.y.name}"
    how = "exact maximum likelihood" if fit.method == "ml" else "conditional least squares"
    parts: list[str | pd.DataFrame] = [
        f"{fit.label} on {transforms.describe(fit.transform)}{name}, by {how} from {fit.nobs} values"
    ]
    if fit.k > 1:
        parts.append(fit.table.assign(t=fit.tvalues.round(2), p=fit.pvalues.map("{:.3f}".format)))
    if fit.regression:
        parts.append(str(fit.operator_form()))
    if fit.regression.outliers:
        parts.append(f"Outliers: {outliers_by_date(fit.outliers)}.")
    if fit.spec.constant:
        of = " of the differences" if fit.spec.lost else " (const)"
        parts.append(f"The mean{of} is {fit.mean:.4g}; the equation's intercept is {fit.intercept:.4g}.")
    criteria = ", ".join(
        f"{name} {getattr(fit, name.lower()):.2f}" for name in ("AIC", "AICc", "BIC", "HQIC")
    )
    parts.append(f"Shock variance {fit.sigma2:.4g}, log-likelihood {fit.loglik:.2f}; {criteria}")
    return parts + [f"Warning: {warning}" for warning in fit.warnings]


class DatedTable(pd.DataFrame):
    """A DataFrame whose `round` passes over a column of dates, where pandas would warn about it."""

    @property
    def _constructor(self) -> type["DatedTable"]:
        return DatedTable

    def round(self, decimals: Any = 0, *args: Any, **kwargs: Any) -> Self:
        if isinstance(decimals, Integral):
            decimals = dict.fromkeys(self.select_dtypes("number"), decimals)
        return super().round(decimals, *args, **kwargs)


def outliers_by_date(outliers: pd.DataFrame, most: int = 12) -> str:
    """A table of outliers in words, such as "1951-05 (additive) and 1953-06 (level shift)"."""
    largest = outliers.loc[outliers["t"].abs().nlargest(most).index].sort_index()
    words = [f"{spelled(when)} ({kind})" for when, kind in zip(largest["when"], largest["kind"], strict=True)]
    if len(outliers) > most:
        words.append(f"{len(outliers) - most} smaller ones")
    return words[0] if len(words) == 1 else f"{', '.join(words[:-1])} and {words[-1]}"
