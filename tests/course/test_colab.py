"""The copies that ``arima-lab colab`` writes. tests/grading/test_colab_copies.py grades them."""

import importlib.util
import json
import re
import subprocess
import sys

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook
from typer.testing import CliRunner

from arima_lab import InputError
from arima_lab.cli import app
from arima_lab.course.colab.changes import install_code
from arima_lab.course.colab.copies import write_colab_copies
from arima_lab.course.grading.submitted import read_submitted
from arima_lab.course.locations import material
from arima_lab.course.sets.release import write_notebook

ADDRESS = "git+https://github.com/owner/name.git@0123abc"
SITE = "https://colab.research.google.com/github/owner/name/blob/colab"


@pytest.fixture(scope="module")
def course(tmp_path_factory):
    folder = tmp_path_factory.mktemp("colab")
    result = CliRunner().invoke(app, ["colab", ADDRESS, "--to", str(folder)])
    assert result.exit_code == 0 and SITE in result.output
    return folder


@pytest.fixture
def own(tmp_path):
    """own(text) is a folder with one notebook, a.ipynb, that holds the text."""

    def write(text="# A"):
        write_notebook(new_notebook(cells=[new_markdown_cell(text)]), tmp_path / "own" / "a.ipynb")
        return tmp_path / "own"

    return write


def sources(path):
    return [cell.source for cell in nbformat.read(path, 4).cells]


def test_each_copy_is_valid_and_to_the_grader_it_is_the_original(course):
    originals = [*material("notebooks").glob("*.ipynb"), *material("exercises").glob("*.ipynb")]
    assert len(list(course.rglob("*.*"))) == len(originals)
    for original in originals:
        copy = course / original.parent.name / original.name
        nbformat.validate(json.loads(copy.read_bytes()))
        assert sources(copy)[0] == install_code(ADDRESS)
        assert [cell.source for cell in read_submitted(copy.read_bytes()).cells] == ["", *sources(original)]


def test_no_link_is_left_relative_and_each_leads_to_a_copy_or_a_cell(course):
    ours = []
    for copy in course.rglob("*.ipynb"):
        cells = nbformat.read(copy, 4).cells
        text = "\n".join(cell.source for cell in cells if cell.cell_type == "markdown")
        assert re.findall(r"\]\((?!https?:|#scrollTo=)\S*(?:\.ipynb|\.md|#)\S*\)", text) == []
        assert set(re.findall(r"#scrollTo=(\S+)", text)) <= {cell.metadata.id for cell in cells}
        ours += re.findall(rf"\]\({SITE}/(\S+)", text)
    assert "exercises/01_notation.ipynb" in ours
    assert all((course / name).is_file() for name in ours)


@pytest.mark.parametrize(
    ("address", "links", "target", "expected"),
    [
        (ADDRESS, None, "../notebooks/01_notation.ipynb", f"{SITE}/notebooks/01_notation.ipynb"),
        ("https://github.com/owner/name/archive/v1.zip", None, "notebooks/glossary.ipynb#Terms", SITE),
        (ADDRESS, "https://example.org/x y/", "a.ipynb", "https://example.org/x%20y/a.ipynb"),
        (ADDRESS, None, "#A-b", "#scrollTo="),
        (ADDRESS, None, "a.ipynb", None),
        (ADDRESS, None, "../docs/install.md", None),
        (ADDRESS, "none", "../notebooks/01_notation.ipynb", None),
        ("https://example.org/arima_lab-1-py3-none-any.whl", None, "../notebooks/01_notation.ipynb", None),
    ],
)
def test_a_link_leads_somewhere_or_becomes_words(own, tmp_path, address, links, target, expected):
    untouched = "# A b\n`[x](y.ipynb)` ![p](p.png) $f[k](B)$ [web](https://example.org/a.html) "
    write_colab_copies(address, [own(f"{untouched}[see]({target})")], tmp_path / "out", links)
    link = sources(tmp_path / "out" / "a.ipynb")[1].removeprefix(untouched)
    assert link.startswith(f"[see]({expected}") if expected else re.fullmatch("<span [^>]*>see</span>", link)


def test_own_folders_keep_their_shape_and_nothing_but_notebooks_is_copied(own, tmp_path):
    folder = own()
    old = new_notebook(cells=[new_code_cell("1")], nbformat_minor=5)
    del old.cells[0]["id"]
    old.nbformat_minor = 0
    for name in ("ann/b.ipynb", ".ipynb_checkpoints/a.ipynb"):
        write_notebook(old, folder / name)
    (folder / "course-secret.txt").write_text("secret", encoding="utf-8")
    for _ in range(2):
        write_colab_copies(ADDRESS, [folder], folder / "out")
    written = [path.relative_to(folder / "out").as_posix() for path in (folder / "out").rglob("*.*")]
    assert sorted(written) == ["a.ipynb", "ann/b.ipynb"]
    nbformat.validate(json.loads((folder / "out" / "ann" / "b.ipynb").read_bytes()))
    write_colab_copies("other.whl", [folder / "out" / "ann", folder / "out" / "a.ipynb"], tmp_path / "again")
    assert sources(tmp_path / "again" / "ann" / "b.ipynb") == [install_code("other.whl"), "1"]


@pytest.mark.parametrize("change", [("# A", "# Mine"), ('"execution_count": null', '"execution_count": 1')])
def test_only_an_untouched_copy_is_replaced(own, tmp_path, change):
    folder, copy = own(), tmp_path / "out" / "a.ipynb"
    write_colab_copies("first.whl", [folder], copy.parent)
    write_colab_copies("second.whl", [folder], copy.parent)
    assert "second.whl" in sources(copy)[0]
    copy.write_text(changed := copy.read_text(encoding="utf-8").replace(*change), encoding="utf-8")
    write_notebook(new_notebook(), folder / "0.ipynb")
    for to in copy.parent, folder:
        with pytest.raises(InputError, match="Nothing was written"):
            write_colab_copies("third.whl", [folder], to)
    assert [path.read_text(encoding="utf-8") for path in copy.parent.iterdir()] == [changed]


@pytest.mark.parametrize(
    ("address", "source", "said"),
    [
        (" ", "own", "not an address"),
        ("--index-url=x", "own", "not an address"),
        ("a\nimport os", "own", "not an address"),
        ("https://github.com/owner/name", "own", r"git\+https"),
        ("arima-lab", "own", "cannot be installed from"),
        (ADDRESS, "absent", "no notebook or folder"),
        (ADDRESS, "empty", "no notebooks in"),
        (ADDRESS, "damaged.ipynb", "cannot be read"),
        (ADDRESS, material("solutions"), "is a master"),
    ],
)
def test_bad_input_is_named_and_nothing_is_written(own, tmp_path, address, source, said):
    own()
    (tmp_path / "empty").mkdir()
    (tmp_path / "damaged.ipynb").write_text("[]", encoding="utf-8")
    with pytest.raises(InputError, match=said):
        write_colab_copies(address, [tmp_path / source], tmp_path / "out")
    assert not (tmp_path / "out").exists()


def test_a_login_in_the_address_is_pointed_out_and_kept_out_of_the_links(own, tmp_path):
    said = write_colab_copies("git+https://me:word@github.com/owner/name", [own()], tmp_path / "out")
    assert "Caution" in said and SITE in said and "word" not in said


def run_cell(address):
    from IPython.core.inputtransformer2 import TransformerManager

    exec(TransformerManager().transform_cell(install_code(address)), names := {})
    return names


def test_the_address_reaches_pip_as_one_argument_and_a_failure_says_why(monkeypatch):
    address, commands = """x'"; $(echo no) {1} `é` \\ 😀""", []

    def pip(command, **options):
        commands.append(command)
        assert "shell" not in options
        return subprocess.CompletedProcess(command, 1, "", "ERROR: no such repository")

    monkeypatch.setattr(subprocess, "run", pip)
    monkeypatch.setattr(importlib.util, "find_spec", lambda name: None)
    with pytest.raises(RuntimeError, match="no such repository"):
        run_cell(address)
    assert commands[0][:4] + commands[0][-2:] == [sys.executable, "-m", "pip", "install", "--", address]


def test_where_the_package_is_installed_the_cell_starts_nothing(monkeypatch, capsys):
    monkeypatch.delattr(subprocess, "Popen")
    assert set(run_cell(ADDRESS)) == {"__builtins__", "install_arima_lab"}
    assert capsys.readouterr().out == "ARIMA Lab is ready.\n"
