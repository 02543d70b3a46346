"""Every method head to head on one series, and whether their differences are more than noise."""

from collections import Counter
from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd

from arima_lab.display import Displayed, label_of, progress_bar
from arima_lab.errors import InputError, or_nan, whole_number
from arima_lab.evaluation.backtest import Backtest, backtest
from arima_lab.evaluation.contenders import CONTENDERS, SharedSearch, contend, fell_back
from arima_lab.evaluation.methods import BENCHMARKS, Method, named_methods
from arima_lab.evaluation.naive import Naive
from arima_lab.evaluation.residuals import residual_test
from arima_lab.evaluation.significance import compare_losses
from arima_lab.evaluation.verdict import FEWEST_STRETCHES, verdict
from arima_lab.habits import checked
from arima_lab.model import transforms
from arima_lab.model.calendar import resolve_period
from arima_lab.model.forecasting import check_level
from arima_lab.model.result import CRITERIA
from arima_lab.model.series import as_series
from arima_lab.model.transforms import Transform

__all__ = ["Comparison", "compare"]

_ORIGINS = 24
_LONGEST_REFITTED, _LONGEST_REFITTED_PERIOD = 400, 12


@checked
def compare(
    y: Any,
    methods: Any = CONTENDERS,
    *,
    horizon: int = 1,
    origins: int | None = None,
    step: int | None = None,
    refit: bool | None = None,
    period: int | None = None,
    transform: Transform = None,
    level: float = 95,
    progress: bool = True,
) -> "Comparison":
    """Backtest the course's methods and the naive benchmarks on the same origins, and give a verdict.

    Methods are ranked by mean absolute error. Every pair is put to the Diebold-Mariano test, on the absolute
    errors of forecasts that do not overlap. The p values are raised by Holm's rule, since the leader is known
    only afterwards.

    Parameters
    ----------
    y
        A pandas Series, array or list.
    methods
        By default "aicc", "bic", "screening", "dea", "discriminant", "network", "additive" and
        "multiplicative". Give some of these, or "auto", or anything else that `al.backtest` takes.
    horizon
        How many steps are forecast from each origin.
    origins, step
        By default up to 24 origins within the last third of the series, as far apart as the horizon if
        there is room.
    refit
        Whether each method chooses and fits afresh at every origin. By default it does, unless that would be
        slow: a series of over 400 values, or a period over 12.
    period, transform, level
        As in `al.backtest`. Every method gets the same transform, except a function of your own.
    progress
        Show a progress bar.

    Returns
    -------
    Comparison
        A `table` of the methods, the `verdict` in words, and each method's model of the whole series.

    Examples
    --------
    >>> import arima_lab as al
    >>> al.compare(al.datasets.load("lynx"), ["AR(1)", "AR(2)"], transform="log", progress=False).leader
    'AR(2)'
    """
    y = as_series(y)
    given_period, period = period, resolve_period(y, period)
    check_level(level)
    origins, step = _schedule(len(y), whole_number("horizon", horizon, 1), origins, step)
    if refit is None:
        refit = len(y) <= _LONGEST_REFITTED and period <= _LONGEST_REFITTED_PERIOD
    shared = SharedSearch()
    ours = {name: partial(contend, name, period, transform, shared) for name in (*CONTENDERS, *CRITERIA)}
    entrants = named_methods(methods, period, transform, given_period=given_period, more=ours)
    if not entrants:
        raise InputError("There is no method to compare with the benchmarks. Name at least one.")
    if transform != "auto":
        transforms.forward(y, transform)  # refuse logs of a zero once, not once a method

    runs, stand_ins = origins if refit else 1, Counter[str]()
    with progress_bar(total=len(entrants) * (1 + runs), unit="fit", shown=progress) as bar:

        def watched(name: str, train: pd.Series) -> Any:
            bar.set_postfix_str(str(name), refresh=False)
            bar.update()
            model = entrants[name](train)
            stand_ins[name] += fell_back(model)
            return model

        models, failures = _on_whole_series(y, {name: partial(watched, name) for name in entrants})
        bar.update(len(failures) * runs)
        stand_ins.clear()
        shared.saved.clear()
        result = backtest(
            y, {name: partial(watched, name) for name in models},
            horizon=horizon, origins=origins, step=step, refit=refit, period=period, level=level,
        )  # fmt: skip

    models |= {"naive": Naive(y)} | ({"seasonal naive": Naive(y, period)} if result._period > 1 else {})
    models = {name: model for name, model in models.items() if name not in result.failures}
    notes = (
        [] if refit else ["Each method chose and fitted once, at the first origin, and then only read on."]
    )
    notes += [
        f"{name} found no adequate model in {count} of its {runs} backtest fits, and used its next best."
        if refit
        else f"{name} found no adequate model, and used its next best."
        for name, count in stand_ins.items()
        if count and name in models
    ]
    failures |= {name: "It failed on part of the series. " + why for name, why in result.failures.items()}
    seconds = result.seconds + [shared.saved[name] for name in result.seconds.index]
    return Comparison(
        replace(result, seconds=seconds, _judged_by="mae"), models, failures, tuple(notes), period
    )


def _schedule(n: int, horizon: int, origins: int | None, step: int | None) -> tuple[int, int]:
    """The number of origins and their spacing, so that by default two thirds of the series always train."""
    room = max(n // 3 - horizon, 0)  # between the first origin and the last
    step = None if step is None else whole_number("step", step, 1)
    origins = min(_ORIGINS, room // (step or 1) + 1) if origins is None else origins
    step = step or min(horizon, max(room // max(whole_number("origins", origins, 1) - 1, 1), 1))
    return whole_number("origins", origins, 1), step


def _on_whole_series(y: pd.Series, methods: dict[str, Method]) -> tuple[dict[str, Any], dict[str, str]]:
    """The model that each method would forecast the real future with, or why it has none."""
    models, failures = {}, {}
    for name, method in methods.items():
        try:
            models[name] = method(y.copy())
        except InputError as error:
            failures[name] = error.message
    if not models:
        name, reason = next(iter(failures.items()))
        raise InputError(f"No method applies to this series. For {name}: " + reason)
    return models, failures


@dataclass(frozen=True, eq=False, repr=False)
class Comparison(Displayed):
    """The outcome of `al.compare`.

    Attributes
    ----------
    backtest
        Every forecast, and what each method chose at each origin.
    models
        Each method's model of the whole series, ready to forecast.
    failures
        Why each method that is missing from the table does not apply.
    notes
        Where a method departed from its usual working.
    """

    backtest: Backtest
    models: dict[str, Any]
    failures: dict[str, str]
    notes: tuple[str, ...]
    _period: int

    @cached_property
    def table(self) -> pd.DataFrame:
        """A row for each method, the lowest mean absolute error first.

        `model` and `ljung_box` (a p value) describe its fit to the whole series, and the errors, `coverage`
        and `seconds` its backtest. `p_benchmark` and `p_leader` are two columns of `pvalues`.
        """
        scores = self.backtest.table.loc[self._order, ["mase", "mae", "rmse", "mape", "coverage"]]
        scores.insert(0, "model", [label_of(self.models[name]) for name in self._order])
        return scores.assign(
            ljung_box=[or_nan(self._ljung_box, n) for n in self._order],
            seconds=self.backtest.seconds,
            p_benchmark=self.pvalues[self.benchmark],
            p_leader=self.pvalues[self.leader],
        )

    @property
    def leader(self) -> str:
        """The method with the lowest mean absolute error. See `verdict` before trusting it."""
        return self._order[0]

    @property
    def benchmark(self) -> str:
        """The better of the naive forecasts."""
        return self.backtest.benchmark

    @property
    def stretches(self) -> int:
        """How many of the origins have forecasts that were checked and do not overlap."""
        return len(self._losses)

    @cached_property
    def pvalues(self) -> pd.DataFrame:
        """Each pair's p value for equal accuracy, after Holm's adjustment; NaN if `stretches` are few."""
        from statsmodels.stats.multitest import multipletests

        table = pd.DataFrame(np.nan, self._order, self._order)
        if self.stretches >= FEWEST_STRETCHES:
            pairs = list(combinations(self._order, 2))
            losses = {name: column.to_numpy() for name, column in self._losses.items()}
            raw = [compare_losses(losses[a], losses[b], 1).pvalue for a, b in pairs]
            for (a, b), p in zip(pairs, multipletests(raw, method="holm")[1], strict=True):
                table.loc[a, b] = table.loc[b, a] = p
        return table

    @property
    def verdict(self) -> str:
        """Who led, whether that is more than chance, and how much the test could have seen."""
        origins = len(self.backtest.models)
        return verdict(self.table, self.benchmark, self.backtest.horizon, origins, self.stretches)

    def _ljung_box(self, name: str) -> float:
        return residual_test(self.models[name], self._period).pvalue

    @cached_property
    def _losses(self) -> pd.DataFrame:
        """Each method's mean absolute error from the last origin, and from earlier ones that do not overlap.

        The test could use every origin and estimate their correlation, but from a few dozen that estimate is
        so poor that tiny p values become common, and Holm's rule relies on those being rare.
        """
        rows = self.backtest.forecasts
        misses = rows.assign(miss=(rows["actual"] - rows["forecast"]).abs())
        losses = misses.groupby(["origin", "method"], sort=False)["miss"].mean().unstack()
        overlap = -(-self.backtest.horizon // self.backtest._step)
        return losses.loc[self.backtest.models.index[::-overlap]].dropna()

    @cached_property
    def _order(self) -> list[str]:
        """A tie goes to a benchmark, and then to the method that was listed first."""
        names = sorted(self.models, key=lambda name: name not in BENCHMARKS)
        mae = self.backtest.table.loc[names, "mae"]
        return list((mae / mae.max()).round(9).sort_values(kind="stable").index)

    def _parts(self) -> list[str | pd.DataFrame]:
        digits = {"mase": 2, "coverage": 2, "ljung_box": 2, "seconds": 1, "p_benchmark": 3, "p_leader": 3}
        shown = self.table.drop(columns=["mae", "mape"]).dropna(axis=1, how="all").rename_axis(None)
        for column in shown.columns.intersection(list(digits)):
            shown[column] = shown[column].map(f"{{:.{digits[column]}f}}".format).replace("nan", "")
        key = (
            "The model and ljung_box (a p value) are from the whole series; the rest is from the backtest. "
            f"Coverage is that of {self.backtest.level:g}% intervals."
        )
        if shown["model"].drop(list(BENCHMARKS), errors="ignore").str.endswith(" on logs").all():
            shown["model"] = shown["model"].str.removesuffix(" on logs")
            key = f"Every model but the benchmarks is of the logs. {key}"
        if "p_leader" in shown:
            key += (
                f" p_benchmark and p_leader test the difference from {self.benchmark} and from {self.leader}:"
                " below 0.05 it is more than chance."
            )
        missing = [f"{name} does not apply. " + reason for name, reason in self.failures.items()]
        return [shown, key, *self.notes, *missing, f"Verdict: {self.verdict}"]
