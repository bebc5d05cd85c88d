"""What every chip's output shares: its state, its recovery, and who decides its currents.

A write that fails is tried once more, after the bus has been freed. If that fails too, the chip
is started afresh, and if that fails, the output is FAILED. The periodic check and the commands for
its lights then try to start it again. The check waits while the chip runs a ramp, and a FAN5702
limits how often it may be tried.

Usually the lights decide the currents, within the budgets. There are three cases where something
else does: the chip runs a ramp, it is under manual control, or it has stopped answering and may
still be lit. In each case, `update_reservation` reserves what the chip may draw in the budgets.
"""

from sys import platform

from machine import Pin, mem32
from micropython import const

from .._kernel.budgets import LONGEST_LAG_US
from .._mcu import mcu

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence
    from typing import Protocol

    from .._kernel.budgets import BoardBudget, Channel
    from .bus import Bus

    class Override(Protocol):
        """A ramp or manual control. While an output has one, all of its writes go through that."""

        is_manual: bool  # commands for the chip's lights are refused

        def is_unfinished(self) -> bool:
            """Whether a ramp is due or under way. The periodic check would disturb that."""

        def wait_ms(self) -> int:
            """How long it will be until the chip takes other currents."""

        def reserved_na(self, channel: Channel) -> int: ...

        def led_na(self, channel: Channel, led: int) -> int: ...

        def poll(self) -> bool:
            """Called whenever the kernel sends, in any state. False delays it by one pass."""

        def write(self, channel: Channel) -> int:
            """Stands in for the output's `write`."""

        def interrupt(self, channels: list[Channel], dark: bool) -> None:
            """A command has other currents for these channels. If `dark`, it wants none."""

        def suspend_writes(self) -> None:
            """The chip is about to be started or stopped."""


# The states of an output. The kernel's writes reach only a RUNNING chip.
STOPPED = const("stopped")  # it was told to switch off, or not yet on; a command starts it
RUNNING = const("running")
SWITCHING = const("switching")  # it is starting or stopping, or an exception cut that short
FAILED = const("failed")  # it did not answer; commands and the periodic check try to start it
ASLEEP = const("asleep")  # it is stopped, and stays so until it is woken
IDLE = const("idle")  # it is stopped because it was dark; a command or an effect starts it
OFF = const((STOPPED, ASLEEP, IDLE))

# Each row has an event, the states in which that can happen, and the state that follows.
_TRANSITIONS = const((
    ("suspend", (STOPPED, IDLE, RUNNING, SWITCHING, FAILED), SWITCHING),
    ("started", (SWITCHING,),                                RUNNING),
    ("failed",  (SWITCHING,),                                FAILED),
    ("stopped", (SWITCHING,),                                STOPPED),
    ("idled",   (SWITCHING,),                                IDLE),
    ("sleep",   (STOPPED, IDLE),                             ASLEEP),
    ("wake",    (ASLEEP,),                                   STOPPED),
))  # fmt: skip

# Why a chip is started. A start that risks a glitch of the LEDs is not made for every reason.
# The order matters: the first two are for commands, and from ON_REQUEST on a start is always made.
TO_DARKEN = const(0)  # for a command that wants it dark
TO_LIGHT = const(1)  # for a command that wants it lit
TO_CHECK = const(2)  # for the periodic check, or after a failed write
ON_REQUEST = const(3)  # at power-up, for `chip NAME wake`, or for an effect's next flash
TO_RESET = const(4)

_FAULTS = OSError, MemoryError  # a port may need heap for a transfer


class Output:
    """Adapts one chip's driver. Nothing touches a pin before `start`.

    A code is one integer that holds all of a channel's settings. Where a chip has two, the coarse
    one is in the high 16 bits and the fine one, such as a duty, in the low 16.
    """

    # What each chip states as data.

    family: str  # the part number without its variant; `ramps` and `manual` go by this
    full_na: int  # the most that the chip can give an LED
    dimmest_code: int
    pins: "Sequence[tuple[str, int | None, int]]" = ()  # each one's key, GPIO and level when dark
    controls: "Sequence[tuple[str, tuple[int, ...]]]" = ()  # for manual control, with their LEDs
    pwm_hz: "int | None" = None
    lag_us = 0  # the longest that a fall may take to show
    shares_setting = False  # the current of one channel limits the choice for another
    forgets = True  # it holds settings that a brown-out would lose, so it needs the periodic check
    note: "str | None" = None  # set if the chip is driven otherwise than the board file says

    on_change: "Callable[[], None] | None" = None  # called after each transition
    _parked = True  # its pins are plain outputs, which an ESP32 may be holding for a deep sleep

    def __init__(self, name: str, board: "BoardBudget", bus: "Bus | None") -> None:
        self.name = name
        self.bus = bus
        self.budget = board.add_chip()
        self.channels = self.budget.channels
        self.state = STOPPED
        self.error: BaseException | None = None  # why it has failed, until a start succeeds
        self.override: Override | None = None
        self.retries = self.restarts = 0
        self._maybe_flowing_na: dict[Channel, int] = {}  # until the chip has been darkened

    # What each chip implements.

    if TYPE_CHECKING:  # these five have no default, so they need take no heap here

        def na(self, code: int) -> int:
            """The current that a code gives."""

        def code_for(self, channel: Channel, na: int, cap: int) -> int:
            """The code whose current is nearest to `na` without passing `cap`."""

        def write_code(self, channel: Channel, code: int) -> int:
            """Send a code, and tell the channel. Returns the µs that a fall may take."""

        def _start(self, reason: int) -> None:
            """Bring the chip up from any state, dark, or raise OSError."""

        def _stop(self) -> None:
            """Switch the chip off, and put its pins at rest."""

    # What a chip may implement.

    def write(self, channel: "Channel") -> int:
        """Send a channel its given current. A chip that replaces this needs no `write_code`."""
        code = self.code_for(channel, channel.given_na(), channel.cap_na())
        return self.write_code(channel, code)

    def verify(self) -> None:
        """Make sure, without a flicker, that the chip has what it was told, or raise OSError."""

    def release(self) -> None:
        """Before a long sleep, clear any setting that `stop` kept for the next start's sake."""

    def _darken_pins(self) -> None:
        """Darken a chip that did not start, as far as its pins can."""

    def add_light(
        self, board: "BoardBudget", groups: "Sequence[tuple[int, ...]]", top_na: int, rgb: bool
    ) -> "list[Channel]":
        """Make the channels of a light, one for each group of its LEDs."""
        channels = [board.add_channel(leds, top_na, self._send) for leds in groups]
        for channel in channels:
            self._maybe_flowing_na[channel] = 0
        return channels

    def registers(self) -> "Sequence[tuple[str, object]]":
        return [
            (key, channel.code())
            for key, leds in self.controls
            for channel in self.channels
            if channel.leds[0] in leds
        ]

    def tune(self, pwm_hz: "int | None") -> None:
        """Work out what depends on the PWM's frequency. The next start takes the frequency up."""
        self.pwm_hz = pwm_hz
        for channel in self.channels:
            channel.set_floor(self.na(self.dimmest_code))

    def announce(self, channels: "list[Channel]", goal_na: "list[int] | None", dark: bool) -> None:
        """A light has a new command, or its effect has ended.

        `goal_na` has the currents at the brightest step of an effect in one hue. The codes are
        chosen afresh, so that the light ends at the same ones whichever way it came.
        """
        for channel in channels:
            channel.invalidate()

    def predict(self, given: "dict[Channel, int]", caps: "dict[Channel, int]") -> "list[int]":
        """The current that each of the chip's channels would get. This sends nothing."""
        return [self.na(self.code_for(each, given[each], caps[each])) for each in self.channels]

    def least_top_na(self, channel: "Channel") -> int:
        """The lowest max_ma that the chip can keep to, whatever its other channels do."""
        return channel.floor_na

    # What they share.

    def record_code(self, channel: "Channel", code: int) -> None:
        """Tell a channel the code that the chip has, which is chosen again at any change."""
        channel.set_code(code, self.na(code))

    def nearest_na(self, channel: "Channel", na: int) -> int:
        """What a channel would give for `na`, alone and without a budget."""
        return self.na(self.code_for(channel, na, channel.top_na))

    def led_na(self, channel: "Channel", led: int) -> int:
        """What an LED has now. A failed chip reports 0, though the budgets assume it is lit."""
        if self.state != RUNNING:
            return 0
        return channel.drawn_na() if self.override is None else self.override.led_na(channel, led)

    def wait_ms(self) -> int:
        """How long it will be until the chip takes other currents."""
        return 0 if self.override is None else self.override.wait_ms()

    def is_manual(self) -> bool:
        return self.override is not None and self.override.is_manual

    def problem(self) -> "str | None":
        """Why the chip cannot be driven, if it cannot."""
        if self.state in (RUNNING, IDLE):
            return None
        if self.state == ASLEEP:
            return "chip %s is asleep; use chip %s wake" % (self.name, self.name)
        if self.state != FAILED or self.error is None:
            return "chip %s is stopped" % self.name
        text = "chip %s: %s" % (self.name, (self.error.args or ("out of memory",))[-1])
        if self.bus and isinstance(self.error, OSError):
            text += " on bus %s; check its wiring and address with scan" % self.bus.name
        return text

    def set_override(self, override: "Override | None") -> None:
        self.override = override
        self.update_reservation()

    def update_reservation(self) -> None:
        """Tell the budgets what each channel may draw whatever its light is given."""
        for channel in self.channels:
            flowing_na = self._maybe_flowing_na[channel]
            override_na = 0 if self.override is None else self.override.reserved_na(channel)
            channel.reserve(max(flowing_na, override_na), flowing_na)

    def end_manual(self) -> None:
        """Make a chip under manual control dark, and give it back to its lights."""
        if self.is_manual():
            self.suspend_writes()  # its current stays reserved until the start has darkened it
            self.override = None
            self.start(TO_DARKEN)

    def prepare(self, reason: int) -> None:
        """Get the chip ready for a command: start it if it is not running, or free its bus."""
        if self.state == IDLE:  # it gets a second try, as a write to a running chip would
            self.start(reason)
        if self.state != RUNNING:
            self.start(reason)
        elif self.bus is not None and self.bus.stuck() and not self._retry(unsent=None):
            self.start(TO_CHECK)

    def needs_check(self) -> bool:
        return self.forgets if self.state == RUNNING else self.state not in OFF

    def check(self) -> None:
        """The periodic check, which finds a chip that has lost its settings, gone or come back."""
        if self.state in OFF or (self.override is not None and self.override.is_unfinished()):
            return
        self.prepare(TO_CHECK)
        if self.state == RUNNING:
            try:
                self.verify()
            except _FAULTS:
                if not self._retry(unsent=None):
                    self.start(TO_CHECK)

    def start(self, reason: int = ON_REQUEST) -> None:
        """Set the chip up afresh. Unless it is asleep, it ends up RUNNING or FAILED."""
        was_off = self.state in OFF
        if not self.suspend_writes():
            return
        sending = False
        try:
            if self._parked and platform == "esp32":
                self.set_pads(hold=False)
                self._parked = False
            if self.bus:
                self.bus.free()
            self._start(reason)
            self._know_dark()
            # A command is about to change the currents, and the old ones must not show first.
            sending = reason > TO_LIGHT
            if sending:
                self._write_invalid()
        # The port raises ValueError or RuntimeError if it has no PWM left.
        except (OSError, ValueError, RuntimeError, MemoryError) as error:
            self.error = error
            self._assume_lit(sending)
            self.update_reservation()
            self._change("failed")
            self._darken_pins()
            return
        self.error = None
        # `restarts` counts faults. It leaves out TO_DARKEN, which is used on healthy chips too.
        self.restarts += reason in (TO_CHECK, TO_LIGHT) and not was_off
        self._change("started")
        self.update_reservation()

    def stop(self, idle: bool = False) -> bool:
        """Switch the chip off and put its pins at rest. Returns False if it did not answer.

        It ends up IDLE or STOPPED. But a chip that may still be lit ends up FAILED, so that it is
        reported and the periodic check goes on trying to darken it.
        """
        if self.state in OFF:
            return True
        self.suspend_writes()
        # After a failed start, a driver no longer knows what its chip holds. It may then send
        # nothing over the bus, so a stop that raises no error is no proof that the chip is dark.
        answered = self.bus is None or self.error is None
        try:
            self._stop()
        except _FAULTS as error:
            self.error, answered = self.error or error, False
        self._parked = True
        if answered:
            self._know_dark()
        self.update_reservation()
        event = "idled" if idle else "stopped"
        for channel in self.channels:
            if self._maybe_flowing_na[channel]:
                event = "failed"
        self._change(event)  # only now, so that a chip whose stop Ctrl-C cut short stays SWITCHING
        return answered

    def set_asleep(self, asleep: bool) -> None:
        """Keep a stopped chip stopped whatever its lights are told, or let it be started again."""
        if self._change("sleep" if asleep else "wake"):
            self.budget.set_asleep(asleep)

    def suspend_writes(self) -> bool:
        """Send no more currents until the next `start`. Returns False if the chip is asleep."""
        if not self._change("suspend"):
            return False
        self._assume_lit(False)
        if self.override is not None:
            self.override.suspend_writes()
        return True

    def set_pads(self, hold: bool) -> None:
        """Drive an ESP32's pins to their dark levels, and hold them there or release them.

        A pad that was held for a deep sleep keeps its level until it is released. Waking leaves
        each pin an input, so without its dark level it would then float and might light an LED.
        """
        for _, gpio, level in self.pins:
            if gpio is not None:
                Pin(gpio, Pin.OUT, value=level, hold=hold)  # type: ignore[call-arg]  # no stub
                if mcu() != "esp32":
                    # An S3 or C3 lets a pin float during a light sleep unless its SLP_SEL bit is
                    # clear, and MicroPython has no call for that. This is IO_MUX_GPIOn_REG.
                    mem32[0x60009004 + 4 * gpio] &= ~2

    def _change(self, event: str) -> bool:
        """Make a transition. Returns False if the table has none for this event in this state."""
        for name, before, after in _TRANSITIONS:
            if name == event and self.state in before:
                self.state = after
                if self.on_change is not None:
                    self.on_change()
                return True
        return False

    def _send(self, channel: "Channel") -> int:
        """The kernel calls this for a channel whose code is no longer right."""
        try:
            lag_us = self._try_write(channel)
            if lag_us is None and not self._retry(channel):
                self.start(TO_CHECK)
        except:  # naming BaseException would put this function's frame on the heap
            channel.invalidate()  # after Ctrl-C, the next pass has to take up what this one left
            raise
        return LONGEST_LAG_US if lag_us is None else lag_us

    def _try_write(self, channel: "Channel") -> "int | None":
        """Returns the µs that a fall may take, or None if the write has failed."""
        if (self.override is not None and not self.override.poll()) or self.state != RUNNING:
            return 0
        # A transfer on a stuck bus would block for the bus's timeout, which the program may have
        # made long. So that goes straight to the retry, which frees the bus.
        if self.bus is not None and self.bus.stuck():
            return None
        try:
            return (self.override or self).write(channel)
        except _FAULTS:
            return None

    def _write_invalid(self) -> None:
        for channel in self.channels:
            if channel.is_invalid():
                channel.return_pin()
                (self.override or self).write(channel)

    def _retry(self, unsent: "Channel | None") -> bool:
        """Repeat the write of `unsent`, or with None the check. Returns whether that worked.

        If not, the chip has to be started afresh. To do that at the first failure would blink the
        lights for a mere glitch on the bus.
        """
        self.retries += 1
        try:
            if self.bus:
                self.bus.free()
            if unsent is None:
                self.verify()
            else:
                unsent.invalidate()
                self._write_invalid()
        except _FAULTS:
            self._assume_lit(unsent is not None)
            return False
        return True

    def _assume_lit(self, sending: bool) -> None:
        """Take each channel to be as bright as it may be, until the chip has been darkened.

        That is its last code, or as much of a ramp's or a manual control's reservation as the
        budgets had made room for. If a write was under way, the chip may also have taken the new
        code without acknowledging it, and that code may have been rounded up as far as the cap.
        """
        flowing = self._maybe_flowing_na
        for channel in self.channels:
            channel.invalidate()
            na = channel.cap_na()
            if not (sending and channel.given_na()):
                na = min(na, channel.reserved_na())
            flowing[channel] = max(flowing[channel], channel.drawn_na(), na)

    def _know_dark(self) -> None:
        for channel in self.channels:
            self._maybe_flowing_na[channel] = 0
            channel.set_code(0, 0)
            channel.invalidate()
