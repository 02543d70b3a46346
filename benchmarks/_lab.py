"""Drive real JupyterLab in Chromium. Used by lecture_room.py and by tests/browser."""

import json
import os
import re
import secrets
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from playwright.sync_api import Locator, Page, sync_playwright

SCREEN = {"width": 1280, "height": 720}
QUIET = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]
PANEL = "window.jupyterapp.shell.currentWidget"

# Notes when the pointer moves, and when a new picture has been decoded.
WATCH = """explorer => {
    if (explorer.log) return;
    explorer.log = {moves: [], frames: []};
    document.addEventListener('mousemove', () => explorer.log.moves.push(performance.now()), true);
    explorer.querySelector('img').addEventListener('load', () => explorer.log.frames.push(performance.now()));
}"""
CLIPPED = """explorer => [...explorer.querySelectorAll(
        '.widget-label, .widget-readout, .widget-label-basic, button, .arima-status')]
    .filter(e => e.scrollWidth > e.clientWidth + 1 || e.scrollHeight > e.clientHeight + 4)
    .map(e => e.innerText)"""
UNTYPESET = """() => [...document.querySelectorAll(
        '.jp-RenderedMarkdown, .jp-RenderedLatex, .jp-RenderedHTML')]
    .map(node => {
        const copy = node.cloneNode(true);
        copy.querySelectorAll('mjx-container, code, pre, style').forEach(e => e.remove());
        const errors = [...node.querySelectorAll('mjx-merror')].map(e => '\\\\error ' + e.title);
        return [copy.textContent, ...errors].join(' ');
    })"""


def chromium() -> str | None:
    """The browser named by the CHROMIUM environment variable, or else one on the PATH."""
    names = [os.environ.get("CHROMIUM", "chromium"), "chromium-browser", "google-chrome"]
    return next(filter(None, map(shutil.which, names)), None)


class Lab:
    """One JupyterLab window."""

    def __init__(self, page: Page) -> None:
        self.page = page

    def command(self, name: str, **arguments: object) -> None:
        self.page.evaluate(
            "async ([n, a]) => { await jupyterapp.commands.execute(n, a); }", [name, arguments]
        )

    def open(self, name: str) -> None:
        self.command("docmanager:open", path=name)
        self.page.wait_for_function(f"{PANEL}?.sessionContext?.session?.kernel?.status === 'idle'")

    def run_all(self) -> None:
        self.command("notebook:run-all-cells")
        self.wait_until_idle()

    def close(self) -> None:
        """Stop the notebook's kernel and close it without saving."""
        self.page.evaluate(
            f"async () => {{ const p = {PANEL}; await p.sessionContext.shutdown(); p.dispose(); }}"
        )

    def wait_until_idle(self) -> None:
        """Wait until the kernel has had nothing to do for a moment, and no explorer is at work."""
        self.page.evaluate("window.idleSince = performance.now()")
        self.page.wait_for_function(
            f"""() => {{
                const working = [...document.querySelectorAll('.arima-status')]
                    .some(line => line.textContent.trim() === 'Working…');
                if (working || {PANEL}.sessionContext.session.kernel.status !== 'idle')
                    window.idleSince = performance.now();
                return performance.now() - window.idleSince > 400;
            }}""",
            polling=20,
        )

    def theme(self, name: str) -> None:
        """Change to the "light" or the "dark" theme."""
        title = f"JupyterLab {name.title()}"
        self.command("apputils:change-theme", theme=title)
        self.page.wait_for_selector(f"body[data-jp-theme-name='{title}']", state="attached")
        self.page.wait_for_selector("#jupyterlab-splash", state="detached")

    def cells(self) -> Iterator[Locator]:
        """Scroll through the notebook, since JupyterLab draws only the cells in view."""
        for i in range(self.page.evaluate(f"{PANEL}.content.widgets.length")):
            self.page.evaluate(f"async i => {{ await {PANEL}.content.scrollToItem(i, 'start'); }}", i)
            yield self.page.locator(f".jp-Cell[data-windowed-list-index='{i}']")

    def explorers(self) -> Iterator[tuple[str, Locator]]:
        """Bring each live explorer into view, and yield its class name with it."""
        outputs = self.page.evaluate(f"{PANEL}.content.widgets.map(c => c.model.outputs?.toJSON() ?? [])")
        for i, cell_outputs in enumerate(outputs):
            bundles = [output.get("data", {}) for output in cell_outputs]
            live = [b for b in bundles if "image/png" in b and any("widget-view" in kind for kind in b)]
            for j, bundle in enumerate(live):
                self.page.evaluate(f"async i => {{ await {PANEL}.content.scrollToItem(i, 'start'); }}", i)
                explorer = self.page.locator(f"[data-windowed-list-index='{i}'] .arima-explorer").nth(j)
                explorer.evaluate("e => e.scrollIntoView({block: 'center'})")
                self.page.wait_for_timeout(300)
                explorer.evaluate(WATCH)
                yield "".join(bundle["text/plain"]).partition("(")[0], explorer

    def frames(self, explorer: Locator) -> int:
        """How many pictures the explorer has shown since it came into view."""
        return explorer.evaluate("e => e.log.frames.length")

    def drag(self, slider: Locator, to: float, *, steps: int = 5) -> None:
        """Drag a slider's handle to a fraction of its track, and let go."""
        x, y = self._grab(slider, to)
        self.page.mouse.move(x, y, steps=steps)
        self.page.mouse.up()
        self.wait_until_idle()

    def delays(self, explorer: Locator, slider: Locator, stops: Iterable[float]) -> list[float]:
        """Milliseconds from each move of the pointer, in the midst of a drag, to the new picture."""
        delays = []
        self._grab(slider, 0)
        for stop in stops:
            frames, readout = self.frames(explorer), slider.locator(".widget-readout").inner_text()
            self.page.mouse.move(*self._point(slider, stop))
            if slider.locator(".widget-readout").inner_text() == readout:
                continue
            deadline = time.monotonic() + 2
            while self.frames(explorer) == frames and time.monotonic() < deadline:
                self.page.wait_for_timeout(40)
            if self.frames(explorer) > frames:
                delays.append(explorer.evaluate("e => e.log.frames.at(-1) - e.log.moves.at(-1)"))
        self.page.mouse.up()
        self.wait_until_idle()
        return delays

    def clipped(self, explorer: Locator) -> list[str]:
        """The labels, readouts and status line of an explorer that do not fit their boxes."""
        return explorer.evaluate(CLIPPED)

    def fits(self, explorer: Locator) -> bool:
        """Whether all of an explorer can be on the screen at once."""
        view, box = self.page.locator(".jp-WindowedPanel-outer").last.bounding_box(), explorer.bounding_box()
        return box["height"] <= view["height"]

    def problems(self) -> list[str]:
        """Raw LaTeX, warnings, tracebacks and dead widgets anywhere in the notebook."""
        found = []
        for cell in self.cells():
            for output in cell.locator(".jp-OutputArea-output").all():
                stderr = "stderr" in (output.get_attribute("data-mime-type") or "")
                text = output.text_content() or ""
                if (stderr and re.search("Warning|Error", text)) or "model not found" in text:
                    found.append(f"warning or error: {text.strip()[:200]}")
        self.page.wait_for_timeout(1000)
        for text in self.page.evaluate(UNTYPESET):
            if raw := re.search(r"\\[a-zA-Z]{2,}.{0,60}|\$\$.{0,60}|\$[^$\s]*[_^][^$]{0,30}\$", text):
                found.append(f"raw LaTeX: {raw[0]}")
        return found

    def _point(self, slider: Locator, fraction: float) -> tuple[float, float]:
        track = slider.locator(".noUi-base").bounding_box()
        return track["x"] + fraction * track["width"], track["y"] + track["height"] / 2

    def _grab(self, slider: Locator, to: float) -> tuple[float, float]:
        slider.locator(".noUi-handle").first.hover()
        self.page.mouse.down()
        return self._point(slider, to)


@contextmanager
def jupyterlab(notebooks: Iterable[Path]) -> Iterator[Lab]:
    """Serve copies of `notebooks` on loopback, with fresh settings, and open a window on them."""
    with (
        tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder,
        _server(Path(folder), notebooks) as url,
        sync_playwright() as playwright,
    ):
        browser = playwright.chromium.launch(executable_path=chromium(), args=QUIET)
        page = browser.new_page(viewport=SCREEN)
        page.set_default_timeout(300_000)
        page.goto(url)
        page.wait_for_function("window.jupyterapp !== undefined")
        page.evaluate("async () => { await jupyterapp.restored; }")
        yield Lab(page)
        browser.close()


@contextmanager
def classic_notebook(notebook: Path) -> Iterator[Page]:
    """Open a copy of `notebook` in the classic front end, which is where ipywidgets 7 is drawn."""
    with (
        tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder,
        _server(Path(folder), [notebook], "nbclassic") as url,
        sync_playwright() as playwright,
    ):
        browser = playwright.chromium.launch(executable_path=chromium(), args=QUIET)
        page = browser.new_page(viewport=SCREEN)
        page.set_default_timeout(300_000)
        # The front end first asks the kernel for its widgets, in two ways, and would blank any that a cell
        # made meanwhile. It logs the end of the first way, and our own question queues behind the second.
        with page.expect_console_message(lambda message: "jupyter.widget.control" in message.text):
            page.goto(url.replace("/lab?", f"/notebooks/{notebook.name}?"))
        page.evaluate(
            "new Promise(done => Jupyter.notebook.kernel.comm_info('jupyter.widget', () => done()))"
        )
        yield page
        browser.close()


@contextmanager
def _server(folder: Path, notebooks: Iterable[Path], app: str = "jupyterlab") -> Iterator[str]:
    root = folder / "course"
    root.mkdir()
    for notebook in notebooks:
        shutil.copy(notebook, root)
    settings = folder / "config/lab/user-settings/@jupyterlab/apputils-extension"
    settings.mkdir(parents=True)
    no_news = json.dumps({"fetchNews": "false", "checkForUpdates": False})
    (settings / "notification.jupyterlab-settings").write_text(no_news, encoding="utf-8")
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    token = secrets.token_hex(16)
    private = {f"JUPYTER_{kind.upper()}_DIR": str(folder / kind) for kind in ("config", "data", "runtime")}
    options = [
        "--no-browser",
        "--ip=127.0.0.1",
        f"--port={port}",
        "--port-retries=0",
    ]
    options += ["--LabApp.extension_manager=readonly", f"--ServerApp.root_dir={root}"]
    if app == "jupyterlab":
        options.append("--expose-app-in-browser")
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        options.append("--allow-root")
    log = folder / "server.log"
    with log.open("wb") as file:
        environment = os.environ | private | {"JUPYTER_TOKEN": token}
        command = [sys.executable, "-m", app, *options]
        server = subprocess.Popen(command, env=environment, stdout=file, stderr=file)
    try:
        deadline = time.monotonic() + 180
        while b"is running at" not in log.read_bytes() or not _listening(port):
            if server.poll() is not None or time.monotonic() > deadline:
                raise RuntimeError(f"JupyterLab did not start:\n{log.read_text(encoding='utf-8')}")
            time.sleep(0.3)
        yield f"http://127.0.0.1:{port}/lab?token={token}"
    finally:
        server.terminate()
        try:
            server.wait(30)
        except subprocess.TimeoutExpired:
            server.kill()


def _listening(port: int) -> bool:
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0
