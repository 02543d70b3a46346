"""Which columns tell the time, and the label that they give each row."""

import re
from collections import Counter
from collections.abc import Iterable
from itertools import pairwise
from typing import Literal, NamedTuple

import numpy as np

from arima_lab.data.reading.dates import day_of_year, decoded
from arima_lab.data.reading.grid import Grid
from arima_lab.data.reading.labels import month_number, parse_label, plain, quarter_number
from arima_lab.data.reading.numbers import is_missing
from arima_lab.data.reading.options import either
from arima_lab.errors import InputError
from arima_lab.messages import option

__all__ = ["Times", "find_times", "is_count", "names_dates", "role_of", "years_in_step"]

_ROLES = {  # headings, without accents
    "year": r"years?|yr|yyyy|jahr|annee|ano|anno|jaar|fiscal year",
    "quarter": r"quarter|qtr|q|quartal|trimestre",
    "month": r"month|mon|mo|mm|monat|mois|mes|mese|maand",
    "week": r"week|wk|woche|semaine|semana",
    "day": r"day|dd|dy|tag|jour|dia|giorno|dag",
    "day of year": r"doy|yday|jday|day.?of.?(the.)?y(ea)?r|julian(.?day)?",
    "hour": r"hour|hr|stunde|heure",
    "time": r"t|ds|(date.?)?time(.?stamp|.period)?|period[eo]?|datum|fecha|zeit|(.*[ _])?date|year.?month",
}
_PARTS = {  # what another column may add: the kind of label that it goes with, and what joins the two
    "month": ("annual", " M"),
    "quarter": ("annual", " Q"),
    "week": ("annual", " W"),
    "day of year": ("annual", ""),
    "day": ("monthly", "-"),
    "hour": ("daily", " "),
}
_NUMBERED_PARTS = {
    "week": (r"((?:19|20)\d\d)[-/]?([0-5]\d)", r"\1 W\2"),
    "quarter": (r"((?:19|20)\d\d)[-/]?0([1-4])", r"\1 Q\2"),
}


class _Candidate(NamedTuple):
    """A column that may tell the time."""

    j: int
    cells: np.ndarray
    numbers: list[str]
    role: str | None
    named: bool  # by its heading or by the caller, so that less evidence is needed


class Times(NamedTuple):
    """A label for each row, empty where there is none, and the columns (if any) that the labels came from."""

    labels: np.ndarray
    columns: list[int]
    dated: bool = True  # or else whole numbers that count time
    evident: bool = True  # or else numbers under no telling heading, which only look like time

    @property
    def distinct(self) -> int:
        return len(set(self.labels) - {""})

    def beside(self, marked: np.ndarray) -> np.ndarray:
        """Those of the `marked` cells of the grid that do not tell the time."""
        return marked & np.array([j not in self.columns for j in range(marked.shape[1])])


def role_of(heading: str) -> str | None:
    """The part of a date that a heading names, or "time" for the whole."""
    text = plain(heading).lstrip("#% ").rstrip(",")
    return next((role for role, pattern in _ROLES.items() if re.fullmatch(pattern, text)), None)


def names_dates(heading: str) -> bool:
    """Is the heading so clear that even a number such as 43855 under it is a date? "Time" is not."""
    return role_of(heading) == "time" and bool(re.search(r"(?<!to.)date|stamp|datum|fecha", plain(heading)))


def find_times(grid: Grid, name: str | Literal[False] | None) -> Times:
    """The time column called `name`; or else the one with the most distinct dates, and the first of those."""
    columns = range(grid.cells.shape[1])
    if name is None:
        searched = [0] if grid.turned else [j for j in columns if j < 40 or j == columns[-1]]
    elif name is False:
        searched = []
    else:
        headings = (map(plain, [f"column {j + 1}", *grid.cells[:100, j]]) for j in columns)
        searched = [j for j, above in enumerate(headings) if plain(name) in above][:1]
    named = isinstance(name, str)
    found = [times for j in searched if (times := _times_in(grid, j, named)) and _has_numbers(grid, times)]
    if found:
        return _best(grid, found)
    if named:
        problem = "holds no dates that can be read" if searched else "is not a heading in the file"
        raise InputError(
            f"{name!r} {problem}. Give " + option(time=...) + " the heading of the dates, or leave it out."
        )
    return Times(np.full(len(grid.cells), "", object), [], dated=False)


def _best(grid: Grid, found: list[Times]) -> Times:
    def merit(times: Times) -> tuple[bool, bool, bool, int]:
        return times.distinct > 1, times.dated, times.evident, times.distinct

    best = max(found, key=merit)
    *kind, distinct = merit(best)
    if distinct < np.count_nonzero(best.labels):  # an order's date comes before that of its delivery
        best = next(times for times in found if merit(times) >= (*kind, 0.8 * distinct))
    for other in found:
        if other is best or not (other.dated and other.evident):
            continue
        if other.distinct > distinct / 2:
            _refuse_second_table(grid, best, other)
        if other.distinct > 12:
            _refuse_other_era(best, other)
    return best


def _refuse_other_era(best: Times, other: Times) -> None:
    """Birthdays outnumber the days of the orders. They show themselves as shuffled, and of other years."""
    years, others = (
        np.array([label.year for label in map(parse_label, times.labels[:2000]) if label])
        for times in (best, other)
    )
    steps = np.diff(years)
    shuffled = min(np.sum(steps > 0), np.sum(steps < 0)) > len(steps) / 4
    if shuffled and np.isin(years, others).mean() < 0.5:
        raise _which_dates(best, other, "dates of different years. Say which of them to use")


def _refuse_second_table(grid: Grid, one: Times, other: Times) -> None:
    """Other dates beyond a column of numbers, with more numbers after them, date those numbers."""
    left, right = sorted([one.columns[0], other.columns[0]])
    differ = np.array([a not in b and b not in a for a, b in zip(one.labels, other.labels, strict=True)])
    numbers = grid.numbers[differ][:1]
    if one.beside(other.beside(numbers))[:, left:right].any() and numbers[:, right + 1 :].any():
        held = "different dates, as if two tables stood side by side. Say which belong to your series"
        raise _which_dates(one, other, held)


def _which_dates(one: Times, other: Times, held: str) -> InputError:
    left, right = sorted([one.columns[0] + 1, other.columns[0] + 1])
    choices = either("time", [f"column {left}", f"column {right}"])
    return InputError(f"Columns {left} and {right} hold {held}: " + choices + ".")


def _has_numbers(grid: Grid, times: Times) -> bool:
    """Do the labelled rows hold numbers, and make up a fair part of the rows that do?"""
    labelled = times.labels[times.beside(grid.numbers).any(axis=1)] != ""
    return labelled.any() and (labelled.sum() > 2 or labelled.mean() >= 0.5)


def _role(grid: Grid, j: int) -> str | None:
    """The role that a column's heading gives it."""
    return next(filter(None, map(role_of, grid.cells[:100, j][~grid.numbers[:100, j]])), None)


def _times_in(grid: Grid, j: int, named: bool) -> Times | None:
    """Column `j` as time, in the first way that fits. `named` is whether the caller asked for this column."""
    cells, role = grid.cells[:, j], _role(grid, j)
    column = _Candidate(j, cells, list(cells[grid.numbers[:, j]]), role, named or role is not None)
    if times := _as_weeks_or_quarters(column):
        return times
    if _has_written_dates(cells, grid.numbers[:, j]):
        return _with_parts(grid, j, cells)
    return (
        _as_codes(grid, column)
        or _as_numbered_years(grid, column)
        or _as_years(grid, column)
        or _as_count(grid, column)
        or _as_fractions_of_years(grid, column)
    )


def _as_weeks_or_quarters(column: _Candidate) -> Times | None:
    """202003 or 2020-03 is no month under the heading "week", nor under "quarter" if the parts end at 4."""
    if column.role not in _NUMBERED_PARTS:
        return None
    pattern, label = _NUMBERED_PARTS[column.role]
    codes = [cell for cell in column.cells if cell[:4].isdecimal()]
    if not codes or not all(re.fullmatch(pattern, cell) for cell in codes):
        return None
    return Times(_readable(re.sub(f"^{pattern}$", label, cell) for cell in column.cells), [column.j])


def _as_codes(grid: Grid, column: _Candidate) -> Times | None:
    """Dates that look like numbers. Under no telling heading they must come first, or be like 20200131."""
    j, cells, numbers, _, named = column
    if not (named or j == 0 or all(re.fullmatch(r"(19|20)\d{4,12}", cell) for cell in numbers)):
        return None
    dashed = [cell for cell in cells if re.fullmatch(r"\d+[-/]\d+", cell)]  # 1-01 or 2020-045
    codes = dashed if (named or j == 0) and 2 * len(dashed) > len(cells) else numbers
    if not (coded := decoded(codes, named)):
        return None
    times = _with_parts(grid, j, (coded.get(cell, "") for cell in cells))
    return times._replace(evident=named or codes is dashed)


def _as_numbered_years(grid: Grid, column: _Candidate) -> Times | None:
    """Years 1, 2, 3, if their months or quarters are beside them."""
    if column.role != "year":
        return None
    years = list(dict.fromkeys(column.numbers))
    if len(years) >= 100 or not is_count(years):
        return None
    labels = (str(2000 + int(cell)) if cell in years else "" for cell in column.cells)
    times = _with_parts(grid, column.j, labels)
    return times if len(times.columns) > 1 else None


def _as_years(grid: Grid, column: _Candidate) -> Times | None:
    j, cells, numbers, role, named = column
    years = [int(cell[:4]) for cell in numbers if re.match(r"[12]\d{3}(\.0$|$|[^\d.,])", cell)]
    alone = cells[grid.numbers.sum(axis=1) == 1] if role == "year" else []
    footnotes = sum(len(cell) == 1 and cell.isdecimal() for cell in alone)
    long_count = "999" in numbers
    if not years or len(years) < 0.7 * (len(numbers) - footnotes) or long_count:
        return None
    times = _with_parts(grid, j, (cell.removesuffix(".0") for cell in cells))
    parts_of_one_year = len(times.columns) > 1 and len(set(years)) == 1
    return times._replace(evident=named) if named or years_in_step(years) or parts_of_one_year else None


def _as_count(grid: Grid, column: _Candidate) -> Times | None:
    j, cells, numbers, role, named = column
    if not numbers or not all(re.fullmatch(r"-?\d{1,15}", cell) for cell in numbers):
        return None
    timed = named and (role in (None, "time", "year") or len(set(numbers)) == len(numbers))
    if timed or (j == 0 and is_count(numbers)):
        return Times(np.where(grid.numbers[:, j], cells, ""), [j], dated=False, evident=named)
    return None


def _as_fractions_of_years(grid: Grid, column: _Candidate) -> Times | None:
    """2020.019, 2020.038, ... name no days exactly, but they do count the steps and show their order."""
    j, _, numbers, _, named = column
    if not (named or j == 0) or len(numbers) < 12:
        return None
    if not all(re.fullmatch(r"(1[6-9]|2[01])\d\d(\.\d+)?", cell) for cell in numbers):
        return None
    differences = np.diff(np.array(numbers, float))
    step = np.median(differences)
    longest = 1 if named else 0.05  # a slow trend must not pass for time
    if not 0 < abs(step) < longest or np.mean(np.abs(differences / step - 1) < 0.25) < 0.8:
        return None
    counts = np.r_[0, np.rint(differences / abs(step)).cumsum()].astype(int)
    labels = np.full(len(grid.cells), "", object)
    labels[grid.numbers[:, j]] = (counts - counts.min()).astype(str)
    return Times(labels, [j], dated=False, evident=named)


def _has_written_dates(cells: np.ndarray, numbers: np.ndarray) -> bool:
    """Are there dates that no one could take for numbers, and more than a stray one in a title?"""
    filled = np.flatnonzero(cells)
    sample = filled[:: len(filled) // 200 + 1]
    dates, numbers = np.array([bool(parse_label(cell)) for cell in cells[sample]], bool), numbers[sample]
    written = (dates & ~numbers).sum()
    return written > numbers.any() and 2 * written >= (numbers & ~dates).sum()


def is_count(cells: list[str]) -> bool:
    """Do the cells number the rows, from 0 or 1 upwards or down to there?"""
    counts = ([str(start + i) for i in range(len(cells))] for start in (0, 1))
    return len(cells) > 2 and any(cells in (count, count[::-1]) for count in counts)


def years_in_step(years: list[int]) -> bool:
    """Do these numbers go up or down as years would: by ones, fives or tens?"""
    steps = [b - a for a, b in pairwise(years) if a != b]
    if not steps or min(years) < 1500 or max(years) > 2200:
        return False
    step, count = Counter(steps).most_common(1)[0]
    return count >= 0.6 * len(steps) if abs(step) == 1 else abs(step) in (5, 10) and count == len(steps) > 2


def _readable(labels: Iterable[str]) -> np.ndarray:
    return np.array([label if parse_label(label) else "" for label in labels], object)


def _with_parts(grid: Grid, j: int, labels: Iterable[str]) -> Times:
    """Join a year to the columns for its month, quarter, week or day, and a date to that for its time."""
    times = Times(_readable(labels), [j])
    times = _split_days(grid, times) or times
    for role, (kind, _) in _PARTS.items():
        kinds = {label.kind for label in map(parse_label, times.labels[:300]) if label}
        if kinds == {kind} and (role != "day" or len(times.columns) > 1):  # a day needs a column of months
            times = _joined(grid, times, role)
    return times


def _split_days(grid: Grid, years: Times) -> Times | None:
    """Dates such as 2003 05 20 or 20 May 2003 in three columns that have no headings of their own."""
    j, rows = years.columns[0], np.flatnonzero(years.labels)
    if len(rows) < 3 or not years.labels[rows[0]].isdecimal():
        return None
    for month, day in (j + 1, j + 2), (j - 1, j - 2), (j - 2, j - 1):
        if not 0 <= min(month, day) < max(month, day) < grid.cells.shape[1]:
            continue
        if not _has_vague_heading(grid, rows[0], day, "time"):
            continue
        months, days = grid.cells[rows, month], [cell.rstrip(",.") for cell in grid.cells[rows, day]]
        if not all(re.fullmatch(r"[0-3]?\d", cell) for cell in days):
            continue
        steps = np.abs(np.diff([int(cell) for cell in days]))[months[1:] == months[:-1]]
        days_or_weeks = len(steps) > 0.6 * len(rows) and np.isin(steps, (1, 7)).mean() > 0.6
        first_of_each_month = day < month < j and set(days) <= {"1", "01"}
        if days_or_weeks or first_of_each_month:
            labels = years.labels.copy()
            labels[rows] = _readable(map("-".join, zip(labels[rows], months, days, strict=True)))
            if labels[rows].all():
                return Times(labels, [j, month, day])
    return None


def _has_vague_heading(grid: Grid, top: int, j: int, role: str) -> bool:
    """Does the row above `top` leave it open that column `j` has this role? A short row may be misplaced."""
    if top == 0 or grid.widths[top - 1] < grid.widths[top]:
        return True
    heading = grid.cells[top - 1, j]
    return is_missing(heading) or role_of(heading) in ("time", role)


def _joined(grid: Grid, times: Times, role: str) -> Times:
    """`times` with the nearest column that has this role and tells more rows apart, if there is one."""
    first = times.columns[0]
    labelled = np.flatnonzero(times.labels)
    sample = labelled[:: len(labelled) // 100 + 1]
    nearby = [j for j in range(min(grid.cells.shape[1], first + 8)) if j not in times.columns]
    for j in sorted(nearby, key=lambda j: abs(j - first - 0.1)):
        cells = grid.cells[:, j]
        numeric = _role(grid, j) == role or (abs(j - first) == 1 and _cycles(grid, labelled[0], j, role))
        if sum(bool(_part(cell, role, numeric)) for cell in cells[sample]) < 0.7 * len(sample):
            continue
        labels, above = [], ""
        for written, label, cell in zip(grid.cells[:, first], times.labels, cells, strict=True):
            above = label if written or label else above  # a year is often written only where it changes
            part = _part(cell, role, numeric)
            if role == "day of year":
                labels.append(day_of_year(int(above), int(part)) if part and above.isdecimal() else "")
            else:
                labels.append(above + _PARTS[role][1] + part if above and part else "")
        joined = Times(_readable(labels), [*times.columns, j])
        within_one_month = role == "month" and joined.distinct == 1  # its days are still to come
        if joined.distinct > times.distinct or within_one_month:
            return joined
    return times


def _cycles(grid: Grid, top: int, j: int, role: str) -> bool:
    """Do the numbers go round 1 to 365; or, under a vague heading or none, 1 to 12 or 1 to 4?"""
    ends = {"month": (12,), "quarter": (4,), "day of year": (365, 366)}.get(role, ())
    numbers = [int(cell) for cell in grid.cells[top:, j] if cell.isdecimal() and len(cell) < 10]
    if len(numbers) < 2 or (length := max(numbers)) not in ends:
        return False
    if role != "day of year" and not _has_vague_heading(grid, top, j, role):
        return False
    return bool(np.isin(np.diff(numbers) % length, (1, length - 1)).mean() > 0.7)


def _part(cell: str, role: str, numeric: bool) -> str:
    digits = 3 if role == "day of year" else 2
    if numeric and (number := re.fullmatch(rf"(\d{{1,{digits}}})(\.0)?", cell)):
        if role == "hour":
            return f"{number[1]}:00"
        return "" if (role, number[1]) == ("month", "13") else number[1]
    if role == "hour":
        return cell if re.fullmatch(r"(?i)\d\d?:\d\d(:\d\d)?( ?[ap]m)?", cell) else ""
    named = {"month": month_number, "quarter": quarter_number}.get(role)
    return str(named(cell) or "") if named else ""
