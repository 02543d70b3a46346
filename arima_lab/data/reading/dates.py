"""A column of labels read as dates. The column as a whole settles what one label leaves open.

`decoded` turns dates that look like numbers (202001, 2020.083, 1-01, 43855) into ordinary labels, and
`with_dates` turns labels into dates.
"""

import re
from collections.abc import Iterable
from datetime import date, datetime, timedelta
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from arima_lab.data.calendar import calendar_of
from arima_lab.data.reading.labels import Label, or_without_dates, parse_label
from arima_lab.data.reading.options import Reading, either
from arima_lab.errors import InputError

__all__ = ["day_of_year", "decoded", "with_dates"]

_MONTHS_IN = {"half-yearly": 6, "quarterly": 3}
_LAST_PART = {"Ymn": 12, "YQn": 4, "YWn": 52}  # by the shape of a year that has been joined to its part
_EITHER_ORDER = ("nnY", "nnn")
_ENDS_OF_YEAR = ((1, 1), (12, 31))
_YEAR, _MONTH = r"((?:1[6-9]|2[01])\d\d)", r"(0[1-9]|1[0-2])"
_HOUR = rf"((?:19|20)\d\d){_MONTH}([0-3]\d)([01]\d|2[0-4])"  # Unix time begins with 16 or 17
_PATTERNS = {
    rf"{_YEAR}\.?{_MONTH}": r"\1-\2",
    rf"{_MONTH}\.{_YEAR}": r"\2-\1",
    rf"{_YEAR}{_MONTH}([0-3]\d)": r"\1-\2-\3",
    rf"{_YEAR}\.([1-9]|1[0-2])": r"\1-\2",
    _HOUR: r"\1-\2-\3 \4:00",
    rf"{_HOUR}([0-5]\d)": r"\1-\2-\3 \4:\5",
    rf"{_HOUR}([0-5]\d)([0-5]\d)": r"\1-\2-\3 \4:\5:\6",
}


def day_of_year(year: int, day: int) -> str:
    """The date of that day, counting 1 January as day 1; or "" if the year has no such day."""
    when = date(year, 1, 1) + timedelta(days=day - 1)
    return str(when) if when.year == year else ""


# A year and a number that goes round: the pattern, the numbers that may end a year, and the label.
_ROUNDS = (
    (rf"{_YEAR}(\d)", (4,), lambda year, quarter: f"{year} Q{quarter}"),
    (rf"{_YEAR}(\d\d)", (52, 53), lambda year, week: f"{year} W{week}"),
    (rf"{_YEAR}[-/]?(\d\d\d)", (365, 366), day_of_year),
    (r"(\d\d?)[-/](\d\d?)", (12,), lambda year, month: f"M{month} {year:02}"),
)


def decoded(cells: list[str], named: bool) -> dict[str, str]:
    """A label that `parse_label` understands for each cell, or nothing unless they are all such dates.

    Less evidence is needed if the column is `named` as one of dates.
    """
    distinct = list(dict.fromkeys(cells))
    if len(distinct) < (2 if named else 4):
        return {}
    bare = [_bare(cell, named) for cell in distinct]
    labels = _by_pattern(bare, named) or _by_rounds(bare) or _by_size(distinct, named)
    return dict(zip(distinct, labels, strict=True)) if labels else {}


def _bare(cell: str, named: bool) -> str:
    """202001 without what a spreadsheet may have made of it: 202001.0, or 202,001."""
    if named and re.fullmatch(r"\d\d\d?([,. ]\d{3})+", cell):
        return re.sub(r"\D", "", cell)
    return cell.removesuffix(".0") if len(cell) > 6 else cell


def _by_pattern(cells: list[str], named: bool) -> list[str]:
    for pattern, label in _PATTERNS.items():
        if all(re.fullmatch(pattern, cell) for cell in cells):
            labels = [re.sub(f"^{pattern}$", label, cell) for cell in cells]
            if any(cell.endswith(".01") for cell in cells):  # so 2020.1 is October with its zero lost
                labels = [re.sub(r"-1$", "-10", label) for label in labels]
            if named or _in_order([parse_label(label) or () for label in labels]):
                return labels
    return []


def _by_rounds(cells: list[str]) -> list[str]:
    """The last number climbs by ones to the end of a year, and begins again as the year goes up."""
    for pattern, ends, label in _ROUNDS:
        if not all(re.fullmatch(pattern, cell) for cell in cells):
            continue
        pairs = [tuple(map(int, re.findall(f"^{pattern}$", cell)[0])) for cell in cells]
        years, parts = np.array(pairs).T
        climbs = (np.abs(np.diff(parts)) == 1).mean() > 0.6
        if climbs and np.ptp(years) > 0 and parts.min() == 1 and parts.max() in ends:
            return [label(year, part) for year, part in pairs]
    return []


def _by_size(cells: list[str], named: bool) -> list[str]:
    if not all(re.fullmatch(r"[1-9]\d*([.,]\d+)?", cell) for cell in cells):
        return []
    values = np.array([float(cell.replace(",", ".")) for cell in cells])
    if values.min() >= 1600 and values.max() < 2200:
        months = np.floor(12 * values + 0.1).astype(int)
        steps = np.abs(np.diff(12 * values))
        if any(np.mean(np.abs(steps - step) < 0.15) > 0.8 for step in (1, 3)):
            return [f"{month // 12}-{month % 12 + 1:02}" for month in months]
    for low, high, origin, seconds in (
        (10_000, 80_000, datetime(1899, 12, 30), 86_400),  # a spreadsheet's days
        (1e8, 5e9, datetime(1970, 1, 1), 1),  # Unix time
        (1e11, 5e12, datetime(1970, 1, 1), 1e-3),
    ):
        if named and low <= values.min() and values.max() <= high:
            return [str(origin + timedelta(seconds=round(seconds * value))) for value in values.tolist()]
    return []


def with_dates(
    values: np.ndarray, cells: Iterable[str], lines: np.ndarray, reading: Reading
) -> tuple[pd.Series, str]:
    """The values by the date on which their period begins, and the kind of label that named it."""
    labels = [label for cell in cells if (label := parse_label(cell))]
    labels = _year_and_number(labels, reading)
    labels = _day_and_month(labels, reading)
    labels = _with_centuries(labels, reading)
    _refuse_shifted_years(labels, lines)
    _refuse_half_swapped(labels)
    kind, used = _one_kind(labels, reading)
    starts = np.array([_start(labels[i], lines[i]) for i in used], "datetime64[us]")
    offsets = [labels[i].offset for i in used]
    if len(set(offsets)) > 1 and len({labels[i].seconds for i in used}) > 1:
        if None in offsets:
            raise InputError("Some times have a time zone and some have none. Write them all one way.")
        starts = _on_one_clock(starts, starts - np.array(offsets, "timedelta64[s]"), reading)
    elif set(offsets) == {0} and _are_midnights_in_utc(starts):
        reading.note("The times look like midnights of a local clock written in UTC, and were read so.")
        starts = pd.DatetimeIndex(starts).ceil("D").to_numpy()
    return pd.Series(values[used], starts), kind


def _are_midnights_in_utc(times: np.ndarray) -> bool:
    """In UTC, London's days begin at 0:00 or, in summer, at 23:00 the day before. Berlin's an hour sooner."""
    distinct = pd.DatetimeIndex(np.unique(times))
    hours = set((distinct - distinct.normalize()) / pd.Timedelta(hours=1))
    return hours in ({23, 0}, {22, 23}) and not distinct.ceil("D").has_duplicates


def _on_one_clock(local: np.ndarray, utc: np.ndarray, reading: Reading) -> np.ndarray:
    """Opening hours and totals by day follow the local clock. Other times are evenly spaced only in UTC."""
    by_local, by_utc = (calendar_of(pd.DatetimeIndex(np.unique(times))) for times in (local, utc))
    whole_days = reading.frequency not in (None, "hourly", "irregular")
    if whole_days or (by_local.slots and not by_utc.length):
        reading.note("The times have different offsets from UTC, and were kept on the local clock.")
        return local
    reading.note(
        "The times have different offsets from UTC, and were converted to UTC. A daily pattern that follows "
        "the local clock shifts where the offset does."
    )
    return utc


def _refuse_shifted_years(labels: list[Label], lines: np.ndarray) -> None:
    """December 2015 followed by January 2015 shows a fiscal year. Sorting would scramble its months."""
    last = _LAST_PART.get(labels[0].shape)
    if last is None or len({(label.year, label.part) for label in labels}) < 0.9 * len(labels):
        return
    steps = np.abs(np.diff([label.part for label in labels]))
    goes_round = (steps >= last - 1) & (np.diff([label.year for label in labels]) == 0)
    if len(labels) > 3 and goes_round.any() and np.mean((steps == 1) | (steps >= last - 1)) > 0.9:
        i = goes_round.argmax()
        raise InputError(
            f"Line {lines[i + 1]} has {labels[i + 1].text!r} after {labels[i].text!r}, so the years do not "
            "seem to be calendar years. Give each value a full date, such as 2020-01 or 2020-01-31."
        )


def _refuse_half_swapped(labels: list[Label]) -> None:
    """A spreadsheet set for another country swaps day and month where it can, and leaves the rest as text."""
    as_text = [label for label in labels if label.shape in _EITHER_ORDER]
    as_dates = [label for label in labels if label.shape == "Ynn"]
    if not (as_text and as_dates) or any(label.day > 12 for label in as_dates):
        return
    as_read = [(label.year, label.part, label.day) for label in labels]
    swapped = [(x.year, x.day, x.part) if x.shape == "Ynn" else (x.year, x.part, x.day) for x in labels]
    if all(label.day > 12 for label in as_text) and _in_order(swapped) and not _in_order(as_read):
        example = next(label.text for label in as_dates if label.day != label.part)
        raise InputError(
            f"The dates are written in two ways, as in {as_text[0].text!r} and {example!r}, and the second "
            "seems to have its day and month swapped by a spreadsheet. Use the file as it was downloaded."
        )


def _in_order(keys: list[Any]) -> bool:
    return keys in (sorted(keys), sorted(keys, reverse=True))


def _year_and_number(labels: list[Label], reading: Reading) -> list[Label]:
    """2011-12 is a month, unless the column goes on 2012-13; 2011:4 is a quarter if 2012:1 follows."""
    if any(label.shape != "Yn" for label in labels) or len({label.year for label in labels}) < 2:
        return labels
    if all(label.part == (label.year + 1) % 100 for label in labels):
        reading.note(f"{labels[0].text} was read as the year that begins in {labels[0].year}.")
        return [label._replace(kind="annual", part=1) for label in labels]
    one_digit = all(re.search(r"\D\d$", label.text) for label in labels)
    if one_digit and {label.part for label in labels} == {1, 2, 3, 4}:
        reading.note("The numbers 1 to 4 after the year were read as quarters.")
        return [label._replace(kind="quarterly") for label in labels]
    return labels


def _day_and_month(labels: list[Label], reading: Reading) -> list[Label]:
    """Labels such as 01/02/2020 were parsed month first; swap them if the day comes first."""
    doubtful = [label for label in labels if label.shape in _EITHER_ORDER and label.part != label.day]
    if not doubtful:
        return labels
    swapped = [
        label._replace(part=label.day, day=label.part) if label.shape in _EITHER_ORDER else label
        for label in labels
    ]
    dayfirst = _day_comes_first(doubtful, labels, swapped) if reading.dayfirst is None else reading.dayfirst
    reading.note(f"In dates such as {doubtful[0].text} the {'day' if dayfirst else 'month'} comes first.")
    return swapped if dayfirst else labels


def _day_comes_first(doubtful: list[Label], month_first: list[Label], day_first: list[Label]) -> bool:
    day_leads = next((label.text for label in doubtful if label.part > 12), None)
    month_leads = next((label.text for label in doubtful if label.day > 12), None)
    if day_leads and month_leads:
        raise InputError(
            f"The dates are not all in one order: {day_leads!r} has the day first and {month_leads!r} the "
            "month. Correct the file."
        )
    if day_leads or month_leads:
        return bool(day_leads)
    if all(re.match(r"\d+\.", label.text) for label in doubtful):  # with dots, the day comes first by custom
        return True
    if _is_monthly(day_first) != _is_monthly(month_first):
        return _is_monthly(day_first)
    raise InputError(
        f"In {doubtful[0].text!r} either the day or the month could come first, and no other date tells. "
        "Pass " + either("dayfirst", [True, False]) + "."
    )


def _is_monthly(labels: list[Label]) -> bool:
    """The first of the month, over more than a year. Read the other way, that is a few days each January."""
    months = {12 * label.year + label.part for label in labels}
    return all(label.day == 1 for label in labels) and max(months) - min(months) >= 12


def _with_centuries(labels: list[Label], reading: Reading) -> list[Label]:
    """Two-digit years run on from row to row, and end no more than five years from now."""
    short = [label for label in labels if "Y" not in label.shape]
    if not short:
        return labels
    years_move = sum(a.year != b.year and a.part == b.part for a, b in pairwise(short)) > (len(short) - 1) / 2
    annual = all(label.kind == "daily" and (label.part, label.day) in _ENDS_OF_YEAR for label in short)
    if years_move and not annual and max(label.year for label in short) <= 31:  # days, more likely
        raise InputError(
            f"In {short[0].text!r} it is not clear which number, if any, is the year. Write the years with "
            "four digits" + or_without_dates([label.text for label in labels])
        )
    years = np.unwrap([label.year for label in short], period=100).astype(int)
    years += (date.today().year + 5 - years.max()) // 100 * 100
    reading.note(f"The two-digit years were read as {years.min()} to {years.max()}.")
    full = iter(years.tolist())
    return [label if "Y" in label.shape else label._replace(year=next(full)) for label in labels]


def _one_kind(labels: list[Label], reading: Reading) -> tuple[str, list[int]]:
    """The kind of label to use, and the rows that have it."""
    examples = {label.kind: label.text for label in reversed(labels)}
    if examples.keys() == {"monthly", "daily"} and all(label.day == 1 for label in labels):
        del examples["daily"]
    if len(examples) == 1:
        return next(iter(examples)), list(range(len(labels)))
    if reading.frequency not in examples:
        found = " and ".join(f"{kind} ({cell!r})" for kind, cell in examples.items())
        choices = either("frequency", [kind for kind in examples if kind != "half-yearly"])
        raise InputError(f"The dates mix frequencies: {found}. Pass " + choices + " to keep one kind.")
    used = [i for i, label in enumerate(labels) if label.kind == reading.frequency]
    reading.note(f"Rows that are not {reading.frequency} were left out: {len(labels) - len(used)}.")
    return reading.frequency, used


def _start(label: Label, line: int) -> datetime:
    try:
        if label.kind == "weekly":
            return datetime.fromisocalendar(label.year, label.part, 1)
        if label.seconds > 86_400:
            raise ValueError
        month = _MONTHS_IN.get(label.kind, 1) * (label.part - 1) + 1
        return datetime(label.year, month, label.day) + timedelta(seconds=label.seconds)
    except ValueError:
        raise InputError(
            f"Line {line} has the date {label.text!r}, which does not exist. Correct it."
        ) from None
