"""The quick arithmetic behind the explorers of lesson 05, against plain regressions and the library."""

import numpy as np
import pytest

import arima_lab as al
from arima_lab.widgets.criteria import (
    PenaltyExplorer,
    chosen_orders,
    future_errors,
    grid_of_fits,
    training_errors,
)

TRUTH = al.Process(ar=[0.6, -0.4])


def lagged(y, p, skip):
    return np.array([y[skip - j : len(y) - j] for j in range(1, p + 1)]).reshape(p, len(y) - skip).T


@pytest.mark.parametrize("p", [0, 1, 4, 6])
def test_errors_are_those_of_a_regression_on_old_and_new_data(p):
    y, new = TRUTH.simulate(46, seed=p).to_numpy(), TRUTH.simulate(100_000, seed=9).to_numpy()
    phi = np.linalg.lstsq(lagged(y, p, 6), y[6:])[0]
    seen, unseen = (np.mean((z[6:] - lagged(z, p, 6) @ phi) ** 2) for z in (y, new))
    assert training_errors(y[None], 6)[0, p] == pytest.approx(seen)
    assert future_errors(y[None], 6, TRUTH)[0, p] == pytest.approx(unseen, rel=0.02)


def test_a_higher_price_never_buys_a_larger_model():
    aic, aicc, bic, hqic = chosen_orders(0.2, 1)[-3]
    assert (bic <= hqic).all() and (hqic <= aic).all() and (aicc <= aic).all()
    assert (bic < aic).any()


def test_only_a_simulated_series_offers_new_shocks():
    explorer = PenaltyExplorer()
    assert explorer.set(name="lynx").controls["new_shocks"].disabled
    assert not explorer.set(name="noise").controls["new_shocks"].disabled


def test_the_slider_at_a_criterions_price_picks_its_model():
    explorer = PenaltyExplorer()
    for criterion, price in ("aic", 2), ("bic", 4.6):
        best = al.rank(grid_of_fits("simulated", 0), criterion).index[0]
        assert str(explorer.set(price=price).chosen) == best
