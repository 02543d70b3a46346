"""The same backtest on many series."""

from dataclasses import dataclass
from functools import partial
from typing import Any

import pandas as pd

from arima_lab.display import Displayed
from arima_lab.errors import InputError
from arima_lab.evaluation.backtest import Backtest, backtest
from arima_lab.evaluation.methods import named_methods
from arima_lab.habits import checked
from arima_lab.model.parallel import for_each_series

__all__ = ["PanelBacktest", "backtest_many"]


@dataclass(frozen=True, eq=False, repr=False)
class PanelBacktest(Displayed):
    """The outcome of `al.backtest_many`.

    Attributes
    ----------
    results
        Each series' `Backtest`, by name.
    failures
        The reason for each series that has none.
    """

    results: dict[Any, Backtest]
    failures: dict[Any, str]

    @property
    def scores(self) -> pd.DataFrame:
        """A row per series and method."""
        return pd.concat({name: result.table for name, result in self.results.items()}, names=["series"])

    @property
    def table(self) -> pd.DataFrame:
        """The unit-free measures averaged over the series, and how many series each method could forecast."""
        by_method = self.scores.groupby("method", sort=False)
        return by_method[["mape", "mase", "hit_rate", "coverage"]].mean().assign(series=by_method.size())

    def _parts(self) -> list[str | pd.DataFrame]:
        failed = [f"{name} failed. {reason}" for name, reason in self.failures.items()]
        return [f"Mean errors over {len(self.results)} series", self.table, *failed]


@checked
def backtest_many(
    panel: Any, methods: Any = "aicc", *, n_jobs: int = 1, progress: bool = True, **options: Any
) -> PanelBacktest:
    """Run the same backtest on many series. One that fails is reported in `failures`, and the rest go on.

    Parameters
    ----------
    panel
        A DataFrame with a column for each series, or a dict of series.
    methods, **options
        As in `al.backtest`.
    n_jobs
        How many joblib workers share the series; -1 for one on every core.
    progress
        Show a progress bar.

    Returns
    -------
    PanelBacktest
        A `table` of mean errors, the `scores` of each series, and each one's Backtest in `results`.

    Examples
    --------
    >>> import arima_lab as al
    >>> panel = al.datasets.panel("aus_retail").iloc[:, :3]
    >>> result = al.backtest_many(panel, "(0,1,1)(0,1,1)12", horizon=12, progress=False)
    >>> result.table["series"].tolist()
    [3, 3, 3]
    """
    named_methods(methods, None, options.get("transform"))  # refuse a misspelt method once, not once a series
    work = partial(backtest, methods=methods, **options)
    results, failures = for_each_series(work, panel, n_jobs=n_jobs, progress=progress)
    if not results:
        name, reason = next(iter(failures.items()))
        raise InputError(f"No series could be backtested. The first, {name}, failed thus: {reason}")
    return PanelBacktest(results, failures)
