"""What the index of a series means for a model: its gaps, its cycles and its future.

`arima_lab.data.calendar` decides which calendar the dates follow.
"""

import warnings
from contextlib import suppress

import numpy as np
import pandas as pd

from arima_lab.data.calendar import (
    DAY,
    Calendar,
    calendar_of,
    labels_at,
    on_calendar,
    repeats_at_clock_change,
    ticks_of,
    usual_step,
)
from arima_lab.data.reading.index import with_dates_read
from arima_lab.errors import InputError, whole_number
from arima_lab.messages import in_python

__all__ = [
    "clock_caution",
    "cycle_name",
    "cycles",
    "future_index",
    "period_of",
    "regular",
    "resolve_period",
]

_YEAR = 365.25  # days
_LONGEST_PERIOD = 96


def regular(y: pd.Series) -> pd.Series:
    """Oldest first, with a NaN for each absent period. Closed hours, closed days and holidays stay out."""
    if isinstance(y.index, pd.MultiIndex):
        raise InputError("The series has a MultiIndex. Select one series, indexed by time alone.")
    y = with_dates_read(y)
    index = y.index
    if isinstance(index, pd.RangeIndex) and index.step > 0:
        return y
    dated = isinstance(index, pd.PeriodIndex | pd.DatetimeIndex)
    if not (dated or index.dtype.kind in "iuf"):
        return y
    if index.hasnans:
        raise InputError("The index has a missing date. Drop that row or fill in its date.")
    if index.has_duplicates:
        if not repeats_at_clock_change(index):
            repeated = index[index.duplicated()][0]
            raise InputError(f"The index holds {repeated} more than once. Keep one value for each period.")
        y = y.groupby(level=0).mean()
    if not y.index.is_monotonic_increasing:
        if not dated:
            advice = in_python(
                " Use y.sort_index() if it is time, or y.reset_index(drop=True) if the values are already "
                "oldest first."
            )
            raise InputError("The index does not increase." + advice)
        y = y.sort_index()
    return y if index.dtype.kind == "f" else on_calendar(y)


def future_index(index: pd.Index, horizon: int) -> pd.Index:
    """The `horizon` labels that follow a regular index. Trading days and opening hours go on as such."""
    future = None
    with suppress(OverflowError, ValueError, NotImplementedError):
        future = _following(index, horizon)
    if future is None or len(future) < horizon or _past_the_limit(index, future):
        raise InputError(
            f"A horizon of {horizon:,} steps after {index[-1]} runs past the last date that the index can "
            "hold. Choose a shorter horizon."
        )
    by_fixed_steps = getattr(future, "tz", None) and future.freq
    if by_fixed_steps and (caution := clock_caution(future.insert(0, index[-1]))):
        warnings.warn(caution, stacklevel=2)
    return future


def _following(index: pd.Index, horizon: int) -> pd.Index:
    steps = np.arange(1, horizon + 1)
    if isinstance(index, pd.PeriodIndex):
        return labels_at(index, index.asi8[-1] + (usual_step(index.asi8) or index.freq.n) * steps)
    if isinstance(index, pd.DatetimeIndex):
        calendar = calendar_of(index) if index.freq is None else Calendar(index.freq)
        if calendar.irregular:
            day = pd.Timedelta(days=1)
            usual = pd.Series(index).diff().median() if len(index) > 1 else day
            weekdays = day <= usual <= 2 * day and (index.day_of_week < 5).all()
            calendar = Calendar(pd.offsets.BDay() if weekdays else pd.tseries.frequencies.to_offset(usual))
        return calendar.following(index[-1], horizon).rename(index.name)
    if index.dtype.kind in "iuf":
        labels = index.to_numpy(float if index.dtype.kind == "f" else np.int64)
        usual = np.median(np.diff(labels)).astype(labels.dtype) if len(labels) > 1 else 1
        return pd.Index(labels[-1] + usual * steps, name=index.name)
    return pd.RangeIndex(len(index), len(index) + horizon)


def _past_the_limit(index: pd.Index, future: pd.Index) -> bool:
    """Instead of raising, integers wrap round, and dates reach years that cannot be printed."""
    if future.empty or future.dtype != index.dtype:
        return False
    if isinstance(future, pd.DatetimeIndex) and future[-1].year > 9999:
        return True
    return bool(future[0] < index[-1]) or not future.is_monotonic_increasing


def clock_caution(index: pd.Index) -> str:
    """A caution if the clocks change within `index` and its steps do not follow them; or else ""."""
    if not isinstance(index, pd.DatetimeIndex) or index.tz is None:
        return ""
    changes = np.flatnonzero(np.diff(ticks_of(index) - index.as_unit("us").asi8))
    if len(changes) == 0 or not 0 < calendar_of(index).length < DAY:
        return ""
    return (
        f"The clocks change on {index[changes[-1] + 1]:%Y-%m-%d}. The model counts the hours that pass, so a "
        "daily pattern that follows the local clock will be an hour out after that."
    ) + in_python(" To follow the local clock, use y.tz_localize(None).")


def cycles(index: pd.Index) -> list[float]:
    """The length, in steps, of every cycle that the dates imply.

    Parameters
    ----------
    index : pandas.Index

    Returns
    -------
    list of float
        The day, the week and the year, shortest first, as far as each holds at least two steps. Once the
        dates span a year, the year of trading days or opening hours leaves out its holidays.

    Examples
    --------
    >>> cycles(pd.date_range("2020-01-01", periods=48, freq="h"))
    [24, 168, 8766]
    """
    return list(_cycles(_regular_index(index)).values())


def cycle_name(index: pd.Index, length: float) -> str:
    """A word for a cycle of `length` steps.

    Parameters
    ----------
    index : pandas.Index
    length : float

    Returns
    -------
    str
        "daily", "weekly" or "yearly" if `length` is within 5% of that cycle; otherwise as in "11-step".

    Examples
    --------
    >>> cycle_name(pd.date_range("2020-01-01", periods=30), 365)
    'yearly'
    """
    for name, steps in _cycles(_regular_index(index)).items():
        if abs(length - steps) <= 0.05 * steps:
            return name
    return f"{length:g}-step"


def _regular_index(index: pd.Index) -> pd.Index:
    return regular(pd.Series(0.0, index)).index if len(index) else index


def _cycles(index: pd.Index) -> dict[str, float]:
    calendar = calendar_of(index)
    if calendar.months:
        lengths = {"yearly": 12 / calendar.months}
    elif calendar.length:
        day = DAY / calendar.length
        lengths = {"daily": day, "weekly": 7 * day, "yearly": _YEAR * day}
    elif calendar.slots or (calendar.trading_days and calendar.step is not None and calendar.step.n == 1):
        week = len(calendar.slots) or calendar.trading_days
        lengths = {"daily": calendar.slots_a_day, "weekly": week, "yearly": _open_year(index, week)}
    else:
        return {}
    rounded = {name: round(steps, 2) for name, steps in lengths.items() if steps >= 2}
    return {name: steps if steps % 1 else int(steps) for name, steps in rounded.items()}


def _open_year(index: pd.Index, steps_a_week: int) -> float:
    """The steps in a year: as observed, unless the dates are too few or have a break that is no holiday."""
    without_holidays = steps_a_week * _YEAR / 7
    years = (index[-1] - index[0]).days / _YEAR if isinstance(index, pd.DatetimeIndex) else 0
    if years >= 1 and (len(index) - 1) / years >= 0.9 * without_holidays:
        return min((len(index) - 1) / years, without_holidays)
    return without_holidays


def period_of(y: pd.Series) -> int:
    """The seasonal period that the index of a series implies.

    Parameters
    ----------
    y : pandas.Series
        Only the index is used. A list or an array has no dates, and so no season.

    Returns
    -------
    int
        12 for months, 4 for quarters, 52 for weeks, 7 for days, 6 for a six-day week, 24 for hours, and
        the steps in a day for opening hours. It is 1, meaning no season, for years, trading days, undated
        values, and a day of more than 96 steps.

    Examples
    --------
    >>> period_of(pd.Series(range(8), pd.period_range("2020Q1", periods=8, freq="Q")))
    4
    """
    if not isinstance(y, pd.Series | pd.DataFrame):
        return 1
    index = _regular_index(y.index)
    calendar = calendar_of(index)
    if calendar.length == 7 * DAY:
        return 52
    if 0 < calendar.trading_days <= 5:
        return 1
    shortest = min(_cycles(index).values(), default=1)
    return int(shortest) if shortest % 1 == 0 and shortest <= _LONGEST_PERIOD else 1


def resolve_period(y: pd.Series, period: int | None) -> int:
    """The period that the caller gave, or else the one that the index implies."""
    return period_of(y) if period is None else whole_number("period", period, 1)
