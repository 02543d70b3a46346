"""The numbers and verdicts in the prose of lesson 9. Weights vary with the processor, so limits are loose.

test_quoted.py has those of the search among 36 networks.
"""

from arima_lab.hybrid import architecture, network
from arima_lab.hybrid.model import DECAY

# "A 7 × 5 × 1 network has 46 weights", where the paper's count "gives 50".
assert network.count_weights(7, 5) == 46 and network.count_weights(5, 7) == 50

# "It averages five repeats", decay is "0.5 by default, or 0.1", and there are five folds, or ten.
assert hybrid.each_repeat().shape[1] == 5 and architecture.FOLDS == {"time": 5, "kfold": 10}
assert DECAY == {"additive": 0.5, "multiplicative": 0.5, "network": 0.1}

# "BIC chooses a random walk for both series, and both pass the Ljung-Box test."
for name in walks:
    assert np.allclose(residuals[name], train[name].diff().dropna())
    assert al.ljung_box(residuals[name]).pvalue > 0.05


def errors_of(n, hidden, decay):
    learnt = network.train(steps[:n], np.arange(1, n), 1, hidden, decay, 1, 0)
    return [al.rmse(part[1:], learnt.predict(part[:-1, None])) for part in (steps[:n], steps[100:])]


# The first explorer: overfitting with 30 points, and the arch from two nodes but not from one.
on_dots, on_fresh = errors_of(30, 12, 0)
assert on_dots < 0.6 < errors_of(30, 12, 0.03)[1] < on_fresh
assert errors_of(100, 2, 0.03)[1] < 0.75 < errors_of(100, 1, 0.03)[1]

# The hybrid by hand, and "Four forecasters on both walks".
assert abs(ours - theirs) < 0.03
ratio = scores / scores.loc["arima"]
assert ratio["walk A"].iloc[2:].between(0.5, 0.6).all()
assert ratio["walk B"].iloc[2:].between(0.99, 1.03).all()
assert (ratio.loc["network"] > 1.1).all()
assert ((test < train.min()) | (test > train.max())).any().all()

# The second explorer: "It wins easily in the training span and loses badly in the test span."
free = al.fit_hybrid(train["walk B"], "(0,1,0)", lags=8, hidden=8, decay=0, repeats=1)
assert al.rmse(train["walk B"][9:], free.fitted) < 0.8 * scores.loc["arima", "walk B"]
assert al.rmse(test["walk B"], free.one_step(test["walk B"])) > 1.2 * scores.loc["arima", "walk B"]

# "With a decay of 10, the hybrid becomes almost the same as ARIMA."
held = al.fit_hybrid(train["walk B"], "(0,1,0)", lags=8, hidden=8, decay=10, repeats=1)
assert abs(al.rmse(test["walk B"], held.one_step(test["walk B"])) / scores.loc["arima", "walk B"] - 1) < 0.02

# The table of "A published claim".
settings = [(len(one.train), len(one.test), one.spec, one.lags, one.hidden) for one in (sunspots, lynx, ibm)]
assert settings == [(221, 67, "(9,0,0)", 4, 4), (100, 14, "(11,0,0)", 7, 5), (299, 70, "(1,1,2)", 6, 5)]

# "One node is too few", and every criterion's choice finds the pattern.
by_nodes = search.table["rmse"].groupby("hidden").min()
assert by_nodes[1] > 1.2 * by_nodes.drop(1).max()
assert max(errors.values()) < 0.7 and at_work < 0.7

# The sunspots: "None of our networks beats plain AR(9), which has 309", and the first 35 years.
whole, early = (sunspots.beside_the_paper(sun, early=flag) for flag in (False, True))
assert round(whole.loc["arima", "ours"]) == 309 and whole["ours"].idxmin() == "arima"
assert sun.attrs["decay"]["multiplicative"] >= 1
assert paper.loc["test"].round().tolist() == [360, 336, 334, 215]
assert (early.loc[["network", "additive"], "ours"] < early.loc["arima", "ours"]).all()
assert (early.loc[["network", "additive"], "p against ARIMA"] > 0.05).all()
assert after.iloc[35:].max() > before.max()

# The leak lowers every error, but leaves the multiplicative hybrid last of the networks and near ARIMA.
assert (leak["LEAKED"] < leak["honest"]).all() and leak["honest"].idxmin() == "arima"
assert 0.45 < leak.loc["network", "LEAKED"] / leak.loc["arima", "LEAKED"] < 0.6
assert leak["LEAKED"].drop("arima").idxmax() == "multiplicative"
assert 0.85 < leak.loc["multiplicative", "LEAKED"] / leak.loc["arima", "LEAKED"] < 1.15
assert 190 < averaged < 245

# "Test errors twice their training errors", "much smaller ratios", and "107 against ARIMA's 225".
assert rise["the paper's"].drop("arima").between(2, 2.3).all() and rise["LEAKED"].max() < 1.8
assert paper.loc["training", ["multiplicative", "arima"]].round().tolist() == [107, 225]

# "None comes near 215."
for model in honest.values():
    assert (model.each_repeat(after).sub(after, axis=0) ** 2).mean().min() > 240

# Several steps ahead.
assert plugged_in.iloc[-1] > hybrid.forecast(20)["forecast"].iloc[-1] + 3
assert relative[1] < 0.6 and 0.8 < relative[8] < 1 and dashed_relative > 1 and 0.9 < coverage < 0.99

# The lynx and IBM: the hybrids match ARIMA, and the paper's gains are "under 10%" and "only 3%".
for table in lynx_table, ibm_table:
    assert (table.loc[kinds[2:], "ours"] / table.loc["arima", "ours"]).between(0.97, 1.03).all()
assert lynx_table["the paper's"].idxmin() == "arima" and ibm_table["ours"].idxmin() == "naive"
gains = 1 - published("hybrid")["multiplicative"] / published("hybrid")["arima"]
assert gains["lynx"].max() < 0.1 and round(gains["ibm", "test", "mse"], 2) == 0.03

# The lynx: "an MAE of 0.11 with a MAPE of 3.8% implies values near 3".
on_lynx = published("hybrid").loc["lynx"].loc["test", "arima"]
assert (round(on_lynx["mae"], 2), round(on_lynx["mape"], 1), round(lynx.test.mean())) == (0.11, 3.8, 3)
