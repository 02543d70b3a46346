"""Sentences that read rightly in Python, in a terminal and on a page.

Advice names an option, which is spelled ``decimal=','`` in Python but ``--decimal ","`` on the command
line. So a sentence keeps its advice as data, and each reader is given their own spelling.

>>> advice = "The decimal mark is unclear. Pass " + option(decimal=",") + "."
>>> print(advice)
The decimal mark is unclear. Pass decimal=','.
>>> print(for_terminal(advice))
The decimal mark is unclear. Pass --decimal ",".
>>> advice.options
({'decimal': ','},)
"""

import os
import re
import shlex
from collections.abc import Iterable
from typing import Any

__all__ = ["Message", "command", "for_page", "for_terminal", "in_python", "joined", "option"]

_SWITCHES = {
    ("time", False): "--no-time",
    ("dayfirst", False): "--monthfirst",
    ("overwrite", True): "--force",
    ("transform", "log"): "--log",
}


class Message(str):
    """A sentence as Python shows it, with its other two spellings and the options that it suggests.

    Join messages with ``+`` or `joined`. An f-string keeps only the Python spelling.
    """

    terminal: str
    page: str
    options: tuple[dict[str, Any], ...]

    def __new__(
        cls,
        python: str,
        *,
        terminal: str | None = None,
        page: str | None = None,
        options: Iterable[dict[str, Any]] = (),
    ) -> "Message":
        message = super().__new__(cls, python)
        message.terminal = str(python) if terminal is None else terminal
        message.page = str(python) if page is None else page
        message.options = tuple(options)
        return message

    def __add__(self, other: str) -> "Message":
        return joined([self, other], "")

    def __radd__(self, other: str) -> "Message":
        return joined([other, self], "")


def for_terminal(text: str) -> str:
    """`text` with flags in place of arguments, and without what only a programmer could act on."""
    return text.terminal if isinstance(text, Message) else text


def for_page(text: str) -> str:
    """`text` for a report or an explorer: without what only a programmer could act on."""
    return text.page if isinstance(text, Message) else text


def joined(texts: Iterable[str], separator: str = " ") -> Message:
    """``separator.join(texts)`` in every spelling."""
    texts = list(texts)
    return Message(
        separator.join(texts),
        terminal=separator.join(filter(None, map(for_terminal, texts))),
        page=separator.join(filter(None, map(for_page, texts))),
        options=[given for text in texts if isinstance(text, Message) for given in text.options],
    )


def in_python(text: str) -> Message:
    """Words that only a programmer could act on. The terminal and the page leave them out."""
    return Message(text, terminal="", page="")


def option(**arguments: Any) -> Message:
    """Arguments that are also flags of the command line. A value of ``...`` names the option alone."""
    python = [f"{name}=" if value is ... else f"{name}={value!r}" for name, value in arguments.items()]
    flags = [_flag(name, value) for name, value in arguments.items()]
    return Message(", ".join(python), terminal=" ".join(flags), options=[arguments])


def command(*words: object) -> str:
    """A command line that begins as the user's own did. run.py leaves word of that in the environment."""
    typed = [word if re.fullmatch(r"[\w./-]+", word) else _as_typed(word) for word in map(str, words)]
    return " ".join([os.environ.get("ARIMA_LAB_COMMAND", "arima-lab"), *typed])


def _flag(name: str, value: Any) -> str:
    if isinstance(value, list | tuple):
        return " ".join(_flag(name, each) for each in value)
    if isinstance(value, bool | str) and (name, value) in _SWITCHES:
        return _SWITCHES[name, value]
    flag = name.replace("_", "-")
    if value is ... or value is True:
        return f"--{flag}"
    return f"--no-{flag}" if value is False else f"--{flag} {_as_typed(str(value))}"


def _as_typed(text: str) -> str:
    """`text` as one word that a shell will pass on unchanged, in case the message is pasted into one."""
    if re.fullmatch(r"-?\w+(\.\d+)?", text):
        return text
    if os.name == "nt" or not re.search(r'["$`\\!]', text):
        return '"{}"'.format(text.replace('"', '""'))
    return shlex.quote(text)
