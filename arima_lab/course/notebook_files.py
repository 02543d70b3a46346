"""Read a notebook that is the course's or an instructor's. A submission has a reader of its own."""

from pathlib import Path

import nbformat
from nbformat import NotebookNode

from arima_lab.errors import InputError

__all__ = ["load_notebook"]


def load_notebook(path: Path, *, strict: bool = False) -> NotebookNode:
    """The notebook at `path`, with text in every cell; or an `InputError` that says what is wrong with it.

    `strict` is for a notebook that Jupyter's own tools will read too. It must then fit their schema, and
    have no byte order mark, which some editors on Windows add.
    """
    try:
        notebook = nbformat.reads(path.read_text(encoding="utf-8" if strict else "utf-8-sig"), as_version=4)
        if strict:
            nbformat.validate(notebook, relax_add_props=True)
        if not all(isinstance(cell.get("source"), str) for cell in notebook.cells):
            raise ValueError("a cell has no source")
    except Exception as error:  # nbformat has no one error for a damaged file
        reason = (isinstance(error, OSError) and error.strerror) or str(error).partition("\n")[0][:80]
        raise InputError(f"{path} cannot be read as a notebook ({reason}).") from None
    return notebook
