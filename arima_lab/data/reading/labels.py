"""One label of time, such as 2020M01, Q1 2020 or 5 Jan 2020, taken apart."""

import re
import unicodedata
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from arima_lab.data.reading.numbers import is_number
from arima_lab.messages import option

__all__ = [
    "Label",
    "month_number",
    "or_without_dates",
    "parse_label",
    "plain",
    "quarter_number",
    "runs_backwards",
]

_MONTH_NAMES = [  # English, German, French, Spanish, Italian, Portuguese, Dutch
    "january januar janner janvier enero gennaio janeiro januari",
    "february februar fevrier febrero febbraio fevereiro februari",
    "march marz maerz mrz mars marzo marco maart mrt",
    "april avril abril aprile",
    "may mai mayo maggio maio mei",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august aout agosto augustus",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember decembre diciembre dicembre dezembro",
]
_MONTHS = {
    name[:length]: number
    for number, names in enumerate(_MONTH_NAMES, 1)
    for name in names.split()
    for length in range(3, len(name) + 1)
    if name[:length] != "jui"  # juin or juillet
}
_SYMBOLS = {
    **dict.fromkeys(["q", "qtr", "quarter", "quartal", "t", "trim", "trimestre", "k"], "Q"),
    **dict.fromkeys(["h", "s"], "H"),
    **dict.fromkeys(["w", "week", "kw"], "W"),
    "m": "m",
}
_FILLERS = {"st", "nd", "rd", "th", "of", "de", "er", "fy", "yr", "x", "d", "年", "月", "日"}
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ")
_FOOTNOTE = re.compile(r"( ?\*+| ?[(\[](\w|yr\d{4}\w*)[)\]]|(?<=\d) ?[pre])$")
_CLOCK = re.compile(
    r"(?:t|,? )(\d\d?):(\d\d)(?::(\d\d(?:\.\d+)?))? ?([ap]m)? ?(?:(z|utc|gmt)|([-+]\d\d):?(\d\d)?)?$"
)
# Each shape of label: its kind, and which of its numbers are the year, the part of the year and the day.
# Y is a four-digit number, n a shorter one and M the name of a month.
_SHAPES: dict[str, tuple[str, *tuple[int, ...]]] = {
    "Y": ("annual", 0),
    **dict.fromkeys(["YQn", "YnQ"], ("quarterly", 0, 1)),
    **dict.fromkeys(["QnY", "nQY", "Qnn", "nQn"], ("quarterly", 1, 0)),
    **dict.fromkeys(["Yn", "Ymn", "YM"], ("monthly", 0, 1)),
    **dict.fromkeys(["nY", "mnY", "mnn", "MY", "Mn"], ("monthly", 1, 0)),
    "YHn": ("half-yearly", 0, 1),
    "HnY": ("half-yearly", 1, 0),
    "YWn": ("weekly", 0, 1),
    **dict.fromkeys(["Ynn", "YMn", "Ymnn"], ("daily", 0, 1, 2)),
    **dict.fromkeys(["nMY", "nMn"], ("daily", 2, 1, 0)),
    **dict.fromkeys(["MnY", "Mnn", "nnY", "nnn"], ("daily", 2, 0, 1)),
}


class Label(NamedTuple):
    """The numbers in a label. Some shapes mean something only in the light of the whole column."""

    kind: str
    shape: str
    year: int
    part: int = 1  # the month, quarter, half or week
    day: int = 1
    seconds: float = 0  # since midnight
    offset: int | None = None  # seconds ahead of UTC
    text: str = ""  # as it was written


def plain(text: str) -> str:
    """In lower case and without accents."""
    if text.isascii():
        return text.lower()
    return "".join(c for c in unicodedata.normalize("NFKD", text.casefold()) if not unicodedata.combining(c))


def month_number(cell: str) -> int | None:
    """1 for January, Jan. or M01. M13 is the year's average in American labour statistics."""
    if code := re.fullmatch(r"m(0?[1-9]|1[0-3])", plain(cell)):
        return int(code[1])
    return _MONTHS.get(plain(cell).rstrip("."))


def quarter_number(cell: str) -> int | None:
    """1 for Q1, Qtr1, 1st quarter or I."""
    text = plain(cell)
    if found := re.fullmatch(
        r"(?:q|qtr|quarter|t) ?0?([1-4])|([1-4])(?:st|nd|rd|th|\.)? ?(?:q|quart\w+)", text
    ):
        return int(found[1] or found[2])
    return {"i": 1, "ii": 2, "iii": 3, "iv": 4}.get(text)


@lru_cache(maxsize=8192)
def parse_label(cell: str) -> Label | None:
    """The label in a cell, or None. Of plain numbers, only a year is one."""
    if not 4 <= len(cell) <= 50:
        return None
    text = _FOOTNOTE.sub("", _WEEKDAY.sub("", plain(cell)))
    if is_number(text) and not text.isdecimal():
        return None
    clock = _CLOCK.search(text)
    text = text[: clock.start()] if clock else text
    if not re.fullmatch(r"\w[\w ./:,'’–-]*", text) or re.fullmatch(r"\d\d?[:, ]+\d\d?[:, ]+\d\d?", text):
        return None
    shape, numbers = _shape(text)
    if shape == "YY" and numbers[1] == numbers[0] + 1:  # 2019/2020
        shape = "Y"
    if shape not in _SHAPES:
        return None
    kind, *places = _SHAPES[shape]
    year, part, day = [*(numbers[place] for place in places), 1, 1][:3]
    if ("Y" in shape and not 1000 <= year <= 2999) or (clock and kind != "daily"):
        return None
    if shape == "Ymn" and part == 13:
        return Label("annual", "Y", year, text=cell)
    seconds, offset = _time_of_day(clock) if clock else (0, None)
    return Label(kind, shape, year, part, day, seconds, offset, cell)


def runs_backwards(cells: list[str], margin: float = 0) -> bool:
    """Do labels seem to be newest first? They need not be readable: "Week 9" comes after "Week 8".

    The falls must outnumber the rises by `margin`, as a share of the labels.
    """
    falls, cells = 0, cells[:2000]
    for one, other in pairwise(_shape(plain(cell[:50]))[1] for cell in cells):
        changes = [b - a for a, b in zip(one, other, strict=False) if a != b]
        if len(changes) == 1:
            falls += 1 if changes[0] < 0 else -1
    return falls > margin * len(cells)


def or_without_dates(cells: list[str]) -> str:
    """The end of the advice on labels that cannot be read. Ignoring them must not reverse time."""
    if runs_backwards(cells):
        return ". They seem to be newest first, so the rows cannot be taken in the order of the file."
    return ", or pass " + option(time=False) + " if the rows are oldest first and none is absent."


def _shape(text: str) -> tuple[str, list[int]]:
    shape, numbers = "", []
    for token in re.findall(r"\d+|[^\W\d_]+", text):
        if token.isdecimal():
            shape += {1: "n", 2: "n", 4: "Y"}.get(len(token), "?")
            numbers.append(int(token))
        elif token in _MONTHS:
            shape += "M"
            numbers.append(_MONTHS[token])
        elif token not in _FILLERS:
            shape += _SYMBOLS.get(token, "?")
    return shape, numbers


def _time_of_day(clock: re.Match[str]) -> tuple[float, int | None]:
    hour, minute, second, half, utc, zone_hours, zone_minutes = clock.groups()
    hours = int(hour) % 12 + 12 * (half == "pm") if half else int(hour)
    seconds = 3600 * hours + 60 * int(minute) + float(second or 0)
    if not zone_hours:
        return seconds, 0 if utc else None
    return seconds, 3600 * int(zone_hours) + 60 * int(zone_hours[0] + (zone_minutes or "0"))
