"""Reads levels and currents from the text that people type."""

from micropython import const

from . import _borrow
from ._fixed import ONE

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Iterable, Sequence
    from typing import TypeAlias

    Colour: TypeAlias = Sequence[int]  # red, green and blue in linear light, up to ONE
    Value: TypeAlias = tuple[Colour | None, int | None, int]  # colour, level, current in nA

_CURRENT_UNITS = const((("ma", 1_000_000), ("ua", 1000), ("\xb5a", 1000), ("\u03bca", 1000)))


def parse_value(value: object) -> "Value":
    """Returns colour, level and current. What the value leaves out is None, or 0 nA."""
    text = as_text(value)
    if text < ":" and not text.startswith("#"):  # a digit or a sign, not a letter
        return _parse_amount(None, text)
    name, at, amount = text.partition("@")
    from ._colours import parse_colour

    colour = parse_colour(name)
    parsed = _parse_amount(colour, amount) if at else (colour, None, 0)
    return parsed if any(colour) else (None, 0, 0)


def quote(text: str) -> str:
    """Foreign text, made safe for a terminal and short enough for a message."""
    safe = "".join(c if " " <= c <= "~" else "\\x%02x" % ord(c) for c in text[:40])
    return "'%s%s'" % (safe, "..." * (len(text) > 40))


def unknown(kind: str, word: str, choices: "Iterable[str]") -> str:
    """The message for a mistyped name."""
    advice = _borrow("ledrig._suggest").suggest(word, choices)
    return "unknown %s %s; %s" % (kind, quote(word), advice)


def as_text(value: object) -> str:
    if isinstance(value, float):  # str() would give an exponent
        return "%.9f" % (1e-9 if 0 < value < 1e-9 else value)
    return str(value).strip().lower()


def with_unit(text: str, units: "Iterable[tuple[str, int]]") -> int:
    """A decimal number times its unit, which is never rounded to zero; or -1."""
    for suffix, unit in units:
        if text.endswith(suffix):
            digits = text[: -len(suffix)] if suffix else text
            point = digits.find(".") + 1
            divisor = 10 ** (len(digits) - point) if point else 1
            digits = digits.replace(".", "", 1)
            if not digits or digits.strip("0123456789"):
                break
            count = int(digits)
            return int((count * unit + divisor // 2) // divisor or count > 0)
    return -1


def _parse_amount(colour: "Colour | None", text: str) -> "Value":
    if text.endswith("a"):
        na = with_unit(text, _CURRENT_UNITS)
        if na >= 0:
            return colour, None if na else 0, na
    hundredfold = with_unit(text, (("%", ONE), ("", ONE)))
    if not 0 <= hundredfold <= 100 * ONE:
        raise ValueError("%s is not a level from 0 to 100 or a current like 4.2mA" % quote(text))
    return colour, (hundredfold + 50) // 100 or int(hundredfold > 0), 0
