"""Slides and handouts: each one HTML file, made from a notebook's stored outputs, that works offline."""

from pathlib import Path

from arima_lab.course import locations
from arima_lab.course.lessons.pages import MARK, deck, handout, read_notebook
from arima_lab.errors import InputError

__all__ = ["export_lessons"]


def export_lessons(
    names: list[str], folder: Path | None, *, slides: bool = True, handouts: bool = True, code: bool = True
) -> list[Path]:
    """Write NAME.html and NAME.slides.html for each lesson named, or for all, and return their paths."""
    suffixes = [".html"] * handouts + [".slides.html"] * slides
    if not suffixes:
        raise InputError("With --no-slides and --no-handouts there is nothing to write. Leave one out.")
    paths = list(dict.fromkeys(map(locations.find_lesson, names)))
    paths = paths or [*locations.lessons(), locations.glossary()]
    notebooks = {path.stem: read_notebook(path) for path in paths}
    if len(notebooks) < len(paths):
        raise InputError("Two of the notebooks have the same name. Export them to different folders.")
    folder = (folder or locations.default_workspace() / "export").expanduser()
    pages = {(path, suffix): folder / (path.stem + suffix) for path in paths for suffix in suffixes}
    pages.pop((locations.glossary(), ".slides.html"), None)  # it is for looking things up
    for page in pages.values():
        if page.exists() and MARK.encode() not in page.read_bytes():
            raise InputError(f"{page} exists and is not an earlier export. Move it, or pass another --to.")
    folder.mkdir(parents=True, exist_ok=True)
    for (path, suffix), page in pages.items():
        write = handout if suffix == ".html" else deck
        links = {name: name + suffix for name in notebooks}
        if suffix != ".html" and locations.glossary() in paths:
            del links["glossary"]
        page.write_text(write(notebooks[path.stem], path, code=code, links=links), encoding="utf-8")
    return list(pages.values())
