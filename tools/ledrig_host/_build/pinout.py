"""Chooses an MCU's pins for a starter board file, among those that `check` does not warn of."""

import json
from collections.abc import Collection

from .._device_code.records import Mcu
from ..resources import BOARDS
from .warnings import pin_doubt

_EXAMPLES = {"rp2040": "pico", "rp2350": "pico2"}  # the others have their MCU's name
_NOT_ON_MODULES = {"esp32": (20,)}  # only the ESP32-PICO-V3 has it
PSRAM_PINS = {"esp32": (16, 17), "esp32s3": (33, 34, 35, 36, 37)}
_RP2_BUS_1 = 2, 3  # this costs no PWM output, because GPIO 18 and 19 have the same two
_RP2_PWMS = 16  # GPIO n has output n % 16, and two outputs make a slice


class Pinout:
    """Take the hardware buses first, then pairs of PWMs, then single ones, then plain pins.

    In that order, whatever is within `pins` and `pwms` fits. Each use gets the pins that it has
    on the MCU's example board while they last, so that the manual's wiring mostly holds.
    """

    def __init__(self, mcu: Mcu) -> None:
        example = json.loads((BOARDS / f"{_EXAMPLES.get(mcu.name, mcu.name)}.json").read_bytes())
        bus, chips = example["i2c"]["main"], example["chips"]
        self._usual_bus = bus["sda"], bus["scl"]
        self._usual_pair = chips["boost"]["en13"], chips["boost"]["en45"]
        self._usual_pwm = (chips["panel"]["en"],)
        self._usual_plain = chips["keys"]["data"], chips["keys"]["en"]
        self._last_resort = PSRAM_PINS.get(mcu.name, ())
        absent = _NOT_ON_MODULES.get(mcu.name, ())
        self._free = [pin for pin in mcu.gpios if not pin_doubt(mcu, pin) and pin not in absent]
        self._sliced = mcu.pwm_channels is None
        self._outputs: set[int] = set()  # of an rp2's PWMs, those that are taken
        self.pins = len(self._free)
        self.pwms = mcu.pwm_channels or _RP2_PWMS
        self.buses = mcu.buses

    def take_bus(self, number: int) -> tuple[int, int]:
        """Returns the SDA and SCL of the hardware bus with this number."""
        if number == 0 or (number == 1 and self._sliced):
            sda, scl = _RP2_BUS_1 if number else self._usual_bus
            return self._take(sda), self._take(scl)
        return self._take_best(()), self._take_best(())

    def take_pwm_pair(self) -> tuple[int, int]:
        """Two pins with a frequency of their own: on an rp2, a whole slice."""
        if not self._sliced:
            return self._take_best(self._usual_pair), self._take_best(self._usual_pair)
        pins = self._best_first(self._usual_pair)
        pin = next(pin for pin in pins if pin ^ 1 in pins and self._idle_outputs(pin) == 2)
        return self._take_output(pin & ~1), self._take_output(pin | 1)

    def take_pwm(self) -> int:
        """A PWM pin. On an rp2 it may share a slice, and so a frequency, with another of these.

        An unused slice is preferred, because the pin's frequency can then be changed freely.
        """
        if not self._sliced:
            return self._take_best(self._usual_pwm)
        pins = [p for p in self._best_first(self._usual_pwm) if p % _RP2_PWMS not in self._outputs]
        return self._take_output(max(pins, key=self._idle_outputs))

    def take_pin(self) -> int:
        return self._take_best(self._usual_plain)

    def _best_first(self, usual: Collection[int]) -> list[int]:
        kept_for_a_use = self._usual_bus + self._usual_pair + self._usual_pwm + self._usual_plain
        return sorted(
            self._free, key=lambda p: (p in self._last_resort, p not in usual, p in kept_for_a_use)
        )

    def _idle_outputs(self, pin: int) -> int:
        return len({pin % _RP2_PWMS, pin % _RP2_PWMS ^ 1} - self._outputs)

    def _take_best(self, usual: Collection[int]) -> int:
        return self._take(self._best_first(usual)[0])

    def _take_output(self, pin: int) -> int:
        self._outputs.add(pin % _RP2_PWMS)
        return self._take(pin)

    def _take(self, pin: int) -> int:
        self._free.remove(pin)
        return pin
