"""What grading tells people: a feedback page for each student, and a summary of the class."""

import re
import statistics
from collections import Counter, defaultdict
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from jinja2 import Environment, PackageLoader
from markupsafe import Markup, escape

from arima_lab.course.grading.changes import printable
from arima_lab.course.grading.results import GRADED, TO_MARK, Item, Result
from arima_lab.course.sets.roster import file_name
from arima_lab.messages import command
from arima_lab.reporting.files import page_templates, write_safely

__all__ = ["closing_words", "feedback_page", "write_pages"]

_MOST_LINES = 10
_CALL_IN_A_HINT = re.compile(r"^\w+\(.*\) gave .*?\. (?=\S)")


@dataclass(frozen=True)
class _Difficulty:
    """How the class did on one question. ``share`` is the mean share of its points, among those marked."""

    title: str
    max_points: float
    share: float | None
    statuses: Counter[str]
    hints: list[tuple[str, int]]


def write_pages(results: list[Result], out: Path) -> None:
    """Write feedback/STUDENT.html and summary.html."""
    by_student, by_set = defaultdict(list), defaultdict(list)
    for result in results:
        by_student[result.student].append(result)
        by_set[result.assignment].append(result)
    for student, theirs in by_student.items():
        write_safely(out / "feedback" / f"{file_name(student)}.html", feedback_page(student, theirs))
    sets = [_summary(name, theirs) for name, theirs in by_set.items()]
    write_safely(out / "summary.html", _templates().get_template("summary.html").render(sets=sets))


def feedback_page(student: str, results: list[Result]) -> str:
    """One student's page about these rows."""
    return _templates().get_template("feedback.html").render(student=student, results=results)


def closing_words(results: list[Result], out: Path) -> str:
    """A few lines for the terminal: the counts, what needs attention, and where the reports are."""
    by_set: dict[str, Counter[str]] = defaultdict(Counter)
    troubled = defaultdict(list)
    for result in results:
        by_set[result.assignment or "no set"][result.state] += 1
        if result.status != GRADED and result.notes:
            troubled[result.assignment or "no set", result.notes[0]].append(result.student)
    lines = [
        f"{name}: {', '.join(f'{count} {state}' for state, count in counts.most_common())}."
        for name, counts in by_set.items()
    ]
    for (name, note), students in list(troubled.items())[:_MOST_LINES]:
        who = students[0] + (f" and {len(students) - 1} more" if len(students) > 1 else "")
        lines.append(printable(f"  {name}, {who}: {note}"))
    if late := sum(bool(result.late) for result in results):
        lines.append(f"Rows that came late: {late}. They are flagged in grades.csv, and have lost no points.")
    if held := sum(bool(result.holds) for result in results):
        lines.append(f"Rows held for review: {held}. See why with: {command('review', out)}")
    if waiting := sum(item.status == TO_MARK for result in results for item in result.items):
        lines.append(f"Written answers to mark: {waiting}. Mark them with: {command('mark', out)}")
    return "\n".join([*lines, f"The gradebook is {out / 'grades.csv'}. Start with {out / 'summary.html'}."])


@cache
def _templates() -> Environment:
    pages = page_templates(PackageLoader("arima_lab.course.grading"))
    pages.filters |= {
        "points": lambda value: f"{round(value, 2):g}",
        "file_name": file_name,
        "code": _with_code,
    }
    return pages


def _with_code(text: str) -> Markup:
    """The text, escaped, with `names` in backquotes set as code."""
    return Markup(re.sub(r"`(\w+)`", r"<code>\1</code>", str(escape(text))))


def _summary(name: str, results: list[Result]) -> dict[str, object]:
    graded = [result for result in results if result.status == GRADED]
    by_question = defaultdict(list)
    for item in (item for result in graded for item in result.items):
        by_question[item.question, item.title].append(item)
    scores = [result.earned(written=False) for result in graded]
    return {
        "name": name or "Files of no known set",
        "results": sorted(results, key=lambda r: (not r.holds, r.status == GRADED, not r.notes)),
        "graded": graded,
        "statuses": Counter(result.state for result in results),
        "median": statistics.median(scores) if scores else None,
        "questions": sorted(map(_difficulty, by_question.values()), key=lambda q: (q.share is None, q.share)),
    }


def _difficulty(items: list[Item]) -> _Difficulty:
    shares = [item.points / item.max_points for item in items if item.points is not None and item.max_points]
    only_blanks_known = any(item.points is None for item in items) and not any(
        item.status.startswith("marked") for item in items
    )
    hints = Counter(_CALL_IN_A_HINT.sub("", item.feedback) for item in items if item.feedback)
    return _Difficulty(
        items[0].title,
        items[0].max_points,
        statistics.fmean(shares) if shares and not only_blanks_known else None,
        Counter(item.status for item in items),
        hints.most_common(3),
    )
