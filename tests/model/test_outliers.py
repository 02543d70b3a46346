"""The search for outliers. The agreement with X-13 on whole panels is in benchmarks/outliers.py."""

import numpy as np
import pandas as pd
import pytest

import arima_lab as al
from arima_lab.model.outliers import critical_value

AIRLINE = "(0,1,1)(0,1,1)12"
PROCESS = al.Process(ma=[-0.4], d=1, seasonal_ma=[-0.6], D=1, period=12)


def shock(kind, when, n):
    since = np.arange(n) - when
    return {"additive": since == 0, "level shift": since >= 0}.get(kind, (since >= 0) * 0.7 ** abs(since))


def found(fit):
    return fit.outliers[["when", "kind"]].to_numpy().tolist()


def test_the_critical_value_is_x13s():
    assert [round(critical_value(n), 2) for n in (144, 192)] == [3.89, 3.95]


@pytest.mark.parametrize("kind", ["additive", "level shift", "temporary change"])
@pytest.mark.parametrize(("n", "when"), [(144, 5), (144, 70), (144, 138), (1500, 900)])
def test_a_planted_outlier_is_found_with_its_size(kind, n, when):
    y = PROCESS.simulate(n, seed=when) + 20 * shock(kind, when, n)
    fit = al.fit(y, AIRLINE, outliers=True)
    assert found(fit) == [[when, kind]]
    assert fit.outliers["effect"][0] == pytest.approx(20, abs=3)
    assert fit.k == 4
    assert fit.cleaned.iloc[-1] == pytest.approx(y.iloc[-1], abs=0.1 if when < n - 20 else 5)


def test_outliers_are_the_regression_that_could_be_written_by_hand():
    r, y = al.regressors, PROCESS.simulate(144, seed=1)
    y += (
        9 * shock("level shift", 100, 144)
        - 12 * shock("temporary change", 135, 144)
        + 8 * shock("additive", 30, 144)
    )
    y[[29, 60]] = np.nan
    fit = al.fit(y, AIRLINE, outliers=True)
    by_hand = al.fit(y, AIRLINE, regressors=[r.pulse(30), r.step(100), r.fading(135)])
    pd.testing.assert_series_equal(fit.params, by_hand.params, atol=1e-4)
    pd.testing.assert_frame_equal(fit.forecast(), by_hand.forecast(), atol=1e-3)
    assert "30 (additive), 100 (level shift) and 135 (temporary change)" in repr(fit)


def test_clean_series_seldom_raise_an_alarm():
    alarms = [len(al.fit(PROCESS.simulate(144, seed=s), AIRLINE, outliers=True).outliers) for s in range(60)]
    assert np.mean(np.array(alarms) > 0) < 0.2


def test_kinds_and_the_critical_value_can_be_chosen():
    nile = al.datasets.load("nile")
    assert found(al.fit(nile, (0, 0, 0), outliers=True)) == [[1899, "level shift"]]
    assert found(al.fit(nile, (0, 0, 0), outliers=["additive"])) == []
    lenient = al.fit(nile, (0, 0, 0), outliers=True, critical=3)
    assert [1913, "additive"] in found(lenient)
    assert lenient.outliers["t"].abs().min() >= 3
    assert list(al.fit(nile, (0, 0, 0)).outliers) == ["when", "kind", "effect", "t"]


def test_the_last_value_cannot_tell_a_pulse_from_a_step():
    fit = al.fit(PROCESS.simulate(100) + 15 * shock("level shift", 99, 100), AIRLINE, outliers=True)
    assert found(fit) == [[99, "additive"]]
    assert "pulse from a shift" in fit.warnings[-1]


def test_an_intervention_that_is_given_is_not_found_again():
    nile = al.datasets.load("nile")
    assert found(al.fit(nile, (0, 0, 0), regressors=al.regressors.step(1899), outliers=True)) == []


@pytest.mark.parametrize(
    "y",
    [
        np.r_[np.zeros(30), 5, np.zeros(20)],
        np.random.default_rng(0).standard_cauchy(200),
        [1, 9, 2, 4, 3, 50.0],
    ],
)
def test_awkward_series_still_get_a_forecast(y):
    fit = al.fit(y, (0, 0, 0), outliers=True)
    assert np.isfinite(fit.forecast(3)).all(axis=None)
    assert len(fit.outliers) <= len(y) // 5


def test_a_search_chooses_d_without_the_shift():
    y = 100 + al.Process([0.3]).simulate(150) + 30 * shock("level shift", 110, 150)
    plain, careful = al.select(y), al.select(y, outliers=True)
    assert (plain.chosen[0].spec.d, careful.chosen[0].spec.d) == (1, 0)
    assert found(careful) == [[110, "level shift"]]
    assert "110 (level shift)" in repr(careful)
    assert careful.forecast(24)["forecast"].iloc[-1] == pytest.approx(130, abs=1)


def test_a_typing_error_does_not_decide_the_transform():
    y = 100 + 10 * np.sin(np.arange(120) * np.pi / 6) + np.arange(120) + al.Process().simulate(120)
    y[100] *= 10
    assert al.choose_transform(y, period=12) == "log"
    assert al.select(y, period=12, transform="auto", outliers=True).chosen[0].transform is None


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"outliers": "no"}, "'additive', 'level shift'"),
        ({"critical": 3}, "Add outliers=True"),
        ({"outliers": True, "critical": 0.05}, "size of a t value"),
    ],
)
def test_bad_options(options, cause):
    with pytest.raises(al.InputError, match=cause):
        al.fit(al.datasets.load("nile"), "AR(1)", **options)


def test_a_search_names_the_months_of_a_lockdown():
    y = PROCESS.simulate(96, seed=2) + 200
    y[80:84] *= [0.15, 0.3, 0.55, 0.7]
    assert found(al.select(y, period=12, outliers=True)) == [[month, "additive"] for month in range(80, 84)]


@pytest.mark.filterwarnings("error")
def test_the_table_is_rounded_without_a_warning_about_its_dates():
    y = al.datasets.load("airline").astype(float)
    y["1955-03"] *= 3
    table = al.fit(y, AIRLINE, "log", outliers=True).outliers
    for rounded in table.round(2), table.head(9).round(2):
        assert rounded["t"].tolist() == np.round(table["t"].to_numpy(), 2).tolist()
        assert (rounded["when"] == "1955-03").any()
