"""The numbers in the prose of lesson 5."""

from scipy.stats import chi2, ttest_rel

from arima_lab.widgets.criteria import chosen_orders, grid_of_fits


def winner(name, price, seed=0):
    return min(grid_of_fits(name, seed), key=lambda fit: price * fit.spec.k - 2 * fit.loglik)


# "AIC takes a larger model. BIC takes AR(3)."
assert winner("simulated", 2).spec.k > 5 and winner("simulated", 4.6).spec == al.Spec(3)

# "AIC chose white noise in fewer than half, and BIC in more than four in five." AIC's rivals have bad roots.
by_aic, by_bic = zip(*[(winner("noise", 2, i), winner("noise", 4.6, i)) for i in range(40)], strict=True)
assert sum(fit.spec == al.Spec() for fit in by_aic) < 20
assert sum(fit.spec == al.Spec() for fit in by_bic) > 32
assert np.mean([bool(fit.warnings) for fit in by_aic if fit.spec != al.Spec()]) > 0.5

# "Less than half of the weight." With q = 2, the "extra term hardly raised the likelihood".
assert ranking["weight"].iloc[0] < 0.5
assert fits[2].loglik - fits[1].loglik < 0.2 and round(fits[2].aicc - fits[1].aicc, 1) == 1.9

# AIC: "three in four", and "one time in six". At φ₂ = 0.1 BIC is behind "until n is around a thousand".
strong, faint = (np.mean([chosen_orders(phi2, i) == 2 for i in range(3)], axis=(0, 3)) for phi2 in (0.3, 0.1))
assert 0.68 < strong[-1, 0] < 0.8 and strong[-1, 2] > 0.97 and round(1 / chi2.sf(2, 1)) == 6
assert faint[-2, 2] < faint[-2, 0] and faint[-1, 2] > faint[-1, 0]

# "The winner changes with the units." "Logs do win, but by 34 and not by 1,500."
assert across_d.idxmin(axis=1).nunique() == 2
assert round(on_levels.aic - corrected) == 34 and round(on_levels.aic - airline.aic, -2) == 1500

# The lowest AICc is rejected, and the winner "holds only 12% of the weight".
assert selection.table.sort_values("aicc")["verdict"].iloc[0].startswith("rejected")
assert round(selection.table["weight"].max(), 2) == 0.12

# "Leakage finds skill in pure noise", and "the search does harm": both by over two standard errors.
assert ratios["leaky"].mean() + 2 * ratios["leaky"].sem() < 1
assert ratios["honest"].mean() - 2 * ratios["honest"].sem() > 1

# The search "halves the error of the seasonal naive forecast. But so does last year's value plus growth."
mae = trial.table["mae"]
assert max(mae["AICc"], mae["last year + growth"]) < mae["seasonal naive"] / 2 and mae.idxmin() == "airline"
assert trial.diebold_mariano("airline", "last year + growth").pvalue > 0.05

# The airline model "did better on average, but the differences vary widely". They are the test's 16 pairs.
assert len(excess) == 16 and -excess.std() < excess.mean() < 0 < excess.max()
assert (excess.abs() < 0.5).sum() == 4  # "Four bars are missing"
assert np.isclose(excess.mean(), np.diff(trial.table.loc[["AICc", "airline"], "rmse"] ** 2).item())

# The ARIMA models are "clearly ahead only in the first two months".
by_step = trial.by_step("mase")
relative = by_step[["AICc", "airline"]].div(by_step["last year + growth"], axis=0)
assert (relative.iloc[:2] < 0.75).all(axis=None) and (relative.iloc[2:] > 0.75).all(axis=None)

# "Covered 91%", and "nearly all the misses come from a few origins in 1957 and 1958".
searched = trial.forecasts[trial.forecasts["method"] == "AICc"]
missed = searched[~searched["actual"].between(searched["lower"], searched["upper"])]
assert round(trial.table.loc["AICc", "coverage"], 2) == 0.91
assert np.mean([origin.year in (1957, 1958) for origin in missed["origin"]]) > 0.9

# Diebold-Mariano "almost never favours the larger model". Clark-West removes "much of that lean, not all".
lean, share_below = nested["mean statistic"], nested["share below −1.645"]
assert share_below["Diebold-Mariano"] < 0.015 < share_below["Clark-West"] < 0.05
assert 0 < lean["Clark-West"] < 0.6 * lean["Diebold-Mariano"]

# The retail series, whose table nbval does not compare: a tie, a small gain, and every value covered.
ours = ["AICc", "airline", "averaged"]
mase = panel.scores["mase"].unstack()
assert np.ptp(mase[ours].mean()) < 0.03 and 0.05 < (mase["seasonal naive"] - mase["AICc"]).mean() < 0.2
assert (panel.table.loc[ours, "coverage"] == 1).all()
for method in ours:
    assert (mase[method] > mase["seasonal naive"]).sum() >= 2
    assert ttest_rel(mase[method], mase["seasonal naive"]).pvalue > 0.05
