"""The values that a warning suggests. Each is rounded to the side on which it still works."""

from decimal import ROUND_CEILING, ROUND_FLOOR, Context

from .._device_code.records import ChipRecord


def milliamps(ma: float) -> str:
    return f"{float(Context(4, ROUND_FLOOR).create_decimal(f'{ma:.6f}')):g}"


def kilohms(ohms: float) -> str:
    return f"{float(Context(3, ROUND_CEILING).create_decimal(round(ohms))) / 1000:g}k"


def rset_within_guarantee(chip: ChipRecord) -> float:
    """The least Rset at which all fitted LEDs at their top stay within the guaranteed total.

    The top current is inversely proportional to Rset.
    """
    leds = sum(light.leds for light in chip.currents.lights.values())
    return chip.number("rset") * chip.currents.top_ma * leds / chip.kind.guaranteed_ma
