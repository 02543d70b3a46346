"""What is settled before a search: its options, and with regressors or outliers the transform, d and D.

Outliers spoil those three choices, so they are first found under a general model and taken out.
"""

from collections.abc import Callable, Collection, Iterable
from contextlib import suppress
from inspect import signature

import numpy as np
import pandas as pd

from arima_lab.errors import InputError
from arima_lab.model import transforms
from arima_lab.model.calendar import resolve_period
from arima_lab.model.fitter import Fitter
from arima_lab.model.outliers import OutlierSearch, critical_value
from arima_lab.model.regression import Outlier, Regression
from arima_lab.model.result import Fit
from arima_lab.model.spec import Spec
from arima_lab.model.stationarity import choose_transform
from arima_lab.model.transforms import Transform

__all__ = ["better_transform", "general_fit", "on_better_scale", "refuse_unknown", "regression_errors"]


def refuse_unknown(who: str, options: Iterable[str], *takers: Callable, settled: Collection[str]) -> None:
    """Refuse an option that is no parameter of the `takers`. The `settled` ones are not the user's to set."""
    names = dict.fromkeys(name for taker in takers for name in signature(taker).parameters)
    known = [name for name in names if name not in settled]
    if unknown := [name for name in options if name not in known]:
        raise InputError(f"{who} has no option {unknown[0]!r}. It has {', '.join(known)}.")


def general_fit(
    y: pd.Series, period: int, transform: Transform, regression: Regression, search: OutlierSearch | None
) -> Fit:
    """A model that suits most series tolerably, with its outliers if `search` is given.

    It is the airline model. Without a season, or if the series is too short for that or its regressors are
    the season, it is ARIMA(1,1,1) or smaller.
    """
    fitter = Fitter(y, transform, regressors=regression)
    specs = [Spec(1, 1, 1, constant=True), Spec(1, 1, 1), Spec(d=1), Spec()]
    if period > 1 and y.count() >= 3 * period:
        specs.insert(0, Spec(0, 1, 1, (0, 1, 1, period)))
    for spec in specs:
        try:
            fit = fitter.fit(spec)
        except InputError:
            if spec is specs[-1]:
                raise
        else:
            break
    if not search:
        return fit
    fit = search.run(fit)
    # A difference can absorb a shift in a series that is otherwise steady, as the Nile is.
    if not fit.spec.D and "level shift" in search.kinds:
        with suppress(InputError):
            shifted = regression.with_outliers([_likeliest_shift(y)])
            steady = search.run(Fitter(y, transform, regressors=shifted).fit(Spec(1)))
            if "level shift" in set(steady.outliers["kind"]):
                return max(fit, steady, key=_support)
    return fit


def _likeliest_shift(y: pd.Series) -> Outlier:
    """The date that best splits the series into two levels."""
    present = y.dropna()
    before = np.arange(1, len(present))
    surplus = np.cumsum(present.to_numpy() - present.mean())[:-1]
    split = np.argmax(surplus**2 / (before * before[::-1]))
    return Outlier(present.index[split + 1], "level shift")


def on_better_scale(y: pd.Series, period: int, regression: Regression, search: OutlierSearch | None) -> Fit:
    """The `general_fit` to logs or to levels, whichever makes the data likelier in their own units."""
    levels = general_fit(y, period, None, regression, search)
    if y.min() <= 0:
        return levels
    logs = general_fit(y, period, "log", regression, search)
    return logs if _support(logs) > _support(levels) else levels


def better_transform(
    y: pd.Series, period: int | None, regression: Regression, search: OutlierSearch | None
) -> Transform:
    """What ``transform="auto"`` means: `al.choose_transform`, allowing for any regressors and outliers."""
    if not (regression or search):
        return choose_transform(y, period=period)
    return on_better_scale(y, resolve_period(y, period), regression, search).transform


def _support(fit: Fit) -> float:
    """The log-likelihood in original units, less the gain that each outlier needed to be found, per value."""
    cleaned = fit.cleaned.dropna().to_numpy()[fit.spec.lost :]
    jacobian = -np.log(cleaned).sum() if fit.transform == "log" else 0.0
    price = len(fit.regression.outliers) * critical_value(fit.nobs) ** 2 / 2
    return (fit.loglik + jacobian - price) / fit.nobs


def regression_errors(y: pd.Series, transform: Transform, regression: Regression) -> pd.Series:
    """What ordinary least squares on a constant and the regressors leaves of the transformed series."""
    z = pd.Series(transforms.forward(y, transform), y.index)
    if not regression:
        return z
    ordinary = Fitter(z, regressors=regression).fit(Spec())
    return z - ordinary.regressors @ ordinary.params[list(ordinary.regressors)]
