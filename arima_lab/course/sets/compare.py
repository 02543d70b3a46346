"""Compare a student's answer with the right one, and with the mistakes that students usually make.

Nothing here ever puts the right answer into a message.
"""

import copy
import inspect
import re
import textwrap
from collections.abc import Callable, Iterable, Mapping, MappingView
from fractions import Fraction
from typing import Any

import numpy as np
import pandas as pd

from arima_lab.model.spec import Spec

__all__ = ["NotAttemptedError", "WrongAnswerError", "expect", "expect_function"]

_YES_OR_NO = {"true": True, "yes": True, "y": True, "false": False, "no": False, "n": False}
_NOTHING = ("", "none", "nothing")
_BETWEEN_ITEMS = re.compile(r"(?:[,;&]|\band\b)(?![^()]*\))")  # but not inside the brackets of a model
_ROUNDED = "The method is right, but the function rounds its result. Return it with all its digits."


class NotAttemptedError(Exception):
    """There is no answer to check yet."""


class WrongAnswerError(AssertionError):
    """The answer is wrong. The message is a hint, and ``answer`` is the value that it is about."""

    def __init__(self, hint: str, answer: Any = None) -> None:
        super().__init__(hint)
        self.answer = answer


class _WrongFormError(Exception):
    """The answer is not the kind of thing that was asked for. The message completes "Expected ..."."""


class _WrongSizeError(_WrongFormError):
    """It is the right kind of thing with too many or too few values, so the method may be at fault too."""


def expect(
    answer: Any,
    right: Any,
    *,
    mistakes: Mapping[str, Any] | None = None,
    hint: str = "",
    tol: float = 1e-3,
    rtol: float = 0.0,
) -> None:
    """Raise `WrongAnswerError`, with the most specific hint that fits, unless the answer is right.

    Parameters
    ----------
    answer
        What the student gave, in any sensible type.
    right
        The right answer, whose type says how to compare. A number or an array: within the tolerance, from
        a list, tuple, array, Series, fraction or text. A string: ignoring case and spaces. A bool: also
        "yes" and "no". A set: any collection, in any order. A dict: key by key, from a dict or a Series.
        A `Spec`: also its usual spellings. A tuple of unlike things: item by item. Any
        collection may also be written as text, such as "C, D".
    mistakes
        Maps a hint to the answer that this mistake leads to. If several fit the answer, all are shown.
    hint
        Shown when the answer is none of the mistakes.
    tol, rtol
        A number is right when ``|answer - right| <= tol + rtol * |right|``.

    Returns
    -------
    None
        Returning at all means that the answer is right.

    Examples
    --------
    >>> expect("0.5", 0.5, mistakes={"Check the sign.": -0.5})
    >>> try:
    ...     expect(-0.5, 0.5, mistakes={"Check the sign.": -0.5})
    ... except WrongAnswerError as error:
    ...     print(error)
    Check the sign.
    """
    if is_blank(answer):
        raise NotAttemptedError
    if _matches(answer, right, tol, rtol):
        return
    fitting = [advice for advice, value in (mistakes or {}).items() if _matches(answer, value, tol, rtol)]
    if len(fitting) > 1:
        raise WrongAnswerError("More than one mistake gives this answer. " + " Or: ".join(fitting), answer)
    raise WrongAnswerError(fitting[0] if fitting else _general_hint(answer, right, hint, tol, rtol), answer)


def expect_function(
    function: Any,
    right: Callable[..., Any],
    inputs: Iterable[tuple],
    *,
    mistakes: Mapping[str, Callable[..., Any]] | None = None,
    hint: str = "",
    tol: float = 1e-8,
    rtol: float = 1e-6,
) -> None:
    """Raise `WrongAnswerError` unless ``function(*arguments)`` agrees with ``right`` on all the inputs.

    Parameters
    ----------
    function
        The student's function. Every call gets its own copy of the arguments.
    right
        A correct version. Results are compared as in `expect`.
    inputs
        One tuple of arguments a call. Put the simplest first: the first failure is the one shown.
    mistakes
        Maps a hint to a version with that mistake. The hint is shown when the student's function agrees
        with that version on every input.
    hint, tol, rtol
        As in `expect`.

    Returns
    -------
    None
        Returning at all means that the function is right.

    Examples
    --------
    >>> expect_function(lambda y: y[-1] - y[-2], lambda y: np.diff(y)[-1], [([1, 4, 9],), ([5, 2],)])
    """
    if is_blank(function):
        raise NotAttemptedError
    if not callable(function):
        raise WrongAnswerError("Expected a function, written with def.", function)
    calls = list(inputs)
    if not calls or not all(isinstance(arguments, tuple) for arguments in calls):
        raise TypeError("inputs must hold one tuple of arguments for each call, such as [(y, 1), (y, 2)]")
    results = [_call_student(function, arguments) for arguments in calls]

    def agrees_with(version: Callable[..., Any]) -> bool:
        try:
            theirs = [version(*copy.deepcopy(arguments)) for arguments in calls]
        except (ArithmeticError, LookupError, ValueError):
            return False
        return all(_matches(a, b, tol, rtol) for a, b in zip(results, theirs, strict=True))

    for arguments, result in zip(calls, results, strict=True):
        wanted = right(*copy.deepcopy(arguments))
        if not _matches(result, wanted, tol, rtol):
            fitting = (advice for advice, version in (mistakes or {}).items() if agrees_with(version))
            advice = next(fitting, None)
            if not advice and _is_rounded(results, [right(*copy.deepcopy(call)) for call in calls]):
                advice = _ROUNDED
            advice = advice or _general_hint(result, wanted, hint, tol, rtol)
            raise WrongAnswerError(f"{_show_call(function, arguments)} gave {_short(result)}. {advice}")


def is_blank(answer: Any) -> bool:
    """Whether the answer is still the ``...`` of the student's copy, or holds one."""
    if isinstance(answer, list | tuple):
        return any(item is ... for item in answer)
    if isinstance(answer, dict):
        return any(item is ... for item in answer.values())
    return answer is ... or answer is None


def brief(value: Any) -> str:
    """A short description of any value, on one line."""
    if isinstance(value, pd.Series | pd.DataFrame):
        return f"<{type(value).__name__} of {len(value)} rows>"
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, list | tuple):
        items = ", ".join([brief(item) for item in value[:16]] + ["..."] * (len(value) > 16))
        return f"[{items}]" if isinstance(value, list) else f"({items})"
    if isinstance(value, float):
        return f"{value + 0.0:.8g}"
    return textwrap.shorten(repr(value), 160, placeholder=" ...")


def _short(value: Any) -> str:
    """`brief`, but never so long that it buries the hint that follows."""
    if inspect.isfunction(value):
        return value.__name__
    if isinstance(value, np.ndarray) and value.ndim > 1 and value.size > 12:
        return f"<{' by '.join(map(str, value.shape))} array>"
    return brief(value)


def _show_call(function: Callable[..., Any], arguments: tuple) -> str:
    return f"{getattr(function, '__name__', 'function')}({', '.join(map(_short, arguments))})"


def _call_student(function: Callable[..., Any], arguments: tuple) -> Any:
    try:
        result = function(*copy.deepcopy(arguments))
        result = list(result) if inspect.isgenerator(result) else result
    except NotImplementedError:
        raise NotAttemptedError from None
    except (Exception, SystemExit) as error:
        call = _show_call(function, arguments)
        raise WrongAnswerError(f"{call} raised {type(error).__name__}: {error}") from None
    if result is ...:
        raise NotAttemptedError
    if result is None:
        raise WrongAnswerError(f"{_show_call(function, arguments)} gave None. Is a return missing?")
    return result


def _general_hint(answer: Any, right: Any, hint: str, tol: float, rtol: float) -> str:
    try:
        close = _same(answer, right, 10 * tol, 10 * rtol)
    except _WrongSizeError as form:
        return f"Expected {form}. {hint}".strip()
    except _WrongFormError as form:
        return f"Expected {form}. Only the form has been checked so far."
    if close:
        return f"That is close. Keep more digits in your working, and round only at the end. {hint}".strip()
    if _is_numeric(right) and np.all(np.abs(right) > 10 * tol):
        if _matches(answer, np.multiply(right, 100), 100 * tol, rtol):
            return "Check the units: that looks like a percentage, and a plain number is wanted."
        if _matches(answer, np.divide(right, 100), tol / 100, rtol):
            return "Check the units: that is 100 times too small. Is a percentage wanted?"
    return hint or "That is not the answer. Read the question again and check each step."


def _is_rounded(results: list, wanted: list) -> bool:
    """Whether every result is the right one, rounded to the same number of decimals."""
    for decimals in range(9):
        pairs = list(zip(results, wanted, strict=True))
        if all(_matches(result, _rounded(right, decimals), 1e-12, 1e-12) for result, right in pairs):
            # A function that returns zeros has not found small numbers and rounded them.
            return not all(_matches(result, _rounded(right, -99), 0, 0) for result, right in pairs)
    return False


def _rounded(value: Any, decimals: int) -> Any:
    if isinstance(value, Mapping):
        return {key: _rounded(item, decimals) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_rounded(item, decimals) for item in value]
    return np.round(np.asarray(value) + 0.0, decimals) if _is_numeric(value) else value


def _matches(answer: Any, right: Any, tol: float, rtol: float) -> bool:
    try:
        return _same(answer, right, tol, rtol)
    except _WrongFormError:
        return False


def _same(answer: Any, right: Any, tol: float, rtol: float) -> bool:
    """Whether the two agree. Raises `_WrongFormError` when they cannot be compared."""
    if isinstance(right, bool | np.bool_):
        return _as_bool(answer) == right
    if isinstance(right, str):
        return _as_word(answer) == _as_word(right)
    if isinstance(right, Spec):
        return _as_spec(answer) == right
    if isinstance(right, Mapping):
        entries = _as_dict(answer, right)
        return all(_same(entries[_as_word(key)], value, tol, rtol) for key, value in right.items())
    if isinstance(right, set | frozenset):
        items = _as_items(answer, right)
        table = [[_matches(item, wanted, tol, rtol) for wanted in right] for item in items]
        return len(items) == len(right) and all(map(any, table)) and all(map(any, zip(*table, strict=True)))
    if _is_numeric(right):
        wanted = _as_numbers(right)
        listed = _as_items(answer, []) if isinstance(answer, str) and wanted.size != 1 else answer
        return _same_numbers(_as_numbers(listed), wanted, tol, rtol)
    if isinstance(answer, set | frozenset) and len(answer) > 1:
        raise _WrongFormError("a list in square brackets, since the order matters")
    rights = _as_list(right)
    items = _as_items(answer, rights)
    if len(items) != len(rights):
        raise _WrongSizeError(f"{len(rights)} items, not {len(items)}")
    return all(_same(a, b, tol, rtol) for a, b in zip(items, rights, strict=True))


def _same_numbers(answer: np.ndarray, right: np.ndarray, tol: float, rtol: float) -> bool:
    if answer.shape != right.shape:
        if right.ndim > 1:
            raise _WrongSizeError(f"an array of shape {right.shape}, not {answer.shape}")
        wanted = "a single number" if right.size == 1 else f"{right.size} numbers in a row"
        raise _WrongSizeError(f"{wanted}, not {' by '.join(map(str, answer.shape)) or 1}")
    if np.isnan(answer).any() and not np.isnan(right).any():
        raise _WrongSizeError("no missing values, but found NaN")
    return bool(np.allclose(answer, right, atol=tol, rtol=rtol, equal_nan=True))


def _is_numeric(right: Any) -> bool:
    if right is None or callable(right):
        raise TypeError(f"cannot compare an answer with {right!r}")
    try:
        return np.asarray(right).dtype.kind in "iufc"
    except ValueError:
        return False


def _as_numbers(answer: Any) -> np.ndarray:
    if isinstance(answer, str) and re.fullmatch(r" *[-−]?\d+,\d+ *", answer):
        raise _WrongFormError(f"one number, with a point before its decimals, not {brief(answer)}")
    try:
        if isinstance(answer, str):
            answer = float(Fraction(answer.replace("−", "-").strip()))
        elif isinstance(answer, list | tuple | MappingView):
            answer = [_as_numbers(item) if isinstance(item, str) else item for item in _as_list(answer)]
        return np.squeeze(np.asarray(answer, dtype=complex))
    except (TypeError, ValueError, ArithmeticError):
        raise _WrongFormError(f"a number or a list of numbers, not {brief(answer)}") from None


def _as_bool(answer: Any) -> bool:
    if isinstance(answer, bool | np.bool_ | int | np.integer) and answer in (0, 1):
        return bool(answer)
    if isinstance(answer, str) and _as_word(answer) in _YES_OR_NO:
        return _YES_OR_NO[_as_word(answer)]
    raise _WrongFormError(f"True or False, not {brief(answer)}")


def _as_word(answer: Any) -> str:
    """Without case, spaces, a full stop, a hyphen between words, or the brackets of "(c)"."""
    if isinstance(answer, list | tuple | set) and len(answer) == 1:
        (answer,) = answer
    if isinstance(answer, str | int | np.integer | Spec):
        word = re.sub(r"(?<=[a-z]{2})-(?=[a-z]{2})|\s", "", str(answer).casefold()).removesuffix(".")
        return re.sub(r"^\(?([a-z])\)$", r"\1", word)
    raise _WrongFormError(f"a word in quotes, not {brief(answer)}")


def _as_spec(answer: Any) -> Spec:
    try:
        return answer if isinstance(answer, Spec) else Spec.parse(str(answer))
    except ValueError:
        raise _WrongFormError(f'a model, written like "(p,d,q)(P,D,Q)[s]", not {brief(answer)}') from None


def _as_dict(answer: Any, right: Mapping) -> dict[str, Any]:
    if isinstance(answer, Mapping | pd.Series):
        entries = {_as_word(key): value for key, value in answer.items()}
        if entries.keys() == {_as_word(key) for key in right}:
            return entries
    raise _WrongFormError(f"a dict with the keys that the question asks for, not {brief(answer)}")


def _as_items(answer: Any, right: Iterable) -> list:
    """The items of a collection, which may be written as text: "C, D", "[C; D]", "C and D" or "CD"."""
    items, wanted = _as_list(answer), list(right)
    if (
        len(items) != 1
        or not isinstance(items[0], str)
        or any(_matches(items[0], one, 0, 0) for one in wanted)
    ):
        return items
    text = items[0].strip(" {}.")
    is_model = any(isinstance(one, Spec) for one in wanted)
    if text[:1] + text[-1:] == "[]" or (re.fullmatch(r"\([^()]*\)", text) and not is_model):
        text = text[1:-1]
    if text.strip().casefold() in _NOTHING:
        return []
    pieces = _BETWEEN_ITEMS.split(text)
    if not is_model and not any(" " in str(one) for one in wanted):
        pieces = " ".join(pieces).split()
    if wanted and text.isalpha() and all(isinstance(one, str) and len(one) == 1 for one in wanted):
        pieces = list(text)
    return [piece.strip(" '\"") for piece in pieces if piece.strip()]


def _as_list(answer: Any) -> list:
    if isinstance(answer, pd.DataFrame | np.ndarray):
        return np.atleast_1d(answer).tolist()
    return list(answer) if isinstance(answer, Iterable) and not isinstance(answer, str) else [answer]
