"""Methods side by side: on one series, and over a panel."""

from typing import Any, cast

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from arima_lab.evaluation.comparison import Comparison
from arima_lab.evaluation.tournament import standings
from arima_lab.evaluation.verdict import ALPHA
from arima_lab.plots.outlook import shortened
from arima_lab.plots.style import BAD, BAND, DATA, MODEL, MUTED, figure, literal

__all__ = ["comparison", "ranks"]

_LEADER: dict[str, Any] = {"facecolor": MODEL, "edgecolor": MODEL}
_LEVEL = {"facecolor": BAND, "edgecolor": MODEL}
_WORSE = {"facecolor": "white", "edgecolor": BAD, "hatch": "////"}


def comparison(result: Comparison, *, timings: bool = True) -> Figure:
    """Plot `al.compare`'s table: error and whether it is clearly worse, coverage, Ljung-Box p and time.

    Parameters
    ----------
    result
        From `al.compare`.
    timings
        Whether to draw the times, which differ from run to run.

    Returns
    -------
    Figure
        It shows itself as the last line of a cell.

    Examples
    --------
    >>> lynx = np.log(al.datasets.load("lynx"))
    >>> result = al.compare(lynx, methods={"AR(2)": "AR(2)"}, origins=4, progress=False)
    >>> picture = comparison(result)
    """
    table, level = result.table, result.backtest.level
    rows = np.arange(len(table))
    widths = [2.7, 1.15, 1.15, 1] if timings else [2.7, 1.15, 1.15]
    picture, axes = figure(1, len(widths), height=150 + 26 * len(table), sharey=True, width_ratios=widths)
    errors, coverage, residuals = axes[:3]
    measure = "mase" if table["mase"].notna().all() else "mae"
    worse = (table["p_leader"] < ALPHA).to_numpy()
    for row, error in enumerate(table[measure]):
        look = _WORSE if worse[row] else _LEVEL if row else _LEADER
        errors.bar_label(errors.barh(row, error, height=0.7, **look), fmt="{:.3g}", padding=3)
    errors.set_yticks(rows, [literal(shortened(name, 26)) for name in table.index])
    errors.set(title="Error", xlabel=measure.upper(), ylim=(len(table) - 0.5, -0.5))
    errors.set_xlim(0, 1.27 * table[measure].max() or 1)

    coverage.plot(100 * table["coverage"], rows, "o", color=MODEL)
    coverage.axvline(level, color=MUTED, linestyle="--", linewidth=1)
    coverage.set(title="Coverage", xlabel=f"% (aim: {level:g})", xlim=(-6, 108), xticks=[0, 50, 100])

    p = table["ljung_box"].to_numpy()
    residuals.plot(p[p >= ALPHA], rows[p >= ALPHA], "o", color=MODEL)
    residuals.plot(p[p < ALPHA], rows[p < ALPHA], "x", color=BAD)
    residuals.set(title="Ljung-Box", xlabel="p (×: fails)", xlim=(-0.08, 1.08))
    residuals.set_xticks([0, 0.5, 1], ["0", "0.5", "1"])

    if timings:
        time = axes[3]
        time.barh(rows, table["seconds"], height=0.5, color=MUTED)
        time.set(title="Time", xlabel="seconds")
        time.xaxis.set_major_locator(MaxNLocator(2))
    for ax in coverage, residuals:
        ax.grid(axis="y", color="#E8E8E8")

    keys = {"lowest error": _LEADER, "too few origins to test": _LEVEL}
    if table["p_leader"].notna().any():
        keys = {"lowest error": _LEADER, "may be as good": _LEVEL, "worse by more than chance": _WORSE}
    handles = [Patch(label=label, **look) for label, look in keys.items()]
    picture.legend(handles=handles, loc="outside lower center", ncols=3, frameon=False)
    return picture


def ranks(errors: pd.DataFrame, *, title: str = "", ax: Axes | None = None) -> Figure:
    """Plot each method's mean rank over many series, with the margin that chance could explain.

    An interval that misses the shaded one, which is the leader's, is worse by more than chance.

    Parameters
    ----------
    errors
        A row for each series and a column for each method. Methods keep the order of its columns.
    title
        Shown as typed. By default, the number of series.
    ax
        Axes to draw in, instead of a new figure.

    Returns
    -------
    Figure
        It shows itself as the last line of a cell.

    Examples
    --------
    >>> picture = ranks(pd.DataFrame({"naive": [3, 2, 5, 1], "ARIMA": [1, 1, 2, 2]}))
    """
    table = standings(errors)
    best, margin = table["mean_rank"].iloc[0], table["margin"].iloc[0]
    ax = ax or figure(height=100 + 26 * len(table))[1]
    ax.axvspan(best - margin, best + margin, color=BAND)
    for row, rank in enumerate(table.loc[errors.columns, "mean_rank"]):
        colour, marker = (BAD, "X") if rank - best > 2 * margin else (DATA, "o")
        ax.errorbar(rank, row, xerr=margin, color=colour, marker=marker, linewidth=1.5)
    ax.set_yticks(range(len(table)), [literal(shortened(name, 26)) for name in errors.columns])
    ax.set(xlim=(0.7, len(table) + 0.3), ylim=(len(table) - 0.5, -0.5), xticks=range(1, len(table) + 1))
    ax.set(xlabel="mean rank (1 is best)", title=literal(title or f"{table['series'].iloc[0]} series"))
    return cast(Figure, ax.figure)
