"""A littlefs as MicroPython's ports make one."""

from collections.abc import Iterable, Mapping
from pathlib import PurePosixPath
from posixpath import dirname

from littlefs import LittleFS, UserContext

from ...errors import LedrigError

BLOCK = 4096
RP2_PROG_SIZE, ESP32_PROG_SIZE = 256, 32
_READ_SIZE = 32
_DISK_VERSION = 0x0002_0001  # that of MicroPython 1.24 to 1.29, which mount no later one
_SPARE_BLOCKS = 8  # for the scenes, and the copy that replaces them
_LARGEST_INLINE = BLOCK // 8  # littlefs keeps no larger file inside its folder's blocks
_ENTRY_TAGS = 8  # in bytes: one tag for a file's name, and one for its content


class NoRoomError(LedrigError):
    def __init__(self, needed: str, size: int) -> None:
        self.cause = f"the files need {needed} KB, but the filesystem has {size // 1024} KB"
        super().__init__(f"{self.cause}; use a board with more flash, and its MicroPython")


def mount(flash: bytes, prog_size: int) -> LittleFS:
    """Works on a copy, which it formats if there is no littlefs in it."""
    return LittleFS(
        UserContext(buffer=bytearray(flash)),
        block_size=BLOCK,
        block_count=len(flash) // BLOCK,
        read_size=_READ_SIZE,
        prog_size=prog_size,
        cache_size=4 * prog_size,  # this also limits the files that are kept inside a folder
        disk_version=_DISK_VERSION,
    )


def check_room(sizes: Mapping[str, int], size: int) -> None:
    """Refuses, from their sizes alone, files that cannot fit. `pack` decides a closer case."""
    in_files = sum(-(-length // BLOCK) for length in sizes.values() if length > _LARGEST_INLINE)
    listed = sum(
        _ENTRY_TAGS + len(PurePosixPath(path).name) + (length if length <= _LARGEST_INLINE else 0)
        for path, length in sizes.items()
    )
    # Each folder takes a pair of blocks, and so does each further block's worth of entries.
    in_folders = 2 * max(len(_folders(sizes)), listed // BLOCK)
    least = in_files + in_folders + _SPARE_BLOCKS
    if least > size // BLOCK:
        raise NoRoomError(f"at least {least * BLOCK // 1024}", size)


def pack(files: Mapping[str, bytes], size: int, prog_size: int) -> bytes:
    """The start of a filesystem of `size` bytes. The rest is free, whatever the flash holds there.

    The blank blocks in it must be flashed too. A folder is a pair of blocks, and what an older
    littlefs left in the unused one would win by its higher revision count.
    """
    blocks = size // BLOCK
    entries = len(files) + len(_folders(files))
    roomy = 2 * (entries + sum(map(len, files.values())) // BLOCK) + 64
    needed = _filled(files, roomy, prog_size).used_block_count + _SPARE_BLOCKS
    if needed > blocks:
        raise NoRoomError(str(needed * BLOCK // 1024), size)
    # littlefs starts to allocate anywhere, so fill a small one and then let it grow.
    filesystem = _filled(files, needed, prog_size)
    filesystem.fs_grow(blocks)
    return bytes(filesystem.context.buffer)


def _folders(paths: Iterable[str]) -> set[PurePosixPath]:
    return {folder for path in paths for folder in PurePosixPath(path).parents}


def _filled(files: Mapping[str, bytes], blocks: int, prog_size: int) -> LittleFS:
    filesystem = mount(b"\xff" * (blocks * BLOCK), prog_size)
    for path in sorted(files):
        filesystem.makedirs(dirname(path), exist_ok=True)
        with filesystem.open(path, "wb") as file:
            file.write(files[path])
    return filesystem
