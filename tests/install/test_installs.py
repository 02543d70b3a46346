"""Real installs and real servers, outside the checkout, in a folder with spaces and accents in its name."""

import contextlib
import json
import os
import re
import shutil
import socket
import subprocess
import sys
import time
from pathlib import Path
from urllib.error import HTTPError
from urllib.parse import urlsplit
from urllib.request import ProxyHandler, build_opener

import psutil
import pytest

ROOT = Path(__file__).parents[2]


def run(*command, **options):
    done = subprocess.run(command, capture_output=True, encoding="utf-8", errors="replace", **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout + done.stderr


@contextlib.contextmanager
def running(*command, **options):
    """A process that is killed afterwards, with all its children."""
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "encoding": "utf-8", "errors": "replace"}
    with subprocess.Popen(command, **pipes, **options) as process:
        try:
            yield process
        finally:
            with contextlib.suppress(psutil.NoSuchProcess):
                for member in [parent := psutil.Process(process.pid), *parent.children(recursive=True)]:
                    with contextlib.suppress(psutil.NoSuchProcess):
                        member.kill()


def wait_for(pattern, process):
    seen = []
    for line in process.stdout:
        if found := re.search(pattern, line):
            return found
        seen.append(line)
    pytest.fail("".join(seen[-40:]))


def wait_until_listening(address):
    """Jupyter prints its address a moment before it answers there."""
    for _ in range(120):
        with contextlib.suppress(ConnectionRefusedError):
            return socket.create_connection(("127.0.0.1", urlsplit(address).port)).close()
        time.sleep(0.5)


@pytest.fixture(autouse=True)
def private_jupyter(tmp_path, monkeypatch):
    for name in ("DATA", "CONFIG", "RUNTIME"):
        monkeypatch.setenv(f"JUPYTER_{name}_DIR", str(tmp_path / "jupyter" / name))
    monkeypatch.delenv("ARIMA_LAB_WORKSPACE", raising=False)
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def clone(tmp_path):
    """A repository of the tracked files as they are now."""
    if not (ROOT / ".git").exists():
        pytest.skip("this is not a git checkout")
    clone = tmp_path / "Séries à l'étude"
    for name in run("git", "ls-files", "-z", cwd=ROOT).split("\0"):
        if (ROOT / name).is_file():
            (clone / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, clone / name)
    run("git", "init", cwd=clone)
    run("git", "add", ".", cwd=clone)
    run(
        "git",
        "-c",
        "user.name=test",
        "-c",
        "user.email=test@example.invalid",
        "commit",
        "-m",
        "Copy",
        cwd=clone,
    )
    return clone


@pytest.mark.slow
def test_run_py_recovers_from_a_killed_install_and_opens_the_first_lesson(clone, tmp_path):
    with running(sys.executable, clone / "run.py") as first:
        while not (clone / ".venv" / "pyvenv.cfg").exists():
            assert first.poll() is None, first.stdout.read()
            time.sleep(0.2)
    (clone / ".venv" / "half-written").touch()
    rival = tmp_path / "jupyter" / "DATA" / "kernels" / "python3"  # as another install leaves behind
    rival.mkdir(parents=True)
    (rival / "kernel.json").write_text(
        '{"argv": ["no"], "display_name": "rival", "language": "python"}', encoding="utf-8"
    )

    with running(sys.executable, clone / "run.py", "--no-browser", "--port=0") as lab:
        address, token = wait_for(r"(http://127\.0\.0\.1:[1-9]\d*)/\S*\?token=(\w+)", lab).groups()
        wait_until_listening(address)
        fetch = build_opener(ProxyHandler({})).open
        assert "/lab/tree/notebooks/00_start_here.ipynb" in fetch(f"{address}/?token={token}").url
        assert "rival" not in fetch(f"{address}/api/kernelspecs?token={token}").read().decode()
        lesson = json.load(fetch(f"{address}/api/contents/notebooks/00_start_here.ipynb?token={token}"))
        assert all(
            cell["metadata"]["trusted"] for cell in lesson["content"]["cells"] if cell["cell_type"] == "code"
        )
        news = f"{address}/lab/api/settings/@jupyterlab/apputils-extension:notification?token={token}"
        assert json.load(fetch(news))["schema"]["properties"]["fetchNews"]["default"] == "false"
        with pytest.raises(HTTPError, match="403"):
            fetch(f"{address}/api/contents")

    assert not (clone / ".venv" / "half-written").exists()
    assert (clone / "workspace" / "exercises").is_dir()
    python = clone / ".venv" / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    assert "voila" in run(python, "-m", "pip", "list")
    assert run("git", "status", "--porcelain", cwd=clone) == ""
    ascii_locale = os.environ | {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    assert re.fullmatch(
        r"arima-lab [\d.]+\n", run(sys.executable, clone / "run.py", "--version", env=ascii_locale)
    )


@pytest.mark.slow
@pytest.mark.parametrize("route", ["wheel", "git"])
def test_an_install_carries_the_whole_course(route, clone, tmp_path):
    """Only ARIMA Lab is installed anew; its dependencies are those of the environment that runs the test."""
    pip = [sys.executable, "-m", "pip"]
    source = f"git+{clone.as_uri()}"
    if route == "wheel":
        run(*pip, "wheel", "--no-deps", "--wheel-dir", tmp_path, clone)
        (source,) = tmp_path.glob("*.whl")
    run(*pip, "install", "--no-deps", "--target", tmp_path / "site é", source)
    installed = os.environ | {"PYTHONPATH": str(tmp_path / "site é")}
    where = "from arima_lab.course.locations import material; print(*material('solutions').parts[-4:])"
    assert run(sys.executable, "-c", where, env=installed).strip() == "arima_lab course material solutions"
    run(sys.executable, "-c", "import arima_lab; arima_lab.datasets.load('airline')", env=installed)
    run(sys.executable, "-m", "arima_lab.cli", "start", "mon cours", "--no-launch", env=installed)
    run(sys.executable, "-m", "arima_lab.cli", "export", "0", env=installed)
    assert (tmp_path / "workspace" / "export" / "00_start_here.slides.html").is_file()
    for folder in ("notebooks", "exercises"):
        copies, originals = (
            {p.name: p.read_bytes() for p in root.glob(f"{folder}/*.ipynb")}
            for root in (tmp_path / "mon cours", clone)
        )
        assert copies == originals != {}


@pytest.mark.browser
def test_serve_shows_a_live_explorer_and_no_code():
    pytest.importorskip("voila")
    playwright = pytest.importorskip("playwright.sync_api")
    if not shutil.which("chromium"):
        pytest.skip("chromium is not on PATH")
    command = [sys.executable, "-m", "arima_lab.cli", "serve", "1", "--no-browser", "--port=18866"]
    with running(*command) as server, playwright.sync_playwright() as driver:
        address = wait_for(r"http://127\.0\.0\.1:\d+/", server)[0]
        wait_until_listening(address)
        page = driver.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        page.route(lambda url: not url.startswith(address), lambda route: route.abort())
        page.set_default_timeout(180_000)
        page.goto(address)
        picture = page.locator("img.widget-image").first
        before = picture.get_attribute("src")
        page.locator(".noUi-handle").first.press("ArrowLeft")
        playwright.expect(picture).not_to_have_attribute("src", before, timeout=60_000)
        assert "import numpy" not in page.inner_text("body")
        assert page.locator("mjx-container").count() > 0
