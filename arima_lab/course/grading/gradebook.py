"""The gradebook of a term: its records, the state of each set, and the rows that follow from them."""

import contextlib
import json
import sqlite3
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import asdict, dataclass, field, replace
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

from arima_lab.course.grading.marks import Mark, digest, place_of
from arima_lab.course.grading.records import FORMAT, Record, Version, load_records, read_stored
from arima_lab.course.grading.results import (
    GRADED,
    MISSING,
    NOT_GRADED,
    TO_MARK,
    UNREADABLE,
    Hold,
    Item,
    Result,
)
from arima_lab.course.sets.master import Question
from arima_lab.course.sets.roster import read_table
from arima_lab.course.sets.variants import plain_name
from arima_lab.errors import InputError
from arima_lab.reporting.files import unguarded, write_safely

__all__ = ["Gradebook", "SetState", "locked", "read_gradebook"]

CHANGED_SINCE_MARKED = "The answer has changed since it was marked."
# Words for the status of an item.
_WITHOUT_AN_ANSWER = {"not attempted": "is blank", "error": "is stopped by an error"}
_WORTH_POINTS = {"right": "right", TO_MARK: "answered"}


@dataclass
class SetState:
    """What holds for a whole set.

    Attributes
    ----------
    questions
        The points of the set. Rows from other editions are scaled to them, so that it has one maximum.
    by_question
        Whether to scale each question to its points here, and not only the total.
    due
        Whether a student who has handed in nothing has a zero.
    closed
        Whether new versions are kept without being used.
    use_current
        Whether the current master grades the copies of every edition.
    deadline
        The time after which work is late, on the LMS's clock; or "".
    """

    questions: list[Question] = field(default_factory=list)
    by_question: bool = False
    due: bool = False
    closed: bool = False
    use_current: bool = False
    deadline: str = ""


@dataclass
class Gradebook:
    """All that is stored in the folder ``out``, but for the marks.

    Attributes
    ----------
    class_list
        The ids on the roster that was last given.
    announced, tables
        Each row as the instructor was last told of it, and a digest of each table as it was last written.
    """

    out: Path
    records: dict[tuple[str, str], Record]
    sets: dict[str, SetState] = field(default_factory=dict)
    class_list: list[str] = field(default_factory=list)
    announced: list[dict[str, Any]] = field(default_factory=list)
    tables: dict[str, str] = field(default_factory=dict)

    def record(self, student: str, assignment: str) -> Record:
        """The record of this student and set; a new one if there is none."""
        return self.records.setdefault((student, assignment), Record(student, assignment))

    def drop(self, record: Record) -> None:
        del self.records[record.student, record.assignment]
        record.path(self.out).unlink(missing_ok=True)

    def save(self) -> None:
        """Store all but the records, each of which is saved as it changes."""
        state = {
            "format": FORMAT,
            "sets": {name: asdict(state) for name, state in self.sets.items()},
            "class_list": self.class_list,
            "announced": self.announced,
            "tables": self.tables,
        }
        write_safely(self.out / "gradebook.json", json.dumps(state))

    def results(self, marks: dict[str, Mark]) -> list[Result]:
        """A row for each record, and for each student on the roster who owes a set; by set, then student."""
        owed = [
            (student, name) for name, state in self.sets.items() if state.due for student in self.class_list
        ]
        records = {key: Record(*key) for key in owed} | self.records
        shared = self._shared_ids()
        keys = sorted(records, key=lambda key: (key[1], key[0].casefold(), key[0]))
        return [self._result(records[key], marks, shared.get(key, [])) for key in keys]

    def items_of(self, record: Record, version: Version, *, accepted: bool) -> list[Item]:
        """What a version earned, on the set's scale and before any mark."""
        items = version.items
        if accepted and version.as_meant:
            pairs = zip(items, version.as_meant, strict=True)
            items = [replace(a, given=b.given) if a.status == "right" else b for a, b in pairs]
        return _scaled(items, self.sets.get(record.assignment, SetState()))

    def _result(self, record: Record, marks: dict[str, Mark], holds: list[Hold]) -> Result:
        version = record.current
        result = Result(record.student, record.assignment, record.status, record.file, list(record.notes))
        result.version, result.versions = record.in_use, len(record.versions)
        if version:
            result.status, result.file = version.status, version.file
            result.items = self.items_of(record, version, accepted=version.accepted)
            result.late, result.hours_late = _lateness(version, self.sets.get(record.assignment, SetState()))
            result.notes[:0] = version.notes
            if version.accepted and version.as_meant:
                result.notes.append("What was right as the student worked it has been accepted as well.")
        result.notes += _notes_on_versions(record)
        if not result.items and record.assignment in self.sets:
            points = 0 if result.status in (MISSING, UNREADABLE) else None
            questions = self.sets[record.assignment].questions
            result.items = [
                Item(q.id, q.title, q.points, q.written, result.status, points) for q in questions
            ]
        marked, stale = _apply_marks(result, marks)
        if version and version.status == GRADED:
            holds = [*version.holds, *holds, *self._holds_on_versions(record, result)]
            open_holds = [hold for hold in holds if str(hold) not in version.settled]
            result.holds = [hold for hold in open_holds if hold.question not in marked]
            other = replace(result, items=self.items_of(record, version, accepted=True))
            _apply_marks(other, marks)
            result.if_accepted = other.earned() if other.earned() > result.earned() else None
        result.holds += [Hold(question, CHANGED_SINCE_MARKED) for question in stale]
        return result

    def _holds_on_versions(self, record: Record, result: Result) -> list[Hold]:
        """Where the rule may have picked the wrong version: another is not graded, or has more answers."""
        holds = []
        for number, other in enumerate(record.versions, start=1):
            if record.chosen or other.after_closing or not other.is_in_earnest:
                continue
            if other.status == NOT_GRADED:
                advice = " ".join(other.notes) or "Run `grade` again."
                holds.append(Hold("", f"Version {number} is not graded yet. {advice}"))
            others = self.items_of(record, other, accepted=other.accepted)
            holds += _holds_on_losses(result.items, others, number)
        return holds

    def _shared_ids(self) -> dict[tuple[str, str], list[Hold]]:
        """Without a roster, an id is taken on trust, unless two students have typed it."""
        typed = defaultdict(list)
        for record in self.records.values() if not self.class_list else ():
            if record.current and plain_name(record.current.student_id):
                typed[record.assignment, plain_name(record.current.student_id)].append(record.student)
        holds: dict[tuple[str, str], list[Hold]] = {}
        for (assignment, _), students in typed.items():
            reason = f"The same id was typed by {' and '.join(sorted(students)[:5])}."
            holds |= {(student, assignment): [Hold("", reason)] for student in students if len(students) > 1}
        return holds


def _lateness(version: Version, state: SetState) -> tuple[bool | None, float | None]:
    if not (version.sent and state.deadline):
        return version.late, None
    delay = datetime.fromisoformat(version.sent) - datetime.fromisoformat(state.deadline)
    hours = round(delay / timedelta(hours=1), 2)
    return (True, hours) if hours > 0 else (False, None)


def _scaled(items: list[Item], state: SetState) -> list[Item]:
    """Copies of the items, with the points of the set."""
    worth = {question.id: question.points for question in state.questions}
    total = sum(item.max_points for item in items)
    if not (state.by_question and set(worth) == {item.question for item in items}):
        ratio = sum(worth.values()) / total if worth and total else 1
        worth = {item.question: item.max_points * ratio for item in items}
    return [
        replace(item, max_points=worth[item.question], points=worth[item.question])
        if item.status == "right"
        else replace(item, max_points=worth[item.question])
        for item in items
    ]


def _apply_marks(result: Result, marks: dict[str, Mark]) -> tuple[list[str], list[str]]:
    """Put the marks into the items. Returns the questions marked as they stand, and those changed since."""
    marked: list[str] = []
    stale: list[str] = []
    for item in result.items:
        mark = marks.get(place_of(result.student, result.assignment, item.question))
        item.comment = mark.comment if mark else ""
        if mark and mark.points is not None and result.has_score:
            same = mark.answer == digest(item.answer)
            item.points, item.status = (
                mark.worth(item.max_points),
                "marked" if same else "marked, then changed",
            )
            (marked if same else stale).append(item.question)
    return marked, stale


def _holds_on_losses(items: list[Item], others: list[Item], number: int) -> list[Hold]:
    """The questions and parts that have no usable answer here, and would have points in version ``number``.

    A blank part often stops its cell with an error, as in ``round(...)``, so an error counts as a blank does.
    """
    here = {item.question: _WITHOUT_AN_ANSWER.get(item.status) for item in items}
    holds = []
    for other in others:
        if here.get(other.question) and other.status in _WORTH_POINTS:
            reason = f"It {here[other.question]} here, and {_WORTH_POINTS[other.status]} in version {number}."
            holds.append(Hold(other.question, reason))
    return holds


def _notes_on_versions(record: Record) -> list[str]:
    if len(record.versions) == 1 == record.in_use or not record.versions:
        return []
    late = sum(version.after_closing for version in record.versions if version is not record.current)
    which = (
        f"Version {record.in_use} of {len(record.versions)} counts."
        if record.in_use
        else "No version counts."
    )
    return [which + (f" {late} came after the set was closed." if late else "")]


def read_gradebook(out: Path) -> Gradebook:
    """The gradebook in ``out``, which may be empty, or of an earlier format. Nothing is written."""
    book = Gradebook(out, load_records(out))
    path = out / "gradebook.json"
    if not path.exists():
        _recover_state(book)
        return book
    try:
        stored = read_stored(path)
        for name, state in stored["sets"].items():
            book.sets[name] = SetState(**state | {"questions": [Question(**q) for q in state["questions"]]})
        book.class_list, book.announced, book.tables = (
            stored[k] for k in ("class_list", "announced", "tables")
        )
    except InputError:
        raise
    except (ValueError, TypeError, KeyError, AttributeError):
        raise InputError(f"{path} is damaged. Restore it from a backup, or delete it.") from None
    return book


def _recover_state(book: Gradebook) -> None:
    """A gradebook of format 1 has only its records and tables to tell of its sets and its class."""
    for record in book.records.values():
        if record.current and record.current.items:
            state = book.sets.setdefault(record.assignment, SetState())
            state.questions = [
                Question(i.question, i.title, i.max_points, i.written) for i in record.current.items
            ]
            state.due |= record.current.answered > 0
    path = book.out / "grades.csv"
    headings, *lines = (read_table(path) if path.exists() else []) or [[]]
    for values in lines if {"student", "assignment", "score", "max_score", "status"} <= set(headings) else []:
        row = dict.fromkeys(headings, "") | dict(zip(headings, map(unguarded, values), strict=False))
        key = row["student"], row["assignment"]
        score, most = (row[name].replace(",", ".") for name in ("score", "max_score"))
        if key not in book.records and row["status"] == MISSING and row["student"] not in book.class_list:
            book.class_list.append(row["student"])
        book.announced.append(
            {"student": key[0], "set": key[1], "score": score, "of": most, "state": row["status"]}
        )


@contextlib.contextmanager
def locked(out: Path, part: str, *, wait: float = 0) -> Iterator[None]:
    """Keep other processes from the "records" or the "marks" of a gradebook.

    SQLite's lock works on every system, and ends with its process, so a crash leaves nothing to clear away.
    """
    out.mkdir(parents=True, exist_ok=True)
    with contextlib.closing(
        sqlite3.connect(out / f".{part}.lock", timeout=wait, isolation_level=None)
    ) as lock:
        try:
            lock.execute("PRAGMA journal_mode = MEMORY")
            lock.execute("BEGIN EXCLUSIVE")
        except sqlite3.OperationalError as error:
            if error.sqlite_errorcode != sqlite3.SQLITE_BUSY:
                raise InputError(f"{out} cannot be locked for writing: {error}.") from None
            raise InputError(
                f"Another command is changing {out}. Wait for it to end, then try again."
            ) from None
        yield
