"""The numbers and verdicts in the prose of lesson 8."""

# The mystery series, and our arithmetic against the library's and scikit-learn's.
assert rule.classify(x).best == "ARMA(1,1)"
assert np.allclose(rule.classify(x).table["score"][scores.index], scores)
# Older releases of scikit-learn, such as Colab's, divide a covariance by n - 1.
divides_by_n = np.isclose(type(qda)().fit([[0], [2], [0], [2]], [0, 0, 1, 1]).scalings_[0][0], 1)
assert np.allclose(qda.predict_proba([x])[0], posteriors[qda.classes_], atol=1e-6 if divides_by_n else 0.005)

# The second explorer: white noise, and an AR(2) that is noticed "only when phi 2 is below -0.3".
for ar, expected in ([], "ARMA(1,1)"), ([0.6, -0.3], "MA(1)"), ([0.6, -0.35], "AR(2)"):
    assert rule.classify(rule.features_of(al.Process(ar).simulate(200))).best == expected
assert rule.classify(rule.features_of(al.Process().simulate(200))).table["posterior"].max() > 0.99

# "Right 98% of the time, or 46%", and the third explorer: "below 60%", and "LDA gets 67%".
assert designs["accuracy"].round(2).tolist() == [0.98, 0.46, 0.93, 0.80]
assert on_fresh(simulations=10) < 0.6 and round(on_fresh(kind="lda"), 2) == 0.67

# "QDA falls from 80% to 66%. BIC is the best in both tests." QDA is reliably between AIC and BIC.
assert round(wider.accuracy.loc["QDA", "accuracy"], 2) == 0.66
assert (wider.accuracy["accuracy"] < contest.accuracy["accuracy"]).all()
for trial in contest, wider:
    right = trial.accuracy["accuracy"]
    assert right.idxmax() == "BIC" and right["AIC, checked"] < right["AIC"] + 0.01
    assert trial.lead.loc["AIC", "lower"] > 0 > trial.lead.loc["BIC", "upper"]

# "Training QDA on the wider range does not restore its 80%."
assert fresh_trial(al.train_discriminant(coefficients=(0.1, 0.9))).accuracy.loc["QDA", "upper"] < 0.72

# "On short series, BIC is a few points ahead. On long ones, QDA is level with it or slightly ahead."
lead = pd.Series({n: trial.lead.loc["BIC", "lead"] for n, trial in trials.items()})
assert lead[[50, 100, 200]].between(-0.08, 0).all() and lead[[400, 800]].between(-0.01, 0.06).all()

# The real series.
assert century.trail.index.tolist() == ["AR(2)"] and century.adequate
assert len(lynx.trail) == 6 and not lynx.adequate

# The paper's Table 1: "only 24 rows", and "most winning scores are between 2 and 7".
assert wrong.index.tolist() == [15, 16, 19, 22, 23, 26]
assert table_1[rule.classes].max(axis=1).between(2, 7).mean() > 0.7

# "Six features do about as well as eight."
assert abs(best.loc[6, "fresh"] - best.loc[8, "fresh"]) < 0.015 < best.loc[8, "fresh"] - best.loc[4, "fresh"]
assert set(rule.features) - set(best.loc[6, "features"].split()) == {"acf4", "pacf5"}

# Series A: a distance "over 5, whereas a typical member of a class is within about 3".
assert winners["class"].tolist() == ["AR(1)", "AR(1)", "ARMA(1,1)", "ARMA(1,1)"]
assert winners.loc["trained on fixed", "distance"].min() > 5
own_class = [rules["fixed"].distances(rules["fixed"].examples.loc[name])[name] for name in rule.classes]
assert 2.4 < np.median(own_class) < 3
