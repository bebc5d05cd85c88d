"""The FAN5776 in units of current. A channel's code is its duty."""

import micropython
from machine import Pin
from micropython import const

from .._fixed import scale
from .._port import Channel, Port
from .._pwm import duty_grain
from .fan5776 import FAN5776

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from .._light import Light

_MIN_DUTY = const(264)


@micropython.viper
def _duty(na: int, full: int, mask: int) -> int:
    if na >= full:
        return 65535
    duty = (na << 6) // ((full >> 10) + 1) & mask
    return duty if duty > _MIN_DUTY else _MIN_DUTY if na else 0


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
            channel.code = _duty(na, self.full, self._mask)

    def show(self, light: "Light") -> None:
        """Straight to the pins: nothing here can fail, and each call saved is 5 % of a tick."""
        for channel in light.channels:
            channel.code = _duty(channel.want, self.full, self._mask)
            if channel.code != channel.sent and channel.pin is not None:
                channel.sent = channel.pin.duty = channel.code
                channel.pin.write(channel.code)

    def na(self, channel: Channel) -> int:
        return self.full if channel.code == 65535 else scale(self.full, channel.code << 4)

    def settle(self) -> None:
        for pin in self._chip._pins if self._chip else ():
            pin.settle()

    def reset(self) -> None:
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
            for channel in self.channels:
                channel.pin = self._chip._en13 if channel.leds[0] < 4 else self._chip._en45

    def _stop(self) -> None:
        for channel in self.channels:
            channel.pin = None
        if self._chip:
            self._chip.deinit()
            self._chip = None

    def _send(self, channel: Channel) -> None:
        if channel.pin is not None:
            channel.pin.set(channel.code)
