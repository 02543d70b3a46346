"""A gradebook over many weeks: versions, marks, closed sets, changed masters, and the account of changes."""

import contextlib
import csv
import io
import json
import random
import re
import shlex
from unittest import mock

import pytest
from typer.testing import CliRunner

from arima_lab import InputError
from arima_lab.cli import app
from arima_lab.course.grading import jobs
from arima_lab.course.grading.gradebook import locked
from arima_lab.course.grading.marking import read_answers, save_mark, written_questions
from arima_lab.course.grading.review import close, refresh
from arima_lab.reporting.files import not_a_formula, unguarded

FULL = {"q1-answer": "double = 2 * x", "q2-answer": "def square(v):\n    return v * v", "q3": "It decays."}
ANN, ESSAY = ("ann", "week1"), ("ann", "week1", "q3")


@pytest.fixture
def marked(course, capsys):
    """Week 1 is graded, and ann's essay has 2.5 of 3."""
    course.grade({f"{student}/a.ipynb": course.copy(student, FULL) for student in ("ann", "bob")})
    course.type_in(ESSAY, mark="2,5", comment="Good")
    assert course.review()[ANN].earned() == 5.5
    capsys.readouterr()
    return course


@pytest.mark.parametrize("answers", [{}, {"q1-answer": "double = 2 * x"}])
def test_a_blank_or_emptier_copy_in_a_later_week_replaces_nothing(marked, answers):
    files = {"ann/exercises/week1.ipynb": marked.copy("ann", answers)}
    rows = marked.grade(files | {"ann/exercises/week2.ipynb": marked.copy("ann", FULL, "week2")})
    assert (rows[ANN].earned(), rows[ANN].is_final, rows[ANN].versions) == (5.5, True, 1 + bool(answers))


def test_a_practice_copy_in_a_zipped_workspace_replaces_nothing(marked):
    assert marked.grade({"ann/b.ipynb": marked.copy("practice-1a2b3c", FULL)})[ANN].version == 1


def test_a_mended_copy_is_announced_and_the_earlier_one_can_be_chosen(marked, capsys):
    rows = marked.grade({"ann/b.ipynb": marked.copy("ann", FULL | {"q1-answer": "double = 1", "q3": "New."})})
    told = "week1, ann: 5.5 of 6 (graded) -> 4.5 of 6 (held). "
    told += "Version 2 (ann/b.ipynb) replaces version 1. q1 1 -> 0."
    assert told in capsys.readouterr().out
    assert told in (marked.out / "changes.log").read_text(encoding="utf-8")
    assert [hold.question for hold in rows[ANN].holds] == ["q3"]
    assert len(list(marked.out.glob("versions/week1/ann/*/work.ipynb"))) == 2
    for rows in (marked.review("week1", ["ann"], use=1), marked.grade()):
        assert (rows[ANN].earned(), rows[ANN].is_final) == (5.5, True)


@pytest.mark.parametrize("answers", [{}, FULL])
def test_one_early_copy_gives_nobody_a_zero_until_the_set_is_due(marked, answers):
    rows = marked.grade({"ann/early.ipynb": marked.copy("ann", answers, "week2")})
    assert [student for student, name in rows if name == "week2"] == ["ann"] * bool(answers)
    assert marked.grade(sets=["week2"])["bob", "week2"].status == "missing"


def test_a_closed_set_keeps_late_work_without_using_it(marked, capsys):
    close(marked.out, "week1")
    marked.edit_master("week1", "(2 points)", "(7 points)")
    late = {"cy/a.ipynb": marked.copy("cy", FULL), "ann/a.ipynb": marked.copy("ann", FULL | {"q3": "New."})}
    rows = marked.grade(late)
    assert (rows[ANN].earned(), rows[ANN].possible(), rows["cy", "week1"].status) == (5.5, 6, "missing")
    assert "week1, cy: still 0 of 6 (missing). Version 1 is kept, but not used." in capsys.readouterr().out
    assert marked.review("week1", ["cy"], use=1)["cy", "week1"].earned() == 3
    assert marked.rows(close(marked.out, "week1", reopen=True))[ANN].version == 2


@pytest.mark.parametrize("question", ["q1", "q3"])
def test_a_mark_typed_under_points_is_kept(marked, question):
    marked.type_in(("ann", "week1", question), points="0.5")
    for rows in (marked.grade(), marked.grade(force=True)):
        assert [item.points for item in rows[ANN].items if item.question == question] == [0.5]


def test_a_stale_filtered_or_deleted_table_loses_no_mark(marked):
    stale = marked.table()
    marked.review("week1", ["bob"], marks=["q3=1"])
    marked.type_in(("ann", "week1", "q1"), [row for row in stale if row["question"] != "q3"], mark="0.5")
    marked.review()
    marked.type_in((), stale)
    marked.review()
    (marked.out / "questions.csv").unlink()
    assert [marked.review()[student, "week1"].earned() for student in ("ann", "bob")] == [5, 4]


def test_what_is_typed_in_a_table_that_stays_open_counts_once(marked):
    sheet = marked.table()
    marked.type_in(ESSAY, sheet, mark="1")
    marked.review("week1", ["ann"], marks=["q3=2"])
    marked.type_in(ESSAY, sheet, comment="Better")
    essay = marked.review()[ANN].items[2]
    assert (essay.points, essay.comment) == (2, "Better")
    marked.type_in(ESSAY, sheet, mark="3")
    assert marked.review()[ANN].items[2].points == 3


@pytest.mark.parametrize("encoding", ["cp1252", "ascii", "utf-16"])
def test_saving_the_table_in_another_encoding_spoils_no_comment(marked, encoding):
    comment = "- Très bien;\n|φ| < 1?"
    marked.type_in(ESSAY, comment=comment)
    marked.review()
    marked.type_in(ESSAY, mark="2")
    path = marked.out / "questions.csv"
    path.write_bytes(path.read_bytes().decode().encode(encoding, errors="replace"))
    essay = marked.review()[ANN].items[2]
    assert (essay.points, essay.comment) == (2, comment)
    marked.type_in(ESSAY, comment=comment.replace("φ", "θ"))
    assert "θ" in marked.review()[ANN].items[2].comment


def test_an_interrupted_run_holds_what_it_left_and_the_marking_page_hides_no_change(marked, capsys):
    def stop_at_bob(job, sandbox, run_one=jobs._run_one):
        if job.student == "bob":
            raise KeyboardInterrupt
        return run_one(job, sandbox)

    worse = {f"{s}/b.ipynb": marked.copy(s, FULL | {"q1-answer": "double = 1"}) for s in ("ann", "bob")}
    with mock.patch.object(jobs, "_run_one", stop_at_bob), pytest.raises(KeyboardInterrupt):
        marked.grade(worse)
    rows = marked.rows(refresh(marked.out, announce=False))
    assert "Version 2 is not graded yet" in rows["bob", "week1"].holds[0].reason
    assert capsys.readouterr().out == ""
    assert marked.grade()["bob", "week1"].holds == []
    assert "week1, ann: 5.5 of 6 (graded) -> 4.5 of 6 (graded)" in capsys.readouterr().out


def test_a_blank_that_another_version_has_right_is_held(marked):
    later = marked.copy("ann", FULL | {"q1-answer": "half = x / 2\ndouble = ..."})
    row = marked.grade({"ann/b.ipynb": later})[ANN]
    assert list(map(str, row.holds)) == ["q1: It is blank here, and right in version 1."]
    assert marked.review("week1", ["ann"], use=2)[ANN].is_final


def test_an_unmarked_essay_that_a_later_copy_lacks_is_held(course):
    course.grade({"ann/a.ipynb": course.copy("ann", {name: FULL[name] for name in ("q1-answer", "q3")})})
    later = course.copy("ann", {name: FULL[name] for name in ("q1-answer", "q2-answer")})
    row = course.grade({"ann/b.ipynb": later})[ANN]
    assert (row.version, list(map(str, row.holds))) == (
        2,
        ["q3: It is blank here, and answered in version 1."],
    )


def test_a_blank_where_points_were_accepted_is_held(course):
    course.grade({"ann/a.ipynb": course.copy("typo", {"q1-answer": f"double = {2 * course.x('typo')}"})})
    assert course.review("week1", ["ann"], accept=True)[ANN].earned() == 1
    row = course.grade({"ann/b.ipynb": course.copy("ann", {"q2-answer": FULL["q2-answer"]})})[ANN]
    assert list(map(str, row.holds)) == ["q1: It is blank here, and right in version 1."]


def test_the_command_under_a_held_row_can_be_pasted(course, capsys, monkeypatch):
    monkeypatch.delenv("ARIMA_LAB_COMMAND", raising=False)
    course.out = course.folder / "my grades"
    course.grade({"ann/a.ipynb": course.copy("bob", FULL), "cy/a.ipynb": course.copy("bob", FULL)})
    course.review()
    for_ann, _ = re.findall(r"arima-lab (review .*)", capsys.readouterr().out)
    assert CliRunner().invoke(app, shlex.split(for_ann)).exit_code == 0
    assert [student for (student, _), row in course.review().items() if row.holds] == ["cy"]


def test_a_stray_file_goes_to_the_latest_set_that_is_owed(marked):
    files = {f"{s}/{n}.ipynb": marked.copy(s, FULL, n) for s in ("ann", "bob") for n in ("week1", "week2")}
    rows = marked.grade(files | {"cy/x.html": b""})
    assert rows["cy", "week1"].status == "missing"
    assert "x.html, but no notebook" in rows["cy", "week2"].notes[0]


def test_a_stray_file_changes_no_closed_set(marked):
    close(marked.out, "week1")
    rows = marked.grade({"cy/week1.ipynb": b'{"cells": []}'})
    assert (rows["cy", "week1"].status, rows["cy", ""].status) == ("missing", "not graded")


def test_the_table_restores_lost_marks_and_a_mark_can_be_cleared(marked):
    (marked.out / "marks.json").unlink()
    assert marked.review()[ANN].earned() == 5.5
    marked.type_in(ESSAY, mark="")
    row = marked.review()[ANN]
    assert (row.state, row.items[2].comment) == ("to mark", "Good")


def test_an_edited_grades_table_is_kept_and_reported(marked, capsys):
    path = marked.out / "grades.csv"
    path.write_bytes(edited := path.read_bytes().replace(b"5.5", b"6"))
    marked.review()
    assert "grades.csv was edited" in capsys.readouterr().out
    assert [kept.read_bytes() for kept in marked.out.glob("edited/*grades.csv")] == [edited]


def test_changed_points_leave_one_maximum_and_marks_in_proportion(marked, capsys):
    marked.edit_master("week1", "(3 points)", "(6 points)")
    marked.edit_master("week1", "(1 point)", "(4 points)")
    marked.release()
    rows = marked.grade({"cy/a.ipynb": marked.copy("cy", FULL)})
    assert {row.possible() for row in rows.values()} == {12}
    assert [item.points for item in rows[ANN].items] == [4, 2, 5]
    assert "5.5 of 6 (graded) -> 11 of 12 (graded)" in capsys.readouterr().out


def test_a_forgotten_roster_changes_no_score(marked):
    rows = marked.grade({"cy/a.ipynb": marked.copy("ann", FULL)}, roster=None, force=True)
    assert (rows[ANN].earned(), rows["cy", "week1"].status) == (5.5, "not graded")
    assert marked.grade()["cy", "week1"].state == "held"


def test_a_damaged_file_in_a_later_week_is_reported_and_replaces_nothing(marked, capsys):
    assert marked.grade({"ann/week1.ipynb": b"{"})[ANN].earned() == 5.5
    assert "cannot be used" in capsys.readouterr().out


def test_a_stranger_is_graded_once_the_folder_is_renamed(marked):
    work = marked.copy("cy", FULL)
    assert marked.grade({"Cyril/a.ipynb": work})["Cyril", "week1"].status == "not graded"
    assert [student for student, _ in marked.grade({"cy/a.ipynb": work})] == ["ann", "bob", "cy"]


@pytest.mark.parametrize("separator", ",;\t")
@pytest.mark.parametrize(
    "text", ["It decays;=1+1;see above", "a\t@b", "So:\n- one\n=2", 'a;"=1', "; +1", "'=1"]
)
def test_no_cell_is_a_formula_wherever_a_spreadsheet_splits(course, text, separator):
    course.grade({"ann/a.ipynb": course.copy("ann", {"q3": text})})
    content = (course.out / "questions.csv").read_text(encoding="utf-8-sig")
    cells = [cell for row in csv.reader(io.StringIO(content), delimiter=separator) for cell in row]
    assert not [cell for cell in cells if cell.lstrip().startswith(("=", "+", "-", "@"))]
    assert unguarded(not_a_formula(text)) == text


def test_a_page_can_read_a_question_and_save_marks_beside_the_table(course):
    rubric = "\n\n**Rubric**\n\n| points | for |\n|---|---|\n| 1 | the sign |\n| 2 | the reason |"
    course.edit_master("week1", "Why? (3 points)", f"Why? (3 points){rubric}")
    course.release()
    work = course.copy("ann", FULL | {"q3": "See ![](attachment:a.png)"})
    work.cells[-1].attachments = {"a.png": {"image/png": "AAAA"}}
    work.cells[5].outputs = [{"output_type": "display_data", "data": {"image/png": "BBBB"}, "metadata": {}}]
    course.grade({"ann/a.ipynb": json.dumps(work).encode()})
    assert written_questions(course.out) == {("week1", "q3"): 1}
    course.type_in(ESSAY, mark="1")
    (read,) = read_answers(course.out, "week1", "q3")
    assert (read.rubric, read.model_answer) == ([(1, "the sign"), (2, "the reason")], "Because.")
    assert (read.attachments, read.pictures) == ({"a.png": {"image/png": "AAAA"}}, {"q1": ["BBBB"]})
    assert (read.given, read.points) == ({"q1": f"x = {course.x('ann')}"}, 1)
    with locked(course.out, "records"):
        save_mark(course.out, read, 2, comment="=Why", ticks=[1])
        with pytest.raises(InputError, match="Another command"):
            course.grade()
    with pytest.raises(InputError, match="from 0 to 3"):
        save_mark(course.out, read, 4)
    assert course.grade()[ANN].earned() == course.review()[ANN].earned() == 5
    (read,) = read_answers(course.out, "week1", "q3")
    assert (read.points, read.comment, read.ticks) == (2, "=Why", [1])


@pytest.mark.parametrize(
    ("arguments", "options", "message"),
    [
        (["week9"], {}, "not one of the sets"),
        (["week1", ["zed"]], {}, "no row for 'zed'"),
        (["week1", ["ann"]], {"use": 2}, "no version 2"),
        (["week1", ["ann"]], {"marks": ["q1=0", "q9=1"]}, "QUESTION=POINTS"),
        (["week1", ["ann"]], {"marks": ["q1=nan"]}, "from 0 to 1"),
        (["week1"], {"use": 1}, "one student"),
        ([], {"accept": True}, "Name the set"),
    ],
)
def test_a_bad_decision_is_refused_and_changes_nothing(marked, arguments, options, message):
    with pytest.raises(InputError, match=message):
        marked.review(*arguments, **options)
    assert marked.review()[ANN].earned() == 5.5


@pytest.mark.parametrize("seed", range(12))
def test_over_any_term_no_score_changes_unannounced_and_nothing_is_lost(course, seed):
    rng = random.Random(seed)
    students, names = ["ann", "bob", "cy"], ["week1", "week2"]
    choices = {
        cell: [right, right.replace("*", "+").replace("decays", "grows"), None]
        for cell, right in FULL.items()
    }
    rows, handed_in, marks, closed, chosen = {}, set(), {}, set(), set()
    for step in range(14):
        action = rng.choice(["upload"] * 4 + ["mark"] * 2 + ["regrade", "points", "close", "choose"])
        key = rng.choice(sorted(rows)) if rows else None
        with contextlib.redirect_stdout(io.StringIO()) as printed:
            if action == "upload" or not key:
                files = {}
                for number in range(rng.randint(1, 4)):
                    student, name = rng.choice(students), rng.choice(names)
                    answers = {cell: text for cell in FULL if (text := rng.choice(choices[cell]))}
                    files[f"{student}/{number}.ipynb"] = course.copy(student, answers, name)
                    handed_in |= {(student, name, *answers.items())} if answers else set()
                after = course.grade(files)
            elif action == "mark":
                place, share = (*key, rng.choice(["q1", "q3"])), rng.choice([0, 0.5, 1])
                (item,) = [item for item in rows[key].items if item.question == place[2]]
                if item.points != share * item.max_points:
                    course.type_in(place, **{rng.choice(["mark", "points"]): f"{share * item.max_points:g}"})
                    marks[place] = share
                after = course.review()
            elif action == "close":
                closed.add(key[1])
                after = course.rows(close(course.out, key[1]))
            elif action == "choose" and rows[key].versions:
                chosen.add(key)
                after = course.review(key[1], [key[0]], use=rng.randint(1, rows[key].versions))
            else:
                if action == "points":
                    text = (course.folder / "masters" / f"{key[1]}.ipynb").read_text(encoding="utf-8")
                    course.edit_master(key[1], re.search(r"Why\? \(\d+", text)[0], f"Why? ({step + 4}")
                after = course.grade(force=rng.random() < 0.5)
        for (student, name), old in rows.items():
            new = after[student, name]
            if (old.earned(), old.possible(), old.version) != (new.earned(), new.possible(), new.version):
                assert re.search(rf"{name}, {student}: (still )?{old.earned():g} of", printed.getvalue())
                assert action != "regrade" or old.possible() != new.possible()
                assert name not in closed or action in ("mark", "choose")
            if (student, name) not in chosen:
                assert sum(bool(i.answer) for i in new.items) >= sum(bool(i.answer) for i in old.items)
        rows = after
        for (student, name, question), share in marks.items():
            (item,) = [item for item in rows[student, name].items if item.question == question]
            assert item.points == pytest.approx(share * item.max_points)
        assert all(len({r.possible() for r in rows.values() if r.assignment == n}) <= 1 for n in names)
    for student, name, *answers in handed_in:
        kept = [
            path.read_text(encoding="utf-8") for path in course.out.glob(f"versions/{name}/{student}/*/*")
        ]
        assert any(all(text.split("\n")[-1] in notebook for _, text in answers) for notebook in kept)
