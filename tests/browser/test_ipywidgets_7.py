"""A Colab copy's explorers in ipywidgets 7's own front end, under Chromium. .ci/colab runs this."""

import importlib
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from nbformat.v4 import new_code_cell, new_notebook

import arima_lab as al
from arima_lab.course.colab.copies import write_colab_copies
from arima_lab.course.sets.release import write_notebook
from arima_lab.widgets.front_end import IPYWIDGETS_7

pytestmark = [pytest.mark.browser, pytest.mark.skipif(not IPYWIDGETS_7, reason="needs Colab's versions")]

ROOT = Path(__file__).parents[2]
MARKUP = "<b>a</b> &amp; b"
CELLS = [
    "from arima_lab.widgets.stationarity import TriangleExplorer\nTriangleExplorer()",
    "from arima_lab.widgets.upload import UploadExplorer\nUploadExplorer()",
    f"""from arima_lab.widgets import controls as c
text = {MARKUP!r}
display(c.integer(text, 0, 0, 1), c.checkbox(text), c.button(text, print), c.steps("", text, [text, 1]))""",
]


@pytest.fixture(scope="module")
def driver():
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(ROOT / "benchmarks")
        return importlib.import_module("_lab")


@pytest.fixture(scope="module")
def page(driver, tmp_path_factory):
    folder = tmp_path_factory.mktemp("colab")
    write_notebook(new_notebook(cells=list(map(new_code_cell, CELLS))), folder / "explorers.ipynb")
    write_colab_copies("not-needed.whl", [folder], folder / "copy")
    with driver.classic_notebook(folder / "copy" / "explorers.ipynb") as page:
        page.evaluate("Jupyter.notebook.execute_all_cells()")
        page.locator(".code_cell").nth(len(CELLS)).locator(".widget-button, .output_error").first.wait_for()
        assert page.locator(".output_error").all_inner_texts() == []
        page.set_default_timeout(120_000)
        yield page


def test_dragging_a_slider_changes_the_one_picture(page, driver):
    explorer = page.locator(".arima-explorer").first
    picture = page.locator(".code_cell").nth(1).locator("img")
    before = picture.screenshot()
    slider = explorer.locator(".widget-hslider").nth(1)
    slider.locator(".ui-slider-handle").hover()
    track = slider.locator(".ui-slider").bounding_box()
    page.mouse.down()
    page.mouse.move(track["x"] + track["width"], track["y"], steps=5)
    explorer.get_by_text("Real roots").wait_for()  # before the slider is let go
    page.mouse.up()
    assert picture.screenshot() != before
    assert explorer.evaluate(driver.CLIPPED) == []


def test_uploads_lead_to_a_forecast_and_its_file(page, driver, tmp_path):
    explorer = page.locator(".arima-explorer").nth(1)
    for y, first_step in [
        (al.datasets.load("airline")[:60], "1954-01"),
        (al.datasets.load("airline"), "1961-01"),
    ]:
        y.rename(MARKUP).to_csv(tmp_path / "mine.csv")
        with page.expect_file_chooser() as chooser:
            explorer.get_by_text("Upload a file").click()
        chooser.value.set_files(tmp_path / "mine.csv")
        explorer.get_by_text(f"The forecast for {first_step}").wait_for()
    assert f"Read '{MARKUP}'" in explorer.inner_text() and explorer.locator("b").count() == 0
    assert explorer.evaluate(driver.CLIPPED) == []

    explorer.get_by_text("Make the report").click()
    with page.expect_download() as download:
        explorer.get_by_role("link", name="forecast.csv").click()
    saved = pd.read_csv(download.value.path())
    np.testing.assert_allclose(saved["forecast"], al.auto(y).forecast(8)["forecast"], rtol=1e-4)


def test_labels_stay_text(page):
    output = page.locator(".code_cell").nth(3).locator(".output")
    output.locator(".widget-readout").nth(1).wait_for()
    assert output.inner_text().count(MARKUP) == 4
