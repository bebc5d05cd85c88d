"""Puts a build in the place of an earlier one."""

from pathlib import Path

from ..errors import LedrigError
from .compiler import MAIN, PACKAGES


def is_our_main(source: bytes) -> bool:
    return source.replace(b"\r\n", b"\n") == MAIN.replace(b"\r\n", b"\n")


def write_tree(files: dict[str, bytes], out: Path) -> None:
    """Replaces an earlier build, and leaves every other file alone."""
    try:
        main = out / "main.py"
        if main.exists() and not is_our_main(main.read_bytes()):
            raise LedrigError(f"{main} is not ledrig's; build into another folder")
        board = out / "board.json"
        if board.exists() and not main.exists() and board.read_bytes() != files.get("board.json"):
            raise LedrigError(f"{board} is not from a build; build into another folder")
        for package in PACKAGES:
            for stale in (out / "lib" / package).rglob("*.mpy"):
                stale.unlink()
        for name, data in files.items():
            (out / name).parent.mkdir(parents=True, exist_ok=True)
            (out / name).write_bytes(data)
    except OSError as error:
        raise LedrigError(f"cannot write {out}: {error.strerror}; choose another folder") from None
