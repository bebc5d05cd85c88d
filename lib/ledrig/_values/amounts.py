"""Reads values and times from the text that people type, and prints them."""

from micropython import const

from .colours import hex_colour, parse_colour
from .fixed import ONE
from .words import quote

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Iterable
    from typing import TypeAlias

    from .colours import Colour

    Shade: TypeAlias = tuple[int, Colour]  # a level up to ONE, and () where there is no colour
    Step: TypeAlias = tuple[int, Colour, int]  # a shade, and the ms to the next step
    Typed: TypeAlias = float | str | tuple[int, int, int]
    Value: TypeAlias = tuple[Colour | None, int | None, int]  # colour, level, current in nA

_CURRENT_UNITS = const((("ma", 1_000_000), ("ua", 1000), ("\xb5a", 1000), ("\u03bca", 1000)))
_TIME_UNITS = const((("ms", 1), ("s", 1000), ("min", 60_000), ("h", 3_600_000), ("", 1)))
_DAY_MS = const(86_400_000)


def parse_value(value: object) -> "Value":
    """Returns colour, level and current. What the value leaves out is None, or 0 nA."""
    text = _as_text(value)
    name, at, amount = text.partition("@")
    if len(name) == 6 and not name.strip("0123456789abcdef"):  # or 000080 would be a level
        raise _unmarked(text, "#" + text)
    if text < ":" and not (at or text[:1] in ("#", "(", "[") or "," in text or text[-1:] == "k"):
        return _parse_number(text)  # it starts with a digit or a sign
    colour = parse_colour(name)
    parsed = _parse_amount(colour, amount) if at else (colour, None, 0)
    return parsed if any(colour) else (None, 0, 0)


def parse_step(value: object) -> "tuple[int, int]":
    """A level, and its sign: 1 or -1 for a step up or down, and else 0."""
    text = _as_text(value)
    sign = {"+": 1, "-": -1}.get(text[:1], 0)
    level = _level(text[1:] if sign else text)
    if level < 0:
        raise ValueError(
            "%s is not a level from 0 to 100, or a step like +10 or -10" % quote(text)
        )
    return level, sign


def not_an_amount(text: str) -> ValueError:
    cause = "unknown value %s; give" if text.isalpha() else "%s is not"
    return ValueError(cause % quote(text) + " a level from 0 to 100 or a current like 4.2mA")


def parse_time(value: object) -> int:
    if type(value) is int and 0 <= value <= _DAY_MS:
        return value  # by way of its text, a number would take a millisecond
    text = _as_text(value)
    ms = _with_unit(text, _TIME_UNITS)
    if not 0 <= ms <= _DAY_MS:
        raise ValueError("%s is not a time from 0 to 24 h, such as 250ms or 1.5s" % quote(text))
    return ms


def shade_text(level: int, colour: "Colour") -> str:
    """In the notation that `parse_value` reads."""
    whole, fraction = divmod((level * 1_000_000 + ONE // 2) // ONE, 10_000)
    text = ("%d.%04d" % (whole, fraction)).rstrip("0").rstrip(".")
    return hex_colour(colour) + "@" + text if colour else text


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


def _as_text(value: object) -> str:
    if isinstance(value, float):  # str() would give an exponent
        return "%.9f" % (1e-9 if 0 < value < 1e-9 else value)
    return str(value).strip().lower()


def _with_unit(text: str, units: "Iterable[tuple[str, int]]") -> int:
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


def _parse_number(text: str) -> "Value":
    try:
        return _parse_amount(None, text)
    except ValueError:
        if text.isdigit() and 1000 <= int(text) <= 12_000:
            raise _unmarked(text, text + "K") from None
        digits = text[2:] if text[:2] == "0x" else text
        if len(digits) in (3, 6) and not digits.strip("0123456789abcdef") and not text.isdigit():
            raise _unmarked(text, "#" + digits) from None
        raise


def _unmarked(text: str, colour: str) -> ValueError:
    mark = colour[0] if colour[0] == "#" else "K"
    return ValueError(
        "%s looks like a colour without its %s; write %s" % (quote(text), mark, colour)
    )


def _level(text: str) -> int:
    """Or -1."""
    hundredfold = _with_unit(text, (("%", ONE), ("", ONE)))
    if not 0 <= hundredfold <= 100 * ONE:
        return -1
    return (hundredfold + 50) // 100 or int(hundredfold > 0)


def _parse_amount(colour: "Colour | None", text: str) -> "Value":
    if text.endswith("a"):
        na = _with_unit(text, _CURRENT_UNITS)
        if na >= 0:
            return colour, None if na else 0, na
    level = _level(text)
    if level < 0:
        raise not_an_amount(text)
    return colour, level, 0
