"""Everything that Sphinx reads, made from the clone's pages. Only what is gathered here can be published."""

import re
from pathlib import Path
from typing import Any

import nbformat
from jinja2 import StrictUndefined, Template

from arima_lab.course.site.links import Linker
from arima_lab.course.site.notebooks import cover_picture, for_site
from arima_lab.course.site.reference import reference_pages
from arima_lab.course.site.repository import Repository
from arima_lab.course.site.usage import commands_page

__all__ = ["sources"]


def sources(root: Path, program: Any, repository: Repository | None) -> dict[str, bytes]:
    """The contents of each source file, by its name."""
    manual = ["README.md", "CONTRIBUTING.md", *_names(root, "docs/*.md")]
    notebooks = _names(root, "notebooks/*.ipynb")
    linker = Linker(root, manual + notebooks, repository)

    texts = {page: linker.relinked(_text(root / page), page) for page in manual}
    texts |= reference_pages(texts["docs/api.md"])
    texts["reference/commands.md"] = commands_page(program)
    shown = {page: for_site(page, linker) for page in notebooks}
    texts |= {page: nbformat.writes(notebook) for page, notebook in shown.items()}

    lessons = [_card(page, shown[page], texts["README.md"], linker) for page in _in_order(root, notebooks)]
    front = Template(_text(root / "website/index.md.jinja"), undefined=StrictUndefined, trim_blocks=True)
    texts["index.md"] = front.render(lessons=lessons, repository=repository)

    files = {name: text.encode() for name, text in texts.items()} | linker.files
    for name in ["conf.py", *_names(root / "website", "static/*")]:
        files[name] = (root / "website" / name).read_bytes()
    return files


def _names(root: Path, pattern: str) -> list[str]:
    return sorted(path.relative_to(root).as_posix() for path in root.glob(pattern))


def _text(path: Path) -> str:
    return path.read_text(encoding="utf-8")


def _in_order(root: Path, notebooks: list[str]) -> list[str]:
    """The opening lesson, and then those of the syllabus's weeks."""
    weeks = re.findall(r"(?m)^\| \d+ \|.*?\(\.\./(notebooks/[^)]+)\)", _text(root / "docs/syllabus.md"))
    return [page for page in dict.fromkeys([notebooks[0], *weeks]) if page in notebooks]


def _card(page: str, notebook: nbformat.NotebookNode, readme: str, linker: Linker) -> dict[str, str]:
    """What the front page shows of a lesson: its title, its question in the README, and a picture."""
    title = notebook.cells[0].source.splitlines()[0].lstrip("# ")
    question = re.search(rf"\({re.escape(page)}\) \| (.+?) \|", readme)
    card = {"page": page, "title": title, "question": question[1] if question else "", "picture": ""}
    if cover := cover_picture(notebook):
        card["picture"] = f"files/{Path(page).stem}.png"
        linker.files[card["picture"]] = cover
    return card
