"""The released ledrig, taken from git, in the forms in which users have it."""

import json
import os
import subprocess
import tempfile
from functools import cache
from pathlib import Path

import pytest

from tool import LEDRIG, ROOT, run

# The commit of each release, with a file that only its build has.
RELEASES = {"6260c1e": "lib/ledrig/_board_text.mpy", "250017d": "lib/ledrig/_kernel.mpy"}
FIRST = "6260c1e"
# Modules that no release has, so that there is something to remove whatever the library holds.
DROPPED = {
    "lib/ledrig/_dropped.mpy": b"",
    "lib/ledrig/_gone/__init__.py": b"",
    "lib/ledrig/_gone/deeper/module.mpy": b"",
    "lib/ledrig_shell/_dropped.py": b"",
}
USERS_FILES = {
    "boot.py": b"# mine",
    "lib/mine.py": b"x = 1",
    "lib/ledrig_extras/mine.py": b"x = 2",
    "lib/ledrig/notes/wiring.txt": b"red to 4",
    "scenes.jsonl": b"my scenes",
    "restore.jsonl": b"what my lights last did",
}


@cache
def _scratch():
    return tempfile.TemporaryDirectory()


@cache
def source(commit=FIRST):
    archive = subprocess.run(["git", "archive", commit], cwd=ROOT, capture_output=True)
    if archive.returncode:
        pytest.skip(
            f"the upgrade tests need the release, commit {commit}, in git's history; run them in"
            f" a full clone (git fetch --unshallow). git says: {archive.stderr.decode().strip()}",
        )
    folder = Path(tempfile.mkdtemp(dir=_scratch().name))
    run("tar", "-x", "-C", folder, stdin=archive.stdout)
    return folder


@cache
def built(commit=FIRST):
    """What the released `ledrig build pico` writes."""
    out = Path(tempfile.mkdtemp(dir=_scratch().name))
    environment = os.environ | {"PYTHONPATH": str(source(commit) / "tools")}
    run(*LEDRIG, "build", "pico", "--out", out, env=environment, cwd=source(commit))
    files = read_tree(out)
    assert RELEASES[commit] in files, "this is not the release's build"
    return files


def by_mip(root=None):
    """What mip installs from a tree's package.json, by default the release's."""
    root = root or source()
    urls = json.loads((root / "package.json").read_bytes())["urls"]
    return {f"lib/{name}": (root / path).read_bytes() for name, path in urls}


def read_tree(root):
    """Every file, and every empty "folder/"."""
    found = {}
    for path in root.rglob("*"):
        name = path.relative_to(root).as_posix()
        if path.is_file():
            found[name] = path.read_bytes()
        elif not any(path.iterdir()):
            found[f"{name}/"] = b""
    return found
