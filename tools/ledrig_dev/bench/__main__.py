"""Measures the firmware on the emulated Pico, and prints Markdown tables."""

import argparse
import os
import sys
from pathlib import Path

from ..emulated.pico_image import NO_IMAGE, find_image
from .lab import Lab
from .parts import PARTS
from .runner import run

_NO_FROZEN_IMAGE = (
    "Skipping the frozen heap: set PICO_FROZEN_UF2 to a Pico image built with manifest.py."
)


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m ledrig_dev.bench", description=__doc__)
    parser.add_argument("peers", type=Path, help="the folder that holds picozero and JLed")
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(PARTS)}; by default all")
    arguments = parser.parse_args()
    if unknown := [name for name in arguments.parts if name not in PARTS]:
        parser.error(f"no part {unknown[0]}; choose from {', '.join(PARTS)}")
    names = [name for name in PARTS if name in (arguments.parts or PARTS)]
    image, frozen = find_image(), os.environ.get("PICO_FROZEN_UF2")
    if not image:
        sys.exit(NO_IMAGE)
    if "frozen" in names and not frozen:
        print(_NO_FROZEN_IMAGE, file=sys.stderr)
        names.remove("frozen")
    elif "frozen" in names and frozen and not Path(frozen).is_file():
        sys.exit(f"PICO_FROZEN_UF2 names no file: {frozen}")
    if problems := run(Lab(image, Path(frozen) if frozen else None, arguments.peers), names):
        sys.exit("\n".join(f"error: {problem}" for problem in problems))


if __name__ == "__main__":
    main()
