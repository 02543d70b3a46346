"""Lag selection by DEA: keep the models that get the most accuracy out of their terms, and average them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd

from arima_lab.errors import InputError, one_of, whole_number
from arima_lab.habits import checked
from arima_lab.messages import in_python
from arima_lab.model.fitter import Fitter
from arima_lab.model.result import CRITERIA, Fit
from arima_lab.model.spec import Spec, subset_specs
from arima_lab.model.stationarity import settle_differencing
from arima_lab.model.transforms import Transform
from arima_lab.selection.criteria import akaike_weights, failure
from arima_lab.selection.dea import measures
from arima_lab.selection.dea.efficiency import MODELS, Efficiency
from arima_lab.selection.dea.measures import ERRORS, INPUTS, OUTPUTS, Measures
from arima_lab.selection.dea.rounds import dea_rounds, rescale
from arima_lab.selection.result import Selection

__all__ = ["DeaSelection", "select_by_dea"]

MAX_LAG = 5
WEIGHTS = ("equal", "inverse_mse", "akaike")

Weights = str | Callable[[Fit], float]


@checked
def select_by_dea(
    y: pd.Series,
    *,
    period: int,
    transform: Transform,
    returns: str = "constant",
    inputs: Measures = ("ar", "ma"),
    outputs: Measures | None = None,
    weights: Weights = "equal",
    max_ar: int | None = None,
    max_ma: int | None = None,
    d: int | None = None,
    D: int | None = None,
    constant: bool | None = None,
    estimation: str = "ml",
) -> "DeaSelection":
    """Fit every subset of the lags, drop the inefficient models in rounds, and average the rest.

    Call it through `al.select`. The DEA-ARIMA paper uses ``transform="log", d=1``.

    Parameters
    ----------
    y, period, transform
        The series, its seasonal period and its transform, as `al.select` hands them on.
    returns
        "constant" (CCR) or "variable" (BCC) returns to scale.
    inputs
        What a model uses: any of "ar" and "ma" (the counts of terms), "terms" (their sum) and "longest_lag",
        or functions of a fit. A model that uses none of them stays out of the programs, as a benchmark.
    outputs
        What it delivers on the training data: any of "rmse", "mape" and "mae", which are inverted, and
        "hit_rate", or functions of a fit for which more is better. By default RMSE and MAPE, with MAE in
        place of MAPE if the series has a zero.
    weights
        Of the survivors' forecasts: "equal", "inverse_mse", "akaike", or a function of a fit.
    max_ar, max_ma
        The longest lags. By default 5 (1,024 models).
    d, D
        By default D comes from the seasonal strength and then d from KPSS tests. With a seasonal difference
        every candidate also has one seasonal MA term, which is not counted as an input.
    constant
        Whether every model has a mean or drift. By default it has if d + D is at most 1.
    estimation
        "ml" or "css", as the `method` of `al.fit`.

    Returns
    -------
    DeaSelection
        The survivors, with every round and every candidate's measures.

    References
    ----------
    The DEA-ARIMA paper, of which our copy has no title or authors. See docs/papers.md.

    Examples
    --------
    >>> choice = al.select(al.datasets.load("lynx"), "dea", transform="log", max_ar=2, max_ma=0)
    >>> len(choice.table), choice.label
    (4, 'ARIMA(2,0,0) with mean on logs')
    """
    rules = _Rules(returns, inputs, outputs, weights)
    fitter = Fitter(y, transform, one_of("estimation", estimation, ["ml", "css"]))

    # 1. Fix the differences, and fit a model for every subset of the lags.
    d, D, notes = settle_differencing(y, period, transform, d, D)
    max_ar, max_ma = _longest_lags(max_ar, max_ma)
    constant = Spec(constant=d + D < 2 if constant is None else constant).constant
    specs = _candidates(max_ar, max_ma, d, D, period, constant)
    pool = _pool(specs, fitter.attempt(specs), [*notes, *_seasonal_notes(period, D)])

    # 2. Each model is a unit. Its inputs are its numbers of terms, and its outputs are 1/RMSE and 1/MAPE.
    units = _as_units(pool, rules)

    # 3. Drop the inefficient units, round after round, until all that are left are efficient.
    rounds = dea_rounds(units.inputs, rescale(units.outputs), returns)

    # 4. The forecast is the average of the survivors' forecasts.
    return _average_of_survivors(rounds, units, pool, rules)


def _longest_lags(max_ar: int | None, max_ma: int | None) -> tuple[int, int]:
    max_ar = whole_number("max_ar", MAX_LAG if max_ar is None else max_ar, 0)
    max_ma = whole_number("max_ma", MAX_LAG if max_ma is None else max_ma, 0)
    if max_ar + max_ma == 0:
        raise InputError("With max_ar and max_ma both 0 there are no lags to choose from. Raise one of them.")
    return max_ar, max_ma


@lru_cache(maxsize=8)
def _candidates(max_ar: int, max_ma: int, d: int, D: int, period: int, constant: bool) -> tuple[Spec, ...]:
    seasonal = (0, D, 1, period) if D else None
    return tuple(Spec(lags.ar, d, lags.ma, seasonal, constant) for lags in subset_specs(max_ar, max_ma))


def _seasonal_notes(period: int, D: int) -> list[str]:
    if period == 1:
        return []
    opening = "DEA chooses only the short lags: "
    if D:
        return [opening + "every candidate has the same seasonal difference and MA term."]
    return [opening + "no candidate has a seasonal part." + in_python(" D=1 gives them all one.")]


@dataclass(frozen=True, eq=False)
class _Pool:
    """The candidates, fitted and measured."""

    fits: dict[str, Fit]
    table: pd.DataFrame
    failures: dict[str, InputError]
    notes: tuple[str, ...]


def _pool(specs: Sequence[Spec], outcomes: Sequence[Fit | InputError], notes: list[str]) -> _Pool:
    named = dict(zip(map(str, specs), outcomes, strict=True))
    fits = {name: fit for name, fit in named.items() if isinstance(fit, Fit)}
    failures = {name: error for name, error in named.items() if isinstance(error, InputError)}
    if not any(fit.spec.ar or fit.spec.ma for fit in fits.values()):
        raise failures[str(specs[1])]
    if failures:
        count = f"{len(failures):,} of the {len(specs):,} models could not be fitted"
        notes = [*notes, count + in_python("; .table says why") + "."]
    return _Pool(fits, measures.measure(fits), failures, tuple(notes))


@dataclass(frozen=True)
class _Rules:
    """How to choose among them. Making one checks it, so that a slip is found before anything is fitted."""

    returns: str
    inputs: Measures
    outputs: Measures | None
    weights: Weights

    def __post_init__(self) -> None:
        one_of("returns", self.returns, MODELS)
        inputs = measures.named("inputs", self.inputs, INPUTS)
        outputs = {} if self.outputs is None else measures.named("outputs", self.outputs, OUTPUTS)
        if both := inputs.keys() & outputs.keys():
            raise InputError(
                f"{min(both)!r} names both an input and an output. Pass dicts with distinct names."
            )
        if not callable(self.weights):
            one_of("weights is a function of a fit, or else it", self.weights, WEIGHTS)


@dataclass(frozen=True, eq=False)
class _Units:
    """The inputs and outputs of the models that compete, and every model's measures."""

    inputs: pd.DataFrame
    outputs: pd.DataFrame
    table: pd.DataFrame
    notes: list[str]


def _as_units(pool: _Pool, rules: _Rules) -> _Units:
    wanted, notes = _outputs(rules.outputs, pool.table)
    x = measures.chosen_columns(measures.named("inputs", rules.inputs, INPUTS), pool.table, pool.fits)
    y = measures.chosen_columns(wanted, pool.table, pool.fits)
    table = pool.table.assign(**x, **y)
    y = y.assign(**{name: 1 / y[name] for name, item in wanted.items() if item in ERRORS})
    competing = x.any(axis=1)
    if not competing.any():
        raise InputError("Every model's inputs are zero, so DEA has nothing to compare. Choose other inputs.")
    return _Units(x[competing], y[competing], table, notes)


def _average_of_survivors(
    rounds: list[Efficiency], units: _Units, pool: _Pool, rules: _Rules
) -> "DeaSelection":
    survivors = {name: pool.fits[name] for name in rounds[-1].inputs.index}
    shares = _shares(rules.weights, survivors, units.table)
    weight = pd.Series(shares, list(survivors)).reindex(units.table.index, fill_value=0.0)
    notes = [*pool.notes, *units.notes]
    if doubtful := sum(bool(fit.warnings) for fit in survivors.values()):
        some, their = ("One survivor is", "its") if doubtful == 1 else (f"{doubtful} survivors are", "their")
        notes.append(
            "DEA does not check the estimates." + in_python(f" {some} doubtful; {their} .warnings say why.")
        )
    return DeaSelection(
        method="dea",
        table=_with_verdicts(units.table.assign(weight=weight), rounds, pool.failures),
        chosen=list(survivors.values()),
        weights=None if rules.weights == "equal" else tuple(shares.tolist()),
        notes=tuple(notes),
        rounds=tuple(rounds),
        _pool=pool,
        _rules=rules,
    )


def _outputs(asked: Measures | None, table: pd.DataFrame) -> tuple[dict[str, Any], list[str]]:
    no_mape = "MAPE is undefined because the series has a zero"
    if asked is None and table["mape"].isna().any():
        return {"rmse": "rmse", "mae": "mae"}, [f"{no_mape}, so MAE takes its place."]
    wanted = measures.named("outputs", ("rmse", "mape") if asked is None else asked, OUTPUTS)
    if "mape" in wanted.values() and table["mape"].isna().any():
        raise InputError(f"{no_mape}. Use 'mae', which gives DEA the same scores as MASE would.")
    return wanted, []


def _shares(weights: Weights, survivors: dict[str, Fit], table: pd.DataFrame) -> np.ndarray:
    rows = table.loc[list(survivors)]
    if callable(weights):
        shares = np.array(measures.values_of(weights, "for the weights", survivors))
        if shares.min() < 0 or shares.sum() == 0:
            raise InputError(
                "The function for the weights must return numbers of zero or more, not all zero."
            )
    elif weights == "akaike":
        shares = akaike_weights(rows["aic"].to_numpy())
    elif weights == "inverse_mse":
        shares = (rows["rmse"].min() / rows["rmse"].to_numpy()) ** 2
    else:
        shares = np.ones(len(rows))
    return shares / shares.sum()


def _with_verdicts(
    table: pd.DataFrame, rounds: Sequence[Efficiency], failures: dict[str, InputError]
) -> pd.DataFrame:
    """Survivors first, then the benchmark, the dropped (the longest-lived first) and the failed."""
    verdicts = dict.fromkeys(rounds[-1].inputs.index, "chosen")
    verdicts |= dict.fromkeys(table.index.difference(rounds[0].inputs.index, sort=False), "benchmark")
    for number in range(len(rounds) - 1, 0, -1):
        dropped = rounds[number - 1].inputs.index[~rounds[number - 1].efficient]
        verdicts |= dict.fromkeys(dropped, f"dropped in round {number}")
    for name, error in failures.items():
        verdicts[name] = f"rejected: {failure(error)}"
    table = table.astype(dict.fromkeys(INPUTS, "Int64" if failures else int))
    return table.reindex(list(verdicts)).assign(verdict=list(verdicts.values()))


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class DeaSelection(Selection):
    """The survivors of DEA.

    Attributes
    ----------
    rounds
        An `Efficiency` for each round, with its inputs, rescaled outputs, scores and peers.
    """

    rounds: tuple[Efficiency, ...]
    _pool: _Pool
    _rules: _Rules

    @property
    def counts(self) -> list[int]:
        """How many models were efficient in each round."""
        return [int(one.efficient.sum()) for one in self.rounds]

    @property
    def fits(self) -> dict[str, Fit]:
        """Every model that could be fitted to the training series, under its name in the table."""
        return dict(self._pool.fits)

    @property
    def benchmark(self) -> Fit:
        """The model with no lags: a random walk if d = 1."""
        return next(iter(self._pool.fits.values()))

    def reselect(self, **options: Any) -> "DeaSelection":
        """Choose again among the same fits, with other `returns`, `inputs`, `outputs` or `weights`."""
        for name in options:
            one_of("An option of reselect", name, vars(self._rules))
        rules = replace(self._rules, **options)
        units = _as_units(self._pool, rules)
        rounds = dea_rounds(units.inputs, rescale(units.outputs), rules.returns)
        return _average_of_survivors(rounds, units, self._pool, rules)

    def by_criterion(self, criterion: str = "aic", count: int = 1) -> Selection:
        """DEA's rival: the plain average of the `count` fits with the lowest criterion, roots unchecked."""
        ranked = self._pool.table.sort_values(one_of("criterion", criterion, CRITERIA), kind="stable")
        best = ranked.index[: whole_number("count", count, 1, len(ranked))]
        table = ranked.assign(verdict=np.where(ranked.index.isin(best), "chosen", "accepted"))
        return Selection(method=criterion, table=table, chosen=[self._pool.fits[name] for name in best])

    def _parts(self) -> list[str | pd.DataFrame]:
        first = self.rounds[0]
        unused = {*INPUTS, *OUTPUTS, *CRITERIA} - {*first.inputs, *first.outputs}
        shown = self.table[self.table["verdict"].isin(["chosen", "benchmark"])]
        return [
            f"DEA ({MODELS[first.returns]}) chose {self.label} from {len(self.table):,} candidates. "
            f"Efficient in each round: {', '.join(map(str, self.counts))}.",
            shown.drop(columns=list(unused)),
            *self.notes,
        ]
