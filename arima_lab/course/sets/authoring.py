"""Build a master from plain cells: ``python -m arima_lab.course.sets.authoring DRAFT [MASTER.ipynb]``.

The draft is a jupytext percent file or a notebook. Each cell's role, id and points are read from its text
and written as nbgrader metadata; the notebook is then run, and saved only if every check passes.
"""

import argparse
import math
import re
import shutil
import tempfile
from collections import Counter
from pathlib import Path

from nbformat import NotebookNode

from arima_lab.course.lessons.refresh import refresh
from arima_lab.course.notebook_files import load_notebook
from arima_lab.course.sets.master import MARK_SCHEME, SOLUTION, as_master, keys_in, part_of, setup_line
from arima_lab.course.sets.release import write_notebook
from arima_lab.errors import InputError

__all__ = ["build_master", "mark_up"]

_QUESTION = re.compile(r"^#+ Question (\d+)\b.*?(?:\(([\d.]+) points?\))? *$", re.MULTILINE)
_PART_POINTS = re.compile(r"^(\d+)\. +\(([\d.]+) points?\)", re.MULTILINE)
_KEY_PART = re.compile(r"@exercise\.(?:key|hidden)\([^,)]*(?:, *part=(\d+))?")
_FLAGS: dict[str, dict[str, int]] = {
    "code": {"locked": True},
    "answer": {"solution": True},
    "check": {"grade": True, "locked": True},
    "written": {"grade": True, "solution": True},
    "explanation": {"task": True, "locked": True, "points": 0},
}


def mark_up(notebook: NotebookNode, name: str) -> NotebookNode:
    """Give every cell the id and the nbgrader metadata (schema 3) that its text calls for."""
    question = "intro"
    points: dict[str, float] = {}
    seen: Counter[str] = Counter()
    notebook.cells = [cell for cell in notebook.cells if cell.source.strip()]
    for cell in notebook.cells:
        if cell.cell_type == "markdown" and (heading := _QUESTION.search(cell.source)):
            if not heading[2]:
                raise InputError(f"End the heading {heading[0]!r} with its points, such as (2 points).")
            question = f"q{heading[1]}"
            points |= _points(question, float(heading[2]), cell.source)
        role = _role(cell)
        graded = role in ("check", "written")
        label = question if graded else f"{question}-{role}"
        label += f"_{part_of(cell)}" if part_of(cell) else ""
        seen[label] += 1
        cell.id = label if seen[label] == 1 else f"{label}-{seen[label]}"
        _check_names(cell, role, question)
        if graded and label not in points:
            raise InputError(
                f"The check {label} does not fit the text of its question. A question in parts lists each "
                'as `1. (2 points) ...`, and has a cell for each with exercise.check("qN", part=1).'
            )
        cell.metadata = NotebookNode({key: cell.metadata[key] for key in ["tags"] if key in cell.metadata})
        if role in _FLAGS:
            flags = dict.fromkeys(["grade", "locked", "solution", "task"], False) | _FLAGS[role]
            worth = {"points": points[label]} if graded else {}
            cell.metadata.nbgrader = flags | worth | {"grade_id": cell.id, "schema_version": 3}
    if uneven := [label for label in points if seen[label] != 1]:
        raise InputError(
            f"Each question or part needs exactly one check cell or written answer; see {uneven}."
        )
    code = [cell for cell in notebook.cells if cell.cell_type == "code"]
    if not (code and setup_line(code[0]) and f'Exercise("{name}")' in code[0].source):
        raise InputError(f'The first code cell must end with: exercise = Exercise("{name}")')
    notebook.nbformat_minor = 5
    notebook.metadata = NotebookNode()
    return notebook


def _points(question: str, total: float, text: str) -> dict[str, float]:
    """The points of the question by its id, or those of its parts if the text lists any with points."""
    worth = {f"{question}_{part}": float(points) for part, points in _PART_POINTS.findall(text)}
    if worth and not math.isclose(sum(worth.values()), total):
        raise InputError(
            f"The parts of {question} have {sum(worth.values()):g} points, its heading {total:g}."
        )
    worth = worth or {question: total}
    return {label: int(points) if points.is_integer() else points for label, points in worth.items()}


def _role(cell: NotebookNode) -> str:
    if f"BEGIN {SOLUTION}" in cell.source:
        return "answer" if cell.cell_type == "code" else "written"
    if cell.cell_type == "code":
        return "check" if "exercise.check(" in cell.source else "code"
    return "explanation" if f"BEGIN {MARK_SCHEME}" in cell.source else "text"


def _check_names(cell: NotebookNode, role: str, question: str) -> None:
    if role in ("check", "written") and question == "intro":
        raise InputError("Put a heading such as `## Question 1: Title (2 points)` before the first answer.")
    named = set(re.findall(r"exercise\.(?:given|key|hidden|check)\(\s*[\"'](.*?)[\"']", cell.source))
    if cell.cell_type == "code" and named - {question}:
        raise InputError(
            f"A cell of question {question} speaks of {sorted(named - {question})}. Renumber it."
        )


def build_master(draft: Path, path: Path) -> None:
    """Mark up the draft, run it, and write it to ``path`` with its outputs."""
    if path.suffix != ".ipynb":
        raise InputError(f"Name the master to write, such as solutions/{path.stem}.ipynb, after the draft.")
    master = as_master(mark_up(_read_draft(draft), path.stem), path)
    notebook = master.notebook
    for cell in notebook.cells:
        call = re.search(r"exercise\.check(\(.*\))", cell.source) if _role(cell) == "check" else None
        if call and not (keys_in(cell) and set(_KEY_PART.findall(cell.source)) == {str(part_of(cell) or "")}):
            raise InputError(f"The check of {cell.id} needs a function under @exercise.key{call[1]}.")
    with tempfile.TemporaryDirectory() as scratch:
        trial = Path(scratch, path.name)
        write_notebook(notebook, trial)
        refresh(trial)
        path.parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(trial, path)


def _read_draft(draft: Path) -> NotebookNode:
    if draft.suffix == ".ipynb":
        return load_notebook(draft)
    try:
        import jupytext
    except ImportError:
        raise InputError("Reading a percent file needs jupytext: pip install jupytext") from None
    return jupytext.reads(draft.read_text(encoding="utf-8"), fmt="py:percent")


def _main() -> None:
    parser = argparse.ArgumentParser(prog="python -m arima_lab.course.sets.authoring", description=__doc__)
    parser.add_argument("draft", type=Path, help="a percent file or a notebook")
    parser.add_argument("master", type=Path, nargs="?", help="the notebook to write; by default the draft")
    arguments = parser.parse_args()
    try:
        build_master(arguments.draft, arguments.master or arguments.draft)
    except (InputError, OSError) as error:
        raise SystemExit(f"Error: {error}") from None


if __name__ == "__main__":
    _main()
