"""Fits against R 4.2 (`arima`, forecast 8.20), statsmodels and the multivariate normal density."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.linalg import toeplitz
from scipy.stats import multivariate_normal

import arima_lab as al
from arima_lab.model.fitter import Fitter

AIRLINE = "(0,1,1)(0,1,1)12"
SERIES_A = Path(__file__).parents[3] / "shared" / "reference" / "series_a.csv"
PROCESSES = [
    al.Process([0.5, -0.3], mean=4),
    al.Process(ma=[0.6, 0.3], d=1),
    al.Process([0.7], [0.4], d=1, mean=0.5),
    al.Process({1: 0.4, 3: -0.3}, {2: 0.5}, mean=-20, sigma=7),
    al.Process([0.3], [0.4], seasonal_ar=[0.5], seasonal_ma=[0.4], period=4),
    al.Process(ma=[-0.4], seasonal_ar={2: 0.4}, D=1, period=4, mean=2),
    al.Process({4: 0.3}, seasonal_ar=[-0.5], period=4),
    al.Process(ma=[0.5], d=2, mean=0.3),
]


@pytest.fixture(scope="module")
def y():
    return al.datasets.load("airline")


def test_the_airline_model_matches_r(y):
    fit = al.fit(y, AIRLINE, "log")
    assert fit.params.to_dict() == pytest.approx(
        {"ma.L1": -0.401823, "ma.S.L12": -0.556936, "sigma2": 0.0013481}, rel=3e-5
    )
    assert fit.standard_errors.to_numpy()[:2] == pytest.approx([0.0896, 0.0731], abs=1e-4)
    assert (fit.loglik, fit.aic) == pytest.approx((244.6965, -483.393), abs=1e-3)
    assert (fit.aicc, fit.bic) == pytest.approx((fit.aic + 24 / 127, fit.aic - 6 + 3 * np.log(131)))
    assert fit.hqic == pytest.approx(fit.aic - 6 + 6 * np.log(np.log(131)))
    test = fit.ljung_box()
    assert (test.statistic, test.df, test.pvalue) == pytest.approx((23.915, 22, 0.3517), abs=1e-3)
    ahead = fit.forecast(12)
    assert [ahead.iloc[0, 0], *ahead.iloc[-1]] == pytest.approx([450.42, 477.24, 406.73, 559.98], abs=0.01)
    assert ahead.index.equals(pd.period_range("1961-01", periods=12, freq="M"))
    assert fit.converged
    assert fit.warnings == []


@pytest.mark.skipif(not SERIES_A.exists(), reason="Series A is not shipped; ../shared is absent")
def test_series_a_matches_r():
    fit = al.fit(pd.read_csv(SERIES_A)["value"], "ARMA(1,1)")
    assert fit.params.to_numpy()[:3] == pytest.approx([17.0654, 0.90867, -0.57580], abs=1e-3)
    assert fit.loglik == pytest.approx(-50.75, abs=0.01)


def test_drift_matches_r(y):
    fit = al.fit(y, "(1,0,0)(0,1,1)12 with drift", "log")
    assert fit.params.to_numpy()[:3] == pytest.approx([0.0099609, 0.779006, -0.577000], rel=1e-4)
    assert fit.standard_errors.to_numpy()[:3] == pytest.approx([0.00057961, 0.055058, 0.083215], rel=0.02)
    assert fit.correlations.loc["ar.L1", "ma.S.L12"] == pytest.approx(-0.15587, abs=1e-3)


def test_conditional_least_squares_matches_r(y):
    fit = al.fit(y, "(1,1,1)(0,1,1)12", "log", "css")
    assert fit.params.to_numpy() == pytest.approx([0.270278, -0.643585, -0.564068, 0.00139035], rel=1e-3)
    assert fit.loglik == pytest.approx(244.99132, abs=1e-4)
    assert len(fit.residuals) == 130
    assert (fit.residuals**2).mean() == pytest.approx(fit.sigma2)


def test_conditional_least_squares_is_regression_and_may_explode():
    y = al.Process([1.05]).simulate(80).to_numpy()
    fit = al.fit(y, "AR(1)", method="css")
    slope, intercept = np.polyfit(y[:-1], y[1:], 1)
    assert (fit.params["ar.L1"], fit.intercept) == pytest.approx((slope, intercept), rel=1e-4)
    assert not fit.process.is_stationary
    assert fit.forecast(1).iloc[0, 0] == pytest.approx(intercept + slope * y[-1], rel=1e-5)


def test_box_cox_matches_r(y):
    fit = al.fit(y, AIRLINE, 0.5)
    assert fit.params.to_numpy()[:2] == pytest.approx([-0.34742, -0.32928], abs=1e-3)
    assert fit.forecast(12).iloc[-1, 0] == pytest.approx(470.72, abs=0.02)
    centre, variance = fit.forecast_moments(12)  # the square of a normal variable has a known mean
    assert fit.forecast(12, mean=True)["forecast"].to_numpy() == pytest.approx(
        (centre / 2 + 1) ** 2 + variance / 4
    )


def test_gaps_in_a_stationary_series_match_r():
    y = np.log10(al.datasets.load("lynx"))
    fit = al.fit(y.drop([1830, 1860, 1861]), "ARMA(2,1)")
    assert fit.params.to_numpy()[:4] == pytest.approx([2.900729, 1.480586, -0.820214, -0.250528], abs=1e-3)
    assert fit.standard_errors.to_numpy()[:4] == pytest.approx(
        [0.046998, 0.067590, 0.059779, 0.118414], rel=0.01
    )
    assert fit.loglik == pytest.approx(5.355503, abs=1e-4)


@pytest.mark.parametrize("process", PROCESSES, ids=lambda process: str(process.spec))
def test_the_likelihood_is_the_normal_density_at_a_peak(process):
    y = process.simulate(90, seed=1)
    fit = al.fit(y, process.spec)
    w = al.difference(y, process.d, process.D, period=process.period)
    density = multivariate_normal(
        np.full(len(w), fit.mean), toeplitz(fit.process.autocovariances(len(w) - 1))
    )
    assert fit.loglik == pytest.approx(density.logpdf(w), abs=1e-7)
    for name, value in fit.params.items():
        assert max(fit.at({name: value * ratio}).loglik for ratio in (0.98, 1.02)) < fit.loglik + 1e-6


@pytest.mark.parametrize("process", PROCESSES, ids=lambda process: str(process.spec))
def test_statsmodels_agrees_at_the_same_parameters(process):
    fit = al.fit(1e4 * process.simulate(60, seed=2), process.spec)
    theirs, ahead = fit.to_statsmodels(), fit.forecast(30, level=80)
    assert theirs.llf == pytest.approx(fit.loglik, abs=1e-5)
    assert theirs.forecast(30).to_numpy() == pytest.approx(ahead["forecast"].to_numpy(), rel=1e-6, abs=1e-3)
    limits = theirs.get_forecast(30).conf_int(alpha=0.2).to_numpy()
    assert limits == pytest.approx(ahead[["lower", "upper"]].to_numpy(), rel=1e-6, abs=1e-3)
    assert theirs.fittedvalues.to_numpy()[fit.spec.lost :] == pytest.approx(
        fit.fitted.to_numpy(), rel=1e-6, abs=1e-3
    )


@pytest.mark.parametrize("seed", range(12))
def test_no_estimate_changes_with_the_units(seed):
    rng = np.random.default_rng(seed)
    process = PROCESSES[seed % 4]
    y, a, b = process.simulate(120, seed=seed), 10 ** rng.uniform(-8, 8), rng.uniform(-100, 100)
    before, after = al.fit(y, process.spec), al.fit(a * (y + b), process.spec)
    names = list(process.spec.coefficient_names)
    assert after.params[names].to_numpy() == pytest.approx(before.params[names].to_numpy(), abs=1e-4)
    assert after.standard_errors[names].to_numpy() == pytest.approx(
        before.standard_errors[names].to_numpy(), rel=0.01
    )
    assert after.loglik == pytest.approx(before.loglik - before.nobs * np.log(a), abs=1e-5)


def test_an_over_differenced_series_ends_on_the_boundary():
    fit = al.fit(np.random.default_rng(0).standard_normal(200), "(0,1,1)")
    grid = max(fit.at({"ma.L1": theta}).loglik for theta in np.linspace(-1, -0.8, 101))
    assert fit.loglik > grid - 1e-5
    assert -1 <= fit.params["ma.L1"] < -0.9


def test_a_subset_model_slides_along_the_boundary():
    edge = [{"ma.L1": -1 - b, "ma.L3": b} for b in np.linspace(-0.4, 0.4, 41)]  # where theta(1) = 0
    on_the_edge = 0
    for seed in range(8):
        fit = al.fit(
            np.diff(np.random.default_rng(seed).standard_normal(41)), al.Spec(ma=[1, 3], constant=False)
        )
        largest = np.abs(fit.process.inverse_ma_roots).max()
        on_the_edge += largest > 0.999
        assert largest <= 1
        assert fit.loglik > max(fit.at(point).loglik for point in edge) - 1e-4
    assert on_the_edge > 0


def test_every_subset_fit_is_admissible_and_in_order():
    specs = al.subset_specs(4, 4, d=1, constant=True)[::-1]
    fits = al.fit_many(al.datasets.load("wti")[:31], specs, "log")
    assert [fit.spec for fit in fits] == specs
    assert all(fit.process.is_stationary for fit in fits)
    assert max(np.abs(fit.process.inverse_ma_roots).max(initial=0) for fit in fits) < 1 + 1e-6
    assert fits[0].loglik >= max(fit.loglik for fit in fits) - 1e-6


def test_applying_a_fit_keeps_its_parameters_and_predicts_from_the_past(y):
    fit = al.fit(y[:120], AIRLINE, "log")
    longer = fit.apply(y)
    assert longer.params.equals(fit.params)
    assert longer.fitted.iloc[-24] == pytest.approx(fit.forecast(1).iloc[0, 0])
    assert longer.forecast(1).index[0] == pd.Period("1961-01")
    assert fit.apply(y[:120]).loglik == pytest.approx(fit.loglik)


def test_a_fit_does_not_share_its_data(y):
    mine = y.copy()
    fit = al.fit(mine, "(0,1,1)")
    mine.iloc[-1] = 0
    assert fit.forecast(1).equals(al.fit(y, "(0,1,1)").forecast(1))


def test_a_name_stays_text_in_html(y):
    html = al.fit(y.rename("<b>x</b>"), AIRLINE)._repr_html_()
    assert "&lt;b&gt;x&lt;/b&gt;" in html
    assert "<b>" not in html


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda y: al.fit([1, 2, np.inf, 4, 5], "AR(1)"), "infinite at 2"),
        (lambda y: al.fit([1, 2, "x", 4], "AR(1)"), "text 'x' at 2"),
        (lambda y: al.fit("sales.csv", "AR(1)"), "read_series"),
        (lambda y: al.fit([], "AR(1)"), "empty"),
        (lambda y: al.fit(None, "AR(1)"), "NoneType"),
        (lambda y: al.fit([np.nan] * 9, "AR(1)"), "missing"),
        (lambda y: al.fit([1j, 2, 3], "AR(1)"), "not a real number"),
        (lambda y: al.fit(pd.concat([y, y], axis=1), "AR(1)"), "one-dimensional"),
        (lambda y: al.fit([[1, 2], [3, 4]], "AR(1)"), "one-dimensional"),
        (lambda y: al.fit(np.zeros(1_000_001), "AR(1)"), "limit is 1,000,000"),
        (lambda y: al.fit(pd.concat([y, y[-1:]]), "AR(1)"), "1960-12 more than once"),
        (lambda y: al.fit(y - 112, "AR(1)", "log"), "positive.* 0 at 1949-01"),
        (lambda y: al.fit(y, "AR(1)", "sqrt"), "Box-Cox"),
        (lambda y: al.fit(y, "AR(1)", method="mle"), "'ml', 'css'"),
        (lambda y: al.fit(y, (1, 0)), "a string such as"),
        (lambda y: al.fit(y.mask(y == 118), "AR(1)", method="css"), "gap"),
        (lambda y: al.fit(y.mask(y.index.month == 3), AIRLINE), "one season"),
        (lambda y: al.fit_many(y, "AR(1)"), "list of models"),
        (lambda y: al.fit(y, "AR(1)").forecast(0), "at least 1"),
        (lambda y: al.fit(y, "AR(1)").forecast(3, level=0.95), "percentage"),
        (lambda y: al.fit(y, "AR(2)").ljung_box(2), "degrees of freedom"),
        (lambda y: al.fit(y, "AR(1)").at({"ar.L1": 1.2}), "not stationary"),
        (lambda y: al.fit(y, "AR(1)").at({"ma.L1": 0.2}), "no parameter 'ma.L1'"),
        (lambda y: al.fit(y, AIRLINE).apply(y[:5]), "at least 14"),
    ],
)
def test_bad_input_names_its_cause(y, call, cause):
    with pytest.raises(al.InputError, match=cause):
        call(y)


@pytest.mark.parametrize("case", ["plain", "gaps", "regressor", "too short for some"])
def test_threads_change_no_digit_of_a_search(case, monkeypatch):
    y = np.log(al.datasets.load("airline"))
    if case == "gaps":
        y.iloc[[30, 77]] = np.nan
    if case == "too short for some":
        y = y.iloc[:9]
    regressors = [al.regressors.step("1955-01")] if case == "regressor" else None
    specs = [*al.subset_specs(3, 3, d=1), al.Spec(1, 1, 1)]  # one is there twice
    monkeypatch.setattr("arima_lab.model.parallel._WORTH_THREADS", 0)

    def search(threads):
        monkeypatch.setenv("OMP_NUM_THREADS", threads)
        outcomes = Fitter(y, regressors=regressors).attempt(specs)
        return [(fit.spec, *fit.params) if isinstance(fit, al.Fit) else str(fit) for fit in outcomes]

    in_turn = search("1")
    assert search("4") == in_turn
    assert {type(outcome) for outcome in in_turn} == ({tuple, str} if len(y) == 9 else {tuple})
