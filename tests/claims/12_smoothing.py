"""The numbers and verdicts in the prose of lesson 12. test_quoted.py has those of all 345 series."""

from statsmodels.tsa.seasonal import STL

from arima_lab.evaluation.smoothing import sensible_forms
from arima_lab.widgets.smoothing import holt

# "23% above the trend, and November 20% below it", and the two steps are the classical decomposition
assert (factors[7].round(2), factors[11].round(2)) == (1.23, 0.80)
assert np.allclose(factors, parts.seasonal.iloc[:12]) and np.allclose(trend, parts.trend, equal_nan=True)
# "fell by almost a quarter ... but the adjusted series rose a little"
change = autumn.loc["1960-11"] / autumn.loc["1960-09"] - 1
assert -0.25 < change["passengers"] < -0.22 and 0 < change["adjusted"] < 0.03
# "the summer peak was growing"
summer = parts.resid[parts.resid.index.month.isin([7, 8])].dropna()
assert summer.iloc[:6].mean() < 0.98 and summer.iloc[-6:].mean() > 1.02
# "The remainder shrinks" with a short window
short, long = (STL(np.log(passengers), 12, window, 23, seasonal_deg=0).fit().resid for window in (3, 101))
assert short.std() < long.std() / 2

# "The RMSE is lowest near α = 0.25"; the twins "disagree only in the early years, and most when α is small"
flow, grid = nile.to_numpy(), np.arange(1, 21) / 20
assert min(grid, key=lambda share: np.sum((flow - holt(flow, share)[0]) ** 2)) == 0.25
apart = [
    abs(al.fit(nile, "(0,1,1)").at({"ma.L1": share - 1}).fitted.to_numpy() - holt(flow, share)[0][1:])
    for share in (0.05, 0.25, 0.5)
]
assert apart[0].max() > apart[1].max() > apart[2].max() and max(gap[-1] for gap in apart) < 2
# The table of twins, and the flat forecast of a damped trend
damped_twin = al.fit(adjusted, "(1,1,2)").at({"ar.L1": 0.9, "ma.L1": 0.5 + 0.09 - 1.9, "ma.L2": 0.5 * 0.9})
holt_twin = al.fit(adjusted, "(0,2,2)").at({"ma.L1": 0.5 + 0.1 - 2, "ma.L2": 0.5})
for twin, damping in (damped_twin, 0.9), (holt_twin, 1):
    assert np.allclose(holt(adjusted.to_numpy(), 0.5, 0.1, damping, 12)[1], twin.forecast(12)["forecast"])

# "Its ψ weights after ψ₀ = 1 all equal α"
assert np.allclose(al.Process(ma=alpha - 1, d=1).psi(5)[1:], alpha)

# "fits up to 15 forms", and "the six fully additive forms"
assert len(sensible_forms(12, True)) == 15 and len(sensible_forms(12, False)) == 6
# "the errors and the season are multiplicative. Both β and γ are about zero"
assert ets.label == "ETS(M,A,M)" and max(ets.params["beta"], ets.params["gamma"]) < 0.005
# Theta by hand, and "Theta's forecast is the lowest"
assert np.isclose(july, library) and np.isclose(theta_result.forecast(7).iloc[-1], library, rtol=1e-3)
assert min(three, key=lambda name: three[name].forecast(24)["forecast"].mean()) == "Theta"

# "ETS has the lowest mean MASE", and "every method's 95% intervals cover only 85% to 90%"
assert len(mase) == 30 and mase.mean().idxmin() == "ets"
assert trial.table.loc[methods, "coverage"].between(0.84, 0.905).all()
# "Every interval contains zero"; "about 0.15 on each side"
assert (mean.abs() < 2 * standard_error).all() and round(2 * standard_error["ets"], 2) in (0.14, 0.15, 0.16)
# "The seasonal strength of lesson 3 comes from STL with a window of 11 years."
eleven = STL(np.log(passengers), 12, seasonal=11, seasonal_deg=0).fit(inner_iter=2)
strength = 1 - eleven.resid.var() / (eleven.resid + eleven.seasonal).var()
assert np.isclose(al.seasonal_strength(np.log(passengers), period=12), strength, atol=5e-4)
# "seldom the best, but it is never the worst"
assert (places["combination"] == 1).mean() < 0.25 and not (places["combination"] == 4).any()
