"""The FAN5617: three LEDs that dim as one, by a code that is sent over TinyWire."""

from collections.abc import Iterator

from .._device_code.records import ChipRecord, Dimming
from .chip_type import ChipType, Rset, Starter, Supply
from .remedies import milliamps
from .self_test import Lamp, Light, SelfTest, Setting
from .tolerance import RSET, Tolerance, within

_LEAST_MA = 2  # per LED; the datasheet specifies nothing below it
# The datasheet's limits for the ratio of the LED's current to RSET's, and for the 600 mV on that
# resistor. They hold at the top code, for an LED current up to _MOST_STATED_MA.
_TOLERANCE = Tolerance(230 / 260, 280 / 260) * within(2) * RSET
_TOP_CODE, _MOST_STATED_MA = 31, 20
_GPIO_V, _MOST_GPIO_V = 3.3, 3.6


def _supply_warnings(chip: ChipRecord) -> Iterator[str]:
    if chip.supply_v and chip.supply_v[1] > _MOST_GPIO_V:
        yield (
            f"chips.{chip.name}.data: the FAN5617 pulls DATA up to {chip.supply_v[1]:g} V while"
            f" the MCU is in reset, and a GPIO takes {_MOST_GPIO_V:g} V; run the chip from"
            f" {_GPIO_V:g} V, or put a push-pull level shifter in between"
        )


def _idle_note(chip: ChipRecord) -> str | None:
    if not chip.supply_v:
        return f"its DATA pull-up adds to this above {_GPIO_V:g} V; give supply_v to count that"
    if chip.supply_v[1] > _GPIO_V:
        return (
            f"its DATA pull-up conducts from {chip.supply_v[1]:g} V into the GPIO;"
            f" run it from {_GPIO_V:g} V"
        )
    return None


def _range_warnings(chip: ChipRecord) -> Iterator[str]:
    for name, light in chip.currents.lights.items():
        if light.dimmest < _LEAST_MA:
            min_ma = min(ma for ma in chip.currents.steady_ma if ma >= _LEAST_MA)
            also = ", and raise max_ma" if min_ma > light.limit else ""
            yield (
                f"lights.{name}: its dimmest, {light.dimmest:.3g} mA, is below the {_LEAST_MA} mA"
                " that a FAN5617 is specified for, and may be uneven;"
                f" give it min_ma {milliamps(min_ma)}{also}"
            )


class _SelfTest(SelfTest):
    common_parts = "its supply, its capacitors and the resistor on RSET"

    def settings(self, lamp: Lamp) -> list[Setting]:
        return [("code", code) for code in (1, 2, 3, 5, 7, 11, 15, 23, 31)]

    def tolerance(self, lamp: Lamp, setting: Setting, ma: float) -> Tolerance:
        stated = setting == ("code", _TOP_CODE) and _LEAST_MA <= ma <= _MOST_STATED_MA
        return _TOLERANCE if stated else _TOLERANCE.widened()

    def control_wire(self, lamp: Lamp) -> str:
        return f"the DATA wire from GPIO {lamp.chip.pins['data']}"

    def stays_lit(self, light: Light) -> str:
        return (
            "EN is likely high, and no word arrives: check DATA from GPIO"
            f" {light.chip.pins['data']}, and never tie EN high"
        )

    def too_bright(self, lamp: Lamp) -> str:
        return (
            f"{super().too_bright(lamp)}; then DATA from GPIO {lamp.chip.pins['data']},"
            ' or try another "backend"'
        )


FAN5617 = ChipType(
    names=("FAN5617",),
    dimming=Dimming(steady_codes=range(1, 32)),
    rset=Rset(),
    starter=Starter(
        name="keys",
        settings={"rset": "8k2"},
        advice=(
            "The chip pulls DATA up to its supply, so keep that at 3.6 V or less.",
            "rset must be the resistor on RSET. To choose one: ledrig rset FAN5617 20mA",
        ),
        light_name="keypad",
        light={"leds": [1, 2, 3], "min_ma": 2.4},
        light_advice="These dim as one. min_ma keeps them where the datasheet specifies them.",
        en_tied_to="ground",
    ),
    self_test=_SelfTest(),
    supply=Supply(volts=(2.7, 5.5), warnings=_supply_warnings, idle_note=_idle_note),
    range_warnings=_range_warnings,
)
