"""`al.auto`, and the cautions that `al.select` gives instead. Every series here is made up."""

import numpy as np
import pandas as pd
import pytest

import arima_lab as al
from arima_lab.model.outliers import OutlierSearch
from arima_lab.reporting.summary import cautions, readable

RNG = np.random.default_rng


def monthly(n=72, noise=2.0):
    """The series, and its next twelve values without noise."""
    t = np.arange(n + 12)
    truth = pd.Series(
        200 + 0.5 * t + 20 * np.sin(2 * np.pi * t / 12), pd.period_range("2015-01", periods=n + 12, freq="M")
    )
    return truth[:n] + noise * RNG(0).standard_normal(n), truth[n:]


def said(selection):
    return " ".join(selection.notes)


def test_a_lockdown_is_named_and_not_forecast_again():
    y, truth = monthly()
    y["2020-04":"2020-06"] *= [0.15, 0.3, 0.6]
    plain, auto = al.select(y), al.auto(y)
    assert all(f"2020-0{month} (additive)" in text for month in "456" for text in (said(plain), said(auto)))
    assert plain.notes[-1] == "Caution: " + plain.cautions[-1] and "al.auto" in plain.cautions[0]
    assert auto.forecast()["forecast"].to_numpy() == pytest.approx(truth, abs=5)


def test_a_typing_error_is_named_and_logs_are_not_the_advice():
    y, truth = monthly()
    y["2019-03"] *= 10
    plain = al.select(y)
    doubts = " ".join(cautions(plain, plain.forecast()))
    assert "pattern: 2019-03 (additive)." in doubts and "logs" not in doubts
    assert al.auto(y).forecast()["forecast"].to_numpy() == pytest.approx(truth, abs=5)


def test_a_shift_is_named_and_kept():
    y = pd.Series(100 + 2 * RNG(1).standard_normal(60), pd.period_range("2015-01", periods=60, freq="M"))
    y["2018-05":] += 40
    ahead = al.auto(y).forecast().iloc[-1]
    assert "2018-05 (level shift)" in said(al.select(y))
    assert ahead["forecast"] == pytest.approx(140, abs=2) and ahead["upper"] - ahead["lower"] < 14


def test_counts_do_not_go_below_zero():
    y = pd.Series(np.linspace(100, 4, 48) + RNG(2).standard_normal(48)).round()
    assert "never negative" in said(al.select(y))
    auto = al.auto(y, transform=None)
    assert auto.forecast(24).min(axis=None) == 0 and "held at zero" in said(auto)
    assert al.auto(y, transform=None, nonnegative=False).forecast(24)["forecast"].iloc[-1] < 0
    names = {}
    exec(al.statsmodels_code(auto, 24), names)
    assert names["forecast"].to_numpy() == pytest.approx(auto.forecast(24).to_numpy(), abs=0.01)


def test_a_report_cautions_about_its_own_horizon():
    y = pd.Series(np.linspace(100, 40, 48) + RNG(2).standard_normal(48))
    plain = al.select(y)
    near, far = (" ".join(cautions(plain, plain.forecast(horizon))) for horizon in (12, 60))
    assert "never negative" not in near and far.count("never negative") == 1


def test_the_year_in_daily_data():
    days = pd.date_range("2019-01-01", periods=1100 + 200)
    truth = pd.Series(15 + 9 * np.cos(2 * np.pi * np.arange(len(days)) / 365.25), days)
    y = truth[:1100] + al.Process([0.6]).simulate(1100).to_numpy()
    assert "yearly cycle" in said(al.select(y, max_order=2))
    auto = al.auto(y, max_order=2)
    assert "Yearly cycle (period 365.25): 1 Fourier harmonic" in said(auto)
    assert auto.forecast(200)["forecast"][10:].to_numpy() == pytest.approx(truth[1110:], abs=1.2)
    assert not al.auto(y, cycles=False, max_order=1).chosen[0].regression.terms


def test_the_weekend_in_hourly_data():
    hours = pd.date_range("2022-01-03", periods=24 * 28, freq="h")
    truth = pd.Series(100 + 30 * np.sin(2 * np.pi * hours.hour / 24) - 60 * (hours.day_of_week >= 5), hours)
    y = truth[: 24 * 26] + 2 * RNG(3).standard_normal(24 * 26)
    assert "weekly cycle" in said(al.select(y, max_order=2))
    assert al.auto(y, max_order=2).forecast(48)["forecast"].to_numpy() == pytest.approx(truth[-48:], abs=5)


def test_the_week_in_trading_days_follows_the_weekday_over_holidays():
    days = pd.bdate_range("2022-01-03", periods=160)
    truth = pd.Series(np.array([300, 220, 200, 180, 110])[days.day_of_week], days)
    y = truth[:155] + 7 * RNG(4).standard_normal(155)
    assert "period 5" in said(al.select(y))
    ahead = al.auto(y.drop(days[[20, 73, 140]])).forecast(5)
    assert ahead["forecast"].to_numpy() == pytest.approx(truth[155:], abs=5)
    assert (ahead["upper"] - ahead["lower"]).max() < 36


def test_a_cycle_in_undated_values_is_named_with_its_period():
    y = np.tile(RNG(5).normal(0, 10, 17), 12) + RNG(6).standard_normal(204)
    assert "period=17" in said(al.select(y))


def test_calendar_effects_are_kept_only_where_they_earn_their_place():
    y, _ = monthly(120)
    plain, weekdays = al.auto(y), al.regressors.trading_days().table(y.index)["weekdays"]
    assert plain.chosen[0].regressors.columns.empty and "Easter effect: left out" in said(plain)
    assert al.auto(y + 0.8 * weekdays, transform=None).chosen[0].params["weekdays"] == pytest.approx(
        0.8, abs=0.15
    )
    assert al.auto(y + 0.8 * weekdays, calendar=False).chosen[0].regressors.columns.empty


def test_with_everything_overruled_it_is_select():
    y = al.datasets.load("airline")
    auto = al.auto(y, transform="log", outliers=False, calendar=False, average=False)
    pd.testing.assert_frame_equal(auto.forecast(), al.select(y, transform="log").forecast(), rtol=1e-4)
    assert al.auto(y, d=0, period=1).chosen[0].spec.lost == 0


def test_clean_series_are_seldom_cautioned():
    process = al.Process([0.5], mean=10, d=1, seasonal_ma=[-0.6], D=1, period=12)
    dates = pd.period_range("2000-01", periods=120, freq="M")
    paths = [process.simulate(120, seed=seed).set_axis(dates) for seed in range(20)]
    assert sum(bool(al.select(y, max_order=2, d=1, D=1).cautions) for y in paths) <= 2


def test_own_regressors_gaps_and_backtests():
    us = al.datasets.table("us_change")
    auto = al.auto(us["consumption"].mask(us.index == "1990Q1"), regressors=us["income"])
    low, high = (auto.forecast(1, regressors={"income": x})["forecast"].iloc[0] for x in (0, 1))
    assert 0.1 < high - low < 0.4
    y, _ = monthly()
    contest = al.compare(y, ["auto", "aicc"], origins=2, progress=False)
    assert contest.backtest.forecasts["forecast"].iloc[1] == pytest.approx(
        al.auto(y[:-1]).forecast(1).iloc[0, 0]
    )
    assert len(al.backtest(y, "auto", origins=3, refit=False).models) == 3


@pytest.mark.parametrize("n", [6, 9, 14, 26, 37])
def test_short_series(n):
    assert np.isfinite(al.auto(monthly()[0][:n]).forecast()).all(axis=None)


@pytest.mark.parametrize("seed", range(6))
def test_awkward_series_get_a_forecast_or_a_reason(seed):
    rng = RNG(seed)
    index = pd.date_range("2020", periods=120, freq=["D", "W", "MS", "h", "B", "QS"][seed])
    for values in rng.poisson(0.2, 120), rng.standard_cauchy(120), np.repeat(rng.normal(size=6), 20):
        ahead = al.auto(pd.Series(values, index), max_order=2).forecast(3)
        assert np.isfinite(ahead).all(axis=None) and (ahead["lower"] <= ahead["upper"]).all()
    with pytest.raises(al.InputError, match="constant"):
        al.auto(pd.Series(3.0, index))


def test_a_misspelt_option_lists_the_right_ones():
    with pytest.raises(al.InputError, match=r"no option 'outlier'.*outliers"):
        al.auto([1, 2, 3], outlier=False)


def test_the_next_best_is_offered_when_no_model_is_adequate():
    y = pd.Series(100 + RNG(0).standard_normal(144), al.datasets.load("airline").index)
    screened = al.select(y, "screening")
    with pytest.raises(al.InputError, match=r"little or no season.*\.next_best"):
        screened.forecast()
    best = screened.next_best
    assert str(best.chosen[0].spec) == screened.table["forecast_error"].idxmin()
    assert "No model passed" in best.cautions[0] and not best.adequate
    pd.testing.assert_frame_equal(best.forecast(), al.select(y, "screening", fallback=True).forecast())


def test_a_season_that_was_switched_off_is_named_by_its_own_length():
    beer = al.datasets.panel("aus_quarterly")["prod_beer"].dropna()
    assert "yearly cycle (period 4)" in said(al.auto(beer, period=1))


def test_a_report_does_not_look_for_outliers_again(monkeypatch):
    y, _ = monthly()
    y["2019-03"] *= 10
    plain = al.select(y, max_order=1)
    monkeypatch.setattr(OutlierSearch, "run", lambda *_: pytest.fail("searched again"))
    assert "2019-03" in " ".join(cautions(plain, plain.forecast()))


@pytest.mark.parametrize(
    ("rows", "shown"), [([[4.0864, 0.6738, 7.4989], [0, 0, 0]], "4.09"), ([[250.04, 0, 700.0]], "250")]
)
def test_a_forecast_at_its_floor_is_shown_with_few_decimals(rows, shown):
    assert readable(pd.DataFrame(rows, columns=["forecast", "lower", "upper"])).iloc[0, 0] == shown


def test_the_caution_for_a_level_shift_does_not_call_it_one_value():
    y = pd.Series(np.random.default_rng(0).normal(100, 1, 80))
    shifted, mistyped = y + 30 * (y.index >= 60), y + 30 * (y.index == 60)
    assert "Some values are far from the pattern: 60 (level shift)" in al.select(shifted).cautions[0]
    assert "One value is far from the pattern: 60 (additive)" in al.select(mistyped).cautions[0]
