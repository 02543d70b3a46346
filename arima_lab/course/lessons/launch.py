"""Starting JupyterLab in the student's workspace."""

import os
import runpy
import sqlite3
import sys
import sysconfig
from importlib.metadata import version
from pathlib import Path

from arima_lab.course.lessons.workspace import update_workspace
from arima_lab.course.locations import default_workspace
from arima_lab.errors import InputError

__all__ = ["lab_options", "run_server", "split_arguments", "start_course", "unless_given"]

_FIRST_LESSON = "notebooks/00_start_here.ipynb"
_DEFAULTS = Path(__file__).with_name("jupyter")  # JupyterLab does not open with a question about its news


def start_course(arguments: list[str], *, launch: bool = True) -> int:
    """Update the workspace and open JupyterLab there. `arguments` is ``[DIR] [JUPYTER OPTIONS]``."""
    directory, options = split_arguments(arguments)
    if options and not launch:
        raise InputError(
            f"--no-launch starts no JupyterLab to take {' '.join(options)}. A folder must be named first."
        )
    workspace = Path(directory or default_workspace()).expanduser().resolve()
    changes = update_workspace(workspace)
    print(f"Your workspace is {workspace}\n{changes}")
    _trust([workspace / name for name in changes.added + changes.updated + changes.unchanged])
    return run_server("jupyterlab", lab_options(workspace, options, _FIRST_LESSON)) if launch else 0


def split_arguments(arguments: list[str]) -> tuple[str | None, list[str]]:
    """The leading name, if there is one, and the options that follow it."""
    if arguments and not arguments[0].startswith("-"):
        return arguments[0], arguments[1:]
    return None, arguments


def unless_given(options: list[str], default: str, *aliases: str) -> list[str]:
    """`default`, unless `options` set the same thing: Jupyter refuses an option that is given twice."""
    given = {_setting(option) for option in options if option.startswith("-")}
    return [] if given & {_setting(default), *aliases} else [default]


def _setting(option: str) -> str:
    """``--ServerApp.root_dir=x`` sets ``root_dir``."""
    return option.lstrip("-").partition("=")[0].rpartition(".")[2].replace("-", "_")


def lab_options(folder: Path, options: list[str], notebook: str) -> list[str]:
    """`options`, after those that serve `folder` to this computer alone and open `notebook`."""
    ours = [
        *unless_given(options, f"--ServerApp.root_dir={folder}", "notebook_dir"),
        *unless_given(options, f"--LabApp.default_url=/lab/tree/{notebook}"),
        *unless_given(options, "--ip=127.0.0.1", "sock"),
        # With --no-browser the log stays, since it may be the only place that gives the address.
        *unless_given(options, "--Application.log_level=ERROR", "debug", "no_browser", "open_browser"),
    ]
    if hasattr(os, "geteuid") and os.geteuid() == 0:  # usual in a container; the token still applies
        print("You are root, so the notebooks will run as root.")
        ours += unless_given(options, "--allow-root")
    return ours + options


def _trust(files: list[Path]) -> None:
    """Sign the course's own notebooks, or JupyterLab would strip the styles from their stored output."""
    import nbformat
    from nbformat.sign import NotebookNotary

    try:
        notary = NotebookNotary()
        for path in files:
            if path.suffix == ".ipynb":
                notary.sign(nbformat.read(path, as_version=4))
        notary.store.close()
    except (OSError, sqlite3.Error) as error:
        print(f"The lessons could not be marked as trusted ({error}); run one to see all its output.")


def run_server(module: str, options: list[str]) -> int:
    """Run ``python -m module`` in this process until it stops, and compile the estimator meanwhile."""
    from arima_lab.model.compiled import warm_in_background

    if module == "jupyterlab":
        if version("ipywidgets").startswith("7."):  # allowed only for Colab's sake
            print("The explorers will not show until you run: python -m pip install --upgrade ipywidgets")
        print("Starting JupyterLab. Leave this window open while you work. To stop, press Ctrl-C twice.")
    sys.stdout.flush()
    warm_in_background()
    # This environment's "python3" kernel and commands come before any that the user has elsewhere.
    os.environ["JUPYTER_PREFER_ENV_PATH"] = "1"
    os.environ["PATH"] = os.pathsep.join([sysconfig.get_path("scripts"), *os.get_exec_path()])
    configurations = [os.environ.get("JUPYTER_CONFIG_PATH"), str(_DEFAULTS)]
    os.environ["JUPYTER_CONFIG_PATH"] = os.pathsep.join(filter(None, configurations))
    sys.argv = [module, *options]
    runpy.run_module(module, run_name="__main__", alter_sys=True)
    return 0
