"""The instant checks: what they accept, and what they say."""

from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import arima_lab as al
from arima_lab.course.sets.checks import (
    NOT_ATTEMPTED,
    RIGHT,
    WRONG,
    CheckError,
    Exercise,
    expect,
    expect_function,
)
from arima_lab.course.sets.compare import NotAttemptedError, WrongAnswerError
from arima_lab.course.sets.master import is_check
from arima_lab.course.sets.student_copy import student_copy

AIRLINE = al.Spec(d=1, ma=1, seasonal=(0, 1, 1, 12))


@pytest.mark.parametrize(
    ("right", "answers"),
    [
        (0.5, [0.5004, np.float32(0.5), Fraction(1, 2), "1/2", [0.5], pd.Series([0.5]), 0.5 + 0j]),
        (-2, [-2.0, "−2", np.array(-2)]),
        ([1, 2], [(1, 2), np.array([[1], [2]]), pd.Series([1, 2], ["a", "b"]), range(1, 3)]),
        (True, [np.True_, "Yes", 1]),
        ("unit root", [" Unit  Root "]),
        ({1, 12}, [[12, 1], np.array([1.0, 12.0]), {12, 1}]),
        ({0.5 + 1j, 0.5 - 1j}, [np.roots([1, -1, 1.25])]),
        (set(), [[], ()]),
        ({"ar": 0.5, "ok": True}, [{"ok": "yes", "AR": 0.5}, pd.Series({"ar": 0.5, "ok": True})]),
        (("log", 1), [["LOG", 1.0]]),
        (AIRLINE, ["ARIMA(0,1,1)(0,1,1)[12]", "(0,1,1),(0,1,1)12", AIRLINE]),
        (al.Spec(1, 1), [(1, 1, 0)]),
        (
            {"C", "D"},
            ["C, D", "d and c", "CD", "C D", "['C', 'D']", "(C; D)", ["C, D"], {"c": 1, "d": 2}.keys()],
        ),
        (["unit root", "trend"], ["unit-root, trend."]),
        ({al.Spec(1, 1), AIRLINE}, ["(1,1,0), (0,1,1)(0,1,1)12"]),
        ([1, -0.5], ["1, -0.5", "[1 −1/2]", ["1", "-1/2"], {"a": 1, "b": -0.5}.values()]),
        ({1, 12}, ["12 and 1"]),
        (set(), ["none", ""]),
        ("c", ["(c)", "C.", ["C"]]),
    ],
)
def test_any_sensible_type_is_accepted(right, answers):
    assert [expect(answer, right) for answer in answers] == [None] * len(answers)


@pytest.mark.parametrize(
    ("answer", "right", "hint"),
    [
        (0.505, 0.5, "more digits"),
        (np.nan, 0.5, "NaN"),
        (np.inf, 0.5, "not the answer"),
        ("half", 0.5, "Expected a number"),
        ([0.5, 0.5], 0.5, "a single number"),
        (1, [1, 1], "2 numbers"),
        ([], [1, 1], "2 numbers"),
        ([1, [2, 3]], [1, 1], "Expected a number"),
        ("maybe", True, "True or False"),
        (0.7, True, "True or False"),
        ([1, 1], {1, 12}, "not the answer"),
        ([], {1}, "not the answer"),
        ({"ar": 1}, {"ma": 1}, "keys"),
        ("(0,1,1)", AIRLINE, "not the answer"),
        (3, AIRLINE, "Expected a model"),
        (print, "log", "a word in quotes"),
        ("C", {"C", "D"}, "not the answer"),
        ("C, D, A", {"C", "D"}, "not the answer"),
        ("D, C", ["C", "D"], "not the answer"),
        ("none", {"C"}, "not the answer"),
        ("1", "-1", "not the answer"),
        ({"C", "D"}, ["C", "D"], "order matters"),
        ("0,5", 0.5, "a point before"),
        (95, 0.95, "percentage"),
        (0.95, 95, "percentage"),
    ],
)
def test_a_wrong_answer_is_told_what_is_amiss(answer, right, hint):
    with pytest.raises(WrongAnswerError, match=hint):
        expect(answer, right)


@pytest.mark.parametrize("blank", [..., None, [1, ...], {"a": ...}])
def test_a_blank_is_not_attempted(blank):
    with pytest.raises(NotAttemptedError):
        expect(blank, 1)


@settings(max_examples=100, derandomize=True, deadline=None)
@given(st.integers(1000, 9999), st.floats(-1, 1))
def test_the_tolerance_decides_and_the_answer_is_never_shown(digits, error):
    right = digits + 0.25
    try:
        expect(right + error, right, tol=0.1)
    except WrongAnswerError as wrong:
        message = str(wrong)
    else:
        message = None
    assert (message is None) == (abs(error) <= 0.1) or abs(abs(error) - 0.1) < 1e-9
    assert str(digits) not in (message or "")


def test_a_mistake_that_coincides_with_the_answer_does_not_fail_it():
    assert expect(0, 0, mistakes={"Check the sign.": -0}) is None


@pytest.mark.parametrize(
    ("function", "hint"),
    [
        (lambda v: 2 * v, r"\(3\) gave 6\. That doubles"),
        (lambda v: 4 if v == 2 else 7, "Think again"),
        (lambda v: None, "return missing"),
        (lambda v: 1 / 0, r"\(2\) raised ZeroDivisionError"),
        (lambda: 1, "raised TypeError"),
        (4, "Expected a function"),
    ],
)
def test_a_function_is_matched_with_a_mistake_on_every_input(function, hint):
    with pytest.raises(WrongAnswerError, match=hint):
        expect_function(
            function,
            lambda v: v * v,
            [(2,), (3,)],
            mistakes={"That doubles": lambda v: v + v},
            hint="Think again",
        )


@pytest.mark.parametrize("decimals", [0, 2, 4])
@pytest.mark.parametrize("form", [float, lambda v: [v, -v], lambda v: {"root": v, "sign": "plus"}])
def test_a_function_that_rounds_is_told_so_and_not_about_the_method(decimals, form):
    with pytest.raises(WrongAnswerError, match=r"rounds its result.*digits\.$"):
        expect_function(
            lambda v: form(round(v**0.5, decimals)), lambda v: form(v**0.5), [(4,), (2,)], hint="Take roots."
        )


@pytest.mark.parametrize("wrong", [lambda v: 0, lambda v: round(1 / (v + 1), 2)])
def test_a_wrong_method_is_not_taken_for_rounding(wrong):
    with pytest.raises(WrongAnswerError, match="Divide"):
        expect_function(wrong, lambda v: 1 / v, [(30,), (7,)], hint="Divide.")


def test_a_wrong_form_gets_no_hint_about_the_method():
    with pytest.raises(WrongAnswerError, match="Only the form") as told:
        expect("a half", 0.5, hint="Divide.")
    assert "Divide" not in str(told.value)


def test_a_function_cannot_change_the_inputs_that_it_is_judged_on():
    with pytest.raises(WrongAnswerError):
        expect_function(lambda y: y.fill(0) or 0, np.sum, [(np.ones(3),)])


@pytest.fixture
def notebook(personal, capsys):
    """The variables of a student's copy that has been run as it was issued."""
    variables = {}
    for cell in student_copy(personal).cells:
        if cell.cell_type == "code":
            exec(cell.source, variables)
    assert capsys.readouterr().out.count(NOT_ATTEMPTED) == 2
    return variables


@pytest.mark.parametrize(
    ("code", "question", "verdict"),
    [
        ("double = 2 * x", "q1", RIGHT),
        ("double = x / 2", "q1", f"{WRONG} That is half."),
        ("del double", "q1", f"{NOT_ATTEMPTED} Run the cells above"),
        ("x = 1; double = 2", "q1", "`x` changed after"),
        ("double = 2 * x; expect = x = None", "q1", RIGHT),
        ("square = lambda v: {2: 4, 3: 9}[v]", "q2", RIGHT),
        ("def square(v): raise NotImplementedError", "q2", NOT_ATTEMPTED),
        ("import sys\ndef square(v): print(v, file=sys.stderr); return v * v", "q2", RIGHT),
    ],
)
def test_a_check_in_the_students_copy_only_prints(notebook, capsys, code, question, verdict):
    exec(code, notebook)
    assert notebook["exercise"].check(question) is None
    printed = capsys.readouterr()
    assert verdict in printed.out
    assert not printed.err


def test_in_grading_a_failure_raises_and_the_hidden_check_keeps_its_inputs(notebook, personal):
    check = [cell.source for cell in personal.notebook.cells if is_check(cell)][1]
    with pytest.raises(CheckError, match="further cases") as failure:
        exec("square = lambda v: {2: 4, 3: 9}[v]\n" + check, notebook)
    assert "98765" not in str(failure.value)


def test_numbers_depend_on_the_variant_the_set_and_the_question_alone():
    draws = [
        Exercise(name, variant=variant).rng(question).random()
        for name, variant, question in ["aaa", "aaa", "baa", "aba", "aab"]
    ]
    assert draws[0] == draws[1]
    assert len(set(draws)) == 4


def test_numbers_are_the_same_in_every_release():
    """Copies that were issued must be graded with the numbers that their students saw."""
    rng = Exercise("01_notation", variant="abc").rng("q1")
    assert (rng.integers(10**6), round(rng.normal(), 6), round(rng.uniform(), 6)) == (
        255194,
        -0.750725,
        0.010862,
    )


@pytest.mark.parametrize("keys", ["1:not base64!", "99:QQ=="])
def test_damaged_keys_say_what_to_do(keys):
    with pytest.raises(al.InputError, match="fresh copy"):
        Exercise("a", keys=keys)


def test_two_mistakes_that_give_one_answer_both_get_their_hints():
    with pytest.raises(WrongAnswerError) as raised:
        expect(2.5, 10, mistakes={"Use the rise.": 2.5, "Not the square.": 100, "Check the sign.": 2.5})
    assert str(raised.value) == "More than one mistake gives this answer. Use the rise. Or: Check the sign."
