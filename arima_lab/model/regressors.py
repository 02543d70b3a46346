"""Regressors that know their own future: interventions, Fourier terms and calendar effects.

Pass them to `al.fit` or `al.select` in a list, with any table of your own:

>>> import arima_lab as al
>>> nile = al.datasets.load("nile")
>>> fit = al.fit(nile, "AR(1)", regressors=[al.regressors.step(1899)])
>>> round(fit.params["step 1899"])
-249

A date means the first time of the series on or after it. Write it as the index does: "1983-02", 1899, or a
position for a series without dates.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial
from math import pi
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from arima_lab.errors import InputError, whole_number
from arima_lab.habits import checked
from arima_lab.model.times import Times

__all__ = ["day_of_week", "easter", "fading", "fourier", "leap_year", "pulse", "ramp", "step", "trading_days"]

FADE = 0.7
_DAYS = "Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday"

Columns = dict[str, np.ndarray]


@dataclass(frozen=True, eq=False, repr=False)
class Term:
    """One or more named columns that can be written down for any date, past or future.

    Attributes
    ----------
    call
        The term as it is written in code.
    columns
        The function behind `table`.
    """

    call: str
    columns: Callable[[Times], Columns]

    def table(self, index: pd.Index) -> pd.DataFrame:
        """The columns on these dates, as in ``step("1983-02").table(y.index)``."""
        return pd.DataFrame(self.columns(Times.of(index, index)), index)

    def __repr__(self) -> str:
        return self.call


# Interventions. Each shape is a function of the steps since the event, which are negative before it.

SHAPES: dict[str, Callable[[np.ndarray], np.ndarray]] = {
    "pulse": lambda since: 1.0 * (since == 0),
    "step": lambda since: 1.0 * (since >= 0),
    "fading": lambda since: (since >= 0) * FADE ** np.abs(since),
}


def _event(shape: str, when: Any, times: Times) -> Columns:
    return {f"{shape} {times.name_of(when)}": SHAPES[shape](times.since(when))}


def event(shape: str, when: Any) -> Term:
    return Term(f"{shape}({when!r})", partial(_event, shape, when))


def step(when: Any) -> Term:
    """0 before `when` and 1 from then on. Its coefficient is the size of a lasting shift of level.

    Parameters
    ----------
    when
        The first date at the new level.

    Returns
    -------
    Term
        One column, named like "step 1983-02".

    Examples
    --------
    >>> step(2).table(pd.RangeIndex(4))["step 2"].tolist()
    [0.0, 0.0, 1.0, 1.0]
    """
    return event("step", when)


def pulse(when: Any) -> Term:
    """1 at `when` and 0 elsewhere. Its coefficient is the size of an event that touches one value.

    Parameters
    ----------
    when
        The date of the event.

    Returns
    -------
    Term
        One column, named like "pulse 1951-05".

    Examples
    --------
    >>> pulse(2).table(pd.RangeIndex(4))["pulse 2"].tolist()
    [0.0, 0.0, 1.0, 0.0]
    """
    return event("pulse", when)


def fading(when: Any) -> Term:
    """1 at `when`, then 0.7, 0.49 and so on. Its coefficient is the first size of a temporary change.

    Parameters
    ----------
    when
        The date of the event.

    Returns
    -------
    Term
        One column, named like "fading 2020-04".

    Examples
    --------
    >>> fading(1).table(pd.RangeIndex(4))["fading 1"].round(2).tolist()
    [0.0, 1.0, 0.7, 0.49]
    """
    return event("fading", when)


def ramp(start: Any, end: Any = None) -> Term:
    """0 up to `start`, then 1, 2, 3 and so on. Its coefficient is a change of slope, per step.

    Parameters
    ----------
    start
        The last date on the old slope.
    end
        The date at which the ramp levels off. By default it never does.

    Returns
    -------
    Term
        One column, named like "ramp 2008-09".

    Examples
    --------
    >>> ramp(1, 3).table(pd.RangeIndex(5))["ramp 1 to 3"].tolist()
    [0.0, 0.0, 1.0, 2.0, 2.0]
    """
    return Term(f"ramp({start!r}, {end!r})", partial(_ramp, start, end))


def _ramp(start: Any, end: Any, times: Times) -> Columns:
    name, climbed = f"ramp {times.name_of(start)}", np.maximum(times.since(start), 0.0)
    if end is None:
        return {name: climbed}
    length = times.position(end) - times.position(start)
    if length < 0:
        raise InputError(f"A ramp must end after it starts, but this one runs from {start!r} to {end!r}.")
    return {f"{name} to {times.name_of(end)}": np.minimum(climbed, length)}


# Seasons


def fourier(period: float, harmonics: int = 1) -> Term:
    """Sines and cosines that add up to a smooth, fixed season of any length.

    Harmonic k is the pair sin(2 pi k t / period) and cos(2 pi k t / period). More harmonics allow a
    sharper shape.

    Parameters
    ----------
    period
        The length of the season in steps. It need not be whole: a year is 52.18 weeks or 365.25 days.
    harmonics
        How many pairs, at most half the period.

    Returns
    -------
    Term
        Columns named by the length of their wave, such as "sin 12" and "cos 6". A wave that two terms
        share, as do those of a day and a week of hours, is used once.

    Examples
    --------
    >>> list(fourier(12, 2).table(pd.RangeIndex(24)))
    ['sin 12', 'cos 12', 'sin 6', 'cos 6']
    """
    if isinstance(period, bool) or not isinstance(period, Real) or not 2 <= float(period) < np.inf:
        raise InputError(f"period is a length in steps, 2 or more, such as 12 or 52.18, not {period!r}.")
    if whole_number("harmonics", harmonics, 1) > period / 2:
        raise InputError(f"A period of {period:g} has only {int(period / 2)} harmonics, not {harmonics}.")
    return Term(f"fourier({period:g}, {harmonics})", partial(_fourier, float(period), harmonics))


def _fourier(period: float, harmonics: int, times: Times) -> Columns:
    columns = {}
    for k in range(1, harmonics + 1):
        length = period / k
        angle = 2 * pi * times.steps / length
        if length != 2:  # that sine is zero at every step
            columns[f"sin {length:g}"] = np.sin(angle)
        columns[f"cos {length:g}"] = np.cos(angle)
    return columns


# The calendar


@checked
def trading_days(each_day: bool = False) -> Term:
    """How far a month or quarter has more weekdays than usual: weekdays less 5/2 of the weekend days.

    Parameters
    ----------
    each_day
        Six columns instead, "Monday" to "Saturday": the number of that day less the number of Sundays.

    Returns
    -------
    Term
        One column named "weekdays", or those six. Add `leap_year` for the length of February.

    References
    ----------
    These are the regressors of ``td1nolpyear`` and ``tdnolpyear`` in X-13ARIMA-SEATS.

    Examples
    --------
    >>> trading_days().table(pd.period_range("2024-05", periods=2, freq="M"))["weekdays"].tolist()
    [3.0, -5.0]
    """
    return Term(f"trading_days({each_day})", partial(_trading_days, each_day))


def _trading_days(each_day: bool, times: Times) -> Columns:
    first, after = times.days("trading_days", shortest=28)
    counts = {day: np.busday_count(first, after, weekmask=day[:3]).astype(float) for day in _DAYS}
    if each_day:
        return {day: counts[day] - counts["Sunday"] for day in _DAYS[:6]}
    weekend = counts["Saturday"] + counts["Sunday"]
    return {"weekdays": sum(counts.values()) - weekend - 2.5 * weekend}


def day_of_week() -> Term:
    """A level for each day of the week. It follows the dates, so a holiday left out does not shift it.

    Returns
    -------
    Term
        A column of 0 and 1 for each day that the series has, named after it, but for the first, which the
        others are measured from.

    Examples
    --------
    >>> list(day_of_week().table(pd.bdate_range("2024-01-01", periods=10)))
    ['Tuesday', 'Wednesday', 'Thursday', 'Friday']
    """
    return Term("day_of_week()", _day_of_week)


def _day_of_week(times: Times) -> Columns:
    dated = isinstance(times.fitted, pd.PeriodIndex | pd.DatetimeIndex)
    days = sorted(set(times.fitted.day_of_week)) if dated else []
    if len(days) < 2 or (np.diff(times.days("day_of_week", shortest=1), axis=0).astype(int) > 1).any():
        raise InputError("day_of_week needs a series of days, or of shorter steps, with its dates.")
    return {_DAYS[day]: 1.0 * np.asarray(times.index.day_of_week == day) for day in days[1:]}


def leap_year() -> Term:
    """The days by which February is longer than its average of 28.25: 0.75 in a leap year, or else -0.25.

    Returns
    -------
    Term
        One column named "leap year", which is 0 in a month or quarter without February.

    Examples
    --------
    >>> leap_year().table(pd.period_range("2024-01", periods=3, freq="M"))["leap year"].tolist()
    [0.0, 0.75, 0.0]
    """
    return Term("leap_year()", _leap_year)


def _leap_year(times: Times) -> Columns:
    first, after = times.days("leap_year", shortest=28)
    february = (first.astype("M8[Y]").astype("M8[M]") + 1).astype("M8[D]")
    inside = (first <= february) & (february < after)
    return {"leap year": inside * (pd.DatetimeIndex(february).is_leap_year - 0.25)}


def easter(days: int = 8) -> Term:
    """The share of the `days` before Easter Sunday that falls in each period.

    For months and quarters the long-run average share is taken off, so that the column holds only the effect
    of Easter's moving and none of the fixed season. A week is taken to begin on its date.

    Parameters
    ----------
    days
        How long the effect builds up before Easter, from 1 to 25.

    Returns
    -------
    Term
        One column named "Easter".

    References
    ----------
    This is the regressor ``easter[days]`` of X-13ARIMA-SEATS.

    Examples
    --------
    >>> easter(1).table(pd.period_range("2024-03", periods=2, freq="M"))["Easter"].round(2).tolist()
    [0.73, -0.73]
    """
    return Term(f"easter({days})", partial(_easter, whole_number("days", days, 1, 25)))


def _easter(days: int, times: Times) -> Columns:
    first, after = times.days("easter", shortest=1)
    years = first.astype("M8[Y]").astype(int) + 1970
    share = _easter_share(days, _easter_sundays(years), first, after)
    if (after - first).min() >= np.timedelta64(28, "D"):
        share -= _usual_easter_share(days, first, after)
    return {"Easter": share}


def _easter_sundays(years: np.ndarray) -> np.ndarray:
    from dateutil.easter import easter as easter_of

    distinct, place = np.unique(years, return_inverse=True)
    return np.array([easter_of(int(year)) for year in distinct], "M8[D]")[place]


def _easter_share(days: int, sunday: np.ndarray, first: np.ndarray, after: np.ndarray) -> np.ndarray:
    overlap = np.minimum(after, sunday) - np.maximum(first, sunday - days)
    return np.maximum(overlap / np.timedelta64(days, "D"), 0)


def _usual_easter_share(days: int, first: np.ndarray, after: np.ndarray) -> np.ndarray:
    so_far, january = _easter_share_so_far(days), first.astype("M8[Y]").astype("M8[M]")
    months = [(day.astype("M8[M]") - january).astype(int).clip(max=12) for day in (first, after)]
    return so_far[months[1]] - so_far[months[0]]


@cache
def _easter_share_so_far(days: int) -> np.ndarray:
    """The average share that has passed when each month begins, over the years 1600 to 2099."""
    sundays = _easter_sundays(np.arange(1600, 2100))[:, None]
    months = (sundays.astype("M8[Y]").astype("M8[M]") + np.arange(13)).astype("M8[D]")
    return _easter_share(days, sundays, months[:, :1], months).mean(axis=0)
