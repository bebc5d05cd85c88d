"""Judges what a meter read against the chip's tolerance, and names the likely fault."""

from dataclasses import dataclass, replace

from .._chips.self_test import Fault, Lamp
from .._chips.tolerance import Tolerance
from .checks import FAILED, PASSED, Check, check_of
from .lamps import Lit

# An LED with less than this part of its current is dark. It leaves room for a meter's offset.
DARK = 0.05


@dataclass(frozen=True)
class Reading:
    lamp: Lamp
    lit: Lit
    led: int  # its place in the light
    ma: float
    fault: tuple[Fault, str] | None = None  # with its cause, if further readings have shown it

    @property
    def ratio(self) -> float:
        return self.ma / self.lit.ma

    @property
    def tolerance(self) -> Tolerance:
        lamp, lit = self.lamp, self.lit
        output_ma = lit.ma / len(lamp.leds) if lamp.light.joined else lit.ma
        return lamp.chip.self_test.tolerance(lamp, (lit.key, lit.value), output_ma)

    @property
    def limits_ma(self) -> tuple[float, float]:
        """The board rounds the current that it reports, to 0.01 mA or to three digits."""
        ma, tolerance = self.lit.ma, self.tolerance
        rounding = 0.005 * min(ma, 1) * (len(self.lamp.leds) if self.lamp.light.joined else 1)
        return round((ma - rounding) * tolerance.low, 5), round(
            (ma + rounding) * tolerance.high, 5
        )

    @property
    def too_high(self) -> bool:
        return self.ma > self.limits_ma[1]


def judge(reading: Reading, of_chip: list[Reading]) -> Check:
    """`of_chip` are all the readings of its chip, which tell a wrong Rset from one bad LED."""
    lamp, (low, high) = reading.lamp, reading.limits_ma
    text = (
        f"{lamp}: meter LED {reading.led} has {reading.ma:.4g} mA, expected {reading.lit.ma:g}"
        f" ({low:.4g} to {high:.4g})"
    )
    if low <= reading.ma <= high and not reading.fault:
        check = check_of(lamp, "led", PASSED, text)
    else:
        fault, cause = reading.fault or _diagnose(reading, of_chip)
        check = check_of(lamp, "led", FAILED, f"{text}: {fault}. {cause}", fault)
    return replace(
        check,
        led=reading.led,
        measured_ma=reading.ma,
        expected_ma=reading.lit.ma,
        low_ma=low,
        high_ma=high,
        limits_from="datasheet" if reading.tolerance.stated else "ledrig",
    )


def _diagnose(reading: Reading, of_chip: list[Reading]) -> tuple[Fault, str]:
    lamp, self_test = reading.lamp, reading.lamp.chip.self_test
    if reading.ratio < DARK:
        whole_chip = all(each.ratio < DARK and not each.fault for each in of_chip)
        return "open led", self_test.stays_dark(lamp, whole_chip)
    lit = [each for each in of_chip if each.ratio >= DARK and not each.fault]
    # A wrong resistor moves every LED the same way, though each has an error of its own as well.
    alike = all((each.ratio - 1) / (reading.ratio - 1) > 0.5 for each in lit)
    fault, cause = self_test.wrong_current(lamp, alike)
    if lamp.light.joined and len(lamp.leds) > 1 and reading.ratio < 1:
        wires = f"that each of {self_test.led_pins(lamp)} reaches the LED"
        if not alike:
            return "open led", f"Check {wires}"
        if len(lit) == 1:  # with nothing to compare, an open output looks like a large resistor
            return "wrong current", f"{cause}; then {wires}"
    return fault, cause
