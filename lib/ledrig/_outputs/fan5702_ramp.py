"""The FAN5702's ramp: group A's code walks at full duty, and a new code ends it at once."""

from micropython import const

from .ramp import Ramp

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable

    from .channel import Channel
    from .ramp import Highs, Owner

_STEADY = const(0xFFFF)


class FAN5702Ramp(Ramp):
    scope = "group A"

    def __init__(
        self,
        output: "Owner",
        channels: "list[Channel]",
        nearest_code: "Callable[[int, int, int], int]",
        walk: "Callable[[Channel, int, int, int], None]",
    ) -> None:
        is_group_a = len(channels) == 1 and channels[0].leds[0] < 3
        super().__init__(output, channels if is_group_a else [])
        self._channel = channels[0]
        self._nearest_code = nearest_code
        self._start_walk = walk

    def plan(self, highs: "Highs", low_na: int, up: bool, ms: int) -> None:
        high_na, cap = highs[self._channel]
        high = self._nearest_code(high_na, cap, 0)
        low = max(0, self._nearest_code(low_na, cap, 0))
        if high > low:
            self.fines[self._channel] = _STEADY
            step_ms = min((25, 50, 100), key=lambda step_ms: abs(step_ms * (high - low) - ms))
            self._walk(low, high, up, step_ms)

    def _trigger(self) -> None:
        self._start_walk(self._channel, self.first, self.last, self.step_ms)
        self.begun = True
