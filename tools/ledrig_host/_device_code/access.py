"""Every call from the host into the firmware's private modules.

The firmware's objects have no types on the host, so none of them leaves this package: each is
copied, field by field, into a record. A function that checks something raises the firmware's own
ValueError.
"""

from collections.abc import Callable, Iterable, Mapping
from functools import cache
from typing import Any

from ..resources import VERSION
from ..sim.circuit import Board
from ..sim.device import Device
from ..sim.mcu import Version
from .currents import chip_currents
from .records import (
    BoardRecord,
    BusRecord,
    ChipRecord,
    DarkCurrent,
    Dimming,
    Kind,
    LightRecord,
    Mcu,
)

_COLOURS = "ledrig._values.colours"
_INSTALLATION = "ledrig._installation"
_KINDS = "ledrig._board.kinds"
_LIMITS = "ledrig._parts.limits"
_MCU = "ledrig._mcu"
_PINS = "ledrig._board.pins"
_VALIDATOR = "ledrig._board.validator"
_VALUES = "ledrig._values"

# Where the firmware looks for `built_source`. If this changes, add the old path to those that
# _build/upgrade.py knows, so that it still recognises the board files of earlier installs.
BUILT = "lib/ledrig/_board/built.mpy"
_SETTLE_MS = 100  # longer than any chip takes to shut down


@cache
def kinds() -> Mapping[str, Kind]:
    """The chip types that the firmware knows, by name."""
    return {
        kind.name: Kind(
            name=kind.name,
            address=kind.address,
            guaranteed_ma=kind.total_ma[0],
            led_groups=kind.outputs,
            pins=dict(kind.pins),
            allowed={key: allowed for key, _, allowed in kind.numbers},
        )
        for kind in Device().load(_KINDS).KINDS
    }


@cache
def mcus() -> Mapping[str, Mcu]:
    """The MCUs that the firmware supports, by their names in a board file."""
    pins = Device().load(_PINS)
    return {
        name: Mcu(
            name=name,
            gpios=tuple(gpio for low, high in mcu.pins for gpio in range(low, high + 1)),
            strapping_pins=mcu.strapping,
            radio_pins=pins.RADIO_PINS if name.startswith("rp") else (),
            pico_led=pins.PICO_LED if name.startswith("rp") else None,
            buses=mcu.buses,
            pwm_channels=mcu.pwm[0] if mcu.pwm else None,
        )
        for name, mcu in pins.MCUS.items()
    }


def read_board(data: bytes, machine: str, dimming_of: Callable[[str], Dimming]) -> BoardRecord:
    """Validates a board file, and builds its lights to find their currents.

    `machine` is MicroPython's name for the board that will run it, or "" if that is not known.
    `dimming_of` is asked about each chip type in the file.
    """
    board = Device().load(_VALIDATOR).validate(data, machine)
    device = Device(mcu=board.mcu)
    installation = device.load(_INSTALLATION).Installation(board)
    device.load(_LIMITS).check_limits(installation, board)
    pins = device.load(_PINS)
    uses, source = pins.pin_uses(board.buses, board.chips), repr(board)
    if any(gpio in mcus()[board.mcu].radio_pins for _, gpio in uses):
        # The same build may be put on a Pico W, whose own validator then has to refuse the file.
        source = f"None if {pins.RADIO_MARK!r} in MACHINE else {source}"
    supply_v = tuple(mv / 1000 for mv in board.supply_mv) or None
    return BoardRecord(
        mcu=mcus()[board.mcu],
        refresh_ms=board.refresh_ms,
        idle_ms=board.idle_ms,
        restore=board.restore,
        supply_v=supply_v,
        budget_ua=board.budget_ua,
        buses=[BusRecord(bus.name, bus.id, bus.sda, bus.scl, bus.freq) for bus in board.buses],
        chips=[_chip(chip, installation, dimming_of(chip.type), supply_v) for chip in board.chips],
        lights=[_light(light) for light in board.lights],
        groups=dict(board.groups),
        pins=uses,
        led_pins=[gpio for chip in board.chips for gpio in pins.led_pins(chip)],
        source=source,
    )


def dark_currents(data: bytes, wiring: Board) -> dict[str, DarkCurrent]:
    """Starts the chips of a valid board file on its simulated board, and then lets them idle."""
    board = Device().load(_VALIDATOR).validate(data, "")._replace(idle_ms=None)
    # Only the larger package of an RP2350 has all the pins that a board file may use.
    device = Device(wiring, mcu="rp2350b" if board.mcu == "rp2350" else board.mcu)
    installation = device.load(_INSTALLATION).Installation(board)

    def settled_ua() -> dict[str, float]:
        device.run(_SETTLE_MS)
        return {name: model.supply_ua() for name, model in device.circuit.chips.items()}

    installation.start()
    running = settled_ua()
    for output in installation.outputs.values():
        output.stop()
    return {name: DarkCurrent(running[name], ua) for name, ua in settled_ua().items()}


def built_source(data: bytes, record: str) -> str:
    """The module that spares the device the validation of this board file.

    `record` is the `source` of the file's BoardRecord.
    """
    return (
        "from .._mcu import MACHINE\n"
        "from .records import Board, BusRecord, ChipRecord, LightRecord\n"
        f"MADE_FROM = {(VERSION, data)!r}\nBOARD = {record}\n"
    )


def mcu_of(machine: str) -> str:
    """The MCU in MicroPython's name for a board, as the firmware will read it."""
    return str(Device().load(_MCU).mcu(machine))


def check_support(machine: str, version: Version) -> None:
    """Refuses an MCU or a version of MicroPython on which the firmware does not run."""
    Device(version=version).load(_MCU).check_support(machine)


def check_pwm(mcu: str, version: Version, hz: int, place: str) -> None:
    """Refuses a PWM frequency that this MicroPython cannot give. `place` starts the message."""
    Device(mcu=mcu, version=version).load(_MCU).check_pwm(hz, place)


def parse_ma(word: str) -> float | None:
    """A current such as 20mA, as the shell reads it. None if it is anything else, or is 0."""
    value = Device().load(_VALUES).parse_amount(word.strip().lower())
    return float(value.na / 1e6) if value and value.na else None


def colours_of_whites(temperatures: Iterable[int]) -> dict[int, str]:
    """For each temperature in kelvin, the colour that `get` reports after `set LIGHT 2700K`."""
    colours = Device().load(_COLOURS)
    return {
        kelvin: colours.hex_colour(colours.parse_value(f"{kelvin}k").colour)
        for kelvin in temperatures
    }


def _chip(
    chip: Any, installation: Any, dimming: Dimming, supply_v: tuple[float, float] | None
) -> ChipRecord:
    return ChipRecord(
        name=chip.name,
        kind=kinds()[chip.type],
        budget_ua=chip.budget_ua,
        bus=chip.bus,
        settings=dict(chip.settings),
        currents=chip_currents(installation, chip.name, dimming),
        supply_v=supply_v,
    )


def _light(light: Any) -> LightRecord:
    return LightRecord(
        name=light.name,
        chip=light.chip,
        leds=light.leds,
        groups=light.groups,
        balance=light.balance,
        min_na=light.min_na,
        max_na=light.max_na,
        linear=light.linear,
        joined=light.joined,
    )
