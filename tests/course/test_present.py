"""``arima-lab present`` says what is wrong before it starts a server. tests/browser runs the server."""

import socket

import pytest

from arima_lab import InputError
from arima_lab.course.lessons import serve


@pytest.fixture(autouse=True)
def no_server(monkeypatch):
    monkeypatch.setattr(serve, "find_spec", lambda name: name)
    monkeypatch.setattr(serve, "run_server", lambda module, options: options)


def test_voila_is_missing(monkeypatch):
    monkeypatch.setattr(serve, "find_spec", lambda name: None)
    with pytest.raises(InputError, match="pip install voila"):
        serve.present_lesson("2")


def test_an_unknown_lesson_or_a_file_that_is_no_notebook(tmp_path):
    with pytest.raises(InputError, match="02_stationarity"):
        serve.present_lesson("99")
    (tmp_path / "x.ipynb").write_text("words", encoding="utf-8")
    with pytest.raises(InputError, match="cannot be read as a notebook"):
        serve.present_lesson(str(tmp_path / "x.ipynb"))


def test_a_port_is_refused_only_while_it_is_busy():
    with socket.create_server(("127.0.0.1", 0)) as busy:
        port = busy.getsockname()[1]
        with pytest.raises(InputError, match=f"Port {port} cannot be used"):
            serve.present_lesson("2", port=port)
    assert f"--port={port}" in serve.present_lesson("2", port=port)
