"""``arima-lab release``: write the students' copies of the masters."""

import hashlib
import json
from collections.abc import Iterable
from pathlib import Path

import nbformat
from nbformat import NotebookNode

from arima_lab.course.notebook_files import load_notebook
from arima_lab.course.sets.editions import keep_edition
from arima_lab.course.sets.master import Master, read_masters
from arima_lab.course.sets.roster import Roster, file_name, read_roster
from arima_lab.course.sets.student_copy import nbgrader_source, student_copy
from arima_lab.errors import InputError

__all__ = ["release"]


def release(
    masters: Iterable[Path] = (),
    *,
    out: Path | None = None,
    roster: Path | None = None,
    secret_file: Path | None = None,
    nbgrader: bool = False,
    class_copy: bool = False,
) -> list[Path]:
    """Write a student's copy of each master, keep its edition beside the master, and return the paths.

    Parameters
    ----------
    masters
        Notebooks, folders of them, or numbers of the course's sets. All the course's sets by default.
    out
        The folder to write to: by default ``exercises``, or ``release`` with a roster, or ``source`` for
        nbgrader. A copy there that someone has changed stops the release before anything is written.
    roster, secret_file
        Give each student on the roster a subfolder, and numbers of their own.
    nbgrader
        Write sources for nbgrader's ``source`` folder instead, answers included.
    class_copy
        With a roster, write one notebook for the whole class instead, which notices a mistyped id.
    """
    if class_copy and not roster:
        raise InputError("A class copy checks each id against the class list. Add --roster FILE.")
    if nbgrader and roster:
        raise InputError(
            "nbgrader gives every student the same notebook. Use --nbgrader or --roster, not both."
        )
    if secret_file and not roster:
        raise InputError("The secret is used only with a roster. Add --roster FILE.")
    sets = read_masters(masters)
    if nbgrader:
        folder = out or Path("source")
        copies = {folder / master.name / master.path.name: nbgrader_source(master) for master in sets}
    elif roster and class_copy:
        names = set().union(*read_roster(roster, secret_file).students.values())
        folder = out or Path("release")
        copies = {folder / m.path.name: stamped(student_copy(m, class_list=names)) for m in sets}
    elif roster:
        students = read_roster(roster, secret_file, create_secret=True)
        copies = _personal_copies(sets, students, out or Path("release"))
    else:
        copies = {
            (out or Path("exercises")) / master.path.name: stamped(student_copy(master)) for master in sets
        }
    for path, notebook in copies.items():
        if path.exists() and not _replaceable(path, notebook):
            raise InputError(
                f"{path} exists and is not an untouched copy, so it may hold someone's work. "
                "Nothing was written. Move it, or choose another folder with --out."
            )
    for master in sets:
        try:
            keep_edition(master, master.path.parent)
        except OSError as error:
            print(f"The edition of {master.name} could not be kept ({error}). Keep that master unchanged.")
    for path, notebook in copies.items():
        write_notebook(notebook, path)
    return list(copies)


def write_notebook(notebook: NotebookNode, path: Path) -> None:
    """Write the same bytes on every system."""
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(nbformat.writes(notebook) + "\n", encoding="utf-8", newline="\n")


def stamped(notebook: NotebookNode) -> NotebookNode:
    """Record a digest of the cells, by which a later release tells an untouched copy from someone's work."""
    notebook.metadata.arima_lab["digest"] = _digest(notebook)
    return notebook


def _digest(notebook: NotebookNode) -> str:
    return hashlib.sha256(json.dumps([cell.source for cell in notebook.cells]).encode()).hexdigest()[:16]


def _personal_copies(sets: list[Master], roster: Roster, out: Path) -> dict[Path, NotebookNode]:
    if any(path.resolve().is_relative_to(out.resolve()) for path in roster.files[1:]):
        raise InputError(f"The course secret is inside {out}, which goes to students. Choose another --out.")
    return {
        out / file_name(student) / master.path.name: stamped(
            student_copy(
                master,
                student=student,
                variant=roster.variant(student, master.name),
                course=roster.fingerprint,
            )
        )
        for student in roster.students
        for master in sets
    }


def _replaceable(path: Path, new: NotebookNode) -> bool:
    try:
        old = load_notebook(path)
    except InputError:  # whatever is wrong with it, it is not ours to overwrite
        return False
    return _digest(old) in (_digest(new), old.metadata.get("arima_lab", {}).get("digest"))
