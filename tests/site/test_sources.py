"""What goes into the site, where it may be written, and the check of its links. None of this runs Sphinx."""

import re
from pathlib import Path

import nbformat
import pytest
import typer

from arima_lab.cli import app
from arima_lab.course.site import build
from arima_lab.course.site.folders import mirror
from arima_lab.course.site.links import Linker, broken_links
from arima_lab.course.site.repository import Repository
from arima_lab.course.site.sources import sources
from arima_lab.errors import InputError

ROOT = Path(__file__).parents[2]
PROGRAM = typer.main.get_command(app)
OURS = Repository("example/course")


@pytest.fixture(scope="module")
def files():
    return sources(ROOT, PROGRAM, None)


def test_without_an_address_there_are_downloads_and_no_dead_buttons(files):
    pages = [files[name].decode() for name in files if name.startswith(("notebooks/", "index"))]
    assert not re.search(r"colab\.research|mybinder|Open in", "".join(pages))
    for name in "notebooks/02_stationarity.ipynb", "exercises/02_stationarity.ipynb":
        assert f"(path:/files/{name})" in files["notebooks/02_stationarity.ipynb"].decode()
        assert files[f"files/{name}"] == (ROOT / name).read_bytes()


def test_no_solution_is_published(files):
    solutions = {path.read_bytes() for path in (ROOT / "solutions").rglob("*") if path.is_file()}
    assert not solutions & set(files.values())
    assert [name for name in files if "solutions" in name] == []


def test_the_lessons_stand_in_the_order_of_the_syllabus(files):
    contents = re.search(r"(?s):caption: Lessons(.*?)```", files["index.md"].decode())[1]
    assert [int(number) for number in re.findall(r"/(\d\d)_", contents)] == [*range(6), 11, 12, *range(6, 11)]


def test_each_picture_is_described_and_each_explorer_says_how_to_run_it(files):
    cells = nbformat.reads(files["notebooks/02_stationarity.ipynb"].decode(), 4).cells
    place = next(place for place, cell in enumerate(cells) if cell.source == "HistoriesExplorer()")
    assert "all starting from zero" in cells[place].metadata.mystnb.image.alt
    assert "still picture" in cells[place + 1].source
    first = next(cell for cell in cells if "plots.series(" in cell.source)
    assert "a series against time" in first.metadata.mystnb.image.alt


def test_the_terms_are_a_glossary_and_the_words_above_them_speak_of_no_column(files):
    """If the notebook's table or its sentence is reworded, `site/notebooks.py` must follow."""
    cells = nbformat.reads(files["notebooks/glossary.ipynb"].decode(), 4).cells
    terms = "\n".join(cell.source for cell in cells).partition("## Terms")[2]
    introduction, glossary, _ = terms.partition("{.glossary}")
    assert glossary
    assert "A link gives the lesson" in introduction
    assert "column" not in introduction
    assert "| meaning |" not in terms


@pytest.mark.parametrize(
    ("written", "alone", "with_an_address"),
    [
        ("[a](api.md#Data)", "[a](api.md#data)", None),
        ("[a](https://example.org/A#B)", "[a](https://example.org/A#B)", None),
        ("[a](../solutions/01_notation.ipynb)", "a", None),
        ("[AR([2])](../exercises/07_dea.ipynb)", "[AR([2])](path:/files/exercises/07_dea.ipynb)", None),
        ("![a](explorer.gif)", "![a](/files/docs/explorer.gif)", None),
        ("`[a](../run.py)`\n```\n[a](../run.py)\n```", "`[a](../run.py)`\n```\n[a](../run.py)\n```", None),
        ("[`a`](../run.py)", "[`a`](path:/files/run.py)", f"[`a`]({OURS.home}/blob/main/run.py)"),
        ("[a](../tests)", "a", f"[a]({OURS.home}/blob/main/tests)"),
        ("[a](absent.md)", "[a](absent.md)", None),
    ],
)
def test_where_a_link_leads(written, alone, with_an_address):
    assert Linker(ROOT, ["docs/api.md"], None).relinked(written, "docs/x.md") == alone
    assert Linker(ROOT, ["docs/api.md"], OURS).relinked(written, "docs/x.md") == (with_an_address or alone)


@pytest.mark.parametrize("start", ["https://github.com/", "git@github.com:"])
@pytest.mark.parametrize("end", ["", "/", ".git"])
def test_an_address_may_be_spelled_in_the_usual_ways(start, end):
    assert Repository.at(f"{start}example/course{end}") == OURS


@pytest.mark.parametrize(
    "address", ["", "example/course", "https://example.org/a/b", f"{OURS.home}/tree/main"]
)
def test_any_other_address_is_refused(address):
    with pytest.raises(InputError, match="OWNER/NAME"):
        Repository.at(address)


def test_a_later_site_replaces_only_the_files_of_the_earlier(tmp_path):
    mirror({"same.html": b"1", "changed.html": b"1", "a/gone.html": b"1"}, tmp_path)
    (tmp_path / "CNAME").write_bytes(b"mine")
    assert mirror({"same.html": b"1", "changed.html": b"2"}, tmp_path) == {"changed.html", "a/gone.html"}
    with pytest.raises(InputError, match="CNAME"):
        mirror({"CNAME": b"ours"}, tmp_path)
    left = {path.name: path.read_bytes() for path in tmp_path.rglob("[!.]*") if path.is_file()}
    assert left == {"same.html": b"1", "changed.html": b"2", "CNAME": b"mine"}


@pytest.mark.parametrize(("target", "message"), [(".", "not an earlier site"), ("index.html", "is a file")])
def test_somebody_elses_folder_is_refused(target, message, tmp_path, monkeypatch):
    monkeypatch.setattr(build, "_EXTRA", ())
    (tmp_path / "index.html").write_bytes(b"mine")
    with pytest.raises(InputError, match=message):
        build.build_site(PROGRAM, tmp_path / target)
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"mine"]


def test_a_missing_extra_or_clone_is_explained(tmp_path, monkeypatch):
    monkeypatch.setattr(build, "find_spec", lambda name: None)
    with pytest.raises(InputError, match=r"\.\[site\]"):
        build.build_site(PROGRAM, tmp_path)
    monkeypatch.setattr(build, "material", lambda part: tmp_path / part)
    with pytest.raises(InputError, match="from a clone"):
        build.build_site(PROGRAM, tmp_path)


def test_links_to_missing_files_and_anchors_are_found(tmp_path):
    good = ["#", "#top", "b/c.html#é", "b/c.html?q=1#%C3%A9", "https://example.org/absent", "mailto:a@b"]
    bad = ["#absent", "/b/c.html", "b/absent.html", "b/c.html#top"]
    index = '<p id="top">' + "".join(f'<a href="{link}">' for link in good + bad)
    other = '<p id="é"><a href="../index.html#top"><img src="absent.png">'
    mirror({"index.html": index.encode(), "b/c.html": other.encode()}, tmp_path)
    assert broken_links(tmp_path) == ["b/c.html: absent.png", *(f"index.html: {link}" for link in bad)]
