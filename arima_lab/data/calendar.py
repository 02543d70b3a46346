"""Which calendar some dates follow. The reader and the models both ask here, so they cannot disagree.

Times are counted in *ticks*: microseconds since 1970 on the local clock.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from pandas.tseries import offsets

__all__ = [
    "DAY",
    "IRREGULAR",
    "Calendar",
    "calendar_of",
    "labels_at",
    "on_calendar",
    "on_one_weekday",
    "repeats_at_clock_change",
    "ticks_of",
    "usual_step",
    "with_gaps",
]

DAY = 86_400 * 10**6
IRREGULAR = "irregular dates"  # an index of this name is taken as it is; unlike attrs, slices keep a name
_WEEK = 7 * DAY
_A_MONDAY = 4 * DAY
_WORKING_WEEK = (0, 1, 2, 3, 4)


@dataclass(frozen=True)
class Calendar:
    """How one date leads to the next: by a `step`, or through opening hours, or else irregularly."""

    step: offsets.BaseOffset | None = None
    slots: tuple[int, ...] = ()  # the opening hours of a week, as ticks since Monday began

    @property
    def irregular(self) -> bool:
        return self.step is None and not self.slots

    @property
    def trading_days(self) -> int:
        """On how many days of the week there is trade; 0 if the dates are not trading days."""
        if isinstance(self.step, offsets.CustomBusinessDay):
            return int(self.step.calendar.weekmask.sum())
        return 5 if isinstance(self.step, offsets.BusinessDay) else 0

    @property
    def months(self) -> int:
        """The step in months; 0 if it is not a whole number of them."""
        if self.step is None or self.trading_days or self.length:
            return 0
        start = self.step.rollforward(pd.Timestamp("2001-01-01"))
        days = ((start + self.step) - start).days
        return round(days / 30.4) if days >= 26 else 0

    @property
    def length(self) -> int:
        """The step in ticks; 0 if steps are not all equally long."""
        if isinstance(self.step, offsets.Week | offsets.Day):
            return self.step.n * (_WEEK if isinstance(self.step, offsets.Week) else DAY)
        return self.step.nanos // 1000 if isinstance(self.step, offsets.Tick) else 0

    @property
    def slots_a_day(self) -> int:
        """How many opening hours make a day; 0 if the days differ."""
        times = np.array(self.slots) % DAY
        count = len(np.unique(times))
        return count if np.array_equal(times, np.roll(times, count)) else 0

    def following(self, last: pd.Timestamp, count: int) -> pd.DatetimeIndex:
        """The `count` dates after `last`. Holidays are not known."""
        if not self.slots:
            dates = pd.date_range(last, periods=count + 1, freq=self.step, unit=last.unit)
            return dates[1:] if dates[0] == last else dates[:-1]  # `last` may be a stray Saturday
        index = pd.DatetimeIndex([last])
        first = _slots_before(self.slots, ticks_of(index)[0] + 1)
        spare = len(self.slots) + count // 100  # for the hours that clock changes skip
        return labels_at(index, _slot_ticks(self.slots, first, first + count + spare))[:count]


def ticks_of(index: pd.Index) -> np.ndarray:
    """Whole numbers that measure time: ticks for dates, and a count for periods and integers."""
    if isinstance(index, pd.DatetimeIndex):
        local = index if index.tz is None else index.tz_localize(None)
        return local.as_unit("us").asi8
    return index.asi8 if isinstance(index, pd.PeriodIndex) else index.to_numpy(np.int64)


def labels_at(index: pd.Index, ticks: np.ndarray, nonexistent: Any = "NaT") -> pd.Index:
    """The reverse of `ticks_of`: labels like those of `index`. A time that the clocks skipped is left out."""
    if isinstance(index, pd.PeriodIndex):
        return pd.PeriodIndex.from_ordinals(ticks, freq=index.freq, name=index.name)
    if not isinstance(index, pd.DatetimeIndex):
        return pd.Index(ticks, name=index.name)
    dates = pd.DatetimeIndex(ticks.astype("datetime64[us]"), name=index.name).as_unit(index.unit)
    return dates.tz_localize(index.tz, ambiguous=np.ones(len(dates), bool), nonexistent=nonexistent).dropna()


def usual_step(ticks: np.ndarray) -> int:
    """The smallest step, if every other is a multiple of it and the gaps are believable; otherwise 0."""
    steps = np.diff(ticks)
    if len(steps) == 0 or (step := int(steps.min())) <= 0 or (steps % step).any():
        return 0
    length = int(ticks[-1] - ticks[0]) // step + 1
    few_gaps = length <= 2 * len(ticks) + 12
    long_breaks = length <= 10 * len(ticks) + 1 and (steps == step).mean() > 0.3
    return step if few_gaps or long_breaks else 0


def calendar_of(index: pd.Index) -> Calendar:
    """The calendar of an index that is oldest first, with no date twice. Some dates may be absent."""
    if isinstance(index, pd.PeriodIndex):
        return Calendar(index.freq.base * (usual_step(index.asi8) or index.freq.n))
    if not isinstance(index, pd.DatetimeIndex) or index.name == IRREGULAR:
        return Calendar()
    if index.freq is not None and not isinstance(index.freq, offsets.BusinessHour):
        return Calendar(index.freq)
    if len(index) < 2:
        return Calendar()
    ticks = ticks_of(index)
    if np.ptp(ticks % DAY):
        instants = index.as_unit("us").asi8
        step = usual_step(instants)
        twice_in_a_day = np.diff(instants).min() < 0.9 * DAY and not np.diff(ticks // DAY).all()
        if step or twice_in_a_day:
            return _within_days(instants, ticks, step)
    return _by_months(ticks // DAY) or _by_days(ticks // DAY)


def _weekdays(days: np.ndarray) -> np.ndarray:
    return (days - _A_MONDAY // DAY) % 7


def _by_months(days: np.ndarray) -> Calendar | None:
    steps = np.diff(days)
    four_weekly = len(steps) > 2 and steps.min() < 360 and not (steps % 28).any()
    if steps.min() < 20 or four_weekly:
        return None
    dates = days.astype("datetime64[D]")
    if not (step := usual_step(dates.astype("datetime64[M]").astype(np.int64))):
        return None
    index = pd.DatetimeIndex(dates)
    for offset in offsets.MonthBegin, offsets.MonthEnd, offsets.BMonthBegin, offsets.BMonthEnd:
        if index.equals(index + offset(0)):  # no steps: each date only rolls on to the nearest such day
            return Calendar(offset(step))
    return Calendar(pd.DateOffset(months=step)) if np.median(steps) >= 26 else None


def _by_days(days: np.ndarray) -> Calendar:
    days = days + _moves_to_one_weekday(days)
    weekdays = _open_weekdays(days)
    if weekdays == _WORKING_WEEK and np.diff(days).min() == 1:
        return Calendar(offsets.BDay())
    if 2 <= len(weekdays) < 7 and weekdays != _WORKING_WEEK:
        return Calendar(offsets.CustomBusinessDay(weekmask=[int(day in weekdays) for day in range(7)]))
    step = usual_step(days)
    return Calendar(offsets.Day(step) if step else None)


def _moves_to_one_weekday(days: np.ndarray) -> np.ndarray:
    """A holiday moves a weekly date by a day or two. These are the days that move it back."""
    weekdays = _weekdays(days)
    counts = np.bincount(weekdays)
    if np.diff(days).min(initial=7) < 4 or counts.max() < 0.7 * len(days):
        return np.zeros_like(days)
    return (counts.argmax() - weekdays + 3) % 7 - 3


def on_one_weekday(index: pd.DatetimeIndex) -> pd.DatetimeIndex:
    """The days of `index`, without a time. If they are weekly, all are on the usual day of the week."""
    days = ticks_of(index) // DAY
    return labels_at(index, DAY * (days + _moves_to_one_weekday(days)), nonexistent="shift_forward")


def _open_weekdays(days: np.ndarray) -> tuple[int, ...]:
    """The days of the week that have values, leaving out a stray one. Three weeks are needed to be sure."""
    counts = np.bincount(_weekdays(days), minlength=7)
    weekend = counts[5:].sum()
    dates = days.astype("datetime64[D]")
    weekend_days = np.busday_count(dates[0], dates[-1], weekmask="Sat Sun")
    strays_only = weekend <= max(1, counts.max() / 4) and weekend_days - weekend >= 3
    usual = np.arange(7) < (5 if weekend == 0 or strays_only else 7)
    seen = usual & (counts > 0.1 * counts.max())
    if days[-1] - days[0] >= 21 and seen.any():
        next_open_day = np.busday_count(dates[:-1], dates[1:], weekmask=seen.astype(int)) == 1
        usual = seen if next_open_day.mean() >= 0.7 else usual
    return tuple(np.flatnonzero(usual).tolist())


def _within_days(instants: np.ndarray, ticks: np.ndarray, step: int) -> Calendar:
    """Round the clock, unless opening hours explain most of what is absent."""
    best, misfits = Calendar(), 2 * len(ticks)
    if step:
        best = Calendar(pd.tseries.frequencies.to_offset(pd.Timedelta(microseconds=step)))
        misfits = int(instants[-1] - instants[0]) // step + 1 - len(ticks)
    if misfits < 4 or (step and DAY % step):
        return best
    for slots in _possible_hours(ticks):
        kept = np.isin((ticks - _A_MONDAY) % _WEEK, slots).sum()
        absent = _slots_before(slots, ticks[-1] + 1) - _slots_before(slots, ticks[0]) - kept
        remaining = absent + len(ticks) - kept
        if remaining <= min(misfits / 2, misfits - 4, len(ticks)) and kept > len(ticks) / 2:
            best, misfits = Calendar(slots=slots), remaining
    return best


def _possible_hours(ticks: np.ndarray) -> list[tuple[int, ...]]:
    """The same hours on each open day; or, given two weeks, each day's own."""
    days = np.unique(ticks // DAY)
    if len(days) < 3:
        return []
    weekdays = _open_weekdays(days)
    if weekdays == _WORKING_WEEK and _weekdays(days[0]) + days[-1] - days[0] < 7:
        weekdays = tuple(range(7))  # no weekend has been seen yet
    found = [np.add.outer(DAY * np.array(weekdays), _recurring(ticks % DAY)).ravel()]
    if days[-1] - days[0] >= 14:
        found.append(_recurring((ticks - _A_MONDAY) % _WEEK))
    return [tuple(slots.tolist()) for slots in found if len(slots)]


def _recurring(times: np.ndarray) -> np.ndarray:
    """The distinct times, without the rare ones."""
    distinct, counts = np.unique(times, return_counts=True)
    least = 1 if counts.max() in (2, 3) else max(2, counts.max() // 10 + 1)
    return distinct[counts >= least]


def _slots_before(slots: tuple[int, ...], tick: int) -> int:
    weeks, rest = divmod(int(tick) - _A_MONDAY, _WEEK)
    return weeks * len(slots) + int(np.searchsorted(slots, rest))


def _slot_ticks(slots: tuple[int, ...], start: int, stop: int) -> np.ndarray:
    weeks, places = np.divmod(np.arange(start, stop), len(slots))
    return _A_MONDAY + weeks * _WEEK + np.array(slots)[places]


def on_calendar(y: pd.Series) -> pd.Series:
    """`y` with a NaN for each absent period. Closed hours, closed days and holidays are not absent."""
    index = y.index
    if isinstance(index, pd.DatetimeIndex):
        return y if index.freq is not None else _dates_on_calendar(y, calendar_of(index))
    ticks = ticks_of(index)
    step = usual_step(ticks)
    if ticks[-1] - ticks[0] == step * (len(ticks) - 1):
        return y
    if isinstance(index, pd.PeriodIndex) and 0 < Calendar(index.freq).length <= DAY:
        calendar = calendar_of(index.to_timestamp())
        if calendar.trading_days or calendar.slots:  # periods cannot leave anything out
            return _dates_on_calendar(y.to_timestamp(), calendar)
    return with_gaps(y, step) if step else y


def with_gaps(y: pd.Series, step: int) -> pd.Series:
    """`y` with a value or a NaN every `step` ticks."""
    if isinstance(y.index, pd.DatetimeIndex):
        return y.asfreq(pd.Timedelta(microseconds=step) if step % DAY else offsets.Day(step // DAY))
    ticks = ticks_of(y.index)
    return y.reindex(labels_at(y.index, np.arange(ticks[0], ticks[-1] + 1, step)))


def _dates_on_calendar(y: pd.Series, calendar: Calendar) -> pd.Series:
    index, ticks = y.index, ticks_of(y.index)
    if calendar.irregular or calendar.trading_days:
        return y
    if type(calendar.step) is pd.DateOffset:  # some day of the month, perhaps not always the same one
        return on_calendar(y.tz_localize(None).to_period("M"))
    if slots := calendar.slots:
        every = _slot_ticks(slots, _slots_before(slots, ticks[0]), _slots_before(slots, ticks[-1]))
        _, day, hours = np.unique(every // DAY, return_inverse=True, return_counts=True)
        # Leaving out a whole day keeps the daily cycle in step. Leaving out an hour would not.
        holiday = (hours[day] == calendar.slots_a_day) & ~np.isin(every // DAY, ticks // DAY)
        absent = every[~holiday & ~np.isin(every, ticks)]
        return y.reindex(index.union(labels_at(index, absent))) if len(absent) else y
    whole_days = calendar.months or calendar.length % DAY == 0
    if whole_days and (np.ptp(ticks % DAY) or (np.diff(ticks) % (calendar.length or DAY)).any()):
        y = y.set_axis(index := on_one_weekday(index) if calendar.length else index.normalize())
    every = pd.date_range(index[0], index[-1], freq=calendar.step, name=index.name, unit=index.unit)
    if every.equals(index):
        return y.set_axis(every)
    return y.reindex(every) if index.isin(every).all() else y


def repeats_at_clock_change(index: pd.Index) -> bool:
    """Are the only repeated times those of the Sunday night on which clocks go back an hour?"""
    if not isinstance(index, pd.DatetimeIndex) or index.tz is not None:
        return False
    again = index[index.duplicated()]
    that_night = (again.day_of_week == 6) & (again.hour <= 3) & again.month.isin([3, 4, 9, 10, 11])
    hours = again.floor("h").unique()
    once_a_year = again.is_unique and len(hours) <= 2 * again.year.nunique()
    return len(again) > 0 and bool(that_night.all()) and once_a_year and index.hour.nunique() == 24
