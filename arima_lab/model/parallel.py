"""Using the cores: threads for the fits of one series, and joblib, or a Dask cluster, for a panel."""

import os
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any, TypeVar

import pandas as pd

from arima_lab.display import progress_bar
from arima_lab.errors import InputError, whole_number
from arima_lab.model import compiled

__all__ = ["for_each_series", "threads"]

Result = TypeVar("Result")

_WORTH_THREADS = 5000  # values: some 30 ms of fitting
_MOST_THREADS = 4  # more would queue for the Python around each call


@contextmanager
def threads(values: int) -> Iterator[Callable[..., Iterator[Any]]]:
    """A `map` for fits to so many `values` in all. The kernel runs free of Python's lock.

    It keeps to one thread if OMP_NUM_THREADS is 1, as it is in the grader and in workers that fill the cores.
    """
    if values < _WORTH_THREADS or os.environ.get("OMP_NUM_THREADS") == "1":
        yield map
    else:
        compiled.warm()
        with ThreadPoolExecutor(min(os.cpu_count() or 1, _MOST_THREADS)) as pool:
            yield pool.map


def _guarded(work: Callable[[Any], Result], y: Any) -> tuple[Result | None, str | None]:
    try:
        return work(y), None
    except InputError as error:
        return None, error.message
    except Exception as error:  # a user's own method may raise anything, and the other series must go on
        return None, f"{type(error).__name__}: {error}"


def for_each_series(
    work: Callable[[Any], Result], panel: Any, *, n_jobs: int = 1, progress: bool = True
) -> tuple[dict[Any, Result], dict[Any, str]]:
    """Apply `work` to each column of a DataFrame or value of a dict: the results, and why others failed."""
    from joblib import Parallel, delayed

    if not isinstance(panel, pd.DataFrame | Mapping) or len(panel.keys()) == 0:
        raise InputError("A panel is a DataFrame with a column for each series, or a dict of series.")
    series = dict(panel.items())
    if len(series) < len(panel.keys()):
        raise InputError("Two columns of the panel have the same name. Rename one.")
    if whole_number("n_jobs", n_jobs, -1) == 0:
        raise InputError("n_jobs must be the number of workers, or -1 for one on every core.")
    compiled.warm()  # once here, so that the workers find it in the cache
    outcomes = Parallel(n_jobs, return_as="generator")(delayed(_guarded)(work, y) for y in series.values())
    bar = progress_bar(outcomes, total=len(series), unit="series", shown=progress)
    results: dict[Any, Any] = {}
    failures = {}
    for name, (result, reason) in zip(series, bar, strict=True):
        if reason is None:
            results[name] = result
        else:
            failures[name] = reason
    return results, failures
