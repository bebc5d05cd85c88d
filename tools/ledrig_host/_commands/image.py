"""`ledrig image`: MicroPython and a board's files, as one file to flash."""

import re
import sys
from argparse import Namespace
from collections.abc import Mapping
from contextlib import nullcontext

from rich.console import Console

from .._build.additions import Addition, describe_sizes, find_additions
from .._build.board import CheckedBoard
from .._build.compiler import device_files
from .._build.image.base import Base
from .._build.image.filesystem import NoRoomError, check_room
from .._build.image.output import check_is_outside, check_output, write_output
from .._build.image.own_files import check_own_file, main_warnings
from .._build.image.reader import read_base
from .._build.target import version_warnings
from ..errors import LedrigError
from ..resources import VERSION
from .boards import check_and_warn

_NEWEST = (1, 29)  # an image does not say which .mpy files it loads, so its version must


def run(arguments: Namespace) -> None:
    out, flash_size = arguments.out, _bytes(arguments.flash_size)
    board = check_and_warn(arguments.board)
    inputs = {"the base": arguments.base, "the board file": board.path}
    check_is_outside(out, arguments.add)
    additions = find_additions(arguments.add)
    inputs |= {f"added as /{name}": addition.source for name, addition in additions.items()}
    check_output(out, inputs, arguments.force)
    base, place = read_base(arguments.base, board, flash_size)
    for warning in _warnings(base, out.suffix) + main_warnings(additions):
        print(f"warning: {warning}", file=sys.stderr)
    in_terminal = sys.stderr and sys.stderr.isatty()
    with Console(stderr=True).status("building") if in_terminal else nullcontext():
        image, count = _build(board, additions, base, place)
    check_output(out, inputs, arguments.force)  # seconds have passed
    write_output(out, image)
    print(f"{out}: {base.machine}, MicroPython {'.'.join(map(str, base.version))}")
    print(f"{count} files, in a filesystem of {len(place) // 1024} KB at {place.start:#x}")
    if additions:
        main = "your main.py" if "main.py" in additions else "ledrig's main.py, the shell"
        print(f"You added {len(additions)} of them. The board runs {main}.")
    print("Flashing replaces all the board's files, scenes included.")
    print(base.how_to_flash(str(out)))


def _build(
    board: CheckedBoard, additions: Mapping[str, Addition], base: Base, place: range
) -> tuple[bytes, int]:
    """Returns the image, and the number of files in it."""
    files = device_files(board, "rv32imc" if base.risc_v else None)
    sizes = {name: len(data) for name, data in files.items()}
    try:
        check_room(sizes | {name: added.size for name, added in additions.items()}, len(place))
        for name, addition in additions.items():
            files[name] = addition.read()
            check_own_file(addition.source, files[name], base)
        return base.with_files(files, place), len(files)
    except NoRoomError as error:
        if not additions:
            raise
        raise LedrigError(
            f"{error.cause}; {describe_sizes(additions)}; leave some out,"
            " or use a board with more flash"
        ) from None


def _bytes(size: str | None) -> int | None:
    if size is None:
        return None
    if not (match := re.fullmatch(r"(1|2|4|8|16|32|64|128) ?M(i?B)?", size, re.IGNORECASE)):
        raise LedrigError(
            f"--flash-size {size!r} is not the size of a flash chip; give one such as 4MB, 8MB"
            " or 16MB, as esptool flash-id tells it"
        )
    return int(match[1]) << 20


def _warnings(base: Base, suffix: str) -> list[str]:
    warnings = version_warnings(base.mcu, base.version)
    if base.version[:2] > _NEWEST:
        warnings.append(
            "this MicroPython is newer than ledrig; if the shell does not start,"
            " ledrig deploy tells why"
        )
    if base.has_frozen_ledrig:
        warnings.append(
            "a ledrig is frozen into this MicroPython, and runs in place of the image's own;"
            f" unless it is {VERSION} too, use a stock MicroPython"
        )
    if suffix.lower() != base.suffix:
        warnings.append(f"the result is a {base.suffix} file, though its name does not end so")
    return warnings
