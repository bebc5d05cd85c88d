"""A starter board file as text, with comments on what to check and change."""

import json
from collections.abc import Iterator
from typing import Any

from .._chips.known import chip_types
from .._device_code.access import mcus
from .board import check_data
from .pinout import PSRAM_PINS
from .starter import Document

_HEAD = (
    "// A ledrig board file. Make it match your wiring, then run ledrig check on it.",
    "// Pins are GPIO numbers, not places on a header. The names are yours to change.",
)
_IDLE = "A chip whose lights have been dark this long is shut down, until one is lit again."
_OWN_LED = (
    "GPIO {} has the LED of a Pico or Pico 2. On a Pico W or any other board, wire an LED",
    "and a resistor from a free pin to ground, and write that pin here.",
)

Entry = tuple[str, dict[str, Any], tuple[str, ...]]  # a name, its keys, and the comment above


def starter_text(document: Document) -> str:
    lines = [*_HEAD, "{", f'  "mcu": "{document["mcu"]}",']
    lines += [f"  // {_IDLE}", f'  "idle_ms": {document["idle_ms"]},', *_psram_comment(document)]
    sections = {"i2c": _buses(document), "chips": _chips(document), "lights": _lights(document)}
    blocks = [_block(key, entries) for key, entries in sections.items() if document[key]]
    return "\n".join([*lines, ",\n".join(blocks), "}\n"])


def _psram_comment(document: Document) -> Iterator[str]:
    used = {pin for _, pin in check_data(json.dumps(document).encode()).pins}
    if doubtful := [str(pin) for pin in PSRAM_PINS.get(document["mcu"], ()) if pin in used]:
        gpios = ", ".join(doubtful)
        yield f"  // No others were left, but a module's PSRAM may take GPIO {gpios}."


def _buses(document: Document) -> Iterator[Entry]:
    for number, (name, bus) in enumerate(document["i2c"].items()):
        comment = "Chips of one address need a bus each."
        comment += "" if "id" in bus else " Without an id, it is a software bus."
        yield name, bus, (comment if number else "SDA and SCL each need a pull-up to 3.3 V.",)


def _chips(document: Document) -> Iterator[Entry]:
    pico_led = mcus()[document["mcu"]].pico_led
    for name, entry in document["chips"].items():
        chip = chip_types()[entry["type"]].starter
        comment = chip.advice
        if entry.get("pins") == [pico_led]:
            comment = tuple(line.format(pico_led) for line in _OWN_LED)
        if chip.en_tied_to and "en" not in entry:
            comment += (f"The MCU is short of pins or PWMs, so tie EN to {chip.en_tied_to}.",)
        yield name, entry, comment


def _lights(document: Document) -> Iterator[Entry]:
    for name, light in document["lights"].items():
        chip = chip_types()[document["chips"][light["chip"]]["type"]].starter
        yield name, light, (chip.light_advice,)


def _block(key: str, entries: Iterator[Entry]) -> str:
    """A comment stands only above the first entry that has it."""
    said, texts = set(), []
    for name, keys, comment in entries:
        above = "" if comment in said else "".join(f"    // {line}\n" for line in comment)
        said.add(comment)
        texts.append(f'{above}    "{name}": {json.dumps(keys)}')
    return f'  "{key}": {{\n' + ",\n".join(texts) + "\n  }"
