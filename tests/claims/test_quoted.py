"""Studies that are too slow for a lesson: what it quotes of them must agree with the tables in docs/."""

import re
from pathlib import Path

import nbformat
import pytest

import arima_lab as al

ROOT = Path(__file__).parents[2]


def prose(lesson):
    notebook = nbformat.read(ROOT / "notebooks" / f"{lesson}.ipynb", as_version=4)
    return "\n".join(cell.source for cell in notebook.cells if cell.cell_type == "markdown")


def table(page, heading):
    """The rows of the table that has this column heading: each one's first cell, and the numbers after it."""
    text = (ROOT / "docs" / page).read_text(encoding="utf-8").replace("−", "-")
    (block,) = [block for block in text.split("\n\n") if f"| {heading} |" in block]
    rows = {}
    for line in block.splitlines()[2:]:
        _, name, rest = line.split("|", 2)
        rows[name.strip()] = [float(number) for number in re.findall(r"-?\d+\.\d+", rest)]
    return rows


def test_dea_without_a_drift():
    ratios = table("benchmarks.md", "RMSE over the random walk's")
    aic, ccr, bcc = (ratios[name][-1] for name in ("AIC", "DEA, CCR", "DEA, BCC"))
    assert f"the errors of AIC, CCR and BCC are {aic:.2f}, {ccr:.2f} and {bcc:.2f} times" in prose("07_dea")
    assert "DEA differs reliably from none of the four rivals" in prose("07_dea")
    intervals = [numbers[-2:] for numbers in table("benchmarks.md", "DEA's RMSE over the rival's").values()]
    assert len(intervals) == 8 and all(lower < 1 < upper for lower, upper in intervals)


def test_the_search_among_36_networks():
    text = (ROOT / "docs" / "papers.md").read_text(encoding="utf-8")
    rows = re.findall(r"\| ([\d.]+) \|" + r" ([\d.]+) \| \d×\d×1 \|" * 3, text)
    ratios = [[float(mse) / float(arima) for mse in networks] for arima, *networks in rows]
    alone, additive, multiplicative = zip(*ratios, strict=True)
    sunspots, lynx = slice(0, 2), slice(2, 4)
    lesson = prose("09_hybrids")
    assert f"gained more than about {1 - min(additive + multiplicative):.0%} on ARIMA" in lesson
    assert "only equalled ARIMA" in lesson and min(multiplicative[sunspots]) == pytest.approx(1, abs=0.01)
    assert "about half of ARIMA's MSE" in lesson and alone[lynx] == pytest.approx([0.5, 0.5], abs=0.15)


def test_the_combination_on_every_series():
    rows = table("benchmarks.md", 'MASE of `"aicc"`')
    arima, ets, ets_lower, ets_upper, theta, *_, combination, _, upper = rows["all"]
    count = sum(al.datasets.panel(name).shape[1] for name in ("aus_retail", "us_employment", "aus_quarterly"))
    lesson = prose("12_smoothing")
    assert f"On all {count} series" in lesson and combination < min(0, ets, theta)
    assert f"Its lead over ARIMA is about {-combination / arima:.0%}" in lesson and -0.005 < upper < 0
    assert "ARIMA and ETS cannot be told apart" in lesson and ets_lower < 0 < ets_upper
    beaten_on = [panel for panel, numbers in rows.items() if numbers[-1] < 0]
    assert beaten_on == ["Australian retail", "Australian quarterly", "all"]
