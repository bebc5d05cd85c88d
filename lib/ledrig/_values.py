"""Levels, currents, colours and times, from and to the text that people use."""

from micropython import const

from . import _borrow
from ._fixed import ONE

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Iterable, Sequence
    from typing import TypeAlias

    Colour: TypeAlias = Sequence[int]  # red, green and blue in linear light, up to ONE
    Value: TypeAlias = tuple[Colour | None, int | None, int]  # colour, level, current in nA

_DAY_MS = const(86_400_000)
_TIME_UNITS = const((("ms", 1), ("s", 1000), ("min", 60_000), ("h", 3_600_000), ("", 1)))
_CURRENT_UNITS = const((("ma", 1_000_000), ("ua", 1000), ("\xb5a", 1000), ("\u03bca", 1000)))
# One string takes a quarter of the heap that a dict would.
COLOURS = (
    " red=f00 green=0f0 blue=00f white=fff yellow=ff0 cyan=0ff black=000 off=000 lime=0f0"
    " aqua=0ff magenta=f0f fuchsia=f0f orange=ffa500 amber=ffbf00 gold=ffd700 coral=ff7f50"
    " pink=ffc0cb crimson=dc143c purple=800080 violet=ee82ee indigo=4b0082 navy=000080"
    " teal=008080 turquoise=40e0d0 warmwhite=ffd1a3 "
)


def parse_value(value: object) -> "Value":
    """Returns colour, level and current. What the value leaves out is None, or 0 nA."""
    text = _text(value)
    if text[:1] in "0123456789.-+":
        return _parse_amount(None, text)
    name, at, amount = text.partition("@")
    colour = _parse_colour(name)
    parsed = _parse_amount(colour, amount) if at else (colour, None, 0)
    return parsed if any(colour) else (None, 0, 0)


def parse_time(value: object) -> int:
    text = _text(value)
    ms = _with_unit(text, _TIME_UNITS)
    if not 0 <= ms <= _DAY_MS:
        raise ValueError("%s is not a time from 0 to 24 h, such as 250ms or 1.5s" % quote(text))
    return ms


def percent(level: int) -> float:
    thousandths = (level * 3125 + 16384) >> 15 or (level > 0)
    return thousandths / 1000 if thousandths % 1000 else thousandths // 1000


def milliamps(na: int) -> float:
    """To two decimals, or to three digits below 1 mA."""
    unit = 10_000
    while na < 100 * unit and unit > 1:
        unit //= 10
    count = (na + unit // 2) // unit
    per_ma = 1_000_000 // unit
    return count / per_ma if count % per_ma else count // per_ma


def hex_colour(colour: "Colour") -> str:
    text = "#"
    for part in colour:
        light = part / ONE
        coded = light * 12.92 if light < 0.0031308 else 1.055 * light ** (1 / 2.4) - 0.055
        text += "%02x" % round(coded * 255)
    return text


def quote(text: str) -> str:
    """Foreign text, made safe for a terminal and short enough for a message."""
    safe = "".join(c if " " <= c <= "~" else "\\x%02x" % ord(c) for c in text[:40])
    return "'%s%s'" % (safe, "..." * (len(text) > 40))


def unknown(kind: str, word: str, choices: "Iterable[str]") -> str:
    """The message for a mistyped name."""
    advice = _borrow("ledrig._suggest").suggest(word, choices)
    return "unknown %s %s; %s" % (kind, quote(word), advice)


def _text(value: object) -> str:
    if isinstance(value, float):  # str() would give an exponent
        return "%.9f" % (1e-9 if 0 < value < 1e-9 else value)
    return str(value).strip().lower()


def _with_unit(text: str, units: "Iterable[tuple[str, int]]") -> int:
    """A decimal number times its unit, which is never rounded to zero; or -1."""
    for suffix, unit in units:
        if text.endswith(suffix):
            whole, _, fraction = text[: len(text) - len(suffix)].partition(".")
            digits = whole + fraction
            if not digits or digits.strip("0123456789"):
                break
            count, divisor = int(digits), 10 ** len(fraction)
            return int((count * unit + divisor // 2) // divisor or count > 0)
    return -1


def _parse_amount(colour: "Colour | None", text: str) -> "Value":
    if text.endswith("a"):
        na = _with_unit(text, _CURRENT_UNITS)
        if na >= 0:
            return colour, None if na else 0, na
    hundredfold = _with_unit(text, (("%", ONE), ("", ONE)))
    if not 0 <= hundredfold <= 100 * ONE:
        raise ValueError("%s is not a level from 0 to 100 or a current like 4.2mA" % quote(text))
    return colour, (hundredfold + 99) // 100, 0


def _parse_colour(name: str) -> "Colour":
    digits = name[1:]
    if name[:1] != "#":
        start = COLOURS.find(" %s=" % name)
        if start < 0 or " " in name:
            names = [entry.split("=")[0] for entry in COLOURS.split()]
            raise ValueError(unknown("value", name, names) + " (or 50, 4.2mA, #ff8000, red@30)")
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
