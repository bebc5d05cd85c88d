"""Names the MCU."""

import sys


def mcu() -> str:
    """The chip that this runs on, spelt as in a board file."""
    name: str = sys.implementation._machine.split()[-1].lower()
    # "ESP32-C3FH4" is an esp32c3; "ESP32-UNICORE" and "RP2350-RISCV" name no other chip.
    return name.replace("-s", "s").replace("-c", "c").split("-")[0][:7]
