"""Sample autocorrelations, the Ljung-Box test, and warnings about a model's roots."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from arima_lab.display import Displayed
from arima_lab.errors import InputError, whole_number
from arima_lab.habits import checked
from arima_lab.model.process import Process
from arima_lab.model.series import as_series, is_constant

__all__ = ["LjungBox", "acf", "ljung_box", "pacf"]

NEAR_UNIT_ROOT = 0.99
CANCELLING = 0.1


@checked
def acf(y: Any, lags: int = 24) -> pd.Series:
    r"""The sample autocorrelations. A pair that touches a gap counts as zero.

    .. math:: r_j = \sum_t (y_t - \bar y)(y_{t-j} - \bar y) \Big/ \sum_t (y_t - \bar y)^2

    Parameters
    ----------
    y
        The series: a pandas Series, an array or a list.
    lags
        The last lag.

    Returns
    -------
    Series
        The autocorrelations by lag, with 1 at lag 0.

    References
    ----------
    `acf` in R, which gives the same numbers for a series without gaps.

    Examples
    --------
    >>> al.acf(al.datasets.load("lynx"), 3).round(2).tolist()
    [1.0, 0.71, 0.21, -0.19]
    """
    return pd.Series(_autocorrelations(as_series(y).to_numpy(), lags), name="acf").rename_axis("lag")


def _autocorrelations(values: np.ndarray, lags: int) -> np.ndarray:
    _check_lags(values, lags)
    deviations = np.nan_to_num(values - np.nanmean(values))
    n = len(deviations)
    products = np.array([deviations[j:] @ deviations[: n - j] for j in range(lags + 1)])
    return products / products[0]


def _check_lags(values: np.ndarray, lags: int) -> None:
    if whole_number("lags", lags, 1) >= (n := np.count_nonzero(~np.isnan(values))):
        raise InputError(f"{lags} lags need more than {lags} values, but there are {n}. Ask for fewer lags.")
    if is_constant(values):
        raise InputError("The values are constant, so they have no autocorrelations.")


@checked
def pacf(y: Any, lags: int = 24) -> pd.Series:
    """The sample partial autocorrelations: at lag j, the last coefficient of an AR(j) fitted by Yule-Walker.

    Parameters
    ----------
    y
        The series: a pandas Series, an array or a list.
    lags
        The last lag.

    Returns
    -------
    Series
        The partial autocorrelations by lag, with 1 at lag 0.

    References
    ----------
    `pacf` in R, which gives the same numbers for a series without gaps.

    Examples
    --------
    >>> al.pacf(al.datasets.load("lynx"), 3).round(2).tolist()
    [1.0, 0.71, -0.59, -0.04]
    """
    from scipy.linalg import solve_toeplitz

    r = acf(y, lags).to_numpy()
    partial = [1.0]
    for j in range(1, lags + 1):
        phi = solve_toeplitz(r[:j], r[1 : j + 1])  # the Yule-Walker equations of an AR(j)
        partial.append(phi[-1])
    return pd.Series(partial, name="pacf").rename_axis("lag")


@dataclass(frozen=True, repr=False)
class LjungBox(Displayed):
    """The Ljung-Box test. Its null hypothesis is that the first `lags` autocorrelations are all zero.

    Attributes
    ----------
    statistic, df, pvalue
        Q, the degrees of freedom of its chi-squared distribution, and the p value.
    lags
        The number of autocorrelations tested.
    """

    statistic: float
    df: int
    pvalue: float
    lags: int

    def _parts(self) -> list[str | pd.DataFrame]:
        verdict = "autocorrelation remains" if self.pvalue < 0.05 else "no autocorrelation is detected"
        return [
            f"Ljung-Box test. Null hypothesis: no autocorrelation at lags 1 to {self.lags}.",
            f"Q = {self.statistic:.2f} on {self.df} degrees of freedom, p = {self.pvalue:.3f}: "
            f"{verdict} at 5%.",
        ]


@checked
def ljung_box(residuals: Any, lags: int | None = None, *, fitted: int = 0, period: int = 1) -> LjungBox:
    r"""Compare :math:`Q = n(n+2)\sum_{j=1}^{lags} r_j^2/(n-j)` with chi-squared on lags - fitted degrees.

    Parameters
    ----------
    residuals
        The series to test.
    lags
        How many autocorrelations to test. By default two periods, or 10 without seasons, but at most half the
        values and at least three more than `fitted`.
    fitted
        The number of free AR and MA coefficients. The mean does not count.
    period
        The seasonal period, for the default of `lags`.

    Returns
    -------
    LjungBox
        Its `statistic`, `df`, `pvalue` and `lags`.

    References
    ----------
    Chiu, Higginson and Huot, who credit the statistic to Ljung and Box (1978), Biometrika 65, 297-307.

    Examples
    --------
    >>> fit = al.fit(al.datasets.load("airline"), "(0,1,1)(0,1,1)12", transform="log")
    >>> test = al.ljung_box(fit.residuals, 24, fitted=2)
    >>> round(test.statistic, 1), test.df, round(test.pvalue, 2)
    (23.9, 22, 0.35)
    """
    from scipy.special import chdtrc

    values = as_series(residuals).to_numpy()
    n = int(np.count_nonzero(~np.isnan(values)))
    lags = _lags_to_test(lags, n, fitted, period)
    r = _autocorrelations(values, lags)[1:]
    j = np.arange(1, lags + 1)
    statistic = n * (n + 2) * np.sum(r**2 / (n - j))
    df = lags - fitted
    pvalue = chdtrc(df, statistic)  # the upper tail of chi-squared
    return LjungBox(float(statistic), df, float(pvalue), lags)


def _lags_to_test(lags: int | None, n: int, fitted: int, period: int) -> int:
    if lags is None:
        usual = 2 * period if whole_number("period", period, 1) > 1 else 10
        lags = min(max(min(usual, n // 2), fitted + 3), n - 1)
    if whole_number("lags", lags, 1) <= whole_number("fitted", fitted, 0):
        raise InputError(
            f"{lags} lags leave no degrees of freedom after {fitted} fitted coefficients. "
            f"Use at least {fitted + 1} lags."
        )
    return lags


def near_unit_roots(process: Process) -> list[str]:
    """A sentence for each factor with an inverse root near, on or beyond the unit circle."""
    sentences = []
    for name, roots in process.factor_inverse_roots.items():
        if len(roots) and (size := abs(roots[0])) > NEAR_UNIT_ROOT:
            is_ar = name.endswith("ar")
            meaning = f"the series may be {'under' if is_ar else 'over'}-differenced, or the model too large"
            if size > 1.0005:
                meaning = f"the model is not {'stationary' if is_ar else 'invertible'}"
            where = "outside the unit circle" if size > 1.0005 else "near a unit root"
            sentences.append(f"The {_label(name)} part is {where} (inverse root {size:.3f}): {meaning}.")
    return sentences


def cancelling_roots(process: Process) -> list[str]:
    """A sentence for each pair of factors, regular or seasonal, that nearly share a root."""
    sentences, roots = [], process.factor_inverse_roots
    for ar, ma in ("ar", "ma"), ("seasonal_ar", "seasonal_ma"):
        gap = min((abs(a - b) for a in roots[ar].tolist() for b in roots[ma].tolist()), default=np.inf)
        if gap < CANCELLING:
            sentences.append(
                f"Cancelling roots: the {_label(ar)} and {_label(ma)} parts have inverse roots {gap:.2f} "
                "apart, so their t values mislead and a smaller model may fit as well."
            )
    return sentences


def _label(factor: str) -> str:
    return factor[:-2].replace("_", " ") + factor[-2:].upper()
