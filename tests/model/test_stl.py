import numpy as np
import pytest
from statsmodels.tsa.seasonal import STL

from arima_lab.model.stl import season_and_remainder


@pytest.mark.parametrize("period", [2, 3, 4, 7, 12, 24, 52, 168])
def test_it_is_statsmodels_stl(period):
    rng = np.random.default_rng(period)
    for n in [2 * period + 1, 3 * period, *rng.integers(2 * period + 1, 15 * period, 12), 20_000]:
        z = rng.standard_normal(n).cumsum() + np.resize(3 * rng.standard_normal(period), n)
        jump = 1 + period // 7
        theirs = STL(z, period, seasonal=11, seasonal_deg=0, trend_jump=jump, low_pass_jump=jump).fit(2)
        season, remainder = season_and_remainder(z, period)
        np.testing.assert_allclose(season, theirs.seasonal, atol=1e-9)
        np.testing.assert_allclose(remainder, theirs.resid, atol=1e-9)
