"""Exported and live decks, under Chromium with the network blocked."""

import importlib
import time
import zipfile
from http.client import HTTPConnection
from pathlib import Path
from urllib.parse import urlsplit

import nbformat
import psutil
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output

from arima_lab.course.lessons.export import export_lessons
from arima_lab.course.locations import lessons

pytestmark = pytest.mark.browser
expect = pytest.importorskip("playwright.sync_api").expect
expect.set_options(timeout=120_000)

ROOT = Path(__file__).parents[2]
# A slow cell that makes half of a widget before the page arrives, and the rest after.
WAIT = """import os, time, ipywidgets
layout = ipywidgets.Layout()
open('waiting', 'w').close()
while not os.path.exists('go'): time.sleep(0.1)
box = ipywidgets.Text(layout=layout)"""
EXPLORER = "from arima_lab.widgets.stationarity import TwinsExplorer\nTwinsExplorer()"
REFUSE_FULL_SCREEN = """() => {
    window.refused = 0;
    document.documentElement.requestFullscreen = () => Promise.reject(++refused);
}"""


@pytest.fixture(scope="module")
def driver():
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(ROOT / "benchmarks")
        driver = importlib.import_module("_deck")
    if not driver.chromium():
        pytest.skip("Chromium is not on the PATH")
    return driver


@pytest.fixture
def page(driver):
    with driver.window() as page:
        errors = []
        page.on("pageerror", errors.append)
        yield page
    assert errors == []


def write_talk(folder):
    def cell(make, source, kind, **more):
        return make(source, metadata={"slideshow": {"slide_type": kind}}, **more)

    still = new_output("stream", text="a stored output")
    cells = [
        cell(new_markdown_cell, "# Title\nWelcome.", "slide"),
        cell(new_code_cell, WAIT, "skip"),
        cell(new_markdown_cell, "Say hello.", "notes"),
        cell(new_markdown_cell, "## Twins\nWhat happens?", "slide"),
        cell(new_code_cell, EXPLORER, "-", outputs=[still]),
        cell(
            new_markdown_cell,
            "<details><summary><b>Answer</b></summary>\n\nBecause.\n\n</details>",
            "fragment",
        ),
        cell(new_markdown_cell, "Ask the room.", "notes"),
        cell(new_markdown_cell, "## Typing", "slide"),
        cell(new_code_cell, "box", "-", execution_count=1),
        cell(new_code_cell, "never_run = shows_nothing = True", "fragment"),
        cell(new_markdown_cell, "## Broken", "slide"),
        cell(new_code_cell, "raise ValueError('<b>no</b>')", "-"),
    ]
    nbformat.write(new_notebook(cells=cells), folder / "talk.ipynb")
    return folder / "talk.ipynb"


def open_export(page, notebook, folder):
    page.goto(export_lessons([str(notebook)], folder, handouts=False)[0].as_uri())


def on_slide(page, text):
    return page.locator("#stage").get_by_text(text)


def place_after(page, *keys):
    for key in keys:
        page.keyboard.press(key)
    return page.evaluate("location.hash")


@pytest.mark.parametrize("lesson", lessons(), ids=lambda path: path.stem)
def test_every_slide_fits_in_large_type(driver, page, lesson, tmp_path):
    open_export(page, lesson, tmp_path)
    faults = dict(driver.walk(page))
    assert len(faults) >= 10
    assert {place: found for place, found in faults.items() if found} == {}


def test_the_walk_finds_faults_and_a_clicker_reaches_all_of_a_long_slide(driver, page, tmp_path):
    long = "# Long\n<small><small>tiny</small></small>\n\n" + "Two words.\n\n" * 30 + "The end."
    nbformat.write(new_notebook(cells=[new_markdown_cell(long)]), tmp_path / "long.ipynb")
    open_export(page, tmp_path / "long.ipynb", tmp_path)
    found = " ".join(dict(driver.walk(page))["1"])
    assert "too tall" in found and '"tiny" is in' in found and "64 words" in found
    expect(on_slide(page, "The end.")).not_to_be_in_viewport()
    place_after(page, *["PageDown"] * 5)
    expect(on_slide(page, "The end.")).to_be_in_viewport()


def test_a_released_workspace_copy_can_be_clicked_through(page, tmp_path):
    with zipfile.ZipFile(ROOT / "tests/released/stored/workspace.zip") as workspace:
        name = next(name for name in workspace.namelist() if "notebooks/0" in name)
        open_export(page, workspace.extract(name, tmp_path), tmp_path)
    assert (
        page.evaluate("() => { for (let i = 0; i < 500; i++) forward(); return stops.length - current; }")
        == 1
    )
    assert page.locator("#stage .highlight").count() == 0


def test_the_keys(page, tmp_path):
    open_export(page, write_talk(tmp_path), tmp_path)
    assert place_after(page, "PageDown") == "#2"
    expect(on_slide(page, "Because.")).to_be_hidden()
    assert place_after(page, "ArrowRight") == "#2.1"
    page.reload()
    expect(on_slide(page, "Because.")).to_be_visible()
    assert [place_after(page, key) for key in ("a", "a", "End", "Home")] == ["#2", "#2.1", "#4", "#1"]
    assert place_after(page, "3", "Enter") == place_after(page, "9", "9", "Enter") == "#3"
    assert place_after(page, ".") == "#3" and page.locator("body.blank").count()
    assert place_after(page, "PageUp") == "#3" and not page.locator("body.blank").count()


@pytest.mark.parametrize(
    ("width", "height", "box"), [(1024, 768, (0, 96, 1024, 576)), (1920, 1080, (0, 0, 1920, 1080))]
)
def test_the_slide_is_scaled_to_the_window(page, tmp_path, width, height, box):
    page.set_viewport_size({"width": width, "height": height})
    open_export(page, write_talk(tmp_path), tmp_path)
    assert tuple(page.locator("#stage").bounding_box().values()) == pytest.approx(box, abs=0.5)


def check_speaker_window(page):
    with page.expect_popup() as popup:
        page.keyboard.press("s")
    speaker = popup.value
    expect(speaker.locator("#notes")).to_have_text("Say hello.")
    expect(speaker.locator("#next")).to_contain_text("Twins")
    expect(speaker.locator("#timer")).not_to_have_text("0:00")
    speaker.keyboard.press("PageDown")
    expect(on_slide(page, "What happens?")).to_be_visible()
    expect(speaker.locator("#notes")).to_have_text("Ask the room.")
    page.reload()
    page.keyboard.press("End")
    expect(speaker.locator("#where")).to_have_text("Slide 4 of 4")


def test_the_speaker_window_follows_and_leads(page, tmp_path):
    open_export(page, write_talk(tmp_path), tmp_path)
    check_speaker_window(page)


@pytest.fixture(scope="module")
def live(driver, tmp_path_factory):
    """The address, process and folder of a talk whose first cell waits for the file `go`."""
    pytest.importorskip("voila")
    folder = tmp_path_factory.mktemp("talk")
    with driver.presenting(write_talk(folder)) as (address, server):
        yield address, psutil.Process(server.pid), folder


def open_live(page, live, place):
    address, _, folder = live
    (folder / "go").touch()
    page.goto(f"{address}#{place}")
    page.wait_for_selector("body.ready")


def test_the_slides_are_up_before_the_cells_have_run(page, live):
    address, _, folder = live
    deadline = time.monotonic() + 120
    while not (folder / "waiting").exists() and time.monotonic() < deadline:
        time.sleep(0.1)
    with page.expect_request("**/api/kernels/*"):
        page.goto(address)
    expect(on_slide(page, "Welcome.")).to_be_visible()
    assert "token" not in page.url
    page.keyboard.press("PageDown")
    expect(on_slide(page, "a stored output")).to_be_visible()
    expect(page.locator("#status")).to_contain_text("Starting")
    (folder / "go").touch()
    expect(page.locator(".current .arima-explorer")).to_be_visible()
    expect(page.locator("#stage input[type=text]")).to_be_attached()


def test_a_slider_moves_the_picture_and_the_clicker_moves_on(driver, page, live):
    page.set_viewport_size({"width": 1024, "height": 768})  # so that the slider is scaled
    open_live(page, live, 2)
    picture, readout = page.locator(".current img"), page.locator(".arima-explorer .widget-readout")
    before, track = picture.get_attribute("src"), page.locator(".noUi-base").bounding_box()
    page.locator(".noUi-handle").hover()
    page.mouse.down()
    page.mouse.move(track["x"] + 0.2 * track["width"], track["y"], steps=4)
    page.mouse.up()
    expect(picture).not_to_have_attribute("src", before)
    expect(readout).to_have_text("−1.50")
    page.locator(".noUi-handle").focus()
    assert place_after(page, "Shift+ArrowRight") == "#2"
    for key, place in [("PageDown", "#2.1"), ("ArrowLeft", "#2")]:
        page.locator(".noUi-handle").focus()
        assert place_after(page, key) == place
        assert page.evaluate(driver.FAULTS, driver.MOST_WORDS) == []
    expect(page.locator(".arima-status")).to_contain_text("0.69")  # the twin of -1.45
    page.reload()
    expect(readout).to_have_text("−1.45")


def test_a_text_box_keeps_its_keys_but_not_the_clicker(page, live):
    open_live(page, live, 3)
    page.locator(".current input").click()
    assert place_after(page, *"a b.f", "ArrowLeft", "Home") == "#3"
    expect(page.locator(".current input")).to_have_value("a b.f")
    assert place_after(page, "PageDown") == "#4"
    expect(page.locator(".current .failed")).to_contain_text("ValueError: <b>no</b>")


def press_for_full_screen(page, key, *, wanted):
    """Press a key, and wait until the page has heard that the screen changed."""
    page.evaluate("heard = false; addEventListener('fullscreenchange', () => (heard = true))")
    page.keyboard.press(key)
    page.wait_for_function("heard")
    assert page.evaluate("document.fullscreenElement !== null") == wanted


@pytest.mark.parametrize("key", ["PageDown", "f"])
def test_the_first_step_or_f_fills_the_screen_and_no_later_step_insists(page, live, key):
    open_live(page, live, 1)
    press_for_full_screen(page, key, wanted=True)
    press_for_full_screen(page, "f", wanted=False)
    page.evaluate(REFUSE_FULL_SCREEN)
    assert place_after(page, "End") == "#4" and page.evaluate("refused") == 0


def test_a_step_that_is_refused_full_screen_leaves_it_to_the_next(page, live):
    open_live(page, live, 1)
    page.evaluate(REFUSE_FULL_SCREEN)  # as a browser does when the step comes from the speaker window
    assert place_after(page, "PageDown") == "#2" and page.evaluate("refused") == 1
    page.evaluate("delete document.documentElement.requestFullscreen")
    press_for_full_screen(page, "PageDown", wanted=True)


def test_the_live_deck_has_a_speaker_window(page, live):
    open_live(page, live, 1)
    check_speaker_window(page)


def test_nothing_is_served_without_the_token(page, live):
    address, server, folder = live
    open_live(page, live, 1)
    kernel, url = page.evaluate("kernelId"), urlsplit(address)
    (folder / "private.png").touch()
    socket = {"Connection": "Upgrade", "Upgrade": "websocket", "Sec-WebSocket-Version": "13"}
    socket["Sec-WebSocket-Key"] = "A" * 22 + "=="

    def status(path, headers):
        connection = HTTPConnection(url.netloc, timeout=60)
        connection.request("GET", path, headers=headers)
        answer = connection.getresponse().status
        connection.close()
        return answer

    routes = [("/", {}, 200), (f"/results/{kernel}", {}, 200), (f"/api/kernels/{kernel}", {}, 200)]
    for path, headers, granted in [*routes, (f"/api/kernels/{kernel}/channels", socket, 101)]:
        answers = [status(path + query, headers) for query in ("", "?token=wrong", f"?{url.query}")]
        assert set(answers[:2]) <= {302, 403} and answers[2] == granted, path
    page.context.clear_cookies()
    assert page.goto(f"http://{url.netloc}/").status == 403
    expect(page.locator("body")).to_contain_text("with its token")
    assert status("/voila/files/private.png", {}) == 404
    listening = [c for process in [server, *server.children()] for c in process.net_connections()]
    assert {c.laddr.ip for c in listening if c.status == psutil.CONN_LISTEN} == {"127.0.0.1"}


def test_the_tab_of_an_earlier_lecture_is_refused_without_logging_the_new_one_out(live):
    url = urlsplit(live[0])
    connection = HTTPConnection(url.netloc, timeout=60)
    connection.request("GET", f"/?speaker&{url.query}")
    name = connection.getresponse().getheader("Set-Cookie").partition("=")[0]
    connection.close()
    connection.request("GET", "/results/earlier", headers={"Cookie": f"{name}=earlier"})
    answer = connection.getresponse()
    connection.close()
    assert answer.status in (302, 403) and answer.getheader("Set-Cookie") is None


def test_when_python_stops_the_stills_come_back_and_a_reload_starts_it(page, live):
    open_live(page, live, 2)
    children = [child for child in live[1].children() if child.status() != psutil.STATUS_ZOMBIE]
    (kernel,) = [child for child in children if "ipykernel_launcher" in child.cmdline()]
    kernel.kill()
    expect(page.locator("#status")).to_contain_text("Python has stopped")
    expect(on_slide(page, "a stored output")).to_be_visible()
    page.reload()
    expect(page.locator(".current .arima-explorer")).to_be_visible()


def test_a_reload_runs_an_edited_notebook_even_one_without_outputs_or_metadata(page, live):
    open_live(page, live, 1)
    cells = [new_code_cell("import math"), new_markdown_cell("# Edited"), new_code_cell("math.factorial(6)")]
    nbformat.write(new_notebook(cells=cells), live[2] / "talk.ipynb")
    page.reload()
    expect(on_slide(page, "720")).to_be_visible()
    write_talk(live[2])
