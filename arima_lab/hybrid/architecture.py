"""Choosing a network's lags, hidden nodes and weight decay inside the training span."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from arima_lab.display import Displayed, progress_bar
from arima_lab.errors import InputError, one_of, whole_number
from arima_lab.habits import checked
from arima_lab.hybrid import model as hybrid
from arima_lab.hybrid import network
from arima_lab.hybrid.model import Hybrid
from arima_lab.model.spec import Spec
from arima_lab.model.transforms import Transform
from arima_lab.selection.dea.rounds import dea_rounds

__all__ = ["ArchitectureSearch", "search_architecture"]

CRITERIA = ("rmse", "mae", "aic", "bic", "dea")
FOLDS = {"time": 5, "kfold": 10}

Candidate = tuple[int, int, float]  # lags, hidden nodes, decay
Fold = tuple[Hybrid, np.ndarray]  # a first stage to train networks on, and the positions to score them at


@checked
def search_architecture(
    train: Any,
    spec: Spec | str | None = None,
    kind: str = "additive",
    *,
    lags: int | Iterable[int] = range(1, 7),
    hidden: int | Iterable[int] = range(1, 7),
    decay: float | Iterable[float] | None = None,
    criterion: str = "rmse",
    cv: str = "time",
    folds: int | None = None,
    repeats: int = 3,
    seed: int = 0,
    transform: Transform = None,
    guard: float = 1.0,
    progress: bool = True,
) -> "ArchitectureSearch":
    """Score every combination of `lags`, `hidden` and `decay` on the same dates, and fit the best.

    Parameters
    ----------
    train, spec, kind, repeats, seed, transform, guard
        As in `al.fit_hybrid`.
    lags, hidden, decay
        The values to try. A single number is the only one tried.
    criterion
        "rmse" and "mae" are those of cross-validated one-step errors. "aic" is log(MSE) + 2k/n and "bic" is
        log(MSE) + k log(n)/n, for the fit of k weights to the whole span. "dea" takes lags and hidden nodes
        as inputs, 1/RMSE and 1/MAE as outputs, and averages the networks that stay efficient.
    cv, folds
        "time" cuts the later half of the span into 5 blocks, and predicts each from a model, ARIMA part
        included, fitted to what precedes it. "kfold" is the paper's: ARIMA is fitted once, and each of 10
        blocks is predicted by networks trained on the other nine, later ones included.
    progress
        Whether to show a progress bar.

    Returns
    -------
    ArchitectureSearch
        The `table` of scores, the `chosen` sizes, and their `model`, fitted to the whole span.

    References
    ----------
    Wang, Zou, Su, Li and Chaudhry (2013), "An ARIMA-ANN Hybrid Model for Time Series Forecasting", Syst. Res.
    30, 244-259.

    Examples
    --------
    >>> lynx = np.log10(al.datasets.load("lynx"))
    >>> search = al.search_architecture(lynx, "AR(2)", lags=[1, 2], hidden=2, repeats=1, progress=False)
    >>> sorted(search.table["weights"])
    [7, 9]
    """
    one_of("kind", kind, hybrid.DECAY)
    usual_folds = FOLDS[one_of("cv", cv, FOLDS)]
    folds = whole_number("folds", usual_folds if folds is None else folds, 2)
    whole_number("repeats", repeats, 1, hybrid.MOST_REPEATS)

    # 1. List the candidates: every combination of lags, hidden nodes and decay.
    grid = product(_values("lags", lags), _values("hidden", hidden), _values("decay", decay))
    candidates = list(dict.fromkeys(hybrid.network_settings(kind, *values) for values in grid))
    _check_criterion(criterion, candidates)

    # 2. Fit ARIMA, and cut the span into blocks to hold out.
    whole = hybrid.linear_stage(train, spec, kind, transform, guard, seed)
    splits = _time_ordered(whole, folds, guard, seed) if cv == "time" else _k_fold(whole, folds)

    # 3. Train each candidate without each block, and keep its errors there. Then train it on everything.
    models, held_out, failures = {}, {}, {}
    for candidate in progress_bar(candidates, unit="network", shown=progress):
        try:
            trained = [(_trained(stage, candidate, repeats, seed, block), block) for stage, block in splits]
            held_out[candidate] = _block_errors(whole, trained)
            models[candidate] = _trained(whole, candidate, repeats, seed)
        except InputError as error:
            failures[candidate] = error.message
    if not models:
        raise InputError("No network could be trained in every fold. " + failures[candidates[0]])

    # 4. Score them all, and ARIMA alone, on the same dates. The criterion picks from that table.
    scores = _scores(models, held_out)
    benchmark = np.nan
    if whole.arima:
        scored = ~np.isnan(sum(held_out[candidate] for candidate in models))
        benchmark = float(np.mean(_block_errors(whole, splits)[scored] ** 2) ** 0.5)
    return ArchitectureSearch(criterion, cv, folds, benchmark, failures, scores, models)


def _check_criterion(criterion: str, candidates: Iterable[Candidate]) -> None:
    if one_of("criterion", criterion, CRITERIA) in ("aic", "bic") and len({c[2] for c in candidates}) > 1:
        raise InputError(
            f"{criterion.upper()} cannot choose the decay: less decay fits better with the same number of "
            "weights. Give one decay, or use criterion='rmse'."
        )


def _values(name: str, values: Any) -> list[Any]:
    listed = list(values) if isinstance(values, Iterable) and not isinstance(values, str) else [values]
    if not listed:
        raise InputError(f"{name} is empty. Give at least one value to try.")
    return listed


def _blocks(positions: np.ndarray, folds: int) -> list[np.ndarray]:
    if len(positions) < folds:
        raise InputError(f"There are {len(positions)} values to share among {folds} folds. Use fewer folds.")
    return np.array_split(positions, folds)


def _time_ordered(whole: Hybrid, folds: int, guard: float, seed: int) -> list[Fold]:
    y, spec, splits = whole.y, whole.arima.spec if whole.arima else None, []
    for block in _blocks(np.arange(len(y) // 2, len(y)), folds):
        try:
            earlier = hybrid.linear_stage(y.iloc[: block[0]], spec, whole.kind, whole.transform, guard, seed)
        except InputError as error:
            raise InputError(
                f"A time-ordered fold has the first {block[0]} values alone. " + error.message
            ) from None
        splits.append((earlier, block))
    return splits


def _k_fold(whole: Hybrid, folds: int) -> list[Fold]:
    first = whole.arima.spec.lost if whole.arima else 0
    return [(whole, block) for block in _blocks(np.arange(first, len(whole.y)), folds)]


def _errors(model: Hybrid) -> np.ndarray:
    """The one-step error at every position of the model's series; NaN where it has no prediction."""
    y, fitted = model.y.to_numpy(), model.fitted.to_numpy()
    return y - np.r_[np.full(len(y) - len(fitted), np.nan), fitted]


def _trained(stage: Hybrid, candidate: Candidate, repeats: int, seed: int, held_out: Any = ()) -> Hybrid:
    """A first stage with the networks of a candidate, which have not been given `held_out` as targets."""
    leftovers, usable = hybrid.examples(stage, candidate[0], held_out)
    return hybrid.with_networks(stage, network.train(leftovers, usable, *candidate, repeats, seed))


def _block_errors(whole: Hybrid, splits: list[Fold]) -> np.ndarray:
    """Each fold's errors on its own block."""
    errors = np.full(len(whole.y), np.nan)
    for model, block in splits:
        errors[block] = _errors(model.apply(whole.y))[block]
    return errors


def _scores(models: dict[Candidate, Hybrid], held_out: dict[Candidate, np.ndarray]) -> pd.DataFrame:
    """Only dates that every candidate predicts are counted, or more lags would mean an easier exam."""
    outside = pd.DataFrame({candidate: held_out[candidate] for candidate in models}).dropna()
    inside = pd.DataFrame({candidate: _errors(model) for candidate, model in models.items()}).dropna()
    k, n = np.array([network.count_weights(lags, hidden) for lags, hidden, _ in models]), len(inside)
    log_mse = np.log((inside**2).mean())
    columns = {
        "weights": k,
        "rmse": (outside**2).mean() ** 0.5,
        "mae": outside.abs().mean(),
        "aic": log_mse + 2 * k / n,
        "bic": log_mse + k * np.log(n) / n,
    }
    return pd.DataFrame(columns).rename_axis(["lags", "hidden", "decay"])


@dataclass(frozen=True, eq=False, repr=False)
class ArchitectureSearch(Displayed):
    """The outcome of `al.search_architecture`.

    Attributes
    ----------
    criterion, cv, folds
        How the candidates were scored; see `al.search_architecture`.
    benchmark
        The cross-validated RMSE of ARIMA with no network, on the same dates; NaN for the network alone.
    failures
        Why each candidate that is missing from the table could not be trained.
    """

    criterion: str
    cv: str
    folds: int
    benchmark: float
    failures: dict[Candidate, str]
    _scores: pd.DataFrame
    _models: dict[Candidate, Hybrid]

    @cached_property
    def chosen(self) -> list[Candidate]:
        """The lags, hidden nodes and decay of the choice. Only DEA may choose several."""
        candidates, scores = list(self._models), self._scores
        if self.criterion != "dea":
            return [candidates[scores[self.criterion].argmin()]]
        rounds = dea_rounds(
            [candidate[:2] for candidate in candidates], 1 / scores[["rmse", "mae"]].to_numpy()
        )
        return [candidates[unit] for unit in rounds[-1].inputs.index]

    @property
    def table(self) -> pd.DataFrame:
        """Indexed by lags, hidden and decay, best first: weights, rmse, mae, aic, bic and the verdict."""
        verdicts = ["chosen" if candidate in self.chosen else "" for candidate in self._models]
        order = "rmse" if self.criterion == "dea" else self.criterion
        return self._scores.assign(verdict=verdicts).sort_values(order, kind="stable")

    @cached_property
    def model(self) -> Hybrid:
        """The choice, fitted to the whole training span. Several choices are averaged."""
        models = [self._models[candidate] for candidate in self.chosen]
        if len(models) == 1:
            return models[0]
        networks = network.pool([model.networks for model in models if model.networks])
        return hybrid.with_networks(models[0], networks, f"blend of {len(models)} network sizes")

    def by(self, criterion: str) -> "ArchitectureSearch":
        """The same search decided by another criterion. Nothing is trained again."""
        _check_criterion(criterion, self._models)
        return replace(self, criterion=criterion)

    def _parts(self) -> list[str | pd.DataFrame]:
        scheme = f"{self.folds} time-ordered folds" if self.cv == "time" else f"{self.folds}-fold validation"
        shown = self.table[(np.arange(len(self.table)) < 5) | (self.table["verdict"] == "chosen")]
        parts: list[str | pd.DataFrame] = [
            f"{self.criterion.upper()} chose {self.model.label} from {len(self.table)} candidates. "
            f"RMSE and MAE come from {scheme}.",
            shown,
        ]
        if self.model.arima:
            parts.append(f"With no network, ARIMA has an RMSE of {self.benchmark:.4g} on the same dates.")
        if self.failures:
            parts.append(f"{len(self.failures)} could not be trained. " + next(iter(self.failures.values())))
        return parts
