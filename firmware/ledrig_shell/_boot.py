"""Loads the firmware, the board and the boot scene. Let go of once that is done."""

import os
import sys

import vfs
from micropython import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any

    from ledrig.rig import Rig

_LIB = const("/lib")
_REAL_LIB = const("/./lib")  # the same folder, by a path that passes the mount


class _ListedLib:
    """Stands in front of /lib, and answers from one listing of each folder.

    An import looks for a folder, a .py and a .mpy, and littlefs walks the whole path for
    each. Without this, that is much of the time from reset to the prompt.
    """

    def __init__(self) -> None:
        self._folders: dict[str, dict[str, int]] = {}

    def mount(self, *_: bool) -> None:
        pass

    umount = mount

    def stat(self, path: str) -> "tuple[int, ...]":
        folder, _, name = path.rpartition("/")
        if folder not in self._folders:
            self._folders[folder] = {
                entry[0]: entry[1] for entry in os.ilistdir(_REAL_LIB + folder)
            }
        if name not in self._folders[folder]:
            raise OSError(2)
        return (self._folders[folder][name],) + (0,) * 9

    def open(self, path: str, mode: str) -> "Any":
        return open(_REAL_LIB + path, mode)


def boot() -> "tuple[Rig | None, str | None]":
    """Returns the rig, and what went wrong."""
    vfs.mount(_ListedLib(), _LIB)
    try:
        # Otherwise each import of a built-in module looks for a file of that name again.
        for name in ("collections", "machine", "time"):
            sys.modules[name] = __import__(name)
        return _load()
    finally:
        vfs.umount(_LIB)


def _load() -> "tuple[Rig | None, str | None]":
    from ledrig import _borrow
    from ledrig.rig import Rig

    from ._commands import describe

    __import__("ledrig_shell._loop")
    _borrow("ledrig_shell._boot")
    rig = None
    try:
        rig = Rig.load()
        # Looking first spares most boards the loading of the scene store.
        return rig, rig.recall("boot") if "scenes.jsonl" in os.listdir() else None
    except KeyError:  # no boot scene
        return rig, None
    except (ValueError, OSError, MemoryError) as error:
        return rig, describe(error)
