"""Checks a board file with the firmware's own validator."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..errors import LedrigError
from ..resources import BOARDS
from ..sim.circuit import Board
from ..sim.device import Device
from .currents import currents_of
from .limits import size_warnings
from .warnings import current_warnings, pin_warnings, pwm_warnings, range_warnings


@dataclass(frozen=True)
class CheckedBoard:
    path: Path
    data: bytes  # the file as it was saved
    wiring: Board
    ranges_ma: dict[str, tuple[float, float]]  # of each light, per LED
    peaks_ma: dict[str, float]
    pins: list[tuple[str, int]]
    warnings: list[str]
    range_warnings: list[str]  # nothing is at risk, so only `check` shows them
    record: str | None  # the validator's result as source, unless a board's radio could void it

    @property
    def mcu(self) -> str:
        return str(self.wiring["mcu"])


def example_boards() -> list[str]:
    return sorted(path.stem for path in BOARDS.glob("*.json"))


def find_board(name: str | Path) -> Path:
    """A path, or the name of an example board."""
    for path in (Path(name), BOARDS / str(name), BOARDS / f"{name}.json"):
        if path.is_file():
            return path
    raise LedrigError(f"no board file {name}; give a path or one of {', '.join(example_boards())}")


def check_board(name: str | Path, machine: str = "") -> CheckedBoard:
    """`machine` is MicroPython's name for the board that will run it, if that is known."""
    path = find_board(name)
    try:
        with path.open("rb") as file:
            data = file.read(65536)  # enough to be refused as too large
    except OSError as error:
        raise LedrigError(f"cannot read {path}: {error.strerror}") from None
    try:
        return check_data(data, machine, path)
    except ValueError as error:
        raise LedrigError(f"{path}: {error}") from None


def check_data(data: bytes, machine: str = "", path: Path = Path("board.json")) -> CheckedBoard:
    """Raises the firmware's own ValueError."""
    record = Device().load("ledrig._board.validator").validate(data, machine)
    device = Device(mcu=record.mcu)
    installation = device.load("ledrig._control.assembly").assemble(record)
    facts = device.load("ledrig._board.pins")
    kind_of = device.load("ledrig._outputs.catalogue").kind_of
    chips = currents_of(installation)
    lights = {name: light for chip in chips.values() for name, light in chip.lights.items()}
    pins = facts.pin_uses(record.buses, record.chips)
    portable = not (record.mcu.startswith("rp") and any(p in facts.RADIO_PINS for _, p in pins))
    wiring = _wiring(record, kind_of)
    leds = [pin for chip in record.chips for pin in facts.led_pins(chip)]
    return CheckedBoard(
        path=path,
        data=data,
        wiring=wiring,
        ranges_ma={name: (light.dimmest, light.brightest) for name, light in lights.items()},
        peaks_ma={name: light.peak for name, light in lights.items()},
        pins=facts.pin_uses(record.buses, ()) + _chip_pins(wiring),
        warnings=[
            *pin_warnings(facts, record.mcu, pins, leds),
            *pwm_warnings(record),
            *current_warnings(record, chips, kind_of),
            *size_warnings(record),
        ],
        range_warnings=list(range_warnings(record, chips)),
        record=repr(record) if portable else None,
    )


def mcu_of(machine: str) -> str:
    """The MCU in MicroPython's name for a board, as the firmware will read it."""
    return str(Device().load("ledrig._mcu").mcu(machine))


def _chip_pins(wiring: Board) -> list[tuple[str, int]]:
    """Each under a name of its own, also where the file has a list."""
    return [
        (f"chips.{name}.{key}", gpio)
        for name, chip in wiring["chips"].items()
        for key, gpio in chip["pins"].items()
    ]


def _wiring(record: Any, kind_of: Any) -> Board:
    """The firmware's records, as the simulator and the views take them."""
    chips = {}
    for chip in record.chips:
        settings = dict(chip.settings)
        pins: dict[str, int] = {}
        for key, use in kind_of(chip.type).pins:
            if use == "leds":
                pins |= {f"led{led}": gpio for led, gpio in enumerate(settings[key], 1)}
            elif settings[key] is not None:
                pins[key] = settings[key]
        settings |= {"type": chip.type, "budget_ua": chip.budget_ua}
        settings["pins"] = pins
        chips[chip.name] = settings | ({"i2c": chip.bus} if chip.bus else {})
    return {
        "mcu": record.mcu,
        "refresh_ms": record.refresh_ms,
        "budget_ua": record.budget_ua,
        "i2c": {bus.name: bus._asdict() for bus in record.buses},
        "chips": chips,
        "lights": {
            light.name: light._asdict() | {"leds": list(light.leds)} for light in record.lights
        },
        "groups": {name: list(members) for name, members in record.groups},
    }
