"""All the measures of forecast error at once."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from arima_lab.display import Displayed
from arima_lab.errors import InputError
from arima_lab.habits import checked
from arima_lab.model import measures
from arima_lab.model.calendar import resolve_period
from arima_lab.model.series import as_numbers, as_series

__all__ = ["Accuracy", "accuracy"]


@dataclass(frozen=True, repr=False)
class Accuracy(Displayed):
    """The errors of one set of forecasts.

    Attributes
    ----------
    mse, rmse, mae, mape, mase, hit_rate
        Each as the function of that name gives it, or NaN if it is undefined.
    notes
        Why a measure is undefined.
    """

    mse: float
    rmse: float
    mae: float
    mape: float
    mase: float
    hit_rate: float
    notes: tuple[str, ...]

    def _parts(self) -> list[str | pd.DataFrame]:
        labels = "MSE", "RMSE", "MAE", "MAPE (%)", "MASE", "hit rate"
        row = self.mse, self.rmse, self.mae, self.mape, self.mase, self.hit_rate
        return [pd.DataFrame([row], [""], labels), *self.notes]


@checked
def accuracy(actual: Any, forecast: Any, train: Any = None, *, period: int | None = None) -> Accuracy:
    """Score forecasts against the values that followed, by every measure at once.

    Parameters
    ----------
    actual
        The values that came. A missing one is skipped.
    forecast
        Their forecasts, paired by position: numbers, or the table from a model's `forecast`.
    train
        The series before the forecasts, which MASE and the hit rate need. The hit rate takes each direction
        from the actual value one step earlier.
    period
        The lag of the naive forecast that scales MASE. By default the season of the index, or else 1.

    Returns
    -------
    Accuracy
        `mse`, `rmse`, `mae`, `mape`, `mase` and `hit_rate`, with `notes` on any that is undefined.

    Examples
    --------
    >>> scores = al.accuracy([10, 20], [13, 16], train=[3, 5, 7, 9])
    >>> scores.mae, scores.mase, scores.hit_rate
    (3.5, 1.75, 1.0)
    """
    notes = []

    def if_defined(measure: Callable[..., float], *more: Any) -> float:
        try:
            return measure(actual, forecast, *more)
        except InputError as error:
            notes.append(error.message)
            return np.nan

    mse, mae = measures.mse(actual, forecast), measures.mae(actual, forecast)
    mape, mase, hit_rate = if_defined(measures.mape), np.nan, np.nan
    if train is None:
        notes.append("MASE and the hit rate need the training series: pass train=.")
    else:
        train = as_series(train)
        mase = if_defined(measures.mase, train, resolve_period(train, period))
        hit_rate = if_defined(measures.hit_rate, np.r_[train.iloc[-1], as_numbers(actual)[:-1]])
    return Accuracy(mse, mse**0.5, mae, mape, mase, hit_rate, tuple(notes))
