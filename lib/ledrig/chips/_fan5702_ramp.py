"""The FAN5702's ramp: group A's code walks at full duty, and a new code ends it at once."""

from time import ticks_ms

from micropython import const

from .._ramp import Ramp

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any

    from .._light import Light
    from .._port import Channel
    from ._fan5702_port import ChipPort

_STEADY = const(0xFFFF)


class ChipRamp(Ramp):
    def __init__(self, light: "Light") -> None:
        super().__init__(light)
        port: Any = light.port
        self._port: ChipPort = port
        if light.colour or min(light.leds) > 2:
            raise ValueError("only group A ramps, and %s is not that; use fade" % light.name)

    def plan(self, low_na: int, rising: bool, ms: int) -> None:
        channel = self.channels[0]
        high = self._port.nearest_code(channel.want, channel.cap, 0)
        low = max(0, self._port.nearest_code(low_na, channel.cap, 0))
        steps = high - low
        if steps > 0:
            self.first, self.last = (low, high) if rising else (high, low)
            self.step_ms = min((25, 50, 100), key=lambda step_ms: abs(step_ms * steps - ms))
            self.ms = steps * self.step_ms

    def na_at(self, channel: "Channel", step: int) -> int:
        return self._port.code_na(step)

    def fit(self) -> None:
        channel = self.channels[0]
        if self.light.effect is not self:
            self.finish()
        elif not self.begun:
            channel.code = self.last << 16 | _STEADY
            channel.kept = channel.want if channel.want and self.exact else -1
            channel.sent = -1

    def send(self) -> None:
        channel, chip = self.channels[0], self._port.chip
        if chip and not self.begun:
            self._port.write(channel, self.first, _STEADY)
            chip.set_code(1, self.last, self.step_ms)
            self.start = ticks_ms()
            self.begun = True
