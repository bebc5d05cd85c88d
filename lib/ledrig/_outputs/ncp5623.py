"""The NCP5623 in units of current.

The three LEDs share one current step, which is called `iled` here after its register, and each
has a PWM from 0 to 31. An LED gets `unit / (31 - iled) * pwm / 31`. So the channels cannot be set
one by one: every write chooses the current step and all three PWMs together. A channel's code is
`iled << 16 | pwm`.
"""

from array import array

import micropython
from micropython import const

from .._kernel.budgets import row_of
from .._values import nearest_count
from ..chips.ncp5623 import NCP5623
from .output import Output

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Sequence

    from .._kernel.budgets import BoardBudget, Channel, ptr32
    from .bus import Bus


_DARK = const((0, 0, 0, 0))

# Nearly every tick of a fade needs a choice, so that is made in viper, over a sheet of numbers.
# The first four fields have a word for each LED, which stays 0 if that is in no light.
_GIVEN = const(0)
_CAP = const(3)
_PWM = const(6)  # as chosen
_GOAL_PWM = const(9)
_GOAL_ILED = const(12)  # the goal is the brightest step of an effect in one hue; 0 is none
_GOAL_NA = const(13)
_LAST_NA = const(14)  # what the brightest LED was last given
_RISING = const(15)
_UNIT_NA = const(16)
_TOP_ILED = const(17)
_WORDS = const(18)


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
        self, name: str, board: "BoardBudget", bus: "Bus", address: int, rset: int
    ) -> None:
        super().__init__(name, board, bus)
        self.top_iled = 30 if rset >= 48_000 else 29  # a peak must not pass 30 mA
        self._unit_na = 1_440_000_000_000 // rset
        self.full_na = self._unit_na // (31 - self.top_iled)
        self._wiring = rset, address
        self._sent: Sequence[int] = _DARK  # until there is a driver
        self._words = array("i", bytes(4 * _WORDS))
        self._words[_UNIT_NA], self._words[_TOP_ILED] = self._unit_na, self.top_iled
        self._sheet, self._pwms = row_of(self._words), memoryview(self._words)[_PWM:]
        self._rgb = False
        self._held = [-1, -1, -1]  # at each separate light's first LED: see `_held_iled`

    def add_light(
        self, board: "BoardBudget", groups: "Sequence[tuple[int, ...]]", top_na: int, rgb: bool
    ) -> "list[Channel]":
        self._rgb = rgb
        return super().add_light(board, groups, top_na, rgb)

    def na(self, code: int) -> int:
        iled = code >> 16
        return self._unit_na // (31 - iled) * (code & 31) // 31 if iled else 0

    def peak_na(self, iled: int) -> int:
        """What an LED gets at this current step while its PWM is on."""
        return self._unit_na // (31 - iled)

    def iled_for(self, na: int, cap: int) -> int:
        return _iled_for(self._sheet, na, cap)

    def code_for(self, channel: "Channel", na: int, cap: int) -> int:
        iled = self.iled_for(na or 1, cap)
        return iled << 16 | nearest_count(na, cap, self.peak_na(iled), 31)

    def write(self, channel: "Channel") -> int:
        for channel in self.channels:
            self._sheet[channel.leds[0] + (_GIVEN - 1)] = channel.given_na()
            self._sheet[channel.leds[0] + (_CAP - 1)] = channel.cap_na()
        # Where a ramp has left the chip is no guide for the effect that follows it.
        iled = self._choose(self._sheet, self._sent if self.override is None else _DARK)
        self.driver.show(iled, self._pwms)
        self._record(iled)
        return 0

    def predict(self, given: "dict[Channel, int]", caps: "dict[Channel, int]") -> "list[int]":
        sheet = row_of(self._words[:])
        for channel in self.channels:
            sheet[_GIVEN - 1 + channel.leds[0]] = given[channel]
            sheet[_CAP - 1 + channel.leds[0]] = caps[channel]
        iled = self._choose(sheet, _DARK)
        return [self.na(iled << 16 | sheet[_PWM - 1 + each.leds[0]]) for each in self.channels]

    def announce(self, channels: "list[Channel]", goal_na: "list[int] | None", dark: bool) -> None:
        sheet, first = self._sheet, channels[0]
        if not self._rgb:
            highest = max(goal_na[0], first.wanted_na()) if goal_na else 0
            self._held[first.leds[0] - 1] = highest and self.iled_for(highest, first.top_na)
        elif goal_na:
            sheet[_GOAL_NA] = max(goal_na[0], goal_na[1], goal_na[2])
            sheet[_GOAL_ILED] = self.iled_for(sheet[_GOAL_NA] or 1, first.top_na)
            peak_na, last_na = self.peak_na(sheet[_GOAL_ILED]), 0
            for at in range(3):
                pwm = nearest_count(goal_na[at], first.top_na, peak_na, 31)
                sheet[_GOAL_PWM - 1 + channels[at].leds[0]] = pwm
                last_na = max(last_na, channels[at].given_na())
            sheet[_LAST_NA], sheet[_RISING] = last_na, sheet[_GOAL_NA] > last_na
        else:
            sheet[_GOAL_ILED] = 0
        super().announce(channels, goal_na, dark)

    def least_top_na(self, channel: "Channel") -> int:
        """A light that stays lit gets a PWM of at least 1, at the brightest one's current step."""
        top_na = max([0] + [other.top_na for other in self.channels if other is not channel])
        if not top_na or self._rgb:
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

    @micropython.viper
    def _record(self, iled: int):  # type: ignore[no-untyped-def]  # noqa: ANN202 - it is viper
        """Tell each channel the code that it has been sent."""
        sheet = ptr32(self._sheet)
        peak_na = sheet[_UNIT_NA] // (31 - iled)
        for channel in self.channels:
            pwm = sheet[_PWM - 1 + int(channel.leds[0])]
            na, part_na = peak_na * pwm // 31, peak_na // 31
            if pwm and self._rgb:
                channel.set_valid_range(iled << 16 | pwm, na, na - part_na, na + part_na)
            else:
                channel.set_code(iled << 16 | pwm, na)

    def _choose(self, sheet: "ptr32", sent: "Sequence[int]") -> int:
        """Fill in the sheet's PWMs, and return the current step. `sent` is what the chip has."""
        if self._rgb:
            return _choose_colour(sheet, sent)
        held = 0 if sent is _DARK else self._held_iled()
        return _choose_separately(sheet, sent[0], held, self.channels[0].floor_na)

    def _held_iled(self) -> int:
        """The current step that is to be kept for the sake of separate lights, or 0.

        If the current step followed one light's effect, the rounding of the others would change
        with it, and they would flicker. So `_held` has the current step that each light's effect
        will need, or 0, and while several lights are in use the highest of those is kept.
        """
        in_use = 0
        for channel in self.channels:
            iled = self._held[channel.leds[0] - 1]
            if iled > 0 or (iled == 0 and channel.wanted_na()):
                in_use += 1
        return max(self._held) if in_use > 1 else 0


@micropython.viper
def _brightest(sheet: ptr32) -> int:
    """Which of the LEDs, from 0 to 2, is given the most."""
    led = 1 if sheet[_GIVEN + 1] > sheet[_GIVEN] else 0
    return 2 if sheet[_GIVEN + 2] > sheet[_GIVEN + led] else led


@micropython.viper
def _iled_for(sheet: ptr32, na: int, cap: int) -> int:
    """The lowest current step that reaches `na`, because that leaves the finest PWM."""
    iled = 31 - sheet[_UNIT_NA] // na
    if iled <= 1:
        return 1
    iled = iled if iled < sheet[_TOP_ILED] else sheet[_TOP_ILED]
    # Its PWM may round to less than the one below gives at full PWM, which is then nearer.
    peak_na = sheet[_UNIT_NA] // (31 - iled)
    if int(nearest_count(na, cap, peak_na, 31)) * peak_na < sheet[_UNIT_NA] // (32 - iled) * 31:
        iled -= 1
    return iled


@micropython.viper
def _choose_colour(sheet: ptr32, sent: object) -> int:
    """Choose an RGB light's PWMs, and return its current step.

    Each change of the current step rounds the PWMs anew. In a fade, a weak part of the colour
    would then go up and down like a saw. So while there is a goal, each PWM is steadied.
    """
    led = int(_brightest(sheet))
    na, most = sheet[_GIVEN + led], sheet[_CAP + led]
    last_iled = int(sent[0])  # type: ignore[index]
    iled = int(_iled_for(sheet, na, most)) if na else last_iled
    if na != sheet[_LAST_NA]:
        sheet[_RISING] = 1 if na > sheet[_LAST_NA] else 0
        sheet[_LAST_NA] = na
    peak_na = sheet[_UNIT_NA] // (31 - iled)
    for led in range(3):
        cap = sheet[_CAP + led] if sheet[_CAP + led] < most else most
        pwm = int(nearest_count(sheet[_GIVEN + led], cap, peak_na, 31))
        if sheet[_GOAL_ILED] and last_iled and sheet[_GIVEN + led]:
            last = int(sent[led + 1])  # type: ignore[index]
            steady = int(
                _steadied(sheet, pwm, sheet[_GOAL_PWM + led], 31 - iled, last, 31 - last_iled)
            )
            if steady != pwm:
                pwm = int(nearest_count(steady * (peak_na // 31), cap, peak_na, 31))
        sheet[_PWM + led] = pwm
    return iled


@micropython.viper
def _choose_separately(sheet: ptr32, last_iled: int, held: int, floor_na: int) -> int:
    """Choose the PWMs of lights without colours, and return a current step of at least `held`."""
    led = int(_brightest(sheet))
    brightest, most = sheet[_GIVEN + led], sheet[_CAP + led]
    while True:
        iled = int(_iled_for(sheet, brightest, most)) if brightest else last_iled
        iled = iled if iled > held else held
        peak_na, spare = sheet[_UNIT_NA] // (31 - iled), 0
        for led in range(3):
            given, cap = sheet[_GIVEN + led], sheet[_CAP + led]
            pwm = int(nearest_count(given, cap if held or cap < most else most, peak_na, 31))
            if not pwm and given and cap >= floor_na:
                pwm = 1  # a dim light stays lit beside a bright one
            spare += cap - peak_na * pwm // 31
            sheet[_PWM + led] = pwm
        if spare >= 0:
            return iled
        # That lifted the dim lights above what the budget allows. Give up holding the current
        # step first, and then take the excess from the bright light.
        if held:
            held = 0
        else:
            most = brightest = brightest * 31 // 32


@micropython.viper
def _steadied(
    sheet: ptr32, pwm: int, goal: int, divisor: int, last: int, last_divisor: int
) -> int:
    """A PWM that neither turns back from the last one, nor gets ahead of the goal.

    Each of the three has a divisor of 31 less its current step, and gives pwm / divisor.
    """
    goal_divisor = 31 - sheet[_GOAL_ILED]
    if sheet[_RISING]:
        if sheet[_LAST_NA] <= sheet[_GOAL_NA]:
            most = goal + goal // goal_divisor if divisor > goal_divisor else goal
            pwm = pwm if pwm < most else most
        least = (last * divisor + last_divisor - 1) // last_divisor
        return pwm if pwm > least else least
    if sheet[_LAST_NA] >= sheet[_GOAL_NA]:
        least = (goal + goal_divisor - 1) // goal_divisor * divisor
        least = least if least < goal else goal
        pwm = pwm if pwm > least else least
    most = last * divisor // last_divisor
    return pwm if pwm < most else most
