"""A PWM pin that drives an LED directly.

A duty of 0 is dark in either polarity, and starting or stopping the PWM never flashes the LED.
"""

import sys
from time import sleep_us

from machine import PWM, Pin, mem32

from .._mcu import mcu
from ._pwm import EARLY_ESP32, PwmPin


class LedPin(PwmPin):
    """An active-low pin is inverted in hardware, so the kernel's duty suits either polarity."""

    def __init__(self, gpio: int, hz: int, active_low: bool) -> None:
        self._gpio = gpio
        self._active_low = active_low
        super().__init__(Pin(gpio, Pin.OUT, value=active_low), hz)

    def deinit(self) -> None:
        """Leave the pin as a plain output at its dark level.

        The caller must first set the duty to 0, and wait for that to take effect.
        """
        # Take the pin away from the PWM first, because an ESP32 stops an inverted PWM at the level
        # that lights the LED.
        self._park()
        # On an rp2, stopping the PWM would also freeze the other pin of its slice.
        if sys.platform != "rp2":
            self._close(self._pwm)

    def _open(self, hz: int) -> PWM:
        if not EARLY_ESP32:
            return PWM(self.pin, freq=hz, duty_u16=0, invert=self._active_low)
        pwm = None
        try:
            self._hold(True)
            pwm = PWM(self.pin, freq=hz, duty_u16=0)
            if self._active_low:
                _invert(self._gpio)
            sleep_us(self.latch_us)
            self._hold(False)
        except BaseException:
            self._park()
            if pwm:
                # Release the PWM, or the port would never connect a PWM to this pin again.
                self._close(pwm)
            raise
        return pwm

    def _close(self, pwm: PWM) -> None:
        try:
            self._hold(True)
            # Before 1.26 this call takes control of the pin again, so the pad is held during it
            # and the pin is parked afterwards.
            pwm.deinit()
        finally:
            self._park()

    def _park(self) -> None:
        try:
            self.pin.init(Pin.OUT, value=self._active_low)
        finally:
            self._hold(False)


def _invert(gpio: int) -> None:
    """Invert the pin in the GPIO matrix, as the `invert` argument of later releases does.

    This sets GPIO_FUNCn_OUT_INV_SEL. Making the pin a plain output clears that bit again.
    """
    register = (0x3FF44530 if mcu() == "esp32" else 0x60004554) + 4 * gpio
    mem32[register] |= 0x100 if mcu() == "esp32c3" else 0x200
