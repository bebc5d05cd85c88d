"""Runs mypy on a device's program, set up as the manual tells a user to."""

import re
import shutil
import subprocess
import sys
import tempfile
from argparse import Namespace
from functools import cache
from pathlib import Path

import pytest

from ledrig_host._commands import stubs
from tool import ROOT

_MICROPYTHON_STUBS = ROOT / ".venv/stubs/rp2"


@cache
def _project():
    if not _MICROPYTHON_STUBS.is_dir():
        pytest.skip("the type checks need MicroPython's stubs; `make test` installs them")
    project = tempfile.TemporaryDirectory()
    folder = Path(project.name)
    shutil.copytree(_MICROPYTHON_STUBS, folder / "typings")
    stubs.run(Namespace(out=folder / "typings"))
    manual = (ROOT / "docs/getting-started.md").read_text("utf-8")
    (folder / "pyproject.toml").write_text(re.search(r"```toml\n(.*?)```", manual, re.S)[1])
    return project


def typings():
    """The folder with MicroPython's stubs and ledrig's."""
    return Path(_project().name, "typings")


def mypy_errors(*paths, options=("--strict",)):
    """Each error in these files and folders, as "FILE:LINE: error: TEXT  [CODE]".

    mypy follows their imports, but reports only on the paths that are given.
    """
    command = [sys.executable, "-m", "mypy", *options, *(Path(path).absolute() for path in paths)]
    result = subprocess.run(command, cwd=typings().parent, capture_output=True, text=True)
    errors = [line for line in result.stdout.splitlines() if ": error: " in line]
    assert result.returncode == bool(errors), result.stdout + result.stderr
    return errors
