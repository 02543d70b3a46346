"""One reading of a file: the caller's answers to what it leaves open, and notes on what was understood."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, Literal

from arima_lab.errors import InputError
from arima_lab.messages import Message, joined, option

__all__ = ["Reading", "either", "one_or_several"]

_CHOICES = {
    "decimal": (".", ","),
    "dayfirst": (True, False),
    "frequency": ("annual", "quarterly", "monthly", "weekly", "daily", "hourly", "irregular"),
    "duplicates": ("first", "last", "mean", "sum"),
    "blank_lines": ("gap", "skip"),
}


@dataclass
class Reading:
    """The keyword arguments of `read_series`, which describes them. None leaves it to the file."""

    sheet: str | None = None
    time: str | Literal[False] | None = None
    encoding: str | None = None
    delimiter: str | None = None
    decimal: str | None = None
    dayfirst: bool | None = None
    frequency: str | None = None
    duplicates: str | None = None
    blank_lines: str | None = None
    missing: Any = ()  # this and the next become sets of text
    zero: Any = ()
    notes: list[str] = field(default_factory=list, init=False)

    def __post_init__(self) -> None:
        self.missing = {str(mark).strip() for mark in one_or_several(self.missing)}
        self.zero = {str(mark).strip() for mark in one_or_several(self.zero)}
        for name, choices in _CHOICES.items():
            if (value := getattr(self, name)) not in (None, *choices):
                raise InputError(f"{value!r} is not known. Pass " + either(name, choices) + ".")
        delimiter = self.delimiter
        one_character = isinstance(delimiter, str) and len(delimiter) == 1
        if delimiter is not None and (not one_character or delimiter in '"\n\r'):
            raise InputError(
                f"{delimiter!r} cannot separate columns. Give "
                + option(delimiter=...)
                + " one character, such as ',', ';' or ' '."
            )

    def note(self, sentence: str) -> None:
        if sentence not in self.notes:
            self.notes.append(sentence)


def one_or_several(given: Any) -> list[Any]:
    return list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]


def either(name: str, values: Iterable[Any]) -> Message:
    """Advice to give the option `name` one of `values`."""
    *others, last = (option(**{name: value}) for value in values)
    return joined(others, ", ") + " or " + last if others else last
