"""The user's own files, which `--add` and a test's `files` put on the device beside ledrig's."""

import os
from collections.abc import Iterable, Iterator
from pathlib import Path, PurePosixPath

from ..errors import LedrigError

# MicroPython looks in the root folder before /lib, and takes a folder or a .py before a .mpy. So
# anything with one of these names, in either place, would be imported in place of ledrig's own.
_OUR_MODULES = ("ledrig", "ledrig_shell", "ledrig_deployed")
_LONGEST_NAME = 255  # in bytes, on littlefs


def read_additions(paths: Iterable[str | Path]) -> dict[str, bytes]:
    """The content of each file, by its path on the device.

    A file or folder goes into the root folder under its own name, as with `mpremote cp -r`.
    """
    files: dict[str, bytes] = {}
    sources: dict[str, Path] = {}
    for path in map(Path, paths):
        try:
            for name, source in _files_of(path):
                _check_is_not_ours(name, source)
                _check_is_free(name, source, sources)
                files[name], sources[name] = source.read_bytes(), source
        except OSError as error:
            raise LedrigError(
                f"cannot add {error.filename or path}: {error.strerror}; check the path"
            ) from None
    return files


def _files_of(path: Path) -> Iterator[tuple[str, Path]]:
    top = PurePosixPath(Path(os.path.abspath(path)).name)
    found = list(_walk(path, top, ()))
    if not found:
        raise LedrigError(f"{path} has no file to add; leave it out")
    yield from found


def _walk(path: Path, name: PurePosixPath, above: tuple[Path, ...]) -> Iterator[tuple[str, Path]]:
    """Hidden files and CPython's caches in a folder are of no use on a device, and stay out."""
    path.stat()  # this names what is wrong with a path that leads nowhere
    if path.is_file():
        yield str(name), path
    elif not path.is_dir():
        raise LedrigError(f"{path} is neither a file nor a folder; leave it out")
    elif path.resolve() in above:
        raise LedrigError(f"{path} is a link to a folder that holds it; remove the link")
    else:
        for entry in sorted(path.iterdir()):
            if not entry.name.startswith(".") and entry.name != "__pycache__":
                yield from _walk(entry, name / entry.name, (*above, path.resolve()))


def _check_is_not_ours(name: str, source: Path) -> None:
    top = name.removeprefix("lib/").partition("/")[0]
    if name.partition("/")[0] == "board.json":
        raise LedrigError(
            f"{source} would replace the board file; leave it out, and give it as the board"
        )
    if name == "lib" or name.startswith("main.py/"):
        raise LedrigError(f"{source} would replace ledrig's {name.partition('/')[0]}; rename it")
    if top.removesuffix(".py").removesuffix(".mpy") in _OUR_MODULES:
        raise LedrigError(
            f"{source} would replace or hide a file of ledrig's, as /{name};"
            " rename it or leave it out"
        )


def _check_is_free(name: str, source: Path, sources: dict[str, Path]) -> None:
    if (
        not name.isprintable()
        or max(len(part.encode()) for part in name.split("/")) > _LONGEST_NAME
    ):
        raise LedrigError(f"the device cannot store the name of {ascii(str(source))}; rename it")
    for taken, other in sources.items():
        nested = f"{name}/".startswith(f"{taken}/") or taken.startswith(f"{name}/")
        if nested and not (taken == name and other.samefile(source)):
            raise LedrigError(
                f"{other} and {source} would both be /{min(name, taken)}; rename one of them"
            )
