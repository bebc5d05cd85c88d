"""Levels, currents and times: fixed point, parsing and printing, and the words of errors.

Floats allocate, and so do integers past 2**30. So a current is a whole number of nA, and a level
or any other fraction is an integer with ONE for 1.
"""

from collections import namedtuple

import micropython
from micropython import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Iterable
    from typing import NamedTuple, TypeAlias

    Colour: TypeAlias = tuple[int, ...]  # red, green and blue in linear light, each up to ONE
    Typed: TypeAlias = float | str | tuple[int, int, int]  # a value as a program gives it

    class Value(NamedTuple):
        """What a command says. It may leave the colour out, or the brightness."""

        colour: Colour | None
        level: int | None
        na: int  # a current in place of the level, or 0

    class Shade(NamedTuple):
        """All that one light shows at one moment."""

        level: int
        colour: Colour  # empty on a light without colours

    class Step(NamedTuple):
        """One entry of an effect."""

        shade: Shade
        ms: int  # the time of the glide to the next step

else:
    Value = namedtuple("Value", "colour level na")
    Shade = namedtuple("Shade", "level colour")
    Step = namedtuple("Step", "shade ms")

ONE = const(1 << 20)
_CURRENT_UNITS = const((("ma", 1_000_000), ("ua", 1000), ("\xb5a", 1000), ("\u03bca", 1000)))
_TIME_UNITS = const((("ms", 1), ("s", 1000), ("min", 60_000), ("h", 3_600_000), ("", 1)))
_DAY_MS = const(86_400_000)
_MOST_LISTED = const(8)


@micropython.viper
def scale(value: int, fraction: int) -> int:
    """value x fraction, rounded down."""
    high = value >> 10
    low = value & 1023
    coarse = fraction >> 10
    fine = fraction & 1023
    return high * coarse + ((high * fine + low * coarse + (low * fine >> 10)) >> 10)


@micropython.viper
def ratio(part: int, whole: int) -> int:
    """part / whole, rounded down, and at most ONE."""
    if part >= whole:
        return ONE
    while whole > ONE:
        part >>= 1
        whole = (whole + 1) >> 1
    high = (part << 10) // whole
    return high << 10 | (((part << 10) - high * whole) << 10) // whole


@micropython.viper
def nearest_count(value: int, cap: int, full: int, parts: int) -> int:
    """How many of the equal parts of `full` come nearest to `value` without passing `cap`."""
    count = (value * parts + (full >> 1)) // full
    most = (cap * parts + parts - 1) // full
    most = most if most < parts else parts
    return count if count < most else most


def as_text(value: object) -> str:
    if isinstance(value, float):  # str() could give an exponent
        return "%.9f" % (1e-9 if 0 < value < 1e-9 else value)
    return str(value).strip().lower()


def parse_amount(text: str, colour: "Colour | None" = None) -> "Value | None":
    """Read a level or a current. Returns None if the text is neither."""
    if text.endswith("a"):
        na = with_unit(text, _CURRENT_UNITS)
        return None if na < 0 else Value(colour, None if na else 0, na)
    # Six digits alone are probably a colour such as 000080, and must not pass for a level.
    level = -1 if len(text) == 6 and text.isdigit() and not colour else parse_level(text)
    return None if level < 0 else Value(colour, level, 0)


def parse_level(text: str) -> int:
    """Read a percentage. Returns -1 if the text is not one from 0 to 100."""
    hundredfold = with_unit(text, (("%", ONE), ("", ONE)))
    if not 0 <= hundredfold <= 100 * ONE:
        return -1
    return (hundredfold + 50) // 100 or int(hundredfold > 0)


def parse_time(value: object) -> int:
    if type(value) is int and 0 <= value <= _DAY_MS:
        return value  # going through its text would take a millisecond
    text = as_text(value)
    ms = with_unit(text, _TIME_UNITS)
    if not 0 <= ms <= _DAY_MS:
        raise ValueError("%s is not a time from 0 to 24 h, such as 250ms or 1.5s" % quote(text))
    return ms


def with_unit(text: str, units: "Iterable[tuple[str, int]]") -> int:
    """A decimal number times its unit, or -1. A number above zero is never rounded to zero."""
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


def not_an_amount(text: str) -> ValueError:
    cause = "unknown value %s; give" if text.isalpha() else "%s is not"
    return ValueError(cause % quote(text) + " a level from 0 to 100 or a current like 4.2mA")


def quote(text: str) -> str:
    """A user's text, made safe for a terminal and short enough for a message."""
    safe = "".join(c if " " <= c <= "~" else "\\x%02x" % ord(c) for c in text[:40])
    return "'%s%s'" % (safe, "..." * (len(text) > 40))


def unknown(kind: str, word: str, choices: "Iterable[str]") -> str:
    """The message for a wrong name. It suggests the nearest choice, or lists the first few."""
    names: list[str] = []
    best, fewest = "", 2 if len(word) < 5 else 3
    for name in choices:
        if len(names) <= _MOST_LISTED:
            names.append(name)
        slips = _slips(word.lower(), name.lower())
        if slips < fewest:
            best, fewest = name, slips
    if best:
        remedy = "did you mean %s?" % best
    elif names:
        remedy = "try " + ", ".join(names[:_MOST_LISTED]) + " ..." * (len(names) > _MOST_LISTED)
    else:
        remedy = "there are none"
    return "unknown %s %s; %s" % (kind, quote(word), remedy)


def name_problem(name: str) -> "str | None":
    """Why a light, chip, bus or scene cannot have this name, if it cannot."""
    if name and name != "all" and not name.strip("abcdefghijklmnopqrstuvwxyz0123456789_-"):
        return None
    return "%s is not a name; use letters, digits, _ and -, but not all" % quote(name)


def _slips(word: str, name: str) -> int:
    """How far a word is from a name: the length of what differs between their common ends.

    This is rougher than the Levenshtein distance, but much quicker.
    """
    if len(word) > 1 and name.startswith(word):
        return 1
    while word and name and word[0] == name[0]:
        word, name = word[1:], name[1:]
    while word and name and word[-1] == name[-1]:
        word, name = word[:-1], name[:-1]
    if len(word) == 2 and name == word[1] + word[0]:
        return 1
    return max(len(word), len(name))
