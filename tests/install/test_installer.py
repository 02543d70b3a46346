"""How run.py drives uv and pip. The package index is the test's own server, which asks for a password."""

import base64
import functools
import http.server
import json
import os
import runpy
import shutil
import subprocess
import sys
import threading
import zipfile
from pathlib import Path

import pytest

import arima_lab
from arima_lab.model.compiled import warm

ROOT = Path(__file__).parents[2]
LOGIN = "ann:open-sesame"
UV = shutil.which("uv", path=os.pathsep.join([str(Path(sys.executable).parent), *os.get_exec_path()]))
needs_uv = pytest.mark.skipif(not UV, reason="uv is not installed")


@pytest.fixture
def script(tmp_path, monkeypatch):
    """The names of a copy of run.py, with an empty .venv and none of this computer's settings."""
    for name in list(os.environ):
        if name.upper().startswith(("PIP_", "UV_")) or name.upper().endswith("_PROXY"):
            monkeypatch.delenv(name)
    monkeypatch.setenv("PIP_CONFIG_FILE", os.devnull)
    monkeypatch.setenv("UV_NO_CONFIG", "1")
    monkeypatch.setenv("UV_CACHE_DIR", str(tmp_path / "cache"))
    (tmp_path / "constraints.txt").write_text("tiny==1", encoding="utf-8")
    names = runpy.run_path(shutil.copy(ROOT / "run.py", tmp_path))["main"].__globals__
    names["VENV"].mkdir()
    names["make_environment"]()
    if not names["has_pip"](sys.executable):
        pytest.skip("this environment has no pip")
    return names


@pytest.fixture
def wheels(tmp_path):
    folder = tmp_path / "index" / "tiny"
    folder.mkdir(parents=True)
    for version in "12":
        with zipfile.ZipFile(folder / f"tiny-{version}-py3-none-any.whl", "w") as wheel:
            about = f"tiny-{version}.dist-info"
            wheel.writestr("tiny.py", f"print({version})")
            wheel.writestr(f"{about}/METADATA", f"Metadata-Version: 2.1\nName: tiny\nVersion: {version}\n")
            wheel.writestr(f"{about}/WHEEL", "Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n")
            wheel.writestr(f"{about}/RECORD", "")
    return folder


@pytest.fixture
def index(wheels):
    class Guarded(http.server.SimpleHTTPRequestHandler):
        def send_head(self):
            if self.headers["Authorization"] == f"Basic {base64.b64encode(LOGIN.encode()).decode()}":
                return super().send_head()
            return self.send_error(401)

    handler = functools.partial(Guarded, directory=wheels.parent)
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://{LOGIN}@127.0.0.1:{server.server_port}"
        server.shutdown()


def settings_for_uv(script):
    pip = json.loads(script["output_of"](sys.executable, "-c", script["READ_PIP_SETTINGS"]))
    return script["uv_variables"](pip)


def test_uv_gets_the_settings_that_pip_would_use(script, tmp_path, monkeypatch):
    assert settings_for_uv(script) == {}
    (tmp_path / "pip.conf").write_text(
        "[global]\nquiet = 1\nindex-url = https://global.invalid\nproxy = global.invalid\n"
        f"cert = {tmp_path / 'ca.pem'}\nextra-index-url =\n  https://a.invalid\n  https://b.invalid\n"
        "[install]\nindex-url = https://install.invalid\ntrusted-host = a.invalid b.invalid:8\n"
        "[download]\nindex-url = https://download.invalid\n",
        encoding="utf-8",
    )
    monkeypatch.setenv("PIP_CONFIG_FILE", str(tmp_path / "pip.conf"))
    monkeypatch.setenv("PIP_PROXY", "me:word@proxy.invalid:3128")
    monkeypatch.setenv("PIP_FIND_LINKS", "one two")
    monkeypatch.setenv("PIP_EXTRA_INDEX_URL", "https://a.invalid https://c.invalid")
    variables = settings_for_uv(script)
    assert variables == {
        "UV_DEFAULT_INDEX": "https://install.invalid",
        "UV_INDEX": "https://a.invalid https://c.invalid",
        "UV_INDEX_STRATEGY": "unsafe-best-match",
        "UV_FIND_LINKS": "one,two",
        "UV_INSECURE_HOST": "a.invalid b.invalid:8",
        "SSL_CERT_FILE": str(tmp_path / "ca.pem"),
        "HTTP_PROXY": "http://me:word@proxy.invalid:3128",
        "HTTPS_PROXY": "http://me:word@proxy.invalid:3128",
    }


@needs_uv
@pytest.mark.parametrize("source", ["index", "extra index", "folder"])
def test_uv_installs_the_pinned_version_from_pips_source(
    script, index, wheels, tmp_path, monkeypatch, source
):
    settings = {
        "index": {"PIP_INDEX_URL": index},
        "extra index": {"PIP_INDEX_URL": f"{index}/nothing", "PIP_EXTRA_INDEX_URL": index},
        "folder": {"PIP_NO_INDEX": "yes", "PIP_FIND_LINKS": wheels.as_uri()},
    }
    for name, value in settings[source].items():
        monkeypatch.setenv(name, value)
    monkeypatch.setenv("PATH", str(Path(UV).parent), prepend=os.pathsep)
    installer = script["Installer"]()
    assert ("--no-index" in installer.uv) == (source == "folder")
    assert installer.with_uv("tiny"), script["LOG"].read_text(encoding="utf-8")
    assert script["output_of"](script["PYTHON"], "-m", "tiny").strip() == "1"
    assert "sesame" not in script["LOG"].read_text(encoding="utf-8")  # which has the command lines too


@pytest.mark.slow
@pytest.mark.parametrize("uv", ["cannot be fetched", "fails"])
def test_pip_takes_over_when_uv(script, index, tmp_path, monkeypatch, uv):
    monkeypatch.setenv("PIP_INDEX_URL", index)
    monkeypatch.setenv("PATH", str(tmp_path))
    if uv == "fails":
        script["find_uv"] = lambda python: sys.executable  # which has no such command
    installer = script["Installer"]()
    installer.add("tiny")
    assert script["output_of"](script["PYTHON"], "-m", "tiny").strip() == "1"
    with pytest.raises(script["InstallError"]):
        installer.add("absent")
    log = script["LOG"].read_text(encoding="utf-8")
    assert "No matching distribution found for absent" in log and "sesame" not in log


def test_a_password_that_a_program_prints_stays_out_of_the_log(script):
    printing = "import os; print(os.environ['ADDRESS'])"
    script["logged"](sys.executable, "-c", printing, variables={"ADDRESS": "https://to@ken@host.invalid/x"})
    assert script["LOG"].read_text(encoding="utf-8").splitlines()[-1] == "https://****@host.invalid/x"


def test_the_early_compile_needs_only_numba_and_shares_the_usual_cache(script):
    warm()
    nothing_else = "import sys; sys.modules.update(dict.fromkeys(['pandas', 'dateutil', 'joblib']))\n"
    command = [sys.executable, "-P", "-c", nothing_else + script["COMPILE_EARLY"], *arima_lab.__path__]
    early = subprocess.run(command, capture_output=True, text=True)
    assert (early.returncode, early.stderr) == (0, "")
