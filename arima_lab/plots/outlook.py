"""The forecast of a user's own series, which may be of any length and have any name."""

from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from arima_lab.model.result import Fit
from arima_lab.plots.series import forecast
from arima_lab.plots.style import literal
from arima_lab.selection.result import Selection

__all__ = ["outlook", "shortened"]


def shortened(text: object, most: int) -> str:
    """`text` on one line of at most `most` characters."""
    line = " ".join("".join(c if c.isprintable() else " " for c in str(text)).split())
    return line if len(line) <= most else line[: most - 1] + "…"


def outlook(
    model: Fit | Selection, horizon: int, *, level: float = 95, ax: Axes | None = None, regressors: Any = None
) -> Figure:
    """Plot the recent past and the forecast of one model or an average, with its interval.

    Parameters
    ----------
    model
        A fit or a selection.
    horizon, level
        How many steps ahead to look, and the coverage of the interval in per cent.
    ax
        Axes to draw in, instead of a new figure.
    regressors
        The future of your own regressors, as in `Fit.forecast`.

    Returns
    -------
    Figure
        It shows itself as the last line of a cell.

    Examples
    --------
    >>> fit = al.fit(al.datasets.load("airline"), "(0,1,1)(0,1,1)12", transform="log")
    >>> picture = outlook(fit, 12)
    """
    title = shortened(model.label, 72)
    picture = forecast(
        model,
        horizon,
        levels=[level],
        history=max(120, 5 * horizon),
        title=title,
        ax=ax,
        regressors=regressors,
    )
    ax = ax or picture.axes[0]
    ax.set_ylabel(literal(shortened("value" if model.y.name is None else model.y.name, 28)))
    ax.ticklabel_format(axis="y", useOffset=False, scilimits=(-3, 6), useMathText=False)
    ax.legend(ncols=3)
    return picture
