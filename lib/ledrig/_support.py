"""The little that every driver shares."""

import sys
from time import sleep_us, ticks_diff, ticks_us

from micropython import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from machine import I2C, SoftI2C

_EIO = const(5)
_isinstance, _int = isinstance, int  # finding built-ins takes longer than the rest of `check`


def check(name: str, value: int, low: int, high: int) -> None:
    if not (_isinstance(value, _int) and low <= value <= high):
        raise ValueError("%s %r is not a whole number from %d to %d" % (name, value, low, high))


def wait_until(deadline_us: int, longest_us: int) -> None:
    left = ticks_diff(deadline_us, ticks_us())
    if 0 < left <= longest_us:  # further off, it is an old deadline seen across a wrap
        sleep_us(left)


def transfer(
    i2c: "I2C | SoftI2C", address: int, chip: str, data: bytearray, reply: "bytearray | None"
) -> None:
    """Write, then read if there is a buffer for it. Raises OSError on any NACK."""
    code = _EIO
    try:
        if reply and sys.platform == "esp32":  # only this call makes a repeated START there
            i2c.readfrom_mem_into(address, data[0], reply)
            return
        # rp2 and SoftI2C report a NACK on a data byte only as a short count.
        if i2c.writeto(address, data, not reply) == len(data):
            if reply:
                i2c.readfrom_into(address, reply)
            return
    except OSError as error:
        code = error.args[0]
    raise OSError(code, "%s at 0x%02x does not answer" % (chip, address))
