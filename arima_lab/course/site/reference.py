"""The API reference: the names that docs/api.md lists, each with its docstring.

Under "## Public names" that page has a heading for each topic, and under it items such as
"- `al.regressors`: `step`, `pulse`" and "- results: `Backtest`".
"""

import inspect
import pkgutil
import re
from dataclasses import dataclass
from functools import cache
from importlib import import_module
from typing import Any

from arima_lab.display import Displayed
from arima_lab.errors import InputError
from arima_lab.widgets.base import Explorer

__all__ = ["Entry", "reference_pages", "summary", "topics"]

_TOPIC = re.compile(r"(?m)^### (?P<title>.+)\n(?P<text>(?:(?!#).*\n)*?)(?P<items>^- .*\n(?:[- ] .*\n)*)")
_ITEM = re.compile(r"(?m)^- `?(?P<place>[\w.]+)`?:(?P<names>.*(?:\n  .*)*)")


@dataclass(frozen=True)
class Entry:
    """A public name: `thing` is `attribute` of `module`, and a user calls it `title`."""

    title: str
    module: str
    attribute: str
    is_result: bool = False

    @property
    def thing(self) -> Any:
        try:
            return pkgutil.resolve_name(f"{self.module}:{self.attribute}")
        except (ImportError, AttributeError):
            raise InputError(f"docs/api.md lists {self.title}, which does not exist.") from None


def topics(api: str) -> dict[str, list[Entry]]:
    """The entries of each topic, from the text of docs/api.md."""
    found: dict[str, list[Entry]] = {}
    for topic in _TOPIC.finditer(api):
        entries = found[topic["title"]] = []
        for place, names in _ITEM.findall(topic["items"]):
            entries += [_entry(place, name) for name in re.findall(r"`(\w+)`", names)]
    return found


def reference_pages(api: str) -> dict[str, str]:
    """A page for each topic, and docs/api.md itself with each list turned into a table of summaries."""
    listed = topics(api)
    pages = {f"reference/{_slug(title)}.rst": _page(title, entries) for title, entries in listed.items()}

    def tabulated(topic: re.Match[str]) -> str:
        rows = ["{.names}", "| name | what it is |", "|---|---|"]
        for entry in listed[topic["title"]]:
            link = f"{{py:obj}}`{entry.title} <{entry.module}.{entry.attribute}>`"
            rows.append(f"| {link} | {summary(entry.thing).replace('|', '&vert;')} |")
        return f"### {topic['title']}\n{topic['text']}" + "\n".join(rows) + "\n"

    contents = "\n".join(["```{toctree}", ":hidden:", *(f"../{page}" for page in pages), "```"])
    return pages | {"docs/api.md": f"{_TOPIC.sub(tabulated, api)}\n{contents}\n"}


def summary(thing: Any) -> str:
    """The first paragraph of the docstring, on one line; or the value of a constant."""
    if not callable(thing):
        return f"`{thing!r}`"
    paragraph = (inspect.getdoc(thing) or "").split("\n\n")[0]
    markdown = re.sub(r":math:`([^`]*)`", r"$\1$", paragraph).replace("``", "`")
    return " ".join(markdown.split()).rstrip(",:.") + "."


def _entry(place: str, name: str) -> Entry:
    if place == "results":
        return Entry(name, _result_modules().get(name, "arima_lab"), name, is_result=True)
    if place.split(".")[0] == "al":
        return Entry(f"{place}.{name}", "arima_lab", f"{place}.{name}".removeprefix("al."))
    return Entry(f"{place.removeprefix('arima_lab.')}.{name}", place, name)


@cache
def _result_modules() -> dict[str, str]:
    """The module that defines each class of the layers that compute."""
    found = {}
    for layer in "model", "selection", "hybrid", "evaluation":
        package = import_module(f"arima_lab.{layer}")
        for module in pkgutil.walk_packages(package.__path__, f"{package.__name__}."):
            for name, kind in inspect.getmembers(import_module(module.name), inspect.isclass):
                if kind.__module__ == module.name:
                    found[name] = module.name
    return found


def _slug(title: str) -> str:
    return "-".join(re.findall(r"\w+", title.lower()))


def _page(title: str, entries: list[Entry]) -> str:
    parts = [f"{title}\n{'=' * len(title)}"]
    for entry in entries:
        parts += [f"{entry.title}\n{'-' * len(entry.title)}", _directive(entry)]
    return "\n\n".join(parts) + "\n"


def _directive(entry: Entry) -> str:
    thing, name = entry.thing, f"{entry.module}::{entry.attribute}"
    if not callable(thing):
        return f".. py:data:: {entry.attribute}\n   :module: {entry.module}\n   :value: {thing!r}"
    if not inspect.isclass(thing):
        return f".. autofunction:: {name}"
    never_called = entry.is_result or issubclass(thing, Displayed | Exception)
    lines = [f".. autoclass:: {name}{'()' if never_called else ''}"]
    if thing.__base__ is not Explorer and (members := _members(thing)):
        lines += [f"   :members: {', '.join(members)}", "   :undoc-members:"]
    if thing.__base__ not in (object, tuple, Displayed):
        lines.append("   :show-inheritance:")
    return "\n".join(lines)


def _members(kind: type) -> list[str]:
    """The public members that the class adds to its base, but for those that its docstring describes."""
    described = re.findall(r"\w+", " ".join(re.findall(r"(?m)^[\w, ]+(?= :|$)", _sections(kind))))
    own = dict.fromkeys([*inspect.get_annotations(kind), *vars(kind)])
    return [name for name in own if name[0] != "_" and name not in [*described, *dir(kind.__base__)]]


def _sections(kind: type) -> str:
    """The text under Parameters and Attributes."""
    _, *pieces = re.split(r"(?m)^(\w[\w ]*)\n-{4,}\n", inspect.getdoc(kind) or "")
    found = dict(zip(pieces[::2], pieces[1::2], strict=True))
    return found.get("Parameters", "") + found.get("Attributes", "")
