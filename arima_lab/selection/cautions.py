"""Signs in the data that a model's forecast will mislead, each in plain words and with its remedy."""

from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from math import sqrt
from typing import TypeVar

import numpy as np
import pandas as pd

from arima_lab.errors import InputError
from arima_lab.messages import Message, in_python, joined, option
from arima_lab.model.calendar import clock_caution, cycle_name, cycles
from arima_lab.model.fitter import refit
from arima_lab.model.outliers import OutlierSearch, critical_value
from arima_lab.model.result import Fit
from arima_lab.model.summary import outliers_by_date
from arima_lab.model.times import spelled
from arima_lab.selection import seasons
from arima_lab.selection.preparation import general_fit
from arima_lab.selection.result import Selection

__all__ = ["BelowZero", "below_zero", "cautions_about", "overlooked", "with_cautions"]

Chosen = TypeVar("Chosen", bound=Selection)

AUTO = Message("al.auto(y)", terminal="--auto", page="the automatic method")

_RECENT = 600  # values among which outliers are looked for; older ones hardly touch a forecast
_MARGIN = 1.0  # added to the critical value, so that only a blatant outlier is worth a caution
_FEW = 4
_CLEAR_GAIN = 10


def with_cautions(selection: Chosen, period: int, *, outliers: bool = True) -> Chosen:
    """`selection` with the cautions about its first model, or its `next_best` with those about that."""
    if not selection.chosen:
        return replace(
            selection, next_best=selection.next_best and with_cautions(selection.next_best, period)
        )
    fit, automatic = selection.chosen[0], selection.method == "auto"
    said = [*selection.cautions, *cautions_about(fit, period, outliers=outliers, automatic=automatic)]
    with suppress(InputError):  # the regressors' future may be unknown
        said += below_zero(fit.y, fit.forecast(max(12, 2 * period)), selection.floor)
    return selection.cautioned(said)


def cautions_about(fit: Fit, period: int, *, outliers: bool = True, automatic: bool = False) -> list[str]:
    """A cycle left in the residuals, overlooked outliers, and a change of the clocks.

    `outliers` is False if they have been looked for already. `automatic` is True if `al.auto` made the fit.
    """
    said = []
    dated, undated = _echoes(fit)
    if length := dated or (not automatic and _long_cycle(fit)) or undated:
        said.append(_cycle_caution(fit, length, automatic))
    if outliers and (found := overlooked(fit, period)) and not (length and len(found.outliers) > _FEW):
        said.append(_outlier_caution(found))  # many of them beside a cycle are that cycle
    if clocks := clock_caution(fit.y.index):
        said.append(clocks)
    return said


@lru_cache(maxsize=1)  # a report asks again about the fit that was just chosen
def overlooked(fit: Fit, period: int) -> Fit | None:
    """A model of the recent values with the outliers that `fit` ignores; None if there are none.

    Outliers may have bent `fit` itself out of shape, so a general model must confirm them.
    """
    with suppress(InputError):
        recent = fit if len(fit.y) <= _RECENT else fit.apply(fit.y.iloc[-_RECENT:])
        search = OutlierSearch(critical=critical_value(len(recent.y)) + _MARGIN, runs=True)
        suspected = search.run(recent).regression
        if set(suspected.outliers) - set(fit.regression.outliers):
            found = general_fit(recent.y, period, fit.transform, suspected, search)
            return found if set(found.regression.outliers) - set(fit.regression.outliers) else None
    return None


def _outlier_caution(found: Fit) -> str:
    one = len(found.outliers) == 1 and found.outliers["kind"].iloc[0] == "additive"
    some, them = ("One value is", "it") if one else ("Some values are", "them")
    harm = f"The model takes {them} as ordinary, which bends its forecast and widens its interval."
    remedy = (
        "If a value is a mistake, correct it. Otherwise use " + AUTO + in_python(" or outliers=True") + "."
    )
    return f"{some} far from the pattern: {outliers_by_date(found.outliers)}. {harm} " + remedy


def _echoes(fit: Fit) -> tuple[float | None, int | None]:
    """The first of the dates' cycles at which the residuals clearly repeat, and the clearest of all lags."""
    e = fit.residuals
    n, e = int(e.count()), (e - e.mean()).fillna(0).to_numpy()
    if n < 12 or not e.any():
        return None, None
    r = np.fft.irfft(np.abs(np.fft.rfft(e, 2 * len(e))) ** 2) / (e @ e)  # every autocorrelation at once
    implied = [length for length in cycles(fit.y.index) if n >= 2 * length]
    dated = next((length for length in implied if r[round(length)] > max(0.2, 3.5 / sqrt(n))), None)
    lag = 3 + int(r[3 : n // 3].argmax())
    if not r[lag] > max(0.3, 4.5 / sqrt(n)):
        return dated, None
    # The model may have absorbed a cycle's first echo, and left its second.
    return dated or next((length for length in implied if lag % length == 0), None), lag


def _long_cycle(fit: Fit) -> float | None:
    """A cycle of the dates that would clearly lower BIC as a regressor. A slow one leaves hardly any echo."""
    for cycle in seasons.long_cycles(fit.y, fit.spec.period):
        with suppress(InputError):
            if refit(fit, seasons.with_terms(fit.regression, cycle.modest)).bic < fit.bic - _CLEAR_GAIN:
                return cycle.length
    return None


def _cycle_caution(fit: Fit, length: float, automatic: bool) -> str:
    dated = length in cycles(fit.y.index)
    name = (
        f"{cycle_name(fit.y.index, length)} cycle (period {length:g})"
        if dated
        else f"cycle of {length} steps"
    )
    said = f"A {name} is left in the residuals, so the forecast misses part of it."
    remedies = [AUTO] if dated and not automatic else []
    if length % 1 == 0 and fit.spec.period < length <= 200:
        remedies.append(option(period=int(length)))
    if not remedies:
        return said
    return said + " Use " + joined(remedies, " or ") + "."


class BelowZero(Message):
    """The one caution that depends on the horizon, so that a report replaces it with its own."""


def below_zero(y: pd.Series, forecast: pd.DataFrame, floor: float | None = None) -> list[str]:
    """A caution if `forecast` goes below zero though `y` never has, or has been stopped at its `floor`."""
    point = forecast["forecast"]
    if floor is not None and (point <= floor).any():
        said = f"The model itself goes below zero at {spelled((point <= floor).idxmax())}. "
        return [BelowZero(said + "The forecast is held at zero there, and its interval means little.")]
    if y.min() < 0 or not (point < 0).any():
        return []
    logs = option(transform="log") + " or " if y.min() > 0 else ""
    said = f"The series is never negative, but its forecast is below zero at {spelled((point < 0).idxmax())}."
    whole = said + " If that cannot happen, use " + logs + AUTO + "."
    return [BelowZero(whole, **vars(whole))]
