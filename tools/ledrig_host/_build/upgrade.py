"""What in an earlier install is ledrig's to replace, on a board or in a folder."""

from collections.abc import Collection
from hashlib import sha256

from .compiler import MAIN, PACKAGES

OUR_FOLDERS = tuple(f"lib/{package}/" for package in PACKAGES)
# The SHA-256 of each release's main.py, with LF line ends. A release that changes it adds a row.
_RELEASED_MAINS = {
    "0.1.0": "1434a1ee6e0d0b9b6d66590f1fdab51039cb2df01bba97d310dadc5d32787ad0",
}


def is_our_main(source: bytes) -> bool:
    return _digest(source) in (_digest(MAIN), *_RELEASED_MAINS.values())


def leftovers(present: Collection[str], wanted: Collection[str]) -> list[str]:
    """The paths to remove, each folder after its contents. A folder's path ends with a slash.

    MicroPython imports a folder, even an empty one, before a .py, and a .py before a .mpy. So
    what mip or an older release left could take the place of a new module.
    """
    ours = [path for path in present if path.startswith(OUR_FOLDERS)]
    modules = {path for path in ours if path.endswith((".py", ".mpy")) and path not in wanted}
    kept = [*wanted, *(path for path in ours if path not in modules and not path.endswith("/"))]
    folders = {
        path
        for path in ours
        if path.endswith("/") and not any(file.startswith(path) for file in kept)
    }
    return sorted(modules | folders, reverse=True)


def _digest(source: bytes) -> str:
    return sha256(source.replace(b"\r\n", b"\n")).hexdigest()
