"""The choice of one series among those in a table."""

import difflib
import re
from collections.abc import Sequence

from arima_lab.data.reading.columns import Column
from arima_lab.data.reading.labels import plain
from arima_lab.data.reading.options import one_or_several
from arima_lab.data.reading.times import role_of
from arima_lab.errors import InputError
from arima_lab.messages import Message, option

__all__ = ["choose", "choose_beside", "matching"]

_IDENTIFIER = re.compile(r"(?i)(\b|_)(id|no|code)\.?$")


def choose(columns: list[Column], wanted: str | Sequence[str] | None) -> Column:
    """The series with that name, or with all those labels, or the only one there is."""
    filled = [column for column in columns if column.has_values]
    if not filled:
        raise InputError(
            "No column of numbers was found. If the cells were not told apart, pass "
            + option(delimiter=...)
            + "."
        )
    matches = filled if wanted is None else matching(columns, wanted)
    matches = [column for column in matches if not column.on_request] or matches
    if not matches:
        names = [column.name for column in filled]
        near = [name for name in names if plain(str(wanted)) in plain(name)]
        near = near or difflib.get_close_matches(str(wanted), names)
        raise InputError(
            f"There is no series {wanted!r}. Pass "
            + option(column=...)
            + " one of "
            + _listed(near or names)
            + "."
        )
    if len(matches) > 1:
        names = [column.name for column in matches]
        example = next((name for name in names if not (_IDENTIFIER.search(name) or role_of(name))), names[0])
        raise InputError(
            f"The file holds {len(names)} series{'' if wanted is None else f' that match {wanted!r}'}: "
            + _listed(names)
            + ". Choose one, as in "
            + option(column=example)
            + "."
        )
    if not matches[0].has_values:
        raise InputError(
            f"Every value of {matches[0].name!r} is missing. Choose another " + option(column=...) + "."
        )
    return matches[0]


def choose_beside(series: Column, columns: list[Column], wanted: str | Sequence[str]) -> Column:
    """A regressor for `series`. In a long table, one in the same rows comes first."""
    others = [column for column in columns if column is not series and column.has_values]
    same_rows = [column for column in others if column.group == series.group]
    matches = matching(same_rows, wanted) or matching(others, wanted)
    if len(matches) == 1:
        return matches[0]
    if not others:
        raise InputError(f"The file has no numbers but those of {series.name!r}, so there is no regressor.")
    problem = "names several columns" if matches else "is not a column of numbers beside the series"
    names = [column.name for column in matches or same_rows or others]
    raise InputError(f"The regressor {wanted!r} {problem}. Choose among " + _listed(names) + ".")


def matching(columns: list[Column], wanted: str | Sequence[str]) -> list[Column]:
    """The columns with that name, or else with all those labels."""
    asked = {plain(str(label).strip()) for label in one_or_several(wanted)}
    return (
        [column for column in columns if column.name == wanted]
        or [column for column in columns if {plain(column.name)} == asked]
        or [column for column in columns if set(plain(column.name).split(" | ")) == asked]
        or [column for column in columns if asked <= _aliases(column.labels)]
    )


def _aliases(labels: list[str]) -> set[str]:
    """Also "Germany" for "Germany (until 1990)", "Food" for "Food 5", and "DE" for Eurostat's "M,SA,DE"."""
    short = [re.sub(r"( \(.*\)|( \d\d?)+)$", "", label) for label in labels]
    codes = [code for label in labels if " " not in label for code in label.split(",")]
    return set(map(plain, labels + short + codes))


def _listed(names: list[str]) -> str:
    shown = ", ".join(map(repr, names[:8]))
    if len(names) <= 8:
        return shown
    where = Message(" (list_series gives them all)", terminal=" (--list gives them all)", page="")
    return f"{shown} and {len(names) - 8} more" + where
