"""The server behind ``arima-lab present``: the deck, and one kernel that runs the lesson for it.

Voilà supplies the token, the kernel's socket, which carries widget messages but no code, and the front end
that draws widgets. The deck goes out at once with its stored outputs, and each cell's fresh ones follow as an
event. The kernel outlives the page, so a reload finds the explorers as they were left.
"""

import asyncio
import json
import logging
import secrets
import sys
import threading
import webbrowser
from contextlib import suppress
from copy import deepcopy
from html import escape
from pathlib import Path
from typing import Any

from jupyter_server.auth.identity import PasswordIdentityProvider
from jupyter_server.base.handlers import JupyterHandler
from jupyter_server.services.kernels.handlers import KernelHandler
from nbclient import NotebookClient
from nbclient.exceptions import DeadKernelError
from nbformat import NotebookNode
from tornado.ioloop import IOLoop
from tornado.web import RequestHandler, authenticated
from voila.app import Voila
from voila.utils import get_page_config

from arima_lab.course.lessons.pages import deck, read_notebook
from arima_lab.course.lessons.refresh import WIDGET_VIEW, lasting_outputs
from arima_lab.course.lessons.rendering import outputs_html
from arima_lab.errors import InputError
from arima_lab.messages import command

__all__ = ["Presenter"]

# Of Voilà's routes. The others would show files without the token, or stop the kernel at a reload.
_KEPT_ROUTES = ("/api/kernels/", "/voila/static/", "/voila/labextensions/")
_LONGEST_PAUSE = 30  # seconds


class _Run:
    """One run of a notebook, and what its code cells have given so far."""

    def __init__(self, notebook: NotebookNode, folder: Path, kernel: Any) -> None:
        self.code = _code(notebook)
        self.kernel = kernel
        self.results: list[dict[str, Any]] = []
        self.may_go_on, self._in_cell = asyncio.Event(), asyncio.Lock()
        self.may_go_on.set()
        self.task = asyncio.create_task(self._execute(deepcopy(notebook), folder))

    async def pause(self) -> None:
        """Return when no cell is running. The next one waits for `may_go_on`, but not for ever."""
        self.may_go_on.clear()
        async with self._in_cell:
            pass

    async def _execute(self, notebook: NotebookNode, folder: Path) -> None:
        client = NotebookClient(notebook, km=self.kernel, allow_errors=True, startup_timeout=300)
        try:
            await client.async_start_new_kernel_client()
            for index in self.code:
                with suppress(TimeoutError):
                    await asyncio.wait_for(self.may_go_on.wait(), _LONGEST_PAUSE)
                self.may_go_on.set()
                async with self._in_cell:
                    cell = await client.async_execute_cell(notebook.cells[index], index)
                self.results.append({"cell": index, "total": len(self.code), **_result(cell, folder)})
        except DeadKernelError:
            print(
                "Python stopped while it ran the lesson. Reload the slides to run it again.", file=sys.stderr
            )
        finally:
            if client.kc:
                client.kc.stop_channels()


def _code(notebook: NotebookNode) -> dict[int, str]:
    return {index: cell.source for index, cell in enumerate(notebook.cells) if cell.cell_type == "code"}


def _result(cell: NotebookNode, folder: Path) -> dict[str, str]:
    """The cell's error, or else its outputs as HTML, with an empty place for each widget."""
    for output in cell.outputs:
        if output.output_type == "error":
            error = f"{output.ename}: {output.evalue}"
            print(f"This cell failed.\n\n{cell.source}\n\n{error}\n", file=sys.stderr)
            return {"error": error}
        if view := output.get("data", {}).get(WIDGET_VIEW):
            output.data = {"text/html": f'<div data-widget="{escape(view["model_id"])}"></div>'}
    outputs = [output for output in lasting_outputs(cell.outputs) if output.get("name") != "stderr"]
    return {"html": outputs_html(outputs, folder)}


def _refuse(handler: RequestHandler, status: int, message: str) -> None:
    handler.set_status(status)
    handler.set_header("Content-Type", "text/plain; charset=utf-8")
    handler.finish(message)


class _NoToken(RequestHandler):
    """Jupyter sends here whoever has neither the token nor the cookie that it earns."""

    def get(self) -> None:
        _refuse(self, 403, f"Open the whole address that `{command('present')}` printed, with its token.")


class _Login(PasswordIdentityProvider):
    """Jupyter's login, except that a cookie from an earlier server is refused without being deleted.

    The last lecture's tab keeps calling this port, and a late reply to it would delete the new tab's cookie.
    """

    def clear_login_cookie(self, handler: RequestHandler) -> None:
        pass


class _Deck(JupyterHandler):
    @authenticated
    async def get(self) -> None:
        presenter, live = self.settings["voila"], {}
        path = Path(presenter.notebook_path)
        try:
            notebook = read_notebook(path)
        except (InputError, OSError) as error:
            return _refuse(self, 500, str(error))
        if "speaker" not in self.request.arguments:
            run = await presenter.running(notebook)
            live = get_page_config(self.base_url, self.settings, self.log, presenter.voila_configuration)
            live["kernelId"] = run.kernel.kernel_id
        self.set_header("Cache-Control", "no-store")
        self.finish(deck(notebook, path, code=True, links={}, live=live))


class _Joining(KernelHandler):
    """Voilà's front end asks for this just before it connects, and the run pauses until it has joined.

    A page that joined in the middle of a cell would hear of only half a widget, and could never draw it.
    """

    @authenticated
    async def get(self, kernel_id: str) -> None:
        await self.settings["voila"].run.pause()
        await super().get(kernel_id)  # type: ignore[misc]  # its decorator hides that it is async


class _Joined(JupyterHandler):
    @authenticated
    def get(self) -> None:
        self.settings["voila"].run.may_go_on.set()


class _Results(JupyterHandler):
    """Server-sent events: one for each cell that has run, and a last one when the kernel has stopped."""

    listening = True

    @authenticated
    async def get(self, kernel_id: str) -> None:
        self.set_header("Content-Type", "text/event-stream")
        run, sent = self.settings["voila"].run, 0
        while self.listening and run.kernel.kernel_id == kernel_id and await run.kernel.is_alive():
            for result in run.results[sent:]:
                self.write(f"data: {json.dumps(result)}\n\n")
            sent = len(run.results)
            self.flush()
            await asyncio.sleep(0.2)
        self.finish("event: stopped\ndata:\n\n")

    def on_connection_close(self) -> None:
        self.listening = False


class Presenter(Voila):
    """Voilà, serving one notebook as a deck."""

    run: _Run | None = None
    config_file_paths: list[str]
    open_browser: bool

    def initialize(self, argv: list[str] | None = None) -> None:
        # The user's settings for Voilà are not read: they could take the token away.
        self.config_file_paths = []
        self.config.KernelManager.autorestart = False
        super().initialize(argv)
        self.ip, self.token, self.log_level = "127.0.0.1", secrets.token_hex(24), logging.ERROR
        self.identity_provider_class = _Login
        self.tornado_settings = {
            "allow_remote_access": False,
            "log_function": lambda _: None,
            "ws_ping_timeout": 30_000,  # or Tornado warns of Jupyter's default
        }
        self._starting = asyncio.Lock()
        self._wants_browser, self.open_browser = self.open_browser, True

    def init_handlers(self) -> list[tuple]:
        kept = [route for route in super().init_handlers() if route[0].startswith(_KEPT_ROUTES)]
        pages = [("/", _Deck), ("/login", _NoToken), ("/results/(.+)", _Results)]
        return [*pages, ("/api/kernels/([^/]+)", _Joining), ("/joined", _Joined), *kept]

    def launch_browser(self) -> None:
        """Voilà calls this once it is listening. Its own version leaves the token out."""
        address = f"{self.connection_url}?token={self.token}"
        print(f"The slides are at {address}\nIn them, ? lists the keys. Here, Ctrl-C stops them.", flush=True)
        IOLoop.current().add_callback(self.running, read_notebook(Path(self.notebook_path)))
        if self._wants_browser:
            threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()

    async def running(self, notebook: NotebookNode) -> _Run:
        """The run of this notebook's code: the one in hand, unless it has died or the code has changed."""
        async with self._starting:
            if self.run and self.run.code == _code(notebook) and await self.run.kernel.is_alive():
                return self.run
            if self.run:
                self.run.task.cancel()
                await self.kernel_manager.shutdown_kernel(self.run.kernel.kernel_id, now=True)
            kernel_id = await self.kernel_manager.start_kernel(
                kernel_name="python3", path="", extra_arguments=["--log-level=ERROR"]
            )
            self.run = _Run(notebook, Path(self.root_dir), self.kernel_manager.get_kernel(kernel_id))
            return self.run


if __name__ == "__main__":
    Presenter.launch_instance()
