"""What a board's MicroPython would run in place of the files that `deploy` copies."""

import itertools
import posixpath
from dataclasses import dataclass

from .._build.compiler import PACKAGES
from .._link.remote import Remote
from ..errors import LedrigError
from ..resources import VERSION


@dataclass(frozen=True)
class Frozen:
    packages: list[str]  # those of ours that are imported from MicroPython itself
    main: bool


def check_hiding(remote: Remote, keep_main: bool) -> Frozen:
    """Raises LedrigError if the board would go on running other code. It changes nothing."""
    places = (posixpath.normpath(posixpath.join("/", place)) for place in remote.search_path())
    before_lib = list(itertools.takewhile(lambda place: place != "/lib", places))
    modules = {name.partition("/")[0] for name in remote.built_in_modules()}
    packages: list[str] = []
    for place in before_lib:
        if place == "/.frozen":
            packages = [name for name in PACKAGES if name in modules]
        else:
            _check_folder(remote, place, [name for name in PACKAGES if name not in packages])
    if packages:
        _check_version(remote, packages[0])
    # The start looks for a frozen main.py first, whatever sys.path says.
    if "main" in modules and not keep_main:
        raise LedrigError(
            "a main.py is frozen into this MicroPython, and runs in place of any file;"
            " add --keep-main to install all else, or flash a stock MicroPython"
        )
    return Frozen(packages, "main" in modules)


def _check_folder(remote: Remote, place: str, packages: list[str]) -> None:
    for name, suffix in itertools.product(packages, ("", ".py", ".mpy")):
        path = posixpath.join(place, name + suffix)
        if remote.digests([path.removeprefix("/")]):
            raise LedrigError(
                f"the board's {path} would be imported in place of /lib/{name};"
                " rename or remove it"
            )


def _check_version(remote: Remote, package: str) -> None:
    """The shell states no version. Beside the library, it is taken to have the library's."""
    version = remote.frozen_version() if package == "ledrig" else None
    if version != VERSION:
        raise LedrigError(
            f"{package} {version or 'of unknown version'} is frozen into this MicroPython, and"
            f" would run in place of {VERSION}; flash a stock MicroPython or one with ledrig"
            f' {VERSION} frozen, or put import sys; sys.path.insert(0, "/lib") in boot.py'
        )
