"""The ``arima-lab`` command. Each command imports what it needs, so that ``--help`` is quick."""

import gc
import os
from importlib.metadata import version
from pathlib import Path
from typing import Annotated

import typer

from arima_lab.course import commands
from arima_lab.errors import InputError, one_of
from arima_lab.messages import command, for_terminal

__all__ = ["main"]

app = typer.Typer(
    no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None
)
app.registered_commands += commands.app.registered_commands
_SCALES = "levels", "log", "auto"


def _show_version(wanted: bool) -> None:
    if wanted:
        typer.echo(f"arima-lab {version('arima-lab')}")
        raise typer.Exit


@app.callback()
def _options(
    _version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """ARIMA Lab: how an ARIMA model is chosen, and whether to trust it."""


def _delimiter(typed: str | None) -> str | None:
    return "\t" if typed in ("tab", "\\t") else typed


def _transform(typed: str | None, log: bool) -> dict[str, str | float | None]:
    if log and typed not in (None, "log"):
        raise InputError("--log and --transform contradict each other. Give only one.")
    if typed is None and not log:
        return {}
    try:
        return {"transform": float(typed or "")}
    except ValueError:
        name = one_of("--transform is a Box-Cox lambda or a name, and a name", typed or "log", _SCALES)
        return {"transform": None if name == "levels" else name}


@app.command()
def select(
    file: Annotated[Path, typer.Argument(help="A CSV, TSV or spreadsheet file, or - for standard input.")],
    column: Annotated[
        list[str] | None,
        typer.Option(help="The series, if there are several. Repeat it to give more labels."),
    ] = None,
    period: Annotated[
        int | None, typer.Option(help="The seasonal period; 1 for none. By default the dates give it.")
    ] = None,
    method: Annotated[
        str, typer.Option(help="aicc, aic, bic, hqic, screening, dea or discriminant.")
    ] = "aicc",
    auto: Annotated[
        bool, typer.Option("--auto", help="Also choose the scale, outliers, cycles and calendar effects.")
    ] = False,
    regressor: Annotated[
        list[str] | None, typer.Option(help="Another column, as a regressor. Its last rows give its future.")
    ] = None,
    outliers: Annotated[bool | None, typer.Option(help="Allow for outliers. --auto does by default.")] = None,
    average: Annotated[
        bool | None, typer.Option(help="Average the best models. --auto does by default.")
    ] = None,
    cycles: Annotated[bool | None, typer.Option(help="With --auto: try the longer cycles.")] = None,
    calendar: Annotated[bool | None, typer.Option(help="With --auto: try trading days and Easter.")] = None,
    nonnegative: Annotated[bool | None, typer.Option(help="With --auto: stop forecasts at zero.")] = None,
    transform: Annotated[str | None, typer.Option(help="levels, log, auto or a Box-Cox lambda.")] = None,
    horizon: Annotated[
        int | None, typer.Option(help="Steps ahead. By default 12 are forecast, and --compare judges 1.")
    ] = None,
    log: Annotated[bool, typer.Option("--log", help="Model the logarithms.")] = False,
    level: Annotated[float, typer.Option(help="The interval's coverage, in per cent.")] = 95,
    compare: Annotated[bool, typer.Option("--compare", help="Also backtest every method.")] = False,
    origins: Annotated[int | None, typer.Option(help="Of that backtest; up to 24 by default.")] = None,
    csv: Annotated[Path | None, typer.Option(help="Write the forecast to this CSV file.")] = None,
    report: Annotated[Path | None, typer.Option(help="Write a self-contained HTML page.")] = None,
    code: Annotated[Path | None, typer.Option(help="Write the model as a statsmodels script.")] = None,
    force: Annotated[bool, typer.Option("--force", help="Replace those files if they exist.")] = False,
    list_only: Annotated[bool, typer.Option("--list", help="Only list the series in the file.")] = False,
    sheet: Annotated[str | None, typer.Option(help="The sheet of a workbook.")] = None,
    time: Annotated[str | None, typer.Option(help="The heading of the dates.")] = None,
    no_time: Annotated[bool, typer.Option("--no-time", help="Take the rows in the file's order.")] = False,
    dayfirst: Annotated[
        bool | None, typer.Option("--dayfirst/--monthfirst", help="How to read 01/02/2020.")
    ] = None,
    decimal: Annotated[str | None, typer.Option(help="The decimal mark: a point or a comma.")] = None,
    frequency: Annotated[
        str | None, typer.Option(help="annual, quarterly, monthly, weekly, daily, hourly or irregular.")
    ] = None,
    duplicates: Annotated[
        str | None, typer.Option(help="For a repeated date: first, last, mean or sum.")
    ] = None,
    missing: Annotated[
        list[str] | None, typer.Option(help="A mark for a missing value, such as -999.")
    ] = None,
    zero: Annotated[list[str] | None, typer.Option(help="A mark that means nil, such as a dash.")] = None,
    blank_lines: Annotated[str | None, typer.Option(help="Among undated numbers: gap or skip.")] = None,
    delimiter: Annotated[str | None, typer.Option(help="The character between cells, or tab.")] = None,
    encoding: Annotated[str | None, typer.Option(help="Of the text, such as utf-8 or cp1252.")] = None,
) -> None:
    """Read a series from FILE, choose an ARIMA model, and forecast.

    Most files need no option. If one can be read in two ways, the message names the option to add.
    """
    gc.set_threshold(1_000_000)  # loading numba makes many objects and no garbage
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # its threads take longer to start than they can save
    from arima_lab.reporting.terminal import Request, list_file, printable, select_file

    if time is not None and no_time:
        raise InputError("--time and --no-time contradict each other. Give only one.")
    if auto and method != "aicc":
        raise InputError("--auto and --method contradict each other. Give only one.")
    reading = {
        "column": column[0] if column and len(column) == 1 else column or None,
        "sheet": sheet, "time": False if no_time else time, "dayfirst": dayfirst, "decimal": decimal,
        "frequency": frequency, "duplicates": duplicates, "missing": missing or (), "zero": zero or (),
        "blank_lines": blank_lines, "delimiter": _delimiter(delimiter), "encoding": encoding,
    }  # fmt: skip
    switches = {
        "outliers": outliers, "average": average, "cycles": cycles, "calendar": calendar,
        "nonnegative": nonnegative,
    }  # fmt: skip
    settings = _transform(transform, log) | {name: on for name, on in switches.items() if on is not None}
    request = Request(
        "auto" if auto else method, period, regressor or (), settings, horizon, level, compare, origins
    )
    passages = select_file(file, reading, request, {"csv": csv, "report": report, "code": code}, force)
    try:
        for passage in list_file(file, reading) if list_only else passages:
            typer.echo(printable(passage))
    except InputError as error:
        raise InputError(printable(for_terminal(error.message) or error.message)) from None


def main() -> None:
    """Run the command line. Bad input ends in one message and exit status 1."""
    try:
        app(prog_name=command())
    except (InputError, OSError) as error:
        typer.echo(f"Error: {error}", err=True)
        raise SystemExit(1) from None
    finally:
        gc.freeze()  # or Python would look through them all again on its way out


if __name__ == "__main__":
    main()
