"""The controls that mark one answer. Each change is saved at once."""

from collections.abc import Callable
from typing import Any

import ipywidgets as w

from arima_lab.course.grading.marking import Answer
from arima_lab.widgets.front_end import as_description

__all__ = ["MarkForm"]

_Save = Callable[[Answer, float | None, str, list[int]], None]


class MarkForm(w.VBox):
    """A rubric to tick, a mark and a comment.

    Each answer has a form of its own, so an edit that reaches the kernel late cannot land on the next
    student. ``save`` stores an edit and updates the answer, or leaves it as it was; ``done`` is called for
    the Enter key.
    """

    def __init__(self, answer: Answer, save: _Save, done: Callable[[], None]) -> None:
        self.answer, self._save, self._done, self._showing = answer, save, done, False
        self.ticks = [
            w.Checkbox(description=as_description(f"{round(points, 2):g} · {text}"), indent=False)
            for points, text in answer.rubric
        ]
        self.points = w.Text(
            description=f"Mark, of {round(answer.max_points, 2):g}",
            continuous_update=False,
            layout={"width": "150px"},
        )
        self.zero = w.Button(description="Zero", layout={"width": "auto"})
        self.full = w.Button(description="Full marks", layout={"width": "auto"})
        self.keep = w.Button(description="Keep the mark", button_style="warning", layout={"width": "auto"})
        self.comment = w.Textarea(
            placeholder="A comment for the student, saved when you leave this box",
            rows=2,
            continuous_update=False,
        )
        self.reuse = w.Dropdown()
        row = w.HBox([self.points, self.zero, self.full, self.keep])
        super().__init__([*self.ticks, row, self.comment, self.reuse], layout={"display": "none"})
        self.add_class("arima-form")
        for tick in self.ticks:
            tick.observe(self._ticked, "value")
        self.points.observe(self._typed, "value")
        self.points.on_msg(self._entered)
        self.comment.observe(lambda _: self._edit(answer.points, self.comment.value, answer.ticks), "value")
        self.reuse.observe(self._reused, "value")
        self.zero.on_click(lambda _: self._edit(0, answer.comment, []))
        self.full.on_click(
            lambda _: self._edit(answer.max_points, answer.comment, list(range(len(self.ticks))))
        )
        self.keep.on_click(lambda _: self._edit(answer.points, answer.comment, answer.ticks))
        self._show()

    def offer(self, comments: list[str]) -> None:
        """Fill the list of comments to use again."""
        self._showing = True
        self.reuse.options = [("Add a comment that you have used…", ""), *((text, text) for text in comments)]
        self.reuse.value, self.reuse.disabled = "", not comments
        self._showing = False

    def take_keyboard(self) -> None:
        """Put the cursor in the box for the mark."""
        self.points.send({"do": "focus"})  # what `focus` sends, a method that ipywidgets 7 lacks

    def _ticked(self, _: Any) -> None:
        ticks = [number for number, tick in enumerate(self.ticks) if tick.value]
        points = min(sum(self.answer.rubric[number][0] for number in ticks), self.answer.max_points)
        self._edit(points if ticks else None, self.answer.comment, ticks)

    def _typed(self, _: Any) -> None:
        text = self.points.value.strip().replace(",", ".")
        try:
            points = float(text) if text else None
        except ValueError:
            points = float("nan")  # refused like any other impossible mark
        self._edit(points, self.answer.comment, self.answer.ticks)

    def _entered(self, _: w.Text, message: dict, buffers: list) -> None:
        if message.get("event") == "submit":
            self._done()

    def _reused(self, _: Any) -> None:
        if self.reuse.value:
            comment = f"{self.answer.comment}\n{self.reuse.value}".strip()
            self._edit(self.answer.points, comment, self.answer.ticks)

    def _edit(self, points: float | None, comment: str, ticks: list[int]) -> None:
        if not self._showing:
            self._save(self.answer, points, comment, ticks)
            self._show()

    def _show(self) -> None:
        """Make the controls say what is stored."""
        answer, self._showing = self.answer, True
        for number, tick in enumerate(self.ticks):
            tick.value = number in answer.ticks
        self.points.value = "" if answer.points is None else f"{round(answer.points, 2):g}"
        self.comment.value, self.reuse.index = answer.comment, 0 if self.reuse.options else None
        self.keep.layout.display = None if answer.changed else "none"
        self._showing = False
