"""Checks a board file with the firmware's own validator."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..errors import LedrigError
from ..resources import BOARDS
from ..sim.circuit import Board
from ..sim.device import Device


@dataclass(frozen=True)
class CheckedBoard:
    path: Path
    data: bytes  # the file as it was saved
    wiring: Board
    ranges_ma: dict[str, tuple[float, float]]  # of each light, per LED
    pins: list[tuple[str, int]]
    warnings: list[str]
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
    ranges = {name: _range_ma(light) for name, light in installation.lights.items()}
    pins = facts.pin_uses(record.buses, record.chips)
    warnings = _pin_warnings(facts, record.mcu, pins) + _current_warnings(installation, kind_of)
    portable = not (record.mcu.startswith("rp") and any(p in facts.RADIO_PINS for _, p in pins))
    source = repr(record) if portable else None
    return CheckedBoard(path, data, _wiring(record, kind_of), ranges, pins, warnings, source)


def mcu_of(machine: str) -> str:
    """The MCU in MicroPython's name for a board, as the firmware will read it."""
    return str(Device().load("ledrig._mcu").mcu(machine))


def _wiring(record: Any, kind_of: Any) -> Board:
    """The firmware's records, as the simulator and the views take them."""
    chips = {}
    for chip in record.chips:
        settings = dict(chip.settings)
        keys = [key for key, _ in kind_of(chip.type).pins if settings[key] is not None]
        settings |= {"type": chip.type, "budget_ua": chip.budget_ua}
        settings["pins"] = {key: settings[key] for key in keys}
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
    }


def _range_ma(light: Any) -> tuple[float, float]:
    def brightest_ma(level: int) -> float:
        wants = zip(light.channels, light.wants((level, light.on[1])), strict=True)
        return float(max(light.output.nearest_na(channel, na) for channel, na in wants if na) / 1e6)

    return brightest_ma(1), brightest_ma(1 << 20)


def _pin_warnings(facts: Any, mcu: str, pins: list[tuple[str, int]]) -> list[str]:
    warnings = []
    for place, pin in pins:
        if pin in facts.MCUS[mcu].strapping:
            warnings.append(f"{place}: GPIO {pin} is read at reset, and may stop the boot")
        elif mcu.startswith("rp") and pin in facts.RADIO_PINS:
            warnings.append(f"{place}: GPIO {pin} is not free on a Pico, and refused on a Pico W")
    return warnings


def _current_warnings(installation: Any, kind_of: Any) -> list[str]:
    warnings = []
    board_ma = 0.0
    for chip in installation.chips:
        output = installation.outputs[chip.name]
        guaranteed = kind_of(chip.type).peak_ma
        peak_ma = sum(output.full * len(channel.leds) for channel in output.channels) / 1e6
        top_ma = sum(light.top_na * len(light.leds) for light in installation.lights_of(output)) / 1e6
        board_ma += min(top_ma, chip.budget_ua / 1000)
        if guaranteed and peak_ma > guaranteed:
            warnings.append(
                f"chips.{chip.name}: the strings peak at {peak_ma:.4g} mA together, only"
                f" {guaranteed} mA is guaranteed, and PWM does not lower a peak; raise rset"
            )
        if top_ma > chip.budget_ua / 1000:
            warnings.append(_scaled(f"chips.{chip.name}", top_ma, chip.budget_ua))
    if installation.budget_ua and board_ma > installation.budget_ua / 1000:
        warnings.append(_scaled("budget_ma", board_ma, installation.budget_ua))
    return warnings


def _scaled(place: str, ma: float, budget_ua: int) -> str:
    return f"{place}: all at 100 would draw {ma:.4g} mA, and is scaled to {budget_ua / 1000:g} mA"
