"""What a slider move costs: python benchmarks/explorers.py [NAME...] [--moves 500]

For each explorer that redraws during a drag, compares the processor time of a move of its first slider with
that of the same picture built afresh through pyplot and saved as a PNG, as ``interact`` would do. The target
is a third. Then it measures how much the process grows over many more moves.
"""

import argparse
import gc
import importlib
import io
import itertools
import pkgutil
import statistics
import sys
import time
from collections.abc import Callable

import matplotlib.pyplot as plt
import numpy as np
import psutil

import arima_lab.widgets
from arima_lab.plots.style import Picture
from arima_lab.widgets.base import Explorer

TARGET = 1 / 3
TIMED_MOVES = 20


def explorers(names: list[str]) -> list[type[Explorer]]:
    """The explorers whose module or class name contains one of `names`; all of them if there is none."""
    for module in pkgutil.walk_packages(arima_lab.widgets.__path__, "arima_lab.widgets."):
        importlib.import_module(module.name)
    found, parents = [], [Explorer]
    while parents:
        parents = [child for parent in parents for child in parent.__subclasses__()]
        found += [child for child in parents if not child.__name__.startswith("_")]
    return [c for c in found if not names or any(name in f"{c.__module__}.{c.__name__}" for name in names)]


def sweep(slider: object) -> list:
    """A slider's positions from one end to the other and back, in at most ten steps each way."""
    if hasattr(slider, "options"):
        stops = [value for _, value in slider.options]
    else:
        last = round((slider.max - slider.min) / slider.step)
        notches = np.unique(np.linspace(0, last, 11).round()).astype(int).tolist()
        stops = [min(slider.min + slider.step * notch, slider.max) for notch in notches]
    return stops + stops[-2:0:-1]


def through_pyplot(twin: Explorer, values: dict) -> None:
    size = {"height": int(twin.figure.bbox.height), "magnification": twin.magnification}
    figure = plt.figure(FigureClass=lambda **_: Picture(**size))
    twin.figure = figure
    twin.build(figure)
    twin.update(**values)
    figure.savefig(io.BytesIO(), format="png")
    plt.close(figure)


def milliseconds(work: Callable[..., object], *arguments: object) -> float:
    start = time.process_time()
    work(*arguments)
    return 1000 * (time.process_time() - start)


def megabytes() -> float:
    gc.collect()
    return psutil.Process().memory_info().rss / 2**20


def measure(make: type[Explorer], moves: int) -> tuple[float, float, float] | None:
    """Median milliseconds for a move and for pyplot, and megabytes gained over `moves` further moves."""
    explorer = make()
    sliders = [control for control in explorer.controls.values() if hasattr(control, "readout")]
    if explorer.redraw != "drag" or not sliders:
        return None
    twin, stops, ours, theirs = make(), itertools.cycle(sweep(sliders[0])), [], []
    for stop in itertools.islice(stops, TIMED_MOVES):
        moved = stop != sliders[0].value
        cost = milliseconds(setattr, sliders[0], "value", stop)
        if moved and explorer.error is None:
            ours.append(cost)
            theirs.append(milliseconds(through_pyplot, twin, explorer.values))
    before = megabytes()
    for stop in itertools.islice(stops, moves):
        sliders[0].value = stop
    return statistics.median(ours), statistics.median(theirs), megabytes() - before


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help="part of a module or class name")
    parser.add_argument("--moves", type=int, default=500, help="moves over which memory is watched")
    arguments = parser.parse_args()
    if not (chosen := explorers(arguments.names)):
        parser.error(f"no explorer matches {' or '.join(arguments.names)}")
    plt.switch_backend("agg")
    print(f"| explorer | move, ms | pyplot, ms | ratio | MB gained in {arguments.moves} moves |")
    print("|---|---|---|---|---|")
    missed = []
    for make in chosen:
        if result := measure(make, arguments.moves):
            ours, theirs, growth = result
            row = f"{make.__name__} | {ours:.0f} | {theirs:.0f} | {ours / theirs:.2f} | {growth:+.1f}"
            print(f"| {row} |", flush=True)
            missed += [make.__name__] * (ours / theirs > TARGET)
    print(f"\nOver a third: {', '.join(missed) or 'none'}.")
    return int(bool(missed))


if __name__ == "__main__":
    sys.exit(main())
