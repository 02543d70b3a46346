"""STL, the split of a series into season, trend and remainder (Cleveland and others, 1990).

This is statsmodels' ``STL(z, period, seasonal=11, seasonal_deg=0).fit(inner_iter=2)``, and is tested against
it. Importing that one takes longer than a whole search, and every seasonal search needs a seasonal strength.
"""

from functools import lru_cache
from math import ceil

import numpy as np

__all__ = ["season_and_remainder"]

_SEASONAL_SPAN = 11  # periods, as in R's mstl


def season_and_remainder(z: np.ndarray, period: int) -> tuple[np.ndarray, np.ndarray]:
    """Smooth out the season and the trend in turn, each from what the other leaves."""
    trend_span = _odd(1.5 * period / (1 - 1.5 / _SEASONAL_SPAN))
    jump = 1 + period // 7
    trend = np.zeros(len(z))
    for _ in range(2):
        cycles = _smooth_each_season(z - trend, period)
        level = _moving_average(_moving_average(_moving_average(cycles, period), period), 3)
        season = cycles[period:-period] - _smooth(level, _odd(period + 1), jump)
        trend = _smooth(z - season, trend_span, jump)
    return season, z - season - trend


def _smooth_each_season(z: np.ndarray, period: int) -> np.ndarray:
    """The Januaries smoothed among themselves, then the Februaries, with one more period at each end."""
    smoothed = np.empty(len(z) + 2 * period)
    for season in range(period):
        values = z[season::period]
        windows, weights = _loess(len(values), range(-1, len(values) + 1), _SEASONAL_SPAN, sloped=False)
        smoothed[season::period] = np.vecdot(weights, values[windows])
    return smoothed


def _smooth(z: np.ndarray, span: int, jump: int) -> np.ndarray:
    """Local lines at every `jump`th time and at the last, joined up."""
    n = len(z)
    times = range(0, n - 1 + jump, jump)
    windows, weights = _loess(n, times, span, sloped=True)
    return np.interp(np.arange(n), np.minimum(times, n - 1), np.vecdot(weights, z[windows]))


@lru_cache(maxsize=4)
def _loess(n: int, times: range, span: int, *, sloped: bool) -> tuple[np.ndarray, np.ndarray]:
    """For each time, the `span` nearest of n values, and their weights in a local mean or a local line."""
    at = (np.minimum(times, n - 1) if sloped else np.array(times))[:, None]
    width = min(span, n)
    windows = np.clip(at - span // 2, 0, n - width) + np.arange(width)
    distance = np.abs(windows - at)
    reach = distance.max(axis=1, keepdims=True) + (span - width) // 2
    weights = (1 - (distance / reach) ** 3) ** 3
    weights /= weights.sum(axis=1, keepdims=True)
    if sloped:
        centre = np.vecdot(weights, windows)[:, None]
        spread = np.vecdot(weights, (windows - centre) ** 2)[:, None]
        spread[spread <= (0.001 * (n - 1)) ** 2] = np.inf  # STL gives no slope to so narrow a window
        weights *= 1 + (at - centre) * (windows - centre) / spread
    return windows, weights


def _moving_average(z: np.ndarray, length: int) -> np.ndarray:
    return np.convolve(z, np.full(length, 1 / length), "valid")


def _odd(least: float) -> int:
    return ceil(least) // 2 * 2 + 1
