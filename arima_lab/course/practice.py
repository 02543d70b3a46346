"""For someone who studies alone: a copy of a set with fresh numbers, and their progress over all sets."""

import itertools
import secrets
from pathlib import Path

from arima_lab.course.grading.origin import Editions
from arima_lab.course.grading.submitted import read_submitted
from arima_lab.course.grading.transplant import transplant
from arima_lab.course.lessons.workspace import find_workspace
from arima_lab.course.sets.master import Master, find_set, read_masters
from arima_lab.course.sets.release import write_notebook
from arima_lab.course.sets.student_copy import student_copy
from arima_lab.course.sets.variants import PRACTICE
from arima_lab.errors import InputError

__all__ = ["fresh_copy", "progress"]


def fresh_copy(name: str, workspace: Path | None = None) -> Path:
    """Write one more blank copy of a set beside the others, with numbers that nobody has had."""
    master = _set_called(name)
    folder = find_workspace(workspace) / "exercises"
    paths = (folder / f"{master.name}_practice_{n}.ipynb" for n in itertools.count(1))
    path = next(path for path in paths if not path.exists())
    write_notebook(student_copy(master, student_id=PRACTICE + secrets.token_hex(3)), path)
    return path


def _set_called(name: str) -> Master:
    """The set that `name` means. The errors of `read_masters` are for instructors, so none is passed on."""
    try:
        return read_masters([Path(name)])[0]
    except InputError:
        sets = {master.name: master for master in read_masters()}
    return sets[find_set(name, sets)]


def progress(workspace: Path | None = None) -> str:
    """A table of each set's best copy, from what its checks said when it was saved. Nothing is run."""
    folder = find_workspace(workspace) / "exercises"
    sets = {master.name: Editions(master, folder) for master in read_masters()}
    tries: dict[str, list[tuple[float, float, str, str]]] = {name: [] for name in sets}
    unreadable = []
    for path in sorted(folder.glob("*.ipynb")):
        try:
            saved = read_submitted(path.read_bytes())
        except InputError as error:
            unreadable.append(f"{path.name} was left out: {error}.")
            continue
        if saved.set_name not in sets:
            continue
        master = sets[saved.set_name].origin_of(saved).issued
        work = transplant(master, saved.cells)
        checked = [question for question in master.questions if not question.written]
        done = work.shown_right | {q.id for q in master.questions if q.written and q.id in work.answered}
        left = ", ".join(dict.fromkeys(q.whole for q in master.questions if q.id not in done))
        earned = sum(question.points for question in checked if question.id in done)
        if not work.is_blank:
            tries[master.name].append((earned, sum(q.points for q in checked), left or "nothing", path.name))
    width = max(map(len, sets))
    lines = [f"{'set':{width}}  {'points':>8}  still to do"]
    total = most = 0.0
    for name, editions in sets.items():
        possible = sum(question.points for question in editions.current.questions if not question.written)
        earned, possible, left, file = max(tries[name], default=(0, possible, "not started", ""))
        where = f"  (in {file})" if len(tries[name]) > 1 else ""
        lines.append(f"{name:{width}}  {f'{earned:g} of {possible:g}':>8}  {left}{where}")
        total, most = total + earned, most + possible
    lines.append(f"\nIn all, {total:g} of {most:g} points on the questions that check themselves.")
    return "\n".join([*lines, "A check counts once you have run it and saved the notebook.", *unreadable])
