"""An output whose currents follow a PWM's duty alone. A channel's code is its duty."""

from micropython import const

from .._kernel import FLOOR
from .._values.fixed import ratio, scale
from ..chips._pwm import PwmPin, duty_grain, latch_us
from .output import Output

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from .channel import Channel

_STEADY = const(0xFFFF)


class DutyOutput(Output):
    pwm_hz: int
    least_duty: int

    def longest_lag_us(self) -> int:
        return latch_us(self.pwm_hz)

    def tune(self, pwm_hz: "int | None") -> None:
        super().tune(pwm_hz)
        self._grain = duty_grain(self.pwm_hz)

    def na(self, code: int) -> int:
        return self.full if code == _STEADY else scale(self.full, code << 4)

    def _floor_na(self, channel: "Channel") -> int:
        return self.na(self.least_duty)

    def _fit(self, channel: "Channel", na: int, cap: int) -> int:
        floor, least = channel.row[FLOOR], self.least_duty
        if 2 * na < floor or cap < floor:
            return 0
        duty = ratio(na, self.full) >> 4 & -self._grain
        return least if duty < least else duty if duty < _STEADY else _STEADY

    def _stand(self, channel: "Channel", pin: PwmPin, duty: int) -> None:
        """The pin has this duty now, and the kernel may write the next ones."""
        if duty:
            channel.lend(duty, self._table, pin, self.na(self.least_duty + pin.grain), self.full)
        else:
            channel.stand_once(0)
