"""What a chip's module must say. Pins, addresses and limits come from the firmware instead."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field

from .._device_code.records import ChipRecord, Dimming
from .self_test import SelfTest


@dataclass(frozen=True)
class Starter:
    """What `ledrig init` writes for a chip: its entry, one light, and a comment above each."""

    name: str
    settings: Mapping[str, object]  # all but its pins and its bus, which `init` chooses
    advice: tuple[str, ...]
    light_name: str
    light: Mapping[str, object]
    light_advice: str
    en_tied_to: str = ""  # if EN is optional: where to tie it when the MCU has no pin to spare
    with_en: Mapping[str, object] = field(default_factory=dict)  # settings that need an EN pin


@dataclass(frozen=True)
class Rset:
    """What `ledrig rset` needs for a chip whose top current is set by a resistor."""

    least_ohms: int = 0  # the smallest to offer, if the firmware accepts some that are unwise
    why_no_less: str = ""  # completes "No value below 48k is offered, since ..."


@dataclass(frozen=True)
class NoRset:
    instead: str  # completes "a FAN5702 has no Rset; ..."


@dataclass(frozen=True)
class Supply:
    """What `ledrig check` says about a chip's supply."""

    volts: tuple[float, float] | None = None  # the range in which the chip works
    # The total LED current that the datasheet guarantees at the board's supply_v.
    guaranteed_ma: Callable[[ChipRecord], float] = lambda chip: chip.kind.guaranteed_ma
    # The warnings about supply_v that only this chip has.
    warnings: Callable[[ChipRecord], Iterable[str]] = lambda chip: ()
    # Why the chip, as it is wired, draws more than its shutdown current when it is idle.
    idle_note: Callable[[ChipRecord], str | None] = lambda chip: None


@dataclass(frozen=True)
class ChipType:
    names: tuple[str, ...]  # the values of "type" in a board file that this describes
    dimming: Dimming
    rset: Rset | NoRset
    starter: Starter
    self_test: SelfTest
    supply: Supply = Supply()
    aliases: tuple[str, ...] = ()  # on a command line, these stand for the first of `names`
    # The warnings of `ledrig check` about lost range or accuracy that only this chip has.
    range_warnings: Callable[[ChipRecord], Iterable[str]] = lambda chip: ()
