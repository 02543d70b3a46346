"""The numbers in the prose of lesson 10. This runs after its last cell, and sees its names.

What it says of all 50 series comes from benchmarks/tournament.py.
"""

from arima_lab.evaluation.tournament import standings

# "the lost row has become a gap", "`490,0` was typed as `4900`", "the value should be 490"
assert list(y.index[y.isna()].astype(str)) == ["1997Q2"] and y["2003Q4"] == 4900
assert (corrected.dropna() == beer.drop(pd.Period("1997Q2"))).all()

# "The season and the scale", "a critical value, here 3.8"
best = automatic.chosen[0]
assert best.spec.period == 4 and best.transform == "log"
assert sum("left out" in note for note in automatic.notes) == 2
assert any(note.startswith("Outliers") and "3.8" in note for note in automatic.notes)

# "an additive outlier ... its factor of 10", "a temporary change ... of about 12% at the end of 1990"
assert list(found["when"].astype(str)) == ["1990Q4", "2003Q4"]
assert list(found["kind"]) == ["temporary change", "additive"]
assert np.allclose(np.exp(found["effect"]), [1.12, 10], rtol=0.01)

# "one seasonal difference and no ordinary one", "a slow decline", "almost the same AICc"
assert str(best.spec) == "ARIMA(0,0,0)(0,1,1)[4] with drift" and best.params["drift"] < 0
assert automatic.table["aicc"].iloc[1] - best.aicc < 0.5

# "passes the Ljung-Box test", "has left no large residual", "keeps only the typing error"
assert best.ljung_box().pvalue > 0.05 and abs(best.residuals["2003Q4"]) < best.sigma2**0.5
assert list(stricter.outliers["when"].astype(str)) == ["2003Q4"]

# "The one large residual comes a year later, from a real summer with low production."
assert best.residuals.abs().idxmax() == beer[beer.index.quarter == 4].idxmin() == pd.Period("2004Q4")

# "each move this forecast by less than 1%", "about ten times as wide"
summers = pd.DataFrame(summer).T
assert np.allclose(summers["forecast"].iloc[1:4], summers.loc["automatic", "forecast"], rtol=0.01)
width = summers["upper"] - summers["lower"]
assert round(width["outliers=False"] / width["automatic"]) == 10

# "white noise around a mean", "negative amounts of beer", "pass the Ljung-Box test", "gives the date"
assert plain.label == "ARIMA(0,0,0) with mean" and (plain.forecast(8)["lower"] < 0).all()
assert plain.chosen[0].ljung_box().pvalue > 0.05 and "2003Q4" in plain.cautions[0]

# "the same orders as `al.auto` did"
assert repaired.chosen[0].spec == best.spec

# "imitates the season with AR terms ... its peaks are too low and they fade, and a caution says"
seasonless = desk.set(period=1).selection
peaks = seasonless.forecast(8)["forecast"].iloc[[1, 5]]
assert seasonless.chosen[0].spec.p >= 2 and final.forecast(2)["forecast"].iloc[1] > peaks.iloc[0]
assert peaks.iloc[0] > peaks.iloc[1]
assert "residuals are autocorrelated" in desk.widget.children[-1].value

# "A little over 20% below, on average."
draws = np.abs(np.random.default_rng(0).standard_normal((2000, 10, 24))).mean(axis=2) / np.sqrt(2 / np.pi)
assert 0.20 < 1 - draws.min(axis=1).mean() < 0.25

# "less than half the error of any other method", "The typing error comes before the first origin"
mae = damaged.table["mae"]
assert damaged.leader == "auto" and mae.iloc[0] < mae.iloc[1] / 2
assert damaged.stretches == 24 and y.index[-25] > pd.Period("2003Q4")

# "about eight times the leader's, and yet its p-value is large. More than half ... from a single forecast"
assert round(mae["aicc"] / mae["auto"]) == 8 and damaged.table.loc["aicc", "p_leader"] > 0.5
by_aicc = damaged.backtest.forecasts.query("method == 'aicc'")
misses = (by_aicc["actual"] - by_aicc["forecast"]).abs()
assert misses.max() > misses.sum() / 2

# "Reading a contest", "ETS now leads, with an MAE 12% below", "a little worse than that benchmark"
table, mae = contest.table, contest.table["mae"]
assert contest.leader == "ets" and round(1 - mae["ets"] / mae["seasonal naive"], 2) == 0.12
assert list(table.index[table["p_leader"] < 0.05]) == ["naive"]
assert list(table.index[table["p_benchmark"] < 0.05]) == ["naive"]
assert (mae[["auto", "aicc"]] / mae["seasonal naive"]).between(1, 1.15).all()
assert table["coverage"].min() > 0.9

# The stored picture has no panel of times.
assert [ax.get_title() for ax in comparison(contest, timings=False).axes] == [
    "Error",
    "Coverage",
    "Ljung-Box",
]

# "room for just three of those"
assert al.compare(corrected, ["(0,1,0)"], horizon=8, progress=False).stretches == 3

# The memo: "about 405 ... between 383 and 428", "missed by about 14 ... by about 12"
assert list(final.forecast(1).iloc[0].round()) == [405, 383, 428]
assert list(mae[["auto", "seasonal naive"]].round()) == [14, 12]

# "Eight, and then 32 to halve it again."
margins = [standings(pd.DataFrame(np.ones((n, 13))))["margin"].iloc[0] for n in (2, 8, 32)]
assert np.allclose(margins, margins[0] / np.array([1, 2, 4]))

# "compare its forecast with ours"
assert np.allclose(names["forecast"], repaired.forecast(8), rtol=1e-4)
