"""The board file: bytes to checked records."""

import sys

from micropython import const

from .._mcu import MACHINE, mcu
from .records import Board

MOST_BYTES = const(16384)
_VALIDATOR = const(("validator", "section", "pins", "text"))


def load(path: str) -> Board:
    """Raises ValueError unless the file is valid for the board that this runs on."""
    board = _validate(_read(path))
    if board.mcu != mcu():
        raise ValueError("mcu: %s, but this is an %s; use its board file" % (board.mcu, mcu()))
    return board


def _read(path: str) -> bytes:
    try:
        with open(path, "rb") as file:
            data = b""
            while len(data) <= MOST_BYTES and (more := file.read(1024)):
                data += more
            return data
    except OSError:
        raise ValueError("cannot be read; put a board file there (ledrig deploy does)") from None


def _validate(data: bytes) -> Board:
    """The validator runs once, so it is let go of and its heap comes back."""
    from .validator import validate  # noqa: PLC0415

    try:
        return validate(data, MACHINE)
    finally:
        for name in _VALIDATOR:
            del sys.modules[__name__ + "." + name]
            del globals()[name]
