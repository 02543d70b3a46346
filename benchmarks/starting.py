"""From a clone to the first forecast, and a warm ``select``, beside the release.

    python benchmarks/starting.py [--repeats 7] [--uv] [--only release|head]

Each side is a fresh clone, of the release and of HEAD, with empty caches for pip, uv and numba. The first
forecast is the wall time of ``git clone`` and ``python run.py select FILE``. uv is kept off the PATH, as it
is for most students, unless --uv is given. Whatever a side leaves running is waited for, and reported, before
the next thing is timed. The warm runs of ``arima-lab select FILE`` take turns. It needs a network.
"""

import argparse
import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import psutil

import arima_lab as al

ROOT = Path(__file__).resolve().parents[1]
COMMITS = {"release": "a385b02", "head": "HEAD"}
BASE_PYTHON = getattr(sys, "_base_executable", sys.executable)  # the one that made this environment
SCRIPTS = Path(".venv", "Scripts" if os.name == "nt" else "bin")


def new_user(folder: Path, uv: bool) -> dict[str, str]:
    """The variables of someone who has installed nothing yet. Their pip settings are this user's."""
    ours = ("PYTHONDONTWRITEBYTECODE", "PYTHONPATH", "VIRTUAL_ENV", "NUMBA_CACHE_DIR", "ARIMA_LAB_WORKSPACE")
    variables = {name: value for name, value in os.environ.items() if name not in ours}
    path = [entry for entry in os.get_exec_path() if uv or not shutil.which("uv", path=entry)]
    caches = {"PIP_CACHE_DIR": str(folder / "pip"), "UV_CACHE_DIR": str(folder / "uv")}
    return variables | caches | {"PATH": os.pathsep.join(path), "MPLCONFIGDIR": str(folder / "matplotlib")}


def timed(*command: str | Path, cwd: Path, env: dict[str, str] | None = None) -> float:
    started = time.perf_counter()
    done = subprocess.run(command, cwd=cwd, env=env, capture_output=True, text=True)
    if done.returncode:
        sys.exit(done.stdout + done.stderr)
    return time.perf_counter() - started


def wait_for_background(clone: Path) -> float:
    started = time.perf_counter()
    processes = psutil.process_iter(["cmdline"])
    left = [process for process in processes if str(clone) in " ".join(process.info["cmdline"] or [])]
    while left := [process for process in left if is_working(process)]:
        time.sleep(0.2)
    return time.perf_counter() - started


def is_working(process: psutil.Process) -> bool:
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def first_forecast(clone: Path, commit: str, file: Path, env: dict[str, str]) -> float:
    commit = subprocess.check_output(["git", "rev-parse", commit], cwd=ROOT, text=True).strip()
    seconds = timed("git", "clone", "--no-checkout", ROOT, clone, cwd=ROOT)
    seconds += timed("git", "checkout", "--detach", commit, cwd=clone)
    return seconds + timed(BASE_PYTHON, "run.py", "select", file, cwd=clone, env=env)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--repeats", type=int, default=7, help="warm runs of each side")
    parser.add_argument("--uv", action="store_true", help="leave uv on the PATH")
    parser.add_argument("--only", choices=COMMITS, help="measure one side")
    options = parser.parse_args()
    sides = [options.only] if options.only else list(COMMITS)
    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(temporary).resolve()
        file = folder / "airline.csv"
        al.datasets.load("airline").to_csv(file)
        users = {side: new_user(folder / f"caches-{side}", options.uv) for side in sides}
        first: dict[str, float] = {}
        for side in sides:
            first[side] = first_forecast(folder / side, COMMITS[side], file, users[side])
            after = wait_for_background(folder / side)
            print(f"{side}: first forecast after {first[side]:.1f} s, then {after:.0f} s of background work")
        runs: dict[str, list[float]] = {side: [] for side in sides}
        for _ in range(options.repeats):
            for side in sides:
                command = folder / side / SCRIPTS / "arima-lab"
                runs[side].append(timed(command, "select", file, cwd=folder, env=users[side]))
    warm = {side: statistics.median(runs[side]) for side in sides}
    for side in sides:
        print(f"{side}: warm select {warm[side]:.2f} s ({min(runs[side]):.2f} to {max(runs[side]):.2f})")
    if not options.only:
        for name, seconds in {"first forecast": first, "warm select": warm}.items():
            print(
                f"{name}: {seconds['head'] / seconds['release']:.2f} of the release's time; the target is 0.5"
            )


if __name__ == "__main__":
    main()
