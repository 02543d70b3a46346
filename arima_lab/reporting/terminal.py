"""The work of ``arima-lab select``: from a file to a forecast, in words fit for a terminal."""

import os
import sys
import textwrap
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations
from pathlib import Path
from typing import Any

import pandas as pd

from arima_lab.data.reading import list_series, read_regressors, read_series
from arima_lab.errors import InputError, one_of, whole_number
from arima_lab.evaluation.comparison import compare
from arima_lab.evaluation.contenders import CONTENDERS, select_on_scale
from arima_lab.messages import for_terminal
from arima_lab.model import compiled
from arima_lab.model.calendar import resolve_period
from arima_lab.model.forecasting import MAX_HORIZON, check_level
from arima_lab.model.tables import listing
from arima_lab.reporting.files import free_path, write_safely
from arima_lab.reporting.report import write_report
from arima_lab.reporting.script import statsmodels_code
from arima_lab.reporting.summary import Passage, cautions, readable
from arima_lab.reporting.table import write_forecast
from arima_lab.selection import METHODS
from arima_lab.selection.auto import auto
from arima_lab.selection.result import Selection

__all__ = ["Request", "list_file", "printable", "select_file"]

_HORIZON = 12
_LAYOUT = ("sheet", "time", "decimal", "delimiter", "encoding")


def printable(text: str) -> str:
    """`text` with no character that would command the terminal, or that it cannot show."""
    plain = "".join(c if c.isprintable() or c == "\n" else " " for c in text)
    encoding = sys.stdout.encoding or "utf-8"
    return plain.encode(encoding, "backslashreplace").decode(encoding)


def list_file(file: Path, reading: Mapping[str, Any]) -> list[str]:
    """The names of the series in `file`."""
    return list_series(_source(file), **{name: reading[name] for name in _LAYOUT})


@dataclass(frozen=True)
class Request:
    """What to do with the series once it is read. `settings` go to `al.auto` or `al.select`, as given."""

    method: str
    period: int | None
    regressors: Sequence[str]
    settings: Mapping[str, Any]
    horizon: int | None
    level: float
    contest: bool
    origins: int | None

    def check(self) -> None:
        one_of("--method", self.method, [*METHODS, "auto"])
        check_level(self.level)
        whole_number("--horizon", _HORIZON if self.horizon is None else self.horizon, 1, MAX_HORIZON)
        if self.origins is not None and not self.contest:
            raise InputError("--origins belongs to the comparison of methods. Add --compare.")
        if self.contest and self.regressors:
            raise InputError(
                "--compare takes no regressors, since most of its methods cannot. Leave one out."
            )
        for name in self.settings:
            if name in ("cycles", "calendar", "nonnegative") and self.method != "auto":
                raise InputError(f"--{name} and --no-{name} belong to the automatic method. Add --auto.")

    def choose(self, y: pd.Series, regressors: pd.DataFrame | None) -> Selection:
        settings: dict[str, Any] = dict(self.settings, regressors=regressors)
        if self.method == "auto":
            return auto(y, period=self.period, **settings)
        return select_on_scale(y, self.method, self.period, settings.pop("transform", None), **settings)


def select_file(
    file: Path, reading: Mapping[str, Any], request: Request, outputs: Mapping[str, Path | None], force: bool
) -> Iterator[str]:
    """Yield each passage as soon as it is known, and then write the `outputs`: csv, report and code.

    Whatever can be refused without fitting a model is refused first.
    """
    request.check()
    paths, level = _free_paths(file, outputs, force), request.level
    y, regressors = _read(file, reading, request.regressors)
    notes = [*y.attrs["reading"], *([] if regressors is None else regressors.attrs["reading"])]
    future = _future(regressors, len(y), request.horizon)
    steps = (request.horizon or _HORIZON) if future is None else len(future)
    season = resolve_period(y, request.period)
    about = f"The seasonal period is {season}." if season > 1 else "No season is modelled; --period sets one."
    yield _text(Passage((*notes, *([] if request.method == "auto" else [about]))))

    compiled.warm_alone()
    chosen = request.choose(y, regressors)
    yield "\n" + _text(chosen)
    if len(chosen.chosen) == 1 or regressors is not None:
        yield "\n" + _text(chosen.chosen[0])
    forecast = chosen.forecast(steps, level, regressors=future)
    yield f"\nForecast, with a {level:g}% interval:\n{readable(forecast).to_string()}"
    if doubts := cautions(chosen, forecast, season):
        yield "\n" + _text(Passage(tuple("Caution: " + doubt for doubt in doubts)))

    comparison = None
    if request.contest:
        comparison = compare(
            y, {name: name for name in CONTENDERS} | _own_entry(request), horizon=request.horizon or 1,
            origins=request.origins, period=season, transform=request.settings.get("transform"), level=level,
            progress=sys.stderr.isatty(),
        )  # fmt: skip
        yield "\nEvery method, tried on the past:\n" + _text(comparison)

    if "csv" in paths:
        write_forecast(paths["csv"], forecast, name=y.name, overwrite=force)
    if "code" in paths:
        code = statsmodels_code(chosen, steps, level=level, regressors=future)
        write_safely(free_path(paths["code"], force), code)
    if "report" in paths:
        write_report(
            paths["report"], chosen, overwrite=force, horizon=steps, level=level, period=season,
            regressors=future, comparison=comparison, notes=notes, spelling=for_terminal,
        )  # fmt: skip
    if paths:
        yield "".join(f"\nWrote {path}" for path in paths.values())


def _own_entry(request: Request) -> dict[str, Any]:
    """The method that was asked for, as it was asked for, to stand in the contest beside the usual ones."""
    if request.method != "auto" and request.settings.keys() <= {"transform"}:
        return {request.method: request.method}
    name = request.method if request.method == "auto" else f"{request.method}, as asked"
    return {name: lambda train: request.choose(train, None)}


def _read(
    file: Path, reading: Mapping[str, Any], columns: Sequence[str]
) -> tuple[pd.Series, pd.DataFrame | None]:
    source = sys.stdin.buffer.read() if columns and str(file) == "-" else _source(file)
    if not columns:
        return read_series(source, **reading), None
    regressors = read_regressors(source, columns, **reading)
    return read_series(source, **{**reading, "column": regressors.attrs["series"]}), regressors


def _future(regressors: pd.DataFrame | None, known: int, horizon: int | None) -> pd.DataFrame | None:
    """The file's rows after the series' last value, in order. They set the horizon, unless it is given."""
    if regressors is None:
        return None
    future = regressors.iloc[known:].iloc[:horizon].reset_index(drop=True)
    if len(future) < (horizon or 1):
        raise InputError(
            f"The forecast needs future values of {listing(regressors)}, and the file has {len(future)} rows "
            "of them. Add a row for each step, with the series left blank"
            + ", or lower --horizon" * bool(len(future))
            + "."
        )
    return future


def _source(file: Path) -> Any:
    return sys.stdin.buffer if str(file) == "-" else file


def _free_paths(file: Path, outputs: Mapping[str, Path | None], force: bool) -> dict[str, Path]:
    """Where to write. Not even `force` lets an output replace the input or another output."""
    paths = {flag: free_path(path, True) for flag, path in outputs.items() if path is not None}
    for flag, path in paths.items():
        if str(path) == "-":
            raise InputError(f"--{flag} needs the name of a file.")
        if _is_input(path, file):
            raise InputError(
                f"--{flag} names the input file, which is never overwritten. Choose another name."
            )
        free_path(path, force)
    for (one, path), (other, other_path) in combinations(paths.items(), 2):
        if _same(path, other_path):
            raise InputError(f"--{one} and --{other} name the same file. Give each its own.")
    return paths


def _is_input(path: Path, file: Path) -> bool:
    if str(file) != "-":
        return _same(path, Path(os.path.expanduser(file)))  # noqa: PTH111 (Path's raises on "~x")
    try:
        return os.path.samestat(path.stat(), os.fstat(sys.stdin.fileno()))
    except OSError:  # there is no such file yet, or standard input is not one
        return False


def _same(one: Path, other: Path) -> bool:
    if one.exists() and other.exists():
        return one.samefile(other)
    return str(one.resolve()).casefold() == str(other.resolve()).casefold()


def _text(result: Any) -> str:
    """A result as the terminal shows it: sentences wrapped and naming flags, tables as they are."""
    wrapper = textwrap.TextWrapper(100, break_long_words=False, break_on_hyphens=False)
    return repr(Passage.of(result, lambda sentence: wrapper.fill(for_terminal(sentence))))
