"""What run.py decides, with the installing itself replaced by a log."""

import json
import os
import re
import runpy
import shutil
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
AFRESH = ["new environment", "compile", ["voila"]]


class Clone:
    """A copy of run.py. `pip` is what an install does: True, False or an exception."""

    def __init__(self, folder):
        folder.mkdir(exist_ok=True)
        for name in ("run.py", "pyproject.toml", "constraints.txt"):
            shutil.copy(ROOT / name, folder)
        self.folder, self.pip = folder, True

    def run(self, *arguments):
        self.log = []
        main = runpy.run_path(str(self.folder / "run.py"))["main"]
        self.script = main.__globals__
        self.script.update(
            output_of=lambda python, *_: "" if python.exists() else None,
            make_environment=self.make_environment,
            install_packages=self.install_packages,
            compile_estimator=lambda: None,
            hand_over=list,
        )
        return main(list(arguments))

    def make_environment(self):
        self.log.append("new environment")
        self.script["PYTHON"].parent.mkdir(exist_ok=True)
        self.script["PYTHON"].touch()

    def install_packages(self, extras, compile_early):
        self.log += ["compile", extras] if compile_early else [extras]
        if self.pip is KeyboardInterrupt:
            raise KeyboardInterrupt
        if not self.pip:
            self.script["LOG"].write_text("early\n" + "more\n" * 50 + "no route", encoding="utf-8")
            raise self.script["InstallError"]("The install failed.")


@pytest.fixture
def clone(tmp_path, monkeypatch):
    monkeypatch.setattr(os, "environ", {})
    monkeypatch.chdir(tmp_path)
    return Clone(tmp_path / "clone")


def test_it_installs_once_and_again_when_the_pins_change(clone):
    clone.run()
    assert clone.log == AFRESH
    clone.run()
    assert clone.log == []
    (clone.folder / "constraints.txt").write_text("numpy==9", encoding="utf-8")
    clone.run()
    assert clone.log == [["voila"]]


def test_extras_are_added_when_needed_and_kept(clone):
    clone.run()
    clone.run("test")
    assert clone.log == [["test", "voila"]]
    for command in "serve", "present", "test":
        clone.run(command)
        assert clone.log == []


def test_it_shows_one_line_and_compiles_nothing_for_help(clone, capsys):
    clone.run("--help")
    assert clone.log == ["new environment", ["voila"]]
    assert re.fullmatch(r"Installing ARIMA Lab into \.venv: done after \d+ s\n", capsys.readouterr().err)


def test_the_releases_environment_is_added_to(clone):
    clone.run()
    released = {"root": clone.script["PLACE"], "digest": "older", "extras": ["test"]}
    clone.script["STAMP"].write_text(json.dumps(released), encoding="utf-8")
    clone.run()
    assert clone.log == [["test", "voila"]]


def test_the_users_own_environment_is_never_thrown_away(clone):
    clone.run()
    clone.script["STAMP"].unlink()
    for command in "start", "test":
        clone.pip = KeyboardInterrupt
        with pytest.raises(SystemExit, match="interrupted"):
            clone.run(command)
        clone.pip = True
        clone.run(command)
        assert len(clone.log) == 1 and "voila" in clone.log[0]


def test_an_interrupted_install_is_made_afresh(clone):
    clone.run()
    clone.pip = KeyboardInterrupt
    with pytest.raises(SystemExit, match="interrupted"):
        clone.run("test")
    clone.pip = True
    clone.run()
    assert clone.log == AFRESH


def test_a_failed_download_leaves_the_course_working_offline(clone):
    clone.run()
    clone.pip = False
    with pytest.raises(SystemExit, match="no route\n\nThe install failed") as stop:
        clone.run("test")
    assert "early" not in str(stop.value) and str(clone.script["LOG"]) in str(stop.value)
    clone.run()
    assert clone.log == []


def test_a_moved_clone_gets_a_new_environment(clone, tmp_path):
    clone.run()
    moved = Clone(clone.folder.rename(tmp_path / "moved"))
    moved.run()
    assert moved.log == AFRESH


def test_arguments_pass_on_and_work_lands_in_an_ignored_folder(clone):
    assert clone.run()[-2:] == ["arima_lab.cli", "start"]
    assert Path(os.environ["ARIMA_LAB_WORKSPACE"]) == clone.folder.resolve() / "workspace"
    assert "/workspace/" in (ROOT / ".gitignore").read_text(encoding="utf-8").split()
    assert clone.run("--no-browser")[-2:] == ["start", "--no-browser"]
    assert clone.run("--help")[-2:] == ["arima_lab.cli", "--help"]
    command = clone.run("test", "-k", "dea")
    assert "--nbval" in command
    assert command[-2:] == ["-k", "dea"]
