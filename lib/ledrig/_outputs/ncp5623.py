"""The NCP5623 in units of current.

The three LEDs share one current step, which is called `iled` here after its register, and each
has a PWM from 0 to 31. An LED gets `unit / (31 - iled) * pwm / 31`. So the channels cannot be set
one by one: every write chooses the current step and all three PWMs together. A channel's code is
`iled << 16 | pwm`. Lists of three values are by LED, with 0 for an LED that is in no light.
"""

from micropython import const

from .._values import nearest_count
from ..chips.ncp5623 import NCP5623
from .output import Output

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Sequence

    from .._kernel.budgets import BoardBudget, Channel
    from .bus import Bus


_DARK = const((0, 0, 0, 0))


class _Driver(NCP5623):
    """The driver, with those of its private parts that the output needs."""

    show = NCP5623._set  # noqa: SLF001 - this is `set`, for values that are known to be in range

    def longest_ms(self, count: int, each_ms: int) -> int:
        return self._longest_ms(count, each_ms)

    def last_sent(self) -> "Sequence[int]":
        """A live view of the current step, and then of the PWMs of LEDs 1 to 3."""
        return memoryview(self._registers)[1:5]


class NCP5623Output(Output):
    family = "NCP5623"
    dimmest_code = 1 << 16 | 1
    shares_setting = True
    controls = (("step", (1, 2, 3)), ("pwm1", (1,)), ("pwm2", (2,)), ("pwm3", (3,)))
    bus: "Bus"
    driver: _Driver  # from the first start that the chip answers

    def __init__(
        self, name: str, kernel: "BoardBudget", bus: "Bus", address: int, rset: int
    ) -> None:
        super().__init__(name, kernel, bus)
        self.top_iled = 30 if rset >= 48_000 else 29  # a peak must not pass 30 mA
        self._unit_na = 1_440_000_000_000 // rset
        self.full_na = self._unit_na // (31 - self.top_iled)
        self._wiring = rset, address
        self._sent: Sequence[int] = _DARK  # until there is a driver
        self._given, self._caps, self._pwms = [0, 0, 0], [0, 0, 0], bytearray(3)
        self._chooser: _OneColour | _SeparateLights = _SeparateLights(self)

    def add_light(
        self, kernel: "BoardBudget", groups: "Sequence[tuple[int, ...]]", top_na: int, rgb: bool
    ) -> "list[Channel]":
        if rgb:
            self._chooser = _OneColour(self)
        return super().add_light(kernel, groups, top_na, rgb)

    def na(self, code: int) -> int:
        iled = code >> 16
        return self._unit_na // (31 - iled) * (code & 31) // 31 if iled else 0

    def peak_na(self, iled: int) -> int:
        """What an LED gets at this current step while its PWM is on."""
        return self._unit_na // (31 - iled)

    def iled_for(self, na: int, cap: int) -> int:
        """The lowest current step that reaches `na`, because that leaves the finest PWM."""
        unit_na = self._unit_na
        iled = 31 - unit_na // na
        iled = 1 if iled < 1 else iled if iled < self.top_iled else self.top_iled
        peak_na = unit_na // (31 - iled)
        # Its PWM may round to less than the step below gives at full PWM, which is then nearer.
        if (
            iled > 1
            and nearest_count(na, cap, peak_na, 31) * peak_na < unit_na // (32 - iled) * 31
        ):
            iled -= 1
        return iled

    def code_for(self, channel: "Channel", na: int, cap: int) -> int:
        iled = self.iled_for(na or 1, cap)
        return iled << 16 | nearest_count(na, cap, self.peak_na(iled), 31)

    def write(self, channel: "Channel", na: int, cap: int) -> int:
        given, caps, pwms = self._given, self._caps, self._pwms
        for each in self.channels:
            led = each.leds[0] - 1
            given[led] = each.given_na()
            caps[led] = each.cap_na()
        iled = self._chooser.choose(given, caps, pwms, self._sent)
        self.driver.show(iled, pwms)
        peak_na, has_ranges = self._unit_na // (31 - iled), self._chooser.has_ranges
        for each in self.channels:
            pwm = pwms[each.leds[0] - 1]
            na = peak_na * pwm // 31
            if pwm and has_ranges:
                each.set_valid_range(iled << 16 | pwm, na, na - peak_na // 31, na + peak_na // 31)
            else:
                each.set_code(iled << 16 | pwm, na)
        return 0

    def predict(self, given: "dict[Channel, int]", caps: "dict[Channel, int]") -> "list[int]":
        led_given, led_caps, pwms = [0, 0, 0], [0, 0, 0], bytearray(3)
        for channel in self.channels:
            led = channel.leds[0] - 1
            led_given[led], led_caps[led] = given[channel], caps[channel]
        iled = self._chooser.choose(led_given, led_caps, pwms, _DARK)
        return [self.na(iled << 16 | pwms[channel.leds[0] - 1]) for channel in self.channels]

    def announce(self, channels: "list[Channel]", peak_na: "list[int] | None", dark: bool) -> None:
        self._chooser.expect(channels, peak_na)
        super().announce(channels, peak_na, dark)

    def least_top_na(self, channel: "Channel") -> int:
        """A light that stays lit gets a PWM of at least 1, at the brightest one's current step."""
        top_na = max([0] + [other.top_na for other in self.channels if other is not channel])
        if not top_na or isinstance(self._chooser, _OneColour):
            return channel.floor_na
        return self.na(self.iled_for(top_na, top_na) << 16 | 1)

    def registers(self) -> "tuple[tuple[str, object], ...]":
        return ("step", self._sent[0]), ("pwm", list(self._sent[1:]))

    def verify(self) -> None:
        self.driver.refresh()

    def _start(self, reason: int) -> None:
        if self._sent is not _DARK:
            self.driver.wake()
        else:
            self.driver = _Driver(self.bus.i2c, *self._wiring)
            self._sent = self.driver.last_sent()

    def _stop(self) -> None:
        if self._sent is not _DARK:
            self.driver.shutdown()


class _OneColour:
    """Chooses the settings when the three LEDs are one RGB light.

    Each change of the current step rounds the PWMs anew. In a fade, a weak part of the colour
    would then go up and down like a saw. So during an effect in one hue, each LED is only allowed
    to move in the direction of the brightest one.
    """

    has_ranges = True  # a code stays right until its own LED is nearer to the next PWM

    def __init__(self, output: NCP5623Output) -> None:
        self._output = output
        # The settings at the effect's brightest step. Without such an effect, the iled is 0.
        self._goal_iled = self._goal_na = 0
        self._goal_pwms = bytearray(3)
        self._last_na = 0  # what the brightest LED was last given
        self._rising = False

    def expect(self, channels: "list[Channel]", peak_na: "list[int] | None") -> None:
        self._goal_iled = self._last_na = 0
        if peak_na:
            top_na = channels[0].top_na
            self._goal_na = peak_na[_brightest(peak_na)]
            self._goal_iled = self._output.iled_for(self._goal_na or 1, top_na)
            full_na = self._output.peak_na(self._goal_iled)
            for at in range(3):
                led = channels[at].leds[0] - 1
                self._goal_pwms[led] = nearest_count(peak_na[at], top_na, full_na, 31)
                self._last_na = max(self._last_na, channels[at].given_na())
            self._rising = self._goal_na > self._last_na

    def choose(
        self, given: "list[int]", caps: "list[int]", pwms: bytearray, sent: "Sequence[int]"
    ) -> int:
        """Returns the current step, and fills `pwms`. `sent` is what the chip has now."""
        led = _brightest(given)
        na, most = given[led], caps[led]
        iled = self._output.iled_for(na, most) if na else sent[0]
        guided = self._goal_iled and sent[0]
        if guided and na != self._last_na:
            self._rising, self._last_na = na > self._last_na, na
        full_na = self._output.peak_na(iled)
        for led in range(3):
            cap = caps[led] if caps[led] < most else most
            pwms[led] = pwm = nearest_count(given[led], cap, full_na, 31)
            if guided and given[led] and (pwm != sent[led + 1] or iled != sent[0]):
                steady = self._steadied(pwm, 31 - iled, sent[led + 1], 31 - sent[0], led)
                if steady != pwm:
                    pwms[led] = nearest_count(steady * (full_na // 31), cap, full_na, 31)
        return iled

    def _steadied(self, pwm: int, divisor: int, last: int, last_divisor: int, led: int) -> int:
        """A PWM that neither turns back from the last one, nor gets ahead of the goal.

        Each PWM has a divisor of 31 less its current step, and gives a current of pwm / divisor.
        """
        goal, goal_divisor = self._goal_pwms[led], 31 - self._goal_iled
        if self._rising:
            if self._last_na <= self._goal_na:
                most = goal + goal // goal_divisor if divisor > goal_divisor else goal
                pwm = pwm if pwm < most else most
            least = -(-last * divisor // last_divisor)
            return pwm if pwm > least else least
        if self._last_na >= self._goal_na:
            least = -(-goal // goal_divisor) * divisor
            least = least if least < goal else goal
            pwm = pwm if pwm > least else least
        most = last * divisor // last_divisor
        return pwm if pwm < most else most


class _SeparateLights:
    """Chooses the settings when the LEDs are lights without colours.

    If the current step followed one light's effect, the rounding of the others would change with
    it, and they would flicker. So while several lights are in use, the current step is held at the
    highest that any of their effects will need.
    """

    has_ranges = False

    def __init__(self, output: NCP5623Output) -> None:
        self._output = output
        self._held = [-1, -1, -1]  # at each light's first LED, its effect's current step or 0

    def expect(self, channels: "list[Channel]", peak_na: "list[int] | None") -> None:
        first = channels[0]
        highest = max(peak_na[0], first.wanted_na()) if peak_na else 0
        self._held[first.leds[0] - 1] = highest and self._output.iled_for(highest, first.top_na)

    def choose(
        self, given: "list[int]", caps: "list[int]", pwms: bytearray, sent: "Sequence[int]"
    ) -> int:
        """Returns the current step, and fills `pwms`. `sent` is what the chip has now."""
        output, held = self._output, 0 if sent is _DARK else self._held_iled()
        floor_na = output.na(output.dimmest_code)
        led = _brightest(given)
        brightest, most = given[led], caps[led]
        while True:
            iled = output.iled_for(brightest, most) if brightest else sent[0]
            iled = iled if iled > held else held
            full_na = output.peak_na(iled)
            spare = 0
            for led in range(3):
                cap = caps[led]
                pwm = nearest_count(given[led], cap if held or cap < most else most, full_na, 31)
                if not pwm and given[led] and cap >= floor_na:
                    pwm = 1  # a dim light stays lit beside a bright one
                spare += cap - full_na * pwm // 31
                pwms[led] = pwm
            if spare >= 0:
                return iled
            # That lifted the dim lights above what the budget allows. Give up holding the current
            # step first, and then take the excess from the bright light.
            if held:
                held = 0
            else:
                most = brightest = brightest * 31 // 32

    def _held_iled(self) -> int:
        held = in_use = 0
        for channel in self._output.channels:
            iled = self._held[channel.leds[0] - 1]
            held = iled if iled > held else held
            in_use += iled >= 0 and iled + channel.wanted_na() > 0
        return held if in_use > 1 else 0


def _brightest(currents: "list[int]") -> int:
    """The index of the highest of three currents."""
    at = 1 if currents[1] > currents[0] else 0
    return 2 if currents[2] > currents[at] else at
