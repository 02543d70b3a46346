"""``arima-lab mark``: a page in JupyterLab for marking one written question across the class."""

import os
import threading
from collections import Counter
from html import escape
from pathlib import Path
from typing import Any

import ipywidgets as w
from IPython.display import display
from jinja2 import PackageLoader
from markupsafe import Markup
from nbformat.v4 import new_code_cell, new_notebook

from arima_lab.course.grading.inert import frame, inert_html, picture
from arima_lab.course.grading.mark_form import MarkForm
from arima_lab.course.grading.marking import Answer, is_alike, read_answers, save_mark, written_questions
from arima_lab.course.grading.marks import digest
from arima_lab.course.grading.review import refresh
from arima_lab.course.lessons.launch import lab_options, run_server
from arima_lab.course.sets.release import write_notebook
from arima_lab.errors import InputError
from arima_lab.messages import command
from arima_lab.reporting.files import page_templates

__all__ = ["MarkingPage", "open_marking"]

_NOTEBOOK = "mark.ipynb"
_QUIET_SECONDS = 5
_CSS = """<style>
.arima-marking { height: max(430px, 100vh - 205px); width: 100%; }
.arima-marking > * { flex: none; }
.arima-marking .arima-panes { flex: 1 1 0; min-height: 0; }
.arima-marking .arima-pane { flex: 1 1 0; min-height: 90px; height: auto; }
.arima-marking .arima-pane .widget-html-content { height: 100%; line-height: 0; }
.arima-marking iframe { width: 100%; height: 100%; box-sizing: border-box; }
.arima-marking iframe { border: 1px solid var(--jp-border-color2); }
body[data-jp-theme-light="true"] .arima-marking iframe { color-scheme: light; }
body[data-jp-theme-light="false"] .arima-marking iframe { color-scheme: dark; }
.arima-form > * { width: auto; flex: none; }
.arima-marking .arima-form .widget-checkbox { height: auto; margin: 3px 2px; }
.arima-marking .arima-form .widget-checkbox label { white-space: normal; line-height: 17px; display: flex; }
.arima-marking .arima-form .widget-checkbox input { flex: none; margin-top: 2px; align-self: start; }
.arima-form .widget-dropdown > select { min-width: 0; width: 0; }
.arima-saved .widget-html-content { line-height: 20px; }
</style>"""


def open_marking(out: Path, options: list[str], *, launch: bool = True) -> int:
    """Write the notebook of the marking page into the gradebook, and open JupyterLab on it."""
    _questions(out)
    code = (
        f"from {__name__} import MarkingPage\n"
        'MarkingPage(".")  # Press Shift+Enter to start. Marks are saved as you go.'
    )
    kernel = {"display_name": "Python 3", "language": "python", "name": "python3"}
    write_notebook(
        new_notebook(cells=[new_code_cell(code, id="mark")], metadata={"kernelspec": kernel}), out / _NOTEBOOK
    )
    print(f"The marking page is {out / _NOTEBOOK}")
    return run_server("jupyterlab", lab_options(out.resolve(), options, _NOTEBOOK)) if launch else 0


def _questions(out: Path) -> dict[tuple[str, str], int]:
    questions = written_questions(out)
    if not questions:
        raise InputError(f"There are no written answers in {out}, so there is nothing to mark.")
    return questions


class MarkingPage:
    """The answers to one question at a time, in an order that tells nothing of who wrote them.

    Each edit goes straight to the gradebook, and its reports follow after a few quiet seconds.

    Parameters
    ----------
    gradebook
        The folder that ``arima-lab grade --out`` wrote.
    """

    def __init__(self, gradebook: str | os.PathLike) -> None:
        self._out = Path(gradebook).resolve()
        self._template = page_templates(PackageLoader("arima_lab.course.grading")).get_template("answer.html")
        self._timer: threading.Timer | None = None
        self._forms: dict[int, MarkForm] = {}
        self.answers: list[Answer] = []
        self.place, self._counting = 0, False
        questions = _questions(self._out)
        self.question = w.Dropdown(
            options=[(f"{name}, {question}", (name, question)) for name, question in questions],
            value=next((key for key, waiting in questions.items() if waiting), next(iter(questions))),
            layout={"width": "190px"},
        )
        self.chooser = w.Dropdown(layout={"width": "170px"})
        self.show_ids = w.Checkbox(
            description="Show ids", indent=False, layout={"width": "90px", "margin": "2px 8px"}
        )
        self.previous = w.Button(description="Previous", layout={"width": "auto"})
        self.next = w.Button(description="Next", layout={"width": "auto"})
        self.unmarked = w.Button(
            description="Next unmarked", button_style="primary", layout={"width": "auto"}
        )
        self.progress = w.Label()
        self.status = w.HTML().add_class("arima-saved")
        self.essay, self.reference = (w.HTML().add_class("arima-pane") for _ in range(2))
        self._form_box = w.VBox(layout={"flex": "none"})
        self.widget = self._laid_out()
        self.question.observe(self._open_question, "value")
        self.chooser.observe(self._chosen, "value")
        self.show_ids.observe(lambda _: self.go_to(self.place), "value")
        self.previous.on_click(lambda _: self.go_to(self.place - 1))
        self.next.on_click(lambda _: self.go_to(self.place + 1))
        self.unmarked.on_click(lambda _: self.go_to(self._next_unmarked()))
        self._open_question()

    def _ipython_display_(self) -> None:
        display(self.widget)

    @property
    def form(self) -> MarkForm:
        """The controls of the answer on view."""
        return self._form_of(self.place)

    def go_to(self, place: int) -> None:
        """Show the answer at this place, from 0."""
        self.form.layout.display = "none"
        self.place = place % len(self.answers)
        answer = self.answers[self.place]
        self.form.layout.display = None
        self.form.offer(self._comments())
        body = inert_html(answer.markdown, answer.attachments)
        self.essay.value = self._frame("The answer", self._notes(answer), body, _context(answer))
        reference = {"Model answer": answer.model_answer, "Question": answer.prompt.partition("**Rubric")[0]}
        self.reference.value = self._frame(
            "The model answer", [], "", {k: inert_html(v) for k, v in reference.items()}
        )
        self._count()
        self._form_of(self._next_unmarked())  # drawn ahead, so that it can take the keyboard at once

    def update_reports(self) -> None:
        """Bring the tables and the feedback up to date. The next command gives the account of changes."""
        try:
            refresh(self._out, announce=False)
        except (InputError, OSError) as error:
            review = command("review", self._out)
            self._say(f"Your marks are saved, but the reports wait for `{review}`. {error}", bad=True)

    def _laid_out(self) -> w.VBox:
        moves = [
            self.question,
            self.chooser,
            self.previous,
            self.next,
            self.unmarked,
            self.show_ids,
            self.progress,
        ]
        right = w.VBox([self._form_box, self.reference], layout={"flex": "0 0 44%", "min_width": "0"})
        panes = w.HBox([self.essay, right]).add_class("arima-panes")
        style = w.HTML(_CSS, layout={"display": "none"})
        bar = w.HBox(moves, layout={"flex_flow": "row wrap"})
        return w.VBox([style, bar, panes, self.status]).add_class("arima-marking")

    def _open_question(self, _: Any = None) -> None:
        answers = read_answers(self._out, *self.question.value)
        if not answers:
            self._say(
                "The answers to that question have gone from the gradebook. Run the cell again.", bad=True
            )
            return
        self.answers = sorted(answers, key=lambda answer: digest(answer.student, *self.question.value))
        self._forms, self._form_box.children, self.place = {}, [], len(answers) - 1
        self._say("Tick the rubric, or type a mark and press Enter to go on. Each change is saved at once.")
        self.go_to(self._next_unmarked() if any(map(_waits, answers)) else 0)

    def _form_of(self, place: int) -> MarkForm:
        if place not in self._forms:
            self._forms[place] = MarkForm(self.answers[place], self._save, self._go_on)
            self._form_box.children += (self._forms[place],)
        return self._forms[place]

    def _chosen(self, _: Any) -> None:
        if not self._counting and self.chooser.value != self.place:
            self.go_to(self.chooser.value)

    def _go_on(self) -> None:
        self.go_to(self._next_unmarked())
        self.form.take_keyboard()

    def _next_unmarked(self) -> int:
        """The place of the next answer that waits for a mark, or else this one."""
        later = [*range(self.place + 1, len(self.answers)), *range(self.place)]
        return next((place for place in later if _waits(self.answers[place])), self.place)

    def _save(self, answer: Answer, points: float | None, comment: str, ticks: list[int]) -> None:
        place = next((place for place, one in enumerate(self.answers) if one is answer), self.place)
        try:
            if points is not None and not 0 <= points <= round(answer.max_points, 2) + 1e-9:
                raise InputError(f"A mark is a number from 0 to {round(answer.max_points, 2):g}.")
            points = points and min(points, answer.max_points)
            save_mark(self._out, answer, points, comment=comment, ticks=ticks)
        except (InputError, OSError) as error:
            self.go_to(place)  # Enter is heard before the mark, so the page may have gone on
            self.form.take_keyboard()
            self._say(f"Not saved. {error}", bad=True)
            return
        self._count()
        finished = "" if any(map(_waits, self.answers)) else " Every answer to this question is marked."
        self._say(f"Saved: {self._entry(place)}.{finished}")
        if self._timer:
            self._timer.cancel()
        self._timer = threading.Timer(_QUIET_SECONDS, self.update_reports)
        self._timer.start()

    def _count(self) -> None:
        self._counting = True
        self.chooser.options = [(self._entry(place), place) for place in range(len(self.answers))]
        self.chooser.value, self._counting = self.place, False
        self.progress.value = (
            f"{sum(not _waits(answer) for answer in self.answers)} of {len(self.answers)} marked"
        )

    def _name(self, place: int) -> str:
        return self.answers[place].student if self.show_ids.value else f"Answer {place + 1}"

    def _entry(self, place: int) -> str:
        answer = self.answers[place]
        return self._name(place) + ("" if _waits(answer) else f" ✓ {round(answer.points or 0, 2):g}")

    def _comments(self) -> list[str]:
        """Each line of the comments on this question, the commonest first."""
        lines = Counter(line.strip() for answer in self.answers for line in answer.comment.splitlines())
        return [line for line, _ in lines.most_common() if line]

    def _notes(self, answer: Answer) -> list[str]:
        others = [place for place, other in enumerate(self.answers) if other is not answer]
        twins = [
            self._entry(place) for place in others if is_alike(answer.markdown, self.answers[place].markdown)
        ]
        notes = [f"The same text, or nearly, as: {', '.join(twins)}."] if twins else []
        if is_alike(answer.markdown, answer.model_answer):
            notes.append("The same text, or nearly, as the model answer.")
        if answer.changed:
            notes.append("The student has changed this answer since you marked it.")
        return notes

    def _say(self, text: str, *, bad: bool = False) -> None:
        style = ' style="border-left: 4px solid #D55E00; padding-left: 8px"' if bad else ""
        self.status.value = f'<span role="status"{style}>{escape(text)}</span>'

    def _frame(self, title: str, notes: list[str], body: str, sections: dict[str, str]) -> str:
        """``body`` and ``sections`` are HTML that is already inert."""
        marked_up = {heading: Markup(html) for heading, html in sections.items()}
        return frame(self._template.render(notes=notes, body=Markup(body), sections=marked_up), title)


def _waits(answer: Answer) -> bool:
    return answer.points is None or answer.changed


def _context(answer: Answer) -> dict[str, str]:
    """The student's plots and numbers, those of the latest question first."""
    plots = [
        picture(f"data:image/png;base64,{data}") for own in reversed(answer.pictures.values()) for data in own
    ]
    numbers = "\n".join(f"{question}: {text}" for question, text in reversed(answer.given.items()))
    return {
        "Their numbers": numbers and f"<pre>{escape(numbers)}</pre>",
        "Their plots, as saved": "".join(plots),
    }
