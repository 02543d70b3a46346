"""ARIMA Lab: how an ARIMA model is chosen, and whether to trust it.

The names in `_public.py` are the public interface; docs/api.md describes them. They are all imported when
the first is used, so that a command can start without them.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from arima_lab import _moved  # noqa: F401

if TYPE_CHECKING:
    from arima_lab._public import *  # noqa: F403


def _load() -> dict[str, Any]:
    public = import_module("arima_lab._public")
    globals().update({name: getattr(public, name) for name in ["__all__", *public.__all__]})
    return globals()


def __getattr__(name: str) -> Any:
    if name not in _load():
        raise AttributeError(f"module 'arima_lab' has no attribute {name!r}")
    return globals()[name]


def __dir__() -> list[str]:
    return sorted(_load())
