"""An instructor who works in a clone, and pushes it, publishes nothing about the class."""

import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]


@pytest.mark.skipif(not (ROOT / ".git").exists(), reason="this is not a git checkout")
def test_git_ignores_the_secret_the_roster_the_gradebook_and_personal_copies():
    private = ["course-secret.txt", "autumn/course-secret.txt", "roster.csv", "grades/grades.csv"]
    private += ["release/s1/01_notation.ipynb", "release-colab/s1/01_notation.ipynb"]
    done = subprocess.run(["git", "check-ignore", *private], cwd=ROOT, capture_output=True, encoding="utf-8")
    assert done.stdout.split() == private
