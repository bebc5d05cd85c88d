"""The user's own files, which `--add` and a test's `files` put on the device beside ledrig's."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from ..errors import LedrigError

# MicroPython looks in the root folder before /lib, and takes a folder or a .py before a .mpy. So
# anything with one of these names, in either place, would be imported in place of ledrig's own.
_OUR_MODULES = ("ledrig", "ledrig_shell", "ledrig_deployed")
_LONGEST_NAME = 255  # in bytes, on littlefs
_LARGEST_FLASH_MB = 128
_MOST_LISTED = 3


class Addition(NamedTuple):
    source: Path
    size: int

    def read(self) -> bytes:
        with _explaining(self.source):
            return self.source.read_bytes()


def read_additions(paths: Iterable[str | Path]) -> dict[str, bytes]:
    """The content of each file, by its path on the device.

    A file or folder goes into the root folder under its own name, as with `mpremote cp -r`.
    """
    additions = find_additions(paths)
    if sum(addition.size for addition in additions.values()) > _LARGEST_FLASH_MB << 20:
        raise LedrigError(
            f"no board has room for over {_LARGEST_FLASH_MB} MB, and {describe_sizes(additions)};"
            " leave some out"
        )
    return {name: addition.read() for name, addition in additions.items()}


def find_additions(paths: Iterable[str | Path]) -> dict[str, Addition]:
    """As `read_additions`, but it reads no file yet, so a huge one can be refused at once."""
    additions: dict[str, Addition] = {}
    folders: dict[str, Path] = {}  # each with the first file that goes into it
    for path in map(Path, paths):
        with _explaining(path):
            for name, source in _files_of(path):
                _check_is_not_ours(name, source)
                _check_can_be_stored(name, source)
                _check_is_free(name, source, additions, folders)
                additions[name] = Addition(source, source.stat().st_size)
                for folder in _folders_above(name):
                    folders.setdefault(folder, source)
    return additions


def describe_sizes(additions: Mapping[str, Addition]) -> str:
    """Words for an error about room, which name the largest files."""
    by_size = sorted(additions.values(), key=lambda addition: -addition.size)
    largest = ", ".join(f"{source} ({_kb(size)})" for source, size in by_size[:_MOST_LISTED])
    if len(by_size) <= _MOST_LISTED:
        return f"you added {largest}"
    total = _kb(sum(addition.size for addition in by_size))
    return f"you added {len(by_size)} files ({total}), of which the largest are {largest}"


def _kb(size: int) -> str:
    return f"{-(-size // 1024)} KB"


@contextmanager
def _explaining(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise LedrigError(
            f"cannot add {error.filename or path}: {error.strerror}; check the path"
        ) from None


def _files_of(path: Path) -> list[tuple[str, Path]]:
    # Whoever writes `--add .` means what is in the folder, and that usually includes the board
    # file. Under the folder's own name, their main.py would never run.
    if path.name in ("", ".."):
        raise LedrigError(
            f"{path} gives no name for a folder on the device;"
            " name the files and folders in it, such as main.py"
        )
    if not (found := list(_walk(path, PurePosixPath(path.name), ()))):
        raise LedrigError(f"{path} has no file to add; leave it out")
    return found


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


def _check_can_be_stored(name: str, source: Path) -> None:
    if (
        not name.isprintable()
        or max(len(part.encode()) for part in name.split("/")) > _LONGEST_NAME
    ):
        raise LedrigError(f"the device cannot store the name of {ascii(str(source))}; rename it")


def _check_is_free(
    name: str, source: Path, files: Mapping[str, Addition], folders: Mapping[str, Path]
) -> None:
    """Folders of one name are merged, and the same file may be given twice."""
    rivals = {place: files[place].source for place in _folders_above(name) if place in files}
    if name in folders:
        rivals[name] = folders[name]
    elif name in files and not files[name].source.samefile(source):
        rivals[name] = files[name].source
    if rivals:
        place, other = rivals.popitem()
        raise LedrigError(f"{other} and {source} would both be /{place}; rename one of them")


def _folders_above(name: str) -> list[str]:
    return [name[:at] for at, character in enumerate(name) if character == "/"]
