"""Text that was printed to be looked at: R's time series, and tables lined up with spaces."""

import re
from collections import Counter
from itertools import pairwise

from arima_lab.data.reading.labels import month_number, parse_label, quarter_number
from arima_lab.data.reading.numbers import is_missing, is_number
from arima_lab.data.reading.options import Reading
from arima_lab.errors import InputError
from arima_lab.messages import option

__all__ = ["Rows", "aligned_rows", "r_rows", "refuse_shortened", "with_dates_whole"]

Rows = list[tuple[int, list[str]]]  # each with the number of its line
_Span = tuple[int, int]
_Words = list[re.Match[str]]

_R_PREFIX = re.compile(r"(?m)^(?:#[#>] ?(?=\s*\S)|> .*)")  # knitr's or reprex's mark; a command at the prompt
_R_VECTOR = re.compile(r" *\[\d+\]((?: +\S+)+) *")
_R_START = re.compile(r"Start = (?:c\()?(\d+)(?:, (\d+)\))? *\n.*\nFrequency = (\d+)")
_R_LABELS = {1: "{year}", 4: "Q{part} {year:02}", 12: "M{part} {year:02}"}  # by frequency
_WORD = re.compile(r"[^ ]+")
_HARD_SPACE = re.compile(r"(?<!\d)\xa0|\xa0(?!\d{3}\b)")  # from a web page, and not between thousands
_VALUE = re.compile(r"[-+−(.$]*\d|NA$|NaN$")
_SPACED_DATE = re.compile(r"(?<![^ \n])(\w+day, )?[^\W\d]{3,9}\.? {1,2}\d\d?, \d{4}(?= +[^\s,;|])")
_SPACED_HOUR = re.compile(r"(?i)(?<=:\d\d) (?=[ap]m )")
_WITHIN_CELL = "\u202f"  # a space that parts no cells, and is an ordinary one again in the grid


def refuse_shortened(text: str) -> None:
    by_numpy = "..." in text and re.fullmatch(r"\s*\[[^\[\]]*\]\s*", text)
    footer = "Length: " in text[-200:] or " rows x " in text[-200:]
    by_pandas = footer and re.search(r"(?m)^ *\.\.[. ]*$", text)
    by_r = "[ reached " in text[-200:]
    if by_numpy or by_pandas or by_r:
        raise InputError(
            "The text is a shortened print, which leaves out some of the values. Save the series as a CSV "
            "file, and read that."
        )


def with_dates_whole(text: str) -> str:
    """`text` with "May 20, 2003" and "9:30 PM" each as one word, for when spaces part the cells."""

    def one_word(date: re.Match[str]) -> str:
        return _WITHIN_CELL.join(date[0].replace(",", "").split()) if parse_label(date[0]) else date[0]

    return _SPACED_HOUR.sub(_WITHIN_CELL, _SPACED_DATE.sub(one_word, text))


def r_rows(text: str, reading: Reading) -> Rows:
    """A label and a value for each period of a vector or `ts` as R prints it; nothing for other text."""
    text = _R_PREFIX.sub("", text.replace("\xa0", " "))
    lines = [(number, line) for number, line in enumerate(text.split("\n"), 1) if line.strip()]
    return _r_vector(lines, _R_START.search(text), reading) or _r_calendar(lines)


def _r_vector(lines: list[tuple[int, str]], start: re.Match[str] | None, reading: Reading) -> Rows:
    values = []
    for number, line in lines:
        if found := _R_VECTOR.fullmatch(line):
            values += [(number, value) for value in found[1].split()]
        elif not re.match(r"Time Series:|(Start|End|Frequency) = ", line.strip()):
            return []
    if not values:
        return []
    first, part, frequency = (int(number or 1) for number in start.groups()) if start else (0, 0, 0)
    if frequency not in _R_LABELS:
        if frequency:
            reading.note("R's frequency gives no dates; to use it, pass " + option(period=frequency) + ".")
        return [(0, ["value"]), *((i, [value]) for i, (_, value) in enumerate(values, 1))]
    rows = [(0, ["time", "value"])]
    for i, (number, value) in enumerate(values, part - 1):
        label = _R_LABELS[frequency].format(year=first + i // frequency, part=i % frequency + 1)
        rows.append((number, [label, value]))
    return rows


def _r_calendar(lines: list[tuple[int, str]]) -> Rows:
    """A row for each year. Its first and last may be partial, and a narrow screen wraps the months."""
    years: dict[int, Rows] = {}
    parts: dict[int, str] = {}  # the month or quarter whose heading ends at each position
    for number, line in lines:
        first, *values = words = _words(line)
        if all(month_number(word[0]) or quarter_number(word[0]) for word in words):
            parts = {word.end(): word[0] for word in words}
            continue
        lined_up = all(value.end() in parts and _VALUE.match(value[0]) for value in values)
        if not (parts and first[0].isdecimal() and len(first[0]) <= 4 and lined_up):
            return []
        year = int(first[0])
        for value in values:
            years.setdefault(year, []).append((number, [f"{parts[value.end()]} {year:02}", value[0]]))
    return [(0, ["time", "value"]), *(row for year in sorted(years) for row in years[year])] if years else []


def aligned_rows(text: str) -> Rows:
    """The cells of a table whose columns are lined up; nothing if they are not.

    Where a word stands tells its column, so a row may have blanks, and a heading several words or lines.
    """
    lines = _HARD_SPACE.sub(" ", text).expandtabs().split("\n")
    return _parted_by_gaps(lines) or _parted_by_place(lines)


def _parted_by_gaps(lines: list[str]) -> Rows:
    """If one word heads numbers such as 10 250, it takes two spaces to part the cells."""
    rows = [(i + 1, re.split("  +", line.strip())) for i, line in enumerate(lines) if line.strip()]
    data = [row for _, row in rows if len(row) > 1 and is_number(row[-1])]
    above = next((before for (_, before), (_, row) in pairwise(rows) if data and row is data[0]), [])
    if not above or any(len(row) != len(above) for row in data):
        return []
    for heading, *cells in zip(above, *data, strict=True):
        if " " not in heading and any(" " in cell for cell in cells) and all(map(_is_value, cells)):
            return rows
    return []


def _is_value(cell: str) -> bool:
    return is_number(cell) or is_missing(cell)


def _parted_by_place(lines: list[str]) -> Rows:
    data = {i: words for i, line in enumerate(lines) if _is_data(words := _words(line))}
    if not data:
        return []
    data = _without_prose(data)
    count = max(map(len, data.values()))
    full = [i for i, words in data.items() if len(words) == count]
    if count < 2 or len(full) < max(3, len(data) / 3) or not any("  " in lines[i] for i in full[:50]):
        return []
    columns: list[_Span] = []
    for j in range(count):
        starts, ends = zip(*(data[i][j].span() for i in full), strict=True)
        if columns and min(starts) <= columns[-1][1]:
            return []
        columns.append((min(starts), max(ends)))
    first, last = min(data), max(data)
    rows = _headings(lines[:first], columns) | {i: [word[0] for word in data[i]] for i in full}
    for i, line in enumerate(lines):
        if first <= i <= last and i not in rows and not line.lstrip().startswith("#"):
            rows[i] = _placed(data.get(i) or _words(line), columns)
        if '"' in "".join(rows.get(i, [])) or (i in data and sum(map(bool, rows[i])) < len(data[i])):
            return []
    return [(i + 1, rows.get(i, [line.strip()])) for i, line in enumerate(lines)]


def _words(line: str) -> _Words:
    return list(_WORD.finditer(line))


def _is_data(words: _Words) -> bool:
    values = sum(bool(_VALUE.match(word[0])) for word in words)
    return values > 0 and 2 * values >= len(words) and not words[0][0].startswith("#")


def _without_prose(data: dict[int, _Words]) -> dict[int, _Words]:
    """Without titles that are full of figures, and a word such as "Provisional" after a few of the rows."""
    lengths = Counter(map(len, data.values()))
    usual = lengths.most_common(1)[0][0]
    top = next(i for i, words in data.items() if len(words) == usual)
    titles = [i for i in data if i < top and lengths[len(data[i])] == 1]  # a long name would come again
    titles = [i for i in titles if _prose(data[i]) > _prose(data[top]) + 1]
    rows = {i: words for i, words in data.items() if i not in titles}
    remarked = {}
    for i, words in rows.items():
        if len(words) == usual + 1 and words[-1][0].isalpha() and not words[-2][0].isalpha():
            remarked[i] = words[:-1]
    return rows | remarked if len(remarked) < len(rows) / 3 else rows


def _prose(words: _Words) -> int:
    return sum(word[0].isalpha() for word in words)


def _placed(words: _Words, columns: list[_Span]) -> list[str]:
    """Each word in the column that it overlaps most, or else is nearest to."""
    cells = [""] * len(columns)
    for word in words:
        overlaps = [min(word.end(), end) - max(word.start(), start) for start, end in columns]
        j = overlaps.index(max(overlaps))
        cells[j] = f"{cells[j]} {word[0]}".strip()
    return cells


def _headings(above: list[str], columns: list[_Span]) -> dict[int, list[str]]:
    """The lines just above the data that are spaced like a table rather than like prose."""
    lines = {
        i: re.sub(r"^(\s*)#", r"\1 ", line) for i, line in enumerate(above) if re.search(r"[^\W_]", line)
    }
    if not lines:
        return {}
    last = max(lines)
    spaced = []
    for i in range(last, last - 3, -1):
        if re.search(r"^ {4}|\S  +\S", lines.get(i, "")):
            spaced.append(i)
        elif i < last or len(lines[i].split()) > 1:  # pandas prints the index's name on a line of its own
            break
    words = lines[last].split()
    if not spaced or (spaced == [last] and len(words) == len(columns)):
        return {last: [""] * (len(columns) - len(words)) + words} if len(words) <= len(columns) else {}
    return {i: _placed(_phrases(lines[i], columns), columns) for i in {last, *spaced}}


def _phrases(line: str, columns: list[_Span]) -> _Words:
    """Words with one space between them belong together, unless they stand over different columns."""
    phrases: _Words = []
    for phrase in re.finditer(r"\S+( \S+)*", line):
        covered = sum(start < phrase.end() and phrase.start() < end for start, end in columns)
        phrases += [phrase] if covered <= 1 else _WORD.finditer(line, *phrase.span())
    return phrases
