"""Ways of choosing a model, a module or folder for each."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from arima_lab.errors import InputError, one_of
from arima_lab.habits import checked
from arima_lab.messages import option
from arima_lab.model.calendar import resolve_period
from arima_lab.model.outliers import search_for
from arima_lab.model.regression import Regression
from arima_lab.model.result import CRITERIA
from arima_lab.model.series import as_series
from arima_lab.model.transforms import Transform
from arima_lab.selection.cautions import with_cautions
from arima_lab.selection.criteria import select_by_criterion
from arima_lab.selection.dea import select_by_dea
from arima_lab.selection.discriminant import select_by_discriminant
from arima_lab.selection.preparation import better_transform, refuse_unknown
from arima_lab.selection.result import Selection
from arima_lab.selection.screening import select_by_screening

__all__ = ["METHODS", "select"]

CHOOSERS: dict[str, Callable[..., Selection]] = {
    **{criterion: partial(select_by_criterion, criterion) for criterion in CRITERIA},
    "screening": select_by_screening,
    "dea": select_by_dea,
    "discriminant": select_by_discriminant,
}
METHODS = tuple(CHOOSERS)
_SETTLED = ("y", "period", "transform", "regression", "search")


@checked
def select(
    y: Any,
    method: str = "aicc",
    period: int | None = None,
    transform: Transform = None,
    *,
    regressors: Any = None,
    outliers: bool | Sequence[str] = False,
    critical: float | None = None,
    **options: Any,
) -> Selection:
    """Choose a model for `y`.

    Parameters
    ----------
    y
        A pandas Series, array or list.
    method
        An information criterion ("aic", "aicc", "bic", "hqic"), "screening", "dea" or "discriminant".
    period
        The seasonal period. By default it comes from the index; 1 means no season.
    transform
        None, "log", a Box-Cox lambda, or "auto" to choose between logs and levels.
    regressors, outliers, critical
        As in `al.fit`, for a criterion only. Every candidate has the same regressors and outliers, and d and
        D are chosen on what the regression leaves.
    **options
        The method's own, which follow.

    Other Parameters
    ----------------
    d, D, constant
        For every method but screening: the differences, by default from the seasonal strength and KPSS
        tests; and whether models have a mean or drift.
    candidates
        For every method but DEA: your own list of models.
    max_p, max_q, max_P, max_Q, max_order
        For a criterion: the largest orders, and their largest sum.
    stepwise, thorough, least_squares, average, progress
        For a criterion: walk between neighbours instead of fitting the whole grid; use every start; use the
        n log(sigma^2) forms; choose the Akaike-weighted average; show a progress bar.
    preset, pick, levels
        For screening: "paper" or "pickmdl"; "best" or "first" of those that pass; never take logs. Any limit
        or option of `al.screen`, such as ``forecast_error=10``, may be given too.
    estimation
        For screening and DEA: "ml" or "css".
    returns, inputs, outputs, weights, max_ar, max_ma
        For DEA: "constant" or "variable" returns to scale; what a model uses and what it delivers; "equal",
        "inverse_mse" or "akaike" weights for the survivors; the longest lags, 5 by default.
    coefficients, features, signed, priors, kind, simulations, seed
        For discriminant analysis: how the rule is trained, as in `al.train_discriminant`.
    alpha, lags
        For discriminant analysis: the Ljung-Box test that a model must pass.
    fallback
        For screening and discriminant analysis: if no model is adequate, take the next best with a caution.

    Returns
    -------
    Selection
        The `chosen` fits, a `table` of every candidate, `notes`, and their `forecast`.

    Examples
    --------
    >>> import arima_lab as al
    >>> al.select(al.datasets.load("airline"), "bic", transform="log").label
    'ARIMA(0,1,1)(0,1,1)[12] on logs'
    """
    chooser = CHOOSERS[one_of("method", method, METHODS)]
    if method != "screening":  # that takes any limit of `al.screen`, and checks those itself
        refuse_unknown(f"Selection by {method}", options, chooser, settled=_SETTLED)
    series = as_series(y)
    period = resolve_period(series, period)
    regression, search = Regression.of(regressors, y, series), search_for(outliers, critical, runs=True)
    if regression or search:
        if method not in CRITERIA:
            raise InputError(
                f"Selection by {method} takes no regressors or outliers, since its paper has none. Use "
                + option(method="aicc")
                + "."
            )
        options |= {"regression": regression, "search": search}
    if isinstance(transform, str) and transform == "auto":
        transform = better_transform(series, period, regression, search)
    selection = chooser(series, period=period, transform=transform, **options)
    return with_cautions(selection, period, outliers=search is None)
