"""The FAN5702 in units of current. A channel's code is `chip's code << 16 | duty`."""

from machine import Pin
from micropython import const

from .._fixed import ratio, scale
from .._port import Channel, Port
from .._pwm import duty_grain
from .fan5702 import FAN5702, _min_duty

_STEADY = const(0xFFFF)
# Table 1: each code's share of full scale, in thousandths of a percent.
_SHARES = const((
    125, 188, 249, 312, 374, 438, 499, 560, 622, 692, 750, 810, 875, 938, 1004, 1124,
    1250, 1375, 1499, 1625, 1750, 1881, 2063, 2249, 2438, 2687, 2939, 3186, 3562, 3936,
    4310, 4813, 5314, 5936, 6565, 7313, 8059, 8938, 9876, 10874, 12005, 13253, 14618,
    16124, 17881, 19875, 22121, 24621, 27376, 30373, 33623, 37124, 40873, 44875, 49124,
    53624, 58375, 63378, 68625, 74122, 79874, 85873, 92373, 100000,
))  # fmt: skip


class ChipPort(Port):
    answers = True
    ramps = "ledrig.chips._fan5702_ramp"
    chip: "FAN5702 | None" = None
    _dimmed: "Channel | None" = None  # group A, if EN has a PWM

    def tune(self) -> None:
        hz = self.settings["pwm_hz"]
        self._unit: int = self.settings["full_scale_ma"] * 10
        self.full = self.code_na(63)
        for channel in self.channels:
            channel.floor = self.code_na(0)
            if hz and channel.leds[0] < 3:
                self._dimmed = channel
                self._mask = -duty_grain(self.settings["mcu"], hz)
                self._least = _min_duty(hz) + ~self._mask & self._mask
                self._guard = 2 + hz // 900  # what a PWM's rounding may add to one duty of two
                self._top_code = self.nearest_code(channel.top, channel.top, 0)
                self._top_code += self.code_na(self._top_code) < channel.top
                channel.floor = scale(channel.floor, self._least << 4)

    def code_na(self, code: int) -> int:
        share: int = _SHARES[code]
        return share * self._unit

    def nearest_code(self, na: int, cap: int, code: int) -> int:
        """The nearest within `cap`, or -1 for dark. A fade is never far from its last code."""
        na, cap = na * 2 // self._unit, cap // self._unit
        while code < 63 and _SHARES[code] + _SHARES[code + 1] < na and _SHARES[code + 1] <= cap:
            code += 1
        while code and (_SHARES[code] > cap or _SHARES[code - 1] + _SHARES[code] >= na):
            code -= 1
        return code if na >= _SHARES[0] <= cap else -1

    def fit(self, channels: "list[Channel]") -> None:
        if self.ramp is not None:
            self.ramp.fit()
        for channel in channels:
            want = channel.want
            if channel.held or (want == channel.kept and self.na(channel) <= channel.cap):
                continue
            channel.kept = -1
            if not want:
                channel.code = 0
            elif channel is self._dimmed:
                channel.code = self._code_and_duty(want if want < channel.cap else channel.cap)
            else:
                code = self.nearest_code(want, channel.cap, channel.code >> 16)
                channel.code = code << 16 | _STEADY if code >= 0 else 0

    def na(self, channel: Channel) -> int:
        na, duty = self.code_na(channel.code >> 16), channel.code & _STEADY
        return na if duty == _STEADY else scale(na, duty << 4)

    def settle(self) -> None:
        if self.chip is not None:
            self.chip._settle()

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
        duty &= self._mask
        if duty < self._least:
            duty = self._least
        return code << 16 | (duty if duty < _STEADY else _STEADY)

    def _start(self) -> None:
        settings = self.settings
        if self.ramp and self.ramp.begun:
            self.ramp.finish()
        if self.chip and self.chip._hz == settings["pwm_hz"]:
            self.chip.wake()
        elif self.bus:
            self.chip = FAN5702(
                self.bus.i2c,
                None if settings["en"] is None else Pin(settings["en"]),
                settings["address"],
                full_scale_ma=settings["full_scale_ma"],
                part_ma=settings["part_ma"],
                pwm_hz=settings["pwm_hz"],
            )
        groups = [channel.leds for channel in self.channels]
        group_a = [led for leds in groups if leds[0] < 3 for led in leds]
        if self.chip:
            self.chip.set_grouping(tuple(group_a), [3, 4] in groups, [5, 6] in groups)

    def _stop(self) -> None:
        if self.ramp:
            self.ramp.finish()
        if self.chip:
            self.chip.shutdown()

    def _send(self, channel: Channel) -> None:
        if channel.held and self.ramp:
            self.ramp.send()
        else:
            self.write(channel, channel.code >> 16, channel.code & _STEADY)

    def write(self, channel: Channel, code: int, duty: int) -> None:
        chip = self.chip
        if chip is None:
            return
        led = channel.leds[0]
        if not duty:
            chip.enable(led, False)
            return
        pwm = chip._pwm if channel is self._dimmed else None
        if pwm is not None and duty < pwm.duty:  # whichever falls goes first
            chip.set_duty(duty)
        if channel.sent <= 0 or code != channel.sent >> 16:
            chip.set_code(led, code)
        if pwm is not None and duty > pwm.duty:
            chip.set_duty(duty)
        if channel.sent <= 0:
            chip.enable(led)

    def _verify(self) -> None:
        if self.chip is not None:
            self.chip.verify()
