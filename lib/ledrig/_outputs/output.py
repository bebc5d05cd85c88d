"""What every chip's output shares: sending, health and recovery."""

from sys import platform

from machine import Pin
from micropython import const

from .._kernel import (
    ASLEEP,
    CAP,
    CAPS,
    CODE,
    FLOOR,
    FULL,
    GIVEN,
    HELD,
    LEDS,
    LOAD_SHIFT,
    LONGEST_LAG_US,
    STALE,
    TOP,
    WAITING,
    WANT,
    touch,
)
from .channel import Channel

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable, Sequence
    from typing import TypeAlias

    from .._kernel import ptr32
    from .bus import Bus
    from .manual import Manual, Values
    from .ramp import Ramp
    from .table import Table

    Site: TypeAlias = tuple[str, Table, Bus | None]  # a chip's name, and where it sits

# Why a chip is started. A start that may flash its LEDs is not made for every cause.
TO_DARKEN = const(0)
TO_CHECK = const(1)
TO_LIGHT = const(2)
ON_REQUEST = const(3)


class Output:
    """Adapts one chip's driver. Nothing touches a pin before `restart`."""

    full: int  # the most that the chip can give an LED
    pwm_hz: "int | None" = None
    coupled = False  # one channel's current limits the choice of another's: see `expect`
    note: "str | None" = None  # where the chip is driven otherwise than the board file says
    retries = restarts = 0
    _rest_levels: "Sequence[tuple[int | None, int]]" = ()  # each of its GPIOs, and its dark level

    def __init__(self, site: "Site") -> None:
        self.name, self._table, self.bus = site
        self.at = self._table.add_chip()
        self.row = self._table.row(self.at)
        self.channels: list[Channel] = []
        self.fault: str | None = None  # why the chip cannot be driven
        self.stopped = True
        self.asleep = False
        self.ramp: Ramp | None = None  # while the chip runs one, or is about to
        self.manual: Manual | None = None  # while it is driven by its own controls
        self._lost_na: dict[Channel, int] | None = None
        self._table.bind(self.row, self._send)

    # What each chip supplies.

    if TYPE_CHECKING:  # every chip has these, so they need take no heap here

        def registers(self) -> "Sequence[tuple[str, object]]": ...

        def na(self, code: int) -> int: ...

        def new_manual(self, values: Values) -> Manual: ...

        def _floor_na(self, channel: Channel) -> int: ...

        def _fit(self, channel: Channel, na: int, cap: int) -> int:
            """The code nearest to `na` that is not above `cap`."""

        def _show(self, channel: Channel, na: int, cap: int) -> int:
            """Choose and write a code. Returns how long a fall may take to show, in µs."""

        def _start(self) -> None:
            """Bring the chip up from any state, dark."""

        def _stop(self) -> None: ...

    def _verify(self) -> None:
        """Put the chip right without a flicker, or raise OSError."""

    def _allow_start(self, cause: int) -> None:
        """Raise OSError if a start would do harm now."""

    def _rest(self) -> None:
        """Darken a failed chip as far as its pins can."""

    def expect(self, channels: "list[Channel]", goals: "list[int] | None") -> None:
        """A light starts an effect of one hue, with these currents at its brightest step.

        None is any other change. Only a `coupled` output is told.
        """

    def arrive(self, channels: "list[Channel]", dark: bool) -> None:
        """A light's effect has ended."""
        self.refit(channels)  # so that it ends as a `set` would

    def new_ramp(self, channels: "list[Channel]") -> "Ramp | None":
        """A ramp to plan, if the chip has a fade engine."""
        return None

    def busy_ms(self) -> int:
        """How long until the chip takes new currents."""
        return 0

    def longest_lag_us(self) -> int:
        """How long a fall may take to show."""
        return 0

    def tune(self, pwm_hz: "int | None") -> None:
        """Work the floors out for a PWM frequency, which the next start takes up."""
        self.pwm_hz = pwm_hz
        for channel in self.channels:
            channel.row[FLOOR] = self._floor_na(channel)

    def dimmest_na(self, channel: Channel) -> int:
        """Its dimmest step while the chip's other channels are at their brightest."""
        return channel.row[FLOOR]

    # What they share.

    def add_channel(self, leds: "tuple[int, ...]", top: int, stays_lit: bool) -> Channel:
        """A channel that is a mere part of a mixture need not stay lit: it may round to dark."""
        channel = Channel(self._table.add_channel(self.row, len(leds), top), leds)
        self.channels.append(channel)
        return channel

    def real_na(self, channel: Channel) -> int:
        if self.ramp and channel in self.ramp.fines:
            return self.ramp.now_na(channel)
        return self.na(channel.row[CODE])

    def nearest_na(self, channel: Channel, na: int) -> int:
        """What a channel would give for `na`, alone and without a budget."""
        return self.na(self._fit(channel, na, channel.row[TOP]))

    def take_over(self, channels: "list[Channel]", dark: bool) -> None:
        """A command has new currents for these channels. If `dark`, it wants them out now."""
        if self.ramp:
            self.ramp.take_over(channels, dark)
        self.refit(channels)

    def set_ramp(self, ramp: "Ramp | None") -> None:
        self.ramp = ramp
        self._reserve()
        self.refit(self.channels)

    def set_manual(self, manual: "Manual") -> None:
        self.manual = manual
        self._reserve()
        self.refit(self.channels)

    def end_manual(self) -> None:
        """Make the chip dark, and give it back to its lights."""
        if self.manual:
            self._lose(False)  # its room stays held until the start has really darkened it
            self.manual = None
            self.restart(TO_DARKEN)

    def refit(self, channels: "Iterable[Channel]") -> None:
        for channel in channels:
            channel.reopen()
        touch(self._table.board, self.at)

    def prepare(self, cause: int) -> None:
        """Before a command: take up a chip that was absent or stopped."""
        if self.fault is None:
            if self.bus is not None and self.bus.stuck():
                self._retry(self._verify)
        elif not self.asleep:
            self.restart(cause)

    def check(self) -> None:
        """The periodic check."""
        if self.stopped or self.ramp:  # its writes would disturb a ramp
            return
        self.prepare(TO_CHECK)
        if not self.fault:
            try:
                self._verify()
            except OSError:
                self._retry(self._verify)

    def restart(self, cause: int = ON_REQUEST) -> None:
        """Start the chip afresh, and send it what its channels are given."""
        recovers = cause in (TO_CHECK, TO_LIGHT) and not self.stopped
        may_be_held = self.stopped and platform == "esp32"
        self.stopped = started = False
        self._forget()
        try:
            if may_be_held:
                self._release_pads()
            if self.bus:
                self.bus.free()
            self._allow_start(cause)
            self._start()
            started = True
            (self.manual.send if self.manual else self._show_stale)()
            self.restarts += recovers
            self.fault = self._lost_na = None
            self._reserve()
        except (OSError, ValueError, RuntimeError) as error:  # the last two: no PWM is free
            self.fault = "chip %s: %s" % (self.name, error.args[-1])
            if self.bus:
                self.fault += " on bus %s; check its wiring and address with scan" % self.bus.name
            self._rest()
            self._lose(started)

    def stop(self) -> bool:
        """Switch the chip off and rest its pins, until `restart`. Returns whether it answered."""
        if not self.stopped:
            self.abandon()
            try:
                self._stop()
            except OSError:
                self.stopped = True
                return False
            self.stopped = True  # only now, so that a stop which Ctrl-C cut short is done again
            for channel in self.channels:
                channel.stand_once(0)
                channel.kept = -1
        return True

    def abandon(self) -> None:
        """Send nothing more until `restart`."""
        self.fault = "chip %s is stopped" % self.name
        self._forget()

    def reset(self) -> None:
        self.stop()
        self.restart()

    def sleep(self) -> None:
        """Keep a stopped chip so, and leave its share of the budgets to the others."""
        self._set_asleep(True)
        self.fault = "chip %s is asleep; use chip %s wake" % (self.name, self.name)

    def wake(self) -> None:
        self._set_asleep(False)
        self.restart()

    def _release_pads(self) -> None:
        """An ESP32's pad that was held for a deep sleep keeps its level until it is released.

        Waking leaves each pin an input. So it is made an output at its dark level before the
        release, or it would float and might light an LED.
        """
        for gpio, level in self._rest_levels:
            if gpio is not None:
                Pin(gpio, Pin.OUT, value=level, hold=False)  # type: ignore[call-arg]  # no stub

    def _set_asleep(self, asleep: bool) -> None:
        self.asleep = asleep
        self.row[ASLEEP] = asleep
        touch(self._table.board, self.at)

    def _send(self, lag_us: int) -> int:
        """The kernel's call. Returns the longer of `lag_us` and the lag of this chip's falls."""
        ramp = self.ramp
        if ramp is not None and ramp.is_over():
            ramp.end()
            return lag_us  # the budgets share out what it held first
        own_us = 0
        if self.fault is None:
            try:
                # A transfer on a stuck bus would block for the bus's timeout, which the program
                # may have made long. So go straight to the retry, which frees the bus first.
                if self.bus is not None and self.bus.stuck():
                    raise OSError
                own_us = self._show_stale() if self.manual is None else self.manual.send()
            except OSError:
                self._retry(self.manual.send if self.manual else self._show_stale, sending=True)
                own_us = LONGEST_LAG_US
        if ramp is not None:
            self.refit(ramp.fines)  # so the kernel calls again at the next tick
        return own_us if own_us > lag_us else lag_us

    def _keeps(self, channel: Channel) -> bool:
        """Whether a ramp's last code can stay."""
        row = channel.row
        if channel.kept != row[WANT] or self.na(row[CODE]) > row[CAP]:
            channel.kept = -1
        return channel.kept >= 0

    def _show_stale(self) -> int:
        longest_us = 0
        for channel in self.channels:
            row = channel.row
            if row[STALE]:
                if row[FULL]:
                    channel.reopen()
                lag_us = self._show(channel, row[GIVEN], row[CAP])
                channel.known = True
                if lag_us > longest_us:
                    longest_us = lag_us
        return longest_us

    def _retry(self, action: "Callable[[], object]", sending: bool = False) -> None:
        """One more try first: a restart would blink the lights for a single glitch."""
        self.retries += 1
        try:
            if self.bus:
                self.bus.free()
            action()
        except OSError:
            if sending:
                self._lose(True)
            self.restart(TO_CHECK)

    def _forget(self) -> None:
        for channel in self.channels:
            channel.reopen()
            channel.known = False

    def _lose(self, sending: bool) -> None:
        """A chip that has left the bus may still be lit, by its last code or one half sent."""
        self._forget()
        self._lost_na = lost = self._lost_na or {}
        for channel in self.channels:
            sent = channel.row[GIVEN] if sending else 0
            if self.manual:
                sent = self.manual.mean_na(channel)
            lost[channel] = max(lost.get(channel, 0), self.na(channel.row[CODE]), sent)
            self._take_back(channel.row, lost[channel])
        self._reserve()

    def _take_back(self, row: "ptr32", na: int) -> None:
        """Undo a fall that did not reach the chip, before its room is given to others."""
        if na > row[CAP]:
            load = ((na >> LOAD_SHIFT) - (row[CAP] >> LOAD_SHIFT)) * row[LEDS]
            row[CAP] = na
            self.row[CAPS] += load
            self._table.board[CAPS] += load

    def _reserve(self) -> None:
        """Tell the budgets what the chip may draw whatever it is told."""
        for channel in self.channels:
            na = self._lost_na[channel] if self._lost_na else 0
            if self.ramp:
                na = max(na, self.ramp.peak_na(channel))
            if self.manual:
                na = max(na, self.manual.mean_na(channel))
            if na != channel.row[HELD]:
                channel.row[HELD] = na
                touch(self._table.board, self.at)
                self._table.board[WAITING] = 1  # the shares that were just made are out of date
