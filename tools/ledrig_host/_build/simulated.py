"""Puts a board file and the user's own files on the flash of a simulated board."""

from collections.abc import Mapping

from ..errors import LedrigError
from ..sim.flash import Flash
from .board import CheckedBoard


def store(flash: Flash, board: CheckedBoard, own_files: Mapping[str, bytes]) -> None:
    """ledrig's own code takes no room there, because the simulator runs it from its source."""
    block, _, _, free_blocks, *_ = flash.statvfs("/")
    try:
        for path, data in {"board.json": board.data, **own_files}.items():
            flash.write(path, data)
    except OSError:
        largest = max(own_files, key=lambda path: len(own_files[path]))
        raise LedrigError(
            f"the added files have {sum(map(len, own_files.values())) // 1024} KB, and do not fit"
            f" into the simulated flash of {block * free_blocks // 1024} KB; leave some out, such"
            f" as {largest} with {len(own_files[largest]) // 1024} KB"
        ) from None
