"""Colours, between sRGB and linear light. Loaded when one is first used."""

from micropython import const

from ._fixed import ONE
from ._values import quote, unknown

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from ._values import Colour

# One string takes less heap than a dict would.
COLOURS = (
    " red=f00 green=0f0 blue=00f white=fff yellow=ff0 cyan=0ff black=000 off=000 lime=0f0"
    " aqua=0ff magenta=f0f fuchsia=f0f orange=ffa500 amber=ffbf00 gold=ffd700 coral=ff7f50"
    " pink=ffc0cb crimson=dc143c purple=800080 violet=ee82ee indigo=4b0082 navy=000080"
    " teal=008080 turquoise=40e0d0 warmwhite=ffd1a3 "
)


def colour_names() -> "list[str]":
    return [entry.split("=")[0] for entry in COLOURS.split()]


def parse_colour(name: str) -> "Colour":
    digits = name[1:]
    if name[:1] != "#":
        start = COLOURS.find(" %s=" % name)
        if start < 0 or " " in name:
            problem = unknown("value", name, colour_names())
            raise ValueError(problem + " (or 50, 4.2mA, #ff8000, red@30)")
        start += len(name) + 2
        digits = COLOURS[start : COLOURS.find(" ", start)]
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
