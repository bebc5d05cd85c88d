"""Names the MCU."""

import sys


def mcu() -> str:
    """The chip that this runs on, spelt as in a board file."""
    name: str = sys.implementation._machine.split()[-1].lower()
    # "ESP32-S3" is a chip of its own; "ESP32-UNICORE" and "RP2350-RISCV" are not.
    return name.replace("-s", "s").replace("-c", "c").split("-")[0]
