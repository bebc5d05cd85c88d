"""FAN5776: five LED strings in two groups, each dimmed by PWM.

from machine import Pin
from ledrig.chips.fan5776 import FAN5776

chip = FAN5776(en13=Pin(10), en45=Pin(12), pwm_hz=300)
chip.set_duty(1, 32768)  # strings 1 to 3 at half of full scale
"""

from time import sleep_ms

from micropython import const

from .._support import check
from ._pwm import PwmPin

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from machine import Pin

_MIN_DUTY = const(264)  # at least 0.4 %, even after a 13-bit PWM drops the low bits
_SHUTDOWN_MS = const(45)  # the datasheet's 30 ms has no stated tolerance, so add a margin


class FAN5776:
    """Starts dark. Strings 1 to 3 are one group, and 4 and 5 the other."""

    def __init__(
        self, en13: "Pin | None" = None, en45: "Pin | None" = None, pwm_hz: int = 300
    ) -> None:
        check("pwm_hz", pwm_hz, 100, 800)
        if not (en13 or en45):
            raise ValueError("give en13, en45 or both")
        self._en13 = PwmPin(en13, pwm_hz) if en13 else None
        self._en45 = PwmPin(en45, pwm_hz) if en45 else None
        self._pins = [pin for pin in (self._en13, self._en45) if pin]

    def set_duty(self, string: int, duty_u16: int) -> None:
        """Dim this string's group: 0, or from 264 (0.4 %) to 65535."""
        check("string", string, 1, 5)
        if duty_u16 != 0:
            check("duty", duty_u16, _MIN_DUTY, 65535)
        pin = self._pin(string)
        if duty_u16 != pin.duty:
            pin.set(duty_u16)

    def set_pwm_hz(self, hz: int) -> None:
        """Change the frequency of both groups. They go dark briefly, and keep their duties."""
        check("pwm_hz", hz, 100, 800)
        self._pause(hz)

    def rearm(self) -> None:
        """Restart the chip, so that it retries any string that it disabled as open or shorted."""
        self._pause(0)

    def shutdown(self) -> None:
        """Go dark. The chip shuts down 30 ms later, and any duty wakes it."""
        for pin in self._pins:
            pin.set(0)
        for pin in self._pins:
            pin.settle()

    def deinit(self) -> None:
        """Go dark and leave the pins low outputs."""
        while self._pins:
            self._pins.pop().deinit()
        self._en13 = self._en45 = None

    def _pin(self, string: int) -> PwmPin:
        pin = self._en13 if string < 4 else self._en45
        if not pin:
            raise ValueError("string %d has no EN pin" % string)
        return pin

    def _pause(self, hz: int) -> None:
        duties = [(pin, pin.duty) for pin in self._pins]
        self.shutdown()
        try:
            if hz:
                for pin in self._pins:
                    pin.freq(hz)
            else:
                sleep_ms(_SHUTDOWN_MS)
        finally:
            for pin, duty in duties:
                pin.set(duty)
