"""The two changes that make a Colab copy, an install cell and new links, and how the grader undoes them."""

import re
from collections.abc import Callable

__all__ = ["INSTALL_CELL", "as_issued", "install_code", "relinked"]

INSTALL_CELL = "install-arima-lab"

# Colab shows the lines marked with @ in place of the code. The imports are inside the function, so that an
# answer cannot come to lean on a name that the grader will not have.
_INSTALL = """\
# @title Run this cell first. It installs ARIMA Lab.
# @markdown To keep your work, choose *File > Save a copy in Drive*.
# @markdown To run everything afresh, choose *Runtime > Restart session and run all*.
# @markdown To hand it in, choose *File > Download > Download .ipynb*.
def install_arima_lab(address):
    import importlib.util
    import subprocess
    import sys

    if importlib.util.find_spec("arima_lab") is None:
        print("Installing ARIMA Lab. Colab needs that once in each session.")
        command = [sys.executable, "-m", "pip", "install", "--quiet", "--no-input", "--", address]
        pip = subprocess.run(command, capture_output=True, text=True, errors="replace")
        importlib.invalidate_caches()
        if pip.returncode or importlib.util.find_spec("arima_lab") is None:
            reason = pip.stderr[-3000:] if pip.returncode else "The address holds some other package."
            raise RuntimeError("ARIMA Lab could not be installed.\\n" + reason)
        # The first fit compiles the estimator. Let that happen while you read.
        first_fit = "import arima_lab as al; al.fit(al.datasets.load('lynx'), 'AR(1)')"
        subprocess.Popen([sys.executable, "-c", first_fit], stderr=subprocess.DEVNULL)
    print("ARIMA Lab is ready.")


"""
_INSTALLING = re.compile(
    r"""^\#\ ?@(title|markdown).*
    | ^def\ install_arima_lab\(.*(\n([\ \t].*)?$)*
    | ^install_arima_lab\([^)]{0,2000}\).*
    | ^[!%]pip\ .*""",
    re.MULTILINE | re.VERBOSE,
)

_CODE_OR_LINK = re.compile(
    r"""(?P<ticks>`+)[\s\S]*?(?P=ticks)
    | (?<!!)\[(?P<words>[^\[\]]{1,500})\]
      \((?P<target>[^\s()<>":\#]+\.[a-z]{2,5}(\#[^\s()<>"]*)? | \#[^\s()<>"]+)\)""",
    re.VERBOSE,
)
# A changed link keeps its first target as its title, which the reader sees on pointing at it.
_TITLE = "In the course: "
_CHANGED_LINK = re.compile(rf'\]\([^\s()]+ "{_TITLE}([^\s"]+)"\)')
_FORMER_LINK = re.compile(rf'<span title="{_TITLE}([^\s"]+)">([^\[\]]{{1,500}}?)</span>')


def install_code(address: str) -> str:
    """The source of a cell that gives `address` to pip, as one argument and through no shell."""
    return f"{_INSTALL}install_arima_lab({address!a})"


def relinked(markdown: str, address_of: Callable[[str], str | None]) -> str:
    """The text with each relative link led to `address_of` its target, or plain words if that is None."""

    def change(found: re.Match) -> str:
        words, target = found["words"], found["target"]
        if not target:
            return found[0]
        if address := address_of(target):
            return f'[{words}]({address} "{_TITLE}{target}")'
        return f'<span title="{_TITLE}{target}">{words}</span>'

    return _CODE_OR_LINK.sub(change, markdown)


def as_issued(kind: str, source: str, cell_id: str) -> str:
    """A cell's source without the changes. Of the install cell, only what a student added to it is left."""
    if cell_id == INSTALL_CELL or "install_arima_lab(" in source:
        return _INSTALLING.sub("", source).strip()
    if cell_id == "view-in-github":  # the badge that Colab itself adds
        return ""
    if kind == "markdown":
        return _FORMER_LINK.sub(r"[\2](\1)", _CHANGED_LINK.sub(r"](\1)", source))
    return source
