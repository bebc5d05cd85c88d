"""Finds the Pico's MicroPython image, without importing the emulator that would run it."""

from collections.abc import Iterator
from pathlib import Path

from .base import CACHE, find_file

_FAMILY = (0xE48BFF56).to_bytes(4, "little")
NO_IMAGE = (
    "No Pico image: download a .uf2 from https://micropython.org/download/RPI_PICO/ "
    f"into {CACHE}, or name it in PICO_UF2."
)


def find_image() -> Path | None:
    return find_file("PICO_UF2", "RPI_PICO-*.uf2") or max(_others(), default=None)


def _others() -> Iterator[Path]:
    """Images under any other name, if their first block says that they are an RP2040's."""
    for path in CACHE.glob("*.uf2"):
        with path.open("rb") as file:
            if file.read(32)[28:] == _FAMILY:
                yield path
