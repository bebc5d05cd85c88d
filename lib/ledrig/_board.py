"""Checks what a board file says, and returns it with plain numbers and every default."""

from collections import OrderedDict

from micropython import const

from . import _borrow
from ._board_pins import MCUS, check_pins
from ._board_text import parse
from ._values import quote, unknown
from .chips._table import CHIPS, REQUIRED

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Iterable, Sequence
    from typing import Any

for _name in ("_board_pins", "_board_text", "chips._table"):
    _borrow("ledrig." + _name)  # they go when this module does

_MOST_LIGHTS = const(64)
_NAME_LETTERS = const("abcdefghijklmnopqrstuvwxyz0123456789_-")
# The two ohm signs, and the ohm sign of the Greek and DOS code pages.
_OHMS = const(("ohms", "ohm", "\u2126", "\u03a9", "\u03c9", "\xd9", "\xf9", "\xea", "r"))
_UNITS = const((("hz", " Hz"), ("freq", " Hz"), ("ma", " mA"), ("ms", " ms"), ("rset", " ohms")))


class _Section:
    """One object of the file, which knows its place."""

    def __init__(self, place: str, items: "Any") -> None:
        if not isinstance(items, OrderedDict):
            raise ValueError("%s: expected keys and values in { }" % (place[:-1] or "line 1"))
        self.place = place
        self.items: dict[str, Any] = items

    def allow(self, keys: "Sequence[str]") -> None:
        for key in self.items:
            if key not in keys:
                raise ValueError("%s: %s" % (self.place[:-1] or "top", unknown("key", key, keys)))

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

    def number(
        self, key: str, default: "Any", allowed: "Sequence[float]", owner: str = "", scale: int = 1
    ) -> "Any":
        """A whole count of 1 / scale, from a range (low, high) or a [list]."""
        text = self.text(key, default == REQUIRED)
        return default if text is None else self.convert(key, text, allowed, owner, scale)

    def convert(
        self, key: str, text: "Any", allowed: "Sequence[float]", owner: str = "", scale: int = 1
    ) -> int:
        number = _number(key, text, scale) if isinstance(text, str) else None
        unit = "".join(unit for suffix, unit in _UNITS if key.endswith(suffix))
        shown = text if number is not None and len(text) < 20 and max(text) < "~" else None
        if number is None:
            kind = "a number" if scale > 1 else "a whole number"
            raise self.error(
                key,
                "%s is not %s%s; write it in digits"
                % (quote(str(text)), kind, unit and " of" + unit),
            )
        if isinstance(allowed, list):
            if number not in allowed:
                raise self.error(key, "%s is not one of %s" % (quote(text), str(allowed)[1:-1]))
        elif not round(allowed[0] * scale) <= number <= allowed[1] * scale:
            raise self.error(
                key,
                "%s is outside %s%s to %s%s"
                % (
                    shown or quote(text),
                    owner and "the %s's " % owner,
                    allowed[0],
                    allowed[1],
                    unit,
                ),
            )
        return number

    def pin(self, key: str, required: bool) -> "int | None":
        text = self.text(key, required)
        if text is None:
            return None
        for prefix in ("gpio", "gp", "io", ""):
            digits = text[len(prefix) : -2 if text.endswith(".0") else len(text)].strip()
            if text.startswith(prefix) and digits and not digits.strip("0123456789"):
                return int(digits[:9])
        raise self.error(key, "%s is not a pin; give its GPIO number, such as 6" % quote(text))

    def numbers(self, key: str, allowed: "Sequence[float]", owner: str, scale: int) -> "list[int]":
        texts = self.items[key]
        if isinstance(texts, str) and not texts.isdigit():
            raise self.error(key, "%s is not a list; write it like [1, 2, 3]" % quote(texts))
        texts = texts if isinstance(texts, list) else [texts]
        return [self.convert(key, text, allowed, owner, scale) for text in texts]

    def named(self, key: str) -> "list[tuple[str, _Section]]":
        items = self.items.get(key)
        section = _Section(key + ".", OrderedDict() if items is None else items)
        for name in section.items:
            if not name or name.strip(_NAME_LETTERS) or name == "all":
                raise self.error(
                    key,
                    "%s is not a name; use letters, digits, _ and -, but not all" % quote(name),
                )
        return [
            (name, _Section("%s.%s." % (key, name), items))
            for name, items in section.items.items()
        ]


def validate(data: bytes, machine: str = "") -> "dict[str, Any]":
    """`machine` is MicroPython's name for the board that will run this, if it is known."""
    top = _Section("", parse(data))
    top.allow(("mcu", "refresh_ms", "budget_ma", "i2c", "chips", "lights"))
    if isinstance(top.items.get("mcu"), str):
        top.items["mcu"] = top.items["mcu"].replace("-", "")
    board: dict[str, Any] = {
        "mcu": top.choice("mcu", sorted(MCUS)),
        "refresh_ms": top.number("refresh_ms", 1000, (0, 86_400_000)),
        "budget_ua": top.number("budget_ma", None, (0.001, 100_000), "", 1000),
    }
    if 0 < board["refresh_ms"] < 10:
        raise top.error(
            "refresh_ms", "%d is too often; use 10 or more, or 0" % board["refresh_ms"]
        )
    for key, check in (("i2c", _bus), ("chips", _chip), ("lights", _light)):
        board[key] = OrderedDict()
        sections = top.named(key)
        if key != "i2c" and not 0 < len(sections) <= _MOST_LIGHTS:
            raise top.error(key, "there are %d; give 1 to 64" % len(sections))
        for name, section in sections:
            board[key][name] = check(section, board)
    for name, chip in board["chips"].items():
        rule = CHIPS[chip["type"]].get("rule")
        fitted = chip.pop("fitted")
        problem = rule and rule(chip, fitted)
        if problem:
            raise ValueError("chips.%s.%s" % (name, problem))
    check_pins(board, machine)
    return board


def _bus(section: _Section, board: "dict[str, Any]") -> "dict[str, Any]":
    section.allow(("id", "sda", "scl", "freq"))
    return {
        "id": section.number("id", None, (0, 99)),
        "sda": section.pin("sda", True),
        "scl": section.pin("scl", True),
        "freq": section.number("freq", 400_000, (10_000, 400_000)),
    }


def _chip(section: _Section, board: "dict[str, Any]") -> "dict[str, Any]":
    kind = section.choice("type", sorted(CHIPS))
    row = CHIPS[kind]
    keys = ["type", "budget_ma"] + [entry[0] for entry in row["pins"] + row["numbers"]]
    keys += ("i2c", "address") if "address" in row else ()
    keys += ("backend",) if any(use == "wire" for _, use in row["pins"]) else ()
    section.allow(keys)
    usual_ma, most_ma = row["total_ma"]
    chip: dict[str, Any] = {"type": kind, "port": row["port"], "mcu": board["mcu"]}
    chip["pins"], chip["fitted"] = OrderedDict(), []
    chip["budget_ua"] = section.number("budget_ma", usual_ma * 1000, (0.001, most_ma), kind, 1000)
    for key, use in row["pins"]:
        chip[key] = section.pin(key, use == "wire")
        if chip[key] is not None:
            chip["pins"][key] = chip[key]
    for key, default, allowed in row["numbers"]:
        chip[key] = section.number(key, default, allowed, kind)
    if "backend" in keys:
        chip["backend"] = section.choice("backend", ("pio", "rmt", "viper", ""), "")
    if "address" in row:
        chip["i2c"] = section.choice("i2c", board["i2c"])
        chip["address"] = address = _address(section, row)
        for name, other in board["chips"].items():
            if (other.get("i2c"), other.get("address")) == (chip["i2c"], address):
                raise section.error(
                    "address", "0x%02x is chip %s's too; move one to another bus" % (address, name)
                )
    return chip


def _address(section: _Section, row: "dict[str, Any]") -> int:
    address: int = section.number("address", row["address"], (0, 255))
    for other in CHIPS.values():
        if other["port"] == row["port"]:
            usual = other["address"]
            if address >> 1 == usual:
                problem = "0x%02x includes the read/write bit" % address
            elif "%d" % address == "%x" % usual:
                problem = "%d is decimal" % address
            else:
                continue
            raise section.error("address", '%s; write "0x%02x"' % (problem, usual))
    if not 0x08 <= address <= 0x77:
        raise section.error("address", "0x%02x is outside the 7-bit 0x08 to 0x77" % address)
    return address


def _light(section: _Section, board: "dict[str, Any]") -> "dict[str, Any]":
    section.allow(("chip", "leds", "rgb", "min_ma", "max_ma", "curve", "balance"))
    light: dict[str, Any] = {
        "chip": section.choice("chip", board["chips"]),
        "linear": section.choice("curve", ("perceptual", "linear"), "perceptual") == "linear",
        "min_na": section.number("min_ma", 0, (0, 1000), "", 1_000_000),
        "max_na": section.number("max_ma", None, (0.000001, 1000), "", 1_000_000),
        "balance": (),
    }
    given = [key for key in ("rgb", "leds", "balance") if section.items.get(key) is not None]
    if "rgb" in given:
        light["balance"] = (1 << 20,) * 3
        if "leds" in given:
            raise section.error("leds", "an RGB light has rgb alone; remove one of the two")
    if "balance" in given:
        factors = section.numbers("balance", (0.01, 1), "", 1 << 20)
        if len(factors) != 3 or "rgb" not in given:
            raise section.error("balance", "give three factors, and only beside rgb")
        light["balance"] = tuple(factors)
    light["leds"] = _leds(section, board, light["chip"], given[0] if given else None)
    row = CHIPS[board["chips"][light["chip"]]["type"]]
    light["groups"] = (
        [[led] for led in light["leds"]] if "rgb" in given else _groups(row, light["leds"])
    )
    return light


def _groups(row: "dict[str, Any]", leds: "list[int]") -> "list[list[int]]":
    """A single-colour light's LEDs, by the setting that drives them."""
    if any(led in leds for led in row.get("joins", ())):
        return [sorted(leds)]
    groups = [[led for led in tie if led in leds] for tie in row.get("ties", row["outputs"])]
    return [group for group in groups if group]


def _leds(section: _Section, board: "dict[str, Any]", name: str, key: "str | None") -> "list[int]":
    chip = board["chips"][name]
    outputs = CHIPS[chip["type"]]["outputs"]
    count = outputs[-1][-1]
    leds = section.numbers(key, (1, count), chip["type"], 1) if key else list(range(1, count + 1))
    key = key or "leds"
    if not leds or len(set(leds)) < len(leds):
        raise section.error(key, "%s must list each fitted LED once" % leds)
    used = [output for output in outputs if any(led in output for led in leds)]
    if key == "rgb" and not len(leds) == len(used) == 3:
        raise section.error(
            key, "%s is not three LEDs that the %s can dim apart" % (leds, chip["type"])
        )
    for other_name, other in board["lights"].items() if chip["fitted"] else ():
        for led in other["leds"] if other["chip"] == name else ():
            if led in leds:
                problem = "LED %d is in light %s too; list each LED once"
            elif any(led in output for output in used):
                problem = "the chip cannot dim these apart from LED %d of %s; make them one light"
            else:
                continue
            raise section.error(key, problem % (led, other_name))
    chip["fitted"] += leds
    return leds


def _number(key: str, text: str, scale: int) -> "int | None":
    """Reads 48000, 4.8e4, 48k, 4k7, "48 kΩ", 0x36 and "5 mA". None unless it is exact enough."""
    if text.isdigit() and text < ":" and len(text) < 10:
        return int(text) * scale
    text = text.replace(" ", "").replace("\xa0", "").lower()
    for suffix in _OHMS if key == "rset" else ("hz" if key == "freq" else key[-2:],):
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
