"""An output whose currents follow a PWM's duty alone. A channel's code is its duty."""

from micropython import const

from .._values import ratio, scale
from ..chips._pwm import duty_grain, latch_us
from .output import Output

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from .._kernel.budgets import Channel
    from ..chips._pwm import PwmPin

_FULL_DUTY = const(0xFFFF)


class DutyOutput(Output):
    forgets = False
    pwm_hz: int
    pwm_pins: "dict[int, PwmPin]"  # by the first LED of their channels, while the chip runs

    def na(self, code: int) -> int:
        return self.full_na if code == _FULL_DUTY else scale(self.full_na, code << 4)

    def tune(self, pwm_hz: "int | None") -> None:
        super().tune(pwm_hz)
        self.grain = duty_grain(self.pwm_hz)
        self.lag_us = latch_us(self.pwm_hz)
        self._least_lent_na = self.na(self.dimmest_code + self.grain)

    def code_for(self, channel: "Channel", na: int, cap: int) -> int:
        floor_na, least = channel.floor_na, self.dimmest_code
        if 2 * na < floor_na or cap < floor_na:
            return 0
        duty = ratio(na, self.full_na) >> 4 & -self.grain
        return least if duty < least else duty if duty < _FULL_DUTY else _FULL_DUTY

    def write_code(self, channel: "Channel", code: int) -> int:
        pin = self.pwm_pins[channel.leds[0]]
        falls = code < pin.duty
        if code != pin.duty:
            pin.set(code)
        if code:
            channel.lend_pin(code, pin, self._least_lent_na, self.full_na)
        else:
            channel.set_code(0, 0)
        return self.lag_us if falls else 0
