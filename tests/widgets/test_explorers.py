"""Every explorer under arima_lab.widgets, driven as a student would drive it. New ones are found here."""

import importlib
import inspect
import io
import itertools
import pkgutil

import ipywidgets as w
import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.text import Text
from PIL import Image

import arima_lab.widgets
from arima_lab import InputError
from arima_lab.widgets.base import Explorer
from arima_lab.widgets.upload import UploadExplorer

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning", "error::UserWarning")


def explorers_in(module):
    classes = inspect.getmembers(module, inspect.isclass)
    own = [c for name, c in classes if c.__module__ == module.__name__ and not name.startswith("_")]
    return [c for c in own if issubclass(c, Explorer) and c is not Explorer]


def discover():
    for found in pkgutil.walk_packages(arima_lab.widgets.__path__, "arima_lab.widgets."):
        for explorer in explorers_in(importlib.import_module(found.name)):
            yield pytest.param(explorer, id=f"{found.name.rpartition('.')[2]}.{explorer.__name__}")


def ends(control):
    if hasattr(control, "min"):
        return [control.min, control.max]
    if hasattr(control, "options"):
        return [control.options[0][1], control.options[-1][1]]
    if isinstance(control, w.Checkbox):
        return [False, True]
    if isinstance(control, w.Text):
        return ["", "<b>$a_$"]
    return []


def seen(explorer):
    return bytes(explorer.image.value)


def check_frame(explorer, move):
    """No surprise on the status line, and no label beyond the edge of the picture or on top of another."""
    if explorer.error is not None:
        if not isinstance(explorer.error, InputError):
            raise AssertionError(f"{move}: {explorer.status}") from explorer.error
        return
    figure = explorer.figure
    drawn = figure.get_tightbbox().transformed(figure.dpi_scale_trans)
    frame = figure.bbox.padded(2)
    titles = [ax.title.get_window_extent() for ax in figure.axes if ax.get_title() and ax.get_visible()]
    for box in [drawn, *titles]:
        assert frame.contains(*box.p0) and frame.contains(*box.p1), f"{move}: text is cut off, at {box}"
    legends = [*figure.legends, *(ax.get_legend() for ax in figure.axes if ax.get_legend())]
    keys = [legend.get_window_extent() for legend in legends if legend.get_visible()]
    for one, other in itertools.combinations([*titles, *keys], 2):
        assert not one.padded(-3).overlaps(other.padded(-3)), f"{move}: titles or legends overlap, at {one}"


def smallest_type(figure):
    """In pixels."""
    return min(text.get_fontsize() for text in figure.findobj(Text) if text.get_text()) * figure.dpi / 72


def check_against_full_redraw(explorer):
    blitted = np.asarray(Image.open(io.BytesIO(seen(explorer))), dtype=int)
    canvas = FigureCanvasAgg(explorer.figure)
    canvas.draw()
    differs = np.abs(blitted - np.asarray(canvas.buffer_rgba())[..., :3]).max(axis=2) > 60
    assert differs.mean() < 0.001, "the quick redraw left something out of date"


@pytest.mark.parametrize("make", list(discover()))
def test_every_control_works_at_both_ends(make):
    explorer = make()
    assert {"image/png", "text/plain"} <= explorer._repr_mimebundle_().keys()
    check_frame(explorer, "the defaults")
    assert smallest_type(explorer.figure) >= (15 if make is UploadExplorer else 18)
    defaults, first = explorer.values, seen(explorer)

    for name, default in defaults.items():
        control, changed = explorer.controls[name], False
        others = [end for end in ends(control) if end != default]
        for end in others:
            with_others_at_rest = {k: v for k, v in defaults.items() if explorer.values[k] != v and k != name}
            if with_others_at_rest and explorer.redraw != "run":
                explorer.set(**with_others_at_rest | {name: end})
            else:
                for key, value in (with_others_at_rest | {name: end}).items():
                    explorer.controls[key].value = value
                if explorer.redraw == "run":
                    explorer.controls["run"].click()
            check_frame(explorer, f"{name} = {end!r}")
            changed |= seen(explorer) != first or explorer.error is not None
        assert changed or not others or name in explorer.passive, f"{name} does not change the picture"

    if explorer.error is not None:
        explorer.set(**defaults)
    for name, control in explorer.controls.items():
        if isinstance(control, w.Button) and name != "run":
            before = seen(explorer), explorer.status
            control.click()
            check_frame(explorer, name)
            assert (seen(explorer), explorer.status) != before or name in explorer.passive, f"{name} is idle"
    if explorer.error is None:
        check_against_full_redraw(explorer)
