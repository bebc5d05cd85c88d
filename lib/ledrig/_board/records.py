"""A checked board file, with plain numbers and every default filled in."""

from collections import namedtuple

from micropython import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import NamedTuple, TypeAlias

    Setting: TypeAlias = float | str | bytes | None  # bytes are a list of GPIOs

    class BusRecord(NamedTuple):
        name: str
        id: int | None  # None is a software bus
        sda: int
        scl: int
        freq: int

    class ChipRecord(NamedTuple):
        name: str
        type: str
        budget_ua: int
        bus: str | None
        settings: tuple[tuple[str, Setting], ...]  # the keys specific to its type, with values
        shares: str | None  # the key path of another chip's pin on the same PWM slice

    class LightRecord(NamedTuple):
        name: str
        chip: str
        leds: tuple[int, ...]
        groups: tuple[tuple[int, ...], ...]  # its LEDs, grouped by the setting they share
        balance: tuple[int, ...]  # empty, unless it is an RGB light
        min_na: int  # this and `max_na` are for each output, also in a joined light
        max_na: int | None
        linear: bool
        joined: int  # how many outputs feed each of its LEDs: 1, or all of `leds`

    class Board(NamedTuple):
        mcu: str
        refresh_ms: int
        idle_ms: int | None
        restore: bool
        supply_mv: tuple[int, ...]  # the lowest and the highest, or empty; only the PC uses them
        budget_ua: int | None
        buses: tuple[BusRecord, ...]
        chips: tuple[ChipRecord, ...]
        lights: tuple[LightRecord, ...]
        groups: tuple[tuple[str, tuple[str, ...]], ...]  # each one's name, and its lights' names

else:
    BusRecord = namedtuple("BusRecord", "name id sda scl freq")
    ChipRecord = namedtuple("ChipRecord", "name type budget_ua bus settings shares")
    LightRecord = namedtuple(
        "LightRecord", "name chip leds groups balance min_na max_na linear joined"
    )
    Board = namedtuple(
        "Board", "mcu refresh_ms idle_ms restore supply_mv budget_ua buses chips lights groups"
    )

# The running rig needs these too, so they are not in the validator's table of chip types.
# A chip budget that cannot be exceeded: no MCU has more than 24 PWMs, and no LED may draw more
# than 30 mA.
NO_LIMIT_MA = const(720)
PWM_HZ = {"FAN5702": (100, 20_000), "FAN5776": (100, 800), "GPIO": (100, 20_000)}
