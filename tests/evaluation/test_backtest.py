import numpy as np
import pandas as pd
import pytest

import arima_lab as al
from arima_lab.evaluation.naive import Naive

AIRLINE = "(0,1,1)(0,1,1)12"


@pytest.fixture(scope="module")
def y():
    return al.datasets.load("airline")


def rows(result, method):
    return result.forecasts[result.forecasts["method"] == method]


def test_measures_by_hand():
    scores = al.accuracy([10, np.nan, 20, 16], [12, 5, 19, 22], train=[5, 7, 11])
    assert (scores.mse, scores.mae, scores.mase) == pytest.approx((41 / 3, 3, 1))
    assert scores.mape == pytest.approx((20 + 5 + 37.5) / 3)
    assert al.hit_rate([2, 0, 5, 1], [3, 2, 1, 7], previous=1) == pytest.approx(1 / 3)
    with pytest.raises(al.InputError, match="2 actual values but 1 forecasts"):
        al.rmse([1, 2], [1])


def test_diebold_mariano_matches_r():
    t = np.arange(1, 41)
    a, b = np.sin(t**2), 1.3 * np.cos(t**2 / 3)
    one, three = al.diebold_mariano(a, b), al.diebold_mariano(a, b, 3)
    assert (one.statistic, one.pvalue) == pytest.approx((-3.2216049, 0.00257366), rel=1e-5)
    assert three.statistic == pytest.approx(-8.6067557)
    assert al.diebold_mariano(a, a).pvalue == 1


def test_seasonal_naive_matches_r(y):
    assert Naive(y, 12).forecast(14).iloc[-1][["forecast", "upper"]].tolist() == pytest.approx(
        [391, 491.66026]
    )


def test_a_holdout_is_a_fit_to_the_rest(y):
    result = al.backtest(y, AIRLINE, horizon=24, transform="log")
    ahead, test = al.fit(y[:-24], AIRLINE, "log").forecast(24), y[-24:]
    row = result.table.loc[AIRLINE]
    assert list(result.table.index) == [AIRLINE, "naive", "seasonal naive"]
    assert row["mase"] == pytest.approx(
        (test - ahead["forecast"]).abs().mean() / y[:-24].diff(12).abs().mean()
    )
    assert row["coverage"] == test.between(ahead["lower"], ahead["upper"]).mean()
    assert "too few origins" in repr(result)


def test_one_step_without_refitting_is_the_filter(y):
    result = al.backtest(y, AIRLINE, origins=20, refit=False)
    fitted = al.fit(y[:-20], AIRLINE).apply(y).fitted[-20:]
    assert rows(result, AIRLINE)["forecast"].to_numpy() == pytest.approx(fitted.to_numpy())
    assert list(rows(result, "naive")["forecast"]) == list(y.shift()[-20:])
    direct = al.diebold_mariano(y[-20:] - fitted, y.diff(12)[-20:])
    assert result.diebold_mariano(AIRLINE, "seasonal naive").pvalue == pytest.approx(direct.pvalue)


def test_each_window_is_all_that_a_method_sees(y):
    seen = []

    def spy(train):
        seen.append((str(train.index[0]), str(train.index[-1])))
        return al.fit(train, "(0,1,0)")

    result = al.backtest(y, spy, horizon=2, origins=3, step=6, window=24)
    assert seen == [("1957-11", "1959-10"), ("1958-05", "1960-04"), ("1958-11", "1960-10")]
    assert result.by_step("mae").loc[2, "spy"] == pytest.approx(y.diff(2).iloc[[-13, -7, -1]].abs().mean())


@pytest.mark.parametrize("refit", [True, False])
@pytest.mark.parametrize("seed", range(3))
def test_changing_the_future_changes_no_forecast(seed, refit):
    rng = np.random.default_rng(seed)
    y = al.datasets.panel("aus_quarterly").iloc[:, seed].dropna()
    cut = len(y) - int(rng.integers(3, 8))
    changed = y.copy()
    changed.iloc[cut:] *= rng.uniform(2, 50, len(y) - cut)
    options = {"horizon": 2, "origins": 4, "step": 2, "refit": refit, "transform": "auto"}
    before, after = (al.backtest(series, ["bic", "(1,1,0)"], **options).forecasts for series in (y, changed))
    earlier, columns = before["origin"] < y.index[cut], ["forecast", "lower", "upper"]
    assert earlier.any()
    pd.testing.assert_frame_equal(before.loc[earlier, columns], after.loc[earlier, columns], check_exact=True)
    assert not before[columns].equals(after[columns])


def test_intervals_of_the_true_model_cover_as_promised():
    result = al.backtest(al.Process([0.6]).simulate(900), "AR(1)", origins=300, refit=False, level=80)
    assert result.table.loc["AR(1)", "coverage"] == pytest.approx(0.8, abs=0.07)


def test_a_gap_at_an_origin_does_not_shift_the_forecast(y):
    holed = y.mask(y.index == "1960-10")
    result = al.backtest(holed, "(0,0,0)(0,1,0)12", origins=4)
    for method in "(0,0,0)(0,1,0)12", "seasonal naive":
        assert rows(result, method)["forecast"].to_numpy() == pytest.approx(y.to_numpy()[-16:-12])


def test_a_method_that_fails_is_reported(y):
    result = al.backtest(y[:20], ["AR(1)", AIRLINE], horizon=2)
    assert "Too few points" in result.failures[AIRLINE]
    assert list(result.table.index) == ["AR(1)", "naive", "seasonal naive"]
    with pytest.raises(al.InputError, match="Too few points"):
        al.backtest(y[:20], AIRLINE)
    with pytest.raises(al.InputError, match="too few of the series"):
        al.backtest(y, origins=200)


def test_one_bad_series_does_not_end_a_panel(capsys):
    panel = al.datasets.panel("aus_quarterly").iloc[:, :3].assign(flat=1.0, words="x")
    alone = al.backtest_many(panel, "(0,1,1)", horizon=4)
    assert "series" in capsys.readouterr().err  # the progress bar
    assert list(alone.failures) == ["flat", "words"]
    assert list(alone.table["series"]) == [3, 3, 3]
    shared = al.backtest_many(panel, "(0,1,1)", horizon=4, n_jobs=2, progress=False)
    pd.testing.assert_frame_equal(alone.scores, shared.scores)


def test_a_function_of_your_own_gets_the_series_untransformed(y):
    methods = {"own": lambda train: al.fit(train, AIRLINE), "model": AIRLINE}
    result = al.backtest(y, methods, horizon=3, transform="log")
    for name, transform in ("own", None), ("model", "log"):
        right = al.fit(y[:-3], AIRLINE, transform).forecast(3)["forecast"]
        np.testing.assert_allclose(rows(result, name)["forecast"], right)
