"""A notebook as one page of HTML that needs no network: a handout, or a deck of slides."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any
from urllib.parse import quote, unquote

from jinja2 import Environment, PackageLoader
from nbformat import NotebookNode

from arima_lab.course.lessons.rendering import cell_html, code_style, outputs_html, source_html
from arima_lab.course.notebook_files import load_notebook
from arima_lab.errors import InputError

__all__ = ["MARK", "deck", "handout", "read_notebook"]

MARK = '<meta name="generator" content="arima-lab export">'
_TEMPLATES = Environment(loader=PackageLoader("arima_lab.course.lessons"), autoescape=True)
_FULL_SLIDE = 55  # words


@dataclass
class _Slide:
    """The HTML of each step in which a slide appears, and of the speaker's notes."""

    steps: list[str] = field(default_factory=list)
    notes: str = ""


def read_notebook(path: Path) -> NotebookNode:
    """The notebook at `path`, which must be a valid one."""
    try:
        return load_notebook(path, strict=True)
    except InputError as error:
        raise InputError(f"{error} Give a lesson number or an .ipynb file.") from None


def handout(notebook: NotebookNode, path: Path, *, code: bool, links: Mapping[str, str]) -> str:
    """Every cell, on one long page. `links` names the page of each notebook that a link may lead to."""
    cells = [cell_html(cell, path.parent, code=code) for cell in notebook.cells]
    return _page("handout.html", notebook, path, links, cells=cells)


def deck(
    notebook: NotebookNode,
    path: Path,
    *,
    code: bool,
    links: Mapping[str, str],
    live: dict[str, Any] | None = None,
) -> str:
    """Slides, from the cells' slideshow metadata and stored outputs.

    `live` keeps a place for every cell's fresh outputs. If it holds the settings of Voilà's front end, the
    page also fetches them. The speaker window needs the same places, and no settings.
    """
    slides = _slides(notebook.cells, path.parent, code=code, live=live is not None)
    return _page("deck.html", notebook, path, links, slides=slides, live=live)


def _page(template: str, notebook: NotebookNode, path: Path, links: Mapping[str, str], **parts: Any) -> str:
    text = "\n".join(cell.source for cell in notebook.cells if cell.cell_type == "markdown")
    heading = re.search(r"(?m)^# +(.+)", text)
    title = heading[1] if heading else path.stem
    page = _TEMPLATES.get_template(template).render(mark=MARK, title=title, code_style=code_style(), **parts)
    return _relinked(page, links)


def _relinked(html: str, links: Mapping[str, str]) -> str:
    """A link to a notebook leads to its page, or becomes plain text if it has none."""

    def relink(link: re.Match[str]) -> str:
        name = unquote(link["name"]).removeprefix("../notebooks/")
        if name not in links:
            return link["text"]
        return f'<a href="{quote(links[name])}{link["anchor"]}">{link["text"]}</a>'

    return re.sub(
        r'<a href="(?P<name>[^":]*)\.ipynb(?P<anchor>[^"]*)"[^>]*>(?P<text>.*?)</a>', relink, html, flags=re.S
    )


def _slides(cells: list[NotebookNode], folder: Path, *, code: bool, live: bool) -> list[_Slide]:
    slides = [_Slide()]
    for index, cell in enumerate(cells):
        slide = slides[-1]
        kind = cell.metadata.get("slideshow", {}).get("slide_type")
        if kind == "notes":
            slide.notes += cell_html(cell, folder, code=code)
        if kind in ("notes", "skip"):
            continue
        html = _on_slide(cell, index, folder, code=code, live=live)
        kind = kind or _likely_kind(html, slide)
        if kind in ("slide", "subslide") and slide.steps:
            slides.append(slide := _Slide())
        if kind == "-" and slide.steps:
            slide.steps[-1] += html
        elif html:
            slide.steps.append(html)
        if live and slide.steps and cell.get("execution_count") and not cell.outputs:
            slide.steps[-1] += f'<div class="outputs silent" data-cell="{index}"></div>'
    if not slides[-1].steps and len(slides) > 1:  # its cells show nothing, but their notes still count
        slides[-2].notes += slides[-1].notes
        slides.pop()
    slides[0].steps = slides[0].steps or ["<p>Every cell of this notebook is empty, skipped or a note.</p>"]
    return slides


def _on_slide(cell: NotebookNode, index: int, folder: Path, *, code: bool, live: bool) -> str:
    """What the room sees of a cell. A live deck expects an output from one that has never been run."""
    if cell.cell_type != "code":
        return cell_html(cell, folder, code=False)
    source = source_html(cell) if code and "show-code" in cell.metadata.get("tags", []) else ""
    if not cell.outputs and not (live and cell.execution_count is None):
        return source
    return f'{source}<div class="outputs" data-cell="{index}">{outputs_html(cell.outputs, folder)}</div>'


def _likely_kind(html: str, slide: _Slide) -> str:
    """For a cell without metadata: a heading begins a slide, and so does whatever would crowd this one."""
    shown = "".join(slide.steps)
    if html.startswith("<details") or not html:
        return "fragment"
    if re.match(r"<h\d", html) or 'class="outputs"' in shown:
        return "slide"
    words = re.sub(r"<[^>]*>", "", shown + html).split()
    only_a_heading = re.fullmatch(r"<h\d.*\n", shown)
    return "slide" if len(words) > _FULL_SLIDE and not only_a_heading else "-"
