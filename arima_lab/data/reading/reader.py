"""`read_series`, `read_regressors` and `list_series`, and the steps from a file to a series.

    source    a path, an upload or pasted text  ->  bytes or text
    grid      ->  cells (`printed` helps with text that is lined up by spaces)
    table     ->  headings and data, with a label of time for each row (`times` finds those)
    columns   ->  the series on offer, of which `choice` takes one
    numbers   its cells  ->  floats
    dates     its labels  ->  dates (`labels` takes one apart)
    timeline  ->  a series in order, on its calendar, with its gaps

Each step is given one `Reading`, which holds the options and gathers the notes.
"""

import re
from collections.abc import Iterable, Sequence
from dataclasses import fields
from typing import Any, Literal

import numpy as np
import pandas as pd

from arima_lab.data.calendar import calendar_of
from arima_lab.data.reading.choice import choose, choose_beside, matching
from arima_lab.data.reading.columns import Column, columns_of
from arima_lab.data.reading.dates import with_dates
from arima_lab.data.reading.grid import read_grid
from arima_lab.data.reading.numbers import marks_in, to_floats
from arima_lab.data.reading.options import Reading, one_or_several
from arima_lab.data.reading.source import content_of
from arima_lab.data.reading.table import Table, find_table
from arima_lab.data.reading.timeline import dated_series, numbered_series, shown, undated_series
from arima_lab.errors import InputError, one_of
from arima_lab.habits import checked
from arima_lab.messages import option

__all__ = ["list_series", "read_regressors", "read_series"]

_Marks = str | float | Iterable[str | float]


@checked
def read_series(
    source: Any,
    column: str | Sequence[str] | None = None,
    *,
    sheet: str | None = None,
    time: str | Literal[False] | None = None,
    dayfirst: bool | None = None,
    decimal: str | None = None,
    frequency: str | None = None,
    duplicates: str | None = None,
    missing: _Marks = (),
    zero: _Marks = (),
    blank_lines: str | None = None,
    delimiter: str | None = None,
    encoding: str | None = None,
) -> pd.Series:
    """Read one time series from a CSV, TSV or spreadsheet file, or from pasted text.

    Most files need no option. Where a file can be read in two ways, an `InputError` names the option
    that settles it. The limit is 20 MB, 200,000 rows and 3,000,000 cells.

    Parameters
    ----------
    source : path, bytes, file object, the value of a FileUpload widget, or pasted text
    column : str or list of str, optional
        Which series, if there are several: a name from `list_series`, or labels that single one out.
    sheet : str, optional
        The sheet of a workbook.
    time : str or False, optional
        The heading of the dates; or False to ignore them and take the rows in the order of the file.
    dayfirst : bool, optional
        Whether 01/02/2020 is the first of February.
    decimal : {".", ","}, optional
        The decimal mark.
    frequency : {"annual", "quarterly", "monthly", "weekly", "daily", "hourly", "irregular"}, optional
        The kind of row to keep where kinds are mixed, or else the calendar to put the dates on.
        "irregular" keeps the dates as they are and adds no gaps.
    duplicates : {"first", "last", "mean", "sum"}, optional
        What to take where a period appears more than once. With `frequency`, "sum" and "mean" turn a table
        of transactions into totals or averages.
    missing, zero : str, number or a list of them, optional
        Further marks for a missing value, such as -999; marks that mean nil, such as "-".
    blank_lines : {"gap", "skip"}, optional
        What a blank line means among numbers without dates.
    delimiter, encoding : str, optional
        The character between cells, and the encoding of the text.

    Returns
    -------
    pandas.Series
        Floats, oldest first, with NaN for an absent period and none at either end. The index holds
        periods for months and quarters, integers for years, dates for anything finer, and a range if
        there are no dates. ``.attrs["reading"]`` is a list of sentences that say what was understood.

    Examples
    --------
    >>> y = read_series("Monat;Umsatz\\nMärz 2020;1.250,5\\nJan 2020;980,0")
    >>> y.attrs["reading"][0]
    "Read 'Umsatz': 3 monthly values from 2020-01 to 2020-03, 1 of them missing."
    """
    reading = Reading(
        sheet, time, encoding, delimiter, decimal, dayfirst, frequency, duplicates, blank_lines, missing, zero
    )
    table = _table(source, reading)
    y, calendar = _read(choose(columns_of(table, reading), column), table, reading)
    y = _trimmed(y, reading)
    if not table.times.columns:
        y = y.reset_index(drop=True)
    y.attrs["reading"] = [_summary(y, calendar), *reading.notes]
    return y


def read_regressors(
    source: Any,
    columns: str | Sequence[str],
    column: str | Sequence[str] | None = None,
    **options: Any,
) -> pd.DataFrame:
    """Read other columns of the file that holds a series, on the dates of that series and beyond.

    Rows at the end of the file that have the regressors but not the series give the regressors' future.

    Parameters
    ----------
    source : path, bytes, file object, the value of a FileUpload widget, or pasted text
    columns : str or list of str
        The regressors, by their headings or by names from `list_series`.
    column : str or list of str, optional
        The series, as for `read_series`. It can be left out if the file has only one other.
    **options
        The options that `read_series` was given. They apply to the regressors too.

    Returns
    -------
    pandas.DataFrame
        A column of floats for each regressor, with NaN for what is missing. The first ``len(y)`` rows
        have the index of the series `y`, and any further rows are the dates after it.
        ``.attrs["reading"]`` is a list of sentences that say what was understood, and ``.attrs["series"]``
        the `column` to give `read_series`.

    Examples
    --------
    >>> text = "year,sales,price\\n2001,50,1.5\\n2002,55,1.4\\n2003,,1.6"
    >>> read_series(text, "sales").to_dict()
    {2001: 50.0, 2002: 55.0}
    >>> read_regressors(text, "price", "sales")
          price
    2001    1.5
    2002    1.4
    2003    1.6
    """
    for name in options:
        one_of("An option of read_regressors", name, [field.name for field in fields(Reading) if field.init])
    reading = Reading(**options)
    if not (wanted := one_or_several(columns)):
        raise InputError("No regressor was named. Give the heading of at least one column.")
    table = _table(source, reading)
    offered = columns_of(table, reading)
    others = [each for each in offered if not any(matching([each], name) for name in wanted)]
    series = choose(others if others and column is None else offered, column)
    y = _trimmed(_read(series, table, reading)[0], reading)
    said = len(reading.notes)  # `read_series` gives those
    read = {}
    for name in wanted:
        x, calendar = _read(choose_beside(series, offered, name), table, reading)
        if x.index.dtype != y.index.dtype:
            raise InputError(f"The regressor {x.name!r} has {calendar} values, unlike the series {y.name!r}.")
        read[x.name] = x
    frame = pd.DataFrame(read).sort_index()
    frame = frame.reindex(y.index.append(_later(frame, y.index)))
    if not table.times.columns:
        frame = frame.reset_index(drop=True)
    summary = f"Read the regressors {', '.join(map(repr, read))}, with {len(frame) - len(y):,} future rows."
    frame.attrs["series"] = column if column is not None else y.name
    frame.attrs["reading"] = [summary, *reading.notes[said:]]
    return frame


def list_series(
    source: Any,
    *,
    sheet: str | None = None,
    time: str | Literal[False] | None = None,
    decimal: str | None = None,
    delimiter: str | None = None,
    encoding: str | None = None,
) -> list[str]:
    """The names of the series in a file, each of which `read_series` accepts as its `column`.

    Parameters
    ----------
    source : path, bytes, file object, the value of a FileUpload widget, or pasted text
    sheet, time, decimal, delimiter, encoding : optional
        As for `read_series`.

    Returns
    -------
    list of str
        The names, in the order of the file. Dates, and columns without a single value, are not listed.

    Examples
    --------
    >>> list_series("year,sales,price\\n2001,50,1.5\\n2002,55,1.4")
    ['sales', 'price']
    """
    reading = Reading(sheet, time, encoding, delimiter, decimal)
    return [column.name for column in columns_of(_table(source, reading), reading) if column.has_values]


def _table(source: Any, reading: Reading) -> Table:
    grid = read_grid(content_of(source), reading)
    if grid.cells[0, 0].startswith(("GENESIS-Tabelle", "Tabelle: ")) and "-" not in reading.missing:
        reading.zero.add("-")  # the German statistical office's sign for nil
    return find_table(grid, reading)


def _read(column: Column, table: Table, reading: Reading) -> tuple[pd.Series, str]:
    """The values of a column on their calendar, and a word for that calendar."""
    body, times = table.body, table.times
    values = to_floats(column.cells, column.lines, _usual_decimal_mark(table), reading)
    if column.on_request and not column.group:
        reading.note("The rows of every group in the table were taken together.")
    if times.columns and not body.turned:
        example = " ".join(body.cells[0, times.columns])
        places = " and ".join(str(j + 1) for j in sorted(times.columns))
        reading.note(f"Time is in column{'s' * (' ' in places)} {places}, beginning {example!r}.")
    if times.dated:
        y, kind = with_dates(values, column.times, column.lines, reading)
        _refuse_empty(y)
        y, calendar = dated_series(y, kind, reading)
    elif times.columns:
        y, calendar = numbered_series(pd.Series(values, column.times.astype(np.int64)), reading), "numbered"
    else:
        y, calendar = undated_series(pd.Series(values, column.lines), reading), "undated"
    return y.rename(column.name), calendar


def _usual_decimal_mark(table: Table) -> str | None:
    """What the other numbers show; or else the point, unless the file has a continental look."""
    body, time = table.body, table.times.columns
    cells = np.delete(body.cells[:: len(body.cells) // 500 + 1], time, axis=1)[:, :100].ravel()
    if marks := marks_in(cells):
        return next(iter(marks)) if len(marks) == 1 else None
    if body.delimiter == ",":
        return "."
    dotted_dates = any(re.match(r"\d\d?\.", cell) for cell in body.cells[0, time])
    return None if body.delimiter == ";" or dotted_dates or re.search(r"\d,\d|€", " ".join(cells)) else "."


def _later(frame: pd.DataFrame, index: pd.Index) -> pd.Index:
    """The labels of `frame` that follow `index` on its calendar, as far as there are values."""
    later = frame.index[(frame.index > index[-1]) & (frame.index <= frame.last_valid_index())]
    calendar = calendar_of(index)
    if calendar.trading_days and calendar.step is not None:
        later = later[np.array([calendar.step.is_on_offset(day) for day in later], bool)]
    return later.rename(index.name)


def _refuse_empty(y: pd.Series) -> None:
    if y.isna().all():
        options = option(column=..., missing=...) + " and " + option(frequency=...)
        raise InputError("Every value of the series is missing. Check " + options + ".")


def _trimmed(y: pd.Series, reading: Reading) -> pd.Series:
    _refuse_empty(y)
    trimmed = y.loc[y.first_valid_index() : y.last_valid_index()]
    if len(trimmed) < len(y):
        reading.note(f"Periods without a value left out at the start or end: {len(y) - len(trimmed)}.")
    return trimmed


def _summary(y: pd.Series, calendar: str) -> str:
    first, last = shown(y.index[0]), shown(y.index[-1])
    span = ", taken to be oldest first" if calendar == "undated" else f" from {first} to {last}"
    gaps = f", {y.isna().sum():,} of them missing" if y.hasnans else ""
    return f"Read {y.name!r}: {len(y):,} {calendar} value{'s' * (len(y) > 1)}{span}{gaps}."
