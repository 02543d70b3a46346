"""Text that was printed to be looked at: R's time series, and tables lined up with spaces."""

import re

from arima_lab.data.reading.labels import month_number, quarter_number
from arima_lab.data.reading.options import Reading
from arima_lab.messages import option

__all__ = ["Rows", "aligned_rows", "r_rows"]

Rows = list[tuple[int, list[str]]]  # each with the number of its line
_Span = tuple[int, int]

_R_PREFIX = re.compile(r"(?m)^(?:#[#>] ?(?=\s*\S)|> .*)")  # knitr's or reprex's mark; a command at the prompt
_R_VECTOR = re.compile(r" *\[\d+\]((?: +\S+)+) *")
_R_START = re.compile(r"Start = (?:c\()?(\d+)(?:, (\d+)\))? *\n.*\nFrequency = (\d+)")
_R_LABELS = {1: "{year}", 4: "Q{part} {year:02}", 12: "M{part} {year:02}"}  # by frequency
_WORD = re.compile(r"[^ ]+")
_HARD_SPACE = re.compile(r"(?<!\d)\xa0|\xa0(?!\d{3}\b)")  # from a web page, and not between thousands
_VALUE = re.compile(r"[-+−(.$]*\d|NA$|NaN$")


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
    data = {i: words for i, line in enumerate(lines) if _is_data(words := _words(line))}
    count = max(map(len, data.values()), default=0)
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
            rows[i] = _placed(_words(line), columns)
        if '"' in "".join(rows.get(i, [])) or (i in data and sum(map(bool, rows[i])) < len(data[i])):
            return []
    return [(i + 1, rows.get(i, [line.strip()])) for i, line in enumerate(lines)]


def _words(line: str) -> list[re.Match[str]]:
    return list(_WORD.finditer(line))


def _is_data(words: list[re.Match[str]]) -> bool:
    values = sum(bool(_VALUE.match(word[0])) for word in words)
    return values > 0 and 2 * values >= len(words) and not words[0][0].startswith("#")


def _placed(words: list[re.Match[str]], columns: list[_Span]) -> list[str]:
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


def _phrases(line: str, columns: list[_Span]) -> list[re.Match[str]]:
    """Words with one space between them belong together, unless they stand over different columns."""
    phrases: list[re.Match[str]] = []
    for phrase in re.finditer(r"\S+( \S+)*", line):
        covered = sum(start < phrase.end() and phrase.start() < end for start, end in columns)
        phrases += [phrase] if covered <= 1 else _WORD.finditer(line, *phrase.span())
    return phrases
