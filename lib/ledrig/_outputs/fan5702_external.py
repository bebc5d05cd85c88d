"""A FAN5702 whose EN is driven by a display's own backlight PWM, and not by the MCU.

While the chip's PWM bit is clear, every low on EN resets it. So the bit can be set only during a
high that is long enough for the chip to start and take a frame, and from then on it must stay set.
The rig cannot see the display's duty, so it takes group A to be at full duty.
"""

from time import ticks_diff, ticks_ms

from micropython import const

from .fan5702 import Driver, FAN5702Output
from .output import FAILED

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from .._kernel.budgets import BoardBudget
    from .bus import Bus

_GENERAL = const(0)  # as the driver numbers its registers
_PWM = const(0x80)
_LONGEST_PERIOD_MS = const(10)  # of a PWM at the datasheet's 100 Hz


class _Driver(Driver):
    _keeps_pwm_bit = True

    def wake(self) -> None:
        """First try to set the PWM bit for a whole period, so as to meet a high on EN."""
        began = ticks_ms()
        while not self._darken(self._device):  # that frame also sets the bit
            if ticks_diff(ticks_ms(), began) > _LONGEST_PERIOD_MS:
                break
        super().wake()

    def release(self) -> None:
        """Switch the LEDs off and clear the PWM bit, so that a low EN shuts the chip down."""
        self._keeps_pwm_bit = False
        try:
            self.shutdown()
        finally:
            self._keeps_pwm_bit = True

    def _write(self, register: int, value: int) -> None:
        if register == _GENERAL and self._keeps_pwm_bit:
            value |= _PWM
        super()._write(register, value)


class ExternalPwmOutput(FAN5702Output):
    driver_class = _Driver
    driver: _Driver

    def __init__(
        self,
        name: str,
        board: "BoardBudget",
        bus: "Bus",
        address: int,
        en: None,
        pwm_hz: str,
        full_scale_ma: int,
        part_ma: int,
    ) -> None:
        super().__init__(name, board, bus, address, None, None, full_scale_ma, part_ma)

    def problem(self) -> "str | None":
        problem = super().problem()
        if problem and self.state == FAILED:
            problem += ", and hold the display's PWM high while the chip starts"
        return problem

    def release(self) -> None:
        """`stop` keeps the PWM bit, as the next start may come while the pulses are short."""
        if self._driver_hz != -1 and self.state != FAILED:
            try:  # noqa: SIM105 - MicroPython has no contextlib
                self.driver.release()
            except OSError:  # the chip is dark, and silent if it has lost the bit already
                pass
