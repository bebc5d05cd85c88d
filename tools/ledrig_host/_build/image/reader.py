"""Reads the user's MicroPython image, and checks that a board file can run on it."""

from pathlib import Path

from ..._device_code.access import mcu_of
from ...errors import LedrigError
from ..board import CheckedBoard
from ..target import check_machine
from . import esp_idf, uf2
from .base import DOWNLOADS, Base, damaged, foreign
from .esp32 import Esp32Base
from .rp2 import Rp2Base

_LARGEST = 40 << 20  # more than a UF2 that fills the largest flash


def read_base(path: Path, board: CheckedBoard, flash_size: int | None) -> tuple[Base, range]:
    """With the place of its filesystem."""
    try:
        with path.open("rb") as file:
            data = file.read(_LARGEST + 1)
    except OSError as error:
        raise foreign(f"cannot read {path}: {error.strerror}") from None
    try:
        base = _parse(data)
        _check(base, board)
        return base, base.filesystem(flash_size)
    except LedrigError as error:
        raise LedrigError(f"{path}: {error}") from None


def _parse(data: bytes) -> Base:
    if not data:
        raise damaged("the file is empty")
    if len(data) <= _LARGEST:
        if data.startswith(uf2.MAGIC):
            return Rp2Base(data)
        if data.startswith(esp_idf.MAGIC):
            return Esp32Base(data)
    raise foreign("this is not a MicroPython image")


def _check(base: Base, board: CheckedBoard) -> None:
    if base.mcu != board.mcu:
        raise LedrigError(
            f"this is for an {base.mcu}, but {board.path.name} is for an {board.mcu};"
            f" use another board file, or get your board's MicroPython from {DOWNLOADS}"
        )
    if mcu_of(base.machine) != base.mcu:
        raise foreign(f"this is for an {base.mcu}, but calls itself {base.machine!r}")
    if base.version >= (2,):
        raise LedrigError(
            f"this ledrig does not know MicroPython {base.version[0]}; update ledrig,"
            " or use a stock MicroPython 1.28"
        )
    check_machine(board, base.machine, base.version)
