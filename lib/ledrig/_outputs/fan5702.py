"""The FAN5702 in units of current. A channel's code is `chip's code << 16 | duty`."""

from time import ticks_diff, ticks_ms

from machine import Pin
from micropython import const

from .._kernel import CODE, FLOOR, HELD, NEVER, TOP, WANT, stand
from .._support import absent
from .._values.fixed import ratio, scale
from ..chips._pwm import PwmPin, duty_grain, latch_us
from ..chips.fan5702 import FAN5702
from .output import ON_REQUEST, TO_CHECK, TO_DARKEN, TO_LIGHT, Output

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from machine import I2C, SoftI2C

    from .channel import Channel
    from .manual import Manual, Values
    from .output import Site
    from .ramp import Ramp

_STEADY = const(0xFFFF)
_LONGEST_WALK_US = const(8505)  # of group A, from code 63 to 0
_LONGEST_GAP_MS = const(60_000)
_REGISTERS = const((
    ("general", 0x10), ("config", 0x20), ("cha", 0xA0),
    ("ch3", 0x30), ("ch4", 0x40), ("ch5", 0x50), ("ch6", 0x60),
))  # fmt: skip
# Table 1: each code's share of full scale, in thousandths of a percent.
_SHARES = const((
    125, 188, 249, 312, 374, 438, 499, 560, 622, 692, 750, 810, 875, 938, 1004, 1124,
    1250, 1375, 1499, 1625, 1750, 1881, 2063, 2249, 2438, 2687, 2939, 3186, 3562, 3936,
    4310, 4813, 5314, 5936, 6565, 7313, 8059, 8938, 9876, 10874, 12005, 13253, 14618,
    16124, 17881, 19875, 22121, 24621, 27376, 30373, 33623, 37124, 40873, 44875, 49124,
    53624, 58375, 63378, 68625, 74122, 79874, 85873, 92373, 100000,
))  # fmt: skip


class _Driver(FAN5702):
    @classmethod
    def min_duty(cls, hz: int) -> int:
        return cls._min_duty(hz)

    @classmethod
    def darken(cls, i2c: "I2C | SoftI2C", address: int) -> bool:
        return cls._darken(i2c, address)

    def set_pwm_hz(self, hz: "int | None") -> None:
        super().set_pwm_hz(hz if self._gates else None)

    def rest(self) -> None:
        if self._pwm:
            self._pwm.set(0)
        else:
            self._drive_en(0)

    def pin(self) -> "PwmPin | None":
        return self._pwm

    def lag_us(self) -> int:
        """How long group A may take to come down to its code and duty."""
        return max(self._walk_left_us(), self._pwm.latch_us if self._pwm else 0)


class _Backoff:
    """When a silent chip in PWM mode may be probed: at once, and then after gaps that double.

    A probe holds EN high. That mends a brown-out, but flashes a chip that has only lost its bus.
    """

    def __init__(self, gap_ms: int) -> None:
        self._next_ms = gap_ms
        self._gap_ms = 0
        self._tried_at = ticks_ms()

    def allows(self) -> bool:
        # A little early, or a periodic check that comes just on time would have to pass.
        if 0 <= ticks_diff(ticks_ms(), self._tried_at) < self._gap_ms - (self._gap_ms >> 5):
            return False
        self._tried_at = ticks_ms()
        self._gap_ms = self._next_ms
        self._next_ms = min(2 * self._next_ms, _LONGEST_GAP_MS)
        return True


class FAN5702Output(Output):
    def __init__(
        self,
        site: "Site",
        address: int,
        en: "int | None",
        pwm_hz: "int | None",
        full_scale_ma: int,
        part_ma: int,
    ) -> None:
        super().__init__(site)
        self.pwm_hz = pwm_hz
        self._wiring = address, en, full_scale_ma, part_ma
        self._rest_levels = ((en, 0),)
        self._unit = full_scale_ma * 10
        self.full = self._code_na(63)
        self._chip: _Driver | None = None
        self._chip_hz = pwm_hz
        self._dimmed: Channel | None = None  # group A, if EN has a PWM
        self._switched_off = False  # group A's last command
        self._reset_probes(1)  # a chip that has never answered is seldom lit, so it gets more

    def take_over(self, channels: "list[Channel]", dark: bool) -> None:
        if self._dimmed in channels:
            self._switched_off = dark
        super().take_over(channels, dark)

    def arrive(self, channels: "list[Channel]", dark: bool) -> None:
        if self._dimmed in channels:
            self._switched_off = dark
        super().arrive(channels, dark)

    def registers(self) -> "list[tuple[str, str]]":
        chip = self._chip
        return [(name, "0x%02x" % chip.read(at)) for name, at in _REGISTERS] if chip else []

    def _floor_na(self, channel: "Channel") -> int:
        return self.na(self._least if channel is self._dimmed else _STEADY)

    def longest_lag_us(self) -> int:
        return max(_LONGEST_WALK_US, latch_us(self.pwm_hz) if self.pwm_hz else 0)

    def tune(self, pwm_hz: "int | None") -> None:
        for channel in self.channels:
            if pwm_hz and channel.leds[0] < 3:
                self._dimmed = channel
                self._grain = grain = duty_grain(pwm_hz)
                self._least = _Driver.min_duty(pwm_hz) + grain - 1 & -grain
                self._guard = 2 + pwm_hz // 900  # what a PWM's rounding may add to one duty of two
                code = self._nearest_code(channel.row[TOP], channel.row[TOP], 0)
                self._top_code = code + (self._code_na(code) < channel.row[TOP])
        super().tune(pwm_hz)

    def new_ramp(self, channels: "list[Channel]") -> "Ramp":
        from .fan5702_ramp import FAN5702Ramp  # noqa: PLC0415

        return FAN5702Ramp(self, channels, self._nearest_code, self._walk)

    def new_manual(self, values: "Values") -> "Manual":
        from .fan5702_manual import FAN5702Manual  # noqa: PLC0415

        hz = self._dimmed and not self.note and self.pwm_hz
        return FAN5702Manual(
            self, values, self._driver, (hz, self._least, self._grain) if hz else None
        )

    def _driver(self) -> _Driver:
        assert self._chip is not None  # nothing is sent to a chip that has not started
        return self._chip

    def _fit(self, channel: "Channel", na: int, cap: int) -> int:
        if channel is self._dimmed:
            if not self.note:
                return self._code_and_duty(na) if na and cap >= channel.row[FLOOR] else 0
            na = na and max(na, self._code_na(0))
        code = self._nearest_code(na, cap, channel.row[CODE] >> 16)
        return code << 16 | _STEADY if code >= 0 else 0

    def na(self, code: int) -> int:
        na, duty = _SHARES[code >> 16] * self._unit, code & _STEADY
        return na if duty == _STEADY else scale(na, duty << 4)

    def _code_na(self, code: int) -> int:
        share: int = _SHARES[code]
        return share * self._unit

    def _nearest_code(self, na: int, cap: int, code: int) -> int:
        """The nearest within `cap`, or -1 for dark. A fade is never far from its last code."""
        na, cap = na * 2 // self._unit, cap // self._unit
        while code < 63 and _SHARES[code] + _SHARES[code + 1] < na and _SHARES[code + 1] <= cap:
            code += 1
        while code and (_SHARES[code] > cap or _SHARES[code - 1] + _SHARES[code] >= na):
            code -= 1
        return code if na >= _SHARES[0] <= cap else -1

    def _code_and_duty(self, na: int) -> int:
        """Dim by duty alone, which needs no bus, and lower the code only at the shortest pulse."""
        code = self._top_code
        duty = ratio(na, _SHARES[code] * self._unit) >> 4
        if duty < self._least and code:
            top, code = code, 0
            for stride in (32, 16, 8, 4, 2, 1):
                trial = code + stride
                if trial < top and ratio(na, _SHARES[trial] * self._unit) >> 4 >= self._least:
                    code = trial
            duty = ratio(na, _SHARES[code] * self._unit) >> 4
            # Stay clear below the next code's dimmest, so that more level is never less light.
            most = self._least * (_SHARES[code + 1] * 1024 // _SHARES[code]) // 1024 - self._guard
            if duty > most:
                duty = most
        duty &= -self._grain
        if duty < self._least:
            duty = self._least
        return code << 16 | (duty if duty < _STEADY else _STEADY)

    def _show(self, channel: "Channel", na: int, cap: int) -> int:
        chip, ramp = self._chip, self.ramp
        if chip is None:
            return 0
        if ramp is not None and channel in ramp.fines:
            ramp.send()
            return 0
        kept = channel.kept >= 0 and self._keeps(channel)
        code = channel.row[CODE] if kept else self._fit(channel, na, cap)
        self._write(chip, channel, code)
        step, pin = code >> 16, chip.pin() if channel is self._dimmed else None
        if kept or not code:
            channel.stand_once(code)
        elif pin is None:
            unit = self._unit
            below = _SHARES[step - 1] * unit if step else 0
            above = _SHARES[step + 1] * unit if step < 63 else NEVER
            stand(channel.row, code, below, _SHARES[step] * unit, above)
        elif step == self._top_code:
            low = self.na(step << 16 | self._least + 2 * self._grain) + 1
            channel.lend(code, self._table, pin, low, self._code_na(step))
        else:
            channel.stand_once(code)
        return chip.lag_us() if channel.leds[0] < 3 else 0

    def _write(self, chip: _Driver, channel: "Channel", code: int) -> None:
        led, duty = channel.leds[0], code & _STEADY
        if not duty:
            chip.enable(led, False)
            return
        lit = channel.known and channel.row[CODE]
        pin = chip.pin() if channel is self._dimmed else None
        if pin is not None and duty < pin.duty:  # whichever falls goes first
            chip.set_duty(duty)
        if not lit or code >> 16 != lit >> 16:
            chip.set_code(led, code >> 16)
        if pin is not None and duty > pin.duty:
            chip.set_duty(duty)
        if not lit:
            chip.enable(led)

    def _walk(self, channel: "Channel", first: int, last: int, step_ms: int) -> None:
        if self._chip:
            channel.known = False
            self._write(self._chip, channel, first << 16 | _STEADY)
            self._chip.set_code(1, last, step_ms)

    def _allow_start(self, cause: int) -> None:
        dimmed, address = self._dimmed, self._wiring[0]
        if dimmed is None or self.bus is None or cause == ON_REQUEST:
            return
        may_be_lit = self._chip is None or dimmed.row[CODE] or dimmed.row[HELD]
        if not may_be_lit or _Driver.darken(self.bus.i2c, address):
            return
        if cause == TO_CHECK and self._switched_off and not self.manual:
            # Then one probe, for the other lights' sake.
            probed = self._chip and self.fault
            if probed or not any(channel.row[WANT] for channel in self.channels):
                cause = TO_DARKEN
        if not (cause in self._probes and self._probes[cause].allows()):
            raise absent("FAN5702", address)

    def _reset_probes(self, gap_ms: int) -> None:
        """Checks and commands each have their own gaps."""
        self._probes = {TO_CHECK: _Backoff(gap_ms), TO_LIGHT: _Backoff(gap_ms)}

    def _rest(self) -> None:
        if self._chip:
            self._chip.rest()

    def _start(self) -> None:
        if self.ramp and self.ramp.begun:
            self.ramp.end()
        if self._chip and self._chip_hz == self.pwm_hz and not self.note:
            self._chip.wake()
        elif self.bus:
            address, en, full_scale_ma, part_ma = self._wiring
            self._chip = _Driver(
                self.bus.i2c,
                None if en is None else Pin(en),
                address,
                full_scale_ma=full_scale_ma,
                part_ma=part_ma,
                pwm_hz=self.pwm_hz,
            )
            self._chip_hz = self.pwm_hz
        groups = [channel.leds for channel in self.channels]
        group_a = [led for leds in groups if leds[0] < 3 for led in leds]
        if self._chip:
            self._chip.set_grouping(tuple(group_a), (3, 4) in groups, (5, 6) in groups)
            deaf = self.pwm_hz and not self._chip.pin()
            self.note = "silent while EN is low, so it has no PWM; remove pwm_hz" if deaf else None
        self._reset_probes(1000)

    def _stop(self) -> None:
        if self.ramp:
            self.ramp.end()
        if self._chip:
            self._chip.shutdown()

    def _verify(self) -> None:
        if self._chip is not None:
            self._chip.verify()
