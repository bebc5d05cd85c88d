"""MCUs and chips, as people spell them on a command line."""

import re

from .._chips.known import chip_types
from .._device_code.access import mcus
from ..errors import LedrigError

_PICO = re.compile(r"(?:raspberrypi|rpi)?pico(?P<two>2?)(?P<radio>w?)h?")
_RP2350 = re.compile(r"rp235[04][ab]?")


def mcu_named(name: str) -> str:
    """The MCU as a board file spells it, from its own name or that of a Pico."""
    word = _plain(name)
    if pico := _PICO.fullmatch(word):
        return "rp2350" if pico["two"] else "rp2040"
    if _RP2350.fullmatch(word):
        return "rp2350"
    if word not in mcus():
        supported = ", ".join(sorted(mcus()))
        raise LedrigError(f"unknown MCU {name!a}; ledrig supports only {supported}")
    return word


def has_pico_led(name: str) -> bool:
    """Whether the board has an LED on a GPIO.

    An RP2040 or RP2350 is assumed to be on a Pico. A Pico W's LED is on its radio chip instead.
    """
    pico = _PICO.fullmatch(_plain(name))
    return mcu_named(name).startswith("rp") and not (pico and pico["radio"])


def chip_named(name: str) -> str:
    word = _plain(name).upper()
    for known, chip in chip_types().items():
        if word == known:
            return known
        if word in chip.aliases:
            return chip.names[0]
    raise LedrigError(f"unknown chip {name!a}; ledrig supports only {', '.join(chip_types())}")


def _plain(name: str) -> str:
    return re.sub(r"[-_\s]", "", name.lower())
