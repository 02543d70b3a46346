"""Read a submitted notebook, trusting nothing in it, and recognise its set."""

import ast
import json
import re
from dataclasses import dataclass, field
from typing import Any

from arima_lab.course.colab.changes import as_issued
from arima_lab.course.sets.master import Master, grade_id, parse
from arima_lab.course.sets.variants import PUBLIC_VARIANT
from arima_lab.errors import InputError

__all__ = ["Cell", "Submitted", "read_submitted", "recognise"]

SETUP_CALL = re.compile(r"""^exercise = Exercise\(\s*["']([^"'\n]+)["']""", re.MULTILINE)
_MOST_CELLS = 2000


@dataclass(frozen=True)
class Cell:
    """A submitted cell. Its saved output, as text and as base64 PNG, is for people and earns nothing."""

    kind: str
    source: str
    id: str
    grade_id: str
    printed: str = ""
    pictures: list[str] = field(default_factory=list)
    attachments: dict[str, dict[str, str]] = field(default_factory=dict)


@dataclass(frozen=True)
class Submitted:
    """A notebook's cells, and what it says of itself. None of its claims overrules the roster."""

    cells: list[Cell]
    set_name: str
    student: str
    variant: str
    course: str
    edition: str
    student_id: str
    keys: str

    @property
    def is_personal(self) -> bool:
        """Whether it was released for one student, with numbers from the course secret."""
        return self.variant not in ("", PUBLIC_VARIANT)


def read_submitted(data: bytes) -> Submitted:
    """Read leniently, since a notebook that Jupyter would complain of may still hold good answers."""
    try:
        notebook = json.loads(data)
    except (ValueError, RecursionError):
        raise InputError("it is not a notebook, or is damaged" if data else "it is empty") from None
    raw = _part(notebook, "cells")
    if not isinstance(raw, list):
        raise InputError("it is not a notebook: it has no list of cells")
    if len(raw) > _MOST_CELLS:
        raise InputError(f"it has {len(raw):,} cells, and the limit is {_MOST_CELLS:,}")
    cells = [_cell(cell) for cell in raw]
    setup = next((cell.source for cell in cells if SETUP_CALL.search(cell.source)), "")

    def claim(name: str) -> str:
        in_setup = re.search(rf'^    {name}="(.*)",$', setup, re.MULTILINE)
        return _text(notebook, "metadata", "arima_lab", name) or (in_setup[1] if in_setup else "")

    named = SETUP_CALL.search(setup)
    return Submitted(
        cells,
        set_name=claim("set") or (named[1] if named else ""),
        student=claim("student"),
        variant=claim("variant"),
        course=claim("course"),
        edition=claim("edition"),
        student_id=_typed_id(cells),
        keys=claim("keys"),
    )


def _cell(raw: Any) -> Cell:
    paths = [("cell_type",), ("source",), ("id",), ("metadata", "nbgrader", "grade_id")]
    kind, source, name, graded = (_text(raw, *path) for path in paths)
    outputs, pasted = _part(raw, "outputs"), _part(raw, "attachments")
    outputs = outputs if isinstance(outputs, list) else []
    attachments = {}
    for label, forms in pasted.items() if isinstance(pasted, dict) else ():
        if isinstance(forms, dict):
            attachments[label] = {mime: _text(forms, mime) for mime in forms}
    printed = "".join(_text(output, "text") for output in outputs)
    pictures = [picture for output in outputs if (picture := _text(output, "data", "image/png"))]
    name = name or _text(raw, "metadata", "id")  # where Colab keeps it
    return Cell(kind, as_issued(kind, source, name), name, graded, printed, pictures, attachments)


def _typed_id(cells: list[Cell]) -> str:
    """The value of ``student_id`` when the set-up cell runs, or the one written into its call."""
    typed = ""
    for cell in (cell for cell in cells if cell.kind == "code" and "student_id" in cell.source):
        for node in ast.walk(parse(cell.source)):
            match node:
                case (
                    ast.Assign(targets=[ast.Name(id="student_id")], value=ast.Constant(value=value))
                    | ast.keyword(arg="student_id", value=ast.Constant(value=value))
                ) if value is not None:
                    typed = str(value).encode(errors="replace").decode().strip()
        if SETUP_CALL.search(cell.source):
            break
    return typed


def recognise(submitted: Submitted, masters: list[Master]) -> Master | None:
    """The master that the notebook names, or else the one that it shares most of its text with."""
    for master in masters:
        if master.name == submitted.set_name:
            return master
    texts = {cell.source.strip() for cell in submitted.cells}
    ids = {cell.grade_id for cell in submitted.cells}

    def likeness(master: Master) -> float:
        cells = master.notebook.cells
        shared = sum(len(cell.source) for cell in cells if cell.source.strip() in texts)
        prose = sum(len(cell.source) for cell in cells if "BEGIN " not in cell.source)
        known = [grade_id(cell) in ids for cell in cells if grade_id(cell)]
        # Ids such as q1 recur from set to set, so they decide only for a notebook that names no set.
        return shared / max(prose, 1) + (0.5 * all(known) if not submitted.set_name else 0)

    best = max(masters, key=likeness)
    return best if likeness(best) >= 0.5 else None


def _part(value: Any, *path: str) -> Any:
    for key in path:
        value = value.get(key) if isinstance(value, dict) else None
    return value


def _text(value: Any, *path: str) -> str:
    found = _part(value, *path)
    if isinstance(found, list):
        found = "".join(line for line in found if isinstance(line, str))
    return found.encode(errors="replace").decode().replace("\r\n", "\n") if isinstance(found, str) else ""
