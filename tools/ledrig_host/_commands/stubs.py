"""`ledrig stubs`: the device's public API as .pyi files, for an editor and a type checker."""

import sys
from argparse import Namespace

from .._build.stubs.folder import write_stubs
from .._build.stubs.generator import generate_stubs
from ..resources import FIRMWARE, LIB, VERSION


def run(arguments: Namespace) -> None:
    out = arguments.out
    stubs = generate_stubs({"ledrig": LIB, "ledrig_shell": FIRMWARE})
    removed = write_stubs(stubs, out)
    old = f"; removed {removed} of an earlier release" if removed else ""
    print(f"{out}: {len(stubs)} stubs of ledrig {VERSION}{old}")
    if not any((out / name).exists() for name in ("machine.pyi", "machine/__init__.pyi")):
        print(
            f"warning: {out} has no stubs of MicroPython, so pins and buses have no types;"
            " pip install micropython-rp2-stubs or micropython-esp32-stubs, with that folder"
            " as --target",
            file=sys.stderr,
        )
