"""The NCP5623B and C: three LEDs on I²C, with one current step for all and a PWM for each."""

import time
from collections.abc import Iterator, Sequence

from .._device_code.access import kinds
from .._device_code.records import ChipRecord, Dimming
from ..errors import CommandError
from .chip_type import ChipType, Rset, Starter, Supply
from .remedies import kilohms, no_guarantee, rset_within_guarantee
from .self_test import Chip, Lamp, SelfTest, Setting, Shell
from .tolerance import RSET, Tolerance, within

_ADDRESSES = {name: f"{kinds()[name].address:#04x}" for name in ("NCP5623B", "NCP5623C")}
# With less, the top current step would pass 30 mA, so the firmware does not use it. The next lower
# one gives only half as much.
_FULL_RANGE_OHMS = 48_000
_LONGEST_RAMP_S = 10  # 31 current steps of 248 ms each, on a chip with a slow clock
_FULL_CURRENT_V = 3.3  # from here up, the pump guarantees the chip's default budget
_LOW_SUPPLY_V, _LOW_SUPPLY_MA = 3.0, 55  # and below this it guarantees nothing
# The datasheet's 3 % for the output current is only typical, so its limit of 3 % for the reference
# voltage is counted on top. The first is given at 10 mA. Neighbouring current steps are up to a
# factor of two apart, so the step that stands for 10 mA lies in this range.
_TOLERANCE = within(3) * within(3) * RSET
_NEAR_10_MA = (7, 15)


def _guaranteed_ma(chip: ChipRecord) -> float:
    low = chip.supply_v and chip.supply_v[0] < _FULL_CURRENT_V
    return _LOW_SUPPLY_MA if low else chip.kind.guaranteed_ma


def _supply_warnings(chip: ChipRecord) -> Iterator[str]:
    if chip.supply_v and chip.supply_v[0] < _LOW_SUPPLY_V:
        yield no_guarantee(chip, f"at {_LOW_SUPPLY_V:g} V or more")


def _range_warnings(chip: ChipRecord) -> Iterator[str]:
    if (rset := chip.number("rset")) < _FULL_RANGE_OHMS:
        better = max(_FULL_RANGE_OHMS, rset_within_guarantee(chip, _guaranteed_ma(chip)))
        yield (
            f"chips.{chip.name}.rset: at {rset / 1000:g}k the top step is too high to use,"
            f" which halves the range and leaves {chip.currents.steady_ma[-1]:.4g} mA;"
            f" raise rset to {kilohms(better)} or more"
        )


def _wait_for_ramp(board: Shell, chip: Chip) -> None:
    """Waits for the end of a ramp that began before the test, since it cannot be stopped.

    A ramp is the only reason for which a working chip refuses current step 0.
    """
    for _ in range(2 * _LONGEST_RAMP_S):
        try:
            board.chip(chip, "set step 0")
        except CommandError:
            if "error" in board.chip(chip):
                raise
            time.sleep(0.5)
        else:
            return


class _SelfTest(SelfTest):
    common_parts = "the resistor on IREF, its capacitors, and that the anodes are on VOUT"
    measured_from_ma = 7.1  # the first current step above this is the nearest to 10 mA
    family = "NCP5623"
    untried = {
        "an upward ramp ends on its target": (
            "one step can be seen only near the top current, which is not dim"
        ),
        "shutdown ends a running ramp": "the datasheet forbids the writes that would show it",
        "PWM n gives n/31": "it takes a meter to tell that from n/32",
        "shutdown keeps the registers": "they cannot be read, and the rig writes them all again",
    }

    def prepare(self, board: Shell, lamp: Lamp) -> None:
        _wait_for_ramp(board, lamp.chip)
        board.chip(lamp.chip, "set step 1")

    def settings(self, lamp: Lamp) -> list[Setting]:
        pwms: list[Setting] = [(f"pwm{lamp.leds[0]}", pwm) for pwm in (1, 2, 4, 8, 16, 31)]
        return pwms + [("step", current_step) for current_step in (16, 23, 26, 28, 29, 30)]

    def tolerance(self, lamp: Lamp, setting: Setting, ma: float) -> Tolerance:
        """The widening also covers a PWM that counts to 32, which is 3 % less."""
        return _TOLERANCE if _NEAR_10_MA[0] <= ma <= _NEAR_10_MA[1] else _TOLERANCE.widened()

    def wrong_address(self, chip: Chip, unexpected: Sequence[str]) -> str | None:
        for name, address in _ADDRESSES.items():
            if address in unexpected:
                remedy = f'write "type": "{name}", no "address"'
                return f"An {name} would be the one at {address}: {remedy}"
        return None


NCP5623 = ChipType(
    names=tuple(_ADDRESSES),
    aliases=("NCP5623",),
    # The output's code is the current step, above 16 bits that hold the PWM.
    dimming=Dimming(
        steady_codes=[current_step << 16 | 31 for current_step in range(1, 31)],
        shared_current=True,
    ),
    rset=Rset(least_ohms=_FULL_RANGE_OHMS, why_no_less="that halves the range"),
    starter=Starter(
        name="rgb",
        settings={"rset": "62k"},
        advice=(
            "An NCP5623B answers at {NCP5623B}, and an NCP5623C at {NCP5623C}.".format(
                **_ADDRESSES
            ),
            "rset must be the resistor on IREF. To choose one: ledrig rset NCP5623 20mA",
        ),
        light_name="status",
        light={"rgb": [1, 2, 3]},
        light_advice='The LEDs of red, green and blue. For LEDs of one colour, write "leds".',
    ),
    self_test=_SelfTest(),
    supply=Supply(volts=(2.7, 5.5), guaranteed_ma=_guaranteed_ma, warnings=_supply_warnings),
    range_warnings=_range_warnings,
)
