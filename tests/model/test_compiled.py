"""Importing is light, and the kernel compiles once."""

import os
import shutil
import subprocess
import sys
import threading
from pathlib import Path

import pytest

import arima_lab
from arima_lab.model import compiled
from arima_lab.model.compiled import warm

FIT = "import arima_lab as al; print(al.__file__, al.fit(al.datasets.load('lynx'), 'AR(2)').forecast(2))"
LOAD = "from arima_lab.model.compiled import load; load()"
QUICK_KERNEL = """
import os, time, numba
AR = 0
@numba.njit(cache=True)
def estimate(w, terms, period, constant, exact, starts, regressions, design):
    return period
def predictions(*arguments):
    while not os.path.exists("go"):
        time.sleep(0.05)
    return [0]
@numba.njit(cache=True)
def forecast_variances(n, horizon, ar, ma, whole):
    return n
orthogonalise = whiten = kalman_predictions = predictions
"""


def run(code, **options):
    return subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True, **options)


def test_importing_loads_no_heavy_library():
    heavy = "{'numba', 'statsmodels', 'sklearn', 'matplotlib', 'ipywidgets', 'scipy'}"
    assert run(f"import sys, arima_lab; print({heavy} & set(sys.modules))").stdout.strip() == "set()"


def test_warming_in_the_background_works_and_leaves_no_zombie(monkeypatch):
    started, start, before = [], subprocess.Popen, set(threading.enumerate())
    monkeypatch.setattr(subprocess, "Popen", lambda *a, **k: started.append(start(*a, **k)) or started[0])
    compiled.warm_in_background()
    for thread in set(threading.enumerate()) - before:
        thread.join(600)
    assert [process.returncode for process in started] == [0]


def test_a_warm_kernel_is_not_compiled_again():
    warm()
    assert "Compiling" not in run(FIT).stderr


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="the user's cache is moved through XDG_CACHE_HOME")
def test_an_install_that_cannot_be_written_to_uses_the_users_cache(tmp_path):
    package = tmp_path / "arima_lab"
    shutil.copytree(Path(arima_lab.__file__).parent, package, ignore=shutil.ignore_patterns("__pycache__"))
    (package / "model" / "__pycache__").touch()  # a file in the folder's place stops even root
    env = {name: value for name, value in os.environ.items() if name != "NUMBA_CACHE_DIR"}
    first, second = (
        run(FIT, cwd=tmp_path, env=env | {"XDG_CACHE_HOME": str(tmp_path / "cache")}) for _ in "12"
    )
    assert str(package) in first.stdout
    assert first.stderr.count("Compiling") == 1
    assert (second.stdout, second.stderr) == (first.stdout, "")


@pytest.mark.slow
def test_a_damaged_cache_is_compiled_again(tmp_path):
    warm()
    package = shutil.copytree(Path(arima_lab.__file__).parent, tmp_path / "arima_lab")
    env = {name: value for name, value in os.environ.items() if name != "NUMBA_CACHE_DIR"}
    cache = sorted((package / "model" / "__pycache__").glob("kernel.*.nb[ic]"))
    assert cache or "NUMBA_CACHE_DIR" in os.environ
    for number, file in enumerate(cache):
        content = file.read_bytes()
        file.write_bytes([b"", content[: len(content) // 2], bytes(len(content))][number % 3])
    first, second = (run(FIT, cwd=tmp_path, env=env) for _ in "12")
    assert first.stderr.count("Compiling") == 1
    assert (second.stdout, second.stderr) == (first.stdout, "")


@pytest.fixture
def quick_package(tmp_path, monkeypatch):
    """compiled.py beside a kernel that compiles in a moment, but stops half way until `go` exists."""
    model = tmp_path / "arima_lab" / "model"
    model.mkdir(parents=True)
    (model.parent / "__init__.py").touch()
    shutil.copy(compiled.__file__, model)
    (model / "kernel.py").write_text(QUICK_KERNEL, encoding="utf-8")
    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)
    monkeypatch.chdir(tmp_path)
    return model


def start_loading():
    return subprocess.Popen([sys.executable, "-c", LOAD], stderr=subprocess.PIPE, text=True)


def test_a_second_process_waits_and_takes_over_only_if_the_first_dies(quick_package):
    with start_loading() as first:
        try:
            assert first.stderr.readline().startswith("Compiling")
            others = [start_loading(), start_loading()]
            assert all(other.stderr.readline().startswith("Waiting") for other in others)
        finally:
            first.kill()
            Path("go").touch()
    said = sorted(other.communicate()[1] for other in others)
    assert said == ["", "Compiling the ARIMA estimator. This happens once.\n"]
    assert [other.returncode for other in others] == [0, 0]


def test_a_lock_that_does_not_work_stops_nothing(quick_package):
    (quick_package / "__pycache__").mkdir()
    (quick_package / "__pycache__" / "kernel.lock").write_bytes(b"not a database" * 20)
    Path("go").touch()
    assert run(LOAD).stderr.startswith("Compiling")
