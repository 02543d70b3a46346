"""Sets that change after they were handed out, numbered parts, and a student's own data file."""

import io
import shutil
import zipfile
from pathlib import Path

import nbformat
import numpy as np
import pandas as pd
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from arima_lab import InputError
from arima_lab.course.grading.grade import grade
from arima_lab.course.grading.origin import Editions
from arima_lab.course.grading.submitted import read_submitted
from arima_lab.course.sets.authoring import mark_up
from arima_lab.course.sets.master import flag, read_masters
from arima_lab.course.sets.release import write_notebook
from arima_lab.course.sets.student_copy import student_copy

DOUBLE, ANN = {"q1-answer": "double = 2 * x"}, ("ann", "week1")


def triple(course):
    course.edit_master("week1", "2 * x", "3 * x")
    course.edit_master("week1", ": Double", ": Triple")


def test_each_copy_is_graded_by_its_own_edition_until_the_current_one_is_asked_for(course):
    old = course.copy("ann", DOUBLE)
    triple(course)
    course.release()
    rows = course.grade(
        {"ann/a.ipynb": old, "bob/a.ipynb": course.copy("bob", {"q1-answer": "double = 3 * x"})}
    )
    assert [(row.earned(), row.holds) for row in rows.values()][:2] == [(1, []), (1, [])]
    shutil.rmtree(course.folder / "masters" / "editions")
    assert course.grade(force=True)[ANN].earned() == 1
    for rows in (course.grade(sets=["week1"], edition="current"), course.grade()):
        assert (rows[ANN].earned(), rows[ANN].holds) == (0, [])


def test_a_mended_check_regrades_work_that_is_not_in_the_download(course):
    assert (
        course.grade({"ann/a.ipynb": course.copy("ann", {"q1-answer": "double = 2 * x + 0.1"})})[ANN].earned()
        == 0
    )
    course.edit_master("week1", "2 * x, mistakes", "2 * x, tol=0.2, mistakes")
    assert course.grade({"bob/a.ipynb": course.copy("bob", DOUBLE)})[ANN].earned() == 1


def test_a_copy_of_an_edition_that_is_lost_is_held(course):
    old = course.copy("ann", DOUBLE)
    triple(course)
    shutil.rmtree(course.folder / "masters" / "editions")
    assert "not kept here" in course.grade({"ann/a.ipynb": old})[ANN].holds[0].reason


def test_an_edition_with_other_questions_is_scaled_to_the_sets_maximum(course):
    old = course.copy("ann", DOUBLE)
    essay = "## Question 4: More (6 points)"
    path = course.folder / "masters" / "week1.ipynb"
    notebook = nbformat.read(path, 4)
    notebook.cells += [new_markdown_cell(essay), new_markdown_cell(notebook.cells[-1].source)]
    write_notebook(mark_up(notebook, "week1"), path)
    rows = course.grade({"ann/a.ipynb": old})
    assert (rows[ANN].earned(), {row.possible() for row in rows.values()}) == (2, {12})


def test_a_released_copy_is_traced_to_the_released_edition(tmp_path):
    with zipfile.ZipFile(Path(__file__).parents[1] / "released" / "stored" / "workspace.zip") as archive:
        copies = [archive.read(f"exercises/{name}.ipynb") for name in ("01_notation", "10_capstone")]
    for content, master in zip(copies, read_masters([Path("01"), Path("10")]), strict=True):
        origin = Editions(master, tmp_path).origin_of(read_submitted(content))
        (first,) = master.path.parent.glob(f"editions/{master.name}/01-*")
        assert origin.grader.edition in first.name
        assert origin.grader.edition != master.edition


def solved(name, answer, old="", new=""):
    (master,) = read_masters([Path(name)])
    worked = {c.id: c.source.replace(old, new) for c in master.notebook.cells if flag(c, "solution")}
    return answer(student_copy(master), worked)


def test_each_part_earns_its_own_points(answer, tmp_path, no_kernels):
    work = solved("01", answer, "keep_extra = abs(extra_t) > 2", "keep_extra = abs(extra_t) <= 2")
    write_notebook(work, tmp_path / "in" / "ann" / "a.ipynb")
    (row,) = grade(tmp_path / "in", tmp_path / "out", jobs=1)
    parts = [item for item in row.items if item.question.startswith("q7")]
    assert [(item.question, item.status, item.points) for item in parts] == [
        ("q7_1", "right", 2),
        ("q7_2", "wrong", 0),
        ("q7_3", "right", 1),
    ]
    assert (row.earned(), row.holds) == (15, [])
    assert "(part 2)" in (tmp_path / "out" / "feedback" / "ann.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("last_part", "found"),
    [("lag_13 = ...", "is blank"), ("lag_13 = ...\nprint(round(lag_13, 3))", "is stopped by an error")],
)
def test_a_later_copy_with_fewer_parts_is_held(answer, tmp_path, no_kernels, last_part, found):
    right = 'lag_13 = airline.params["ma.L1"] * airline.params["ma.S.L12"]'
    for download, line in {"first": right, "second": last_part}.items():
        write_notebook(solved("01", answer, right, line), tmp_path / download / "ann" / "a.ipynb")
        (row,) = grade(tmp_path / download, tmp_path / "out", jobs=1)
    assert (row.version, row.earned()) == (2, 15)
    assert list(map(str, row.holds)) == [f"q7_3: It {found} here, and right in version 1."]


@pytest.mark.parametrize(
    ("text", "checks", "message"),
    [
        ("1. (1 point) A\n2. (1 point) B", [", part=1", ", part=2"], "have 2 points, its heading 3"),
        ("1. (1 point) A\n2. (2 points) B", [", part=1"], "q1_2"),
        ("1. (1 point) A\n2. (2 points) B", [""], "does not fit"),
        ("1. A\n2. B", [", part=1", ", part=2"], "does not fit"),
    ],
)
def test_parts_that_do_not_fit_their_question_are_refused(text, checks, message):
    cells = [
        new_code_cell('exercise = Exercise("a")'),
        new_markdown_cell(f"## Question 1: A (3 points)\n{text}"),
    ]
    cells += [new_code_cell(f'exercise.check("q1"{part})') for part in checks]
    with pytest.raises(InputError, match=message):
        mark_up(new_notebook(cells=cells), "a")


@pytest.fixture
def own_data(course):
    """In week 1, `double` is twice the number in the student's file."""
    course.edit_master(
        "week1", "def _(double, x):", "def _(double, source):\n    x = int(source.read_text())"
    )
    start = (
        'source = exercise.file("")\n### BEGIN SOLUTION\nsource = Path("x.txt")\nsource.write_text(str(x))'
    )
    course.edit_master("week1", "### BEGIN SOLUTION\ndouble", f"from pathlib import Path\n{start}\ndouble")
    course.release()
    return course.copy("ann", {"q1-answer": 'source = exercise.file(r"C:\\me\\my data.csv")\ndouble = 42'})


@pytest.mark.parametrize("layout", ["folder", "zip", "canvas"])
def test_the_named_file_is_found_in_each_layout_and_kept(course, own_data, layout):
    notebook, packed = nbformat.writes(own_data).encode(), io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        archive.writestr("old/my data.csv", "1")
        archive.writestr("exercises/my data.csv", "21")
        archive.writestr("exercises/a.ipynb", notebook)
    files = {
        "folder": {"ann/a.ipynb": notebook, "ann/my data.csv": b"21", "bob/my data.csv": b"2"},
        "zip": {"ann/work.zip": packed.getvalue()},
        "canvas": {"ann_1_1001_a.ipynb": notebook, "ann_1_1002_my_data-1.csv": b"21"},
    }
    row = course.grade(files[layout])[ANN]
    assert (row.earned(), row.notes) == (1, ["It was graded on my data.csv."])
    own_data.cells[-1].source = "An essay, handed in later without the file."
    row = course.grade({"ann/a.ipynb": own_data})[ANN]
    assert (row.earned(), row.version) == (1, 2)


def test_a_forgotten_file_is_held_until_it_comes(course, own_data):
    row = course.grade({"ann/a.ipynb": own_data})[ANN]
    assert "There is no my data.csv" in row.holds[0].reason
    assert course.grade({"ann/a.ipynb": own_data, "ann/my data.csv": b"21"})[ANN].is_final


@pytest.mark.slow
@pytest.mark.parametrize(
    ("frequency", "size", "level"), [("QS", 70, 50), ("YS", 60, 0), ("D", 400, 1e6), ("W", 90, 9)]
)
def test_the_capstone_works_on_other_kinds_of_series(answer, tmp_path, no_kernels, frequency, size, level):
    rng = np.random.default_rng(size)
    y = pd.Series(
        level + rng.normal(size=size).cumsum() / 3, pd.date_range("1950", periods=size, freq=frequency)
    )
    work = solved("10", answer, '{"column": "Sales", "missing": -999}', "{}")
    for cell in work.cells:
        cell.source = cell.source.replace('my_file = ""', 'my_file = "mine.csv"')
    write_notebook(work, tmp_path / "in" / "ann" / "a.ipynb")
    y.drop(y.index[[20, -3]]).to_csv(tmp_path / "in" / "ann" / "mine.csv", index_label="date", header=["y"])
    (row,) = grade(tmp_path / "in", tmp_path / "out", jobs=1)
    assert row.earned() == 16, [item.feedback for item in row.items]
    assert "read_from = 'mine.csv'" in row.items[1].given
