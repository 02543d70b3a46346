"""Discriminant analysis: a normal distribution for each class's features, and Bayes' rule between them."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
import pandas as pd

from arima_lab.display import Displayed
from arima_lab.errors import InputError, TooFewPointsError, one_of, whole_number
from arima_lab.habits import checked
from arima_lab.model.series import as_numbers, as_series, is_constant
from arima_lab.model.spec import Spec
from arima_lab.selection.discriminant.equal_covariances import BoxM, box_m, is_singular
from arima_lab.selection.discriminant.features import (
    PAPER_FEATURES,
    autocorrelations,
    feature_names,
    feature_table,
    longest_lag,
)
from arima_lab.selection.discriminant.simulation import (
    PAPER_MODELS,
    Coefficients,
    Source,
    arma_spec,
    class_name,
    class_specs,
    simulate_class,
    source_of,
)

__all__ = ["Classification", "Discriminant", "train_discriminant"]

FAR = 0.99  # a series is far from every class if this share of the training series are nearer to one
SPARE_VALUES = 10  # a series needs this many values beyond its longest lag

Priors = Mapping[str, float] | Iterable[float] | None


@dataclass(frozen=True, eq=False, repr=False)
class Classification(Displayed):
    """One feature vector, scored.

    Attributes
    ----------
    features
        The vector.
    table
        Each class's score, posterior and distance, best first.
    limit
        The distance beyond which a vector is `far` from a class.
    """

    features: pd.Series
    table: pd.DataFrame
    limit: float

    @property
    def best(self) -> str:
        """The class with the highest score."""
        return self.table.index[0]

    @property
    def far(self) -> bool:
        """Whether even the nearest class is more than `limit` away."""
        return bool(self.table["distance"].min() > self.limit)

    @property
    def warnings(self) -> list[str]:
        """A sentence of warning if the vector is `far`, and otherwise none."""
        sentence = (
            f"The features lie far from every class: the nearest is at distance "
            f"{self.table['distance'].min():.1f}, and {FAR:.0%} of the training series are within "
            f"{self.limit:.1f} of one. The posteriors only say which class is least unlikely."
        )
        return [sentence] if self.far else []

    def _parts(self) -> list[str | pd.DataFrame]:
        warnings = [f"Warning: {warning}" for warning in self.warnings]
        return [f"The highest score is that of {self.best}.", for_reading(self.table), *warnings]


def for_reading(table: pd.DataFrame) -> pd.DataFrame:
    """A table with its scores and distances written to no more digits than they deserve."""
    return table.assign(
        score=table["score"].map("{:.2f}".format),
        posterior=table["posterior"].round(3),
        distance=table["distance"].map("{:.1f}".format),
    )


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Discriminant(Displayed):
    """A trained rule; `train_discriminant` makes one.

    Attributes
    ----------
    examples
        The features of the training series, a row each, indexed by the name of the model that made it.
    specs, priors
        Each class's model and prior probability, by name.
    n, coefficients, signed, kind
        As given to `train_discriminant`.
    """

    examples: pd.DataFrame
    specs: dict[str, Spec]
    priors: pd.Series
    n: int
    coefficients: Coefficients
    signed: bool
    kind: str

    @property
    def classes(self) -> list[str]:
        """The names of the candidate models."""
        return list(self.specs)

    @property
    def features(self) -> tuple[str, ...]:
        """The names of the features, in the order of a vector."""
        return tuple(self.examples.columns)

    @cached_property
    def means(self) -> np.ndarray:
        """The mean feature vector of each class, a row each."""
        return self._groups.mean(axis=1)

    @cached_property
    def covariances(self) -> np.ndarray:
        """The maximum-likelihood covariance matrix of each class. Under LDA they all get their average."""
        centred = self._groups - self.means[:, None]
        own = centred.mT @ centred / centred.shape[1]
        return own if self.kind == "qda" else np.broadcast_to(own.mean(axis=0), own.shape)

    @property
    def box_m(self) -> BoxM:
        """Box's test of what LDA assumes: that all classes have the same covariance matrix."""
        return box_m(self._groups)

    def features_of(self, y: Any) -> pd.Series:
        """The feature vector of a series, taken as it is: difference it first if it needs that."""
        values = as_series(y).to_numpy()
        _check_length(int(np.count_nonzero(~np.isnan(values))), self.features)
        if is_constant(values):
            raise InputError("The values are constant, so they have no autocorrelations to classify.")
        r = autocorrelations(values[None] / np.nanmax(np.abs(values)), longest_lag(self.features))
        # Gaps can push an estimate past 1.
        return feature_table(r, self.features, self.signed).iloc[0].clip(-1, 1).rename("feature")

    def distances(self, x: Any) -> pd.DataFrame:
        r"""Mahalanobis distances :math:`\sqrt{(x - m)^T S^{-1} (x - m)}` of each vector from each class."""
        return pd.DataFrame(self._distances(self._rows(x)), columns=self.priors.index)

    def scores(self, x: Any) -> pd.DataFrame:
        r""":math:`\log(\text{prior}) - \frac12 \log|S| - \frac12 \text{distance}^2`, by vector and class.

        Under LDA this differs from the textbook's linear function by a term that all classes share.
        """
        return pd.DataFrame(self._scores(self._distances(self._rows(x))), columns=self.priors.index)

    def posteriors(self, x: Any) -> pd.DataFrame:
        """exp(score), scaled so that each row sums to 1."""
        return pd.DataFrame(_normalised(self.scores(x).to_numpy()), columns=self.priors.index)

    def classify(self, x: Any) -> Classification:
        """Score one feature vector: a list in the order of `features`, or a Series or dict by name."""
        if len(rows := self._rows(x)) > 1:
            raise InputError(f"classify takes one feature vector, not {len(rows)}. For many, use posteriors.")
        distances = self._distances(rows)[0]
        scores = self._scores(distances)
        order = np.argsort(-scores, kind="stable")
        numbers = np.column_stack([scores, _normalised(scores), distances])[order]
        names = pd.Index([self.classes[i] for i in order], name="class")
        table = pd.DataFrame(numbers, names, ["score", "posterior", "distance"])
        return Classification(pd.Series(rows[0], self.examples.columns, name="feature"), table, self._limit)

    def _distances(self, rows: np.ndarray) -> np.ndarray:
        gaps = rows - self.means[:, None]
        return np.sqrt(np.vecdot(gaps @ np.linalg.inv(self.covariances), gaps)).T

    def _scores(self, distances: np.ndarray) -> np.ndarray:
        with np.errstate(divide="ignore"):  # a prior of 0 rules its class out
            log_priors = np.log(self.priors.to_numpy())
        return log_priors - 0.5 * np.linalg.slogdet(self.covariances)[1] - 0.5 * distances**2

    @cached_property
    def _groups(self) -> np.ndarray:
        """The examples by class, series and feature."""
        return self.examples.to_numpy().reshape(len(self.specs), -1, len(self.features))

    @cached_property
    def _limit(self) -> float:
        return float(np.quantile(self._distances(self.examples.to_numpy()).min(axis=1), FAR))

    def _rows(self, x: Any) -> np.ndarray:
        """Checked feature vectors, a row each, without their signs unless the rule is signed."""
        names = list(self.features)
        wanted = f"A feature vector is {len(names)} numbers from -1 to 1: {', '.join(names)}."
        labelled = isinstance(x, Mapping | pd.Series | pd.DataFrame)
        if labelled and any(isinstance(label, str) for label in x.keys()):  # noqa: SIM118
            if absent := [name for name in names if name not in x]:
                raise InputError(f"{wanted} This one has no {absent[0]}.")
            x = np.transpose([x[name] for name in names])
        try:
            rows = np.atleast_2d(np.asarray(x, float))
        except (TypeError, ValueError):
            raise InputError(f"{wanted} This is not a list of numbers.") from None
        if rows.ndim > 2 or rows.shape[1] != len(names) or not len(rows):
            raise InputError(f"{wanted} This has shape {np.shape(x)}. For a series, use features_of first.")
        if (bad := ~(np.abs(rows) <= 1)).any():
            raise InputError(f"{wanted} This one holds {rows[bad][0]:g}.")
        return rows if self.signed else np.abs(rows)

    def _parts(self) -> list[str | pd.DataFrame]:
        heading = (
            f"{self.kind.upper()} trained on {self._groups.shape[1]} series of {self.n} values a class. "
            f"Priors and mean {'signed' if self.signed else 'absolute'} features:"
        )
        means = pd.DataFrame(self.means, self.classes, list(self.features))
        return [heading, pd.concat([self.priors, means], axis=1).map("{:.2f}".format)]


@checked
def train_discriminant(
    n: int = 200,
    *,
    candidates: Iterable[Spec | str] = PAPER_MODELS,
    coefficients: Coefficients = "drawn",
    features: Iterable[str] = PAPER_FEATURES,
    signed: bool = False,
    priors: Priors = None,
    kind: str = "qda",
    simulations: int = 150,
    seed: int = 0,
) -> Discriminant:
    """Simulate series of length `n` from each candidate, and learn what their features look like.

    The defaults are those of Agada and Ugwuowo (2018), who do not say what coefficients they used.

    Parameters
    ----------
    n
        The length of each simulated series. Use that of the series to be classified.
    candidates
        The classes: two or more ARMA models.
    coefficients
        ``"drawn"`` gives each series its own AR and MA polynomials, from partial autocorrelations of either
        sign and of size 0.3 to 0.9; ``(low, high)`` sets other sizes. ``"fixed"`` gives all series of a class
        the same polynomials, from partial autocorrelations of size 0.6. For your own, pass a dict from model
        to `Process`, or a function ``(spec, rng)`` that returns a `Process`.
    features, signed
        Names such as "acf1" and "pacf2", and whether to keep their signs.
    priors
        A weight for each class, in order or by name. They are scaled to sum to 1, and equal by default.
    kind
        "qda" gives each class its own covariance matrix, and "lda" gives all the same.
    simulations, seed
        The number of series from each class, and the seed. The same settings reuse the same simulation.

    Returns
    -------
    Discriminant
        The rule, whose `classify` scores the `features_of` a series.

    References
    ----------
    Agada and Ugwuowo (2018), Communication in Physical Sciences 3(1), 61-66.

    Examples
    --------
    >>> rule = al.train_discriminant(100, candidates=["AR(1)", "MA(1)"], features=["acf1", "acf2"])
    >>> rule.classify([0.8, 0.64]).best
    'AR(1)'
    """
    specs, features = class_specs(candidates), feature_names(features)
    n, count = whole_number("n", n, 1), whole_number("simulations", simulations, 1)
    kind, seed = one_of("kind", kind, ["qda", "lda"]), whole_number("seed", seed, 0)
    _check_length(n, features)
    _check_count(count, features)
    shares = _shares(priors, list(specs))

    # 1. Simulate series from each class, and take their autocorrelations.
    # A user's function may depend on things that a cache cannot see.
    simulate = _training_acf.__wrapped__ if callable(coefficients) else _training_acf
    r = []
    for spec in specs.values():
        r.append(simulate(spec, source_of(spec, coefficients), n, count, seed, longest_lag(features)))

    # 2. Describe each series by a few of them, and of its partial autocorrelations: its features.
    examples = feature_table(np.vstack(r), features, signed)
    examples.index = pd.Index(list(specs), name="class").repeat(count)

    # 3. Give each class a normal distribution, with the `means` and `covariances` of its examples.
    # A new series then scores log(prior) - log|covariance| / 2 - distance² / 2 in each class.
    rule = Discriminant(
        examples=examples,
        specs=specs,
        priors=shares,
        n=n,
        coefficients=coefficients,
        signed=signed,
        kind=kind,
    )
    _check_covariances(rule)
    return rule


def _check_count(count: int, features: tuple[str, ...]) -> None:
    if count <= len(features):
        raise InputError(
            f"Too few simulations: the covariance matrix of {len(features)} features needs at least "
            f"{len(features) + 1} series from each class, not {count}. Use more, or fewer features."
        )


def _check_covariances(rule: Discriminant) -> None:
    for name, covariance in zip(rule.classes, rule.covariances, strict=True):
        if is_singular(covariance):
            raise InputError(
                f"The covariance matrix of {name} is singular: in its training series some feature is "
                "constant, or a combination of the others. Use fewer features, more simulations or more "
                "varied coefficients."
            )


@lru_cache(maxsize=256)
def _training_acf(spec: Spec, source: Source, n: int, count: int, seed: int, lags: int) -> np.ndarray:
    return autocorrelations(simulate_class(spec, source, n, count, seed, fresh=False), lags)


def _normalised(scores: np.ndarray) -> np.ndarray:
    """Taking off the highest score changes no ratio, and keeps exp from rounding every class to zero."""
    heights = np.exp(scores - scores.max(axis=-1, keepdims=True))
    return heights / heights.sum(axis=-1, keepdims=True)


def _check_length(n: int, features: tuple[str, ...]) -> None:
    if n < (needed := longest_lag(features) + SPARE_VALUES):
        raise TooFewPointsError(
            f"Too few points: features up to lag {longest_lag(features)} need at least {needed} values after "
            f"any differencing, but there are {n}. Use a longer series."
        )


def _shares(priors: Priors, classes: list[str]) -> pd.Series:
    wanted = f"priors needs a weight of 0 or more, not all 0, for each of {', '.join(classes)}"
    weights: Any = [1.0] * len(classes) if priors is None else priors
    if isinstance(weights, pd.Series) and weights.index.inferred_type == "string":
        weights = weights.to_dict()
    if isinstance(weights, Mapping):
        named = {class_name(arma_spec(model)): weight for model, weight in weights.items()}
        if named.keys() != set(classes):
            raise InputError(f"{wanted}, but it names {', '.join(named) or 'none'}.")
        weights = [named[name] for name in classes]
    weights = as_numbers(weights, "priors")
    if len(weights) != len(classes) or not (weights >= 0).all() or not weights.any():
        raise InputError(f"{wanted}; found {weights.tolist()}.")
    return pd.Series(weights / weights.sum(), classes, name="prior")
