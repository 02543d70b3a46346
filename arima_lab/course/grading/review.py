"""``arima-lab review`` and ``arima-lab close``: the instructor's decisions. Neither runs a notebook."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from arima_lab.course.grading.changes import printable
from arima_lab.course.grading.gradebook import CHANGED_SINCE_MARKED, Gradebook, locked, read_gradebook
from arima_lab.course.grading.marks import Mark, digest, place_of
from arima_lab.course.grading.publish import editing_marks, publish
from arima_lab.course.grading.results import GRADED, Result
from arima_lab.course.sets.master import find_set
from arima_lab.errors import InputError
from arima_lab.messages import command

__all__ = ["close", "open_gradebook", "refresh", "review"]


def open_gradebook(out: Path) -> Gradebook:
    """The gradebook in ``out``, which must have one."""
    if not (out / "records").is_dir() and not (out / "gradebook.json").exists():
        raise InputError(f"There is no gradebook in {out}. Give the folder that `grade --out` wrote.")
    return read_gradebook(out)


def review(
    out: Path,
    assignment: str | None = None,
    students: Iterable[str] = (),
    *,
    accept: bool | None = None,
    use: int | None = None,
    marks: Iterable[str] = (),
) -> list[Result]:
    """Make a decision, if one is given; bring the reports up to date; and print the rows in question.

    Parameters
    ----------
    assignment, students
        The rows. Without students, they are the held rows of the set, or of all sets.
    accept
        Settle the rows. True also gives the points for what is right with the numbers that the student
        worked with, or in a cell below its check. False lets a held score stand, and in a row that is not
        held it takes those points back.
    use
        The number of the version that is to count, for one student; 0 leaves the choice to the usual rule.
    marks
        Marks for one student, such as ``"q5=2"``.

    Returns
    -------
    list of Result
        Every row of the gradebook.
    """
    students, marks = list(students), list(marks)
    if (use is not None or marks) and len(students) != 1:
        raise InputError("--use and --mark are for one row. Name the set and one student.")
    if accept is not None and not assignment:
        raise InputError("Name the set whose rows you are settling, and the students if not all.")
    with _editing(out) as book:
        name = find_set(assignment, book.sets) if assignment else None
        with editing_marks(out) as entered:
            rows = _rows(book.results(entered), name, students)
            if use is not None:
                _choose(book, rows[0], use)
            for typed in marks:
                _give(_rows(book.results(entered), name, students)[0], typed, entered)
            for row in _rows(book.results(entered), name, students) if accept is not None else []:
                _settle(book, row, entered, accept=bool(accept))
        for row in rows:
            if record := book.records.get((row.student, row.assignment)):
                record.save(out)
        results = publish(book)
    shown = _rows(results, name, students)
    for row in shown:
        print("", *map(printable, _describe(book, row)), sep="\n")
    if any(row.holds for row in shown):
        print("\nIn place of --keep, you can give --accept, a mark (--mark q1=2) or a version (--use 1).")
    elif not students:
        print("No row is held.")
    return results


def refresh(out: Path, *, announce: bool = True) -> list[Result]:
    """Take in the marks, bring the reports up to date, and return every row."""
    with _editing(out) as book:
        return publish(book, announce=announce)


def close(out: Path, assignment: str, *, reopen: bool = False) -> list[Result]:
    """Close a set, so that no upload or changed master alters it; or reopen it, and use what came since."""
    with _editing(out) as book:
        name = find_set(assignment, book.sets)
        book.sets[name].closed, book.sets[name].due = not reopen, True
        for record in book.records.values() if reopen else ():
            if record.assignment == name and any(version.after_closing for version in record.versions):
                for version in record.versions:
                    version.after_closing = False
                record.save(out)
        return publish(book, [f"{name} is {'open' if reopen else 'closed'}."])


@contextmanager
def _editing(out: Path) -> Iterator[Gradebook]:
    open_gradebook(out)  # before the lock makes a folder of a mistyped name
    with locked(out, "records"):
        yield read_gradebook(out)


def _rows(results: list[Result], assignment: str | None, students: list[str]) -> list[Result]:
    rows = [result for result in results if assignment in (None, result.assignment)]
    by_student = {row.student: row for row in rows}
    if unknown := [student for student in students if student not in by_student]:
        raise InputError(f"{assignment} has no row for {unknown[0]!r}. Give the id as grades.csv has it.")
    return [by_student[student] for student in students] or [row for row in rows if row.holds]


def _choose(book: Gradebook, row: Result, number: int) -> None:
    if not 0 <= number <= row.versions:
        raise InputError(f"{row.student} has {row.versions} kept versions, so there is no version {number}.")
    if row.versions:
        book.record(row.student, row.assignment).chosen = number


def _give(row: Result, typed: str, marks: dict[str, Mark]) -> None:
    question, _, text = typed.partition("=")
    items = {item.question: item for item in row.items}
    try:
        item, points = items[question.strip()], float(text.replace(",", "."))
    except (KeyError, ValueError):
        raise InputError(f"Write --mark as QUESTION=POINTS. The questions are {', '.join(items)}.") from None
    label = [row.student, row.assignment, item.question]
    mark = marks.setdefault(place_of(*label), Mark(label))
    mark.give(points, item.max_points, digest(item.answer))
    mark.ticks = []


def _settle(book: Gradebook, row: Result, marks: dict[str, Mark], *, accept: bool) -> None:
    record = book.records.get((row.student, row.assignment))
    if record and record.current:
        record.current.accepted = accept or (record.current.accepted and bool(row.holds))
        record.current.settled += [str(hold) for hold in row.holds if hold.reason != CHANGED_SINCE_MARKED]
    for item in row.items:
        if item.status == "marked, then changed":
            mark = marks[place_of(row.student, row.assignment, item.question)]
            mark.give(mark.points, mark.out_of, digest(item.answer))


def _describe(book: Gradebook, row: Result) -> list[str]:
    standing = f"{row.earned():g} of {row.possible():g}, " if row.has_score else ""
    lines = [f"{row.assignment}, {row.student}: {standing}{row.state}"]
    lines += [f"  {hold}" for hold in row.holds]
    if row.if_accepted is not None:
        lines.append(f"  --accept would give {row.if_accepted:g}.")
    record = book.record(row.student, row.assignment)
    for number, version in enumerate(record.versions, start=1):
        items = book.items_of(record, version, accepted=version.accepted)
        points = f"{sum(i.points or 0 for i in items):g} automatic points" if version.status == GRADED else ""
        counts = " (counts)" if number == row.version else " (after closing)" * version.after_closing
        facts = [version.received, f"{version.answered} answered", points or version.status]
        where = record.notebook(book.out, version) if version.digest else version.file
        lines.append(f"  Version {number}{counts}: {', '.join(filter(None, facts))}. {where}")
    if row.holds:
        keep = command("review", book.out, row.assignment, row.student, "--keep")
        lines.append(f"  To let the score stand: {keep}")
    return lines
