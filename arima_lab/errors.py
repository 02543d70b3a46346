"""The exception that bad input raises, and the commonest checks that raise it."""

from collections.abc import Callable, Iterable
from math import nan
from numbers import Integral, Real
from typing import Any

__all__ = ["InputError", "TooFewPointsError", "flag", "one_of", "or_nan", "whole_number"]


class InputError(ValueError):
    """The input cannot be used. The message says what was found and what to do."""

    @property
    def message(self) -> str:
        """The message as it was raised. Unlike ``str(error)``, it keeps what a `messages.Message` holds."""
        return self.args[0] if self.args else ""


class TooFewPointsError(InputError):
    """The series is too short for what was asked of it."""


def flag(name: str, value: object) -> bool:
    """`value` as True or False. Any string is true in Python, so "no" must not pass for yes."""
    import numpy as np  # the command line imports this module, and starts without numpy

    if not (value is None or isinstance(value, Real | np.bool_)):
        raise InputError(f"{name} must be True or False, not {value!r}.")
    return bool(value)


def whole_number(name: str, value: object, least: int, most: int | None = None) -> int:
    """Return `value` as an int, or say why the argument called `name` cannot take it."""
    if isinstance(value, bool) or not isinstance(value, Integral):
        raise InputError(f"{name} must be a whole number, not {value!r}.")
    number = int(value)
    if number < least:
        raise InputError(f"{name} must be at least {least}, not {number}.")
    if most is not None and number > most:
        raise InputError(f"{name} is {number:,}, but the limit is {most:,}. Choose a smaller value.")
    return number


def one_of(name: str, value: object, choices: Iterable[str]) -> str:
    """Return `value` if it is among `choices`, or list them."""
    allowed = list(choices)
    if not isinstance(value, str) or value not in allowed:
        raise InputError(f"{name} must be one of {', '.join(map(repr, allowed))}, not {value!r}.")
    return value


def or_nan(statistic: Callable[..., float], *arguments: Any) -> float:
    """`statistic(*arguments)`, or NaN where that input leaves it undefined."""
    try:
        return statistic(*arguments)
    except InputError:
        return nan
