"""The numbers and verdicts in the prose of lesson 7. test_quoted.py has those without a drift."""

from arima_lab.selection.criteria import rejection
from arima_lab.selection.dea.rounds import rescale

# The bakeries: variable returns, and T's slack.
assert al.dea_efficiency(bakers, loaves, "variable").efficient.tolist() == [True, True, False, True, False]
assert np.isclose(shops.slacks.loc["T", "bakers"], 3)

# C's peer is "B at three quarters of its size". Under BCC it is "one third of A plus two thirds of B".
ccr, bcc = al.dea_efficiency(bakers, loaves), al.dea_efficiency(bakers, loaves, "variable")
assert np.isclose(ccr.peers.loc["C", "B"], 0.75) and np.allclose(
    bcc.peers.loc["C", ["A", "B"]], [1 / 3, 2 / 3]
)
assert round(bcc.scores["C"], 2) == 0.56 and np.isclose(bcc.scale_efficiency["C"], 0.9)

# With 450 loaves from 3 bakers, B's score "falls below 1".
assert al.dea_efficiency([*bakers, 3], [*loaves, 4.5]).scores.iloc[1] < 1

# "Six small models survive", one term gives "over a quarter of the top output", and BCC keeps "over fifty".
first = dea.rounds[0]
assert len(alive) == 6 and alive["terms"].max() == 2
assert first.outputs.loc[first.inputs.sum(axis=1) == 1, "rmse"].max() > 0.25
assert len(dea.reselect(returns="variable").chosen) > 50

# The paper's windows: their lengths, and our rows of the table.
assert (len(train), len(test), len(euro_train), len(euro_test), len(errors)) == (31, 6, 20, 5, 26)
assert np.allclose(oil_table.loc[["AIC", "DEA"], ("test", "RMSE")], [2.19, 1.94], atol=0.006)
on_euro = [al.rmse(euro_test, choice.forecast(5)) for choice in (euro_dea.by_criterion("aic"), euro_dea)]
assert np.allclose(on_euro, [0.0042, 0.0035], atol=0.00006)

# "The winner changes from window to window", and "no method does better than the random walk" on average.
assert errors[main].idxmin(axis=1).nunique() >= 4
assert (relative_errors(errors[main], to="random walk")["ratio"] > 1).all()

# Unchecked AIC "is reliably worse than the random walk".
assert relative_errors(errors, to="random walk").loc["AIC", "lower"] > 1

# "About 6% smaller", "about 10% larger", "only checked BIC is clearly ahead", and no halving.
assert np.allclose(against["ratio"].iloc[:2], [0.94, 1.10], atol=0.02)
assert against["lower"].iloc[:3].between(0.75, 1).all() and (against["upper"] > 1).all()
assert against.loc["BIC, checked", "lower"] > 1
assert against["lower"].min() < 0.9 and against["upper"].max() > 1.1

# "In 15 of the 26 windows, that AIC chose a model that fails the checks."
windows = []
for series, backtest in zip((oil, euro), backtests, strict=True):
    windows += [series[:origin].tail(31) for origin in rmse_by_origin(backtest).index]
assert abs(sum(bool(rejection(methods["AIC"](window).chosen[0])) for window in windows) - 15) <= 1


def keeping_slack(table):
    """The survivors by the paper's rule, which keeps every model that scores 1."""
    while True:
        best = al.dea_efficiency(table[["ar", "ma"]], rescale(1 / table[["rmse", "mape"]])).scores == 1
        if best.all():
            return set(table.index)
        table = table[best]


# The two rules on slack "give the same forecasts in all 26 windows".
for choice in map(methods["CCR"], windows):
    assert keeping_slack(choice.table.query("terms > 0")) == {str(fit.spec) for fit in choice.chosen}

# The controls: "all four intervals include 1, or very nearly".
assert (over_aic["lower"] < 1).all() and (over_aic["upper"] > 0.99).all()

# The ADF statistics, and the training error that is too good to be true.
assert (
    max(adf["oil, 2011-12"], adf["euro, 2011-12"]) < -16 and min(adf["oil, window"], adf["euro, window"]) > -5
)
assert adf["euro, window"] > -2.9
beaten = css.table.query("rmse < 0.41").index
assert train.diff().std() > 1 and dea.table["rmse"].min() > 1 and len(beaten) > 300
assert not any(css.fits[name].process.is_invertible for name in beaten)
overfitted = css.by_criterion("aic").chosen[0]
assert not overfitted.process.is_invertible and rejection(overfitted)
assert train_and_test({"css": overfitted}, test).loc["css", ("one-step", "RMSE")] > 3

# In the differences between models, "the penalty is usually the larger term".
gains = [(fit.loglik - dea.benchmark.loglik, fit.spec.k - dea.benchmark.spec.k) for fit in dea.fits.values()]
assert np.mean([gain < terms for gain, terms in gains]) > 0.5

# "Other inputs and outputs give other survivors", and statsmodels agrees.
assert {str(fit.spec) for fit in varied.chosen} != set(alive.index)
assert np.allclose(theirs, ours, atol=0.05)
