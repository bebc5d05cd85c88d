"""LEDs on the MCU's own pins, in units of current."""

from machine import Pin
from micropython import const

from .._values import ratio
from ..chips._led_pin import LedPin
from .duty import DutyOutput

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from .._kernel.budgets import BoardBudget, Channel


class GPIOOutput(DutyOutput):
    family = "GPIO"
    dimmest_code = 64  # 0.1 %, and a multiple of every `duty_grain`

    def __init__(
        self,
        name: str,
        board: "BoardBudget",
        bus: None,
        pins: bytes,
        ma: float,
        pwm_hz: int,
        active_low: bool,
    ) -> None:
        super().__init__(name, board, bus)
        self.full_na = round(ma * 1000) * 1000
        self.pwm_hz = pwm_hz
        self.pins = [("pins", gpio, active_low) for gpio in pins]
        self.controls = [("duty%d" % led, (led,)) for led in range(1, len(pins) + 1)]
        self.pwm_pins = {}
        self._gpios = pins
        self._active_low = active_low

    def code_for(self, channel: "Channel", na: int, cap: int) -> int:
        if na >= channel.floor_na:
            return super().code_for(channel, na, cap)
        # A light is never dimmer than `dimmest_code`, but the weak parts of its colour are. They
        # get the nearest duty that the PWM can make, so that a dim warm white does not turn red.
        return ratio(min(na + self.na(self.grain) // 2, cap), self.full_na) >> 4 & -self.grain

    def _start(self, reason: int) -> None:
        self._stop()
        for channel in self.channels:
            led = channel.leds[0]
            self.pwm_pins[led] = LedPin(self._gpios[led - 1], self.pwm_hz, self._active_low)

    def _stop(self) -> None:
        pins = self.pwm_pins
        for led in pins:
            pins[led].set(0)  # all of them first, so that they settle together
        for led in pins:
            pins[led].settle()
        while pins:
            pins.popitem()[1].deinit()
        for gpio in self._gpios:  # also those that are in no light
            Pin(gpio, Pin.OUT, value=self._active_low)

    _darken_pins = _stop
