"""The FAN5776: a boost converter for five strings in two groups, each dimmed by its EN pin."""

from collections.abc import Iterator

from .._device_code.records import ChipRecord, Dimming
from .chip_type import ChipType, Rset, Starter, Supply
from .remedies import no_guarantee
from .self_test import (
    DUTIES,
    HOLDS,
    NOT_TRIED,
    OTHERWISE,
    Bench,
    Chip,
    Lamp,
    Light,
    Outcome,
    SelfTest,
    Setting,
)
from .tolerance import RSET, Tolerance, within

_LEAST_DUTY = 0.4  # percent, by the datasheet
_GUARANTEED_ABOVE_V = 2.5
# The datasheet's accuracy of a string's full current, above _COARSE_UP_TO_MA and up to it.
_FINE, _COARSE, _COARSE_UP_TO_MA = within(7.5), within(15), 5
# What a PWM adds to that, from a duty of _LINEAR_FROM and below it. Both hold at one frequency.
_LINEAR, _LESS_LINEAR, _LINEAR_FROM, _LINEAR_AT_HZ = within(2), within(10), 25 / 255, 300


def _supply_warnings(chip: ChipRecord) -> Iterator[str]:
    if chip.supply_v and chip.supply_v[0] <= _GUARANTEED_ABOVE_V:
        yield no_guarantee(chip, f"above {_GUARANTEED_ABOVE_V:g} V")


def _group(led: int) -> str:
    """The ending of the names of a string's pin and control, as in en13 and duty13."""
    return "13" if led < 4 else "45"


def _starts_again(bench: Bench, chip: Chip) -> Outcome:
    """The PWM may go on while the supply is off, since the EN pins are rated to 6 V even then."""
    if not bench.attended:
        return NOT_TRIED, "someone has to switch its supply, in a terminal"
    lamp = next((lamp for lamp in bench.confirmed if lamp.chip is chip), None)
    if lamp is None:
        return NOT_TRIED, "none of its LEDs was seen to work"
    bench.light_dimly(lamp)
    bench.tell(
        f"Optional: {lamp} is lit. If the FAN5776's supply can be switched alone, switch it"
        " off for a second, and on again. The MCU and the other chips must keep theirs; if"
        " they cannot, skip this."
    )
    switched = bench.confirm("Have you switched it off and on?")
    lit_again = bench.confirm("Did it light again by itself?") if switched else None
    if lit_again is None:
        return NOT_TRIED, "skipped"
    if lit_again:
        return HOLDS, "it lit again when its supply returned"
    bench.board.chip(chip, "reset")
    bench.light_dimly(lamp)
    bench.tell(f"The chip was shut down and started. {lamp} should be lit.")
    if not bench.confirm("Is it lit now?"):
        return NOT_TRIED, "it was not seen to light after a reset either; check its supply"
    return OTHERWISE, f"it stayed dark until a shutdown, which chip {chip.name} reset makes"


class _SelfTest(SelfTest):
    common_parts = "its supply, its inductor and the resistor on ISET"
    trials = {"after a failed start, the next pulse starts it": _starts_again}

    def settings(self, lamp: Lamp) -> list[Setting]:
        return [(f"duty{_group(lamp.leds[0])}", duty) for duty in DUTIES if duty >= _LEAST_DUTY]

    def tolerance(self, lamp: Lamp, setting: Setting, ma: float) -> Tolerance:
        duty = float(setting[1]) / 100
        # The board has rounded `ma`, so a full current at the boundary must not count as above it.
        accuracy = (_FINE if ma / duty > _COARSE_UP_TO_MA * 1.005 else _COARSE) * RSET
        if duty == 1:
            return accuracy
        dimmed = accuracy * (_LINEAR if duty >= _LINEAR_FROM else _LESS_LINEAR)
        return dimmed if lamp.chip.pwm_hz == _LINEAR_AT_HZ else dimmed.widened()

    def control_wire(self, lamp: Lamp) -> str:
        group = _group(lamp.leds[0])
        return f"the EN{group} wire from GPIO {lamp.chip.pins['en' + group]}"

    def stays_lit(self, light: Light) -> str:
        groups = dict.fromkeys(map(_group, light.leds))
        wires = [f"EN{group} to GPIO {light.chip.pins['en' + group]}" for group in groups]
        return f"Its EN pin is likely held high: wire {' and '.join(wires)}"

    def swapped_lights(self, chip: Chip) -> str:
        return (
            f'EN13 and EN45 are likely swapped: write "en13": {chip.pins["en45"]},'
            f' "en45": {chip.pins["en13"]}; or else exchange the two lights\' "leds"'
        )


FAN5776 = ChipType(
    names=("FAN5776",),
    dimming=Dimming(steady_codes=[0xFFFF]),  # the output's code is a 16-bit duty
    rset=Rset(),
    starter=Starter(
        name="boost",
        settings={"pwm_hz": 300, "rset": "27k"},
        advice=("rset must be the resistor on ISET. To choose one: ledrig rset FAN5776 20mA",),
        light_name="backlight",
        light={"leds": [1, 2, 3, 4, 5]},
        light_advice="Strings 1 to 3, and 4 and 5, can be two lights.",
    ),
    self_test=_SelfTest(),
    supply=Supply(volts=(2.3, 5.5), warnings=_supply_warnings),
)
