"""A temperature sensor whose register 0 holds 1/256 °C, as a signed 16-bit number."""

import struct

from machine import I2C

ADDRESS = 0x48


class Thermometer:
    def __init__(self, i2c: I2C) -> None:
        self._i2c = i2c

    def celsius(self) -> float | None:
        """None if the sensor does not answer."""
        try:
            raw: int = struct.unpack(">h", self._i2c.readfrom_mem(ADDRESS, 0, 2))[0]
        except OSError:
            return None
        return raw / 256
