"""The controls of an explorer. Labels are plain text: write φ₁, not LaTeX, and keep them short."""

from collections.abc import Callable, Iterable, Mapping
from decimal import Decimal
from numbers import Real
from typing import Any

import ipywidgets as w

from arima_lab.errors import InputError
from arima_lab.widgets.front_end import as_description, label_of

__all__ = ["button", "checkbox", "choice", "integer", "slider", "steps", "text"]


def slider(label: str, value: float, low: float, high: float, *, step: float = 0.05) -> w.FloatSlider:
    """A slider over real numbers, which shows as many decimals as `step` has.

    Parameters
    ----------
    label, value
        The words beside it, and its first value.
    low, high, step
        Its ends, and the smallest move.

    Returns
    -------
    ipywidgets.FloatSlider
        A control for `Explorer`.

    Examples
    --------
    >>> slider("φ", 0.7, -1, 1).value
    0.7
    """
    _check_range(label, value, low, high)
    decimals = max(0, -int(Decimal(str(step)).normalize().as_tuple().exponent))
    return w.FloatSlider(value, min=low, max=high, step=step, readout_format=f".{decimals}f", **_look(label))


def integer(label: str, value: int, low: int, high: int, *, step: int = 1) -> w.IntSlider:
    """A slider over whole numbers.

    Parameters
    ----------
    label, value
        The words beside it, and its first value.
    low, high, step
        Its ends, and the smallest move.

    Returns
    -------
    ipywidgets.IntSlider
        A control for `Explorer`.

    Examples
    --------
    >>> integer("d", 1, 0, 2).value
    1
    """
    _check_range(label, value, low, high)
    return w.IntSlider(value, min=low, max=high, step=step, **_look(label))


def steps(label: str, value: Any, options: Iterable | Mapping[str, Any]) -> w.SelectionSlider:
    """A slider over a few values in order, such as lengths 50, 100, 500.

    Parameters
    ----------
    label, value
        The words beside it, and its first value.
    options
        The values, or a mapping from label to value.

    Returns
    -------
    ipywidgets.SelectionSlider
        A control for `Explorer`.

    Examples
    --------
    >>> steps("length", 100, [50, 100, 500]).value
    100
    """
    return w.SelectionSlider(options=_pairs(label, value, options), value=value, **_look(label))


def choice(label: str, value: Any, options: Iterable | Mapping[str, Any]) -> w.Dropdown:
    """A drop-down list of values.

    Parameters
    ----------
    label, value
        The words beside it, and its first value.
    options
        The values, or a mapping from label to value.

    Returns
    -------
    ipywidgets.Dropdown
        A control for `Explorer`.

    Examples
    --------
    >>> choice("period", 12, {"months": 12, "quarters": 4}).label
    'months'
    """
    return w.Dropdown(options=_pairs(label, value, options), value=value, **_look(label))


def checkbox(label: str, value: bool = False) -> w.Checkbox:
    """A box to tick.

    Parameters
    ----------
    label, value
        The words beside it, and its first value.

    Returns
    -------
    ipywidgets.Checkbox
        A control for `Explorer`.

    Examples
    --------
    >>> checkbox("logs").value
    False
    """
    return w.Checkbox(value, indent=False, **_look(label))


def text(label: str, value: str = "") -> w.Text:
    """A line of text, read when the student presses Enter or leaves it.

    Parameters
    ----------
    label, value
        The words beside it, and its first value.

    Returns
    -------
    ipywidgets.Text
        A control for `Explorer`.

    Examples
    --------
    >>> text("model", "(0,1,1)").value
    '(0,1,1)'
    """
    return w.Text(value, continuous_update=False, **_look(label))


def button(label: str, action: Callable[[], object]) -> w.Button:
    """A button. Its explorer calls `action`, which may set other controls, and then redraws once.

    Parameters
    ----------
    label
        The words on it.
    action
        A function of no arguments.

    Returns
    -------
    ipywidgets.Button
        A control for `Explorer`.

    Examples
    --------
    >>> button("Greet", lambda: print("Hello")).action()
    Hello
    """
    control = w.Button(description=label, layout={"width": "auto"})
    control.action = action
    return control


def check_value(control: w.Widget, value: Any) -> None:
    """Refuse a value that the control would reject, or silently clip."""
    if hasattr(control, "min"):
        _check_range(label_of(control), value, control.min, control.max)
        if isinstance(control, w.IntSlider) and value % 1:
            raise InputError(f"{label_of(control)} cannot be {value}. Choose a whole number.")
    elif hasattr(control, "options"):
        _pairs(label_of(control), value, dict(control.options))


def _look(label: str) -> dict[str, Any]:
    style = {"description_width": "initial"}
    return {"description": as_description(label), "style": style, "layout": {"width": "auto"}}


def _check_range(label: str, value: float, low: float, high: float) -> None:
    if not (isinstance(value, Real) and low <= value <= high):
        raise InputError(f"{label} cannot be {value!r}. Choose a number from {low} to {high}.")


def _pairs(label: str, value: Any, options: Iterable | Mapping[str, Any]) -> list[tuple[str, Any]]:
    pairs = list(options.items()) if isinstance(options, Mapping) else [(str(o), o) for o in options]
    values = [option for _, option in pairs]
    if value not in values:
        raise InputError(f"{label} cannot be {value!r}. Choose one of {', '.join(map(repr, values))}.")
    return pairs
