"""The student's own copy of the lessons and exercises.

A manifest in the workspace records a digest of each file as it was handed out. A file that still has
that digest is ours to update; any other is the student's work and is left alone. So each file is written
whole or not at all: half a file would pass for the student's work and never be mended.
"""

import hashlib
import json
import os
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from arima_lab.course.locations import default_workspace, material
from arima_lab.errors import InputError
from arima_lab.messages import command
from arima_lab.reporting.files import write_whole

__all__ = ["Changes", "find_workspace", "update_workspace"]

_MANIFEST = ".arima-lab.json"
_FORMAT = 1


@dataclass
class Changes:
    """What became of each course file, by its path in the workspace.

    Attributes
    ----------
    added, updated, unchanged
        The files that now equal the course's.
    edited
        Changed by the student, and kept.
    outdated
        Changed by the student and kept, although the course has a newer version.
    """

    added: list[str] = field(default_factory=list)
    updated: list[str] = field(default_factory=list)
    unchanged: list[str] = field(default_factory=list)
    edited: list[str] = field(default_factory=list)
    outdated: list[str] = field(default_factory=list)

    def __str__(self) -> str:
        kept = len(self.edited) + len(self.outdated)
        lines = [
            f"Files: {len(self.added)} added, {len(self.updated)} updated, {len(self.unchanged)} up to date, "
            f"{kept} changed by you and kept."
        ]
        lines += [f"A newer version of {name} exists; yours was kept." for name in self.outdated]
        if self.outdated:
            lines.append("To get a newer version as well, rename your file and start again.")
        return "\n".join(lines)


def update_workspace(workspace: Path) -> Changes:
    """Bring the lessons and exercises in `workspace` up to date without overwriting a changed file."""
    _check_destination(workspace)
    handed_out = _read_manifest(workspace / _MANIFEST)
    changes = Changes()
    for name, content in _course_files():
        copy, newest = workspace / name, _digest(content)
        current = _digest(copy.read_bytes()) if copy.is_file() else None
        if current == newest:
            changes.unchanged.append(name)
        elif not os.path.lexists(copy):
            write_whole(copy, content)
            changes.added.append(name)
        elif current is not None and current == handed_out.get(name):
            write_whole(copy, content)
            changes.updated.append(name)
        else:
            (changes.edited if handed_out.get(name) == newest else changes.outdated).append(name)
            continue
        handed_out[name] = newest
    write_whole(
        workspace / _MANIFEST, json.dumps({"format": _FORMAT, "files": handed_out}, indent=1).encode()
    )
    return changes


def find_workspace(named: Path | None = None) -> Path:
    """The workspace that is named; or else the usual one, or the one that the current folder lies in."""
    for folder in [named] if named else [default_workspace(), Path.cwd(), *Path.cwd().parents]:
        if (folder / _MANIFEST).is_file() or (named and (folder / "exercises").is_dir()):
            return folder
    raise InputError(
        f"There is no workspace at {named or default_workspace()}. "
        f"Run `{command('start')}` first, or name its folder with --workspace."
    )


def _check_destination(workspace: Path) -> None:
    if workspace.exists() and not workspace.is_dir():
        raise InputError(f"{workspace} is a file. Name a folder for the workspace.")
    originals = [material("notebooks"), material("exercises")]
    if any((workspace.resolve() / "notebooks").is_relative_to(folder) for folder in originals):
        raise InputError(
            f"{workspace.resolve()} holds the course's originals, which an update replaces. "
            "Name another folder for your own copies."
        )


def _course_files() -> Iterator[tuple[str, bytes]]:
    """Each file's path and content. The two folders stay side by side, so links between them hold."""
    for folder in (material("notebooks"), material("exercises")):
        for path in sorted(folder.rglob("*")):
            name = path.relative_to(folder.parent)
            if path.is_file() and not any(part.startswith((".", "__pycache__")) for part in name.parts):
                yield name.as_posix(), path.read_bytes()


def _read_manifest(path: Path) -> dict[str, str]:
    """The recorded digests. Without a readable manifest, every differing file counts as the student's."""
    try:
        manifest = json.loads(path.read_bytes())
        if manifest["format"] <= _FORMAT:
            return dict(manifest["files"])
    except (FileNotFoundError, ValueError, KeyError, TypeError):
        return {}
    raise InputError(
        f"The workspace {path.parent} was made by a later release of ARIMA Lab. "
        "Upgrade ARIMA Lab, or name another folder."
    )


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()
