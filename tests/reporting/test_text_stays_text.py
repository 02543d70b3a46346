"""A column's name is shown as typed in the explorer, the pictures, the report and the CSV."""

import base64
import csv
import io
from html.parser import HTMLParser

import numpy as np
import pytest

import arima_lab as al
from arima_lab.plots.comparison import comparison
from arima_lab.plots.outlook import outlook
from arima_lab.reporting.table import forecast_csv
from arima_lab.widgets.upload import UploadExplorer

VALUES = (np.random.default_rng(0).standard_normal(24) - 5).round(2)


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.text, self.elements, self.links, self._tag = "", [], {}, None
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self._tag, attributes = tag, dict(attributes)
        if "download" in attributes:
            self.links[attributes["download"]] = base64.b64decode(attributes["href"].partition(",")[2])

    def handle_data(self, data):
        self.text += data
        self.elements.append((self._tag, data))


def file_with(name):
    return (f"year,{name}\n" + "".join(f"{2000 + i},{value}\n" for i, value in enumerate(VALUES))).encode()


def is_drawn_as(text, name):
    """Matplotlib's own reading of a label: the characters that it draws, and whether as maths."""
    return text._preprocess_math(text.get_text()) == (name, False)


@pytest.fixture(params=["<b>x</b>", "=1+1", "$a_$"])
def name(request):
    return request.param


@pytest.fixture(scope="module")
def explorer():
    return UploadExplorer()


def test_from_the_upload_to_the_report_and_the_csv(explorer, name, upload):
    upload(explorer, file_with(name))
    explorer.controls["export"].click()
    assert explorer.error is None and explorer.controls["source"].label == name
    assert is_drawn_as(explorer.ax.yaxis.label, name)
    details = Page(explorer.widget.children[-1].value)
    report = Page(details.links["report.html"].decode())
    for page in details, report:
        assert f"Read '{name}'" in page.text and ("b", "x") not in page.elements
    assert {("title", f"Forecast of {name}"), ("h1", f"Forecast of {name}")} <= set(report.elements)
    _, first, *_ = csv.reader(io.StringIO(details.links["forecast.csv"].decode()))
    assert first[0] == ("'=1+1" if name == "=1+1" else name)
    assert float(first[2]) == pytest.approx(explorer.selection.forecast(1).iloc[0, 0]) and first[2][0] == "-"


def test_in_the_pictures_of_a_forecast_and_a_comparison(name):
    y = al.read_series(file_with(name))
    assert is_drawn_as(outlook(al.fit(y, "AR(1)"), 3).axes[0].yaxis.label, name)
    result = al.compare(y, {name: "AR(1)"}, origins=2, progress=False)
    assert any(is_drawn_as(label, name) for label in comparison(result).axes[0].get_yticklabels())
    assert name in Page(result._repr_html_()).text


@pytest.mark.parametrize("name", ["+1", "-1+1", "@SUM(A1)", " =1", "\t=1", "\r=1", "a;=1+1", "a\n=1"])
@pytest.mark.parametrize("delimiter", ",;")
def test_no_cell_of_the_csv_is_a_formula(name, delimiter):
    text = forecast_csv(al.fit(VALUES + 10, "AR(1)").forecast(2), name=name)
    cells = [cell for row in csv.reader(io.StringIO(text, newline=""), delimiter=delimiter) for cell in row]
    assert not [cell for cell in cells if cell.lstrip().startswith(tuple("=+-@"))]


def test_files_keep_accents_and_are_not_overwritten(tmp_path):
    fit = al.fit(al.read_series(file_with("Umsätze 売上")), "AR(1)")
    table = al.write_forecast(tmp_path / "f.csv", fit.forecast(2), name=fit.y.name)
    page = al.write_report(tmp_path / "r.html", fit)
    assert table.read_bytes().startswith(b"\xef\xbb\xbf")
    assert all("Umsätze 売上" in path.read_text(encoding="utf-8") for path in (table, page))
    with pytest.raises(al.InputError, match="overwrite=True"):
        al.write_forecast(page, fit.forecast(2))
    with pytest.raises(al.InputError, match="overwrite=True"):
        al.write_report(table, fit)
