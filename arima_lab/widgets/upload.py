"""The explorer that takes a student's own file from upload to forecast and report."""

import ast
import base64
import warnings
from collections.abc import Callable, Iterable
from inspect import signature
from typing import Any

import ipywidgets as w
import pandas as pd

from arima_lab.data import datasets
from arima_lab.data.reading import list_series, read_series
from arima_lab.errors import InputError
from arima_lab.evaluation.contenders import select_on_scale
from arima_lab.messages import for_page, joined
from arima_lab.plots.outlook import outlook, shortened
from arima_lab.plots.style import Picture
from arima_lab.reporting.files import spreadsheet_encoding
from arima_lab.reporting.report import report_html
from arima_lab.reporting.script import statsmodels_code
from arima_lab.reporting.summary import Passage, cautions, readable
from arima_lab.reporting.table import forecast_csv
from arima_lab.selection.auto import auto
from arima_lab.selection.result import Selection
from arima_lab.widgets.base import Explorer
from arima_lab.widgets.controls import button, checkbox, choice, integer, text
from arima_lab.widgets.front_end import in_colab, uploaded_name

__all__ = ["UploadExplorer"]

_BUNDLED = ("beer", "ibm", "lynx", "sunspots", "wti", "usd_per_eur", "airline")
_METHODS = {
    "automatic": "auto",
    "AICc": "aicc",
    "BIC": "bic",
    "DEA": "dea",
    "discriminant": "discriminant",
    "screening": "screening",
}
_PERIODS = {"from the dates": 0, "4": 4, "5": 5, "7": 7, "12": 12, "24": 24, "52": 52, "none": 1}
_READING = [name for name in signature(read_series).parameters if name not in ("source", "column")]
_BULLETS = """<style>
.arima-details .widget-html-content p { display: list-item; margin: 0 0 0 1.3em; }
</style>"""


class UploadExplorer(Explorer):
    """Upload a file or pick a bundled series, choose a model, and download the report.

    Attributes
    ----------
    series : pandas.Series
        The series that was read.
    selection : Selection
        Its chosen model.

    Both raise `InputError` while the status line shows one, so that nothing stale is taken for the upload.
    """

    passive = ("upload", "options", "logs")  # the automatic method takes logs of the beer series anyway
    magnification = 1  # the picture is low, and must hold the name of any series and any model

    def __init__(self) -> None:
        megabytes = 1 if in_colab() else 10  # a larger upload is dropped without a word, so the label says it
        controls = {
            "upload": w.FileUpload(description=f"Upload a file < {megabytes} MB", layout={"width": "auto"}),
            "source": choice("series", ("bundled", "beer"), dict(_bundled_choices())),
            "options": text("reading"),
            "method": choice("method", "auto", _METHODS),
            "period": choice("season", 0, _PERIODS),
            "logs": checkbox("insist on logs"),
            "horizon": integer("steps", 8, 1, 60),
            "export": button("Make the report", self._ask_for_files),
        }
        controls["options"].placeholder = "e.g. dayfirst=True"
        self._details = w.HTML(layout={"height": "172px", "overflow": "hidden auto", "margin": "0"})
        self._details.add_class("arima-details")
        self._listed: tuple[Any, str] = ((), "")
        self._read: tuple[Any, pd.Series] | None = None
        self._chosen: tuple[Any, Selection] | None = None
        self._files_wanted = False
        super().__init__(controls, height=240, redraw="release", below=[self._details])

    @property
    def series(self) -> pd.Series:
        if self._read is None:
            raise InputError(f"The explorer has no series. {self.status}")
        return self._read[1].copy()

    @property
    def selection(self) -> Selection:
        if self._chosen is None or self.error:
            raise InputError(f"The explorer has no model. {self.status}")
        return self._chosen[1]

    def build(self, figure: Picture) -> None:
        figure.set_layout_engine("none")  # fixed margins, with room for the ticks of any series
        self.ax = figure.subplots(gridspec_kw={"left": 0.125, "right": 0.975, "bottom": 0.21, "top": 0.88})

    def update(
        self,
        upload: Any,
        source: Any,
        options: str,
        method: str,
        period: int | None,
        logs: bool,
        horizon: int,
    ) -> str:
        files_wanted, self._files_wanted = self._files_wanted, False
        period = period or None  # a drop-down list shows None as a blank
        self._show()
        y = self._series(upload, source, options)
        notes = y.attrs["reading"]
        reading = joined(notes)
        self._show([reading])
        chosen = self._choose(y, method, period, logs)
        self.ax.clear()
        outlook(chosen, horizon, ax=self.ax)
        doubts = cautions(chosen, chosen.forecast(horizon), period)
        decisions = chosen.cautioned([]).notes if method == "auto" else ()
        said = [*("Caution: " + doubt for doubt in doubts), reading, *decisions]
        if files_wanted:
            self._show(said, _links(chosen, horizon, notes, period))
            return "The files are ready. Click one to save it."
        self._show(said)
        when, point, lower, upper = next(readable(chosen.forecast(1)).itertuples())
        return f"The forecast for {when} is {point}, with a 95% interval from {lower} to {upper}."

    def _series(self, upload: Any, source: Any, options: str) -> pd.Series:
        if self._read and self._listed[0] is upload and self._read[0] == (source, options):
            return self._read[1]
        self._read = self._chosen = None
        if upload and (self._listed[0] is not upload or self._listed[1] != options):
            source = self._offer(upload, source, options)
        self._listed = upload, options
        kind, name = source
        y = _bundled(name) if kind == "bundled" else read_series(upload, name, **_parsed(options))
        if kind == "file" and (count := len(self.controls["source"].options) - len(_BUNDLED)) > 1:
            y.attrs["reading"].insert(1, f"The file holds {count} series; the list has the others.")
        self._read = (source, options), y
        return y

    def _offer(self, upload: Any, source: Any, options: str) -> tuple[str, Any]:
        """Put the file's series at the top of the list, and pick the first unless one of them is picked."""
        menu = self.controls["source"]
        try:
            layout = {k: v for k, v in _parsed(options).items() if k in signature(list_series).parameters}
            names: list[Any] = list_series(upload, **layout) or [None]
        except InputError:
            names = [None]  # reading it will say what is wrong
        own = [(shortened(name or uploaded_name(upload), 120), ("file", name)) for name in names]
        menu.options = [*own, *_bundled_choices()]
        menu.value = source if source in [value for _, value in own] else own[0][1]
        return menu.value

    def _choose(self, y: pd.Series, method: str, period: int | None, logs: bool) -> Selection:
        settings = method, period, logs
        if self._chosen is None or self._chosen[0] != settings:
            if method == "auto":
                chosen: Selection = auto(
                    y, period=period, transform="log" if logs else "auto", progress=False
                )
            else:
                chosen = select_on_scale(y, method, period, "log" if logs else None)
            self._chosen = settings, chosen
        return self._chosen[1]

    def _ask_for_files(self) -> None:
        self._files_wanted = True

    def _show(self, points: Iterable[str] = (), links: str = "") -> None:
        words = Passage(tuple(map(for_page, points)))._repr_html_()
        self._details.value = _BULLETS + links + words

    def _respond(self, action: Callable[[], object]) -> None:
        with warnings.catch_warnings():
            warnings.filterwarnings(
                "ignore", "Glyph .* missing from"
            )  # the name is in full below the picture
            super()._respond(action)

    def __repr__(self) -> str:
        return f"UploadExplorer(series={self.controls['source'].label!r})"


def _bundled_choices() -> list[tuple[str, tuple[str, str]]]:
    return [(f"{name} (bundled)", ("bundled", name)) for name in _BUNDLED]


def _bundled(name: str) -> pd.Series:
    if name == "beer":
        y = datasets.panel("aus_quarterly")["prod_beer"].dropna().rename("beer")
        y.attrs["description"] = "Australian beer production, quarterly"
        y.attrs["credit"] = "Australian Bureau of Statistics"
    else:
        y = datasets.load(name)
    y.attrs["reading"] = [f"{y.attrs['description']}. Source: {y.attrs['credit']}."]
    return y


def _parsed(options: str) -> dict[str, Any]:
    """Text such as "dayfirst=True, decimal=','" as keyword arguments. It is read, never run."""
    try:
        call: Any = ast.parse(f"read({options})", mode="eval").body
        parsed = {keyword.arg: ast.literal_eval(keyword.value) for keyword in call.keywords}
        if not call.args and parsed.keys() <= set(_READING):
            return parsed
    except (SyntaxError, ValueError, TypeError, AttributeError):
        pass
    raise InputError(
        f"Fill in the reading box like this: dayfirst=True, decimal=','. It takes {', '.join(_READING)}. "
        "The column and the period have lists of their own."
    )


def _links(chosen: Selection, horizon: int, notes: list[str], period: int | None) -> str:
    """Downloads go through the browser, so they overwrite nothing and work on a shared server too."""
    table = forecast_csv(chosen.forecast(horizon), name=chosen.y.name)
    files = {
        "report.html": report_html(chosen, horizon=horizon, notes=notes, period=period).encode(),
        "forecast.csv": table.encode(spreadsheet_encoding(table)),
        "forecast.py": statsmodels_code(chosen, horizon).encode(),
    }
    style = "color: var(--jp-content-link-color, #0072B2); text-decoration: underline; margin-right: 2em"
    return "".join(
        f'<a download="{name}" style="{style}" '
        f'href="data:application/octet-stream;base64,{base64.b64encode(content).decode()}">{name}</a>'
        for name, content in files.items()
    )
