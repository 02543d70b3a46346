"""Loads the compiled kernel on first use. If it has to be compiled, one process does so and the rest wait."""

import contextlib
import sqlite3
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path
from types import ModuleType

import numpy as np

__all__ = ["PLAIN", "load", "warm", "warm_alone", "warm_in_background"]

PLAIN = np.zeros((0, 0)), 0, np.zeros(0, np.int64), np.zeros((0, 1))  # a design without regressors or gaps
_READING, _WRITING = "BEGIN; SELECT * FROM sqlite_master", "BEGIN EXCLUSIVE"
_LONGEST_WAIT = 600  # seconds; a process that was suspended would hold its lock for ever


class _NotCachedError(Exception):
    """Stops numba as it sets out to compile."""


@cache
def load() -> ModuleType:
    """The kernel module, with every entry point ready to call."""
    from arima_lab.model import kernel

    def refuse() -> None:
        raise _NotCachedError

    @cache
    def announce() -> None:
        _say("Compiling the ARIMA estimator. This happens once.")

    with _cache_locked(kernel, _READING), contextlib.suppress(Exception):
        _call_each_entry_point(kernel, before_compiling=refuse)
        return kernel
    with _cache_locked(kernel, _WRITING):
        try:
            _call_each_entry_point(kernel, before_compiling=announce)
        except Exception:  # a damaged cache file can raise nearly anything when it is unpickled
            _clear_cache(kernel)
            _call_each_entry_point(kernel, before_compiling=announce)
    return kernel


def warm() -> None:
    """Compile the kernel now, if it is not in the cache, so that no lesson has to wait for it."""
    load()


def warm_alone() -> None:
    """`warm`, a little sooner, in a process where nothing else will use numba.

    numba imports these packages if it can, and the kernel has no use for them.
    """
    hidden = [name for name in ("cffi", "coverage", "yaml") if name not in sys.modules]
    sys.modules.update(dict.fromkeys(hidden))  # type: ignore[arg-type]  # None makes an import fail
    try:
        warm()
    finally:
        for name in hidden:
            del sys.modules[name]


def warm_in_background() -> None:
    """`warm` in a silent process of its own, which goes on if this one ends."""
    command = [sys.executable, "-P", "-c", f"from {__name__} import warm; warm()"]
    silent = subprocess.DEVNULL
    process = subprocess.Popen(command, stdin=silent, stdout=silent, stderr=silent)
    threading.Thread(target=process.wait, daemon=True).start()  # or it would linger as a zombie


def _call_each_entry_point(kernel: ModuleType, before_compiling: Callable[[], None]) -> None:
    from numba.core import event

    class Listener(event.Listener):
        def on_start(self, start: event.Event) -> None:
            if start.data["dispatcher"].py_func.__module__ == kernel.__name__:  # it hears every thread
                before_compiling()

        def on_end(self, end: event.Event) -> None:
            """Nothing to add."""

    w, terms, one = np.sin(np.arange(12.0) ** 2), np.array([[kernel.AR, 1]], np.int64), np.ones(1)
    with event.install_listener("numba:compile", Listener()):
        kernel.estimate(w, terms, 1, True, True, np.zeros((1, 1)), True, PLAIN)
        kernel.predictions(np.zeros(1), w, terms, 1, True)
        kernel.forecast_variances(12, 1, one, one, one)
        kernel.orthogonalise(kernel.whiten(np.zeros(1), terms, 1, True, (w[None], *PLAIN[1:]))[0])
        kernel.kalman_predictions(w[None], one, one, *PLAIN[2:])


@contextlib.contextmanager
def _cache_locked(kernel: ModuleType, purpose: str) -> Iterator[None]:
    """Let in many readers or one writer. SQLite's lock is portable and ends with its process."""
    with contextlib.ExitStack() as stack:
        if folder := kernel.estimate.stats.cache_path:
            with contextlib.suppress(sqlite3.Error):  # on a disk without locks, each process compiles
                lock = sqlite3.connect(Path(folder, "kernel.lock"), timeout=1, isolation_level=None)
                stack.callback(lock.close)
                _wait_for(lock, purpose)
        yield


def _wait_for(lock: sqlite3.Connection, purpose: str) -> None:
    """A second at a time, because Ctrl-C cannot stop SQLite's own wait."""
    started, told = time.monotonic(), False
    while True:
        try:
            lock.executescript(purpose)
            return
        except sqlite3.OperationalError as error:
            lock.rollback()
            waited = time.monotonic() - started
            if error.sqlite_errorcode != sqlite3.SQLITE_BUSY or waited > _LONGEST_WAIT:
                raise
        if waited > 2 and not told:
            _say("Waiting for the ARIMA estimator, which is being compiled. This happens once.")
            told = True


def _clear_cache(kernel: ModuleType) -> None:
    if folder := kernel.estimate.stats.cache_path:
        for file in Path(folder).glob("kernel.*.nb[ic]"):
            file.unlink(missing_ok=True)


def _say(message: str) -> None:
    print(message, file=sys.stderr, flush=True)
