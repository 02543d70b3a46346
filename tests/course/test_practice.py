"""Studying alone: fresh numbers, and progress over all sets."""

import contextlib
import io
import re

import nbformat
import pytest

from arima_lab import InputError
from arima_lab.course.lessons.workspace import update_workspace
from arima_lab.course.locations import material
from arima_lab.course.practice import fresh_copy, progress


def answer_the_first_question(path):
    """Answer it, run the cells as far as its check, and save. Returns the numbers that it gave."""
    notebook, variables = nbformat.read(path, 4), {}
    for cell in (cell for cell in notebook.cells if cell.cell_type == "code"):
        if cell.id == "q1-answer":
            cell.source = "today = phi * yesterday + new_shock + theta * old_shock"
        with contextlib.redirect_stdout(io.StringIO()) as printed:
            exec(cell.source, variables)
        cell.outputs = [nbformat.v4.new_output("stream", text=printed.getvalue())]
        if cell.id == "q1":
            break
    nbformat.write(notebook, path)
    return variables["phi"], variables["theta"], variables["yesterday"]


def test_each_fresh_copy_has_other_numbers_and_progress_takes_the_best(tmp_path, monkeypatch):
    update_workspace(tmp_path)
    monkeypatch.delenv("ARIMA_LAB_WORKSPACE", raising=False)
    monkeypatch.chdir(tmp_path / "exercises")
    assert "In all, 0 of" in progress()
    first, second = fresh_copy("1"), fresh_copy("1")
    assert answer_the_first_question(first) != answer_the_first_question(second)
    (tmp_path / "exercises" / "broken.ipynb").write_text("{", encoding="utf-8")
    table = progress(tmp_path)
    assert re.search(r"01_notation +1 of 16  q2, q3, q4, q5, q6, q7, q8", table)
    assert re.search(r"10_capstone +0 of \d+  not started", table)
    assert "broken.ipynb was left out" in table


def test_a_folder_that_is_no_workspace_is_refused(tmp_path):
    with pytest.raises(InputError, match="arima-lab start"):
        progress(tmp_path)


@pytest.mark.parametrize("typed", ["0", "exercises", "exercises/01_notation.ipynb", "notebooks"])
def test_a_mistyped_set_is_answered_with_the_sets_that_exist(typed, monkeypatch):
    monkeypatch.chdir(material("exercises").parent)
    with pytest.raises(InputError, match=r"not one of the sets.*01_notation, .*12_smoothing") as refusal:
        fresh_copy(typed)
    assert "master" not in str(refusal.value)
