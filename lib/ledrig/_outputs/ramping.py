"""An output whose chip has a fade engine of its own."""

from time import ticks_add, ticks_ms

from micropython import const

from .output import Output, Site

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from .channel import Channel
    from .ramp import Ramp


class RampingOutput(Output):
    ramps: str  # which of its channels can, in the datasheet's words

    def __init__(self, site: Site) -> None:
        super().__init__(site)
        self.ramp: Ramp | None = None
        self._queued: Ramp | None = None

    # What each chip supplies.

    def moves_with(self, channels: "list[Channel]") -> "list[Channel]":
        """All that a ramp of these channels would move; none if they cannot ramp."""
        raise NotImplementedError

    def plan(
        self, highs: "dict[Channel, tuple[int, int]]", low_na: int, rising: bool, ms: int
    ) -> "Ramp | None":
        """A ramp between `low_na` and each channel's (current, cap), if there are enough steps."""
        raise NotImplementedError

    def _trigger(self, ramp: "Ramp") -> None:
        """Start the chip's walk, and set `begun` if it may be under way."""
        raise NotImplementedError

    def _is_over(self, ramp: "Ramp") -> bool:
        return ramp.elapsed_ms() >= ramp.ms

    # What they share.

    def start_ramp(self, ramp: "Ramp") -> None:
        """It begins once the chip is free, and the budgets have made room for all of it."""
        wait_ms = self.busy_ms()
        ramp.start = ticks_add(ticks_ms(), wait_ms)
        if self.ramp and wait_ms:
            self._queued = ramp
        else:
            self.ramp, self._queued = ramp, None
        self._reserve()
        self.refit(self.channels)

    def end_na(self, ramp: "Ramp", channel: "Channel") -> int:
        return self._na(ramp.code(channel, ramp.last))

    def real_na(self, channel: "Channel") -> int:
        ramp = self.ramp
        if ramp and channel in ramp.fines:
            return self._na(ramp.code(channel, ramp.step_now()))
        return self._na(channel.code())

    def take_over(self, channels: "list[Channel]", dark: bool) -> None:
        if self._queued and self._queued.drives(channels):
            self._queued = None
        if self.ramp and self.ramp.drives(channels):
            if not self.busy_ms():
                self._end_ramp()
            elif dark:
                self.ramp.darken()
        self.refit(channels)

    def check(self) -> None:
        if self.ramp is None:  # its writes would disturb the walk
            super().check()

    def _send(self, lag_us: int) -> int:
        ramp = self.ramp
        if ramp is not None and self._is_over(ramp):
            self._end_ramp()
            return lag_us  # the budgets share out what it held first
        lag_us = super()._send(lag_us)
        if ramp is not None:
            self.refit(ramp.fines)  # so the kernel calls again at the next tick
        return lag_us

    def _begin(self, ramp: "Ramp") -> None:
        for channel in ramp.fines:
            if channel.cap() < self._peak_na(ramp, channel):
                return
        try:
            self._trigger(ramp)
        finally:
            if ramp.begun:
                ramp.start = ticks_ms()
                for channel in ramp.fines:
                    channel.stand_once(ramp.code(channel, ramp.last))
                    channel.keep(ramp.stays)

    def _end_ramp(self) -> None:
        for channel in self.ramp.fines if self.ramp else ():
            channel.known = False  # the chip's clock is not ours, so make sure of the end
        self.ramp, self._queued = self._queued, None
        self._reserve()
        self.refit(self.channels)

    def _peak_na(self, ramp: "Ramp | None", channel: "Channel") -> int:
        if ramp is None or channel not in ramp.fines:
            return 0
        return self._na(ramp.code(channel, max(ramp.first, ramp.last)))

    def _held_na(self, channel: "Channel") -> int:
        ramps_na = max(self._peak_na(self.ramp, channel), self._peak_na(self._queued, channel))
        return max(super()._held_na(channel), ramps_na)
