"""Colours, between sRGB and linear light."""

from micropython import const

from .fixed import ONE
from .words import quote, unknown

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import TypeAlias

    Colour: TypeAlias = tuple[int, ...]  # red, green and blue in linear light, up to ONE


def named_colours() -> "tuple[tuple[str, str], ...]":
    """Each name, with its hex digits."""
    from .colour_names import COLOURS  # noqa: PLC0415

    return COLOURS


def parse_colour(name: str) -> "Colour":
    digits = name[1:] if name[:1] == "#" else _digits(name)
    if len(digits) not in (3, 6) or digits.strip("0123456789abcdef"):
        raise ValueError("%s is not a colour like #ff8000 or #f80" % quote(name))
    width = len(digits) // 3
    colour = []
    for start in range(0, 3 * width, width):
        coded = int(digits[start : start + width], 16) / (16**width - 1)
        light = coded / 12.92 if coded <= 0.04045 else ((coded + 0.055) / 1.055) ** 2.4
        colour.append(ONE if coded == 1 else round(light * ONE))
    return tuple(colour)


def hex_colour(colour: "Colour") -> str:
    text = "#"
    for part in colour:
        light = part / ONE
        coded = light * 12.92 if light < 0.0031308 else 1.055 * light ** (1 / 2.4) - 0.055
        text += "%02x" % round(coded * 255)
    return text


def _digits(name: str) -> str:
    for known, digits in named_colours():
        if known == name:
            return digits
    problem = unknown("value", name, [known for known, _ in named_colours()])
    raise ValueError(problem + " (or 50, 4.2mA, #ff8000, red@30)")
