"""What differs between JupyterLab, with ipywidgets 8, and Google Colab, with ipywidgets 7."""

import html
import sys
from typing import Any

import ipywidgets as w

IPYWIDGETS_7 = w.__version__.startswith("7.")


def in_colab() -> bool:
    return "google.colab" in sys.modules


def as_description(label: str) -> str:
    """The description that shows `label` as it is written. ipywidgets 7 reads a description as HTML."""
    return html.escape(label, quote=False) if IPYWIDGETS_7 else label


def label_of(control: w.Widget) -> str:
    """The words beside a control."""
    return html.unescape(control.description) if IPYWIDGETS_7 else control.description


def view_of(widget: w.Widget) -> dict[str, Any]:
    """The output that makes a notebook show `widget`."""
    view = {"version_major": 2, "version_minor": 0, "model_id": widget.model_id}
    return {"application/vnd.jupyter.widget-view+json": view}


def uploaded_name(upload: Any) -> str:
    """The name of the file in the value of a ``FileUpload``."""
    return next(iter(upload)) if IPYWIDGETS_7 else upload[0]["name"]
