"""The marking page: its controls without a browser, and then once in JupyterLab."""

import base64
import html
import importlib
import io
from html.parser import HTMLParser
from pathlib import Path

import nbformat
import pytest
from PIL import Image
from typer.testing import CliRunner

from arima_lab import InputError
from arima_lab.cli import app
from arima_lab.course.grading import marking_page
from arima_lab.course.grading.inert import inert_html
from arima_lab.course.grading.marking import read_answers
from arima_lab.course.grading.marking_page import MarkingPage

RUBRIC = """(3 points)

**Rubric**

| points | for |
|---|---|
| 1 | finding the root of $1 - \\phi z$, and saying on which side of the unit circle it lies |
| 2 | explaining the decay of the autocorrelations, and what it means for a forecast |"""
AWKWARD = [
    "<script>parent.document.title = 'ran'</script>",
    """<img src="missing.png" onerror="parent.document.title = 'ran'">""",
    "![a](missing.png) [b](javascript:void(0)) <a href='missing.html'>c</a>",
    "<style>body { display: none }</style> <iframe src='missing.html'></iframe> <b onclick='f()'>d</b>",
    r"$\href{missing.html}{x} \text{<script>f()</script>} \style{background:url(missing.png)}{y}$",
    '![e](data:image/svg+xml;base64,AAAA) ![f](attachment:none) ![g](data:image/png;base64,A"onload="f)',
    '```"><script>\nf()\n```',
]


def png():
    data = io.BytesIO()
    Image.new("RGB", (60, 20), "teal").save(data, "png")
    return base64.b64encode(data.getvalue()).decode()


@pytest.fixture
def graded(course):
    """Ann and Bob have the same essay, with a pasted picture and a plot; Cy's is full of HTML."""
    course.edit_master("week1", "(3 points)", RUBRIC)
    course.release()
    essay = "The root $1/\\phi$ is outside the circle, so it decays. ![p](attachment:p.png)"
    files = {}
    for name, text in {
        "ann": essay,
        "bob": essay.upper().replace("ATTACHMENT:P.PNG", "attachment:p.png"),
        "cy": "\n\n".join(AWKWARD),
    }.items():
        notebook = course.copy(name, {"q1-answer": "double = 2 * x", "q3": text})
        cells = {cell.id: cell for cell in notebook.cells}
        cells["q3"].attachments = {"p.png": {"image/png": png()}}
        cells["q1-answer"].outputs = [nbformat.v4.new_output("display_data", {"image/png": png()})]
        files[f"{name}/x.ipynb"] = notebook
    course.grade(files)
    return course


@pytest.fixture
def page(graded, monkeypatch):
    monkeypatch.setattr(marking_page, "_QUIET_SECONDS", 0.2)
    page = MarkingPage(graded.out)
    yield page
    if page._timer:
        page._timer.join()


def visit(page, student):
    page.chooser.value = [answer.student for answer in page.answers].index(student)
    return html.unescape(page.essay.value)


def stored(course):
    return {a.student: (a.points, a.comment, a.ticks) for a in read_answers(course.out, "week1", "q3")}


@pytest.mark.parametrize("text", AWKWARD)
def test_a_students_html_is_only_text(text):
    tags = []
    parser = HTMLParser()
    parser.handle_starttag = lambda tag, attributes: tags.append((tag, dict(attributes)))
    parser.feed(inert_html(text))
    assert not {tag for tag, _ in tags} & {"script", "img", "a", "style", "iframe"}
    assert {name for _, attributes in tags for name in attributes} <= {"class", "display", "xmlns"}


def test_a_picture_pasted_in_colab_is_shown_with_the_text_after_it(course):
    essay = f"![image.png](data:image/png;base64,{'A' * 30_000})\n\nThe last word."
    course.grade({"ann/x.ipynb": course.copy("ann", {"q3": essay})})
    shown = html.unescape(MarkingPage(course.out).essay.value)
    assert "<img" in shown
    assert "The last word." in shown


def test_an_answer_is_shown_with_all_that_marking_needs_but_its_author(page, graded):
    shown = visit(page, "ann")
    assert "<math" in shown
    assert shown.count("<img") == 2
    assert f"x = {graded.x('ann')}" in shown
    assert "Because." in page.reference.value
    assert "as: Answer" in shown
    assert "bob" not in shown + str(page.chooser.options)
    page.show_ids.value = True
    assert "as: bob." in visit(page, "ann")
    assert "same text" not in visit(page, "cy")


def test_each_edit_is_saved_and_the_reports_follow(page, graded):
    visit(page, "ann")
    page.form.ticks[1].value = True
    page.form.comment.value = "Name the root."
    visit(page, "bob")
    page.form.reuse.value = "Name the root."
    page.form.points.value = "1,5"
    assert stored(graded) == {
        "ann": (2, "Name the root.", [1]),
        "bob": (1.5, "Name the root.", []),
        "cy": (None, "", []),
    }
    page._timer.join()
    assert [row["score"] for row in graded.table("grades.csv")] == ["3", "2.5", "1"]
    assert "Name the root." in (graded.out / "feedback" / "bob.html").read_text(encoding="utf-8")
    again = MarkingPage(graded.out)
    assert (again.form.answer.student, again.progress.value) == ("cy", "2 of 3 marked")


@pytest.mark.parametrize("typed", ["4", "-1", "two", "nan"])
def test_an_impossible_mark_is_refused_and_the_earlier_one_stands(page, graded, typed):
    visit(page, "ann")
    page.form.full.click()
    page.form.points.value = typed
    assert "Not saved" in page.status.value
    assert (page.form.points.value, stored(graded)["ann"]) == ("3", (3, "", [0, 1]))


def test_after_a_refused_mark_the_cursor_is_back_in_its_box(page, monkeypatch):
    form, sent = page.form, []
    monkeypatch.setattr(form.points, "send", sent.append)
    form._entered(form.points, {"event": "submit"}, [])  # a browser sends this before the text
    assert page.form is not form
    form.points.value = "7"
    assert (page.form, sent) == (form, [{"do": "focus"}])


def test_an_open_page_erases_nothing_that_was_entered_elsewhere(page, graded):
    sheet = graded.table()
    graded.type_in(("ann", "week1", "q3"), sheet, mark="2")
    graded.type_in(("bob", "week1", "q3"), sheet, comment="From the table.")
    visit(page, "ann")
    page.form.comment.value = "From the page."
    assert page.form.points.value == "2"
    visit(page, "bob")
    page.form.zero.click()
    marks = stored(graded)
    assert (marks["ann"], marks["bob"]) == ((2, "From the page.", []), (0, "From the table.", []))


def test_an_edit_that_comes_late_goes_to_its_own_student(page, graded):
    visit(page, "ann")
    form = page.form
    page.next.click()
    form.points.value = "2"
    assert [name for name, (points, _, _) in stored(graded).items() if points] == ["ann"]


def test_a_changed_answer_waits_until_its_mark_is_kept(graded, page):
    visit(page, "ann")
    page.form.zero.click()
    page._timer.join()
    rows = graded.grade({"ann/x.ipynb": graded.copy("ann", {"q1-answer": "double = 2 * x", "q3": "New."})})
    assert rows["ann", "week1"].state == "held"
    page._open_question()
    assert "changed this answer" in visit(page, "ann")
    page.form.keep.click()
    page._timer.join()
    assert graded.table("grades.csv")[0]["status"] == "graded"


def test_the_command_opens_jupyterlab_on_the_page(graded, monkeypatch):
    started = []
    monkeypatch.setattr(marking_page, "run_server", lambda module, options: started.extend(options) or 0)
    assert CliRunner().invoke(app, ["mark", str(graded.out), "--port=8890"]).exit_code == 0
    wanted = {f"--ServerApp.root_dir={graded.out.resolve()}", "--LabApp.default_url=/lab/tree/mark.ipynb"}
    assert wanted | {"--ip=127.0.0.1", "--port=8890"} <= set(started)


def test_there_must_be_something_to_mark(course):
    course.grade({"ann/x.ipynb": course.copy("ann", {"q1-answer": "double = 2 * x"})})
    with pytest.raises(InputError, match="nothing to mark"):
        marking_page.open_marking(course.out, [], launch=False)


@pytest.mark.browser
def test_marking_in_jupyterlab(graded, monkeypatch):
    expect = pytest.importorskip("playwright.sync_api").expect
    monkeypatch.syspath_prepend(Path(__file__).parents[2] / "benchmarks")
    driver = importlib.import_module("_lab")
    if not driver.chromium():
        pytest.skip("Chromium is not on the PATH")
    assert CliRunner().invoke(app, ["mark", str(graded.out), "--no-launch"]).exit_code == 0
    notebook = nbformat.read(graded.out / "mark.ipynb", 4)
    notebook.cells[0].source = notebook.cells[0].source.replace('"."', repr(str(graded.out)))
    nbformat.write(notebook, graded.out / "mark.ipynb")  # the driver serves a copy, from another folder
    order = [answer.student for answer in MarkingPage(graded.out).answers]
    with driver.jupyterlab([graded.out / "mark.ipynb"]) as lab:
        lab.open("mark.ipynb")
        requests = []
        lab.page.on("request", lambda request: requests.append(request.url))
        lab.run_all()
        essay, box = (
            lab.page.frame_locator("iframe[title='The answer']"),
            lab.page.locator(".arima-form:visible input[type=text]"),
        )
        lab.page.get_by_role("checkbox", name="the decay").check()
        lab.page.get_by_role("button", name="Next unmarked").click()
        expect(box).to_have_value("", timeout=60_000)
        lab.wait_until_idle()
        box.click()
        lab.page.keyboard.type("7\n")
        lab.page.get_by_role("status").filter(has_text="Not saved").wait_for()
        lab.wait_until_idle()
        expect(box).to_be_focused(timeout=60_000)
        for mark in ("2.5", "1"):
            lab.page.keyboard.type(f"{mark}\n")
            lab.page.get_by_role("status").filter(has_text=f"✓ {mark}.").wait_for()
            lab.wait_until_idle()
            expect(box).to_be_focused(timeout=60_000)
        chooser = lab.page.locator(".arima-marking select").nth(1)
        chooser.select_option(index=order.index("ann"))
        essay.get_by_text(f"x = {graded.x('ann')}").wait_for()
        assert essay.locator("math").bounding_box()["width"] > 0
        assert essay.locator("img").first.bounding_box()["width"] == 60
        chooser.select_option(index=order.index("cy"))
        essay.get_by_text(AWKWARD[0]).wait_for()
        assert lab.page.title() != "ran"
        assert [
            url for url in requests if "missing" in url or ("//127.0.0.1" not in url and url[:5] != "data:")
        ] == []
        assert lab.fits(lab.page.locator(".arima-marking"))
        lab.page.emulate_media(color_scheme="null")  # or Playwright forces the light scheme on every frame
        for theme, ink in {"dark": "rgb(255, 255, 255)", "light": "rgb(0, 0, 0)"}.items():
            lab.theme(theme)
            expect(essay.locator("body")).to_have_css("color", ink, timeout=60_000)
            expect(essay.locator("body")).not_to_have_css("background-color", ink)
    assert [stored(graded)[student][0] for student in order] == [2, 2.5, 1]
