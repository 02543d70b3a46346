"""How often al.compare's tests raise a false alarm, and what its defaults cost.

python benchmarks/comparison.py              # the false alarms, and one timing
python benchmarks/comparison.py cost         # the timing alone
python benchmarks/comparison.py cost PYTHON  # five timings in turn with the version that PYTHON has
"""

import subprocess
import sys
import time
from itertools import combinations

import numpy as np

import arima_lab as al

METHODS, ORIGINS, CONTESTS = 10, 24, 1000


def smallest_pvalues(rng: np.random.Generator, horizon: int) -> tuple[float, float]:
    """Of all pairs among equally good methods: from every origin, and from those that do not overlap.

    Each method's errors are those of forecasting its own random walk `horizon` steps ahead.
    """
    shocks = rng.standard_normal((METHODS, ORIGINS + horizon - 1))
    pairs = list(combinations([np.convolve(row, np.ones(horizon), "valid") for row in shocks], 2))
    return (
        min(al.diebold_mariano(a, b, horizon, loss="absolute").pvalue for a, b in pairs),
        min(al.diebold_mariano(a[::horizon], b[::horizon], loss="absolute").pvalue for a, b in pairs),
    )


def false_alarms() -> None:
    rng, pairs = np.random.default_rng(0), METHODS * (METHODS - 1) // 2
    print(f"Contests of {METHODS} equal methods on {ORIGINS} origins in which some pair differs at 5%")
    for horizon in 1, 2, 3:
        every, separate = np.array([smallest_pvalues(rng, horizon) for _ in range(CONTESTS)]).T
        # Holm's rule finds some difference exactly when its first step does.
        print(
            f"horizon {horizon}: unadjusted {np.mean(every < 0.05):.1%}; "
            f"Holm on every origin {np.mean(every * pairs < 0.05):.1%}; "
            f"Holm on separate stretches, as al.compare does, {np.mean(separate * pairs < 0.05):.1%}"
        )


def cost() -> None:
    y = al.datasets.load("airline")
    al.compare(y, origins=1, progress=False)  # imports and compiles
    began, wall = time.process_time(), time.perf_counter()
    al.compare(y, transform="log", progress=False)
    seconds = time.process_time() - began, time.perf_counter() - wall
    print("al.compare on the airline series: {:.1f} processor seconds, {:.1f} of wall time".format(*seconds))


def beside(python: str) -> None:
    def wall(python: str) -> float:
        printed = subprocess.check_output([python, __file__, "cost"], text=True)
        return float(printed.split(", ")[-1].split()[0])

    ours, theirs = np.array([(wall(sys.executable), wall(python)) for _ in range(5)]).T
    print(f"wall seconds: {ours} against {theirs}")
    print(f"ratio of the medians: {np.median(ours) / np.median(theirs):.2f}")


if __name__ == "__main__":
    if len(sys.argv) > 2:
        beside(sys.argv[2])
    else:
        if sys.argv[1:] != ["cost"]:
            false_alarms()
        cost()
