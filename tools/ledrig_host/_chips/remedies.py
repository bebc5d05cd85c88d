"""What warnings suggest. Each value is rounded to the side on which it still works."""

from decimal import ROUND_CEILING, ROUND_FLOOR, Context

from .._device_code.records import ChipRecord


def milliamps(ma: float) -> str:
    return f"{float(Context(4, ROUND_FLOOR).create_decimal(f'{ma:.6f}')):g}"


def kilohms(ohms: float) -> str:
    return f"{float(Context(3, ROUND_CEILING).create_decimal(round(ohms))) / 1000:g}k"


def no_guarantee(chip: ChipRecord, where: str) -> str:
    """`where` says at which supply the datasheet does guarantee a current."""
    return (
        f"chips.{chip.name}: the {chip.kind.name} guarantees no current at the lowest supply_v,"
        f" so its LEDs may dim; keep the supply {where}"
    )


def rset_within_guarantee(chip: ChipRecord, guaranteed_ma: float) -> float:
    """The least Rset at which all fitted LEDs at their top stay within the guaranteed total.

    The top current is inversely proportional to Rset.
    """
    outputs = sum(light.leds * light.joined for light in chip.currents.lights.values())
    return chip.number("rset") * chip.currents.top_ma * outputs / guaranteed_ma
