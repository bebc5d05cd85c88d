"""A PWM pin that starts low, ends low, and knows when a new duty has taken effect."""

import sys
from time import sleep_us, ticks_add, ticks_us

from machine import PWM, Pin
from micropython import const

from .._mcu import check_pwm, mcu
from .._support import wait_until

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable

# The time for a new duty to take effect, in µs, multiplied by the frequency. That should be one
# period, but the esp32 port's source warns that it may be two. Both have a margin of 1 %.
_LATCH_US_HZ = 1_010_000 if sys.platform == "rp2" else 2_020_000
# Before MicroPython 1.26, the ESP32's PWM has no `invert`, cannot stay high for a whole period,
# and starts at half duty or more whatever duty is requested.
EARLY_ESP32 = sys.platform != "rp2" and sys.implementation.version[:2] < (1, 26)


def duty_grain(hz: int) -> int:
    """Return a step of `duty_u16`, a power of two, that this MCU's PWM can resolve at `hz`.

    Raises ValueError if the PWM cannot make that frequency at all.
    """
    check_pwm(hz)
    grain = 8 if mcu() in ("esp32s3", "esp32c3") else 1  # their counters have 13 bits
    while 80_000_000 // hz * grain < 65536:
        grain *= 2
    return grain


def latch_us(hz: int) -> int:
    return _LATCH_US_HZ // hz


def _ignore(duty: int) -> None:
    pass


class PwmPin:
    def __init__(self, pin: Pin, hz: int) -> None:
        self.pin = pin
        self.duty = 0
        self._written = 0  # stays 0 only while the pin is known to have no pulses
        self.latch_us = latch_us(hz)
        self.grain = duty_grain(hz)
        self._fell_at = ticks_us()
        self._pwm = self._open(hz)
        self.write: Callable[[int], None] = self._pwm.duty_u16

    def set(self, duty: int) -> None:
        self._written |= duty  # first, as Ctrl-C may strike between the write and its record
        self.write(duty)
        if duty <= self.duty and self._written:
            self._fell_at = ticks_us()
        self.duty = self._written = duty

    def reclaim(self, duty: int) -> None:
        """Record a duty that the caller passed straight to `write`, bypassing `set`.

        That write may have only just lowered the duty, so `settle` waits as if it had.
        """
        self.duty = duty
        self._fell_at = ticks_us()

    def settle(self) -> None:
        """Wait until the last reduction in duty has reached the pin.

        The hardware applies a new duty only at the end of a period.
        """
        wait_until(ticks_add(self._fell_at, self.latch_us), self.latch_us)

    def freq(self, hz: int) -> None:
        """Change the frequency. The caller must first set the duty to 0 and call `settle`."""
        self.grain = duty_grain(hz)
        if sys.platform != "rp2" and not EARLY_ESP32:
            # On an ESP32 from 1.26, `PWM.freq` never frees a timer that two pins have shared.
            # Closing the PWM and opening it again avoids that leak.
            self._pwm.deinit()
            self._pwm = self._open(hz)
            self.write = self._pwm.duty_u16
        else:
            self._pwm.freq(hz)
        self.latch_us = latch_us(hz)

    def deinit(self) -> None:
        self.set(0)
        # Let the 0 take effect, or the next user of an rp2 slice would start at the old duty.
        self.settle()
        # Ctrl-C may interrupt the owner before it drops this object, so a later write has to be
        # harmless.
        self.write = _ignore
        # On an rp2, stopping the PWM would also freeze the other pin of its slice.
        if sys.platform != "rp2":
            self._pwm.deinit()
        self.pin.init(Pin.OUT, value=0)

    def _open(self, hz: int) -> PWM:
        try:
            self._hold(True)
            pwm = PWM(self.pin, freq=hz, duty_u16=0)  # an ESP32's default is half duty
            sleep_us(self.latch_us * EARLY_ESP32)
        finally:
            self._hold(False)
        return pwm

    def _hold(self, held: bool) -> None:
        """Set or release an early ESP32's pad hold, which freezes the level on the pin.

        While the pad is held, no signal that is routed to the pin gets out, such as the first
        period of a new PWM.
        """
        if EARLY_ESP32:
            self.pin.init(hold=held)  # type: ignore[call-arg]  # the stubs lack it
