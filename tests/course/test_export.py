"""Slides and handouts are whole, typeset and independent of the network."""

import re

import nbformat
import pytest
from bs4 import BeautifulSoup
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output

from arima_lab import InputError
from arima_lab.course.lessons.export import export_lessons
from arima_lab.course.locations import lessons


def soup(path):
    return BeautifulSoup(path.read_text(encoding="utf-8"), "html.parser")


def kind(name):
    return {"slideshow": {"slide_type": name}}


@pytest.fixture
def talk(tmp_path):
    printed = new_output("stream", text="<b>x</b> costs $a_$")
    cells = [
        new_markdown_cell(
            "# Title\n$\\phi < 1$ $\\text{<i>}$ [on](talk.ipynb#Next) [off](../exercises/talk.ipynb)"
        ),
        new_code_cell("secret = 1", outputs=[printed], metadata=kind("fragment")),
        new_markdown_cell("only in the handout", metadata=kind("skip")),
        new_markdown_cell(
            "## Next\n<details><summary>Why $x$?</summary>\n\nBecause.\n\n</details>", metadata=kind("slide")
        ),
        new_markdown_cell('<img src="dot.png"> ![a dot](dot.png)', metadata=kind("-")),
    ]
    (tmp_path / "dot.png").write_bytes(b"\x89PNG")
    nbformat.write(new_notebook(cells=cells), tmp_path / "talk.ipynb")
    return str(tmp_path / "talk.ipynb")


def test_a_handout_and_its_slides(talk, tmp_path):
    handout, slides = map(soup, export_lessons([talk], tmp_path / "out"))
    assert [maths.text for maths in handout("math")] == ["ϕ<1", "<i>", "x"]
    assert "<b>x</b> costs $a_$" in handout.main.text
    assert "Because." in handout.details.text
    assert [picture["src"][:21] for picture in handout("img")] == ["data:image/png;base64"] * 2
    assert [link["href"] for link in handout("a") + slides("a")] == [
        "talk.html#Next",
        "talk.slides.html#Next",
    ]
    assert [len(slide.select(".step")) for slide in slides("section")] == [2, 1]
    assert "only in the handout" in handout.text
    assert "only in the handout" not in slides.text


def test_code_can_be_left_out(talk, tmp_path):
    (page,) = export_lessons([talk], tmp_path, slides=False, code=False)
    assert "costs" in soup(page).text
    assert "secret" not in soup(page).text


def slides_of(cells, folder, **options):
    nbformat.write(new_notebook(cells=cells), folder / "own.ipynb")
    (page,) = export_lessons([str(folder / "own.ipynb")], folder, handouts=False, **options)
    return soup(page)("section")


def seen(slide):
    return " ".join(" ".join(step.text for step in slide.select(".step")).split())


def test_the_room_sees_only_tagged_code_and_the_speaker_sees_the_notes(tmp_path):
    cells = [
        new_markdown_cell("# Title", metadata=kind("slide")),
        new_code_cell("import hidden", metadata=kind("-")),
        new_code_cell("shown", metadata=kind("-") | {"tags": ["show-code"]}),
        new_markdown_cell("said", metadata=kind("notes")),
        new_code_cell("silent = 1", metadata=kind("slide")),
        new_markdown_cell("too", metadata=kind("notes")),
    ]
    (slide,) = slides_of(cells, tmp_path)
    assert seen(slide) == "Title shown"
    assert slide.template.text.split() == ["said", "too"]
    assert seen(*slides_of(cells, tmp_path, code=False)) == "Title"


def test_a_notebook_without_metadata_is_cut_at_headings_outputs_and_full_slides(tmp_path):
    many = " ".join(["word"] * 40)
    cells = [
        new_code_cell("import numpy"),
        new_markdown_cell("# One"),
        new_markdown_cell("Look."),
        new_code_cell("1", outputs=[new_output("stream", text="result")]),
        new_markdown_cell("<details><summary>Why?</summary></details>"),
        *map(new_markdown_cell, [many, many, "## Two", f"{many} {many}"]),
    ]
    expected = ["One Look. result Why?", many, many, f"Two {many} {many}"]
    assert [seen(slide) for slide in slides_of(cells, tmp_path)] == expected


def test_an_empty_notebook_says_so(tmp_path):
    assert "empty" in seen(*slides_of([], tmp_path))


def test_only_an_earlier_export_is_overwritten(talk, tmp_path):
    assert export_lessons([talk], tmp_path) == export_lessons([talk], tmp_path)
    (tmp_path / "talk.html").write_text("mine", encoding="utf-8")
    with pytest.raises(InputError, match="not an earlier export"):
        export_lessons([talk], tmp_path)
    assert (tmp_path / "talk.html").read_text(encoding="utf-8") == "mine"


@pytest.mark.parametrize("content", ["words", "[]", "{}", '{"nbformat": 4}'])
def test_what_is_no_notebook_is_refused(tmp_path, content):
    (tmp_path / "x.ipynb").write_text(content, encoding="utf-8")
    with pytest.raises(InputError, match="cannot be read as a notebook"):
        export_lessons([str(tmp_path / "x.ipynb")], tmp_path)


@pytest.mark.parametrize("lesson", lessons(), ids=lambda path: path.stem)
def test_a_lesson_has_all_its_pictures_and_no_raw_latex(lesson, tmp_path, capsys):
    (path,) = export_lessons([lesson.name[:2]], tmp_path, slides=False)
    page = soup(path)
    outputs = [output for cell in nbformat.read(lesson, 4).cells for output in cell.get("outputs", [])]
    assert len(page("img")) >= sum("image/png" in output.get("data", {}) for output in outputs) > 0
    assert all(element["src"].startswith("data:") for element in page.select("[src]"))
    for verbatim in page.select("pre, code, .output table"):
        verbatim.decompose()
    assert re.findall(r".{0,30}(?:\\[a-zA-Z]{2,}|\$\$|_\{).{0,30}", page.main.text) == []
    assert capsys.readouterr().err == ""


def test_the_glossary_is_a_handout_that_lessons_link_to(tmp_path):
    written = export_lessons(["13", "glossary"], tmp_path)
    assert [path.name for path in written] == [
        "13_mathematics.html",
        "13_mathematics.slides.html",
        "glossary.html",
    ]
    assert 'href="glossary.html"' in written[0].read_text(encoding="utf-8")
