"""The one reader of lessons, masters and drafts."""

import json

import pytest

from arima_lab import InputError
from arima_lab.course.colab.copies import write_colab_copies
from arima_lab.course.lessons.pages import read_notebook
from arima_lab.course.notebook_files import load_notebook
from arima_lab.course.sets.authoring import build_master
from arima_lab.course.sets.master import read_master

READERS = {
    "lesson": read_notebook,
    "master": read_master,
    "draft": lambda path: build_master(path, path),
    "colab": lambda path: write_colab_copies("git+https://example.org/course", [path], path.parent / "out"),
}


def with_cell(**fields):
    cell = {"cell_type": "markdown", "metadata": {}} | fields
    return json.dumps({"nbformat": 4, "nbformat_minor": 4, "metadata": {}, "cells": [cell]}).encode()


DAMAGED = {"empty": b"", "bytes": b"\xff{", "list": b"[]", "no cells": b"{}", "no source": with_cell()}


@pytest.mark.parametrize("reader", READERS)
@pytest.mark.parametrize("damage", DAMAGED)
def test_every_command_names_a_damaged_notebook(reader, damage, tmp_path):
    (tmp_path / "a.ipynb").write_bytes(DAMAGED[damage])
    with pytest.raises(InputError, match=r"a\.ipynb cannot be read as a notebook \(.+\)"):
        READERS[reader](tmp_path / "a.ipynb")


@pytest.mark.parametrize(
    "content",
    [b"\xef\xbb\xbf" + with_cell(source="Text"), with_cell(source="Text", metadata={"tags": 1})],
    ids=["byte order mark", "against the schema"],
)
def test_only_a_lesson_must_be_as_jupyter_wants_it(content, tmp_path):
    (tmp_path / "a.ipynb").write_bytes(content)
    assert load_notebook(tmp_path / "a.ipynb").cells[0].source == "Text"
    with pytest.raises(InputError, match="Give a lesson number"):
        read_notebook(tmp_path / "a.ipynb")
