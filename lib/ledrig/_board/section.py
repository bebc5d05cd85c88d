"""Reads a board file's values in the notations that people use, and names the key in errors."""

from collections import OrderedDict

from micropython import const

from .._values import name_problem, quote, unknown

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Iterable, Sequence

    from .text import Node

# Suffixes that mean ohms. They include both Unicode ohm signs, the lower-case omega that `lower`
# may turn them into, and the bytes for omega in the Greek and DOS code pages.
_OHMS = const(("ohms", "ohm", "\u2126", "\u03a9", "\u03c9", "\xd9", "\xf9", "\xea", "r"))
_UNITS = const(
    (("hz", " Hz"), ("freq", " Hz"), ("ma", " mA"), ("ms", " ms"), ("rset", " ohms"), ("_v", " V"))
)

_OTHER_UNITS = const(("a", "ua", "na", "s", "sec", "us", "khz", "mhz"))


class Section:
    """One JSON object of the file. `place` is its key path, such as "chips.panel.", for errors."""

    def __init__(self, place: str, items: "Node") -> None:
        if not isinstance(items, OrderedDict):
            raise ValueError("%s: expected keys and values in { }" % (place[:-1] or "line 1"))
        self.place = place
        self.items: dict[str, Node] = items

    def allow(self, keys: "Sequence[str]") -> None:
        for key in self.items:
            if key not in keys:
                raise ValueError("%s: %s" % (self.place[:-1] or "top", self._stray(key, keys)))

    def _stray(self, key: str, keys: "Sequence[str]") -> str:
        """Return the error message for an unknown key.

        It usually suggests the most similar known key. But renaming the key is not enough if the
        value is in another colour order or another unit, so those cases get their own advice.
        """
        start = "unknown key %s; " % quote(key)
        if "rgb" in keys and sorted(key[:3]) == ["b", "g", "r"]:
            rest = ", and make any other LED a light of its own" if key[3:] else ""
            return start + "write rgb with the red, green and blue LED in that order" + rest
        stem, _, unit = key.rpartition("_")
        for known in keys:
            if unit in _OTHER_UNITS and known[:-3] == stem and known[-3] == "_":
                return start + "write %s, and convert the value to%s" % (known, _unit(known))
        message = unknown("key", key, keys)
        if any(message.endswith(" %s?" % known) for known in self.items):
            message += " That is there already, so keep one of the two"
        return message

    def has(self, key: str) -> bool:
        return self.items.get(key) is not None

    def error(self, key: str, message: str) -> ValueError:
        return ValueError("%s%s: %s" % (self.place, key, message))

    def text(self, key: str, required: bool = False) -> "str | None":
        value = self.items.get(key)
        if value is None and required:
            raise self.error(key, "missing; add it")
        if value is not None and not isinstance(value, str):
            raise self.error(key, "expected one value, without brackets")
        return value and value.lower()

    def choice(self, key: str, choices: "Iterable[str]", default: "str | None" = None) -> str:
        word = self.text(key, default is None)
        for choice in choices:
            if choice.lower() == (default if word is None else word):
                return choice
        raise self.error(key, unknown(key, word or "", choices))

    def part(self, key: str, parts: "Sequence[str]") -> str:
        """Read a part number, which must be one of `parts`.

        A number that is close to a known one is probably a different part and not a typo. So the
        error suggests a known part only if it has the same characters in another order.
        """
        word = self.text(key, True) or ""
        if any(sorted(word) == sorted(part.lower()) for part in parts):
            return self.choice(key, [p for p in parts if sorted(word) == sorted(p.lower())])
        raise self.error(
            key, "unknown %s %s; ledrig supports only %s" % (key, quote(word), ", ".join(parts))
        )

    def flag(self, key: str) -> bool:
        text = self.text(key)
        if text not in ("true", "false", "1", "0"):
            raise self.error(key, "%s is not true or false; write one" % quote(text or ""))
        return text in ("true", "1")

    def number(
        self, key: str, allowed: "Sequence[float]", owner: str = "", scale: int = 1
    ) -> "int | None":
        """Read a number, and return it multiplied by `scale` as an integer, or None if absent.

        If `allowed` has two numbers, they are the ends of a range. If it has more, they are the
        only values accepted.
        """
        text = self.text(key)
        return None if text is None else self._convert(key, text, allowed, owner, scale)

    def _convert(
        self, key: str, text: "Node", allowed: "Sequence[float]", owner: str, scale: int
    ) -> int:
        number = _number(key, text, scale) if isinstance(text, str) else None
        unit = _unit(key)
        text = str(text)
        if number is None:
            kind = "a number" if scale > 1 else "a whole number"
            problem = "%s is not %s%s" % (quote(text), kind, unit and " of" + unit)
            advice = _fitting(key, allowed) if unit or scale > 1 else "it in digits"
            raise self.error(key, "%s; write %s" % (problem, advice))
        if len(allowed) > 2:
            if number not in allowed:
                raise self.error(key, "%s is not one of %s" % (quote(text), str(allowed)[1:-1]))
        elif not round(allowed[0] * scale) <= number <= allowed[1] * scale:
            raise self.error(
                key,
                "%s is outside %s%s to %s%s"
                % (
                    text if len(text) < 20 and max(text) < "~" else quote(text),
                    owner and "the %s's " % owner,
                    allowed[0],
                    allowed[1],
                    unit,
                ),
            )
        return number

    def pin(self, key: str) -> int:
        return self._gpio(key, self.text(key, True) or "")

    def pins(self, key: str) -> bytes:
        texts = self.items.get(key)
        listed = texts if isinstance(texts, list) else [texts]
        words = [text.lower() for text in listed if isinstance(text, str)]
        if not words or len(words) < len(listed) or "," in words[0]:
            raise self.error(key, "list one or more GPIO numbers, like [4, 5]")
        gpios = [self._gpio(key, word) for word in words]
        if max(gpios) > 255:
            raise self.error(key, "no MCU has a GPIO %d; list them like [4, 5]" % max(gpios))
        return bytes(gpios)

    def _gpio(self, key: str, text: str) -> int:
        for prefix in ("gpio", "gp", "io", ""):
            digits = text[len(prefix) : -2 if text.endswith(".0") else len(text)].strip()
            if text.startswith(prefix) and digits and not digits.strip("0123456789"):
                return int(digits[:9])
        raise self.error(key, "%s is not a pin; give its GPIO number, such as 6" % quote(text))

    def numbers(self, key: str, allowed: "Sequence[float]", owner: str, scale: int) -> "list[int]":
        texts = self.items[key]
        if isinstance(texts, str) and not texts.isdigit():
            raise self.error(key, "%s is not a list; write it like [1, 2, 3]" % quote(texts))
        listed = texts if isinstance(texts, list) else [texts]
        return [self._convert(key, text, allowed, owner, scale) for text in listed]

    def names(self, key: str) -> "Section":
        """An object whose keys are names that the user chose."""
        items = self.items.get(key)
        section = Section(key + ".", OrderedDict() if items is None else items)
        for name in section.items:
            problem = name_problem(name)
            if problem:
                raise self.error(key, problem)
        return section

    def named(self, key: str) -> "list[tuple[str, Section]]":
        entries = self.names(key).items.items()
        return [(name, Section("%s.%s." % (key, name), items)) for name, items in entries]


def _unit(key: str) -> str:
    return "".join(unit for suffix, unit in _UNITS if key.endswith(suffix))


def _fitting(key: str, allowed: "Sequence[float]") -> str:
    """Describe the values that a key accepts, for an error message.

    The user needs this because a value in another unit, such as 1.5A, may still be out of range
    once it is converted.
    """
    if len(allowed) > 2:
        return "one of " + str(allowed)[1:-1]
    if key in ("min_ma", "max_ma"):  # their true range is known only when the rig is assembled
        return "one that its chip can give, or leave it out"
    if allowed[0] < 0.01:
        return "one of at most %s" % allowed[1]
    return "one from %s to %s" % (allowed[0], allowed[1])


def _number(key: str, text: str, scale: int) -> "int | None":
    """Parse forms such as 48000, 4.8e4, 48k, 4k7, "48 kΩ", 0x36 and "5 mA".

    Returns the value multiplied by `scale` and rounded. Returns None if the text is not a number,
    or if `scale` is 1 and the number is not whole.
    """
    if text.isdigit() and text < ":" and len(text) < 10:
        return int(text) * scale
    text = text.replace(" ", "").replace("\xa0", "").lower()
    for suffix in _OHMS if key == "rset" else ("hz" if key == "freq" else key[-2:].lstrip("_"),):
        if text.endswith(suffix):
            text = text[: -len(suffix)]
    if text[:2] == "0x":
        return (
            int(text, 16) * scale if text[2:] and not text[2:].strip("0123456789abcdef") else None
        )
    sign = -1 if text[:1] == "-" else 1
    text, has_exponent, exponent = text[sign < 0 :].partition("e")
    head, kilo, tail = text.partition("k")
    whole, _, fraction = (head + "." + tail if tail else head).partition(".")
    size = exponent.lstrip("+-")
    if not whole + fraction or (whole + fraction + size).strip("0123456789"):
        return None
    if len(whole + fraction) > 30 or (
        has_exponent and not len(exponent) - 2 < len(size) in (1, 2)
    ):
        return None
    power = (int(exponent) if size else 0) + (3 if kilo else 0) - len(fraction)
    count: int = sign * int(whole + fraction) * scale * 10 ** max(power, 0)
    divisor: int = 10 ** max(-power, 0)
    return None if scale == 1 and count % divisor else (count + divisor // 2) // divisor
