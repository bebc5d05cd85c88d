"""MicroPython for an RP2040 or RP2350: a UF2, whose binary info places the filesystem."""

import re
import struct
from collections.abc import Iterator, Mapping
from dataclasses import replace

from ...errors import LedrigError
from . import uf2
from .base import Base, damaged, foreign, uses_fat
from .filesystem import BLOCK, RP2_PROG_SIZE, pack

_FLASH = range(0x1000_0000, 0x1100_0000)
_RISC_V = 0xE48BFF5A
_FAMILIES = {0xE48BFF56: "rp2040", 0xE48BFF59: "rp2350", _RISC_V: "rp2350"}
# Between two markers: where the list of entries starts and ends, and a table that we do not need.
_BINARY_INFO = re.compile(rb"\xf2\xeb\x88\x71(.{8}).{4}\x90\xa3\x1a\xe7", re.DOTALL)
_BLOCK_DEVICE = b"\x07\x00MP"  # an entry's type, and MicroPython's tag
_WRITABLE = 0x2  # a ROMFS is a block device too
_USB_DRIVE = b"Board MSC\0"  # a build that offers its files as a drive mounts FAT alone


class Rp2Base(Base):
    suffix = ".uf2"

    def __init__(self, data: bytes) -> None:
        self._uf2 = image = uf2.decode(data)
        if image.family not in _FAMILIES:
            raise foreign("this UF2 is not for an RP2040 or RP2350")
        if not all(address in _FLASH for address in image.pages):
            raise foreign("this program is not MicroPython")
        addresses = range(_FLASH.start, max(image.pages) + 1, uf2.PAGE)
        self._flash = b"".join(image.pages.get(at, b"\xff" * uf2.PAGE) for at in addresses)
        super().__init__(self._flash, _FAMILIES[image.family], image.family == _RISC_V)

    def filesystem(self, flash_size: int | None) -> range:
        if flash_size:
            raise LedrigError("a UF2 states its filesystem's size itself; leave out --flash-size")
        if _USB_DRIVE in self._flash:
            raise uses_fat()
        try:
            place = next(self._writable_devices(), None)
        except struct.error:
            raise damaged("the file is damaged: its binary info points outside it") from None
        if not place:
            raise foreign("its binary info names no filesystem")
        if place.start <= 0 or place.stop > len(_FLASH) or (place.start | place.stop) % BLOCK:
            raise damaged("the file is damaged: its filesystem is not whole sectors of the flash")
        return place

    def with_files(self, files: Mapping[str, bytes], place: range) -> bytes:
        pages = {
            at: page for at, page in self._uf2.pages.items() if at - _FLASH.start not in place
        }
        packed = pack(files, len(place), RP2_PROG_SIZE)
        for at in range(0, len(packed), uf2.PAGE):
            pages[_FLASH.start + place.start + at] = packed[at : at + uf2.PAGE]
        return uf2.encode(replace(self._uf2, pages=pages))

    def how_to_flash(self, name: str) -> str:
        return (
            f"Hold BOOTSEL while you plug the board in, and copy {name} to the drive that appears."
        )

    def _writable_devices(self) -> Iterator[range]:
        if not (header := _BINARY_INFO.search(self._flash, 0, BLOCK)):
            return
        first, end = struct.unpack("<II", header[1])
        for pointer in range(first, end, 4):
            (entry,) = struct.unpack("<I", self._read(pointer, 4))
            if self._read(entry, 4) == _BLOCK_DEVICE:
                address, size, flags = struct.unpack("<8xII4xH", self._read(entry, 22))
                if flags & _WRITABLE:
                    yield range(address - _FLASH.start, address - _FLASH.start + size)

    def _read(self, address: int, size: int) -> bytes:
        """Nothing, outside the flash: other entries may be in RAM."""
        at = address - _FLASH.start
        return self._flash[at : at + size] if address in _FLASH else b""
