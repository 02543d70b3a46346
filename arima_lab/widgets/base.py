"""What every explorer shares: controls above one picture, and a status line beneath it."""

import html
from collections.abc import Callable, Mapping, Sequence
from typing import Any, Literal, Self

import ipywidgets as w
import numpy as np

from arima_lab.errors import InputError
from arima_lab.messages import for_page
from arima_lab.plots.style import WIDTH, Picture, small_png
from arima_lab.widgets._screen import Screen
from arima_lab.widgets.controls import button, check_value
from arima_lab.widgets.front_end import in_colab, label_of, view_of

__all__ = ["Explorer"]

_CSS = """<style>
.arima-explorer { --jp-widgets-font-size: 15px; }
.arima-explorer .widget-label { min-width: 1.2em; flex-shrink: 0; }
.arima-explorer .widget-readout { min-width: 3.2em; max-width: none; flex: 0 0 auto; }
.arima-explorer .widget-hslider .slider-container { min-width: 0; flex: 1 1 0; }
.arima-explorer .widget-dropdown > select { min-width: 0; flex: 1 1 0; }
.arima-status .widget-html-content, .arima-details .widget-html-content {
    line-height: 21px; color: var(--jp-content-font-color1, var(--colab-primary-text-color, inherit));
}
.arima-error .widget-html-content { border-left: 4px solid #D55E00; padding-left: 8px; }
.arima-stale { opacity: 0.35; }
</style>"""


class Explorer:
    """A picture that follows its controls.

    A subclass hands its controls to ``__init__``, makes its axes and artists once in `build`, and changes
    them in `update`. docs/extending.md has a whole example.

    Parameters
    ----------
    controls
        By name, from `arima_lab.widgets.controls`. `update` gets the values under these names.
    height
        Of the picture, in pixels. With three rows of controls, 420 just fits a 1280 x 720 screen.
    redraw
        ``"drag"`` redraws while a slider moves, ``"release"`` when it is let go, and ``"run"`` when the
        Run button is pressed.
    seed
        If given, `shocks` and `rng` start from it, and a "New shocks" button moves on to the next seed.
    columns
        Controls in a row. By default three, or two if a slider has a long label.
    below
        Further widgets to show under the status line, such as an ``ipywidgets.HTML`` table.

    Attributes
    ----------
    controls : dict
        The controls by name, with the buttons ``new_shocks`` and ``run`` where there are such.
    figure : Picture
    image : ipywidgets.Image
        Holds the latest frame.
    widget : ipywidgets.VBox
        The whole explorer.
    status : str
        The text of the status line.
    error : Exception or None
        What stopped the latest redraw.
    passive : tuple of str
        Set by a subclass: the controls that change nothing by themselves, such as a guess that waits for
        a Check button. The tests expect every other control to change the picture.
    magnification : float
        That of the `Picture`. A slide enlarges a still picture, but an explorer shares the slide with its
        controls, so its labels are drawn larger to begin with.
    """

    passive: tuple[str, ...] = ()
    magnification = 1.2

    def __init__(
        self,
        controls: Mapping[str, w.Widget],
        *,
        height: int = 380,
        redraw: Literal["drag", "release", "run"] = "drag",
        seed: int | None = None,
        columns: int | None = None,
        below: Sequence[w.Widget] = (),
    ) -> None:
        self.controls = dict(controls)
        self.redraw = redraw
        self.seed = seed or 0
        self.error: Exception | None = None
        if seed is not None:
            self.controls["new_shocks"] = button("New shocks", self._next_seed)
        if redraw == "run":
            self.controls["run"] = button("Run", lambda: None)
            self.controls["run"].button_style = "primary"
        self._lay_out(height, columns, below)

        # A failure here is raised, so that a broken explorer fails its notebook.
        self._busy = True
        self.figure = Picture(height=height, magnification=self.magnification)
        self.build(self.figure)
        message = self.update(**self.values)
        self._screen = Screen(self.figure)
        self.image.value = self._screen.frame()
        self._say(message)
        self._busy = False
        for control in self.controls.values():
            self._connect(control)

    def build(self, figure: Picture) -> None:
        """Make the axes, labels and artists. Called once."""
        raise NotImplementedError

    def update(self, *args: Any, **values: Any) -> str | None:
        """Change the artists to suit the controls' values, and return a sentence for the status line.

        Raise `InputError` for settings that make no sense: its message goes to the status line.
        """
        raise NotImplementedError

    @property
    def values(self) -> dict[str, Any]:
        """The value of each control that has one, free of the rounding dust that sliders pick up."""
        values = {name: c.value for name, c in self.controls.items() if not isinstance(c, w.Button)}
        return {name: round(v, 12) + 0.0 if isinstance(v, float) else v for name, v in values.items()}

    def set(self, **values: Any) -> Self:
        """Move several controls, redraw once, and return the explorer. An unexpected error is raised."""
        for name, value in values.items():
            if name not in self.values:
                raise InputError(f"There is no control {name!r}. Choose from {', '.join(self.values)}.")
            check_value(self.controls[name], value)

        def move() -> None:
            for name, value in values.items():
                self.controls[name].value = value

        self._respond(move)
        if self.error and not isinstance(self.error, InputError):
            raise self.error
        return self

    def rng(self) -> np.random.Generator:
        """Return a generator that gives the same numbers at every redraw, until "New shocks" is pressed."""
        return np.random.default_rng(self.seed)

    def shocks(self, n: int) -> np.ndarray:
        """Return `n` standard normal shocks from `rng`. A longer run begins with the shorter one."""
        return self.rng().standard_normal(n)

    def _next_seed(self) -> None:
        self.seed += 1

    def _lay_out(self, height: int, columns: int | None, below: Sequence[w.Widget]) -> None:
        controls = list(self.controls.values())
        if columns is None:
            labels = [len(label_of(c)) for c in controls if hasattr(c, "readout")]
            columns = 2 if max(labels, default=0) > 14 else 3
        grid = {"grid_template_columns": f"repeat({columns}, minmax(0, 1fr))", "grid_gap": "0 14px"}
        size = {"width": "100%", "height": f"{height}px", "object_fit": "contain", "margin": "4px 0"}
        self.image = w.Image(format="png", layout=size)
        self._line = w.HTML(layout={"height": "44px", "overflow": "hidden auto", "margin": "0"})
        self._line.add_class("arima-status")
        style = w.HTML(_CSS, layout={"display": "none"})
        parts = [style, w.GridBox(controls, layout=grid), self.image, self._line, *below]
        self.widget = w.VBox(parts, layout={"width": f"{WIDTH}px", "max_width": "100%"})
        self.widget.add_class("arima-explorer").add_class(f"arima-on-{self.redraw}")

    def _connect(self, control: w.Widget) -> None:
        if isinstance(control, w.Button):
            control.on_click(lambda _: self._respond(control.action))
            return
        if hasattr(control, "readout"):
            control.continuous_update = self.redraw == "drag"
        control.observe(self._on_change, "value")

    def _on_change(self, _: object) -> None:
        # Drawing before returning is what drops stale events: the browser holds back a slider's next
        # value until the kernel has dealt with the last one, and then sends only the newest.
        if self.redraw != "run":
            self._respond(lambda: None)
        elif not self._busy:
            self._say("The settings have changed. Press Run.", stale=True)

    def _respond(self, action: Callable[[], object]) -> None:
        """Do `action` and redraw. Controls that are set meanwhile cause no redraws of their own."""
        if self._busy:
            action()
            return
        self._busy, self.error = True, None
        try:
            if self.redraw != "drag":
                self._say("Working…")
            action()
            message = self.update(**self.values)
            self.image.value = self._screen.frame()
        except Exception as error:  # a callback has no cell to show a traceback in
            self.error = error
            unexpected = f"Unexpected {type(error).__name__}: {error}"
            self._say(error.message if isinstance(error, InputError) else unexpected, stale=True)
        else:
            self._say(message)
        finally:
            self._busy = False

    def _say(self, message: str | None, *, stale: bool = False) -> None:
        """Write the status line, and dim the picture if it no longer matches the controls."""
        self.status = for_page(message or "")
        self._line.value = html.escape(self.status)
        (self._line.add_class if self.error else self._line.remove_class)("arima-error")
        (self.image.add_class if stale else self.image.remove_class)("arima-stale")

    def __repr__(self) -> str:
        shown = {name: getattr(self.controls[name], "label", value) for name, value in self.values.items()}
        return f"{type(self).__name__}({', '.join(f'{name}={value}' for name, value in shown.items())})"

    def _repr_mimebundle_(self, **_: Any) -> dict[str, Any]:
        # One output in two forms: a live notebook shows the widget, and anything else the PNG.
        # Colab gets no PNG, since nothing promises that it would prefer the widget.
        still = {} if in_colab() else {"image/png": small_png(self._screen.pixels)}
        return {"text/plain": repr(self)} | view_of(self.widget) | still
