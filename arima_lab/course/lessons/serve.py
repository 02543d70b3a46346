"""The lessons and their live explorers, served by Voilà: as slides, or as pages without code."""

import os
import socket
from importlib.util import find_spec

from arima_lab.course.lessons.launch import run_server, split_arguments, unless_given
from arima_lab.course.lessons.pages import read_notebook
from arima_lab.course.locations import find_lesson, material
from arima_lab.errors import InputError
from arima_lab.messages import command

__all__ = ["present_lesson", "serve_lessons"]


def serve_lessons(arguments: list[str]) -> int:
    """Serve one lesson, or a list of them all. `arguments` is ``[LESSON] [VOILA OPTIONS]``."""
    _need_voila()
    lesson, options = split_arguments(arguments)
    served = find_lesson(lesson).resolve() if lesson else material("notebooks")
    ours = [
        *unless_given(options, "--Voila.ip=127.0.0.1"),
        # Every visit starts a kernel, and a tab that is closed abruptly leaves it running.
        *unless_given(options, "--MappingKernelManager.cull_idle_timeout=600"),
    ]
    return run_server("voila", [str(served), *ours, *options])


def present_lesson(lesson: str, *, port: int | None = None, browser: bool = True) -> int:
    """Serve one lesson as live slides, to this computer alone, until Ctrl-C."""
    _need_voila()
    path = find_lesson(lesson).resolve()
    read_notebook(path)
    options = [] if browser else ["--no-browser"]
    if port is not None:
        _check_port(port)
        options += [f"--port={port}", "--Voila.port_retries=0"]
    return run_server("arima_lab.course.lessons.presenter", [str(path), *options])


def _need_voila() -> None:
    if find_spec("voila") is None:
        raise InputError(
            "Live slides and pages need the optional package Voilà. Install it with "
            f"`python -m pip install voila`. `{command('export')}` writes still slides without it."
        )


def _check_port(port: int) -> None:
    try:
        socket.create_server(("127.0.0.1", port)).close()
    except OSError as error:
        raise InputError(
            f"Port {port} cannot be used ({os.strerror(error.errno or 0)}). "
            "Give another --port, or leave it out to get a free one."
        ) from error
