"""LEDs on the MCU's own pins, each with a resistor in series."""

from .._device_code.records import Dimming
from .chip_type import ChipType, NoRset, Starter
from .self_test import DUTIES, Fault, Lamp, Light, SelfTest, Setting
from .tolerance import Tolerance, within

# No datasheet covers an LED and its resistor. With about 1.3 V across the resistor, 0.2 V more or
# less across the LED is 15 %, and the resistor and the pin's own drop add to that.
_TOLERANCE = within(25, stated=False)


class _SelfTest(SelfTest):
    def settings(self, lamp: Lamp) -> list[Setting]:
        return [(f"duty{lamp.leds[0]}", duty) for duty in DUTIES]

    def tolerance(self, lamp: Lamp, setting: Setting, ma: float) -> Tolerance:
        return _TOLERANCE

    def wrong_current(self, lamp: Lamp, whole_chip: bool) -> tuple[Fault, str]:
        return "wrong resistor", (
            f'Check that the resistor on {self.led_pins(lamp)} gives this LED the "ma" of'
            f" {lamp.chip.name}"
        )

    def led_pins(self, lamp: Lamp) -> str:
        return f"GPIO {lamp.chip.pins['pins'][lamp.leds[0] - 1]}"

    def stays_dark(self, lamp: Lamp, whole_chip: bool) -> str:
        return (
            f"Check the wire from {self.led_pins(lamp)}, the resistor, and that the LED is the"
            " right way round"
        )

    def stays_lit(self, light: Light) -> str:
        return (
            f'"active_low" of {light.chip.name} is likely the wrong way round: write true for LEDs'
            " wired to 3.3 V, and false for LEDs wired to ground"
        )

    def too_bright(self, lamp: Lamp) -> str:
        return f'Check "active_low" of {lamp.chip.name}, and that the resistor gives its "ma"'


GPIO = ChipType(
    names=("GPIO",),
    aliases=("LED",),
    dimming=Dimming(steady_codes=[0xFFFF]),  # the output's code is a 16-bit duty
    rset=NoRset("give each LED (3.3 V - its forward voltage) / current in series"),
    starter=Starter(
        name="pins",
        settings={"ma": 4, "active_low": False},
        advice=(
            "From each pin: a resistor, an LED, then ground."
            " For an LED from 3.3 V, set active_low.",
            "ma is the current that the resistor gives: about 4 for 330 ohms and a red LED.",
        ),
        light_name="led",
        light={"leds": [1]},
        light_advice='LEDs count from 1 in the order of pins. Three can be "rgb": [1, 2, 3].',
    ),
    self_test=_SelfTest(),
)
