"""Numbers as people write them: 1,234.5 or 1.234,5, with units, flags and marks for what is missing."""

import re
from collections.abc import Iterable

import numpy as np

from arima_lab.data.reading.options import Reading, either
from arima_lab.errors import InputError
from arima_lab.messages import option

__all__ = ["Exact", "is_missing", "is_number", "is_small", "marks_in", "numbers_like_codes", "to_floats"]

_DIGITS = {  # by decimal mark; the second choice for "." is the Indian 12,34,567
    ".": re.compile(r"(?:[1-9]\d{0,2}(?:[,'’ ]\d{3})+|[1-9]\d?(?:,\d\d)+,\d{3}|\d+)(?:\.\d*)?|\.\d+"),
    ",": re.compile(r"(?:[1-9]\d{0,2}(?:[.'’ ]\d{3})+|\d+)(?:,\d+)?|,\d+"),
}
_CURRENCY = r"(?:[A-Z]{0,2}\$|[€£¥₹₩₽₺]|USD|EUR|GBP|CHF|JPY|kr\.?|zł|Kč)"
_FLAG = r"(?: (?!feb|sep|dec|dez)[bcdefnprsuz]{1,3}| ?[prEe]| ?[*†¹²³]+| ?[(\[][a-zA-Z]{1,2}[)\]])"
_POWERS = {"k": 3, "K": 3, "M": 6, "mn": 6, "B": 9, "bn": 9, "T": 12}
_NUMBER = re.compile(
    rf"(?P<before>[-+(]?) ?(?P<currency>{_CURRENCY})? ?(?P<sign>[-+(]?)"
    rf"(?P<digits>{_DIGITS['.'].pattern}|{_DIGITS[','].pattern})"
    r"(?:(?P<exponent>[eE][-+]?\d+)|(?P<scale>[kKMBT]| ?[mb]n))?"
    rf" ?(?P<unit>{_CURRENCY}|%)?(?P<after>[-)]?)(?P<flag>{_FLAG})?"
)
_MISSING = re.compile(
    r"(?i)|\.+|…|:( ?[a-z]{1,3})?|[-–—]+|\?|/|\*+|x|\[[a-z]\]|\(?n[./]? ?[ad]\.?\)?|<na>"
    r"|nan|null|none|missing|#n/?[av]|#(value|div/0|ref|num|null)!|#name\?"
)
_CODE_OR_NUMBER = re.compile(r"\d\d?[MBT]")  # 3M is more often a name, or three months, than three million
_BELOW = re.compile(r"(?i)[<≤] ?\d*[.,]?\d+ ?%?|trace|nil")
_ACCOUNTANTS_ZERO = re.compile(rf"{_CURRENCY} ?-|- ?{_CURRENCY}")
_USUAL_CODES = (-9999, -999.9, -999, -99.99, -99.9, -99)


class Exact(str):
    """A number that a spreadsheet stored as a number, so that its decimal mark is in no doubt."""


def is_number(cell: str) -> bool:
    return len(cell) < 50 and _NUMBER.fullmatch(cell) is not None and not _CODE_OR_NUMBER.fullmatch(cell)


def numbers_like_codes(column: np.ndarray) -> list[int]:
    """The rows with a cell such as 3M. It is a number only if the column also has one such as 2.5M."""
    rows = [i for i, cell in enumerate(column) if len(cell) < 4 and _CODE_OR_NUMBER.fullmatch(cell)]
    return rows if rows and any(cell.endswith(tuple(_POWERS)) and is_number(cell) for cell in column) else []


def is_small(cell: str) -> bool:
    """Does the cell stand for a value too small to report, such as <1?"""
    return _BELOW.fullmatch(cell) is not None


def is_missing(cell: str) -> bool:
    return _MISSING.fullmatch(cell) is not None


def marks_in(cells: Iterable[str]) -> dict[str, str]:
    """Each decimal mark that some cell must have, with such a cell. 1,234 could have either."""
    found: dict[str, str] = {}
    for cell in cells:
        if not isinstance(cell, Exact) and is_number(cell) and (parts := _NUMBER.fullmatch(cell)):
            marks = [mark for mark, digits in _DIGITS.items() if digits.fullmatch(parts["digits"])]
            if len(marks) == 1:
                found.setdefault(marks[0], cell)
    return found


def to_floats(cells: np.ndarray, lines: np.ndarray, usual_mark: str | None, reading: Reading) -> np.ndarray:
    """The values of one series, with NaN for what is missing.

    `usual_mark` is the decimal mark that the rest of the file suggests, for when the cells leave it open.
    """
    values = np.full(len(cells), np.nan)
    written = {}
    unread: dict[str, int] = {}
    like_codes = set(numbers_like_codes(cells))
    for i, cell in enumerate(cells):
        if cell in reading.zero or _ACCOUNTANTS_ZERO.fullmatch(cell):
            values[i] = 0
        elif cell in reading.missing or is_missing(cell):
            continue
        elif (is_number(cell) or i in like_codes) and (parts := _NUMBER.fullmatch(cell)):
            written[i] = parts
        else:
            unread.setdefault(cell, lines[i])
    if unread:
        raise _not_numbers(unread, reading)
    mark = reading.decimal or _decimal_mark([cells[i] for i in written], usual_mark, reading)
    for i, parts in written.items():
        values[i] = _value(parts, "." if isinstance(cells[i], Exact) else mark, lines[i])
    codes = [float(mark) for mark in reading.missing if re.fullmatch(r"-?\d+(\.\d+)?", mark)]
    values[np.isin(values, codes)] = np.nan
    _note_units(list(written.values()), reading)
    _note_marks(cells, values, reading)
    return values


def _not_numbers(unread: dict[str, int], reading: Reading) -> InputError:
    """`unread` gives the first line of each text. Advice must not turn a measured value into a gap."""
    cell, line = next(iter(unread.items()))
    problem = f"Line {line} has {cell[:60]!r} where a number should be. Correct it"
    words = [text for text in unread if not is_small(text) and not re.search(r"\d", text)]
    if is_small(cell):
        name, meaning = "zero", " to count it as zero."
        marks = [*sorted(reading.zero), *filter(is_small, unread)]
    elif cell in words:
        name, meaning = "missing", " if it stands for a missing value."
        marks = [*sorted(reading.missing), *words][:20]
    else:
        return InputError(problem + ", or leave the cell empty if the value is not known.")
    return InputError(problem + ", or pass " + option(**{name: marks if marks[1:] else cell}) + meaning)


def _decimal_mark(cells: list[str], usual: str | None, reading: Reading) -> str:
    marks = marks_in(cells)
    if len(marks) == 2:
        raise InputError(
            f"The numbers use both decimal marks, as in {marks['.']!r} and {marks[',']!r}. "
            "Write them all one way."
        )
    if marks:
        if "," in marks:
            reading.note(f"The comma is the decimal mark, as in {marks[',']}.")
        return next(iter(marks))
    doubtful = next(
        (cell for cell in cells if re.search(r"\d[.,]\d", cell) and not isinstance(cell, Exact)), ""
    )
    if not doubtful:
        return "."
    written = "," if "," in doubtful else "."
    if usual == written and any(re.fullmatch(r"-?\d{3}", cell) for cell in cells):
        usual = None  # 987 beside 1.012 looks like thousands, whatever the rest of the file suggests
    if usual is None:
        raise InputError(
            f"In {doubtful!r} the {written!r} could mark decimals or thousands, and no other number tells. "
            "Pass " + either("decimal", ".,") + " to say which sign marks decimals."
        )
    role = "decimals" if usual == written else "thousands"
    reading.note(
        f"In {doubtful} the {written!r} was taken to mark {role}; " + option(decimal=...) + " changes that."
    )
    return usual


def _value(parts: re.Match[str], mark: str, line: int) -> float:
    if not _DIGITS[mark].fullmatch(parts["digits"]):
        raise InputError(
            f"Line {line} has {parts.string!r}, which is no number if {mark!r} marks the decimals."
        )
    signs = parts["before"] + parts["sign"] + parts["after"]
    exponent = f"e{_POWERS[parts['scale'].strip()]}" if parts["scale"] else parts["exponent"] or ""
    size = float(re.sub(rf"[^\d{mark}]", "", parts["digits"]).replace(",", ".") + exponent)
    if signs not in ("", "+", "-", "()") or not np.isfinite(size):
        raise InputError(f"Line {line} has {parts.string!r}, which is not a finite number. Correct it.")
    return -size if signs in ("-", "()") else size


def _note_units(written: list[re.Match[str]], reading: Reading) -> None:
    """What was written beside the digits. Mixed units are refused."""
    units = {parts["currency"] or parts["unit"]: parts.string for parts in written}
    named = sorted(filter(None, units))
    if len(named) > 1 or units.keys() == {"%", None}:
        other = units[named[1]] if named[1:] else next(parts.string for parts in written if not parts["unit"])
        raise InputError(
            f"The values mix units, as in {units[named[0]]!r} and {other!r}. Write them all one way."
        )
    if named:
        reading.note(f"The unit {named[0]} was dropped, and the numbers kept as written.")
    if scaled := next((parts for parts in written if parts["scale"]), None):
        times = 10 ** _POWERS[scaled["scale"].strip()]
        reading.note(f"Suffixes multiply the numbers, as by {times:,} in {scaled.string!r}.")
    if flagged := [parts.string for parts in written if parts["flag"]]:
        reading.note(f"Flags were dropped from {len(flagged)} of the values, as in {flagged[0]!r}.")


def _note_marks(cells: np.ndarray, values: np.ndarray, reading: Reading) -> None:
    """What was assumed of the marks that could mean either nil or a missing value."""
    for dash in sorted({"-", "–", "—"}.intersection(cells) - reading.missing):
        missing = "missing; pass " + option(zero=dash) + " if it means nil"
        reading.note(f"{dash!r} was read as " + ("zero" if dash in reading.zero else missing) + ".")
    if nil := next(filter(_ACCOUNTANTS_ZERO.fullmatch, cells), None):
        reading.note(f"{nil!r} was read as zero.")
    for code in _USUAL_CODES:
        if (values == code).any() and np.nanmin(values[values != code], initial=0) > code / 2:
            advice = "pass " + option(missing=code) + " if it marks a missing one."
            reading.note(f"{code} was kept as a value; " + advice)
