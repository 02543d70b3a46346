"""A Colab copy grades like any other, whatever Colab keeps of it when it saves."""

import json

import nbformat
import pytest

from arima_lab.course.colab.changes import INSTALL_CELL
from arima_lab.course.colab.copies import write_colab_copies
from arima_lab.course.grading.submitted import read_submitted
from arima_lab.course.grading.transplant import transplant
from arima_lab.course.locations import material
from arima_lab.course.sets.master import read_masters
from arima_lab.course.sets.release import release

ADDRESS = "git+https://github.com/owner/name@0123abc"
ANSWERS = {"q1-answer": "double = 2 * x", "q2-answer": "def square(v):\n    return v * v", "q3": "Because."}
KEPT = ["everything", "ids in metadata", "nothing"]


def saved_by_colab(notebook, kept):
    """The file as Colab saves it. Keeping "nothing" is worse than Colab is known to do."""
    saved = json.loads(nbformat.writes(notebook))
    badge = '<a href="https://example.org/" target="_parent"><img alt="Open In Colab"/></a>'
    for number, cell in enumerate(saved["cells"]):
        name = cell["id"] if kept == "everything" else cell.pop("id")
        cell["metadata"] = {"id": f"Zx{number}"} if kept == "nothing" else cell["metadata"] | {"id": name}
        if cell["cell_type"] == "code":
            cell["metadata"] |= {"colab": {"base_uri": "https://localhost:8080/"}, "outputId": f"o{number}"}
            cell["outputs"].append({"output_type": "stream", "name": "stdout", "text": ["Ready.\n"]})
    saved["cells"].insert(
        0, {"cell_type": "markdown", "metadata": {"id": "view-in-github"}, "source": [badge]}
    )
    saved["metadata"] = ({} if kept == "nothing" else saved["metadata"]) | {"colab": {"provenance": []}}
    saved["nbformat_minor"] = 5 if kept == "everything" else 0
    return json.dumps(saved).encode()


@pytest.mark.parametrize("kept", KEPT)
@pytest.mark.parametrize("handed_out", ["class copy", "personal copies"])
def test_it_earns_the_same_as_the_plain_copy(course, answer, handed_out, kept):
    plain, colab = course.folder / "plain", course.folder / "colab"
    course.edit_master(
        "week1", "(1 point)", "(1 point)\n\n[Lesson](../notebooks/01_notation.ipynb), [x](x.csv)"
    )
    release(
        [course.folder / "masters"], out=plain, roster=course.roster, class_copy=handed_out == "class copy"
    )
    write_colab_copies(ADDRESS, [plain], colab)

    def work(folder, student):
        if handed_out == "class copy":
            return answer(folder / "week1.ipynb", ANSWERS | {"student-id": f"student_id = {student!r}"})
        return answer(folder / student / "week1.ipynb", ANSWERS)

    rows = course.grade(
        {"ann/week1.ipynb": work(plain, "ann"), "bob/week1.ipynb": saved_by_colab(work(colab, "bob"), kept)}
    )
    ann, bob = rows["ann", "week1"], rows["bob", "week1"]
    assert [(item.status, item.answer) for item in bob.items] == [(i.status, i.answer) for i in ann.items]
    assert [item.status for item in bob.items[:2]] == ["right", "right"]
    assert (bob.holds, bob.notes) == (ann.holds, ann.notes)


@pytest.mark.parametrize("kept", KEPT)
def test_of_the_courses_own_copies_the_grader_runs_and_reads_just_the_same(tmp_path, kept):
    write_colab_copies(ADDRESS, [material("exercises")], tmp_path)
    for master in read_masters([]):
        plain = read_submitted((material("exercises") / master.path.name).read_bytes())
        colab = read_submitted(saved_by_colab(nbformat.read(tmp_path / master.path.name, 4), kept))
        work = transplant(master, colab.cells)
        assert (colab.set_name, colab.edition) == (plain.set_name, plain.edition)
        assert not any("install_arima_lab" in step.source for step in work.steps)
        assert (work.unused, work.reordered) == ([], False)
        assert kept == "nothing" or work == transplant(master, plain.cells)


def test_what_a_student_adds_to_the_install_cell_is_run_but_pip_is_not(course, answer):
    write_colab_copies(ADDRESS, [course.folder / "exercises"], course.folder / "colab")
    notebook = answer(course.folder / "colab" / "week1.ipynb", {})
    install = f"{notebook.cells[0].source}\n!pip install more\nimport math"
    cells = read_submitted(saved_by_colab(answer(notebook, {INSTALL_CELL: install}), "nothing")).cells
    (master,) = read_masters([course.folder / "masters" / "week1.ipynb"])
    run = [step.source for step in transplant(master, cells).steps]
    assert "import math" in run and not any("install" in source for source in run)
