"""From values and their times to a series: in order, each period once, and its gaps in place."""

import re

import numpy as np
import pandas as pd

from arima_lab.data.calendar import (
    DAY,
    IRREGULAR,
    calendar_of,
    on_calendar,
    on_one_weekday,
    repeats_at_clock_change,
    ticks_of,
    usual_step,
    with_gaps,
)
from arima_lab.data.reading.options import Reading, either
from arima_lab.errors import InputError
from arima_lab.messages import option

__all__ = ["dated_series", "numbered_series", "shown", "undated_series"]

_MAX_LENGTH = 1_000_000
_CODES = {"hourly": "h", "daily": "D", "weekly": "W", "monthly": "M", "quarterly": "Q", "annual": "Y"}
_UNITS = dict(zip(_CODES, ["hour", "day", "week", "month", "quarter", "year"], strict=True))
_TICKS = {"hourly": DAY // 24, "daily": DAY, "weekly": 7 * DAY}
_KEEP_DATES = option(frequency="irregular") + " to take the values as consecutive"


def dated_series(y: pd.Series, kind: str, reading: Reading) -> tuple[pd.Series, str]:
    """`y` on the calendar that its dates follow, and a word for that calendar.

    `kind` is the kind of label that the dates came from: "daily" for any full date.
    """
    y = _oldest_first(y, reading)
    rows = y.index
    if reading.frequency in (None, "irregular"):
        y = _once_each(y, reading)
    if reading.frequency == "irregular":
        y = y.dropna()
        model_finds_gaps = len(on_calendar(y)) > len(y)
        return y.rename_axis(IRREGULAR) if model_finds_gaps else y, "irregular"
    frequency = reading.frequency or _frequency(y.index, kind)
    if frequency is None:
        return _within_days(y, reading)
    y = _once_each(y.set_axis(_periods(y.index, frequency, reading)), reading, rows)
    if reading.duplicates == "sum":
        _note_partial_sums(rows, frequency, reading)
    totals = reading.duplicates == "sum" and _are_transactions(rows)
    if frequency == "daily" and _is_trading(y):
        y = _with_quiet_days(y, reading) if totals else y
        return _trading_days(y, reading), "trading-day"
    if frequency == "hourly" and calendar_of(y.index).slots:
        complete, word = _within_days(y, reading)
    else:
        unit = _TICKS.get(frequency, 1)
        step = unit if reading.frequency or len(y) < 3 else usual_step(ticks_of(y.index))
        complete = _with_likely_gaps(y, step, frequency, reading)
        word = frequency if step == unit else f"{step // unit}-{_UNITS[frequency]}"
    return _with_zeros(y, complete.index, reading) if totals else complete, word


def _refuse_stray_end(dates: pd.Index, periods: pd.Index) -> None:
    """A mistyped year puts the first or the last date far from the rest."""
    if len(dates) <= 3:
        return
    places = periods.get_indexer(dates)
    for lone, beside in (0, 1), (-1, -2):
        if abs(places[lone] - places[beside]) > max(12, len(periods) / 2):
            raise InputError(
                f"Most of the series would be zeros, because {shown(dates[lone])} is far from all the other "
                f"dates, of which the nearest is {shown(dates[beside])}. Correct it, or delete its rows."
            )


def _with_zeros(totals: pd.Series, periods: pd.Index, reading: Reading) -> pd.Series:
    _refuse_stray_end(totals.index, periods)
    if len(periods) > len(totals):
        reading.note(f"Periods without a row, whose sum was taken to be zero: {len(periods) - len(totals)}.")
    return totals.reindex(periods, fill_value=0.0)


def _with_quiet_days(totals: pd.Series, reading: Reading) -> pd.Series:
    """Open days without a row are taken as holidays, unless they are too many: then nothing was sold."""
    days = totals.index
    every = pd.date_range(days[0], days[-1], freq=calendar_of(totals.dropna().index).step, unit=days.unit)
    return totals if len(days) >= 0.9 * len(every) else _with_zeros(totals, days.union(every), reading)


def numbered_series(y: pd.Series, reading: Reading) -> pd.Series:
    """`y`, whose index counts time in whole numbers, in order and with its gaps."""
    first, in_order = y.index[0], y.index.is_monotonic_increasing or y.index.is_monotonic_decreasing
    y = _once_each(_oldest_first(y, reading), reading)
    if reading.frequency == "irregular":
        return y.reset_index(drop=True)
    step = 1 if len(y) < 3 else usual_step(ticks_of(y.index))
    if not step and not in_order:  # sorting would scramble dates such as 20052003
        raise InputError(
            f"The times, such as {first}, are neither in order nor evenly spaced. If they are dates, write "
            "them like 2020-01-31."
        )
    if not step:
        raise _uneven(y.index)
    y = _with_likely_gaps(y, step, None, reading)
    return y.set_axis(pd.RangeIndex(y.index[0], y.index[-1] + 1, step))


def undated_series(y: pd.Series, reading: Reading) -> pd.Series:
    """`y`, whose index holds its lines. Only the writer knows whether a blank line is a missing value."""
    steps = np.diff(y.index)
    if reading.blank_lines == "gap" and steps.all():  # the values of one row have no lines between them
        return with_gaps(y, 1)
    if reading.blank_lines is None and len(set(steps)) > 1:
        raise InputError(
            f"Line {y.index[steps.argmax()] + 1} is blank, and without dates it could be a missing "
            "value or just a space. Pass " + either("blank_lines", ["gap", "skip"]) + "."
        )
    return y.reset_index(drop=True)


def shown(when: object) -> str:
    return str(when).removesuffix(" 00:00:00")


def _oldest_first(y: pd.Series, reading: Reading) -> pd.Series:
    if y.index.is_monotonic_increasing:
        return y
    order = "newest first" if y.index.is_monotonic_decreasing else "out of order"
    reading.note(f"The rows were {order}, and are now oldest first.")
    return y.sort_index(kind="stable")


def _once_each(y: pd.Series, reading: Reading, rows: pd.Index | None = None) -> pd.Series:
    """One value for each label. `rows` are the dates as the file gave them, if they have become periods."""
    repeated = y.index[y.index.duplicated()]
    if repeated.empty:
        return y
    groups = y.groupby(level=0)
    if reading.duplicates:
        when = "a date appeared more than once" if rows is None else "a period had several rows"
        whose = "its" if rows is None else "their"
        reading.note(f"Where {when}, the {reading.duplicates} of {whose} values was taken.")
        if blank := (y.isna() & (groups.transform("count") > 0)).sum():
            reading.note(f"Rows without a value, left out of that: {blank}.")
        return groups.agg(reading.duplicates).where(groups.count() > 0)
    if repeats_at_clock_change(y.index):
        reading.note(f"Times that came twice as the clocks went back, and were averaged: {len(repeated)}.")
        return groups.mean()
    if rows is not None and not rows.has_duplicates:
        choices = either("duplicates", ["mean", "sum", "last"])
        raise InputError(f"Several rows fall in the period {shown(repeated[0])}. Add " + choices + ".")
    values = ", ".join(f"{value:g}" for value in y[y.index == repeated[0]].iloc[:4])
    problem = f"The date {shown(repeated[0])} appears more than once (with {values}). "
    if rows is None and (advice := _gathering(y.index)) and _are_transactions(y.index):
        raise InputError(problem + "If the rows are transactions, pass " + advice + ".")
    if y.index.dtype.kind == "M" and y.index.is_year_start.all() and len(y) >= 4 * y.index.nunique():
        raise InputError(
            problem + "If the rows are parts of a year, give each a full date, such as 2020-01. For one "
            "value a year, pass " + either("duplicates", ["mean", "sum"]) + "."
        )
    choices = either("duplicates", ["first", "last", "mean", "sum"])
    raise InputError(problem + "Remove the duplicates, or pass " + choices + ".")


def _are_transactions(rows: pd.DatetimeIndex) -> bool:
    """Is a row written whenever something happens, rather than once in each period?"""
    calendar = calendar_of(rows.unique())
    often_repeated = rows.duplicated().sum() >= max(3, 0.05 * len(rows))
    return calendar.irregular or (often_repeated and not calendar.months)


def _frequency(dates: pd.DatetimeIndex, kind: str) -> str | None:
    """The frequency that the dates have; None if they are closer than days."""
    if kind in ("annual", "quarterly") or len(dates) == 1:
        return "monthly" if kind == "half-yearly" else kind
    calendar = calendar_of(dates)
    if calendar.irregular:
        raise _uneven(dates)
    if calendar.months:
        return "monthly" if calendar.months % 3 else "quarterly" if calendar.months % 12 else "annual"
    if calendar.slots or calendar.length % DAY:
        return None
    return "weekly" if calendar.length and not calendar.length % _TICKS["weekly"] else "daily"


def _periods(dates: pd.DatetimeIndex, frequency: str, reading: Reading) -> pd.Index:
    """The period that holds each date, in the kind of index that `read_series` gives."""
    if frequency == "hourly":
        return dates.floor("h")
    days = dates.normalize()
    if frequency == "daily":
        return days
    if frequency != "weekly":
        periods = dates.to_period(_CODES[frequency])
        return periods.year.astype("int64") if frequency == "annual" else periods
    weeks = on_one_weekday(days.unique())[days.factorize()[0]]
    if weeks.day_of_week.nunique() > 1:
        reading.note("Each week runs from Monday to Sunday, and is dated by its Monday.")
        return (days - pd.to_timedelta(days.day_of_week, unit="D")).as_unit("us")
    if moved := np.count_nonzero(weeks != days):
        reading.note(f"Dates moved to the usual day of the week: {moved}.")
    return weeks


def _note_partial_sums(rows: pd.DatetimeIndex, frequency: str, reading: Reading) -> None:
    """A total for half a month looks like a slump."""
    if rows[0] == rows[-1]:
        return
    long_wait = pd.Series(rows.unique()).diff().quantile(0.95, interpolation="higher")
    ends = {"first": (rows[0], rows[0] - long_wait), "last": (rows[-1], rows[-1] + long_wait)}
    for end, (when, beyond) in ends.items():
        if when.to_period(_CODES[frequency]) == beyond.to_period(_CODES[frequency]):
            reading.note(
                f"The {end} {_UNITS[frequency]} seems incomplete, so its sum may be too low: the {end} row "
                f"is dated {shown(when)}."
            )


def _gathering(dates: pd.Index) -> str:
    """The advice that puts `dates` on a calendar: the finest with few gaps, or else one that merges none."""
    if not isinstance(dates, pd.DatetimeIndex):
        return ""
    advice = ""
    for frequency, code in _CODES.items():
        periods = np.unique(dates.to_period(code).asi8)
        if len(periods) < 2 or np.ptp(periods) >= _MAX_LENGTH:
            continue
        steps = np.diff(periods)
        if frequency == "daily":  # a weekend is no gap
            steps = np.busday_count(periods[:-1].astype("datetime64[D]"), periods[1:].astype("datetime64[D]"))
        few_gaps = (steps <= 1).mean() >= 0.9
        if len(periods) == len(dates):
            advice = option(frequency=frequency) + " to put them on that calendar"
        elif few_gaps:
            total, mean = (option(frequency=frequency, duplicates=how) for how in ("sum", "mean"))
            advice = total + f" for the total of each {_UNITS[frequency]}, or " + mean + " for its average"
        if few_gaps:
            break
    return advice


def _uneven(index: pd.Index) -> InputError:
    steps = np.diff(ticks_of(index))
    oddest = int(np.abs(np.log(steps / np.median(steps))).argmax())
    gathering = _gathering(index)
    return InputError(
        f"The dates are unevenly spaced, or mix frequencies: {shown(index[oddest])} is followed by "
        f"{shown(index[oddest + 1])}. Correct a mistyped date, or pass "
        + (gathering + ", or " if gathering else "")
        + _KEEP_DATES
        + "."
    )


def _is_trading(y: pd.Series) -> bool:
    dates = y.dropna().index
    past_a_weekend = len(dates) >= 3 and dates[0].day_of_week + (dates[-1] - dates[0]).days > 6
    return past_a_weekend and calendar_of(dates).trading_days > 0


def _trading_days(y: pd.Series, reading: Reading) -> pd.Series:
    if not reading.frequency:
        _refuse_slower_stretch(y, 7 * DAY, "daily")
    traded = y.dropna()
    reading.note("Weekends and holidays are left out, and are not gaps.")
    if holidays := y[traded.index[0] : traded.index[-1]].isna().sum():
        reading.note(f"Days without a value, taken as holidays: {holidays}.")
    days = np.diff(ticks_of(traded.index)) // DAY
    if days.max() > 10:
        after = shown(traded.index[days.argmax()])
        reading.note(f"The longest break, {days.max()} days after {after}, is long for a holiday.")
    return traded


def _within_days(y: pd.Series, reading: Reading) -> tuple[pd.Series, str]:
    calendar = calendar_of(y.index)
    step = calendar.length or int(np.diff([*calendar.slots, calendar.slots[0] + 7 * DAY]).min())
    word = "hourly" if step == _TICKS["hourly"] else f"{step / 60e6:g}-minute"
    if calendar.slots:
        return on_calendar(y), f"{word} opening-hours"
    return _with_likely_gaps(y, step, "hourly" if word == "hourly" else None, reading), word


def _refuse_slower_stretch(y: pd.Series, long_step: int, frequency: str | None) -> None:
    """Three long steps in a row are not chance gaps, but a stretch recorded less often."""
    is_long = np.diff(ticks_of(y.index)) >= long_step
    if run := re.search(rb"\x01{3,}", is_long.tobytes()):  # True is the byte 1
        raise InputError(
            f"The dates mix frequencies: from {shown(y.index[run.start()])} to {shown(y.index[run.end()])} "
            "they are further apart than elsewhere. Delete that stretch, or pass " + _way_out(frequency) + "."
        )


def _way_out(frequency: str | None) -> str:
    return option(frequency=frequency) + " to accept the gaps" if frequency else _KEEP_DATES


def _with_likely_gaps(y: pd.Series, step: int, frequency: str | None, reading: Reading) -> pd.Series:
    """`y` with its gaps, unless they look more like a mistake and no frequency was asked for."""
    ticks = ticks_of(y.index)
    length = (ticks[-1] - ticks[0]) // (step or 1) + 1
    if not reading.frequency and step:
        _refuse_slower_stretch(y, (3 if frequency == "monthly" else 4) * step, frequency)
    if not step or length > _MAX_LENGTH or (length > 2 * len(y) + 12 and not reading.frequency):
        before, after = (shown(when) for when in y.index[np.diff(ticks).argmax() :][:2])
        raise InputError(
            f"Much of the series would be gaps: {before} is followed by {after}. Correct a mistyped date, "
            "or pass " + _way_out(frequency if length <= _MAX_LENGTH else None) + "."
        )
    return with_gaps(y, step)
