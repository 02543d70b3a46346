"""What to do to a series before modelling it: unit-root tests, and the choice of d, D and logs."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from arima_lab.display import Displayed
from arima_lab.errors import InputError, whole_number
from arima_lab.habits import checked
from arima_lab.messages import option
from arima_lab.model import gaps, transforms, unit_roots
from arima_lab.model.calendar import period_of, resolve_period
from arima_lab.model.estimation import fit
from arima_lab.model.sample import points_needed
from arima_lab.model.series import as_series, is_constant
from arima_lab.model.spec import MAX_DIFFERENCES, Spec
from arima_lab.model.stl import season_and_remainder
from arima_lab.model.transforms import Transform

__all__ = [
    "UnitRootTests",
    "choose_D",
    "choose_d",
    "choose_transform",
    "seasonal_strength",
    "unit_root_tests",
]

STRONG_SEASON = 0.64  # the threshold of R's forecast::nsdiffs
_SHORTEST = 12


@dataclass(frozen=True, repr=False)
class UnitRootTests(Displayed):
    """ADF, whose null hypothesis is a unit root, beside KPSS, whose null is stationarity.

    KPSS p values come from a short table, so they stop at 0.01 and 0.10.

    Attributes
    ----------
    adf_statistic, adf_pvalue, adf_lags
        The augmented Dickey-Fuller test, and the number of lagged differences in its regression.
    kpss_statistic, kpss_pvalue, kpss_lags
        The KPSS test, and the number of lags in its long-run variance.
    trend
        Whether the tests allow for a trend as well as an intercept.
    alpha
        The significance level of the `verdict`.
    """

    adf_statistic: float
    adf_pvalue: float
    adf_lags: int
    kpss_statistic: float
    kpss_pvalue: float
    kpss_lags: int
    trend: bool
    alpha: float

    @property
    def verdict(self) -> str:
        """The word "stationary" or "unit root" if the tests agree; else "conflicting" or "inconclusive"."""
        rejections = self.adf_pvalue < self.alpha, _kpss_rejects(self.kpss_pvalue, self.alpha)
        return {(True, False): "stationary", (False, True): "unit root", (True, True): "conflicting"}.get(
            rejections, "inconclusive"
        )

    def _parts(self) -> list[str | pd.DataFrame]:
        around = "stationary around a trend" if self.trend else "stationary around a level"
        bound = {0.01: "≤ ", 0.1: "≥ "}.get(self.kpss_pvalue, "")
        table = pd.DataFrame(
            {
                "null hypothesis": ["unit root", around],
                "statistic": [self.adf_statistic, self.kpss_statistic],
                "lags": [self.adf_lags, self.kpss_lags],
                "p": [f"{self.adf_pvalue:.3f}", f"{bound}{self.kpss_pvalue:.3f}"],
            },
            ["ADF", "KPSS"],
        )
        reading = {
            "stationary": f"only ADF rejects, so both point to a series that is {around}",
            "unit root": "only KPSS rejects, so both point to a unit root: difference the series",
            "conflicting": "both reject: look for a trend, a break or a root close to 1",
            "inconclusive": "neither rejects: these data cannot tell",
        }
        return [table, f"At the {100 * self.alpha:g}% level {reading[self.verdict]}."]


def _kpss_rejects(pvalue: float, alpha: float) -> bool:
    return pvalue < alpha or pvalue <= 0.01  # the table's 0.01 means that or less


def _check_alpha(alpha: float) -> None:
    if not isinstance(alpha, float) or not 0.01 <= alpha <= 0.1:
        raise InputError(f"alpha must lie from 0.01 to 0.10, the range of the KPSS table, not {alpha!r}.")


def _standardised(values: np.ndarray) -> np.ndarray:
    """No test depends on the units, and in these no square overflows."""
    centred = values - values.mean()
    return centred / np.abs(centred).max()


@checked
def unit_root_tests(y: Any, *, trend: bool = False, alpha: float = 0.05) -> UnitRootTests:
    """Run ADF (lags by AIC) and KPSS with an intercept, or with a trend as well. Gaps are bridged first.

    Parameters
    ----------
    y
        The series: a pandas Series, an array or a list.
    trend
        True sets a unit root against stationarity around a straight line, and False around a level.
    alpha
        The level of both tests, from 0.01 to 0.10.

    Returns
    -------
    UnitRootTests
        Each test's statistic, lags and p value, and their joint `verdict`.

    References
    ----------
    statsmodels' `adfuller` and `kpss`, which give the same numbers. They credit the p values to MacKinnon
    (1994) and to Kwiatkowski, Phillips, Schmidt and Shin (1992).

    Examples
    --------
    >>> ibm = al.datasets.load("ibm")
    >>> al.unit_root_tests(ibm).verdict
    'unit root'
    >>> al.unit_root_tests(np.log(al.datasets.load("lynx"))).verdict
    'stationary'
    """
    from statsmodels.tsa.adfvalues import mackinnonp

    _check_alpha(alpha)
    values = _testable(as_series(y))

    # ADF: does a high level pull the next change down? If it does, there is no unit root.
    adf_lags = unit_roots.dickey_fuller_lags(values, trend)
    adf = float(unit_roots.dickey_fuller(values, adf_lags, trend))
    adf_pvalue = float(mackinnonp(adf, "ct" if trend else "c"))

    # KPSS: does the series stay on one side of its level for too long? If it does, it is not stationary.
    kpss_lags = unit_roots.kpss_lags(len(values))
    kpss = float(unit_roots.kpss(values, trend))
    kpss_pvalue = unit_roots.kpss_pvalue(kpss, trend)

    return UnitRootTests(adf, adf_pvalue, adf_lags, kpss, kpss_pvalue, kpss_lags, trend, alpha)


def _testable(y: pd.Series) -> np.ndarray:
    values = gaps.fill(y.to_numpy(), period_of(y))
    if y.count() < _SHORTEST:
        raise InputError(f"Unit-root tests need at least {_SHORTEST} values, but the series has {y.count()}.")
    if is_constant(np.diff(values), like=values):
        raise InputError("The series is constant or an exact straight line, so there is nothing to test.")
    return _standardised(values)


def _prepared(y: Any, period: int | None, transform: Transform) -> tuple[np.ndarray, int]:
    y = as_series(y)
    period = resolve_period(y, period)
    return gaps.fill(transforms.forward(y, transform), period), period


@checked
def choose_d(
    y: Any,
    *,
    D: int = 0,
    period: int | None = None,
    transform: Transform = None,
    alpha: float = 0.05,
    most: int = 2,
) -> int:
    """Difference the series until KPSS no longer rejects stationarity, and count the differences.

    Parameters
    ----------
    y
        The series: a pandas Series, an array or a list.
    D
        How many seasonal differences to take first.
    period
        The seasonal period. By default it comes from the index.
    transform
        None, "log" or a Box-Cox lambda, to apply first.
    alpha
        The level of each test, from 0.01 to 0.10.
    most
        The largest answer.

    Returns
    -------
    int
        The number of ordinary differences.

    References
    ----------
    `ndiffs` in R's forecast package.

    Examples
    --------
    >>> al.choose_d(al.datasets.load("airline"), D=1, transform="log")
    1
    """
    _check_alpha(alpha)
    z, period = _prepared(y, period, transform)
    w = transforms.difference(z, 0, D, period=period).to_numpy()
    for d in range(whole_number("most", most, 0, MAX_DIFFERENCES)):
        if len(w) < 5 or is_constant(w, like=z):  # nothing is left to test
            return d
        pvalue = unit_roots.kpss_pvalue(float(unit_roots.kpss(_standardised(w))))
        if not _kpss_rejects(pvalue, alpha):
            return d
        w = np.diff(w)
    return most


@checked
def seasonal_strength(y: Any, *, period: int | None = None, transform: Transform = None) -> float:
    """1 - var(remainder) / var(seasonal + remainder) after STL: 0 is no season, and 1 is all season.

    Parameters
    ----------
    y
        The series: a pandas Series, an array or a list. It must be longer than two periods.
    period
        The seasonal period. By default it comes from the index.
    transform
        None, "log" or a Box-Cox lambda, to apply first.

    Returns
    -------
    float
        From 0 to 1.

    References
    ----------
    `nsdiffs` in R's forecast package, which credits Wang, Smith and Hyndman (2006).

    Examples
    --------
    >>> round(al.seasonal_strength(al.datasets.load("airline"), transform="log"), 2)
    0.96
    """
    z, period = _prepared(y, period, transform)
    if period == 1:
        raise InputError(
            "Seasonal strength needs a period, and the index gives none. Pass " + option(period=12) + ", say."
        )
    if len(z) <= 2 * period:
        raise InputError(f"Seasonal strength needs over two periods ({2 * period} values), not {len(z)}.")
    if is_constant(np.diff(z), like=z):
        return 0.0
    season, remainder = season_and_remainder(z, period)
    return float(max(0.0, 1 - remainder.var() / (remainder + season).var()))


@checked
def choose_D(y: Any, *, period: int | None = None, transform: Transform = None) -> int:
    """1 if the seasonal strength is above 0.64, and 0 if it is not or there are too few periods to tell.

    Parameters
    ----------
    y
        The series: a pandas Series, an array or a list.
    period
        The seasonal period. By default it comes from the index.
    transform
        None, "log" or a Box-Cox lambda, to apply first.

    Returns
    -------
    int
        The number of seasonal differences, 0 or 1.

    References
    ----------
    `nsdiffs` in R's forecast package.

    Examples
    --------
    >>> al.choose_D(al.datasets.load("airline"))
    1
    """
    z, period = _prepared(y, period, transform)
    return int(1 < period < len(z) / 2 and seasonal_strength(z, period=period) > STRONG_SEASON)


def settle_differencing(
    y: pd.Series, period: int, transform: Transform, d: int | None, D: int | None
) -> tuple[int, int, list[str]]:
    """d and D, as given or else chosen from the data, and a note of how."""
    reasons = []
    if D and period == 1:
        raise InputError(
            "A seasonal difference needs a period, and the index gives none. Pass "
            + option(period=12)
            + ", say."
        )
    if D is None:
        D = choose_D(y, period=period, transform=transform)
        if period > 1:
            basis = "the seasonal strength" if len(y) > 2 * period else "too few periods to judge the season"
            reasons.append(f"D = {D} ({basis})")
    if d is None:
        d = choose_d(y, D=D, period=period, transform=transform)
        reasons.append(f"d = {d} (KPSS tests)")
    notes = [f"Fixed before the search: {' and '.join(reasons)}."] if reasons else []
    return whole_number("d", d, 0), whole_number("D", D, 0), notes


@checked
def choose_transform(y: Any, *, period: int | None = None) -> str | None:
    """Return "log" or None: whichever makes the data, in their own units, likelier under a general model.

    That model is the airline model for a seasonal series and ARIMA(2,1,1) with drift for any other. A series
    with a value of zero or less stays in levels.

    Parameters
    ----------
    y
        The series: a pandas Series, an array or a list.
    period
        The seasonal period. By default it comes from the index.

    Returns
    -------
    str or None
        A value for the `transform` of `al.fit`.

    Examples
    --------
    >>> al.choose_transform(al.datasets.load("airline"))
    'log'
    """
    y = as_series(y)
    if y.min() <= 0:
        return None
    period = resolve_period(y, period)
    specs = [Spec(2, 1, 1, constant=True), Spec(d=1, constant=True)]
    if period > 1:
        specs.insert(0, Spec(0, 1, 1, (0, 1, 1, period)))
    spec = next((spec for spec in specs if y.count() >= points_needed(spec)), specs[-1])
    logs = fit(y, spec, "log")
    return "log" if logs.loglik + logs.log_jacobian > fit(y, spec).loglik else None
