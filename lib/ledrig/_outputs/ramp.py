"""A walk of a chip's own fade engine."""

from time import ticks_diff, ticks_ms

from micropython import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from .._support import Ticks
    from .channel import Channel


class Ramp:
    """The chip walks from step `first` to `last`. A channel's code is `step << 16 | fine`."""

    def __init__(self, fines: "dict[Channel, int]", first: int, last: int, step_ms: int) -> None:
        self.fines = fines  # of each channel that moves
        self.first = first
        self.last = last
        self.step_ms = step_ms
        self.ms = abs(last - first) * step_ms
        self.stays = False  # the channels may keep its last code
        self.begun = False
        self.start: Ticks = 0  # when it began, or else when it is due

    def code(self, channel: "Channel", step: int) -> int:
        return step << 16 | self.fines[channel]

    def step_now(self) -> int:
        steps = min(self.elapsed_ms(), self.ms) // self.step_ms if self.begun else 0
        return self.first + (steps if self.last > self.first else -steps)

    def elapsed_ms(self) -> int:
        elapsed: int = ticks_diff(ticks_ms(), self.start)
        return elapsed

    def darken(self) -> None:
        self.stays = False
        for channel in self.fines:
            self.fines[channel] = 0
            channel.keep(False)

    def drives(self, channels: "list[Channel]") -> bool:
        return any(self.fines.get(channel) for channel in channels)
