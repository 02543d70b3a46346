"""The Diebold-Mariano test: is one method's error lower than another's by more than chance?"""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from arima_lab.display import Displayed
from arima_lab.errors import InputError, one_of, whole_number
from arima_lab.habits import checked
from arima_lab.model.series import as_numbers

__all__ = ["DieboldMariano", "diebold_mariano"]

LOSSES = {"squared": np.square, "absolute": np.abs}


@dataclass(frozen=True, repr=False)
class DieboldMariano(Displayed):
    """The Diebold-Mariano test. Its null hypothesis is equal expected loss.

    Attributes
    ----------
    statistic, pvalue
        A negative statistic favours the first method. The p value is two-sided.
    n
        The number of pairs of errors.
    """

    statistic: float
    pvalue: float
    n: int

    def _parts(self) -> list[str | pd.DataFrame]:
        winner = "first" if self.statistic < 0 else "second"
        verdict = f"the {winner} is more accurate" if self.pvalue < 0.05 else "the difference could be chance"
        return [
            "Diebold-Mariano test. Null hypothesis: the two methods are equally accurate.",
            f"DM = {self.statistic:.2f} from {self.n} pairs, p = {self.pvalue:.3f}: {verdict}.",
        ]


@checked
def diebold_mariano(first: Any, second: Any, horizon: int = 1, *, loss: str = "squared") -> DieboldMariano:
    """Test whether two methods' forecasts are equally accurate.

    Parameters
    ----------
    first, second
        The two methods' errors, from the same consecutive origins. A pair with a gap is skipped.
    horizon
        How many steps ahead the forecasts looked.
    loss
        "squared" or "absolute".

    Returns
    -------
    DieboldMariano
        Its `statistic`, which is negative if the first method did better, the two-sided `pvalue`, and `n`.

    References
    ----------
    `dm.test` in R's forecast package, which credits the test to Diebold and Mariano (1995) and its correction
    to Harvey, Leybourne and Newbold (1997).

    Examples
    --------
    >>> test = al.diebold_mariano([1, -1, 2, 0, -1, 1], [2, -3, 2, 2, -2, 3])
    >>> round(test.statistic, 2), round(test.pvalue, 2)
    (-3.38, 0.02)
    """
    from scipy.special import stdtr

    measure, h = LOSSES[one_of("loss", loss, LOSSES)], whole_number("horizon", horizon, 1)
    first_loss, second_loss = map(measure, _paired(first, second, h))
    gap, n = first_loss - second_loss, len(first_loss)
    if np.allclose(first_loss, second_loss, rtol=1e-9, atol=0):
        return DieboldMariano(0.0, 1.0, n)

    # Forecasts h steps ahead overlap, so the gaps are correlated for h - 1 lags.
    centred = gap - gap.mean()
    gamma = np.array([centred[lag:] @ centred[: n - lag] / n for lag in range(h)])
    variance = gamma[0] + 2 * gamma[1:].sum()
    if variance <= 0:  # Bartlett's weights cannot give a negative variance
        variance = gamma[0] + 2 * gamma[1:] @ (1 - np.arange(1, h) / h)

    # A t test of the mean gap, corrected for a small sample.
    correction = (n + 1 - 2 * h + h * (h - 1) / n) / n
    with np.errstate(divide="ignore"):
        statistic = gap.mean() * np.sqrt(correction * n / variance)
    pvalue = 2 * stdtr(n - 1, -abs(statistic))
    return DieboldMariano(float(statistic), float(pvalue), n)


def _paired(first: Any, second: Any, horizon: int) -> tuple[np.ndarray, np.ndarray]:
    """The errors at the origins where both are known."""
    a, b = as_numbers(first, "The first series of errors"), as_numbers(second, "The second series of errors")
    if len(a) != len(b):
        raise InputError(f"The errors must pair up, but there are {len(a)} and {len(b)}.")
    known = ~np.isnan(a - b)
    if (n := known.sum()) < (needed := max(2 * horizon, 3)):
        raise InputError(f"The Diebold-Mariano test needs at least {needed} forecast origins here, not {n}.")
    return a[known], b[known]


def compare_losses(first: np.ndarray, second: np.ndarray, overlap: int) -> DieboldMariano:
    """The test on losses that are already measured, and are correlated for `overlap` - 1 lags."""
    if np.isinf(first).any() or np.isinf(second).any():  # a forecast that exploded
        return DieboldMariano(np.nan, np.nan, len(first))
    return diebold_mariano(first, second, overlap, loss="absolute")
