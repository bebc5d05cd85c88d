"""Pins and a bus that remember what each chip was last told, and allocate nothing to do so."""

import idle_hardware
from idle_hardware import Modules

_NCP5623 = 0x38
_FAN5702S = range(0x36, 0x4C)  # the chip's own address, and those that the large board adds
_FULL = 65535

signals = [0] * 40  # by GPIO: a duty or a level from 0 to 65535, or the last TinyWire word
fan5702 = bytearray(16 * len(_FAN5702S))  # see `_place`
ncp5623 = bytearray(8)


def _place(address, register):
    """Each chip has 16 places, for the upper half of a register's address."""
    return 16 * (address - _FAN5702S.start) + (register >> 4)


def power_up():
    idle_hardware.time.ms = 0
    signals[:] = [0] * len(signals)
    fan5702[:] = b"\xff" * len(fan5702)
    ncp5623[:] = bytes(len(ncp5623))


def told():
    pins = {str(gpio): signal for gpio, signal in enumerate(signals) if signal}
    return {"pins": pins, "FAN5702": fan5702.hex(), "NCP5623": ncp5623.hex()}


class Pin:
    OUT = OPEN_DRAIN = PULL_UP = 1

    def __init__(self, gpio):
        self.gpio = gpio

    def init(self, mode=None, pull=None, *, value=None, hold=None):
        self.value(value)

    def value(self, level=None):
        if level is not None:
            signals[self.gpio] = _FULL if level else 0
        return 1


class Pins:
    """Stands for the class `Pin`, whose objects a port keeps outside the heap."""

    OUT = OPEN_DRAIN = PULL_UP = 1
    all = [Pin(gpio) for gpio in range(len(signals))]

    def __call__(self, gpio, mode=None, pull=None, *, value=None, hold=None):
        self.all[gpio].value(value)
        return self.all[gpio]


class PWM:
    def __init__(self, pin, *, freq, duty_u16, invert=False):
        self.gpio = pin.gpio
        self.duty_u16(duty_u16)

    def duty_u16(self, duty):
        signals[self.gpio] = duty

    def deinit(self):
        signals[self.gpio] = 0


class RMT(idle_hardware.Part):
    def __init__(self, channel, *, pin, clock_div, idle_level):
        self.gpio = pin.gpio

    def write_pulses(self, durations, levels):
        if len(durations) > 10:
            signals[self.gpio] = 0
            for bit in range(5):
                signals[self.gpio] |= (durations[2 * bit] < durations[2 * bit + 1]) << bit

    def deinit(self):
        pass


class I2C(idle_hardware.Part):
    def writeto(self, address, data, stop=True):
        if address == _NCP5623 and data:
            ncp5623[data[0] >> 5 or 1] = data[0] & 31  # a shutdown counts as current step 0
        elif len(data) == 2:
            fan5702[_place(address, data[0])] = data[1]
        return len(data)

    def readfrom_mem_into(self, address, register, reply):
        reply[0] = fan5702[_place(address, register)]


Modules.Pin, Modules.PWM, Modules.RMT, Modules.I2C = Pins(), PWM, RMT, I2C
