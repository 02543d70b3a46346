"""`arima-lab start` hands out the course, keeps it up to date and never overwrites a student's work."""

import json
import os
import random
import sys

import nbformat
import pytest
from nbformat.sign import NotebookNotary

from arima_lab import InputError, cli
from arima_lab.course import locations
from arima_lab.course.lessons import launch, serve, workspace
from arima_lab.course.lessons.workspace import update_workspace
from arima_lab.messages import command
from arima_lab.model import compiled

LESSON = "notebooks/00_start_here.ipynb"


def write_notebook(path, text):
    path.parent.mkdir(parents=True, exist_ok=True)
    nbformat.write(nbformat.v4.new_notebook(cells=[nbformat.v4.new_markdown_cell(text, id="a")]), path)


def text_of(path):
    return nbformat.read(path, as_version=4).cells[0].source


@pytest.fixture(autouse=True)
def course(tmp_path, monkeypatch):
    """A course of one lesson, and a Jupyter that knows nothing of the user's."""
    course = tmp_path / "course"
    for name in (
        LESSON,
        "exercises/01_a.ipynb",
        "solutions/01_a.ipynb",
        "notebooks/.ipynb_checkpoints/x.ipynb",
    ):
        write_notebook(course / name, "first")
    for module in (workspace, locations, serve):
        monkeypatch.setattr(module, "material", lambda part: course / part)
    monkeypatch.setenv("JUPYTER_DATA_DIR", str(tmp_path / "jupyter"))
    monkeypatch.delenv("ARIMA_LAB_WORKSPACE", raising=False)
    monkeypatch.chdir(tmp_path)
    return course


@pytest.fixture
def mine(tmp_path):
    return tmp_path / "Élodie's work"


@pytest.fixture
def arima_lab(monkeypatch, capsys):
    """Run the command, with a server that only prints its options. Gives the exit status and the output."""

    def run(*arguments):
        for module in (launch, serve):
            monkeypatch.setattr(module, "run_server", lambda name, options: print(name, *options) or 0)
        monkeypatch.setattr(sys, "argv", ["arima-lab", *map(str, arguments)])
        with pytest.raises(SystemExit) as stopped:
            cli.main()
        return stopped.value.code, "".join(capsys.readouterr())

    return run


def test_lessons_and_exercises_are_copied_but_not_solutions(mine):
    assert update_workspace(mine).added == [LESSON, "exercises/01_a.ipynb"]
    assert sorted(path.name for path in mine.iterdir()) == [".arima-lab.json", "exercises", "notebooks"]


def test_a_changed_file_is_kept_and_a_newer_version_is_announced_until_it_is_fetched(course, mine):
    update_workspace(mine)
    write_notebook(mine / LESSON, "my notes")
    assert "newer" not in str(update_workspace(mine))
    write_notebook(course / LESSON, "second")
    for _ in range(2):
        assert f"A newer version of {LESSON} exists" in str(update_workspace(mine))
    assert text_of(mine / LESSON) == "my notes"
    (mine / LESSON).rename(mine / "notes.ipynb")
    assert update_workspace(mine).added == [LESSON]
    assert text_of(mine / LESSON) == "second"


@pytest.mark.parametrize("seed", range(5))
def test_after_any_history_a_copy_holds_the_students_edit_or_else_the_newest(course, mine, seed):
    update_workspace(mine)
    newest, edit = "first", None
    for step, event in enumerate(random.Random(seed).choices(["edit", "release", "delete"], k=12)):
        if event == "edit":
            write_notebook(mine / LESSON, edit := f"edit {step}")
        elif event == "release":
            write_notebook(course / LESSON, newest := f"release {step}")
        else:
            edit = (mine / LESSON).unlink()
        update_workspace(mine)
        assert text_of(mine / LESSON) == (edit or newest)


@pytest.mark.parametrize("manifest", ["", "{", "[]", '{"format": 1, "files": 3}'])
def test_a_damaged_manifest_overwrites_nothing(mine, manifest):
    write_notebook(mine / LESSON, "my notes")
    (mine / ".arima-lab.json").write_text(manifest, encoding="utf-8")
    assert update_workspace(mine).outdated == [LESSON]
    assert text_of(mine / LESSON) == "my notes"


def test_a_later_format_is_refused(mine):
    mine.mkdir()
    (mine / ".arima-lab.json").write_text(json.dumps({"format": 2}), encoding="utf-8")
    with pytest.raises(InputError, match="later release"):
        update_workspace(mine)


def test_only_the_courses_own_notebooks_are_trusted(arima_lab, mine):
    write_notebook(mine / "exercises/01_a.ipynb", "from a stranger")
    status, output = arima_lab("start", mine, "--no-launch")
    assert status == 0
    assert "jupyterlab" not in output
    notary = NotebookNotary()
    assert notary.check_signature(nbformat.read(mine / LESSON, 4))
    assert not notary.check_signature(nbformat.read(mine / "exercises/01_a.ipynb", 4))
    notary.store.close()


def test_jupyter_opens_the_first_lesson_on_loopback_and_takes_its_own_options(arima_lab, tmp_path):
    _, output = arima_lab("start", "--port", "8890", "--no-browser")
    assert f"root_dir={(tmp_path / 'workspace').resolve()} " in output
    assert f"default_url=/lab/tree/{LESSON} --ip=127.0.0.1" in output
    assert output.endswith("--port 8890 --no-browser\n")
    assert "token" not in output.replace(str(tmp_path), "")
    assert ("--allow-root" in output) == (hasattr(os, "geteuid") and os.geteuid() == 0)
    assert "127.0.0.1" not in arima_lab("start", "--ServerApp.ip=localhost")[1]


def test_bad_input_is_one_message(arima_lab, course, monkeypatch):
    monkeypatch.setattr(serve, "find_spec", lambda name: None)
    for arguments, cause in [
        (["start", course], "originals"),
        (["start", course / LESSON], "is a file"),
        (["start", "--no-launch", "--port=1"], "starts no JupyterLab"),
        (["serve"], "pip install voila"),
    ]:
        status, output = arima_lab(*arguments)
        assert (status, output.count("\n")) == (1, 1)
        assert cause in output


def test_serve_takes_a_lesson_number(arima_lab, course, monkeypatch):
    monkeypatch.setattr(serve, "find_spec", lambda name: "installed")
    assert arima_lab("serve", "0")[1].startswith(f"voila {(course / LESSON).resolve()} --Voila.ip=127.0.0.1")
    assert "00_start_here" in arima_lab("serve", "7")[1]


@pytest.fixture
def fake_lab(tmp_path, monkeypatch):
    """The file that is run in place of JupyterLab. What `run_server` changes in this process is put back."""
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.delitem(sys.modules, "jupyterlab", raising=False)
    monkeypatch.setattr(os, "environ", dict(os.environ))
    monkeypatch.setattr(sys, "argv", ["arima-lab", "start"])
    monkeypatch.setattr(compiled, "load", lambda: pytest.fail("it compiled first"))
    monkeypatch.setattr(compiled, "warm_in_background", lambda: print("compiling meanwhile"))
    return tmp_path / "jupyterlab.py"


@pytest.mark.parametrize("ipywidgets", ["7.7.1", "8.1.0"])
def test_the_server_starts_without_waiting_for_the_estimator(fake_lab, monkeypatch, capsys, ipywidgets):
    monkeypatch.setattr(launch, "version", lambda name: ipywidgets)
    fake_lab.write_text("import sys; print(__name__, sys.argv[1:])", encoding="utf-8")
    assert launch.run_server("jupyterlab", ["--port=1"]) == 0
    output = capsys.readouterr().out
    assert output.endswith("compiling meanwhile\n__main__ ['--port=1']\n")
    assert ("--upgrade ipywidgets" in output) == (ipywidgets == "7.7.1")


def test_ctrl_c_while_the_server_starts_gives_no_traceback(fake_lab):
    fake_lab.write_text("raise KeyboardInterrupt", encoding="utf-8")
    with pytest.raises(SystemExit) as stopped:
        cli.main()
    assert stopped.value.code != 0


def test_jupyters_log_is_quiet_unless_it_may_be_needed(arima_lab):
    assert "log_level=ERROR" in arima_lab("start")[1]
    for option in "--no-browser", "--debug", "--log-level=INFO", "--ServerApp.log_level=INFO":
        assert "ERROR" not in arima_lab("start", option)[1]


def test_advice_names_the_command_as_the_user_types_it(arima_lab, monkeypatch):
    monkeypatch.setenv("ARIMA_LAB_COMMAND", "python run.py")
    assert "`python run.py start`" in arima_lab("progress")[1]
    assert "Usage: python run.py start" in arima_lab("start", "--help")[1]
    assert command("mark", "my grades", "week-1/a.b") == 'python run.py mark "my grades" week-1/a.b'
