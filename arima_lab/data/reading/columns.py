"""The series in a table, each with a name."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from arima_lab.data.reading.dates import decoded
from arima_lab.data.reading.labels import month_number, parse_label, plain, quarter_number
from arima_lab.data.reading.numbers import is_number
from arima_lab.data.reading.options import Reading
from arima_lab.data.reading.table import Table
from arima_lab.data.reading.times import is_count, names_dates, role_of

__all__ = ["Column", "columns_of"]

_TITLE = r"(series )?(title|name|description)"
_VALUE = r"(obs_?)?value|valeur|wert|valor"
_SERIES = r"(unique|series)[ _]?id|series|variable|country|geo|entity|region|ticker"


@dataclass
class Column:
    """One series as it is written: its cells, and the time and the line of each."""

    name: str
    labels: list[str]  # all that the table says of it
    group: tuple[str, ...]  # the labels that pick its rows from a long table
    cells: np.ndarray
    times: np.ndarray
    lines: np.ndarray
    on_request: bool = False  # read only if it is asked for by name

    @property
    def has_values(self) -> bool:
        return any(map(is_number, self.cells))


def columns_of(table: Table, reading: Reading) -> list[Column]:
    """Every series: one for each column of numbers, times each group of rows if the table is long."""
    numeric, text = _sort_columns(table)
    if reading.time:  # of two tables side by side, the one that these dates begin
        numeric.sort(key=lambda j: j < table.times.columns[0])
    keys = _key_columns(table, numeric, text) if table.times.columns else []
    groupings = [keys]  # the ways to split the rows; any after the first is read only on request
    gathering = reading.duplicates in ("sum", "mean")
    if keys and _is_scattered(table, keys):
        groupings = [[], *_categories(table, [j for j in keys if j in text])]
    elif keys:
        numeric = [j for j in numeric if j not in keys]
        values = [j for j in numeric if table.has_heading(j, _VALUE)]
        numeric = values or numeric  # the other numbers in an agency's long table are codes
        if gathering:
            groupings.append([])
    if gathering and table.times.dated:  # a category tells no rows apart if each sale has its own time
        varying = [j for j in text if len(set(table.body.cells[:, j])) > 1]
        for category in _categories(table, varying):
            if len(category) == 1 and category not in groupings:
                groupings.append(category)
    columns = []
    for grouping in groupings:
        for column in _series(table, numeric, text, grouping, reading):
            column.on_request = grouping != groupings[0]
            columns.append(column)
    _tell_apart(columns)
    return columns


def _series(
    table: Table, numeric: list[int], text: list[int], keys: list[int], reading: Reading
) -> Iterator[Column]:
    """A series for each of the columns `numeric` in each group of rows that share their `keys`."""
    names = _names(table, numeric)
    parts = _parts_of_year(table, names)
    for group, rows in _groups_of(table, keys).items():
        cells, times, lines = table.body.cells[rows], table.times.labels[rows], table.body.lines[rows]
        labels = [*group, *(cells[0, j] for j in text if len(set(cells[:, j])) == 1)]
        if parts:
            reading.note("Each year's months or quarters were joined into one series.")
            name = " | ".join(group) or "value"
            years = [label.year for cell in times if (label := parse_label(cell))]
            times = np.array([f"{year}{part}" for year in years for part in parts.values()], object)
            cells, lines = cells[:, list(parts)].ravel(), lines[:, list(parts)].ravel()
            yield Column(name, [name, *labels], group, cells, times, lines)
            continue
        for j in numeric:
            name = " | ".join([*group, names[j]] if len(numeric) > 1 or not group else group)
            said = [name, *labels, names[j], *table.headings[:, j]]
            yield Column(name, said, group, cells[:, j], times, lines[:, j])


def _sort_columns(table: Table) -> tuple[list[int], list[int]]:
    """The columns of numbers (even if none has been filled in), and those of text. Time is neither."""
    filled = (~table.body.missing).sum(axis=0)
    used = (filled > 0) | (table.headings != "").any(axis=0)
    used[table.times.columns] = False
    is_text = 4 * table.body.values.sum(axis=0) < filled
    numeric = [j for j in np.flatnonzero(used & ~is_text).tolist() if not _holds_dates(table, j)]
    values = [j for j in numeric if not _is_bookkeeping(table, j)]
    text = np.flatnonzero(used & is_text).tolist()
    return values if table.body.numbers[:, values].any() else numeric, text


def _holds_dates(table: Table, j: int) -> bool:
    """Do the heading and the numbers agree that they are dates? Those are never a series."""
    headings = list(filter(role_of, table.headings[:, j]))
    if table.body.turned or not headings:
        return False
    cells = list(filter(None, table.body.cells[:, j]))
    years = "year" in map(role_of, headings) and all(map(parse_label, cells))
    return years or bool(decoded(cells, any(map(names_dates, headings))))


def _is_bookkeeping(table: Table, j: int) -> bool:
    """A row number, or a part of the date written once more."""
    cells, turned = list(table.body.cells[:, j]), table.body.turned
    if any(role_of(heading) not in (None, "time") for heading in table.headings[:, j]):
        return not turned and all(re.fullmatch(r"\d{0,4}", cell) for cell in cells)
    if j == 0 and is_count(cells):
        return True
    if turned or len(cells) < 4:
        return False
    shared = {"year", "digits", "part", "day"} if len(cells) > 12 else {"year", "digits"}
    for i in range(0, len(cells), len(cells) // 50 + 1):
        shared &= _parts_shown(cells[i], table.times.labels[i])
        if not shared:
            return False
    return True


def _parts_shown(cell: str, time: str) -> set[str]:
    """Which parts of a date the number in a cell could be. 2020.04 shows the year."""
    if not (label := parse_label(time)):
        return set()
    shown = {
        "year": re.split(r"[.,]", cell)[0] == str(label.year),
        "digits": cell in (f"{label.year}{label.part:02}", f"{label.year}{label.part:02}{label.day:02}"),
        "part": label.kind != "annual" and cell.lstrip("0") == str(label.part),
        "day": label.kind == "daily" and cell.lstrip("0") == str(label.day),
    }
    return {part for part, matches in shown.items() if matches}


def _spread(cells: Iterable[str]) -> list[str]:
    """A merged cell is saved as its text followed by empty cells; give them the text too."""
    text = ""
    return [text := cell or text for cell in cells]


def _group_labels(table: Table, j: int) -> list[str]:
    """The labels in a column. A blank means "as above" only if no label is written twice in a row."""
    cells = table.body.cells[:, j]
    written_again = (cells[1:] == cells[:-1]) & (cells[1:] != "")
    return list(cells) if written_again.any() else _spread(cells)


def _keyed(table: Table, keys: list[int]) -> list[tuple[str, ...]]:
    """For each row, its time and then its labels in the columns `keys`."""
    return list(zip(table.times.labels, *(_group_labels(table, j) for j in keys), strict=True))


def _key_columns(table: Table, numeric: list[int], text: list[int]) -> list[int]:
    """The columns that tell apart the rows that share a date, such as the country in a long table."""
    keys: list[int] = []
    count = table.times.distinct
    codes = [j for j in numeric[:-1] if all(map(str.isalnum, table.body.cells[:, j]))]
    for j in text + codes:
        cells = table.body.cells[:, j]
        distinct = len(set(_group_labels(table, j)))
        if not cells[0] or distinct in (1, len(cells)):
            continue
        # A flag or a value that happens to differ must not pass off a duplicate date as a second series.
        usual_key = j in text and all(cells) and distinct <= len(cells) / 2
        finer = len(set(_keyed(table, [*keys, j])))
        if finer > count * (1 if usual_key else 1.4) or (not keys and table.has_heading(j, _SERIES)):
            keys.append(j)
            count = finer
    return keys


def _groups_of(table: Table, keys: list[int]) -> dict[tuple[str, ...], list[int]]:
    """The rows that have each combination of labels in the columns `keys`."""
    groups = defaultdict(list)
    for i, row in enumerate(_keyed(table, keys)):
        groups[row[1:]].append(i)
    return groups


def _is_scattered(table: Table, keys: list[int]) -> bool:
    """In a long table, each group has date after date. In a table of transactions it turns up at any time."""
    labels, rows = table.times.labels, set(_keyed(table, keys))
    if len(rows) == len(labels) and len(keys) == 1 and table.has_heading(keys[0], _SERIES):
        return False  # such as a survey in some years only
    dates = dict.fromkeys(labels)
    in_order = sorted(dates, key=lambda cell: (parse_label(cell) or ())[2:6])
    for order in dates, in_order:  # as in the file, too, since day and month are not yet told apart
        following = dict(pairwise(order))
        if sum((following.get(date), *group) in rows for date, *group in rows) >= len(labels) / 3:
            return False
    return len(dates) > 5


def _categories(table: Table, keys: list[int]) -> list[list[int]]:
    """The ways to split transactions into groups that are worth a series: by one label, or by all."""
    groupings = [[j] for j in keys] + ([keys] if len(keys) > 1 else [])
    most = max(5, len(table.body.cells) / (3 if len(keys) == 1 else 10))
    return [grouping for grouping in groupings if len(_groups_of(table, grouping)) <= most]


def _names(table: Table, numeric: list[int]) -> dict[int, str]:
    """From one row of headings that tells the columns apart; failing that, from all that vary."""
    headings, body = list(table.headings), table.body
    filled = [j for j in numeric if body.numbers[:, j].any()]
    time = table.times.columns[0] if table.times.columns else 0

    def named(rows: list, separator: str) -> dict[int, str]:
        return {j: separator.join(row[j] for row in rows if row[j]) or f"column {j + 1}" for j in numeric}

    def rank(row: np.ndarray) -> int:
        """The row that heads the dates, a title, any other, and last a row such as "Release date"."""
        if row is not headings[-1] and all(parse_label(cell) and not is_number(cell) for cell in row[filled]):
            return 3
        return 0 if role_of(row[time]) else 1 if re.fullmatch(_TITLE, plain(row[time])) else 2

    if body.aligned and not body.turned:  # a heading goes on from line to line
        return named(headings, " ")
    for row in sorted(headings if table.times.columns or body.turned else headings[::-1], key=rank):
        if len(set(row[filled]) - {""}) == len(filled):
            return named([[" ".join(cell.split()) for cell in row]], "")
    rows = [*map(_spread, headings[:-1]), *headings[-1:]]
    return named([row for row in rows if len({row[j] for j in filled}) > 1] or rows[-1:], " | ")


def _parts_of_year(table: Table, names: dict[int, str]) -> dict[int, str]:
    """If a row is a year and the columns are its months or quarters: what each column adds to the year."""
    label = parse_label(table.times.labels[0])
    if table.times.dated and label and label.kind == "annual":
        for number, letter, count in ((month_number, "M", 12), (quarter_number, "Q", 4)):
            parts = {j: part for j, name in names.items() if (part := number(name)) and part <= count}
            if sorted(parts.values()) == list(range(1, count + 1)):
                return {j: f" {letter}{part}" for j, part in parts.items()}
    return {}


def _tell_apart(columns: list[Column]) -> None:
    total, seen = Counter(column.name for column in columns), Counter[str]()
    for column in columns:
        seen[column.name] += 1
        if total[column.name] > 1:
            column.name += f" ({seen[column.name]})"
