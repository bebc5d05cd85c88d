"""What in an earlier install is ledrig's to replace, on a board or in a folder."""

import itertools
from collections.abc import Callable, Collection
from hashlib import sha256

from .._device_code.access import BUILT
from .compiler import MAIN, PACKAGES

OUR_FOLDERS = tuple(f"lib/{package}/" for package in PACKAGES)
# The SHA-256 of each release's main.py, with LF line ends. A release that changes it adds a row.
_RELEASED_MAINS = {
    "0.1.0": "1434a1ee6e0d0b9b6d66590f1fdab51039cb2df01bba97d310dadc5d32787ad0",
}
# A frozen ledrig imports nothing from lib/ledrig, and a folder of that name would hide it from
# any program that puts /lib first. So beside one, the record of the board file is kept here.
_BUILT_BESIDE_FROZEN = "lib/ledrig_deployed.mpy"
# Where this build, and that of 0.1.0, hold the board file that they were made from.
_BUILT_FILES = (BUILT, _BUILT_BESIDE_FROZEN, "lib/ledrig/_built_board.mpy")
OUR_PATHS = (*OUR_FOLDERS, _BUILT_BESIDE_FROZEN)


def is_our_main(source: bytes) -> bool:
    return _digest(source) in (_digest(MAIN), *_RELEASED_MAINS.values())


def is_our_board_file(present: Collection[str], read: Callable[[str], bytes]) -> bool:
    """Whether board.json is, byte for byte, what the build beside it was made from."""
    constant = _mpy_bytes(read("board.json"))
    return any(constant in read(path) for path in _BUILT_FILES if path in present)


def without_frozen(files: dict[str, bytes], packages: Collection[str]) -> dict[str, bytes]:
    """What is still needed on a board whose MicroPython has these packages."""
    folders = tuple(f"lib/{package}/" for package in packages)
    needed = {path: data for path, data in files.items() if not path.startswith(folders)}
    return needed if BUILT in needed else {_BUILT_BESIDE_FROZEN: files[BUILT]} | needed


def backup_name(path: str, exists: Callable[[str], object]) -> str:
    """The first of PATH.bak, PATH.bak1 and so on that is free."""
    names = (f"{path}.bak{number or ''}" for number in itertools.count())
    return next(name for name in names if not exists(name))


def leftovers(present: Collection[str], wanted: Collection[str]) -> list[str]:
    """The paths to remove, each folder after its contents. A folder's path ends with a slash.

    MicroPython imports a folder, even an empty one, before a .py, and a .py before a .mpy. So
    what mip or an older release left could take the place of a new module.
    """
    ours = [path for path in present if path.startswith(OUR_PATHS)]
    modules = {path for path in ours if path.endswith((".py", ".mpy")) and path not in wanted}
    kept = [*wanted, *(path for path in ours if path not in modules and not path.endswith("/"))]
    folders = {
        path
        for path in ours
        if path.endswith("/") and not any(file.startswith(path) for file in kept)
    }
    return sorted(modules | folders, reverse=True)


def _mpy_bytes(data: bytes) -> bytes:
    """A bytes constant as .mpy 6 stores it: its type, its length in base 128, itself and a NUL."""
    length = [len(data) & 0x7F]
    while rest := len(data) >> 7 * len(length):
        length.insert(0, rest & 0x7F | 0x80)
    return bytes([6, *length]) + data + b"\0"


def _digest(source: bytes) -> str:
    return sha256(source.replace(b"\r\n", b"\n")).hexdigest()
