"""Writes an image whole or not at all, and over nothing that the user would miss."""

import os
import tempfile
from collections.abc import Iterable, Mapping
from pathlib import Path

from ...errors import LedrigError


def check_output(out: Path, inputs: Mapping[str, Path], force: bool) -> None:
    """`inputs` are by what to call them."""
    for role, path in inputs.items():
        if os.path.exists(out) and os.path.exists(path) and out.samefile(path):
            raise LedrigError(f"{out} is {role}; give --out another name")
    if os.path.lexists(out) and not os.path.isfile(out):
        raise LedrigError(f"{out} is not a plain file; give --out a file's name")
    if os.path.lexists(out) and not force:
        raise LedrigError(f"{out} exists; add --force to replace it, or give --out another name")
    if not os.path.isdir(out.parent):
        raise LedrigError(f"there is no folder {out.parent}; make it, or give --out another")
    if os.path.exists(out.parent / "INFO_UF2.TXT"):  # it would restart before the rename
        raise LedrigError(f"{out.parent} is a board's drive; write elsewhere, then copy it there")


def check_is_outside(out: Path, added: Iterable[Path]) -> None:
    """In an added folder, this run could overwrite a user's file, and the next add the image."""
    above = Path(os.path.realpath(out.parent), out.name).parents
    for path in filter(os.path.isdir, added):
        if any(os.path.exists(folder) and path.samefile(folder) for folder in above):
            raise LedrigError(
                f"{out} is inside the added folder {path}; give --out a place outside it"
            )


def write_output(out: Path, data: bytes) -> None:
    try:
        # In a folder of its own the draft gets the usual permissions, which mkstemp's does not.
        with tempfile.TemporaryDirectory(prefix=".ledrig-", dir=out.parent) as folder:
            draft = Path(folder, "image")
            with draft.open("wb") as file:
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
            draft.replace(out)
    except OSError as error:
        raise LedrigError(f"cannot write {out}: {error.strerror}; choose another folder") from None
