"""Wires any mix of chips to an MCU, and gives each chip a light."""

from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Any

from .._chips.known import chip_types
from .._device_code.access import kinds, mcus
from .._device_code.records import Kind
from ..errors import LedrigError
from .pinout import Pinout

Document = dict[str, Any]  # a board file's content
_IDLE_MS = 1000


@dataclass(frozen=True)
class _Need:
    """The keys of one chip that must be given a pin, with a PWM or without."""

    entry: dict[str, Any]  # the chip in the document
    kind: Kind
    pwms: list[str]
    plain: list[str]


def starter(mcu: str, types: Sequence[str]) -> Document:
    pinout = Pinout(mcus()[mcu])
    chosen = [kinds()[name] for name in types]
    document = _unwired(mcu, chosen)
    entries = list(document["chips"].values())
    for tied in _ways_to_save_pins(types):
        needs = [_need(entry, kind, tied) for entry, kind in zip(entries, chosen, strict=True)]
        if not (shortage := _shortage(pinout, needs, len(document["i2c"]))):
            _wire(pinout, needs, list(document["i2c"].values()))
            return document
    raise LedrigError(f"an {mcu} has {shortage}; use fewer chips, or spread them over two boards")


def pico_led_starter(mcu: str) -> Document:
    document = starter(mcu, ["GPIO"])
    (chip,) = document["chips"].values()
    chip["pins"] = [mcus()[mcu].pico_led]
    return document


def _ways_to_save_pins(types: Sequence[str]) -> Iterator[tuple[str, ...]]:
    """Sets of chip types whose EN could be tied instead of getting a pin, the least loss first.

    A type that has settings which need its EN pin is tied later than one that has none.
    """
    starters = {name: chip.starter for name, chip in chip_types().items() if name in types}
    optional = [name for name, each in starters.items() if each.en_tied_to]
    optional.sort(key=lambda name: bool(starters[name].with_en))
    for count in range(len(optional) + 1):
        yield from combinations(optional, count)


def _unwired(mcu: str, chosen: list[Kind]) -> Document:
    document: Document = {"mcu": mcu, "idle_ms": _IDLE_MS, "i2c": {}, "chips": {}, "lights": {}}
    names: Counter[str] = Counter()
    addresses: Counter[int] = Counter()
    for kind in chosen:
        chip = chip_types()[kind.name].starter
        names[chip.name] += 1
        suffix = str(names[chip.name]) if names[chip.name] > 1 else ""
        entry = document["chips"][chip.name + suffix] = {"type": kind.name}
        document["lights"][chip.light_name + suffix] = {"chip": chip.name + suffix, **chip.light}
        if kind.address:
            addresses[kind.address] += 1
            number = addresses[kind.address]
            entry["i2c"] = f"bus{number}" if number > 1 else "main"
            document["i2c"][entry["i2c"]] = {}
    return document


def _need(entry: dict[str, Any], kind: Kind, tied: Collection[str]) -> _Need:
    pins = [(key, use) for key, use in kind.pins.items() if key != "en" or kind.name not in tied]
    pwms = [key for key, use in pins if use in ("pwm", "leds")]
    return _Need(entry, kind, pwms, [key for key, _ in pins if key not in pwms])


def _shortage(pinout: Pinout, needs: list[_Need], buses: int) -> str | None:
    pwms = sum(len(need.pwms) for need in needs)
    pins = 2 * buses + pwms + sum(len(need.plain) for need in needs)
    if pwms > pinout.pwms:
        return f"{pinout.pwms} PWMs, and these chips need {pwms}"
    if pins > pinout.pins:
        why = f", with {buses} buses for chips of one address" if buses > 1 else ""
        return f"{pinout.pins} pins that are safe to use, and these chips need {pins}{why}"
    return None


def _wire(pinout: Pinout, needs: list[_Need], buses: list[dict[str, int]]) -> None:
    for number, bus in enumerate(buses[: pinout.buses]):
        bus["id"] = number
        bus["sda"], bus["scl"] = pinout.take_bus(number)
    for need in needs:
        if len(need.pwms) == 2:
            need.entry.update(zip(need.pwms, pinout.take_pwm_pair(), strict=True))
    for need in needs:
        if len(need.pwms) != 2:
            for key in need.pwms:
                pin = pinout.take_pwm()
                need.entry[key] = [pin] if need.kind.pins[key] == "leds" else pin
    for need in needs:
        need.entry.update({key: pinout.take_pin() for key in need.plain})
        chip = chip_types()[need.entry["type"]].starter
        if "en" in need.entry:
            need.entry.update(chip.with_en)
        need.entry.update(chip.settings)
    for bus in buses[pinout.buses :]:
        bus["sda"], bus["scl"] = pinout.take_pin(), pinout.take_pin()
