"""What every kind of MicroPython image tells, and does."""

import re
from abc import ABC, abstractmethod
from collections.abc import Mapping

from ...errors import LedrigError

DOWNLOADS = "https://micropython.org/download/"
# The two halves of the REPL's banner.
_VERSION = re.compile(rb"MicroPython (?:\([ -~]*\) )?v(\d{1,3})\.(\d{1,3})(?:\.(\d{1,3}))?")
_MACHINE = re.compile(rb"(?<![ -~])[ -~]+ with (?:RP2|ESP32)[\w-]*(?=\0)")
_FROZEN_LEDRIG = re.compile(rb"\0ledrig(?:_shell)?/__init__\.py\0")  # in the list of frozen files


class Base(ABC):
    """Its errors do not name the file."""

    suffix: str

    def __init__(self, program: bytes, mcu: str, risc_v: bool) -> None:
        self.mcu, self.risc_v = mcu, risc_v
        # The linker may keep a string only as the tail of a longer one.
        names = [re.split(b"[;:] ", text)[-1] for text in _MACHINE.findall(program)]
        if not names or b"MicroPython " not in program:
            raise foreign("this program is not MicroPython")
        if not (version := _VERSION.search(program)):
            raise foreign("this build of MicroPython does not state its version")
        self.machine = min(names, key=len).decode()
        self.version = tuple(map(int, version.groups(b"0")))
        self.has_frozen_ledrig = bool(_FROZEN_LEDRIG.search(program))

    @abstractmethod
    def filesystem(self, flash_size: int | None) -> range:
        """Its place, in bytes from the start of the flash."""

    @abstractmethod
    def with_files(self, files: Mapping[str, bytes], place: range) -> bytes:
        """The file to flash. Any files that the base came with are gone."""

    @abstractmethod
    def how_to_flash(self, name: str) -> str:
        """What the user does with that file."""


def foreign(cause: str) -> LedrigError:
    return LedrigError(f"{cause}; get your board's .uf2, or an ESP32's .bin, from {DOWNLOADS}")


def damaged(cause: str) -> LedrigError:
    return LedrigError(f"{cause}; download it again")


def uses_fat() -> LedrigError:
    return LedrigError(
        "this MicroPython keeps its files on FAT, not littlefs; flash it as it is,"
        " then run ledrig deploy"
    )
