"""Read a master: a notebook with questions, answers and checks, marked up as nbgrader does."""

import ast
import hashlib
import json
import re
import warnings
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from nbformat import NotebookNode

from arima_lab.course.locations import material
from arima_lab.course.notebook_files import load_notebook
from arima_lab.errors import InputError

__all__ = ["Master", "Question", "find_set", "read_master", "read_masters"]

SOLUTION, HIDDEN, MARK_SCHEME = "SOLUTION", "HIDDEN TESTS", "MARK SCHEME"
_HEADING = re.compile(r"^#{1,6} +(.+?)(?: *\([\d.]+ points?\))? *$", re.MULTILINE)
_PART = re.compile(r"exercise\.check\([^)]*\bpart=(\d+)")


@dataclass(frozen=True)
class Question:
    """A cell that carries points. ``id`` is its nbgrader grade id; a written question is marked by hand.

    Each numbered part of a question is such a cell: part 2 of ``q7`` has the id ``q7_2``.
    """

    id: str
    title: str
    points: float
    written: bool
    part: int = 0

    @property
    def whole(self) -> str:
        """The id of the question that this is a part of, or else its own."""
        return self.id.removesuffix(f"_{self.part}") if self.part else self.id


@dataclass(frozen=True)
class Master:
    """One edition of an exercise set, which is named after its file."""

    path: Path
    notebook: NotebookNode
    questions: tuple[Question, ...]

    @property
    def name(self) -> str:
        return self.path.stem

    @cached_property
    def edition(self) -> str:
        """A digest of the cells and their points. Running the master does not change it."""
        cells = [(cell.id, cell.source, cell.metadata.get("nbgrader")) for cell in self.notebook.cells]
        return hashlib.sha256(json.dumps(cells, sort_keys=True).encode()).hexdigest()[:10]

    @property
    def takes_file(self) -> bool:
        """Whether students work on a data file of their own, and hand it in."""
        return any(
            "exercise.file(" in cell.source for cell in self.notebook.cells if cell.cell_type == "code"
        )


def flag(cell: NotebookNode, name: str) -> bool:
    """One of nbgrader's flags: "grade", "solution", "locked" or "task"."""
    return bool(cell.metadata.get("nbgrader", {}).get(name))


def grade_id(cell: NotebookNode) -> str:
    """The name by which nbgrader knows the cell, or ""."""
    return cell.metadata.get("nbgrader", {}).get("grade_id", "")


def is_check(cell: NotebookNode) -> bool:
    """Whether running the cell earns points."""
    return cell.cell_type == "code" and flag(cell, "grade") and not flag(cell, "solution")


def part_of(cell: NotebookNode) -> int:
    """The number in ``exercise.check(..., part=N)``, or 0."""
    found = _PART.search(cell.source) if cell.cell_type == "code" else None
    return int(found[1]) if found else 0


def split_regions(source: str, region: str) -> list[str]:
    """Cut at the ``BEGIN region`` and ``END region`` lines: outside, inside, outside, ..., outside.

    An inside part starts with its BEGIN line and ends with its END line.
    """
    parts = [""]
    for line in source.splitlines(keepends=True):
        inside = len(parts) % 2 == 0
        if f"BEGIN {region}" in line:
            if inside:
                raise InputError(f"a second BEGIN {region} comes before END {region}")
            parts.append(line)
        elif f"END {region}" in line:
            if not inside:
                raise InputError(f"END {region} has no BEGIN {region} before it")
            parts[-1] += line
            parts.append("")
        else:
            parts[-1] += line
    if len(parts) % 2 == 0:
        raise InputError(f"BEGIN {region} has no END {region}")
    return parts


def parse(source: str) -> ast.Module:
    """The syntax tree of a cell, with its magics blanked; an empty tree if it is not Python."""
    for text in (source, re.sub(r"^( *)[%!].*", r"\1pass", source, flags=re.MULTILINE)):
        try:
            with warnings.catch_warnings(action="ignore"):  # a student's "C:\data" is not ours to report
                return ast.parse(text)
        except (SyntaxError, ValueError, RecursionError, MemoryError):
            continue
    return ast.Module(body=[], type_ignores=[])


def setup_line(cell: NotebookNode) -> ast.Assign | None:
    """The statement ``exercise = Exercise(...)``, if this is the set-up cell."""
    for node in parse(cell.source).body if cell.cell_type == "code" else []:
        if isinstance(node, ast.Assign) and ast.unparse(node).startswith("exercise = Exercise("):
            return node
    return None


def keys_in(cell: NotebookNode) -> list[ast.FunctionDef]:
    """The functions that the cell decorates with ``@exercise.key(...)``."""
    return [
        node
        for node in (parse(cell.source).body if is_check(cell) else [])
        if isinstance(node, ast.FunctionDef)
        and any(ast.unparse(decorator).startswith("exercise.key(") for decorator in node.decorator_list)
    ]


def read_master(path: Path) -> Master:
    """Read one master, refusing any that would leak an answer or could not be graded."""
    return as_master(load_notebook(path), path)


def as_master(notebook: NotebookNode, path: Path) -> Master:
    """Check the notebook's markup, give every cell an id, and list the questions."""
    questions: list[Question] = []
    ids: set[str] = set()
    title = ""
    notebook.nbformat_minor = max(notebook.nbformat_minor, 5)
    for number, cell in enumerate(notebook.cells, start=1):
        cell.setdefault("id", f"cell-{number}")
        try:
            _check_markup(cell, ids)
        except InputError as error:
            raise InputError(f"{path}, cell {number}: {error}.") from None
        if cell.cell_type == "markdown" and not flag(cell, "solution"):
            shown = "".join(split_regions(cell.source, MARK_SCHEME)[::2])
            title = [title, *_HEADING.findall(shown)][-1]
        points = cell.metadata.get("nbgrader", {}).get("points", 0)
        if flag(cell, "grade") or (flag(cell, "task") and points):
            part = part_of(cell)
            label = (title or grade_id(cell)) + (f" (part {part})" if part else "")
            questions.append(Question(grade_id(cell), label, points, not is_check(cell), part))
    if not questions:
        raise InputError(
            f"{path} has no graded cells. Mark it up with `python -m arima_lab.course.sets.authoring`, "
            "or with nbgrader's Create Assignment toolbar."
        )
    if "arima_lab" in notebook.metadata:
        raise InputError(f"{path} is a student's copy. Give the master, which has the answers.")
    return Master(path, notebook, tuple(questions))


def _check_markup(cell: NotebookNode, ids: set[str]) -> None:
    allowed = {
        SOLUTION: (flag(cell, "solution"), "an answer"),
        HIDDEN: (flag(cell, "grade"), "a check"),
        MARK_SCHEME: (True, ""),
    }
    for region, (fits, kind) in allowed.items():
        if len(split_regions(cell.source, region)) > 1 and not fits:
            raise InputError(f"it has a {region} region, but its nbgrader metadata does not make it {kind}")
    if "@exercise." in "".join(split_regions(cell.source, HIDDEN)[::2]):
        raise InputError(f"students would see its key; put that between BEGIN {HIDDEN} and END {HIDDEN}")
    if any(flag(cell, name) for name in ("grade", "solution", "task")):
        if not grade_id(cell) or grade_id(cell) in ids:
            raise InputError(f"its grade_id {grade_id(cell)!r} is empty or used twice")
        ids.add(grade_id(cell))
    points = cell.metadata.get("nbgrader", {}).get("points")
    if flag(cell, "grade") and not (isinstance(points, int | float) and points >= 0):
        raise InputError(f"a graded cell needs its points, but has {points!r}")


def _means(typed: str, name: str) -> bool:
    return typed == name or typed.zfill(2) == name.partition("_")[0]


def find_set(typed: str, names: Iterable[str]) -> str:
    """The one set among ``names`` that a name or a number (``3``, ``03``) means."""
    known = sorted(names)
    found = [typed] if typed in known else [name for name in known if _means(typed, name)]
    if len(found) != 1:
        raise InputError(f"{typed!r} is not one of the sets. Give one of: {', '.join(known)}.")
    return found[0]


def read_masters(places: Iterable[Path] = ()) -> list[Master]:
    """Read masters from files and folders; the course's own when none is given.

    A place that does not exist may be the number or name of one of the course's sets.
    """
    own = sorted(material("solutions").glob("*.ipynb"))
    paths: list[Path] = []
    for place in list(places) or [material("solutions")]:
        if place.exists():
            found = sorted(place.glob("*.ipynb")) if place.is_dir() else [place]
        else:
            found = [path for path in own if _means(str(place), path.stem)]
        if not found:
            sets = ", ".join(path.stem for path in own)
            raise InputError(
                f"No master found at {place}. Give a notebook, a folder of them, or the number of: {sets}."
            )
        paths += found
    masters: dict[str, Master] = {}
    for path in paths:
        if masters.setdefault(path.stem, read_master(path)).path.resolve() != path.resolve():
            raise InputError(f"Two masters are called {path.stem}. Rename one: the name identifies the set.")
    return list(masters.values())
