"""`ledrig image`: MicroPython and a board's files, as one file to flash."""

import re
import sys
from argparse import Namespace
from contextlib import nullcontext

from rich.console import Console

from .._build.compiler import device_files
from .._build.image.base import Base
from .._build.image.output import check_output, write_output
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
    check_output(out, inputs, arguments.force)
    base, place = read_base(arguments.base, board, flash_size)
    for warning in _warnings(base, out.suffix):
        print(f"warning: {warning}", file=sys.stderr)
    in_terminal = sys.stderr and sys.stderr.isatty()
    with Console(stderr=True).status("building") if in_terminal else nullcontext():
        files = device_files(board, "rv32imc" if base.risc_v else None)
        image = base.with_files(files, place)
    check_output(out, inputs, arguments.force)  # seconds have passed
    write_output(out, image)
    print(f"{out}: {base.machine}, MicroPython {'.'.join(map(str, base.version))}")
    print(f"{len(files)} files, in a filesystem of {len(place) // 1024} KB at {place.start:#x}")
    print("Flashing replaces all the board's files, scenes included.")
    print(base.how_to_flash(str(out)))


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
