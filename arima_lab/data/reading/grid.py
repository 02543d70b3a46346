"""A file as rows of cells: text split at its delimiter, or one sheet of a workbook."""

import csv
import io
import re
import zipfile
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice, pairwise
from typing import Self

import numpy as np

from arima_lab.data.reading.labels import month_number, parse_label, quarter_number
from arima_lab.data.reading.numbers import (
    Exact,
    is_missing,
    is_number,
    is_small,
    marks_in,
    numbers_like_codes,
)
from arima_lab.data.reading.options import Reading, either
from arima_lab.data.reading.printed import Rows, aligned_rows, r_rows, refuse_shortened, with_dates_whole
from arima_lab.data.reading.source import decode
from arima_lab.errors import InputError
from arima_lab.messages import option

__all__ = ["Grid", "read_grid"]

MAX_ROWS = 200_000
MAX_CELLS = 3_000_000

_DELIMITERS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", " ": "spaces"}
_ONE_COLUMN = "\x1f"  # a delimiter that no file contains
_TEXT, _MISSING, _SMALL, _NUMBER = range(4)
_TIDY = str.maketrans(
    "\xa0\u202f\u2009−－．，０１２３４５６７８９", "   --.,0123456789", "\ufeff\u200b\u200e"
)


@dataclass(frozen=True)
class Grid:
    """The rows that are not blank, as three arrays: each cell's text, its kind and its line in the file."""

    cells: np.ndarray
    kinds: np.ndarray
    lines: np.ndarray
    delimiter: str | None  # None in a workbook
    aligned: bool = False  # the cells were told apart by where they stand, so some may be blank
    turned: bool = False  # the rows are the file's columns

    @cached_property
    def numbers(self) -> np.ndarray:
        return self.kinds == _NUMBER

    @cached_property
    def values(self) -> np.ndarray:
        """The numbers, and what stands for a very small one."""
        return self.kinds >= _SMALL

    @cached_property
    def missing(self) -> np.ndarray:
        return self.kinds == _MISSING

    @cached_property
    def widths(self) -> np.ndarray:
        """The length of each row without the empty cells at its end."""
        return np.logical_or.accumulate(self.cells[:, ::-1] != "", axis=1).sum(axis=1)

    def text(self, i: int) -> str:
        return " ".join(self.cells[i]).strip()

    def take(self, rows: Sequence[int]) -> Self:
        return replace(self, cells=self.cells[rows], kinds=self.kinds[rows], lines=self.lines[rows])

    def turn(self, top: int) -> Self:
        """Rows for columns, from the row `top` down."""
        cells, kinds, lines = self.cells[top:].T, self.kinds[top:].T, self.lines[top:].T
        return replace(self, cells=cells, kinds=kinds, lines=lines, turned=True)


def read_grid(content: bytes | str, reading: Reading) -> Grid:
    if isinstance(content, bytes) and content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        return _grid(list(enumerate(_sheet_rows(content, reading), 1)), None)
    if reading.sheet is not None:
        raise InputError("This is text, not a workbook. Leave out " + option(sheet=...) + ".")
    text = decode(content, reading) if isinstance(content, bytes) else content
    text = re.sub(r"\r+\n|\r", "\n", text).lstrip("\ufeff").rstrip("\x1a\x00")
    if re.search(r"[\x00-\x08]", text):
        raise InputError("The file is neither text nor a spreadsheet. Save the data as CSV or xlsx.")
    _check_size(text.count("\n"), 1)
    refuse_shortened(text)
    if rows := r_rows(text, reading):
        reading.note("The text was read as R prints a series.")
        return _grid(rows, "\t")
    if listed := re.fullmatch(r"\s*\[([^\[\]]*)\]\s*", text):  # a pasted list, or an array as numpy prints it
        text = listed[1].replace("\n", " ")
    declared = re.match(r'"?sep=(.)"?\n', text)  # Excel's hint
    text = text[declared.end() - 1 :] if declared else text
    delimiter = reading.delimiter or (declared[1] if declared else _delimiter(text, reading.decimal))
    if delimiter in _DELIMITERS:
        reading.note(f"The cells are separated by {_DELIMITERS[delimiter]}.")
    if delimiter == " ":
        text = with_dates_whole(text)
        if rows := aligned_rows(text):
            return replace(_grid([(line, [*map(_tidy, row)]) for line, row in rows], " "), aligned=True)
    else:
        _check_size(1, text.count(delimiter))
    rows = _split(text, delimiter)
    _refuse_open_quote(rows, delimiter)
    return _grid(rows, delimiter)


def _check_size(rows: int, columns: int) -> None:
    if rows > MAX_ROWS or rows * columns > MAX_CELLS:
        raise InputError(
            f"The table is larger than the limit of {MAX_ROWS:,} rows and {MAX_CELLS:,} cells. "
            "Save the part that you need as a file of its own."
        )


def _grid(numbered: Rows, delimiter: str | None) -> Grid:
    numbered = [(line, row) for line, row in numbered if any(row)]
    if not numbered:
        raise InputError("The file is empty. It needs at least a column of numbers.")
    columns = max(_width(row) for _, row in numbered)
    _check_size(len(numbered), columns)
    cells = np.array([row[:columns] + [""] * (columns - len(row)) for _, row in numbered], object)
    kinds = np.fromiter(map(_kind, cells.flat), np.int8).reshape(cells.shape)
    for j in np.flatnonzero((kinds == _NUMBER).any(axis=0)):
        kinds[numbers_like_codes(cells[:, j]), j] = _NUMBER
    lines = np.array([line for line, _ in numbered], np.int32)
    return Grid(cells, kinds, np.broadcast_to(lines[:, None], cells.shape), delimiter)


def _width(row: Sequence[str]) -> int:
    return next((len(row) - j for j, cell in enumerate(reversed(row)) if cell), 0)


def _kind(cell: str) -> int:
    if is_number(cell):
        return _NUMBER
    return _MISSING if is_missing(cell) else _SMALL if is_small(cell) else _TEXT


def _tidy(cell: str) -> str:
    """Without odd spaces, or the ="..." and ' that make a spreadsheet keep a number as text."""
    cell = (cell if cell.isascii() else cell.translate(_TIDY)).strip()
    if cell.startswith(("=", "'", "–")):
        cell = re.sub(r"""^="(.*)"$|^'([-+]?\d.*?)'?$""", r"\1\2", re.sub(r"^–(?=\d)", "-", cell))
    return cell


def _split(text: str, delimiter: str) -> Rows:
    text = re.sub(r'(?m)^""$', "NA", text)  # how pandas writes a missing value in a single column
    lines = (line.replace("\t", " ").lstrip() if delimiter == " " else line for line in io.StringIO(text))
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    try:
        return [(reader.line_num, [_tidy(cell) for cell in row]) for row in reader]
    except csv.Error:
        raise InputError(
            f"A cell near line {reader.line_num} is too long to read. Look for a quotation mark that is "
            "never closed, or pass " + option(delimiter=...) + "."
        ) from None


def _refuse_open_quote(rows: Rows, delimiter: str) -> None:
    """A stray quotation mark swallows the rows after it into one cell."""
    for (before, _), (line, row) in pairwise([(0, []), *rows]):
        swallowed = [part for cell in row for part in cell.split("\n")[1:]] if line > before + 1 else []
        for part in swallowed:
            cells = [_tidy(cell).strip('"') for cell in part.split(delimiter)]
            several = len(cells) > 1 or len(swallowed) > 1
            if several and any(map(is_number, cells)) and _share_of_data(cells) > 0.5:
                raise InputError(f"Line {before + 1} opens a quotation mark that it never closes. Remove it.")


def _share_of_data(row: list[str]) -> float:
    cells = [cell for cell in row if not is_missing(cell)]
    known = [is_number(c) or parse_label(c) or month_number(c) or quarter_number(c) for c in cells[:30]]
    return sum(map(bool, known)) / max(len(known), 1)


def _delimiter(text: str, decimal: str | None) -> str:
    """The delimiter that turns the most of a sample of lines into dates and numbers."""
    every = [line for line in text.split("\n") if line.strip()]
    every = [line for line in every if not line.startswith("# ")] or every
    lines = [with_dates_whole(line[:2000]) for line in islice(every, 0, None, len(every) // 150 + 1)]
    shares = {}
    for delimiter in _DELIMITERS:
        rows = [_split(line, delimiter)[0][1] for line in lines if line.strip()]
        least = 0.5 if delimiter == " " else 0  # prose has spaces too
        shares[delimiter] = [share for row in rows if len(row) > 1 and (share := _share_of_data(row)) > least]
    whole = [line for line in lines if is_number(_tidy(line).strip('"'))]
    enough = max(1, len(whole), *map(len, shares.values())) / 2
    fitting = [delimiter for delimiter in shares if len(shares[delimiter]) >= enough]
    marks = [delimiter for delimiter in fitting if delimiter != " "] or fitting
    if not marks:
        return _ONE_COLUMN
    best = max(marks, key=lambda delimiter: sum(shares[delimiter]) / len(shares[delimiter]))
    if best in ", " and len(whole) >= len(shares[best]):
        return _within_or_between(best, every[:300], whole, decimal)
    return best


def _within_or_between(sign: str, lines: list[str], whole: list[str], decimal: str | None) -> str:
    """Every line reads as one number, such as 12,5 or 1 234; but the sign could also part two columns."""
    rows = [_split(line, sign)[0][1] for line in lines]
    data = [row for row in rows if is_number(row[0])]
    if decimal == sign or len(set(map(_width, data))) != 1:
        return _ONE_COLUMN
    if len(data) >= 3 and all(row[0].isdecimal() for row in data):
        steps = [int(b[0]) - int(a[0]) for a, b in pairwise(data)]
        if 0 not in steps and max(steps.count(1), steps.count(-1)) >= 0.8 * len(steps):  # years, or a count
            return sign
    header = rows[: rows.index(data[0])][-1:]
    if sign == "," and header and _width(header[0]) == _width(data[0]) and f"{sign} " not in lines[0]:
        return sign
    if decimal or (header and _width(header[0]) == 1):
        return _ONE_COLUMN
    marks = list(marks_in(_tidy(line) for line in whole)) or ([",", "."] if sign == "," else ["."])
    raise InputError(
        f"{whole[0].strip()!r} could be one number or two columns. For one number, name the decimal mark: "
        + either("decimal", marks)
        + ". For columns pass "
        + option(delimiter=sign)
        + "."
    )


def _sheet_rows(content: bytes, reading: Reading) -> list[list[str]]:
    """The sheet that is named, or the only one with a table of numbers."""
    from python_calamine import CalamineWorkbook

    name = reading.sheet
    try:
        _check_archive(content)
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        names = book.sheet_names
        if name is not None and name not in names:
            raise InputError(f"There is no sheet {name!r}. The sheets are {', '.join(map(repr, names))}.")
        sheets = {}
        for each in names if name is None else [name]:
            sheet = book.get_sheet_by_name(each)
            _check_size(sheet.total_height, sheet.total_width)
            sheets[each] = [[*map(_cell_text, row)] for row in sheet.to_python(skip_empty_area=False)]
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException:  # damage shows as almost any error, and a panic in calamine is not an Exception
        raise InputError(
            "The file is not a workbook that can be opened. If it is a zip archive, unpack it; if it has a "
            "password or is damaged, save it again as xlsx or CSV."
        ) from None
    filled = [each for each, rows in sheets.items() if sum(is_number(c) for row in rows for c in row) >= 3]
    if len(filled) > 1:
        raise InputError(
            f"Several sheets hold numbers: {', '.join(map(repr, filled))}. "
            "Pass one, as in " + option(sheet=filled[0]) + "."
        )
    if not sheets:
        raise InputError("The workbook has no sheets. If it is damaged, save it again as xlsx or CSV.")
    chosen = (filled or list(sheets))[0]
    reading.note(f"The sheet {chosen!r} was read.")
    return sheets[chosen]


def _check_archive(content: bytes) -> None:
    """An xlsx file is a zip archive, so a small one can hold a huge table, or a damaged one."""
    if not content.startswith(b"PK"):
        return
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        _check_size(1, sum(member.file_size for member in archive.infolist()) // 40)  # bytes to a cell
        for member in archive.namelist():
            if member.startswith("xl/worksheets/"):
                with archive.open(member) as sheet:
                    corner = re.search(rb'<dimension ref="\w+:([A-Z]+)(\d+)"', sheet.read(4000))
                if corner:  # a lower bound on the cells to allocate; formatting alone can stretch it
                    _check_size(1, 26 ** (len(corner[1]) - 1) * int(corner[2]) // 10)
        if archive.testzip():  # calamine does not compare the checksums, and would read wrong numbers
            raise zipfile.BadZipFile


def _cell_text(value: object) -> str:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return Exact(repr(value).removesuffix(".0"))
    return _tidy(str(value))
