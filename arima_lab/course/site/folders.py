"""Keeps a folder in step with a set of files, and never touches a file that it did not write."""

import json
from collections.abc import Mapping
from pathlib import Path

from arima_lab.errors import InputError

__all__ = ["check_ours", "mirror"]

_RECORD = ".arima-lab-site.json"  # the names of the files that `mirror` wrote


def check_ours(folder: Path) -> None:
    """Refuse a folder that has something in it, unless `mirror` has written there."""
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file. Give --to a folder.")
    if folder.is_dir() and any(folder.iterdir()) and not (folder / _RECORD).is_file():
        raise InputError(f"{folder} is not empty, and is not an earlier site. Give --to another folder.")


def mirror(files: Mapping[str, bytes], folder: Path) -> set[str]:
    """Write the files that differ, and remove earlier ones that are not among them. Return both kinds' names.

    An unchanged file keeps its date, which is how Sphinx knows that it need not read it again.
    """
    check_ours(folder)
    folder.mkdir(parents=True, exist_ok=True)
    present = {path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file()}
    ours = _recorded(folder) & present
    if theirs := sorted(files.keys() & (present - ours)):
        raise InputError(f"{folder / theirs[0]} is not from an earlier site, and is in the way. Move it.")
    stale = ours - files.keys()
    for name in stale:
        (folder / name).unlink()
    # The record comes before the files, so that an interrupted run leaves none that seems to be the user's.
    (folder / _RECORD).write_text(json.dumps(sorted(files), indent=0), encoding="utf-8")
    changed = {name for name in files if name not in ours or (folder / name).read_bytes() != files[name]}
    for name in changed:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(files[name])
    return changed | stale


def _recorded(folder: Path) -> set[str]:
    record = folder / _RECORD
    try:
        return set(json.loads(record.read_bytes())) if record.exists() else set()
    except (ValueError, TypeError):
        raise InputError(f"{record} is damaged. Delete {folder}, or give --to another folder.") from None
