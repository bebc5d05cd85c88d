"""Puts the stubs into a folder that holds other people's stubs too."""

import os
import tempfile
from collections.abc import Mapping
from pathlib import Path

from ...errors import LedrigError
from ...resources import VERSION

# Only a file that starts like this is ever replaced or removed, so these words must not change.
_MARK = "# Written by `ledrig stubs`"
_HEADER = f"{_MARK} for ledrig {VERSION}. The next run replaces this file.\n"


def write_stubs(stubs: Mapping[str, str], out: Path) -> int:
    """Returns how many stubs of an earlier run it removed, because their modules are gone."""
    try:
        for name in stubs:
            _check_place(out / name)
        packages = {name.partition("/")[0] for name in stubs}
        present = {path for package in packages for path in (out / package).rglob("*.pyi")}
        stale = sorted(filter(_is_ours, present - {out / name for name in stubs}))
        _write(stubs, out)
        for path in stale:
            _remove(path)
    except OSError as error:
        raise LedrigError(
            f"cannot write the stubs into {out}: {error.strerror}; give --out another folder"
        ) from None
    return len(stale)


def _check_place(path: Path) -> None:
    if os.path.lexists(path) and not _is_ours(path):
        raise LedrigError(
            f"{path} was not written by ledrig stubs; move it away, or give --out another folder"
        )
    for folder in path.parents:
        if os.path.lexists(folder):
            if not folder.is_dir():
                raise LedrigError(f"{folder} is not a folder; move it away, or give --out another")
            if not os.access(folder, os.W_OK):
                raise LedrigError(f"{folder} is read-only; give --out another folder")
            break


def _is_ours(path: Path) -> bool:
    if not path.is_file():
        return False
    with path.open("rb") as file:
        return file.read(len(_MARK)) == _MARK.encode()


def _write(stubs: Mapping[str, str], out: Path) -> None:
    """All the drafts are written first, so that a full disk leaves the earlier stubs whole."""
    out.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix=".ledrig-", dir=out) as folder:
        drafts = {name: Path(folder, str(number)) for number, name in enumerate(stubs)}
        for name, draft in drafts.items():
            draft.write_text(_HEADER + stubs[name], "utf-8", newline="\n")
        for name, draft in drafts.items():
            (out / name).parent.mkdir(parents=True, exist_ok=True)
            draft.replace(out / name)


def _remove(path: Path) -> None:
    """A folder that is left empty goes too, or a type checker would take it for a package."""
    path.unlink()
    for folder in path.parents:
        if any(folder.iterdir()):
            break
        folder.rmdir()
