"""Loads the board file, and turns it into validated records."""

import gc
import sys

from micropython import const

from .. import __version__
from .._mcu import MACHINE, check_pwm, check_support, mcu
from .records import Board

MOST_BYTES = const(16384)
# The `gc.threshold` while a board loads. With more garbage between collections, the long-lived
# records would be scattered across the heap, leaving no free block large enough for the kernel's
# array.
_MOST_GARBAGE = const(16384)
_VALIDATOR = const(("built", "validator", "kinds", "section", "pins", "text"))


def load(path: str) -> "tuple[Board, bool]":
    """Read a board file. Raises ValueError unless it is valid for the board that this runs on.

    Returns the records, and whether they were precomputed by a build. If they were, the build has
    already checked the board's currents too.
    """
    check_support()
    threshold = gc.threshold()
    gc.threshold(_MOST_GARBAGE)
    try:
        data = _read(path)
        built = _built(data)
        board = built or _validated(data)
    finally:
        gc.threshold(threshold)
        _let_go()
    if board.mcu != mcu():
        raise ValueError("mcu: %s, but this is an %s; use its board file" % (board.mcu, mcu()))
    for chip in board.chips:
        hz = dict(chip.settings).get("pwm_hz")
        if isinstance(hz, int):
            check_pwm(hz, "chips.%s." % chip.name)
    return board, built is not None


def _read(path: str) -> bytes:
    try:
        with open(path, "rb") as file:
            data = b""
            while len(data) <= MOST_BYTES and (more := file.read(1024)):
                data += more
            return data
    except OSError:
        raise ValueError("cannot be read; put a board file there (ledrig deploy does)") from None


def _built(data: bytes) -> "Board | None":
    """Return the records that a build stored, if they match this file and this ledrig version.

    Using them skips the validator, which shortens start-up.
    """
    try:
        from .built import BOARD, MADE_FROM  # type: ignore[import-not-found]  # noqa: PLC0415
    except (ImportError, TypeError, ValueError):
        # There is no built module, or it was made for other record fields or another .mpy format.
        return None
    return BOARD if (__version__, data) == MADE_FROM else None


def _validated(data: bytes) -> Board:
    from .validator import validate  # noqa: PLC0415

    return validate(data, MACHINE)


def _let_go() -> None:
    """Unload the validator's modules, which are needed only once, to free their heap."""
    for name in _VALIDATOR:
        sys.modules.pop(__name__ + "." + name, None)
        globals().pop(name, None)
    gc.collect()
