"""The upload explorer with files that are awkward, ambiguous or no data at all."""

import numpy as np
import pytest

import arima_lab as al
from arima_lab.widgets.upload import UploadExplorer

VALUES = (50 + np.random.default_rng(0).standard_normal(12)).round(1)
AMBIGUOUS = "date,a,b\n" + "".join(f"01/{i + 1:02}/2020,{v},{2 * v}\n" for i, v in enumerate(VALUES))


@pytest.fixture
def explorer():
    return UploadExplorer()


def test_an_ambiguous_file_is_settled_in_the_reading_box(explorer, upload):
    upload(explorer, AMBIGUOUS.encode())
    assert "dayfirst=True" in explorer.status
    for stale in "series", "selection":
        with pytest.raises(al.InputError, match="dayfirst"):
            getattr(explorer, stale)

    explorer.set(options="dayfirst=True")
    assert (
        "forecast for 2021-01" in explorer.status and "holds 2 series" in explorer.widget.children[-1].value
    )
    np.testing.assert_array_equal(explorer.series, VALUES)
    explorer.controls["source"].label = "b"
    np.testing.assert_array_equal(explorer.selection.chosen[0].y, 2 * VALUES)

    for wrong in "dayfirst", "nonsense=1", "dayfirst=print(1)", "missing=1) + (2", "decimal=3":
        assert isinstance(explorer.set(options=wrong).error, al.InputError)


def test_after_a_bad_file_the_bundled_series_and_the_next_file_still_work(explorer, upload):
    upload(explorer, b"%PDF-1.7")
    assert "is a PDF" in explorer.status
    explorer.controls["source"].label = "airline (bundled)"
    assert explorer.series.name == "airline" and explorer.error is None
    upload(explorer, "\n".join(map(str, VALUES)).encode())
    np.testing.assert_array_equal(explorer.series, VALUES)


def test_links_to_files_go_when_the_settings_change(explorer):
    explorer.controls["export"].click()
    assert "report.html" in explorer.widget.children[-1].value
    explorer.set(horizon=3)
    assert "report.html" not in explorer.widget.children[-1].value


def test_each_decision_and_caution_is_a_point_of_its_own(explorer, upload):
    upload(explorer, explorer.series.mask(explorer.series.index == "2003Q4", 4900).to_csv().encode())
    for decision in "Season: period 4", "Scale: ", "Outliers: ", "Model: ":
        assert f"<p>{decision}" in explorer.widget.children[-1].value
    details = explorer.set(method="aicc").widget.children[-1].value
    first_point = details.split("<p>")[1]
    assert first_point.startswith("Caution: ") and "2003Q4" in first_point


def test_logs_can_be_insisted_on(explorer):
    assert "Scale: logs, as you asked." in explorer.set(logs=True).selection.notes
    assert explorer.set(method="aicc").selection.chosen[0].transform == "log"
    assert explorer.set(logs=False).selection.chosen[0].transform is None
