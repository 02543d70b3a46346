"""The DEA-ARIMA paper's elimination, for units of any kind: rescale, drop the inefficient, and repeat."""

from typing import Any

import numpy as np
import pandas as pd

from arima_lab.selection.dea.efficiency import Efficiency, checked_tables, dea_efficiency

__all__ = ["dea_rounds", "rescale"]


def rescale(outputs: pd.DataFrame) -> pd.DataFrame:
    """Move each column onto [0, 1]: (y - min) / (max - min). Where all the units tie, each gets 1."""
    y = outputs.to_numpy(float)
    least, spread = y.min(axis=0), np.ptp(y, axis=0)
    differ = spread > 1e-9 * np.abs(y).max(axis=0)
    scaled = np.divide(y - least, spread, out=np.ones_like(y), where=differ)
    return pd.DataFrame(scaled, outputs.index, outputs.columns)


def dea_rounds(inputs: Any, outputs: Any, returns: str = "constant") -> list[Efficiency]:
    """Keep the strongly efficient units, with the outputs rescaled in each round, until a round drops none.

    Parameters
    ----------
    inputs, outputs, returns
        As in `al.dea_efficiency`.

    Returns
    -------
    list of Efficiency
        One for each round. The units of the last are the survivors.

    References
    ----------
    The DEA-ARIMA paper, of which our copy has no title or authors. See docs/papers.md.

    Examples
    --------
    >>> rounds = dea_rounds([1, 2, 5], [2, 3, 1])
    >>> [one.inputs.index.tolist() for one in rounds]
    [[0, 1, 2], [0, 1], [1]]
    """
    x, y = checked_tables(inputs, outputs)
    rounds = []
    while True:
        scored = dea_efficiency(x, rescale(y), returns)
        rounds.append(scored)
        efficient = scored.efficient.to_numpy()
        if efficient.all():
            return rounds
        x, y = x[efficient], y[efficient]
