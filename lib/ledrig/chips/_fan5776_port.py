"""The FAN5776 in units of current. A channel's code is its duty."""

from machine import Pin
from micropython import const

from .._fixed import ratio, scale
from .._port import Channel, Port
from .._pwm import duty_grain
from .fan5776 import FAN5776

_MIN_DUTY = const(264)


class ChipPort(Port):
    _chip: "FAN5776 | None" = None

    def tune(self) -> None:
        self.full = 500_000_000_000 // self.settings["rset"]
        self._mask = -duty_grain(self.settings["mcu"], self.settings["pwm_hz"])
        for channel in self.channels:
            channel.floor = scale(self.full, _MIN_DUTY << 4)

    def fit(self, channels: "list[Channel]") -> None:
        for channel in channels:
            na = channel.want if channel.want < channel.cap else channel.cap
            duty = ratio(na, self.full) >> 4 & self._mask
            if duty < _MIN_DUTY:
                duty = _MIN_DUTY if na else 0
            channel.code = duty if duty < 65535 else 65535

    def na(self, channel: Channel) -> int:
        return self.full if channel.code == 65535 else scale(self.full, channel.code << 4)

    def registers(self) -> "list[tuple[str, object]]":
        return [("duty13" if c.leds[0] < 4 else "duty45", c.code) for c in self.channels]

    def settle(self) -> None:
        for pin in self._chip._pins if self._chip else ():
            pin.settle()

    def reset(self) -> None:
        if self.fault:
            self.restart()
        if self._chip:
            self._chip.rearm()

    def _start(self) -> None:
        if self._chip:
            self._chip.shutdown()
        else:
            en13, en45 = (
                None if self.settings[key] is None else Pin(self.settings[key])
                for key in ("en13", "en45")
            )
            self._chip = FAN5776(en13, en45, self.settings["pwm_hz"])

    def _stop(self) -> None:
        if self._chip:
            self._chip.deinit()
            self._chip = None

    def _send(self, channel: Channel) -> None:
        if self._chip is not None:
            self._chip.set_duty(channel.leds[0], channel.code)
