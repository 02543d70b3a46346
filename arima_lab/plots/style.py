"""The course's one look: colours named for their roles, and a figure that shows itself in a notebook.

The look belongs to the figure and its axes, so nothing here touches ``rcParams`` or pyplot. Sizes are in
pixels. Leave font sizes alone: at this resolution matplotlib's 10 points are larger than JupyterLab's text.
"""

import io
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import dates, ticker
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.legend import Legend
from matplotlib.text import Text
from numpy.typing import ArrayLike
from PIL import Image

__all__ = [
    "ACCENT",
    "BAD",
    "BAND",
    "CYCLE",
    "DATA",
    "GOOD",
    "MODEL",
    "MUTED",
    "SECOND",
    "WIDTH",
    "Picture",
    "figure",
    "literal",
    "time_axis",
    "zoom",
]

# The hues are Okabe and Ito's, which stay distinct under the common forms of colour blindness.
DATA = "#222222"  # what was observed
MODEL = "#0072B2"  # what a model says: fits, forecasts, theory, AR terms
SECOND = "#E69F00"  # what it is set against: a rival model, held-out values, MA terms
ACCENT = "#CC79A7"  # a third party, or the thing to look at
GOOD = "#009E73"  # passed, chosen, stationary
BAD = "#D55E00"  # failed, rejected, explosive
MUTED = "#808080"  # reference lines and also-rans
BAND = "#CFE5F3"  # intervals and allowed regions
CYCLE = (MODEL, SECOND, GOOD, ACCENT, BAD, "#56B4E9", DATA, MUTED)

WIDTH = 820  # what a cell's output has in JupyterLab at 1280 x 720, with the file browser open
_DPI = 110


class _Panel(Axes):
    """Axes that keep the course's look, even after ``clear``."""

    def clear(self) -> None:
        super().clear()
        self.set_facecolor("white")
        self.set_prop_cycle(color=CYCLE)
        self.spines[["top", "right"]].set_visible(False)
        self.spines[:].set_color(MUTED)
        self.tick_params(color=MUTED, labelcolor=DATA, length=3)
        self.set_axisbelow(True)
        self.set_title("")

    def set_title(self, label: str, *args: Any, **options: Any) -> Text:
        if not args and "loc" not in options:
            options = {"x": 0, "ha": "left"} | options
        options = {"fontsize": 11, "y": 1.0} | options
        return super().set_title(label, *args, **options)

    def legend(self, *args: Any, **options: Any) -> Legend:
        compact = {"edgecolor": "none", "handlelength": 1.4, "borderpad": 0.3, "labelspacing": 0.3}
        return super().legend(*args, **(compact | {"columnspacing": 1.2} | options))


class Picture(Figure):
    """A matplotlib figure in the course's look, which shows itself as the last expression of a cell.

    Its background is opaque, so it also reads in a dark theme. Add axes in any of the usual ways
    (``subplots``, ``subplot_mosaic``, ``add_subplot``).

    Parameters
    ----------
    height, width
        The size in pixels.
    magnification
        Enlarges the type, lines and markers within that size. At 1, a label is 15 pixels high.
    """

    def __init__(self, *, height: int = 320, width: int = WIDTH, magnification: float = 1) -> None:
        dpi = magnification * _DPI
        inches = ((width + 1e-6) / dpi, (height + 1e-6) / dpi)  # matplotlib rounds pixels down
        super().__init__(figsize=inches, dpi=dpi, facecolor="white", layout="constrained")
        FigureCanvasAgg(self)

    def add_subplot(self, *args: Any, **options: Any) -> Any:
        """Add axes in the course's look, unless another kind of axes is asked for."""
        if not options.keys() & {"projection", "polar", "axes_class"}:
            options["axes_class"] = _Panel
        return super().add_subplot(*args, **options)

    def _repr_png_(self) -> bytes:
        canvas = FigureCanvasAgg(self)
        canvas.draw()
        return small_png(np.asarray(canvas.buffer_rgba()))


def figure(
    rows: int = 1, columns: int = 1, *, height: int = 320, width: int = WIDTH, **options: Any
) -> tuple[Picture, Any]:
    """Return a `Picture` and its axes, as ``pyplot.subplots`` would.

    Parameters
    ----------
    rows, columns
        The grid of axes.
    height, width
        The size in pixels.
    **options
        Passed to ``Figure.subplots``: ``sharex``, ``width_ratios`` and so on.

    Returns
    -------
    Picture, and Axes or an array of them
        The picture shows itself as the last line of a cell.

    Examples
    --------
    >>> picture, (left, right) = plots.figure(1, 2, height=260)
    """
    picture = Picture(height=height, width=width)
    return picture, picture.subplots(rows, columns, **options)


def small_png(pixels: np.ndarray) -> bytes:
    """Encode RGBA pixels as a PNG of 256 colours, about a third the size of a full-colour one."""
    image = Image.fromarray(pixels).convert("RGB").quantize(256, Image.Quantize.MAXCOVERAGE)
    file = io.BytesIO()
    image.save(file, "png")
    return file.getvalue()


def literal(text: object) -> str:
    r"""Return a user's text so that matplotlib prints it as typed, and does not read ``$a_$`` as maths.

    A legend leaves out labels that begin with an underscore, so those get a space in front.

    Parameters
    ----------
    text
        Anything that can be written as a string.

    Returns
    -------
    str
        A label for matplotlib.

    Examples
    --------
    >>> print(literal("US$"))
    US\$
    """
    escaped = str(text).replace("$", r"\$")
    return f" {escaped}" if escaped.startswith("_") else escaped


def time_axis(ax: Axes, index: pd.Index) -> np.ndarray:
    """Give `ax` ticks that suit a series' index, and return the x values to plot the series at.

    Periods and dates become dates, years and other numbers stay numbers, and anything else is counted
    from 0. Call it once for each series drawn: ``ax.plot(time_axis(ax, y.index), y)``.

    Parameters
    ----------
    ax
        The axes whose x ticks are set.
    index
        The index of the series.

    Returns
    -------
    ndarray
        An x value for each label.

    Examples
    --------
    >>> picture, ax = plots.figure()
    >>> time_axis(ax, pd.period_range("2001", periods=3, freq="Y")).tolist()
    [2001.0, 2002.0, 2003.0]
    """
    if isinstance(index, pd.PeriodIndex):
        index = index.year if index.freqstr.startswith("Y") else index.to_timestamp()
    if isinstance(index, pd.DatetimeIndex):
        locator = dates.AutoDateLocator(minticks=3, maxticks=max(4, round(10 * ax.get_position().width)))
        locator.intervald[dates.MONTHLY] = [1, 2, 3, 4, 6, 12]
        locator.intervald[dates.DAILY] = [1, 2, 3, 7, 14, 21, 31]
        ax.xaxis.set_major_locator(locator)
        ax.xaxis.set_major_formatter(dates.ConciseDateFormatter(locator))
        return index.tz_localize(None).to_numpy()
    if not pd.api.types.is_numeric_dtype(index):
        index = pd.RangeIndex(len(index))
    whole = pd.api.types.is_integer_dtype(index)
    ax.xaxis.set_major_locator(ticker.MaxNLocator("auto", integer=whole, steps=[1, 2, 5, 10]))
    ax.xaxis.set_major_formatter(ticker.ScalarFormatter(useOffset=False))
    return index.to_numpy(dtype=float)


def zoom(ax: Axes, values: ArrayLike, *, least: float = 1, most: float = 500) -> None:
    """Centre the y axis on zero, and give it the smallest round size, from `least` up, that holds `values`.

    For explorers: the scale changes only now and then, and the tick labels always take the same room.
    Values beyond `most` run off the picture.

    Parameters
    ----------
    ax
        The axes to change.
    values
        What they must hold.
    least, most
        The smallest and largest sizes.

    Returns
    -------
    None
        The axes are changed in place.

    Examples
    --------
    >>> picture, ax = plots.figure()
    >>> zoom(ax, [-4, 2.5])
    >>> ax.get_yticks().tolist()
    [-5.0, 0.0, 5.0]
    """
    reach = min(max(float(np.nanmax(np.abs(values))) / 1.1, least), most)
    decade = 10 ** np.floor(np.log10(reach))
    size = next(step * decade for step in (1, 2, 3, 5, 10) if step * decade >= reach * (1 - 1e-9))
    if ax.get_ylim() != (limits := (-1.15 * size, 1.15 * size)):
        digits = max(len(f"{least:g}"), len(f"{most:g}"))
        figure_spaces = "\u2007" * (digits - len(f"{size:g}"))
        ax.set_yticks([-size, 0, size], [f"{figure_spaces}−{size:g}", "0", f"{size:g}"])
        ax.set_ylim(limits)
