"""The NCP5623's gradual dimming: the step moves while the PWMs stand, and nothing stops it."""

from time import ticks_ms

from micropython import const

from .._ramp import Ramp

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any

    from .._light import Light
    from .._port import Channel
    from ._ncp5623_port import ChipPort

_DARK = const(b"\0\0\0")


class ChipRamp(Ramp):
    def __init__(self, light: "Light") -> None:
        super().__init__(light)
        port: Any = light.port
        self._port: ChipPort = port
        self._pwm = _DARK
        self.channels = port.channels
        for other in port.lights:
            if other is not light and (other.level or other.effect):
                raise ValueError(
                    "%s shares its chip's current step with %s; switch that off, or use fade"
                    % (light.name, other.name)
                )

    def plan(self, low_na: int, rising: bool, ms: int) -> None:
        port = self._port
        port.choose()
        self._pwm = bytes(port.pwm)
        brightest = max(self.light.channels, key=lambda channel: channel.want)
        low = min(
            range(1, port.step + 1) if low_na else (0,),
            key=lambda step: abs(self.na_at(brightest, step) - low_na),
        )
        steps = port.step - low
        if steps > 1 and any(self._pwm):  # the chip cannot ramp a single step
            self.first, self.last = (low, port.step) if rising else (port.step, low)
            self.step_ms = 8 * max(1, min(31, (ms + 4 * steps) // (8 * steps)))
            self.ms = steps * self.step_ms

    def na_at(self, channel: "Channel", step: int) -> int:
        pwm = self._pwm[channel.leds[0] - 1]
        return self._port.unit // (31 - step) * pwm // 31 if step else 0

    def fit(self) -> None:
        light = self.light
        if not (self._port.wait_ms() if self.begun else light.effect is self):
            if light.effect is self:  # a tick was late, and the ramp's time is up
                light.effect = None
            self.finish()
            return
        if not (light.level or light.effect):
            self._pwm = _DARK  # the PWMs stay writable, so `off` acts at once
        for channel in self.channels:
            channel.code = self.last << 5 | self._pwm[channel.leds[0] - 1]
            if not self.begun:
                channel.sent = -1
                channel.kept = channel.want if self.last and self.exact else -1
            elif self._pwm == _DARK:
                channel.kept = -1

    def send(self) -> None:
        chip = self._port.chip
        if not chip:
            return
        if self.begun:
            for led in range(3):
                chip.set_pwm(led + 1, self._pwm[led])
            return
        chip.set(self.first, self._pwm)
        self.start = ticks_ms()
        try:
            chip.dim(self.last, self.step_ms)
        finally:
            self.begun = chip.busy_ms() > 0
