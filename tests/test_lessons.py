"""Every lesson is stored as a reader needs it. nbval checks that its outputs are still true."""

import json
import re
from pathlib import Path
from urllib.parse import unquote

import nbformat
import pytest

LESSONS = sorted((Path(__file__).parents[1] / "notebooks").glob("*.ipynb"))
FEWEST_EXPLORERS = {"00_start_here": 1, "13_mathematics": 0, "glossary": 0}
SLIDE_TYPES = {"slide", "subslide", "fragment", "skip", "notes", "-"}
MACHINE_PATH = re.compile(r"(?<![\w.])/(home|Users|root|tmp|work|var|opt|usr)/|\b[A-Z]:\\\\|site-packages")


@pytest.fixture(params=LESSONS, ids=lambda path: path.stem)
def path(request):
    return request.param


@pytest.fixture
def lesson(path):
    return nbformat.read(path, as_version=4)


def cells(lesson, kind):
    return [cell for cell in lesson.cells if cell.cell_type == kind]


def outputs(lesson):
    return [output for cell in cells(lesson, "code") for output in cell.outputs]


def test_is_valid_and_was_run_from_top_to_bottom(lesson):
    nbformat.validate(lesson)
    counts = [cell.execution_count for cell in cells(lesson, "code")]
    assert counts == list(range(1, len(counts) + 1))


def test_stores_no_widget_state(lesson):
    assert "widgets" not in lesson.metadata
    assert not [kind for output in outputs(lesson) for kind in output.get("data", {}) if "widget" in kind]


def test_stores_no_error_or_warning(lesson):
    assert not [o for o in outputs(lesson) if o.output_type == "error" or o.get("name") == "stderr"]


def test_stores_no_timings(lesson):
    texts = [o.get("text") or o.get("data", {}).get("text/plain", "") for o in outputs(lesson)]
    assert [text for text in texts if re.search(r"\bseconds\b", text)] == []


def test_names_no_path_of_a_machine(lesson):
    for output in outputs(lesson):
        output.get("data", {}).pop("image/png", None)
    assert not MACHINE_PATH.search(json.dumps(lesson))


def test_every_cell_has_its_place_in_the_slides(lesson):
    assert {cell.metadata.get("slideshow", {}).get("slide_type") for cell in lesson.cells} <= SLIDE_TYPES


def test_no_slide_speaks_of_controls_that_a_still_picture_lacks(lesson):
    shown = [c for c in cells(lesson, "markdown") if c.metadata.slideshow.slide_type not in ("notes", "skip")]
    controls = re.compile(r"(?i)\b(sliders?|buttons?|drag|click|press)\b")
    assert [cell.source for cell in shown if controls.search(cell.source)] == []


def test_needs_no_magic_and_no_pyplot(lesson):
    assert not [cell.source for cell in cells(lesson, "code") if re.search("%matplotlib|pyplot", cell.source)]


def test_shows_explorers_with_their_still_pictures(path, lesson):
    shown = [output.data for output in outputs(lesson) if "image/png" in output.get("data", {})]
    explorers = {m[0] for data in shown if (m := re.match(r"\w+(?=\()", data["text/plain"]))}
    assert len(explorers) >= FEWEST_EXPLORERS.get(path.stem, 2)


def test_relative_links_resolve(path, lesson):
    prose = "\n".join(cell.source for cell in cells(lesson, "markdown"))
    prose = re.sub(r"(?s)```.*?```|`[^`]*`|\$\$.*?\$\$|\$[^$\n]*\$", "", prose)
    targets = re.findall(r"\]\((?![a-z]+:|#)([^)#\s]+)", prose)
    assert [target for target in targets if not (path.parent / unquote(target)).exists()] == []
