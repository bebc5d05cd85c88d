"""The chips' own fade engines. A ramp walks a code's coarse half, and leaves its fine half alone.

A ramp is its output's override, and goes through three phases:

    WAITING   Its brightest current is reserved, and it waits until the caps have risen to that.
    MOVING    The chip walks by itself. The ramp only watches the clock.
    ARRIVED   Nothing is reserved any more. The chip keeps the last code while the light wants the
              same and the budgets allow it. The output would choose another code for that current,
              and changing over would show.
"""

from time import ticks_add, ticks_ms

from micropython import const

from .._kernel.glides import elapsed_ms
from .._values import nearest_count

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable

    from .._kernel.budgets import Channel
    from .._support import Ticks
    from .fan5702 import FAN5702Output
    from .ncp5623 import NCP5623Output
    from .output import Output

_WAITING = const(0)
_MOVING = const(1)
_ARRIVED = const(2)
_FULL_DUTY = const(0xFFFF)


class Ramp:
    """The chip walks from the coarse code `first` to `last`. See `Override` for most methods."""

    is_manual = False
    scope: str  # what the chip can ramp, in its datasheet's words

    def __init__(self, output: "Output", moved: "list[Channel]") -> None:
        self.output = output
        self.moved = moved  # empty if the light's channels cannot ramp
        self.first = self.last = self.each_ms = 0
        self.ms = 0  # stays 0 if there are too few codes between the ends
        self.ends_as_wanted = False  # no budget cuts it short, so its last code may be kept
        self._fine_codes = dict.fromkeys(moved, 0)  # the duty or PWM that each channel keeps
        self._withheld = 0  # codes at the end that are written later, and not walked to
        self._wanted_at_end = dict.fromkeys(moved, -1)  # the last code is kept for this current
        self._phase = _WAITING
        self._in_doubt = False  # the trigger got no ACK, so the chip may have stayed at `first`
        self._began: Ticks = 0  # or, while it waits, when it is due to
        self._queued: Ramp | None = None

    # What each chip implements.

    if TYPE_CHECKING:

        def plan(
            self,
            high_na: dict[Channel, int],
            caps: dict[Channel, int],
            low_na: int,
            up: bool,
            ms: int,
        ) -> None:
            """Call `_set_walk` for a walk between `low_na` and `high_na`, if there can be one."""

        def _trigger(self) -> None:
            """Start the chip's walk, and call `_mark_moving` if it may be under way."""

        def _write_last(self, channel: Channel) -> int:
            """Send the last code in the usual way. Returns the µs that a fall may take."""

    def wait_ms(self) -> int:
        return 0

    def _give_way(self) -> None:
        """Bring each channel within its cap, while the ramp waits for another one's to rise."""

    def _keep_moving(self) -> None:
        """Send what may change while the chip walks."""

    def _confirm(self) -> None:
        """Once the walk is over, make sure that the chip has what it was told."""

    # What they share.

    def start(self) -> None:
        """Take the output over, or queue up behind a ramp that cannot be stopped."""
        before, wait_ms = self.output.override, self.output.wait_ms()
        self._began = ticks_add(ticks_ms(), wait_ms)
        if wait_ms and isinstance(before, Ramp):
            before.queue(self)
        else:
            self.output.set_override(self)
        self.moved[0].invalidate()

    def queue(self, ramp: "Ramp | None") -> None:
        self._queued = ramp
        self.output.update_reservation()

    def drives(self, channels: "list[Channel]") -> bool:
        for channel in channels:  # noqa: SIM110 - a generator would allocate in a tick
            if self._fine_codes.get(channel):
                return True
        return False

    def end_na(self, channel: "Channel") -> int:
        return self._na(channel, self.last)

    def is_unfinished(self) -> bool:
        return self._phase != _ARRIVED

    def reserved_na(self, channel: "Channel") -> int:
        moving = self._phase != _ARRIVED and channel in self.moved
        na = self._top_na(channel) if moving else 0
        return max(na, self._queued.reserved_na(channel)) if self._queued else na

    def led_na(self, channel: "Channel", led: int) -> int:
        if self._phase != _MOVING or channel not in self.moved:
            return channel.drawn_na()
        count = max(0, self._elapsed_ms()) // self.each_ms
        count = min(count, abs(self.last - self.first) - self._withheld)
        return self._na(channel, self.first + (count if self.last > self.first else -count))

    def poll(self) -> bool:
        if self._phase == _ARRIVED:
            return True
        self.moved[0].invalidate()  # so that the kernel calls again in the next tick
        if not self._is_over():
            return True
        self._arrive()
        return False  # the budgets first have to share out what was reserved

    def write(self, channel: "Channel") -> int:
        if channel not in self.moved:
            return self.output.write(channel)
        if self._phase == _ARRIVED:
            if self._in_doubt:  # the writes below rely on the chip being at the last code
                self._confirm()
                self._in_doubt = False
            if self._may_keep_last():
                lag_us = self._write_last(channel)
                self._record_last()
                self._confirm()
            else:
                lag_us = self.output.write(channel)
                self._confirm()
                self.output.set_override(None)
            return lag_us
        if self._phase == _MOVING or self._has_room():
            if self._phase == _WAITING:
                self._trigger()
            self._keep_moving()
            self._record_last()
            if not self.drives(self.moved):  # it has been switched off, so its current is free
                self.output.update_reservation()
        else:
            self._give_way()
        self.moved[0].invalidate()
        return 0

    def interrupt(self, channels: "list[Channel]", dark: bool) -> None:
        if self._queued and self._queued.drives(channels):
            self.queue(None)
        if self._phase == _ARRIVED or not self.drives(channels):
            return
        if not self.wait_ms():
            for channel in self.moved:  # until the next write, it may be anywhere on its way
                if self._phase == _MOVING:
                    channel.set_code(channel.code(), self._top_na(channel))
            self._arrive()
        elif dark:
            for channel in self.moved:
                self._fine_codes[channel] = 0
                self._wanted_at_end[channel] = -1

    def suspend_writes(self) -> None:
        if self._phase == _MOVING and not self.wait_ms():
            self._arrive()

    def _set_walk(self, low: int, high: int, up: bool, each_ms: int) -> None:
        self.first, self.last = (low, high) if up else (high, low)
        self.each_ms = each_ms
        self.ms = (high - low) * each_ms

    def _has_room(self) -> bool:
        for channel in self.moved:  # noqa: SIM110 - a generator would allocate in a tick
            if channel.cap_na() < self._top_na(channel):
                return False
        return True

    def _mark_moving(self) -> None:
        self._phase, self._began = _MOVING, ticks_ms()
        self._record_last()
        for channel in self.moved:
            self._wanted_at_end[channel] = channel.wanted_na() if self.ends_as_wanted else -1

    def _record_last(self) -> None:
        for channel in self.moved:
            self._record_last_of(channel)

    def _record_last_of(self, channel: "Channel") -> None:
        """Once triggered, the chip gets to the last code even if it stops answering."""
        na = self._top_na(channel) if self._in_doubt else self.end_na(channel)
        channel.set_code(self.last << 16 | self._fine_codes[channel], na)

    def _is_over(self) -> bool:
        return self._elapsed_ms() >= self.ms

    def _arrive(self) -> None:
        self._phase = _ARRIVED
        self.output.set_override(self._queued or self)
        self._queued = None
        self.moved[0].invalidate()

    def _may_keep_last(self) -> bool:
        for channel in self.moved:
            moved_on = channel.wanted_na() != self._wanted_at_end[channel]
            if moved_on or channel.cap_na() < self.end_na(channel):
                return False
        return True

    def _top_na(self, channel: "Channel") -> int:
        return self._na(channel, max(self.first, self.last))

    def _na(self, channel: "Channel", coarse: int) -> int:
        return self.output.na(coarse << 16 | self._fine_codes[channel])

    def _elapsed_ms(self) -> int:
        now: Ticks = ticks_ms()
        return elapsed_ms(now, self._began)


class _FAN5702Ramp(Ramp):
    """Group A walks through its codes at full duty. A new code ends the walk at once."""

    scope = "group A"
    output: "FAN5702Output"

    def __init__(self, output: "FAN5702Output", channels: "list[Channel]") -> None:
        is_group_a = len(channels) == 1 and channels[0].leds[0] < 3
        super().__init__(output, channels if is_group_a else [])

    def plan(
        self,
        high_na: "dict[Channel, int]",
        caps: "dict[Channel, int]",
        low_na: int,
        up: bool,
        ms: int,
    ) -> None:
        channel = self.moved[0]
        high = self.output.nearest_coarse(high_na[channel], caps[channel], 0)
        low = max(0, self.output.nearest_coarse(low_na, caps[channel], 0))
        if high > low:
            self._fine_codes[channel] = _FULL_DUTY
            each_ms = min((25, 50, 100), key=lambda each_ms: abs(each_ms * (high - low) - ms))
            self._set_walk(low, high, up, each_ms)

    def _trigger(self) -> None:
        self.output.send_code(self.moved[0], self.first << 16 | _FULL_DUTY)
        self.output.driver.set_code(1, self.last, self.each_ms)
        self._mark_moving()

    def _write_last(self, channel: "Channel") -> int:
        return self.output.send_code(channel, self.last << 16 | _FULL_DUTY)


class _NCP5623Ramp(Ramp):
    """The current step walks, and nothing can stop it. The PWMs can still be written."""

    scope = "the current step"
    output: "NCP5623Output"

    def __init__(self, output: "NCP5623Output", channels: "list[Channel]") -> None:
        super().__init__(output, output.channels)
        self._pwms = bytearray(3)
        self._confirmed = False

    def plan(
        self,
        high_na: "dict[Channel, int]",
        caps: "dict[Channel, int]",
        low_na: int,
        up: bool,
        ms: int,
    ) -> None:
        output = self.output
        na, cap = max([(min(high_na[each], caps[each]), caps[each]) for each in high_na])
        if not na:
            return
        high = output.iled_for(na, cap)
        for each in high_na:
            self._fine_codes[each] = nearest_count(
                high_na[each], caps[each], output.peak_na(high), 31
            )
        brightest = max(self._fine_codes.values())
        low = min(
            range(1, high + 1) if low_na else (0,),
            key=lambda iled: abs(output.na(iled << 16 | brightest) - low_na),
        )
        count = high - low
        # Going up, the chip may overshoot by one. So it is sent one short, and the last current
        # step is written once the walk has surely ended. Above 30 there is no more current.
        self._withheld = int(up and high < 30)
        if count - self._withheld > 1 and brightest:  # the chip cannot walk by only one
            least_ms = output.driver.longest_ms(count, 8) if self._withheld else 8 * count
            self._set_walk(low, high, up, 8 * max(1, min(31, (ms + least_ms // 2) // least_ms)))
            if self._withheld:
                self.ms = output.driver.longest_ms(count, self.each_ms)

    def wait_ms(self) -> int:
        return self.output.driver.busy_ms()

    def _is_over(self) -> bool:
        return not self.wait_ms() if self._phase == _MOVING else super()._is_over()

    def _trigger(self) -> None:
        driver = self.output.driver
        driver.set(self.first, self._led_pwms())
        self._in_doubt = True
        try:
            driver.dim(self.last - self._withheld, self.each_ms)
            self._in_doubt = False
        finally:
            if driver.busy_ms():  # a trigger whose ACK was lost runs all the same
                self._mark_moving()

    def _give_way(self) -> None:
        """In a new colour some LEDs get less, and the budgets hand that current to others."""
        for channel in self.moved:
            if channel.drawn_na() > channel.cap_na():
                self._lower_pwm(channel, channel.code() >> 16, channel.cap_na())

    def _lower_pwm(self, channel: "Channel", iled: int, cap: int) -> None:
        pwm = nearest_count(cap, cap, self.output.peak_na(iled), 31)
        self.output.driver.set_pwm(channel.leds[0], pwm)
        self.output.record_code(channel, iled << 16 | pwm)

    def _keep_moving(self) -> None:
        """This is how `off` acts at once, and how the LEDs come back after a restart."""
        for channel in self.moved:
            self.output.driver.set_pwm(channel.leds[0], self._fine_codes[channel])

    def _write_last(self, channel: "Channel") -> int:
        self.output.driver.show(self.last, self._led_pwms())
        return 0

    def _confirm(self) -> None:
        """The walk has kept the periodic check away, so a brown-out may have gone unseen."""
        if not self._confirmed:
            self.output.verify()
            self._confirmed = True

    def _led_pwms(self) -> bytearray:
        for channel in self.moved:
            self._pwms[channel.leds[0] - 1] = self._fine_codes[channel]
        return self._pwms


# By family. Each takes an output of that family, and the channels of one of its lights.
RAMPS: "dict[str, Callable[..., Ramp]]" = {"FAN5702": _FAN5702Ramp, "NCP5623": _NCP5623Ramp}
