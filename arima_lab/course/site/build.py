"""Builds the website with Sphinx, from the notebooks' stored outputs, and checks it."""

import shutil
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from arima_lab.course.locations import material
from arima_lab.course.site.folders import check_ours, mirror
from arima_lab.course.site.links import broken_links
from arima_lab.course.site.repository import Repository
from arima_lab.course.site.sources import sources
from arima_lab.errors import InputError

__all__ = ["build_site"]

_EXTRA = "sphinx", "myst_nb", "numpydoc", "sphinx_book_theme", "sphinx_copybutton", "sphinx-mathjax-offline"


def build_site(program: Any, folder: Path | None = None, address: str | None = None) -> Path:
    """Write the site to `folder`, and return its front page. A build that fails leaves `folder` as it was.

    `program` is the command line, to be documented, and `address` is that of the course on GitHub.
    """
    root = material("notebooks").parent
    _check_tools(root)
    repository = None if address is None else Repository.at(address)
    folder = (folder or root / "build" / "site").expanduser()
    work = root / "build" / "site-cache"
    if folder.resolve().is_relative_to(work):
        raise InputError(f"{work} holds the files that the site is built from. Give --to another folder.")
    check_ours(folder)

    built = _run_sphinx(sources(root, program, repository), work)
    paths = [path for path in built.rglob("*") if path.is_file()]
    mirror({path.relative_to(built).as_posix(): path.read_bytes() for path in paths}, folder)
    return folder / "index.html"


def _check_tools(root: Path) -> None:
    if not (root / "website" / "conf.py").is_file():
        raise InputError(
            "The site is built from a clone of the repository, since an installed package has no manual. "
            "In the clone, run `python run.py site`."
        )
    if missing := [name for name in _EXTRA if find_spec(name) is None]:
        raise InputError(
            f"The site needs the optional package {missing[0]}. In the clone, run "
            '`python -m pip install -c constraints.txt -e ".[site]"`; `python run.py site` does that for you.'
        )


def _run_sphinx(files: dict[str, bytes], work: Path) -> Path:
    """Return the folder of the pages. Sphinx redoes only what has changed since a build that passed."""
    source, output = work / "source", work / "output"
    html, passed = output / "html", output / "passed"
    changed = mirror(files, source)
    # Sphinx would not repeat a warning, redraw the contents beside each page, or remove a page that has gone.
    if not passed.exists() or "index.md" in changed or not changed <= files.keys():
        shutil.rmtree(output, ignore_errors=True)
    passed.unlink(missing_ok=True)

    options = ["--quiet", "--fail-on-warning", "--doctree-dir", str(output / "doctrees")]
    if subprocess.run([sys.executable, "-m", "sphinx", *options, str(source), str(html)]).returncode:
        raise InputError(f"The site was not written. Mend what is named above; {source} has only copies.")
    if broken := broken_links(html):
        raise InputError("\n  ".join(["The site was not written, since these links lead nowhere:", *broken]))
    passed.touch()
    return html
