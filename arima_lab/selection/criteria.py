"""Selection by information criteria: -2 log L plus a penalty for each parameter."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from math import inf, log
from typing import Any, Self

import numpy as np
import pandas as pd

from arima_lab.display import progress_bar
from arima_lab.errors import InputError, TooFewPointsError, one_of
from arima_lab.habits import checked
from arima_lab.messages import in_python
from arima_lab.model.fitter import Fitter
from arima_lab.model.outliers import OutlierSearch
from arima_lab.model.regression import Regression
from arima_lab.model.result import CRITERIA, Fit, penalty
from arima_lab.model.spec import Spec
from arima_lab.model.stationarity import settle_differencing
from arima_lab.model.summary import outliers_by_date
from arima_lab.model.transforms import Transform, describe
from arima_lab.selection.candidates import grid, limits, own_candidates, same_differencing, walk
from arima_lab.selection.preparation import general_fit, regression_errors
from arima_lab.selection.result import Selection

__all__ = [
    "CriterionSelection",
    "akaike_weights",
    "among",
    "least_squares_criterion",
    "rank",
    "select_by_criterion",
]

LONG_WORK = 500_000  # values times candidates, past which a search shows its progress
NEGLIGIBLE_WEIGHT = 1e-3  # relative to the best model's; lighter models are left out of the averaged forecast


def akaike_weights(values: Sequence[float] | np.ndarray) -> np.ndarray:
    """Each model's share of the evidence: exp(-delta / 2), scaled so that the shares sum to 1.

    Parameters
    ----------
    values
        One criterion's value for each model. Delta is each value less the smallest.

    Returns
    -------
    ndarray
        The weights, in the same order.

    Examples
    --------
    >>> akaike_weights([100, 102, 110]).round(2).tolist()
    [0.73, 0.27, 0.0]
    """
    delta = np.asarray(values, float) - np.min(values)
    support = np.exp(-delta / 2)
    return support / support.sum()


@checked
def least_squares_criterion(fit: Fit, criterion: str = "aic") -> float:
    """The textbook form of a criterion: n log(sigma^2) plus the penalty.

    It drops the constant n (1 + log 2 pi) from -2 log L and, for exact likelihood, also a small term for the
    uncertain start of the series.

    Parameters
    ----------
    fit
        From `al.fit`.
    criterion
        "aic", "aicc", "bic" or "hqic".

    Returns
    -------
    float
        Comparable only with the same form, for models of the same series.

    Examples
    --------
    >>> import arima_lab as al
    >>> round(least_squares_criterion(al.fit(al.datasets.load("lynx"), "AR(2)", "log")))
    -141
    """
    one_of("criterion", criterion, CRITERIA)
    return fit.nobs * log(fit.sigma2) + penalty(criterion, fit.k, fit.nobs)


def rejection(fit: Fit) -> str:
    """Why a search should pass over this fit, however low its criterion; empty if it should not."""
    faults = {
        "root near the unit circle": fit.near_unit_root,
        "cancelling roots": fit.cancelling_roots,
        "no convergence": not fit.converged,
    }
    return ", ".join(fault for fault, found in faults.items() if found)


def failure(error: InputError) -> str:
    """Why a candidate could not be fitted, as a table gives it."""
    return "too few points" if isinstance(error, TooFewPointsError) else error.message


@checked
def rank(fits: Iterable[Fit], criterion: str = "aicc") -> pd.DataFrame:
    """Fits of one series side by side, best first, with the difference from the best and the Akaike weight.

    Fits that are differenced differently are refused. If their transforms differ, every likelihood gains its
    Jacobian, so that all describe the data in the original units.

    Parameters
    ----------
    fits
        Fits of one series by one method, such as `al.fit_many` returns. Their regressors may differ.
    criterion
        "aic", "aicc", "bic" or "hqic": the one to sort by.

    Returns
    -------
    DataFrame
        A row for each fit: k, loglik, the four criteria, delta and weight.

    Examples
    --------
    >>> import arima_lab as al
    >>> fits = al.fit_many(al.datasets.load("lynx"), ["AR(1)", "AR(2)"], "log")
    >>> rank(fits)["delta"].round().to_dict()
    {'ARIMA(2,0,0) with mean': 0.0, 'ARIMA(1,0,0) with mean': 89.0}
    """
    one_of("criterion", criterion, CRITERIA)
    fits = list(fits) if isinstance(fits, Iterable) else []
    if not fits or not all(isinstance(fit, Fit) for fit in fits):
        raise InputError("al.rank takes a list of fitted models, such as al.fit_many returns.")
    same_differencing([fit.spec for fit in fits])
    if any(
        not np.array_equal(fit.y, fits[0].y, equal_nan=True) or fit.method != fits[0].method for fit in fits
    ):
        raise InputError(
            "A criterion compares fits of the same series by the same method. To compare logs with levels, "
            "pass the original series with transform='log'."
        )
    mixed = len({describe(fit.transform) for fit in fits}) > 1
    loglik = np.array([fit.loglik + (fit.log_jacobian if mixed else 0) for fit in fits])
    if not np.isfinite(loglik).all():
        raise InputError("The series has a zero, where a Box-Cox transform has no Jacobian. Add a constant.")
    names = []
    for fit in fits:
        names.append(str(fit.spec) + (f" on {describe(fit.transform)}" if mixed else ""))
        if fit.regression:
            names[-1] += f" + {', '.join(fit.regressors)}"
    table = pd.DataFrame({"k": [fit.k for fit in fits], "loglik": loglik}, pd.Index(names, name="model"))
    for name in CRITERIA:
        table[name] = -2 * loglik + [penalty(name, fit.k, fit.nobs) for fit in fits]
    table["delta"], table["weight"] = (
        table[criterion] - table[criterion].min(),
        akaike_weights(table[criterion]),
    )
    return table.sort_values("delta", kind="stable")


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class CriterionSelection(Selection):
    """A search by one information criterion.

    Attributes
    ----------
    fits
        Every model that could be fitted, by its name in the table.
    """

    fits: dict[str, Fit]
    _rerank: Callable[[str], "CriterionSelection"]

    def under(self, criterion: str) -> "CriterionSelection":
        """The choice that another criterion makes from the same fits, as they were first made."""
        return self if criterion == self.method else self._rerank(one_of("criterion", criterion, CRITERIA))

    @checked
    def averaged_forecast(
        self, horizon: int = 12, level: float = 95, *, regressors: Any = None
    ) -> pd.DataFrame:
        """The forecasts of all accepted models, averaged with their Akaike weights."""
        return self.averaged().forecast(horizon, level, regressors=regressors)

    def averaged(self) -> Self:
        """The same search, with the average of its accepted models as the choice."""
        weights = self.table["weight"]
        weights = weights[weights > NEGLIGIBLE_WEIGHT * weights.max()]
        chosen = [self.fits[name] for name in weights.index]
        return replace(self, chosen=chosen, weights=tuple(weights / weights.sum()))

    @checked
    def apply(self, y: Any, *, regressors: Any = None) -> Self:
        fits = {name: fit.apply(y, regressors=regressors) for name, fit in self.fits.items()}
        return replace(self, fits=fits, chosen=[fits[str(fit.spec)] for fit in self.chosen])

    def _parts(self) -> list[str | pd.DataFrame]:
        accepted = self.table[self.table["verdict"].isin(["chosen", "accepted"])]
        shown = accepted.head(5)[["k", *CRITERIA, "delta", "weight"]].round({"weight": 3})
        shown["delta"] = shown["delta"].map("{:.2f}".format)
        heading = (
            f"{self.method.upper().replace('CC', 'Cc')} chose {self.label} from {len(self.table)} candidates."
        )
        return [
            heading,
            shown,
            *self.notes,
            "These are the best few" + in_python("; .table lists every candidate") + ".",
        ]


@checked
def select_by_criterion(
    criterion: str,
    y: pd.Series,
    *,
    period: int,
    transform: Transform,
    d: int | None = None,
    D: int | None = None,
    max_p: int | None = None,
    max_q: int | None = None,
    max_P: int | None = None,
    max_Q: int | None = None,
    max_order: int | None = None,
    constant: bool | None = None,
    stepwise: bool | None = None,
    candidates: Iterable[Spec | str] | None = None,
    least_squares: bool = False,
    thorough: bool | None = None,
    average: bool = False,
    progress: bool | None = None,
    regression: Regression | None = None,
    search: OutlierSearch | None = None,
) -> CriterionSelection:
    """Fix d and D, fit the candidates from the smallest up, and keep the lowest criterion. Call `al.select`.

    Parameters
    ----------
    criterion, y, period, transform
        As `al.select` hands them on.
    d, D
        By default D comes from the seasonal strength and then d from KPSS tests.
    max_p, max_q, max_P, max_Q, max_order
        The largest orders, and the largest p + q + P + Q. Without a season p and q go up to 5. With one they
        go up to 3, and P and Q up to 2, with at most 5 in all unless you set a maximum of your own.
    constant
        Whether models have a mean or drift. By default both are tried if d + D is at most 1.
    stepwise
        Walk from neighbour to better neighbour instead of fitting the whole grid.
    candidates
        Your own list, such as ``al.subset_specs(5, 5, d=1)``, instead of a grid.
    least_squares
        Use the n log(sigma^2) forms of the criteria.
    thorough
        Start each model from as many points as `al.fit` does. That is the default except on a seasonal grid,
        where each starts from zero and from the fits nested in it.
    average
        Choose the Akaike-weighted average of the accepted models instead of the single best.
    progress
        Show a progress bar. By default only a long search does.
    regression, search
        The regressors and the search for outliers, as `al.select` hands them on.

    Returns
    -------
    CriterionSelection
        The lowest criterion among the models whose roots are sound, with every candidate in its `table`.

    Examples
    --------
    >>> al.select(al.datasets.load("lynx"), "bic", transform="log", max_q=0).label
    'ARIMA(2,0,0) with mean on logs'
    """
    regression, notes = regression or Regression((), y.index), list[str]()
    general = general_fit(y, period, transform, regression, search) if search else None
    cleaned = general.cleaned if general else y
    if candidates is not None:
        specs = own_candidates(candidates, d, D)
    else:
        errors = regression_errors(cleaned, transform, regression)
        d, D, notes = settle_differencing(errors, period, None, d, D)
        maxima, most = limits(
            period, {"max_p": max_p, "max_q": max_q, "max_P": max_P, "max_Q": max_Q}, max_order
        )
        constants = (constant,) if constant is not None else (False, True) if d + D < 2 else (False,)
        specs = list(grid(maxima, most, d, D, period, constants))
    if thorough is None:
        thorough = candidates is not None or period == 1
    if progress is None:
        progress = len(y) * len(specs) > LONG_WORK
    value = least_squares_criterion if least_squares else getattr

    def best_for(series: pd.Series, regressors: Regression, stepwise: bool | None) -> CriterionSelection:
        fitter = Fitter(series, transform, regressors=regressors, thorough=thorough)
        with progress_bar(total=None if stepwise else len(specs), unit="model", shown=progress) as bar:
            tried = walk(specs, fitter, partial(_score, value, criterion), bar.update) if stepwise else specs
            return _verdicts(criterion, value, tried, fitter.attempt(tried, bar.update), notes)

    if search and general:  # look again under a model that suits the series; every candidate gets those
        suited = best_for(cleaned, regression, stepwise=True).chosen[0].spec
        found = search.run(Fitter(y, transform, regressors=general.regression).fit(suited))
        regression = found.regression
        listed = outliers_by_date(found.outliers) if regression.outliers else None
        notes.append(
            f"Outliers, which every model allows for: {listed}." if listed else "No outlier was found."
        )
    selection = best_for(y, regression, stepwise)
    return selection.averaged() if average else selection


def among(fits: list[Fit], criterion: str) -> CriterionSelection:
    """The choice by `criterion` among fits that have already been made."""
    return _verdicts(criterion, getattr, [fit.spec for fit in fits], list(fits), [])


def _score(value: Callable[[Fit, str], float], criterion: str, outcome: Fit | InputError) -> float:
    return inf if isinstance(outcome, InputError) or rejection(outcome) else value(outcome, criterion)


def _verdicts(
    criterion: str,
    value: Callable[[Fit, str], float],
    specs: list[Spec],
    outcomes: list[Fit | InputError],
    notes: list[str],
) -> CriterionSelection:
    rerank = partial(_verdicts, value=value, specs=specs, outcomes=outcomes, notes=notes)
    names = [str(spec) for spec in specs]
    fits = {name: fit for name, fit in zip(names, outcomes, strict=True) if isinstance(fit, Fit)}
    if not fits:
        raise InputError(str(min(zip(specs, outcomes, strict=True), key=lambda pair: pair[0].k)[1]))
    numbers, reasons = np.full((len(specs), 5), np.nan), []
    for row, outcome in zip(numbers, outcomes, strict=True):
        if isinstance(outcome, Fit):
            row[:] = outcome.loglik, *(value(outcome, name) for name in CRITERIA)
            reasons.append(rejection(outcome))
        else:
            reasons.append(failure(outcome))
    scores, accepted = numbers[:, 1 + CRITERIA.index(criterion)], np.array(reasons) == ""
    if not accepted.any():
        accepted = ~np.isnan(scores)
        notes = [
            *notes,
            "Every candidate had a fault, so the lowest criterion wins regardless. Check its roots.",
        ]
    weights = akaike_weights(np.where(accepted, scores, inf))
    best = int(weights.argmax())
    verdicts = [f"rejected: {reason}" if reason else "accepted" for reason in reasons]
    verdicts[best] = "chosen"
    regressors = fits[names[best]].k - specs[best].k
    columns = {
        "k": [spec.k + regressors for spec in specs],
        **dict(zip(["loglik", *CRITERIA], numbers.T, strict=True)),
    }
    columns |= {"delta": scores - scores[best], "weight": weights, "verdict": verdicts}
    table = pd.DataFrame(columns, pd.Index(names, name="model")).iloc[np.lexsort([scores, ~accepted])]
    return CriterionSelection(
        method=criterion,
        table=table,
        chosen=[fits[names[best]]],
        notes=tuple(notes),
        fits=fits,
        _rerank=rerank,
    )
