"""Helpers that the drivers share."""

from time import sleep_us, ticks_diff, ticks_us

from micropython import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any, TypeAlias

    from machine import I2C, SoftI2C

    Ticks: TypeAlias = Any  # the stubs hide that ticks are integers

_ENODEV = const(19)
# Looking up a built-in takes 18 µs on an RP2040, which is longer than the rest of the work in
# these functions. Module globals are quicker to find, so the built-ins are bound to some here.
_isinstance, _int, _len = isinstance, int, len


def check(name: str, value: int, low: int, high: int) -> None:
    if not (_isinstance(value, _int) and low <= value <= high):
        raise ValueError("%s %r is not a whole number from %d to %d" % (name, value, low, high))


def wait_until(deadline_us: "Ticks", longest_us: int) -> None:
    left = ticks_diff(deadline_us, ticks_us())
    # No real deadline is more than `longest_us` away. One that seems to be has passed long ago,
    # and appears to lie ahead only because the tick counter has wrapped.
    if 0 < left <= longest_us:
        sleep_us(left)


class I2CDevice:
    """One address on a bus."""

    def __init__(self, i2c: "I2C | SoftI2C", address: int) -> None:
        self.i2c = i2c
        self.address = address

    def sent(self, data: bytearray) -> bool:
        """Write `data`, and return whether the device acknowledged all of it.

        Ports report a NACK in different ways: some raise one of several OSErrors, and some return
        a short count.
        """
        try:
            return self.i2c.writeto(self.address, data) == _len(data)
        except OSError:
            return False


def absent(chip: str, address: int) -> OSError:
    return OSError(_ENODEV, "%s at 0x%02x does not answer" % (chip, address))
