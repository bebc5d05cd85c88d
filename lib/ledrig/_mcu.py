"""Identifies the MCU, and rejects the chips, versions and settings that cannot work."""

import sys

from micropython import const

MACHINE: str = sys.implementation._machine  # noqa: SLF001 - MicroPython's name for the board
_SUPPORTED = const(("rp2040", "rp2350", "esp32", "esp32s3", "esp32c3"))


def mcu(machine: str = MACHINE) -> str:
    """Return the MCU's name, spelt as in a board file, from MicroPython's name for the board."""
    name = machine.split()[-1].lower()
    if name[:5] != "esp32":
        return name.split("-")[0]  # "RP2350-RISCV"
    # An ESP32 series is a letter and a number, like the C3 in "ESP32-C3FH4". Suffixes such as
    # "-PICO-D4" and "-D2WD" are not series: those chips are variants of the original ESP32.
    model = name[5:].lstrip("-")
    end = len(model) - len(model[1:].lstrip("0123456789"))
    return "esp32" + (model[:end] if end > 1 and model[2:4] != "wd" else "")


def check_support(machine: str = MACHINE) -> None:
    name = mcu(machine)
    if name not in _SUPPORTED:
        raise ValueError("ledrig does not run on an %s; use an %s" % (name, ", ".join(_SUPPORTED)))
    version = sys.implementation.version[:3]
    if version < (1, 24):
        raise ValueError("this is MicroPython %d.%d.%d; flash MicroPython 1.24 or later" % version)


def check_pwm(hz: int, place: str = "") -> None:
    """Raise ValueError if a bug in MicroPython 1.24.0 rules out this PWM frequency.

    On an ESP32-S3 or C3, that release chooses the PWM counter's width for an 80 MHz clock, but
    runs the counter from a 40 MHz one. As a result, it cannot make frequencies above 2440 Hz.
    """
    too_fast = hz > 2440 and sys.implementation.version[:3] == (1, 24, 0)
    if too_fast and mcu() in ("esp32s3", "esp32c3"):
        raise ValueError(
            "%spwm_hz %d: an %s with MicroPython 1.24.0 stops at 2440; lower it, or update"
            % (place, hz, mcu())
        )
