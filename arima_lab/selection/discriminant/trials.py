"""How well a discriminant rule works: trials on fresh series, and the search for fewer features."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import combinations, product

import numpy as np
import pandas as pd

from arima_lab.display import Displayed
from arima_lab.errors import InputError, one_of, whole_number
from arima_lab.model.fitter import Fitter
from arima_lab.model.result import CRITERIA, Fit
from arima_lab.selection.criteria import rejection
from arima_lab.selection.discriminant.features import autocorrelations, feature_table, longest_lag
from arima_lab.selection.discriminant.rule import Discriminant
from arima_lab.selection.discriminant.simulation import Coefficients, simulate_class, source_of

__all__ = ["Trial", "fresh_trial", "search_features"]

MOST_SEARCHED = 12  # features; every further one doubles the number of subsets


@dataclass(frozen=True, eq=False, repr=False)
class Trial(Displayed):
    """Methods tried on the same series.

    Attributes
    ----------
    answers
        Each method's choice (a column) for each series (a row), indexed by the true class.
    """

    answers: pd.DataFrame

    @property
    def accuracy(self) -> pd.DataFrame:
        """The share of series that each method got right, with Wilson's 95% confidence interval."""
        from statsmodels.stats.proportion import proportion_confint

        right, total = self.answers.eq(self.answers.index, axis=0).sum(), len(self.answers)
        lower, upper = proportion_confint(right, total, method="wilson")
        return pd.DataFrame({"accuracy": right / total, "lower": lower, "upper": upper})

    @property
    def lead(self) -> pd.DataFrame:
        """The rule's accuracy less each rival's, with a 95% interval that pairs the answers by series."""
        right = self.answers.eq(self.answers.index, axis=0).astype(float).reset_index(drop=True)
        gaps = right.iloc[:, 1:].rsub(right.iloc[:, 0], axis=0)
        centre, reach = gaps.mean(), 1.96 * gaps.sem()
        return pd.DataFrame({"lead": centre, "lower": centre - reach, "upper": centre + reach})

    def confusion(self, method: str | None = None) -> pd.DataFrame:
        """Counts by true class (rows) and by the answer of `method` (columns), the rule's by default."""
        method = self.answers.columns[0] if method is None else one_of("method", method, self.answers.columns)
        classes = self.answers.index.unique()
        counts = pd.crosstab(self.answers.index, self.answers[method].to_numpy())
        return counts.reindex(index=classes, columns=classes, fill_value=0).rename_axis(columns="chosen")

    def _parts(self) -> list[str | pd.DataFrame]:
        heading = f"Share of {len(self.answers):,} fresh series named correctly, with 95% confidence limits:"
        return [heading, self.accuracy.map("{:.2f}".format)]


def fresh_trial(
    rule: Discriminant,
    *,
    per_class: int = 200,
    coefficients: Coefficients | None = None,
    criteria: Iterable[str] = (),
    checked: bool = False,
    seed: int = 0,
) -> Trial:
    """Ask `rule` for its first choice on new series, of the length that it was trained on.

    Parameters
    ----------
    rule
        From `al.train_discriminant`.
    per_class
        The number of series from each of the rule's classes.
    coefficients
        How the new series get theirs, as in `train_discriminant`. By default, as the training series did.
    criteria
        Rivals, such as ``["aic", "bic"]``. Each takes its lowest value among the same classes, fitted with a
        mean. Fitting takes far longer than the rule does.
    checked
        Whether to add each criterion again, as "AIC, checked" and so on, with the checks of `al.select`.
        They pass over a fit that has a root near the unit circle or roots that cancel, or did not converge.
    seed
        Whatever it is, the series are independent of those that trained the rule.

    Returns
    -------
    Trial
        Every answer, with each method's `accuracy` and `confusion` matrix.

    Examples
    --------
    >>> rule = al.train_discriminant(100, candidates=["AR(1)", "MA(1)"], features=["acf1", "acf2"])
    >>> fresh_trial(rule, per_class=50).confusion().sum(axis=1).to_dict()
    {'AR(1)': 50, 'MA(1)': 50}
    """
    count, seed = whole_number("per_class", per_class, 1), whole_number("seed", seed, 0)
    listed = criteria if isinstance(criteria, Iterable) and not isinstance(criteria, str) else [criteria]
    rivals = [one_of("Each criterion", name, CRITERIA) for name in listed]
    coefficients = rule.coefficients if coefficients is None else coefficients
    specs = list(rule.specs.values())
    paths = np.vstack(
        [simulate_class(s, source_of(s, coefficients), rule.n, count, seed, True) for s in specs]
    )
    features = feature_table(autocorrelations(paths, longest_lag(rule.features)), rule.features, rule.signed)
    choices = {rule.kind.upper(): rule.scores(features).to_numpy().argmax(axis=1)}
    if rivals:
        answers = [_lowest(Fitter(path).attempt(specs), rivals, checked) for path in paths]
        choices |= {name: column.to_numpy() for name, column in pd.DataFrame(answers).items()}
    classes = np.array(rule.classes)
    truth = pd.Index(classes.repeat(count), name="true")
    return Trial(pd.DataFrame({method: classes[choice] for method, choice in choices.items()}, truth))


def _lowest(outcomes: Sequence[Fit | InputError], criteria: list[str], checked: bool) -> dict[str, int]:
    """The position of the fit that each rival chooses. If no fit passes the checks, all compete."""
    fits = {place: fit for place, fit in enumerate(outcomes) if isinstance(fit, Fit)}
    pools = {"": fits}
    if checked:
        pools[", checked"] = {place: fit for place, fit in fits.items() if not rejection(fit)} or fits
    answers = {}
    for criterion, (suffix, pool) in product(criteria, pools.items()):
        values = {place: getattr(fit, criterion) for place, fit in pool.items()}
        answers[criterion.upper().replace("CC", "Cc") + suffix] = min(
            values, key=values.__getitem__, default=0
        )
    return answers


def search_features(rule: Discriminant, *, folds: int = 5, seed: int = 0) -> pd.DataFrame:
    """Cross-validate every subset of the rule's features on its training series.

    The winner of many contests is flattered by its luck, so judge it afterwards with `fresh_trial`.

    Parameters
    ----------
    rule
        From `al.train_discriminant`, with at most 12 features.
    folds, seed
        The number of folds, and the seed that deals the series into them.

    Returns
    -------
    DataFrame
        A row for each subset, best first: its `features`, their number (`size`), its `accuracy`, and the
        binomial standard `error` of that.

    Examples
    --------
    >>> rule = al.train_discriminant(100, candidates=["AR(1)", "MA(1)"], features=["acf1", "acf2"])
    >>> sorted(search_features(rule)["features"])
    [('acf1',), ('acf1', 'acf2'), ('acf2',)]
    """
    from sklearn.model_selection import KFold

    count, most = len(rule.examples) // len(rule.classes), len(rule.features)
    folds = whole_number("folds", folds, 2, count)
    if most > MOST_SEARCHED:
        raise InputError(
            f"{most} features have {2**most - 1:,} subsets. Search at most {MOST_SEARCHED} features."
        )
    if count * (folds - 1) // folds <= most:
        raise InputError(
            f"Too few simulations: with one fold in {folds} held out, {count} series a class cannot give the "
            f"covariance matrix of {most} features. Train on more."
        )
    truth = np.arange(len(rule.classes)).repeat(count)
    splitter = KFold(folds, shuffle=True, random_state=whole_number("seed", seed, 0, 2**32 - 1))
    subsets = [list(names) for size in range(1, most + 1) for names in combinations(rule.features, size)]
    right = np.zeros(len(subsets))
    starts = count * np.arange(len(rule.classes))[:, None]
    for fold in splitter.split(np.arange(count)):  # the same share of every class
        kept, held_out = ((starts + places).ravel() for places in fold)
        training, testing = rule.examples.iloc[kept], rule.examples.iloc[held_out]
        for i, names in enumerate(subsets):
            scores = replace(rule, examples=training[names]).scores(testing[names].to_numpy())
            right[i] += np.count_nonzero(scores.to_numpy().argmax(axis=1) == truth[held_out])
    accuracy = right / len(truth)
    table = pd.DataFrame({"features": map(tuple, subsets), "size": map(len, subsets), "accuracy": accuracy})
    table["error"] = np.sqrt(accuracy * (1 - accuracy) / len(truth))
    return table.sort_values("accuracy", ascending=False, kind="stable", ignore_index=True)
