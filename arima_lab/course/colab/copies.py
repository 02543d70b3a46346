"""``arima-lab colab``: write copies that install ARIMA Lab themselves, and whose links work in Colab."""

import hashlib
import json
import os
import posixpath
import re
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import quote, unquote

import nbformat
from nbformat import NotebookNode
from nbformat.v4 import new_code_cell

from arima_lab.course.colab.changes import INSTALL_CELL, as_issued, install_code, relinked
from arima_lab.course.locations import material
from arima_lab.course.notebook_files import load_notebook
from arima_lab.course.sets.master import HIDDEN, MARK_SCHEME, SOLUTION
from arima_lab.errors import InputError
from arima_lab.messages import command
from arima_lab.reporting.files import write_whole

__all__ = ["write_colab_copies"]

_STAMP = "arima_lab_colab"
_ON_GITHUB = re.compile(r"://(?:[^/]*@)?github\.com/([\w.-]+/[\w.-]+?)(?:\.git)?(?=$|[/@#])")
_ANSWERS = re.compile(rf"(?m)^\s*(###|<!--) BEGIN ({SOLUTION}|{HIDDEN}|{MARK_SCHEME})")


@dataclass(frozen=True)
class Published:
    """The address at which Colab opens a folder of copies, if there is one, and the paths within it."""

    address: str
    names: set[str]

    def address_of(self, target: str, seen_from: str) -> str | None:
        path = posixpath.join(posixpath.dirname(seen_from), unquote(target.partition("#")[0]))
        name = posixpath.normpath(f"/{path}").lstrip("/")  # a link that climbs out starts at the top
        return f"{self.address}/{quote(name)}" if self.address and name in self.names else None


def write_colab_copies(address: str, sources: Iterable[Path], to: Path, links: str | None = None) -> str:
    """Write the copies, and return an account of them.

    Parameters
    ----------
    address
        What the first cell of each copy gives to ``pip install``.
    sources
        Notebooks or folders of them. If there are none, the course's lessons and exercises.
    to
        The folder to write to. A file there that is not an untouched copy stops all the writing.
    links
        The address at which Colab will open `to`, or "none". By default, links to the course's notebooks
        lead to the branch ``colab`` of the repository, if `address` is on GitHub.
    """
    address = _checked(address.strip())
    course = _find([material("notebooks"), material("exercises")], to)
    originals = _find(list(sources), to) or course
    published = _published(address, links, set(course), set(originals))
    notebooks = {name: _without_answers(path) for name, path in originals.items()}
    copies = {to / name: _copy(notebook, name, address, published) for name, notebook in notebooks.items()}
    for path in copies:
        if os.path.lexists(path) and not _is_untouched(path):
            raise InputError(
                f"{path} exists and is not an untouched Colab copy, so it may hold someone's work. "
                "Nothing was written. Move it, or choose another folder with --to."
            )
    for path, notebook in copies.items():
        write_whole(path, f"{nbformat.writes(notebook)}\n".encode())
    lines = [f"Wrote {len(copies)} notebook{'s' if len(copies) > 1 else ''} to {to}"]
    if published.address:
        lines.append(f"Links between notebooks lead to {published.address}/. Change that with --links.")
    else:
        lines.append("Links between notebooks are plain words. To keep them, add --links.")
    if re.search(r"https?://[^/\s]+@", address):
        lines.append("Caution: the address holds a login, and anyone who has a copy can read it.")
    return "\n".join(lines)


def _checked(address: str) -> str:
    example = "git+https://github.com/OWNER/NAME@COMMIT, or the address of a wheel"
    if not address or address.startswith("-") or not address.isprintable():
        raise InputError(f"{address!r} is not an address that pip installs from. Give {example}.")
    if re.fullmatch(r"https://github\.com/[^/]+/[^/]+/?", address):
        raise InputError(f"pip would take that for a web page. Give git+{address.rstrip('/')}")
    if address.endswith(".ipynb") or re.fullmatch(r"(?i)arima[-_.]lab", address):
        raise InputError(f"ARIMA Lab cannot be installed from {address}. First give {example}.")
    return address


def _published(address: str, links: str | None, course: set[str], written: set[str]) -> Published:
    if links is None and (found := _ON_GITHUB.search(address)):
        return Published(f"https://colab.research.google.com/github/{found[1]}/blob/colab", course)
    if links in (None, "none"):
        return Published("", set())
    if not re.fullmatch(r"https?://[^?#]+", links):
        raise InputError(
            "--links takes `none`, or the address at which Colab opens the folder, such as "
            "https://colab.research.google.com/github/OWNER/NAME/blob/BRANCH"
        )
    return Published(quote(links.rstrip("/"), safe="/:%@"), course | written)


def _find(sources: list[Path], to: Path) -> dict[str, Path]:
    """The notebooks, by the paths of their copies. A folder keeps its name unless it is the only source."""
    found: dict[str, Path] = {}
    for source in sources:
        folder = Path(os.path.abspath(source))  # noqa: PTH100 (resolving would rename a link)
        top = folder if len(sources) == 1 and folder.is_dir() else folder.parent
        notebooks = _notebooks_in(folder, to) if folder.is_dir() else [folder]
        if not notebooks:
            raise InputError(f"There are no notebooks in {source}.")
        for path in notebooks:
            name = path.relative_to(top).as_posix()
            if found.setdefault(name, path) != path:
                raise InputError(f"{found[name]} and {path} would have the same copy. Rename one of them.")
    return found


def _notebooks_in(folder: Path, to: Path) -> list[Path]:
    """All but Jupyter's checkpoints and the copies of an earlier run."""
    notebooks = []
    for path in sorted(folder.rglob("*.ipynb")):
        parts = path.relative_to(folder)
        subfolders = [(folder / parent).resolve() for parent in parts.parents[:-1]]
        if to.resolve() not in subfolders and not any(part.startswith(".") for part in parts.parts):
            notebooks.append(path)
    return notebooks


def _without_answers(path: Path) -> NotebookNode:
    """The notebook at `path`, unless it is a master."""
    if not path.is_file():
        raise InputError(f"There is no notebook or folder {path}.")
    notebook = load_notebook(path)
    if any(_ANSWERS.search(cell.source) for cell in notebook.cells):
        raise InputError(
            f"{path} is a master, with the answers. Give the copy that `{command('release')}` writes."
        )
    return notebook


def _copy(notebook: NotebookNode, name: str, address: str, published: Published) -> NotebookNode:
    """The notebook, changed in place. It may be a Colab copy already."""
    cells: list[NotebookNode] = []
    for cell in notebook.cells:
        cell.metadata.id = cell.get("id") or cell.metadata.get("id") or f"colab-{len(cells)}"
        cell.source = as_issued(cell.cell_type, cell.source, cell.metadata.id)
        if cell.metadata.id != INSTALL_CELL:
            cells.append(cell)
    headings = _headings(cells)
    for cell in cells:
        if cell.cell_type == "markdown":
            cell.source = relinked(cell.source, lambda to: _address_of(to, name, headings, published))
    install = new_code_cell(install_code(address), id=INSTALL_CELL)
    install.metadata.update(id=INSTALL_CELL, cellView="form", slideshow={"slide_type": "skip"})
    if notebook.nbformat_minor < 5:  # whose cells have no ids of their own
        del install["id"]
    notebook.cells = [install, *cells]
    notebook.metadata.kernelspec = {"display_name": "Python 3", "language": "python", "name": "python3"}
    notebook.metadata[_STAMP] = _digest(json.loads(nbformat.writes(notebook)))
    return notebook


def _address_of(target: str, name: str, headings: dict[str, str], published: Published) -> str | None:
    return headings.get(unquote(target)) if target.startswith("#") else published.address_of(target, name)


def _headings(cells: list[NotebookNode]) -> dict[str, str]:
    """Colab's link to each heading, by Jupyter's. Colab can scroll only to a cell."""
    links: dict[str, str] = {}
    for cell in cells:
        for heading in re.findall(r"(?m)^#+ +(.+?) *$", cell.source) if cell.cell_type == "markdown" else []:
            links.setdefault(f"#{heading.replace(' ', '-')}", f"#scrollTo={cell.metadata.id}")
    return links


def _digest(saved: dict) -> str:
    """Of everything but the stamp, so that a copy which was only run and saved counts as someone's work."""
    metadata = {key: value for key, value in saved["metadata"].items() if key != _STAMP}
    return hashlib.sha256(json.dumps([saved["cells"], metadata], sort_keys=True).encode()).hexdigest()[:16]


def _is_untouched(path: Path) -> bool:
    try:
        saved = json.loads(path.read_bytes())
        return not path.is_symlink() and saved["metadata"][_STAMP] == _digest(saved)
    except (OSError, ValueError, KeyError, TypeError):
        return False
