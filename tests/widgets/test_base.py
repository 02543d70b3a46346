"""What every explorer gets from the shared base."""

import io
import re
import sys
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from arima_lab import InputError
from arima_lab.plots.style import WIDTH
from arima_lab.widgets.base import Explorer
from arima_lab.widgets.controls import button, check_value, choice, integer, slider


class Line(Explorer):
    def __init__(self, **options):
        self.calls = []
        controls = {
            "slope": slider("slope", 0.5, -1, 1, step=0.1),
            "top": integer("top", 3, 1, 9),
            "mood": choice("mood", "fine", ["fine", "refuse", "crash"]),
            "snap": button("Snap", lambda: self.set(slope=0, top=5)),
        }
        super().__init__(controls, height=200, **options)

    def build(self, figure):
        self.ax = figure.subplots()
        (self.line,) = self.ax.plot([], [])

    def update(self, slope, top, mood):
        self.calls.append(slope)
        if mood == "refuse":
            raise InputError("No <b>such</b> thing.")
        if mood == "crash":
            raise KeyError("oops")
        self.line.set_data(np.arange(5), slope * np.arange(5) + self.shocks(5))
        self.ax.set(xlim=(0, 4), ylim=(-3, top))
        return f"slope {slope}"


def pixels(png):
    return np.asarray(Image.open(io.BytesIO(png)).convert("RGB"), dtype=int)


def test_a_blitted_frame_is_the_whole_figure_even_when_an_axis_moves():
    line = Line()
    for values in {"slope": -1}, {"top": 8}, {"slope": 1}, {"top": 3}:
        blitted, whole = pixels(line.set(**values).image.value), io.BytesIO()
        line.figure.savefig(whole, format="png")
        assert blitted.shape == (200, WIDTH, 3)
        assert np.array_equal(blitted, pixels(whole.getvalue()))


def test_a_legend_beside_the_panels_follows_its_text():
    class Keyed(Line):
        def build(self, figure):
            super().build(figure)
            figure.legend([self.line], ["first"], loc="outside lower center")

    line = Keyed()
    for label in "first", "other":
        line.figure.legends[0].get_texts()[0].set_text(label)
        blitted, whole = pixels(line.set(slope=-1).image.value), io.BytesIO()
        line.figure.savefig(whole, format="png")
        assert np.array_equal(blitted, pixels(whole.getvalue()))


def test_ticks_that_stand_still_are_not_drawn_again(monkeypatch):
    line = Line()
    drawn = []
    monkeypatch.setattr(line.ax.xaxis.get_major_ticks()[0], "draw", drawn.append)
    line.set(slope=-1)
    assert drawn == []


def test_shocks_stay_fixed_until_the_button_is_pressed():
    line = Line(seed=0)
    first = line.image.value
    assert line.set(slope=1).set(slope=0.5).image.value == first
    line.controls["new_shocks"].click()
    assert line.image.value != first


def test_several_changes_cost_one_redraw():
    line = Line()
    line.set(slope=1, top=4)
    line.controls["snap"].click()
    assert line.calls == [0.5, 1, 0]


def test_rounding_dust_never_reaches_update():
    line = Line()
    line.controls["slope"].value = 0.1 + 0.2
    line.controls["slope"].value = -1e-17
    assert [repr(value) for value in line.calls] == ["0.5", "0.3", "0.0"]


@pytest.mark.parametrize(("mood", "said"), [("refuse", "No <b>such"), ("crash", "Unexpected KeyError")])
def test_an_error_goes_to_the_status_line_and_the_explorer_recovers(mood, said):
    line = Line()
    picture = line.image.value
    line.controls["mood"].value = mood
    assert line.status.startswith(said)
    assert "<b>" not in line.widget.children[3].value
    assert line.image.value == picture
    line.controls["mood"].value = "fine"
    assert (line.error, line.status) == (None, "slope 0.5")


def test_a_crash_in_a_cell_fails_the_cell():
    with pytest.raises(KeyError, match="oops"):
        Line().set(mood="crash")


def test_a_slow_explorer_waits_for_release_or_run():
    assert Line().controls["slope"].continuous_update
    assert not Line(redraw="release").controls["slope"].continuous_update
    line = Line(redraw="run")
    line.controls["slope"].value = 1
    assert line.calls == [0.5]
    assert "Press Run" in line.status
    line.controls["run"].click()
    assert line.calls == [0.5, 1]


@pytest.mark.parametrize("values", [{"slope": 2}, {"slope": "1"}, {"top": 2.5}, {"mood": "odd"}, {"tilt": 0}])
def test_a_bad_setting_is_refused_and_changes_nothing(values):
    line = Line()
    with pytest.raises(InputError, match="Choose"):
        line.set(**{"top": 7} | values)
    assert line.values == {"slope": 0.5, "top": 3, "mood": "fine"}


def test_one_output_holds_the_widget_and_a_faithful_small_still():
    line = Line()
    bundle = line._repr_mimebundle_()
    assert bundle["text/plain"] == "Line(slope=0.5, top=3, mood=fine)"
    assert bundle["application/vnd.jupyter.widget-view+json"]["model_id"] == line.widget.model_id
    assert len(bundle["image/png"]) < len(line.image.value)
    assert np.abs(pixels(bundle["image/png"]) - pixels(line.image.value)).max() < 16


def test_colab_is_given_no_still_to_show_in_place_of_the_widget(monkeypatch):
    monkeypatch.setitem(sys.modules, "google.colab", None)
    assert set(Line()._repr_mimebundle_()) == {"text/plain", "application/vnd.jupyter.widget-view+json"}


def test_a_message_quotes_a_label_as_it_was_written():
    with pytest.raises(InputError, match=r"^p < 1 & q cannot be 2"):
        check_value(slider("p < 1 & q", 0, 0, 1), 2)


def test_the_documented_example_works():
    page = (Path(__file__).parents[2] / "docs" / "extending.md").read_text(encoding="utf-8")
    names = {}
    exec(next(code for code in re.findall(r"(?s)```python\n(.*?)```", page) if "class " in code), names)
    assert names["MemoryExplorer"]().set(phi=0.9).status == "After ten steps, 35% of a shock is left."
