"""The one interface between lights and chips, in nA."""

from micropython import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any

    from ._bus import Bus
    from ._light import Light
    from ._pwm import PwmPin
    from ._ramp import Ramp


class Channel:
    """LEDs that a chip dims as one. Currents are in nA per LED."""

    floor: int  # the dimmest step
    top: int  # the brightest that the chip and max_ma allow
    pin: "PwmPin | None" = None  # where a PWM alone drives it
    ask: int  # what a budget scales down
    carried: int  # in the last code that a budget sent

    def __init__(self, leds: "list[int]") -> None:
        self.leds = leds
        self.tint = 1 << 20  # its share of the light's brightest LED
        self.want = 0
        self.cap = 0  # `top`, or less under a budget
        self.code = 0  # the chip's setting for `want`, in a form of its port's choosing
        self.sent = 0
        self.kept = -1  # the `want` that a ramp ended on, whose code need not be the usual one
        self.held = 0  # the most that a ramp may draw


class Port:
    """Adapts one chip's driver. Nothing touches a pin before `restart`."""

    full: int  # the most that the chip can give an LED, in nA
    answers = False
    asleep = False
    stopped = True
    ramps: "str | None" = None  # the module of the chip's fade engine
    # Kept by a budget, in µA: the limit, what is fitted, what was sent, and falls on their way.
    budget: int
    load: int
    carried: int
    spill: int
    changed: bool

    def __init__(self, name: str, settings: "dict[str, Any]", bus: "Bus | None") -> None:
        self.name = name
        self.settings = settings
        self.bus = bus
        self.lights: list[Light] = []
        self.channels: list[Channel] = []
        self.ramp: Ramp | None = None
        self.fault: str | None = None  # why the chip cannot be driven

    # What each chip supplies.

    if TYPE_CHECKING:  # no heap for what every port overrides

        def tune(self) -> None:
            """Work out `full` and each channel's `floor` from the settings."""

        def fit(self, channels: "list[Channel]") -> None:
            """Choose the codes nearest to `want` and not above `cap`."""

        def na(self, channel: Channel) -> int:
            """The current of a channel's code."""

        def _start(self) -> None:
            """Bring the chip up from any state, dark."""

        def _stop(self) -> None: ...

        def _send(self, channel: Channel) -> None: ...

    def _verify(self) -> None:
        """Put the chip right without a flicker, or raise OSError."""

    def settle(self) -> None:
        """Wait until every fall in current has taken effect."""

    def wait_ms(self) -> int:
        """How long until the chip takes new values."""
        return 0

    # What they share.

    def show(self, light: "Light") -> None:
        channels = light.channels
        self.fit(channels)
        for channel in channels:
            if channel.code != channel.sent:
                self.send(channel)

    def send(self, channel: Channel) -> None:
        if self.fault is None:
            try:
                self._send(channel)
                channel.sent = channel.code
            except OSError:
                self._recover(channel)

    def prepare(self) -> None:
        """Before a command: take up a chip that was absent or stopped."""
        if self.fault is None:
            if self.bus is not None and self.bus.stuck():
                self._recover(None)
        elif not self.asleep:
            self.restart()

    def check(self) -> None:
        """The periodic check."""
        if self.stopped or self.ramp:
            return
        self.prepare()
        if not self.fault:
            try:
                self._verify()
            except OSError:
                self._recover(None)

    def restart(self) -> None:
        """Start the chip afresh, and send it what its lights should show."""
        self.asleep = self.stopped = False
        try:
            if self.bus:
                self.bus.free()
            self._start()
            self.fit(self.channels)
            for channel in self.channels:
                channel.sent = -1
                self._send(channel)
                channel.sent = channel.code
            self.fault = None
        except (OSError, ValueError, RuntimeError) as error:  # the last two: no PWM is free
            self.fault = "chip %s: %s" % (self.name, error.args[-1])
            if self.bus:
                self.fault += " on bus %s; check its wiring and address with scan" % self.bus.name

    def stop(self) -> bool:
        """Switch the chip off and rest its pins, until `restart`. Returns whether it answered."""
        if not self.stopped:
            self.stopped = True
            self.fault = "chip %s is stopped" % self.name
            try:
                self._stop()
            except OSError:
                return False
        return True

    def reset(self) -> None:
        self.stop()
        self.restart()

    def _recover(self, channel: "Channel | None") -> None:
        """One more try first: a restart would blink the lights for a single glitch."""
        try:
            if self.bus:
                self.bus.free()
            if channel:
                self._send(channel)
                channel.sent = channel.code
            else:
                self._verify()
        except OSError:
            self.restart()
