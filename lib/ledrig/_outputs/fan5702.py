"""The FAN5702 in units of current.

A channel's code is `coarse << 16 | duty`, where `coarse` is the chip's own code from 0 to 63.
Only group A can be dimmed by a PWM on EN. Every other lit channel has the full duty.
"""

from time import ticks_diff, ticks_ms

from machine import Pin
from micropython import const

from .._kernel.budgets import NEVER
from .._support import I2CDevice, absent
from .._values import ratio, scale
from ..chips._pwm import duty_grain, latch_us
from ..chips.fan5702 import FAN5702
from .output import ON_REQUEST, TO_CHECK, TO_LIGHT, Output

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from machine import I2C, SoftI2C

    from .._kernel.budgets import BoardBudget, Channel
    from ..chips._pwm import PwmPin
    from .bus import Bus

_FULL_DUTY = const(0xFFFF)
_LONGEST_WALK_US = const(8505)  # group A goes through every code on its way from 63 to 0
_LONGEST_GAP_MS = const(60_000)
_REGISTERS = const("general config cha ch3 ch4 ch5 ch6")
_ADDRESSES = const(b"\x10\x20\xa0\x30\x40\x50\x60")
# Table 1: each code's part of full scale, in thousandths of a percent.
_TABLE = const((
    125, 188, 249, 312, 374, 438, 499, 560, 622, 692, 750, 810, 875, 938, 1004, 1124,
    1250, 1375, 1499, 1625, 1750, 1881, 2063, 2249, 2438, 2687, 2939, 3186, 3562, 3936,
    4310, 4813, 5314, 5936, 6565, 7313, 8059, 8938, 9876, 10874, 12005, 13253, 14618,
    16124, 17881, 19875, 22121, 24621, 27376, 30373, 33623, 37124, 40873, 44875, 49124,
    53624, 58375, 63378, 68625, 74122, 79874, 85873, 92373, 100000,
))  # fmt: skip


class Driver(FAN5702):
    """The driver, with those of its private parts that the output needs."""

    @classmethod
    def min_duty(cls, hz: int) -> int:
        return cls._min_duty(hz)

    @classmethod
    def darken(cls, i2c: "I2C | SoftI2C", address: int) -> bool:
        return cls._darken(I2CDevice(i2c, address))

    def set_pwm_hz(self, hz: "int | None") -> None:
        """A chip that is silent while EN is low goes without PWM, rather than fail to start."""
        super().set_pwm_hz(hz if self._gates else None)

    def set_lit_code(self, led: int, code: int) -> None:
        """As `set_code`, without its checks, for the first LED of a channel outside group A."""
        if self._registers[led] & 63 != code:
            self._write(led, 0xC0 | code)

    def lower_en(self) -> None:
        if self._pwm:
            self._pwm.set(0)
        else:
            self._drive_en(0)

    def pin(self) -> "PwmPin | None":
        return self._pwm

    def lag_us(self) -> int:
        """How long group A may take to come down to its code and duty."""
        walk_us, latch_us = self._walk_left_us(), self._pwm.latch_us if self._pwm else 0
        return walk_us if walk_us > latch_us else latch_us


class _Backoff:
    """Allows something at once, and then after gaps that double."""

    def __init__(self, gap_ms: int) -> None:
        self._next_ms = gap_ms
        self._gap_ms = 0
        self._tried_at = ticks_ms()

    def take_turn(self) -> bool:
        """Returns whether the gap is over, and if so begins the next one."""
        # The gap ends a little early, or a periodic check that is just on time would miss it.
        if 0 <= ticks_diff(ticks_ms(), self._tried_at) < self._gap_ms - (self._gap_ms >> 5):
            return False
        self._tried_at = ticks_ms()
        self._gap_ms = self._next_ms
        self._next_ms = min(2 * self._next_ms, _LONGEST_GAP_MS)
        return True


class FAN5702Output(Output):
    family = "FAN5702"
    dimmest_code = _FULL_DUTY
    controls = (
        ("cha", (1, 2)), ("duty", (1, 2)),
        ("ch3", (3,)), ("ch4", (4,)), ("ch5", (5,)), ("ch6", (6,)),
        ("full_scale", (1, 2, 3, 4, 5, 6)),
    )  # fmt: skip
    bus: "Bus"
    driver_class = Driver
    driver: Driver  # from the first start that the chip answers

    def __init__(
        self,
        name: str,
        board: "BoardBudget",
        bus: "Bus",
        address: int,
        en: "int | None",
        pwm_hz: "int | None",
        full_scale_ma: int,
        part_ma: int,
    ) -> None:
        super().__init__(name, board, bus)
        self.full_na = full_scale_ma * 1_000_000
        self.pwm_hz = pwm_hz
        self.pins = (("en", en, 0),)
        self.pulsed: Channel | None = None  # group A, if the board file gives EN a PWM
        self.part_ma = part_ma
        self._wiring = address, en, full_scale_ma
        self._unit_na = full_scale_ma * 10  # of the table
        self._driver_hz: int | None = -1  # the PWM that the driver was made for; -1 is no driver
        self._switched_off = False  # the last command for `pulsed` was to go dark
        # A chip that has never answered is seldom lit, so it may be probed more often at first.
        self._reset_probes(first_gap_ms=1)

    def na(self, code: int) -> int:
        na: int = _TABLE[code >> 16] * self._unit_na
        duty = code & _FULL_DUTY
        return na if duty == _FULL_DUTY else scale(na, duty << 4)

    def tune(self, pwm_hz: "int | None") -> None:
        super().tune(pwm_hz)
        self.lag_us = max(_LONGEST_WALK_US, latch_us(pwm_hz) if pwm_hz else 0)
        for channel in self.channels:
            if pwm_hz and channel.leds[0] < 3:
                self.pulsed = channel
                self.grain = grain = duty_grain(pwm_hz)
                self.least_duty = Driver.min_duty(pwm_hz) + grain - 1 & -grain
                self._rounding = 2 + pwm_hz // 900  # the most that the PWM adds to a duty
                coarse = self.nearest_coarse(channel.top_na, channel.top_na, 0)
                self._top_coarse = coarse + (self.na(coarse << 16 | _FULL_DUTY) < channel.top_na)
                top = self._top_coarse << 16
                self._least_lent_na = self.na(top | self.least_duty + 2 * grain) + 1
                self._full_duty_na = self.na(top | _FULL_DUTY)
                channel.set_floor(self.na(self.least_duty))

    def code_for(self, channel: "Channel", na: int, cap: int) -> int:
        if channel is self.pulsed:
            if self.note is None:
                return self._pulsed_code(na) if na and cap >= channel.floor_na else 0
            na = na and max(na, self.na(_FULL_DUTY))
        coarse = self.nearest_coarse(na, cap, channel.code() >> 16)
        return coarse << 16 | _FULL_DUTY if coarse >= 0 else 0

    def nearest_coarse(self, na: int, cap: int, coarse: int) -> int:
        """The chip's nearest code within `cap`, or -1 for dark.

        The search starts at `coarse`, because a fade is never far from its last code.
        """
        twice, cap = na * 2 // self._unit_na, cap // self._unit_na
        while (
            coarse < 63
            and _TABLE[coarse] + _TABLE[coarse + 1] < twice
            and _TABLE[coarse + 1] <= cap
        ):
            coarse += 1
        while coarse and (_TABLE[coarse] > cap or _TABLE[coarse - 1] + _TABLE[coarse] >= twice):
            coarse -= 1
        return coarse if twice >= _TABLE[0] and cap >= _TABLE[0] else -1

    def write(self, channel: "Channel") -> int:
        if channel.leds[0] > 2 and (code := channel.code()):
            coarse = self.nearest_coarse(channel.given_na(), channel.cap_na(), code >> 16)
            if coarse >= 0:  # a lit channel stays lit, which is the usual case in a fade
                self.driver.set_lit_code(channel.leds[0], coarse)
                self._record_coarse(channel, coarse)
                return 0
        code = self.code_for(channel, channel.given_na(), channel.cap_na())
        lag_us = self.send_code(channel, code)
        if channel is self.pulsed and self.note is None:
            self._record_pulsed(channel, code)
        elif code:
            self._record_coarse(channel, code >> 16)
        else:
            channel.set_code(0, 0)
        return lag_us

    def send_code(self, channel: "Channel", code: int) -> int:
        """Send a code, so that the LEDs are never brighter on the way than before or after."""
        driver, duty = self.driver, code & _FULL_DUTY
        if duty:
            pin = driver.pin() if channel is self.pulsed else None
            if pin is not None and duty < pin.duty:
                driver.set_duty(duty)
            driver.set_code(channel.leds[0], code >> 16)
            if pin is not None and duty > pin.duty:
                driver.set_duty(duty)
        if not (duty and channel.code()):
            driver.enable(channel.leds[0], duty > 0)
        return driver.lag_us() if channel.leds[0] < 3 else 0

    def announce(self, channels: "list[Channel]", goal_na: "list[int] | None", dark: bool) -> None:
        if self.pulsed in channels:
            self._switched_off = dark
        super().announce(channels, goal_na, dark)

    def registers(self) -> "list[tuple[str, str]]":
        return list(
            zip(_REGISTERS.split(), ["0x%02x" % self.driver.read(at) for at in _ADDRESSES])
        )

    def verify(self) -> None:
        self.driver.verify()

    def _record_coarse(self, channel: "Channel", coarse: int) -> None:
        channel.set_valid_range(
            coarse << 16 | _FULL_DUTY,
            _TABLE[coarse] * self._unit_na,
            _TABLE[coarse - 1] * self._unit_na if coarse else 0,
            _TABLE[coarse + 1] * self._unit_na if coarse < 63 else NEVER,
        )

    def _record_pulsed(self, channel: "Channel", code: int) -> None:
        pin = self.driver.pin()
        if pin is not None and code > self._top_coarse << 16:
            channel.lend_pin(code, pin, self._least_lent_na, self._full_duty_na)
        else:
            self.record_code(channel, code)

    def _pulsed_code(self, na: int) -> int:
        """Dim by the duty alone, which needs no bus, and lower the code only below its range."""
        coarse, least = self._top_coarse, self.least_duty
        duty = ratio(na, _TABLE[coarse] * self._unit_na) >> 4
        if duty < least and coarse:
            coarse = self._lowered_coarse(na)
            duty = ratio(na, _TABLE[coarse] * self._unit_na) >> 4
            # Stay clearly below the dimmest current of the next code, or a higher level could
            # give less light.
            most = least * (_TABLE[coarse + 1] * 1024 // _TABLE[coarse]) // 1024 - self._rounding
            duty = duty if duty < most else most
        duty &= -self.grain
        return coarse << 16 | (
            least if duty < least else duty if duty < _FULL_DUTY else _FULL_DUTY
        )

    def _lowered_coarse(self, na: int) -> int:
        """The highest code below the top one at which `na` needs no less than the least duty."""
        coarse, stride = 0, 32
        while stride:
            trial = coarse + stride
            if (
                trial < self._top_coarse
                and ratio(na, _TABLE[trial] * self._unit_na) >> 4 >= self.least_duty
            ):
                coarse = trial
            stride >>= 1
        return coarse

    def _start(self, reason: int) -> None:
        address, en, full_scale_ma = self._wiring
        if reason < ON_REQUEST and not self._may_raise_en(reason):
            raise absent("FAN5702", address)
        if self._driver_hz == self.pwm_hz and self.note is None:
            self.driver.wake()
            self.driver.set_full_scale(full_scale_ma)  # manual control may have left another
        else:
            self.driver = self.driver_class(
                self.bus.i2c,
                None if en is None else Pin(en),
                address,
                full_scale_ma=full_scale_ma,
                part_ma=self.part_ma,
                pwm_hz=self.pwm_hz,
            )
            self._driver_hz = self.pwm_hz
        groups = [channel.leds for channel in self.channels]
        group_a = [leds for leds in groups if leds[0] < 3] + [()]
        self.driver.set_grouping(group_a[0], (3, 4) in groups, (5, 6) in groups)
        deaf = self.pwm_hz and not self.driver.pin()
        self.note = "silent while EN is low, so it has no PWM; remove pwm_hz" if deaf else None
        self._reset_probes(first_gap_ms=1000)

    def _may_raise_en(self, reason: int) -> bool:
        """Whether a start is worth its risk.

        A start holds EN high. That is what a chip needs after a brown-out, as it answers only
        then. But if it has merely lost its bus, it is still in PWM mode, and group A goes to
        full duty for that time. So if group A may be lit and the chip is silent, a start is
        only a probe, and probes get rarer and rarer. None is made merely to darken the chip.
        """
        pulsed, has_run = self.pulsed, self._driver_hz != -1
        if pulsed is None or (has_run and not self._maybe_flowing_na[pulsed]):
            return True
        if Driver.darken(self.bus.i2c, self._wiring[0]):
            return True
        if reason == TO_CHECK and self._switched_off and not self.is_manual():
            # Once group A has been switched off, the check probes only at the first failure, and
            # only if another light is wanted. After that, only a command starts the chip.
            failed_before = has_run and self.error is not None
            if failed_before or not any(channel.wanted_na() for channel in self.channels):
                return False
        return reason in self._probes and self._probes[reason].take_turn()

    def _reset_probes(self, first_gap_ms: int) -> None:
        """The periodic check and the commands each have their own gaps. Only a PWM needs any."""
        if self.pwm_hz:
            self._probes = {TO_CHECK: _Backoff(first_gap_ms), TO_LIGHT: _Backoff(first_gap_ms)}

    def _stop(self) -> None:
        if self._driver_hz != -1:
            self.driver.shutdown()

    def _darken_pins(self) -> None:
        if self._driver_hz != -1:
            self.driver.lower_en()
