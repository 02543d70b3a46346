"""The pins, the conda environment, Colab's versions and every mention of Python's keep in step."""

import re
import runpy
import tomllib
from pathlib import Path

import pytest
import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

ROOT = Path(__file__).parents[2]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
PINS = [Requirement(line) for line in (ROOT / "constraints.txt").read_text(encoding="utf-8").splitlines()]


def test_pins_are_exact_and_name_no_address():
    assert all([clause.operator for clause in pin.specifier] == ["=="] and not pin.url for pin in PINS)


@pytest.mark.parametrize("python", ["3.11.9", "3.12.8", "3.13.1"])
@pytest.mark.parametrize(
    ("system", "machine"),
    [("linux", "x86_64"), ("win32", "AMD64"), ("darwin", "arm64"), ("darwin", "x86_64")],
)
def test_each_requirement_has_one_pin_that_meets_it(python, system, machine):
    computer = {"python_full_version": python, "sys_platform": system, "platform_machine": machine}

    def applying(requirements):
        return [each for each in requirements if not each.marker or each.marker.evaluate(computer)]

    versions = {pin.name: str(pin.specifier).removeprefix("==") for pin in applying(PINS)}
    assert len(versions) == len(applying(PINS))
    extras = [line for extra in PROJECT["optional-dependencies"].values() for line in extra]
    for needed in applying(map(Requirement, PROJECT["dependencies"] + extras)):
        if needed.name != PROJECT["name"]:
            assert versions[canonicalize_name(needed.name)] in needed.specifier


def test_the_conda_environment_lists_the_projects_dependencies():
    _python, *conda, pip = yaml.safe_load((ROOT / "environment.yml").read_text(encoding="utf-8"))[
        "dependencies"
    ]
    *from_pip, project = pip["pip"]
    listed = {
        canonicalize_name(r.name).removesuffix("-base"): r.specifier
        for r in map(Requirement, conda + from_pip)
    }
    needed = {r.name: r.specifier for r in map(Requirement, PROJECT["dependencies"]) if not r.marker}
    assert project == "-e ."
    assert listed == needed | {"pip": ""}


def test_colabs_versions_meet_every_requirement():
    lines = (ROOT / ".ci" / "colab-versions.txt").read_text(encoding="utf-8").splitlines()
    pairs = [line.split("==") for line in lines if not line.startswith("#")]
    colab = {canonicalize_name(name): version for name, version in pairs}
    needed = [r for r in map(Requirement, PROJECT["dependencies"]) if r.name in colab]
    assert len(needed) > 15
    assert [str(r) for r in needed if not r.marker and colab[r.name] not in r.specifier] == []


def test_everything_names_the_same_versions_of_python():
    script = runpy.run_path(str(ROOT / "run.py"))
    versions = [f"3.{minor}" for minor in range(script["OLDEST"][1], script["NEWEST"][1] + 1)]
    words = f"Python {', '.join(versions[:-1])} or {versions[-1]}"
    assert PROJECT["requires-python"] == f">={versions[0]}"
    for name in "run.py", "README.md", "docs/install.md":
        assert words in (ROOT / name).read_text(encoding="utf-8"), name
    for page in [ROOT / "run.py", ROOT / ".ci" / "run", *ROOT.glob("*.md"), *ROOT.glob("docs/*.md")]:
        ranges = re.findall(
            r"Python 3\.\d+(?:,| or| to) (?:later|3\.\d+(?: or 3\.\d+)?)", page.read_text("utf-8")
        )
        assert set(ranges) <= {words}, page.name
    workflow = yaml.safe_load((ROOT / ".github" / "workflows" / "test.yml").read_text(encoding="utf-8"))
    assert workflow["jobs"]["test"]["strategy"]["matrix"]["python"] == versions
    # Binder's builder, repo2docker, takes no notice of a range.
    conda = yaml.safe_load((ROOT / "environment.yml").read_text(encoding="utf-8"))
    assert conda["dependencies"][0] == f"python={versions[-1]}"
