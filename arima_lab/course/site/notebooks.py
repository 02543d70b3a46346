"""A notebook as the site shows it: with buttons, described pictures, and a line under each explorer."""

import ast
import re
from base64 import b64decode
from pkgutil import resolve_name
from typing import Any

from nbformat import NotebookNode
from nbformat.v4 import new_markdown_cell

from arima_lab.course.notebook_files import load_notebook
from arima_lab.course.site.links import Linker
from arima_lab.course.site.reference import summary

__all__ = ["cover_picture", "for_site"]

_TERMS = re.compile(r"(?m)^\| term \| meaning \| lesson \|\n.*\n(?P<rows>(?:\|.*\n?)+)")


def for_site(page: str, linker: Linker) -> NotebookNode:
    """The notebook `page`, changed for reading on the web. None of its cells is run."""
    notebook = load_notebook(linker.root / page)
    cells, heading = [], ""
    imported: dict[str, str] = {}
    for cell in notebook.cells:
        cells.append(cell)
        if cell.cell_type == "markdown":
            heading = [heading, *re.findall(r"(?m)^#+ +(.+)", cell.source)][-1]
            cell.source = _TERMS.sub(_as_glossary, linker.relinked(cell.source, page))
            cell.source = cell.source.replace("The last column gives the lesson", "A link gives the lesson")
        elif cell.cell_type == "code":
            code = _parsed(cell.source)
            imported |= _imports(code)
            if _pictures(cell):
                cell.metadata["mystnb"] = {"image": {"alt": _description(heading, code, imported)}}
            if any(map(_is_explorer, _pictures(cell))):
                cells.append(new_markdown_cell(_how_to_run(page, linker), id=f"live-{len(cells)}"))
    if any(cell.cell_type == "code" for cell in cells):
        title, _, rest = cells[0].source.partition("\n")
        cells[0].source = f"{title}\n\n{_buttons(page, linker)}\n{rest}"
    notebook.cells = cells
    return notebook


def cover_picture(notebook: NotebookNode) -> bytes:
    """The PNG of the first explorer, or else of the first picture. It is empty if there is none."""
    stored = [picture for cell in notebook.cells for picture in _pictures(cell)]
    stored.sort(key=_is_explorer, reverse=True)
    return b64decode(stored[0]["image/png"]) if stored else b""


def _pictures(cell: NotebookNode) -> list[dict[str, str]]:
    return [output.data for output in cell.get("outputs", []) if "image/png" in output.get("data", {})]


def _is_explorer(picture: dict[str, str]) -> bool:
    """As text, an explorer is a call such as TwinExplorer(alpha=0.5), and a figure is <Picture ...>."""
    return bool(re.match(r"\w+\(", picture.get("text/plain", "")))


def _buttons(page: str, linker: Linker) -> str:
    exercises = page.replace("notebooks/", "exercises/")
    has_exercises = (linker.root / exercises).is_file()
    buttons = {}
    if repository := linker.repository:
        buttons["Open in Colab"] = repository.colab(page)
        buttons["Open in Binder"] = repository.binder(page)
        if has_exercises:
            buttons["Exercises in Colab"] = repository.colab(exercises)
    buttons["Notebook"] = linker.download(page)
    if has_exercises:
        buttons["Exercises"] = linker.download(exercises)
    return "{.buttons}\n" + " ".join(f"[{text}]({target})" for text, target in buttons.items()) + "\n"


def _how_to_run(page: str, linker: Linker) -> str:
    places = "[on your own computer](../docs/install.md)"
    if repository := linker.repository:
        places = f"in [Colab]({repository.colab(page)}), in [Binder]({repository.binder(page)}) or {places}"
    return (
        f"{{.still}}\nThis is a still picture of an explorer. To use its controls, run the lesson {places}."
    )


def _as_glossary(table: re.Match[str]) -> str:
    """A table of terms as Sphinx's glossary, so that each term has an anchor for the search to lead to."""
    entries = []
    for row in table["rows"].splitlines():
        term, meaning, lesson = (cell.strip() for cell in re.split(r"(?<!\\)\|", row)[1:-1])
        entries.append(f"{term.strip('*')}\n: {meaning} " + re.sub(r"\[(?=\d)", "[Lesson ", lesson))
    return "{.glossary}\n" + "\n\n".join(entries) + "\n"


def _parsed(source: str) -> list[ast.stmt]:
    try:
        return ast.parse(source).body
    except SyntaxError:  # a magic, or a shell command
        return []


def _imports(code: list[ast.stmt]) -> dict[str, str]:
    """The full name of everything that the code imports from this package, by its name there."""
    found: dict[str, str] = {}
    for line in code:
        if isinstance(line, ast.ImportFrom) and (line.module or "").startswith("arima_lab"):
            found |= {each.asname or each.name: f"{line.module}.{each.name}" for each in line.names}
    return found


def _description(heading: str, code: list[ast.stmt], imported: dict[str, str]) -> str:
    """Words for one who cannot see a picture: its heading, and the docstring of the call that drew it."""
    words = heading
    for line in reversed(code):
        if drawn_by := _drawing_call(line, imported):
            shows = re.sub(r"^(Plot|Draw|Show) ", "", summary(drawn_by))
            words = f"{heading} ({shows.rstrip('.')})"
            break
    return "Picture: " + re.sub(r"[$\\`*]", "", words)


def _drawing_call(line: ast.stmt, imported: dict[str, str]) -> Any:
    for node in ast.walk(line):
        called = ast.unparse(node.func) if isinstance(node, ast.Call) else ""
        first, dot, rest = called.partition(".")
        name = imported.get(first, "") + dot + rest
        # `figure` gives only empty axes, so its docstring says nothing of the picture.
        if re.fullmatch(r"arima_lab\.(plots|widgets)\.[\w.]+(?<!\.figure)", name):
            module, _, attribute = name.rpartition(".")
            return getattr(resolve_name(module), attribute)
    return None
