"""Checks what a board file says."""

from collections import OrderedDict

from micropython import const

from .._values import ONE, unknown
from .kinds import EXTERNAL, KINDS, REQUIRED, Kind, kind_of
from .pins import MCUS, check_pins, led_pins
from .records import Board, BusRecord, ChipRecord, LightRecord
from .section import Section
from .text import parse

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Iterator

    from .records import Setting

_MOST_LIGHTS = const(64)
_TOP_KEYS = const(
    (
        "mcu",
        "refresh_ms",
        "idle_ms",
        "restore",
        "supply_v",
        "budget_ma",
        "i2c",
        "chips",
        "lights",
        "groups",
    )
)
_OTHER_NAMES = const(
    (
        ("rp2040", ("pico", "picow", "picoh", "picowh")),
        ("rp2350", ("pico2", "pico2w", "rp2350a", "rp2350b", "rp2354", "rp2354a", "rp2354b")),
    )
)


def validate(data: bytes, machine: str = "") -> Board:
    """`machine` is MicroPython's name for the board that will run this, if it is known."""
    top = Section("", parse(data))
    top.allow(_TOP_KEYS)
    mcu = _mcu(top)
    refresh_ms = top.number("refresh_ms", (0, 86_400_000))
    idle_ms, supply_mv = top.number("idle_ms", (0, 86_400_000)), _supply_mv(top)
    restore = top.has("restore") and top.flag("restore")
    budget_ua = top.number("budget_ma", (0.001, 100_000), "", 1000)
    if refresh_ms and refresh_ms < 10:
        raise top.error("refresh_ms", "%d is too often; use 10 or more, or 0" % refresh_ms)
    buses = tuple([_bus(name, section) for name, section in top.named("i2c")])
    chips: dict[str, ChipRecord] = OrderedDict()
    for name, section in _some(top, "chips"):
        chips[name] = _chip(name, section, buses, chips)
    lights: list[LightRecord] = []
    for name, section in _some(top, "lights"):
        lights.append(_light(name, section, chips, lights))
    for chip in chips.values():
        rule = kind_of(chip.type).rule
        fitted = [led for light in lights if light.chip == chip.name for led in light.leds]
        problem = rule and rule(dict(chip.settings), fitted)
        if problem:
            raise ValueError("chips.%s.%s" % (chip.name, problem))
    placed = check_pins(mcu, machine, buses, tuple(chips.values()))
    refresh_ms = 1000 if refresh_ms is None else refresh_ms
    listed, names = top.names("groups"), [light.name for light in lights]
    groups = tuple([(name, _members(name, listed, names)) for name in listed.items])
    return Board(
        mcu,
        refresh_ms,
        idle_ms,
        restore,
        supply_mv,
        budget_ua,
        buses,
        placed,
        tuple(lights),
        groups,
    )


def _mcu(top: Section) -> str:
    spelt = top.items["mcu"] = (top.text("mcu", True) or "").replace("-", "")
    for mcu, names in _OTHER_NAMES:
        if spelt.replace(" ", "").replace("_", "") in names:
            raise top.error("mcu", '%s has an %s; write "%s"' % (spelt, mcu, mcu))
    return top.part("mcu", sorted(MCUS))


def _supply_mv(top: Section) -> "tuple[int, ...]":
    if not top.has("supply_v"):
        return ()
    given = top.items["supply_v"]
    if not (isinstance(given, list) and len(given) == 2):
        raise top.error("supply_v", "give the lowest and the highest voltage, like [3.0, 4.2]")
    low, high = top.numbers("supply_v", (1, 24), "", 1000)
    if low > high:
        raise top.error("supply_v", "the lowest voltage comes first; swap the two")
    return low, high


def _members(name: str, groups: Section, lights: "list[str]") -> "tuple[str, ...]":
    if name in lights:
        raise groups.error(name, "a light has this name too; rename the group")
    entries = groups.items[name]
    listed = entries if isinstance(entries, list) else []
    members = [entry.lower() for entry in listed if isinstance(entry, str)]
    if not members or len(members) < len(listed):
        raise groups.error(name, 'list one or more lights, like ["%s"]' % lights[0])
    for member in members:
        if member not in lights and (member == "all" or member in groups.items):
            raise groups.error(name, "%s is a group; list its lights in its place" % member)
        if member not in lights:
            raise groups.error(name, unknown("light", member, lights))
        if members.count(member) > 1:
            raise groups.error(name, "%s is repeated; list each light once" % member)
    return tuple(members)


def _some(top: Section, key: str) -> "list[tuple[str, Section]]":
    sections = top.named(key)
    if not 0 < len(sections) <= _MOST_LIGHTS:
        raise top.error(key, "there are %d; give 1 to 64" % len(sections))
    return sections


def _bus(name: str, section: Section) -> BusRecord:
    section.allow(("id", "sda", "scl", "freq"))
    number, sda, scl = section.number("id", (0, 99)), section.pin("sda"), section.pin("scl")
    return BusRecord(name, number, sda, scl, section.number("freq", (10_000, 400_000)) or 400_000)


def _chip(
    name: str, section: Section, buses: "tuple[BusRecord, ...]", others: "dict[str, ChipRecord]"
) -> ChipRecord:
    kind = kind_of(section.part("type", [kind.name for kind in KINDS]))
    keys = ["type", "budget_ma"] + [entry[0] for entry in kind.pins + kind.numbers]
    keys += ("i2c", "address") if kind.address else ()
    keys += ("backend",) if any(use == "wire" for _, use in kind.pins) else ()
    section.allow(keys)
    usual_ma, most_ma = kind.total_ma
    budget_ua = section.number("budget_ma", (0.001, most_ma), kind.name, 1000) or usual_ma * 1000
    settings: list[tuple[str, Setting]] = list(_pins_and_numbers(section, kind))
    if "backend" in keys:
        settings.append(("backend", section.choice("backend", ("pio", "rmt", "viper", ""), "")))
    bus = None
    if kind.address:
        bus = section.choice("i2c", [known.name for known in buses])
        address = _address(section, kind)
        settings.append(("address", address))
        for other in others.values():
            if other.bus == bus and ("address", address) in other.settings:
                problem = "0x%02x is chip %s's too; move one to another bus"
                raise section.error("address", problem % (address, other.name))
    return ChipRecord(name, kind.name, budget_ua, bus, tuple(settings), None)


def _pins_and_numbers(section: Section, kind: Kind) -> "Iterator[tuple[str, Setting]]":
    for key, use in kind.pins:
        if use == "leds":
            yield key, section.pins(key)
        else:
            yield key, section.pin(key) if use == "wire" or section.has(key) else None
    for key, default, allowed in kind.numbers:
        text = section.text(key, default == REQUIRED)
        if text is None:
            yield key, default
        elif text == EXTERNAL and key == "pwm_hz" and default is None:
            yield key, text  # only a chip that can do without the MCU's PWM can take another's
        elif isinstance(default, bool):
            yield key, section.flag(key)
        elif isinstance(default, float):
            yield key, (section.number(key, allowed, kind.name, 1000) or 0) / 1000
        else:
            yield key, section.number(key, allowed, kind.name)


def _address(section: Section, kind: Kind) -> int:
    address = section.number("address", (0, 255))
    if address is None:
        return kind.address or 0
    for usual in [other.address or 0 for other in KINDS if other.family == kind.family]:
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


def _light(
    name: str, section: Section, chips: "dict[str, ChipRecord]", others: "list[LightRecord]"
) -> LightRecord:
    section.allow(("chip", "leds", "rgb", "min_ma", "max_ma", "curve", "balance", "joined"))
    chip = section.choice("chip", chips)
    linear = section.choice("curve", ("perceptual", "linear"), "perceptual") == "linear"
    min_na = section.number("min_ma", (0, 1000), "", 1_000_000) or 0
    max_na = section.number("max_ma", (0.000001, 1000), "", 1_000_000)
    rgb = section.has("rgb")
    balance = [ONE] * 3 if rgb else []
    if rgb and section.has("leds"):
        raise section.error("leds", "an RGB light has rgb alone; remove one of the two")
    if section.has("balance"):
        balance = section.numbers("balance", (0.01, 1), "", ONE)
        if len(balance) != 3 or not rgb:
            raise section.error("balance", "give three factors, and only beside rgb")
    kind, key = kind_of(chips[chip].type), "rgb" if rgb else "leds"
    gpios = led_pins(chips[chip])
    _check_not_gpios(section, key, gpios)
    apart = tuple([(at + 1,) for at in range(len(gpios))])
    neighbours = [other for other in others if other.chip == chip]
    leds = _leds(section, key, kind.name, apart or kind.outputs, neighbours)
    groups = tuple([(led,) for led in leds]) if rgb or apart else _groups(kind, leds)
    joined = _joined(section, kind, leds)
    min_na, max_na = min_na // joined, max_na and max(1, max_na // joined)
    return LightRecord(
        name, chip, tuple(leds), groups, tuple(balance), min_na, max_na, linear, joined
    )


def _joined(section: Section, kind: Kind, leds: "list[int]") -> int:
    if not (section.has("joined") and section.flag("joined")):
        return 1
    if not kind.joinable:
        problem = "the outputs of a %s cannot be wired together; give each LED its own" % kind.name
    elif section.has("rgb"):
        problem = "an RGB light has three loads; write leds in place of rgb, or remove joined"
    elif len(leds) < 2:
        problem = "this light has one output; list two or more in leds, or remove joined"
    else:
        return len(leds)
    raise section.error("joined", problem)


def _groups(kind: Kind, leds: "list[int]") -> "tuple[tuple[int, ...], ...]":
    """A single-colour light's LEDs, by the setting that drives them."""
    if any(led in leds for led in kind.gathers):
        return (tuple(sorted(leds)),)
    groups = [tuple([led for led in tie if led in leds]) for tie in kind.ties]
    return tuple([group for group in groups if group])


def _check_not_gpios(section: Section, key: str, gpios: "tuple[int, ...]") -> None:
    if gpios and section.has(key):
        given = section.numbers(key, (0, 99), "", 1)
        if all(led in gpios for led in given) and not all(0 < led <= len(gpios) for led in given):
            places = [gpios.index(gpio) + 1 for gpio in given]
            raise section.error(key, "LEDs count from 1 in the order of pins; write %s" % places)


def _leds(
    section: Section,
    key: str,
    chip: str,
    outputs: "tuple[tuple[int, ...], ...]",
    neighbours: "list[LightRecord]",
) -> "list[int]":
    count = outputs[-1][-1]
    leds = list(range(1, count + 1))
    if section.has(key):
        leds = section.numbers(key, (1, count), chip, 1)
    if not leds or len(set(leds)) < len(leds):
        raise section.error(key, "%s must list each fitted LED once" % leds)
    used = [output for output in outputs if any(led in output for led in leds)]
    if key == "rgb" and len(used) > 3:
        raise section.error(key, "keep red, green and blue, and make any other LED its own light")
    if key == "rgb" and not len(leds) == len(used) == 3:
        raise section.error(key, "%s is not three LEDs that the %s can dim apart" % (leds, chip))
    for other in neighbours:
        for led in other.leds:
            if led in leds:
                problem = "LED %d is in light %s too; list each LED once"
            elif any(led in output for output in used):
                problem = "the chip cannot dim these apart from LED %d of %s; make them one light"
            else:
                continue
            raise section.error(key, problem % (led, other.name))
    return leds
