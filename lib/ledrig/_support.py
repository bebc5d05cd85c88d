"""The little that every driver shares."""

from time import sleep_us, ticks_diff, ticks_us

from micropython import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any, TypeAlias

    from machine import I2C, SoftI2C

    Ticks: TypeAlias = Any  # the stubs hide that ticks are integers

_ENODEV = const(19)
# Finding a built-in takes 18 µs on an RP2040, which is longer than the rest of these functions.
_isinstance, _int, _len = isinstance, int, len


def check(name: str, value: int, low: int, high: int) -> None:
    if not (_isinstance(value, _int) and low <= value <= high):
        raise ValueError("%s %r is not a whole number from %d to %d" % (name, value, low, high))


def wait_until(deadline_us: "Ticks", longest_us: int) -> None:
    left = ticks_diff(deadline_us, ticks_us())
    if 0 < left <= longest_us:  # further off, it is an old deadline seen across a wrap
        sleep_us(left)


def sent(i2c: "I2C | SoftI2C", address: int, data: bytearray) -> bool:
    """Each port reports a NACK in its own way: by one of several errors, or by a short count."""
    try:
        return i2c.writeto(address, data) == _len(data)
    except OSError:
        return False


def absent(chip: str, address: int) -> OSError:
    return OSError(_ENODEV, "%s at 0x%02x does not answer" % (chip, address))
