"""Forecasting the past: every method sees only what was known at each origin."""

import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np
import pandas as pd

from arima_lab.display import Displayed
from arima_lab.errors import InputError, one_of, or_nan, whole_number
from arima_lab.evaluation.methods import BENCHMARKS, Method, named_methods
from arima_lab.evaluation.naive import Naive
from arima_lab.evaluation.origins import Origins, takes, training_spans
from arima_lab.evaluation.significance import LOSSES, DieboldMariano, compare_losses
from arima_lab.habits import checked
from arima_lab.messages import joined
from arima_lab.model import measures
from arima_lab.model.calendar import resolve_period
from arima_lab.model.forecasting import check_level
from arima_lab.model.regression import Regression
from arima_lab.model.series import as_series
from arima_lab.model.tables import listing
from arima_lab.model.transforms import Transform

__all__ = ["Backtest", "backtest"]


@checked
def backtest(
    y: Any,
    methods: Any = "aicc",
    *,
    horizon: int = 1,
    origins: int = 1,
    step: int = 1,
    window: int | None = None,
    refit: bool = True,
    period: int | None = None,
    transform: Transform = None,
    level: float = 95,
    regressors: Any = None,
    future: str | Mapping[str, str] = "actual",
    outliers: bool | Sequence[str] = False,
    critical: float | None = None,
) -> "Backtest":
    """Forecast the end of `y` from one origin (a holdout) or from several (a rolling origin).

    The naive and seasonal naive forecasts are always included. A method that cannot be used is left out and
    reported in `failures`, unless no method can be, which is an error.

    Parameters
    ----------
    y
        A pandas Series, array or list.
    methods
        One method, a list, or a dict from name to method. A method is the name of a selection method or
        of a rival ("ses", "holt", "damped", "ets", "theta", "combination"), a model, or a function from a
        training series to anything with ``.forecast(horizon)``.
    horizon
        How many steps are forecast from each origin.
    origins, step
        How many origins, and how far apart. The last leaves exactly `horizon` values to forecast.
    window
        Train on only this many values before each origin, instead of all of them.
    refit
        True redoes everything, selection included, at every origin. False does it at the first origin and
        then only feeds the model newer values, through its ``.apply``.
    period, transform
        As in `al.select`, for models and for methods given by name. "auto" chooses the transform inside each
        training window. A function of your own gets the series as it is, and applies its own transform.
    level
        Of the intervals whose coverage is measured.
    regressors
        As in `al.fit`, over the whole of `y`. A function of your own gets them if it has a parameter of that
        name. One that has not yet moved in a training span, such as a law still to come, is left out there.
    future
        What a forecast is told of your own regressors: their "actual" future, which flatters it unless that
        is truly known in advance, or only their "last" values. A dict says so column by column. The
        result says which.
    outliers, critical
        As in `al.fit`, for models and criteria. They are found afresh in each training span.

    Returns
    -------
    Backtest
        A `table` of each method's errors, and every one of the `forecasts`.

    Examples
    --------
    >>> import arima_lab as al
    >>> result = al.backtest(al.datasets.load("lynx"), "AR(2)", origins=20, transform="log")
    >>> result.table["mase"].round(1).to_dict()
    {'AR(2)': 0.6, 'naive': 0.8, 'seasonal naive': 0.8}
    """
    series = as_series(y)
    given_period, period = period, resolve_period(series, period)
    check_level(level)
    spans = training_spans(len(series), horizon, origins, step, window)
    regression = Regression.of(regressors, y, series)
    held = _held(future, regression.own_names)
    plan = Origins(series, spans, horizon, refit, level, regression, held)

    own = named_methods(
        methods, period, transform, given_period=given_period, outliers=outliers, critical=critical
    )
    first_span = series.iloc[slice(*spans[0])]
    season = period if first_span.diff(period).notna().any() else 1
    everything: dict[str, Method] = {**own, "naive": Naive, "seasonal naive": partial(Naive, period=season)}
    frames, models, seconds, failures = {}, {}, {}, {}
    for name, method in everything.items():
        began = time.perf_counter()
        try:
            frames[name], models[name] = plan.run(method)
            seconds[name] = time.perf_counter() - began
        except InputError as error:
            failures[name] = error.message
    if own and failures.keys() >= own.keys():
        raise InputError(joined(f"{name}: " + reason for name, reason in failures.items()))

    forecasts = pd.concat(frames, names=["method"]).reset_index(level=0).reset_index(drop=True)
    chosen = pd.DataFrame(models, pd.Index([series.index[end - 1] for _, end in spans], name="origin"))
    return Backtest(
        forecasts, chosen, pd.Series(seconds), failures, horizon, level, step, first_span, season,
        used_actual_future=len(held) < len(regression.own_names), notes=_notes(plan, own),
    )  # fmt: skip


def _held(future: str | Mapping[str, str], names: list[str]) -> list[str]:
    """The user's regressors whose future is withheld."""
    if not isinstance(future, Mapping):
        return names if one_of("future", future, ["actual", "last"]) == "last" else []
    for name, told in future.items():
        one_of("Each key of future", name, names)
        one_of(f"The future of {name!r}", told, ["actual", "last"])
    return [name for name in names if future.get(name) == "last"]


def _notes(plan: Origins, methods: dict[str, Method]) -> tuple[str, ...]:
    notes, own = [], plan.regression.own_names
    if told := [name for name in own if name not in plan.held]:
        notes.append(
            f"The forecasts were given the actual future of {listing(told)}. Unless that is known in "
            "advance, real forecasts will be worse."
        )
    if plan.held:
        held = listing(plan.held)
        notes.append(f"The forecasts were not given the future of {held}: each was held at its last value.")
    if plan.regression and not own:
        notes.append("The regressors follow from the dates alone, so no actual future value was used.")
    if plan.idle:
        notes.append(f"Left out at origins where they had not moved in training: {listing(plan.idle)}.")
    if plan.regression and (without := [name for name in methods if not takes(methods[name], "regressors")]):
        notes.append(f"These methods take no regressors: {listing(without)}.")
    return tuple(notes)


@dataclass(frozen=True, eq=False, repr=False)
class Backtest(Displayed):
    """The outcome of `al.backtest`.

    Attributes
    ----------
    horizon, level
        As given to `al.backtest`.
    forecasts
        A row per method, origin and step: date, actual, forecast, lower, upper and the last value known.
    models
        What each method chose at each origin.
    seconds
        The time that each method took.
    failures
        Why each method that is missing from the table could not be used.
    used_actual_future
        Whether the forecasts were told the actual future of any regressor.
    notes
        That, and anything else about the regressors, in words.
    """

    forecasts: pd.DataFrame
    models: pd.DataFrame
    seconds: pd.Series
    failures: dict[str, str]
    horizon: int
    level: float
    _step: int
    _train: pd.Series
    _period: int
    used_actual_future: bool = False
    notes: tuple[str, ...] = ()
    _judged_by: str = "rmse"

    @cached_property
    def table(self) -> pd.DataFrame:
        """Each method's errors over all origins and steps.

        MASE is scaled within the first training window, the hit rate takes directions from the origin,
        coverage is the share of values inside the interval and width its mean size, and dm_pvalue compares
        with `benchmark`.
        """
        table = self._errors.copy()
        table["dm_pvalue"] = [
            np.nan if name == self.benchmark else or_nan(lambda m: self.diebold_mariano(m).pvalue, name)
            for name in table.index
        ]
        return table

    @cached_property
    def benchmark(self) -> str:
        """The better of the two naive forecasts: by RMSE, or in `al.compare` by MAE, as all else there is."""
        return str(self._errors[self._judged_by].reindex(BENCHMARKS).idxmin())

    def by_step(self, measure: str = "rmse") -> pd.DataFrame:
        """One column of the table again, for each number of steps ahead."""
        one_of("measure", measure, self._errors.columns)
        scores = {
            key: self._scores(rows)[measure] for key, rows in self.forecasts.groupby(["step", "method"])
        }
        return pd.Series(scores).unstack()[list(self.models)].rename_axis("step")

    def diebold_mariano(
        self, first: str, second: str | None = None, *, step: int | None = None, loss: str = "squared"
    ) -> DieboldMariano:
        """Test `first` against `second` (by default `benchmark`), on all steps averaged or on one `step`."""
        measure, reach = LOSSES[one_of("loss", loss, LOSSES)], self.horizon
        rows = self.forecasts
        if step is not None:
            reach = whole_number("step", step, 1, self.horizon)
            rows = rows[rows["step"] == step]
        losses = measure(rows["actual"] - rows["forecast"]).groupby(
            [rows["method"], rows["origin"]], sort=False
        )
        means = losses.mean()
        a, b = (means[one_of("The method", name, self.models)] for name in (first, second or self.benchmark))
        return compare_losses(a.to_numpy(), b.to_numpy(), -(-reach // self._step))

    @cached_property
    def _errors(self) -> pd.DataFrame:
        scores = {name: self._scores(rows) for name, rows in self.forecasts.groupby("method", sort=False)}
        return pd.DataFrame.from_dict(scores, orient="index").rename_axis("method")

    def _scores(self, rows: pd.DataFrame) -> dict[str, float]:
        pair, bounded = (rows["actual"], rows["forecast"]), rows.dropna(subset=["actual", "lower", "upper"])
        return {
            "rmse": or_nan(measures.rmse, *pair),
            "mae": or_nan(measures.mae, *pair),
            "mape": or_nan(measures.mape, *pair),
            "mase": or_nan(measures.mase, *pair, self._train, self._period),
            "hit_rate": or_nan(measures.hit_rate, *pair, rows["last"]),
            "coverage": bounded["actual"].between(bounded["lower"], bounded["upper"]).mean(),
            "width": (bounded["upper"] - bounded["lower"]).mean(),
        }

    def _parts(self) -> list[str | pd.DataFrame]:
        origins, table = len(self.models), self.table
        if self._period == 1:  # the two benchmarks are then one and the same
            table = table.drop("seasonal naive", errors="ignore")
        reach = "one step" if self.horizon == 1 else f"1 to {self.horizon} steps"
        notes = [f"Coverage and width are those of {self.level:g}% intervals."]
        if table["dm_pvalue"].notna().any():
            notes.append(f"dm_pvalue is the Diebold-Mariano test against the {self.benchmark} forecast.")
        else:
            notes.append("There are too few origins to test whether the differences are more than chance.")
        if table["mape"].isna().all():
            notes.append("MAPE is undefined because an actual value is zero; use MASE.")
        return [
            f"Forecasts {reach} ahead from {origins} origin{'s' * (origins > 1)}",
            table.dropna(axis=1, how="all").round({"dm_pvalue": 3}),
            " ".join(notes),
            *self.notes,
            *(f"{name} could not be used. " + reason for name, reason in self.failures.items()),
        ]
