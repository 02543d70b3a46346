"""docs/api.md lists every public name, so that the site's reference has it."""

import inspect
import json
import re
import runpy
from pathlib import Path
from pkgutil import resolve_name

import pytest
import typer

import arima_lab as al
from arima_lab import plots
from arima_lab.cli import app
from arima_lab.course.site.reference import reference_pages, topics
from arima_lab.course.site.usage import commands_page

ROOT = Path(__file__).parents[2]
API = (ROOT / "docs" / "api.md").read_text(encoding="utf-8")
ENTRIES = [entry for entries in topics(API).values() for entry in entries]
RELEASED = json.loads((ROOT / "tests" / "released" / "surface.json").read_text(encoding="utf-8"))
freeze = runpy.run_path(str(ROOT / "tests" / "released" / "freeze.py"))


def unlisted(names):
    """A module counts as listed if each name in its `__all__` is."""
    listed = [entry.thing for entry in ENTRIES]
    missing = []
    for name in names:
        thing = resolve_name(name)
        if inspect.ismodule(thing):
            missing += unlisted(f"{thing.__name__}:{each}" for each in thing.__all__)
        elif not any(thing is each for each in listed):
            missing.append(name)
    return missing


def test_the_names_of_al_are_exactly_those_of_all():
    assert {entry.title.split(".")[1] for entry in ENTRIES if entry.title[:3] == "al."} == set(al.__all__)
    assert unlisted(["arima_lab", plots.__name__, "arima_lab.course.checks"]) == []


def test_every_released_name_is_listed():
    assert unlisted(name for name in RELEASED["names"] if "." not in name.partition(":")[2]) == []


@pytest.mark.parametrize("folder", ["notebooks", "exercises", "solutions"])
def test_whatever_a_notebook_imports_is_listed(folder):
    names = {name for notebook in (ROOT / folder).glob("*.ipynb") for name in freeze["imported"](notebook)}
    assert names and unlisted(names) == []


def test_the_class_that_a_listed_function_returns_is_listed():
    functions = [entry.thing for entry in ENTRIES if inspect.isfunction(entry.thing)]
    returned = {function.__annotations__.get("return") for function in functions}
    ours = [kind for kind in returned if inspect.isclass(kind) and kind.__module__.startswith("arima_lab.")]
    assert ours and unlisted(f"{kind.__module__}:{kind.__name__}" for kind in ours) == []


def test_a_missing_name_is_noticed():
    assert unlisted(["arima_lab:fit", "arima_lab.errors:one_of"]) == ["arima_lab.errors:one_of"]


@pytest.mark.parametrize("item", ["- `al`: `fitt`", "- `arima_lab.nowhere`: `fit`", "- results: `Nothing`"])
def test_a_name_that_does_not_exist_is_refused(item):
    with pytest.raises(al.InputError, match="does not exist"):
        reference_pages(f"### Topic\n\n{item}\n")


def test_every_name_is_listed_once_and_has_a_docstring():
    assert len({entry.title for entry in ENTRIES}) == len(ENTRIES)
    assert [entry.title for entry in ENTRIES if not entry.thing.__doc__] == []


def test_every_command_is_documented_with_each_of_its_options():
    _, *pieces = re.split(r"(?m)^## (.*)", commands_page(typer.main.get_command(app)))
    sections = dict(zip(pieces[::2], pieces[1::2], strict=True))
    for command, options in freeze["commands"]().items():
        flags = {option for option in options if command and option.startswith("--")}
        assert flags <= set(re.findall(r"--[\w-]+", sections.get(command, ""))), command
