"""Run notebooks and store them as committed: ``python -m arima_lab.course.lessons.refresh NOTEBOOK...``.

A stored notebook keeps every static picture and loses whatever needs a live kernel or differs from run to
run, so it reads on GitHub, opens without "model not found", and gives nbval something to compare.
"""

import argparse
import hashlib
import re
import sys
from collections import Counter
from pathlib import Path

import nbformat
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError, CellTimeoutError, DeadKernelError
from nbformat import NotebookNode

from arima_lab.errors import InputError
from arima_lab.reporting.files import write_whole

__all__ = ["WIDGET_VIEW", "lasting_outputs", "refresh"]

WIDGET_VIEW = "application/vnd.jupyter.widget-view+json"
_METADATA = {
    "kernelspec": {"display_name": "Python 3 (ipykernel)", "language": "python", "name": "python3"},
    "language_info": {"name": "python", "pygments_lexer": "ipython3"},
}
# Each state of a bar that clears itself begins with a carriage return, and the last is blank.
_BAR_STATE = re.compile(r"\r(?:[^\r\n]*?\d+%\|[^\r\n]*| +(?=\r|$)|(?!\n))")
# A line of stderr that only says that work is going on: a tqdm bar, or the kernel's note on compiling.
_PROGRESS = re.compile(r"\d+%\||\[\d+:\d\d[<,]|^Compiling |^\s*(\x1b\[A)*\s*$")


def refresh(path: str | Path, *, timeout: int = 600) -> None:
    """Run the notebook at `path` and store it with its outputs. If anything fails, the file is untouched.

    Parameters
    ----------
    timeout
        Seconds allowed for each cell.

    Raises
    ------
    InputError
        If the file is no notebook, or a cell fails, warns or prints a memory address.
    """
    path = Path(path)
    try:
        notebook = nbformat.read(path, as_version=4)
    except (OSError, ValueError, AttributeError, nbformat.ValidationError) as error:
        raise InputError(f"Cannot read it as a notebook ({error}). Give an .ipynb file.") from error
    client = NotebookClient(
        notebook, kernel_name="python3", timeout=timeout, record_timing=False, store_widget_state=False
    )
    try:
        client.execute(cwd=str(path.parent))
    except (CellExecutionError, CellTimeoutError, DeadKernelError) as error:
        raise InputError(f"A cell failed. Mend it and refresh again.\n{error}") from error
    _tidy(notebook)
    nbformat.validate(notebook)
    write_whole(path, (nbformat.writes(notebook) + "\n").encode("utf-8"))


def lasting_outputs(outputs: list[NotebookNode]) -> list[NotebookNode]:
    """Return a cell's outputs without widget views and progress bars, and with split streams joined."""
    kept: list[NotebookNode] = []
    for output in map(nbformat.from_dict, outputs):
        if output.output_type == "stream":
            if output.name == "stderr":
                lines = output.text.splitlines(keepends=True)
                output.text = "".join(line for line in lines if not _PROGRESS.search(line))
            else:
                output.text = _BAR_STATE.sub("", output.text)
            if kept and kept[-1].get("name") == output.name:
                kept[-1].text += output.text
            elif output.text:
                kept.append(output)
        elif output.get("data", {}).pop(WIDGET_VIEW, None) is None or "image/png" in output.data:
            kept.append(output)
    return [output for output in kept if output.output_type != "stream" or output.text.strip()]


def _tidy(notebook: NotebookNode) -> None:
    for key in ("widgets", "jupytext"):
        notebook.metadata.pop(key, None)
    notebook.metadata.update(nbformat.from_dict(_METADATA))
    notebook.nbformat_minor = max(notebook.nbformat_minor, 5)
    for cell in notebook.cells:
        for key in ("execution", "collapsed", "scrolled", "lines_to_next_cell"):
            cell.metadata.pop(key, None)
        if cell.cell_type == "code":
            cell.outputs = lasting_outputs(cell.outputs)
            _check_outputs(cell)
    # An exercise master is no slide show, and its marks are keyed by the ids that it already has.
    if not any("nbgrader" in cell.metadata for cell in notebook.cells):
        _name_cells(notebook.cells)
        for cell in notebook.cells:
            cell.metadata.setdefault("slideshow", {}).setdefault("slide_type", _slide_type(cell))


def _check_outputs(cell: NotebookNode) -> None:
    for output in cell.outputs:
        plain = output.get("data", {}).get("text/plain", "")
        if output.get("name") == "stderr":
            raise InputError(f"This cell warns. Remove the cause.\n{cell.source}\n\n{output.text}")
        if re.search(r" at 0x[0-9a-fA-F]+", plain):
            raise InputError(
                f"This cell shows {plain}, which nbval cannot compare. End it with a picture, a plain "
                f"table, or an object with a __repr__.\n{cell.source}"
            )


def _name_cells(cells: list[NotebookNode]) -> None:
    """Name each cell after its source, so that an unchanged cell makes no difference in version control."""
    seen: Counter[str] = Counter()
    for cell in cells:
        seen[cell.source] += 1
        cell.id = hashlib.sha256(f"{seen[cell.source]} {cell.source}".encode()).hexdigest()[:10]


def _slide_type(cell: NotebookNode) -> str:
    if cell.cell_type == "markdown" and re.match(r"##? ", cell.source):
        return "slide"
    if cell.source.startswith("<details"):
        return "fragment"
    has_picture = any("image/png" in output.get("data", {}) for output in cell.get("outputs", []))
    return "subslide" if cell.cell_type == "markdown" or has_picture else "fragment"


def _main() -> int:
    parser = argparse.ArgumentParser(prog="python -m arima_lab.course.lessons.refresh", description=__doc__)
    parser.add_argument("notebooks", nargs="+", type=Path, metavar="NOTEBOOK")
    failed = False
    for path in parser.parse_args().notebooks:
        try:
            refresh(path)
        except InputError as error:
            print(f"{path} was left as it was. {error}", file=sys.stderr)
            failed = True
        else:
            print(f"{path}: refreshed, {path.stat().st_size // 1024} kB")
    return int(failed)


if __name__ == "__main__":
    sys.exit(_main())
