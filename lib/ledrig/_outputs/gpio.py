"""LEDs on the MCU's own pins, in units of current."""

from machine import Pin
from micropython import const

from .._kernel import CODE, FLOOR
from .._values.fixed import ratio
from ..chips._led_pin import LedPin
from .duty import DutyOutput

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from .channel import Channel
    from .manual import Controls, Manual, Values
    from .output import Site


class GPIOOutput(DutyOutput):
    least_duty = 64  # 0.1 %, and a multiple of every `duty_grain`

    def __init__(
        self, site: "Site", pins: bytes, ma: float, pwm_hz: int, active_low: bool
    ) -> None:
        super().__init__(site)
        self.full = round(ma * 1000) * 1000
        self.pwm_hz = pwm_hz
        self._gpios = pins
        self._active_low = active_low
        self._rest_levels = [(gpio, active_low) for gpio in pins]
        self._pins: dict[int, LedPin] = {}  # by LED

    def registers(self) -> "list[tuple[str, int]]":
        duties = sorted([(channel.leds[0], channel.row[CODE]) for channel in self.channels])
        return [("duty%d" % led, duty) for led, duty in duties]

    def new_manual(self, values: "Values") -> "Manual":
        from .manual import OneEach  # noqa: PLC0415

        controls: Controls = {"duty%d" % led: (led,) for led in range(1, len(self._gpios) + 1)}
        return OneEach(self, values, controls, self._show, ratio(1, 1000))

    def _fit(self, channel: "Channel", na: int, cap: int) -> int:
        if na >= channel.row[FLOOR]:
            return super()._fit(channel, na, cap)
        # A light is never dimmer than `least_duty`, but the weak parts of its colour are. They
        # get the nearest duty that the PWM can make, so that a dim warm white does not turn red.
        return ratio(min(na + self.na(self._grain) // 2, cap), self.full) >> 4 & -self._grain

    def _show(self, channel: "Channel", na: int, cap: int) -> int:
        pin = self._pins[channel.leds[0]]
        duty, before = self._fit(channel, na, cap), pin.duty
        if duty != before:
            pin.set(duty)
        self._stand(channel, pin, duty)
        return pin.latch_us if duty < before else 0

    def _start(self) -> None:
        self._stop()
        for channel in self.channels:
            led = channel.leds[0]
            pin = self._pins[led] = LedPin(self._gpios[led - 1], self.pwm_hz, self._active_low)
            # A first loan grows a list, which a tick must not.
            channel.lend(0, self._table, pin, 0, self.full)
            channel.reopen()

    def _stop(self) -> None:
        for pin in self._pins.values():
            pin.set(0)  # all at once, so that they settle together
        for pin in self._pins.values():
            pin.settle()
        while self._pins:
            self._pins.popitem()[1].deinit()
        for gpio in self._gpios:  # those in no light too
            Pin(gpio, Pin.OUT, value=self._active_low)

    def _rest(self) -> None:
        self._stop()
