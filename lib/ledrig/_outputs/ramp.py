"""What the chips' own fade engines share. Loaded with the first ramp."""

from time import ticks_add, ticks_ms

from micropython import const

from .._kernel import CAP, WANT, elapsed_ms

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Protocol, TypeAlias

    from .._support import Ticks
    from .channel import Channel

    Highs: TypeAlias = dict[Channel, tuple[int, int]]  # each one's current, and its cap

    class Owner(Protocol):
        """What a ramp needs of its output."""

        ramp: "Ramp | None"
        channels: list[Channel]

        def na(self, code: int) -> int: ...
        def busy_ms(self) -> int: ...
        def set_ramp(self, ramp: "Ramp | None") -> None: ...


class Ramp:
    """The chip walks from step `first` to `last`. A channel's code is `step << 16 | fine`."""

    scope: str  # what the chip can ramp, in its datasheet's words
    first = last = step_ms = ms = 0
    withheld = 0  # steps at its end that the chip is not trusted with
    stays = False  # the channels may keep its last code
    begun = False
    _start: "Ticks" = 0  # when it began, or else when it is due
    _queued: "Ramp | None" = None

    def __init__(self, output: "Owner", moved: "list[Channel]") -> None:
        self._output = output
        self.fines = dict.fromkeys(moved, 0)  # empty if these channels cannot ramp

    # What each chip supplies.

    def plan(self, highs: "Highs", low_na: int, up: bool, ms: int) -> None:
        """Call `_walk` between `low_na` and the highs, if there are enough steps."""
        raise NotImplementedError

    def _trigger(self) -> None:
        """Start the chip's walk, and set `begun` if it may be under way."""
        raise NotImplementedError

    def is_over(self) -> bool:
        return self._elapsed_ms() >= self.ms

    # What they share.

    def start(self) -> None:
        """It begins once the chip is free, and the budgets have made room for all of it."""
        output = self._output
        wait_ms = output.busy_ms()
        self._start = ticks_add(ticks_ms(), wait_ms)
        if output.ramp and wait_ms:
            output.ramp.queue(self)
        else:
            output.set_ramp(self)

    def queue(self, ramp: "Ramp | None") -> None:
        self._queued = ramp
        self._output.set_ramp(self)

    def send(self) -> None:
        """Stands in for the output's own writes to the channels that it moves."""
        if self.begun:
            return
        for channel in self.fines:
            if channel.row[CAP] < self._na(channel, max(self.first, self.last)):
                return
        try:
            self._trigger()
        finally:
            if self.begun:
                self._start = ticks_ms()
                for channel in self.fines:
                    channel.stand_once(self.last << 16 | self.fines[channel])
                    channel.kept = channel.row[WANT] if self.stays else -1

    def end(self) -> None:
        for channel in self.fines:
            channel.known = False  # the chip's clock is not ours, so make sure of the end
        self._output.set_ramp(self._queued)

    def take_over(self, channels: "list[Channel]", dark: bool) -> None:
        if self._queued and self._queued.drives(channels):
            self.queue(None)
        if not self.drives(channels):
            return
        if not self._output.busy_ms():
            self.end()
        elif dark:
            for channel in self.fines:
                self.fines[channel] = 0
                channel.kept = -1

    def drives(self, channels: "list[Channel]") -> bool:
        return any(self.fines.get(channel) for channel in channels)

    def now_na(self, channel: "Channel") -> int:
        steps = max(0, self._elapsed_ms()) // self.step_ms if self.begun else 0
        steps = min(steps, abs(self.last - self.first) - self.withheld)
        return self._na(channel, self.first + (steps if self.last > self.first else -steps))

    def end_na(self, channel: "Channel") -> int:
        return self._na(channel, self.last)

    def peak_na(self, channel: "Channel") -> int:
        """The most that it, or the ramp behind it, will draw."""
        na = self._na(channel, max(self.first, self.last)) if channel in self.fines else 0
        return max(na, self._queued.peak_na(channel)) if self._queued else na

    def _walk(self, low: int, high: int, up: bool, step_ms: int) -> None:
        self.first, self.last = (low, high) if up else (high, low)
        self.step_ms = step_ms
        self.ms = (high - low) * step_ms

    def _na(self, channel: "Channel", step: int) -> int:
        return self._output.na(step << 16 | self.fines[channel])

    def _elapsed_ms(self) -> int:
        now: Ticks = ticks_ms()
        return elapsed_ms(now, self._start)
