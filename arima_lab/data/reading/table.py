"""The table in a grid: which way up it is, and which rows are headings, data, titles and footnotes."""

import re
from statistics import mode
from typing import NamedTuple

import numpy as np

from arima_lab.data.reading.grid import Grid
from arima_lab.data.reading.labels import or_without_dates, parse_label, plain, runs_backwards
from arima_lab.data.reading.options import Reading
from arima_lab.data.reading.times import Times, find_times, role_of, years_in_step
from arima_lab.errors import InputError
from arima_lab.messages import option

__all__ = ["Table", "find_table"]

_SUMMARY = re.compile(
    r"\b(sub|grand )?(totale?s?|sum|summe|(ins)?gesamt|average|avg|mean|annual|ytd|change)\b"
)
_MISTYPED = re.compile(r"(?i)[-+<>~]?\d\S*|[-+]?inf(inity)?|[a-z.]+ -?\d+[.,]\d+")  # no heading or footnote
_LIVE = re.compile(r"(?i)\d\d?:\d\d(:\d\d)?( ?[ap]m)?( [a-z]{2,4})?|today|now|live|latest|current")


class Table(NamedTuple):
    """The rows of headings, the rows of data with time running down them, and the time of each of those."""

    headings: np.ndarray
    body: Grid
    times: Times

    def has_heading(self, j: int, pattern: str) -> bool:
        return any(re.fullmatch(pattern, plain(heading)) for heading in self.headings[:, j])


def find_table(grid: Grid, reading: Reading) -> Table:
    if not grid.numbers.any():
        raise InputError(
            f"No numbers were found; the last line reads {grid.text(-1)[:80]!r}. "
            "If its cells were not told apart, pass " + option(delimiter=...) + "."
        )
    grid = _upright(grid, reading)
    times = find_times(grid, reading.time)
    first, last = _dated_rows(grid, times, reading) if times.columns else _undated_rows(grid)
    rows = [i for i in range(first, last + 1) if times.labels[i] or not times.columns]
    above, body = grid.take(range(first)[-12:]), grid.take(rows)
    table = Table(_headings(above, body), body, times._replace(labels=times.labels[rows]))
    if reading.time is False and runs_backwards(list(filter(parse_label, body.cells[:, 0]))):
        reading.note("The dates were ignored, but seem to be newest first. If so, the series runs backwards.")
    if reading.time is None and not times.columns:
        _refuse_unread_dates(table)
    if not grid.turned and (rest := len(grid.cells) - 1 - last):
        reading.note(f"Lines left out below the table: {rest}, beginning {grid.text(last + 1)[:40]!r}.")
    return table


def _upright(grid: Grid, reading: Reading) -> Grid:
    """The grid, turned if its periods or its only row of numbers run across."""
    counts = grid.numbers[:100].sum(axis=1)
    for i in range(len(counts) - 1):
        cells = grid.cells[i]
        written = [j for j in np.flatnonzero(~grid.numbers[i]).tolist() if parse_label(cells[j])]
        years = [label.year for c in cells[grid.numbers[i]] if (label := parse_label(c.removesuffix(".0")))]
        if len(years) == counts[i] and _are_periods(grid, i, written, years):
            reading.note(f"The periods run across the columns, on line {grid.lines[i, 0]}.")
            return grid.turn(i)
        if counts[i] and counts[i] + len(written) >= 3:  # the data have begun
            break
    return grid.turn(counts.argmax()) if counts.sum() == counts.max() >= 3 else grid


def _are_periods(grid: Grid, i: int, written: list[int], years: list[int]) -> bool:
    """Do the dates in row `i` head their columns, or are they only the first of a column of dates?"""
    if written:
        return len(written) >= 2 and not any(map(parse_label, grid.cells[i + 1, written]))
    first, numbers = grid.cells[i : i + 50, 0], grid.numbers[i : i + 50, 0]
    years_down = numbers[0] and parse_label(first[1])
    dates_down = len(list(filter(parse_label, first[~numbers]))) > 2
    return years_in_step(years) and not years_down and not dates_down


def _dated_rows(grid: Grid, times: Times, reading: Reading) -> tuple[int, int]:
    """The first and last row of the table. One with numbers but no date is refused, unless it is a total."""
    values = times.beside(grid.values) & (times.labels != "")[:, None]
    valued = values.any(axis=0)
    first, last = _with_empty_periods(grid, times, *np.flatnonzero(values.any(axis=1))[[0, -1]])
    ends, totals = [first, last], 0
    for i in range(max(first - 1, 0), min(last + 2, len(grid.cells))):
        row, inside = grid.cells[i], first < i < last
        if times.labels[i] or (inside and (grid.cells[:first] == row).all(axis=1).any()):  # headings again
            continue
        when = " ".join(row[sorted(times.columns)]).strip()
        line, label = grid.lines[i, times.columns[0]], row[times.columns[0]]
        if not grid.numbers[i, valued].any():
            like_headings = when and not when.startswith("#") and not grid.missing[i, valued].any()
            if inside and like_headings and grid.delimiter != " ":
                raise InputError(
                    f"Line {line} ({when[:40]!r}) seems to begin another table. Keep one table in the file."
                )
        elif _LIVE.fullmatch(label) and not inside and not grid.turned:  # prices of the day in progress
            reading.note(f"Line {line} was left out: {label!r} is no date, and its day is not over.")
            ends.append(i)
        elif _is_total(row, when):
            totals += i > first
        elif inside or (re.search(r"\d", when) and len(when) <= 20):
            raise InputError(
                f"Line {line} has a value, but {when[:40]!r} is not a date like the others. "
                "Correct the date, or delete the line."
            )
    if totals:
        reading.note(f"Totals or averages left out: {totals}.")
    return min(ends), max(ends)


def _is_total(row: np.ndarray, when: str) -> bool:
    """Beside a mistyped date, a word such as "change" is only part of a description."""
    like_a_date = sum(map(str.isdecimal, when)) >= 6
    return bool(_SUMMARY.search(plain(when if like_a_date else " ".join(row[:8]))))


def _with_empty_periods(grid: Grid, times: Times, first: int, last: int) -> tuple[int, int]:
    """Widen a stretch of rows by the dated ones next to it, but not by a dated title or footnote."""
    top = 1 if times.beside(~grid.missing)[0].any() else 0
    while first > top and times.labels[first - 1]:
        first -= 1
    after_blank = np.diff(grid.lines[:, 0]) > 1
    while last + 1 < len(grid.cells) and times.labels[last + 1] and not after_blank[last]:
        last += 1
    return first, last


def _undated_rows(grid: Grid) -> tuple[int, int]:
    """The first row of numbers and the last, not counting totals and footnotes that begin with a number."""
    usual = np.array(mode(map(tuple, grid.numbers[grid.numbers.any(axis=1)].tolist())))
    width = mode(grid.widths[(grid.numbers == usual).all(axis=1)])
    data = []
    for i in np.flatnonzero(grid.numbers[:, usual].any(axis=1)).tolist():
        footnote = grid.widths[i] > width and len(grid.cells[i, grid.widths[i] - 1]) > 15
        if not footnote and not _SUMMARY.match(plain(grid.cells[i, 0])):
            data.append(i)
    if not data:
        raise InputError("Only totals were found, and no rows of data. Save the series itself.")
    first, last, cells = data[0], data[-1], grid.cells[:, usual.argmax()]
    while first > 0 and _MISTYPED.fullmatch(cells[first - 1]):
        first -= 1
    while last + 1 < len(cells) and _MISTYPED.fullmatch(cells[last + 1]):
        last += 1
    return first, last


def _headings(above: Grid, body: Grid) -> np.ndarray:
    """The row just above the data, and those above it that say something over its numbers."""
    if body.delimiter == " " and not body.turned and not body.aligned:
        return _spaced_headings(above, body)
    while body.widths.max() == 1 and len(above.cells) > 1 and above.missing[-1].all():  # a first value, NA
        above = above.take(range(len(above.cells) - 1))
    heads = (above.cells[:, body.values.any(axis=0)] != "").any(axis=1)
    if body.delimiter == "," and not body.turned and heads.any() and above.widths[heads][-1] > 1:
        _refuse_split_numbers(body, above.widths[heads].max())
    heads[-1:] = True
    return above.cells[heads]


def _spaced_headings(above: Grid, body: Grid) -> np.ndarray:
    """Spaces cannot show an empty cell, and a date may have a space that its heading lacks."""
    widest = body.widths.max()
    short = (body.widths > 1) & (body.widths < widest)
    if short.any() and body.numbers[0].sum() > 2:
        raise InputError(
            f"Line {body.lines[short.argmax(), 0]} has fewer cells than others, and spaces do not show which "
            "is absent. Write NA in its place."
        )
    words = [cell for cell in above.cells[-1:].flat if cell not in ("", "#")]
    headings = np.full_like(body.cells[:1], "")
    if len(words) <= widest:
        headings[0, widest - len(words) : widest] = words
    return headings


def _refuse_split_numbers(body: Grid, columns: int) -> None:
    for i in np.flatnonzero(body.widths > columns):
        if body.numbers[i, columns:].any() or body.missing[i, columns]:
            raise InputError(
                f"Line {body.lines[i, 0]} has more cells than there are headings: "
                f"{','.join(body.cells[i, : body.widths[i]])[-60:]!r}. "
                "If a comma belongs inside a number, put the number in quotation marks or separate the cells "
                "with semicolons; otherwise add the heading."
            )


def _refuse_unread_dates(table: Table) -> None:
    """Text beside every number is most likely dates, and ignoring them could reverse time or hide gaps."""
    heading = next(filter(None, table.headings[-1:].flat), "")
    if role_of(heading) == "year" and table.body.widths.max() == 1:
        raise InputError(f"The file holds nothing but {heading!r}. Add the values in a column beside it.")
    for cells, is_text in zip(table.body.cells.T, ~(table.body.values | table.body.missing).T, strict=True):
        text = list(cells[is_text])
        if is_text.mean() > 0.5 and len(set(text)) > 1:
            raise InputError(
                f"Labels such as {text[0][:40]!r} could not be read as dates. Write them like 2020-01-31, "
                "2020-01 or 2020 Q1" + or_without_dates(text)
            )
