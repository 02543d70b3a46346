"""arima-lab select, from a file to a forecast or to one clear message."""

import pickle
import re
import shlex
import subprocess
import sys
from inspect import signature
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

import arima_lab as al
from arima_lab import cli
from arima_lab.messages import for_page, for_terminal, in_python, option

AIRLINE = al.datasets.load("airline")
VALUES = (50 + np.random.default_rng(0).standard_normal(12).cumsum()).round(1)


@pytest.fixture
def select(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    AIRLINE.to_csv("air.csv")

    def command(*arguments):
        monkeypatch.setattr(sys, "argv", ["arima-lab", "select", *arguments])
        with pytest.raises(SystemExit) as ending:
            cli.main()
        out, err = capsys.readouterr()
        return SimpleNamespace(status=ending.value.code, out=out, err=err)

    return command


def refused(result, words):
    assert result.status == 1 and re.search(words, result.err), result
    assert result.err.startswith("Error: ") and result.err.count("\n") == 1


def test_it_prints_what_it_read_the_model_and_the_forecast(select):
    result = select("air.csv", "--log", "--horizon", "3", "--csv", "out/f.csv", "--code", "f.py")
    assert result.status == 0 and result.err == ""
    assert "144 monthly values from 1949-01 to 1960-12" in result.out
    assert "ARIMA(0,1,1)(0,1,1)[12] on logs" in result.out
    assert re.search(r"1961-01 +450\.4 +419\.1 +484\.0", result.out) and "1961-04" not in result.out
    written = pd.read_csv("out/f.csv", index_col="time").drop(columns="series")
    np.testing.assert_allclose(written, al.fit(AIRLINE, "(0,1,1)(0,1,1)12", "log").forecast(3), rtol=1e-5)
    assert list(written.index) == ["1961-01", "1961-02", "1961-03"]


def test_it_suggests_logs_only_where_they_are_clearly_better(select):
    assert "Try --log" in select("air.csv").out
    additive = np.arange(60) + 10 + np.random.default_rng(0).standard_normal(60)
    pd.Series(additive, range(1950, 2010), name="Index, 2015=100").to_csv("line.csv")
    out = select("line.csv").out
    assert "Try --log" not in out and "on levels of Index, 2015=100," in out


def test_compare_and_report(select, tmp_path):
    result = select(
        "air.csv", "--log", "--compare", "--origins", "1", "--method", "hqic", "--report", "r.html"
    )
    page = (tmp_path / "r.html").read_text(encoding="utf-8")
    for name in ["hqic", "screening", "dea", "discriminant", "network", "additive", "seasonal naive"]:
        assert re.search(rf"(?m)^{name} ", result.out) and f"<th>{name}</th>" in page
    assert "Verdict:" in result.out and "may be luck" in page
    assert page.count('src="data:image/png') == 4
    assert not re.search(r"<script|<link|href=|url\(|src=\"(?!data:)", page)


def rows(pattern, heading="date,x\n"):
    return heading + "".join(pattern.format(m=i + 1, v=v, k=round(10 * v)) for i, v in enumerate(VALUES))


@pytest.mark.parametrize(
    ("text", "advice", "understood"),
    [
        (rows("2020-{m:02},{v},{k}\n", "date,a b,c\n"), '--column "a b"', "Read 'a b'"),
        (rows("01/{m:02}/2020,{v}\n"), "--dayfirst", "12 monthly"),
        (rows("01/{m:02}/2020,{v}\n"), "--monthfirst", "12 daily"),
        (rows("2020-{m:02};1.{k}\n", "date;x\n"), '--decimal ","', "12 monthly"),
        (rows("2020-{m:02},{v}\n") + "2020-12,3\n", "--duplicates first", "12 monthly"),
        (rows("2020-{m:02},{v}\n") + "2020,3\n", "--frequency monthly", "12 monthly"),
        (rows("2020-{m:02},{v}\n") + "2021-01,$oops\n2021-02,50\n", "--missing '$oops'", "1 of them missing"),
        (rows("{v}\n", "") + "\n50\n", "--blank-lines skip", "13 undated"),
    ],
    ids=lambda value: value if value.startswith("--") else "",
)
def test_a_message_names_the_flag_and_the_flag_works(select, tmp_path, text, advice, understood):
    (tmp_path / "my.csv").write_text(text, encoding="utf-8")
    refused(select("my.csv"), re.escape(advice.split()[0] if sys.platform == "win32" else advice))
    result = select("my.csv", *shlex.split(advice), "--method", "bic", "--period", "1")
    assert result.status == 0 and understood in result.out


def test_every_argument_of_read_series_is_a_flag(select):
    usage = select("--help").out
    for name in list(signature(al.read_series).parameters)[1:]:
        flag = for_terminal(option(**{name: ...}))
        assert flag.startswith("--") and f"{flag} " in usage


def test_list(select, tmp_path):
    (tmp_path / "two.tsv").write_text(
        rows("2020-{m:02}\t{v}\t{k}\n", "date\ta\tb\x1b[2J\n"), encoding="utf-8"
    )
    listed = select("two.tsv", "--list", "--delimiter", "tab").out
    assert listed.startswith("a\nb") and "\x1b" not in listed


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["a/period=3/b=c.csv"], "There is no file a.period=3.b=c.csv"),
        (["."], "is a folder"),
        (["air.csv", "--method", "best"], "--method must be one of"),
        (["air.csv", "--horizon", "0"], "--horizon must be at least 1"),
        (["air.csv", "--period", "0"], "period must be at least 1"),
        (["air.csv", "--level", "0.95"], "percentage"),
        (["air.csv", "--origins", "5"], "Add --compare"),
        (["air.csv", "--time", "period", "--no-time"], "contradict"),
        (["air.csv", "--column", "sales"], "--column one of 'airline'"),
        (["air.csv", "--method", "screening", "--no-time"], "--period 12"),
        (["air.csv", "--auto", "--method", "dea"], "contradict"),
        (["air.csv", "--no-cycles"], "Add --auto"),
        (["air.csv", "--transform", "sqrt"], "'levels', 'log', 'auto'"),
        (["air.csv", "--method", "dea", "--outliers"], "--method aicc"),
        (["air.csv", "--csv", "x", "--report", "./x"], "same file"),
        (["air.csv", "--csv", ".", "--force"], "folder"),
    ],
)
def test_bad_input_is_one_message(select, arguments, words):
    refused(select(*arguments), words)


def test_nothing_is_overwritten_unasked_and_the_input_never(select, tmp_path, monkeypatch):
    data, mine = tmp_path / "air.csv", tmp_path / "mine.csv"
    original = data.read_bytes()
    mine.write_text("my work", encoding="utf-8")
    (tmp_path / "alias.csv").hardlink_to(data)
    for flag in "--csv", "--report", "--code":
        for name in str(data), "alias.csv":
            refused(select("air.csv", flag, name, "--force"), "never overwritten")
        refused(select("air.csv", flag, "mine.csv"), "exists.*--force")
    with data.open(encoding="utf-8") as redirected:
        monkeypatch.setattr(sys, "stdin", redirected)
        refused(select("-", "--csv", "air.csv", "--force"), "never overwritten")
        assert mine.read_text(encoding="utf-8") == "my work"
        assert select("-", "--csv", "mine.csv", "--force").status == 0
    assert data.read_bytes() == original and len(pd.read_csv(mine)) == 12


def test_advice_leaves_the_users_text_alone():
    name = "time=3; al.x. y"
    message = (
        f"The file holds {name!r}. Choose one, as in "
        + option(column=name)
        + in_python(", or list them")
        + "."
    )
    assert for_terminal(message) == f"""The file holds {name!r}. Choose one, as in --column "{name}"."""
    assert for_page(message) == f"The file holds {name!r}. Choose one, as in column={name!r}."
    assert for_terminal(pickle.loads(pickle.dumps(al.InputError(message))).message) == for_terminal(message)


@pytest.mark.parametrize("method", ["screening", "discriminant"])
def test_the_next_best_stands_in_when_no_model_is_adequate(select, method):
    noise = pd.Series(100 + np.random.default_rng(0).standard_normal(144), AIRLINE.index)
    (noise if method == "screening" else AIRLINE).to_csv("y.csv")
    result = select("y.csv", "--method", method)
    out = " ".join(result.out.split())
    assert result.status == 0 and "1961-12" in out and "chosen, though inadequate" in out
    assert ("No model passed" in out and "little or no season" in out) or "taken regardless" in out


def test_regressors_come_from_the_file_with_their_future(select, tmp_path):
    us = al.datasets.table("us_change")
    us.assign(consumption=us["consumption"][:-3]).to_csv("us.csv")
    options = "us.csv", "--column", "consumption", "--regressor", "income"
    result = select(*options, "--csv", "f.csv", "--report", "r.html", "--code", "f.py")
    by_hand = al.select(us["consumption"][:-3], regressors=us[["income"]]).forecast(3)
    assert pd.read_csv("f.csv")["forecast"].to_numpy() == pytest.approx(by_hand["forecast"].to_numpy())
    assert "income[t]" in result.out and "<th>income</th>" in (tmp_path / "r.html").read_text(
        encoding="utf-8"
    )
    refused(select(*options, "--horizon", "4"), "future values of 'income', and the file has 3 rows")
    assert select("us.csv", "--regressor", "income", "--auto").status == 0


def test_every_override_that_auto_names_is_a_flag(select):
    said = " ".join(select("air.csv", "--auto", "--transform", "levels").out.split())
    flags = set(re.findall(r"--[a-z-]+", said))
    assert {"--period", "--no-average", "--no-nonnegative"} <= flags
    assert flags <= set(re.findall(r"--[a-z-]+", select("--help").out))
    plain = select("air.csv", "--auto", "--no-outliers", "--no-calendar", "--no-average", "--log").out
    assert "chose ARIMA(0,1,1)(0,1,1)[12] on logs" in plain


def test_a_plain_run_imports_none_of_the_slow_libraries(tmp_path):
    al.datasets.load("airline").to_csv(tmp_path / "airline.csv")
    command = [sys.executable, "-X", "importtime", "-m", "arima_lab.cli", "select", tmp_path / "airline.csv"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "Forecast, with a 95% interval" in done.stdout and "numba" in imported
    assert not imported & {"scipy.signal", "scipy.stats", "scipy.optimize", "sklearn", "matplotlib"}
    assert not imported & {"yaml.loader", "coverage.control"}


def test_the_command_starts_without_numpy_and_the_package_still_has_every_name():
    code = """
import sys, arima_lab.cli
assert "numpy" not in sys.modules
import arima_lab
assert arima_lab.evaluation.rivals.fit_rival and {"fit", "Spec", "selection"} <= set(dir(arima_lab))
from arima_lab import *
assert fit is arima_lab.fit and not hasattr(arima_lab, "fitt")
"""
    subprocess.run([sys.executable, "-c", code], check=True)
