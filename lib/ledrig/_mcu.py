"""Names the MCU."""

import sys

MACHINE: str = sys.implementation._machine  # noqa: SLF001 - MicroPython's name for the board


def mcu(machine: str = MACHINE) -> str:
    """The chip of a board, spelt as in a board file."""
    name = machine.split()[-1].lower()
    # "ESP32-C3FH4" is an esp32c3; "ESP32-UNICORE" and "RP2350-RISCV" name no other chip.
    return name.replace("-s", "s").replace("-c", "c").split("-")[0][:7]
