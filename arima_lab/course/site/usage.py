"""The page of the commands and their options, from the program that answers ``--help``."""

import inspect
import re
from typing import Any

__all__ = ["commands_page"]

_OPENING = """# Commands

In a clone, `python run.py COMMAND` is the same as `arima-lab COMMAND`. Each has its own `--help`.
"""


def commands_page(program: Any) -> str:
    """Markdown for `program`, which is what ``typer.main.get_command`` makes of the app."""
    parts = [_OPENING, _table(program)]
    for name, command in program.commands.items():
        context = command.context_class(command)
        usage = " ".join(["arima-lab", name, *command.collect_usage_pieces(context)])
        parts += [f"## {name}", f"```text\n{usage}\n```", _plain(inspect.cleandoc(command.help))]
        parts.append(_table(command))
    return "\n\n".join(parts) + "\n"


def _table(command: Any) -> str:
    rows = []
    for parameter in command.params:
        record = parameter.get_help_record(command.context_class(command))
        if record and record[1]:
            spelling, meaning = record
            rows.append(f"| `{spelling}` | {_plain(meaning)} |")
    return "\n".join(["{.names}", "| argument or option | meaning |", "|---|---|", *rows]) if rows else ""


def _plain(text: str) -> str:
    """Help as Markdown that shows every character, with the options set as code."""
    escaped = re.sub(r"[$*_<>\[\]|]", r"\\\g<0>", text)
    return re.sub(r"(?<![\w`-])--[a-z-]+(=\w+)?", r"`\g<0>`", escaped)
