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
    portable: bool  # valid on every board with this MCU, with a radio or without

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
    device = Device()
    try:
        wiring = device.load("ledrig._board").validate(data, machine)
        lights, ports, *_ = device.load("ledrig._wiring").build(wiring)
    except ValueError as error:
        raise LedrigError(f"{path}: {error}") from None
    ranges = {name: _range_ma(light) for name, light in lights.items()}
    pins = device.load("ledrig._board_pins").pin_uses(wiring)
    warnings = _pin_warnings(device, wiring, pins) + _current_warnings(device, wiring, ports)
    radio = device.load("ledrig._board_pins").RADIO_PINS
    portable = not (wiring["mcu"].startswith("rp") and any(pin in radio for _, pin in pins))
    return CheckedBoard(path, data, wiring, ranges, pins, warnings, portable)


def mcu_of(machine: str) -> str:
    """The MCU in MicroPython's name for a board, as the firmware will read it."""
    device = Device()
    device.load("sys").implementation._machine = machine  # noqa: SLF001 - MicroPython's name
    return str(device.load("ledrig._mcu").mcu())


def _range_ma(light: Any) -> tuple[float, float]:
    currents = []
    for level in (1, 1 << 20, 0):
        light.put(level)
        light.port.fit(light.channels)
        currents.append(max(light.port.na(channel) for channel in light.channels) / 1e6)
    return currents[0], currents[1]


def _pin_warnings(device: Device, wiring: Board, pins: list[tuple[str, int]]) -> list[str]:
    facts = device.load("ledrig._board_pins")
    mcu = facts.MCUS[wiring["mcu"]]
    warnings = []
    for place, pin in pins:
        if pin in mcu.get("strapping", ()):
            warnings.append(f"{place}: GPIO {pin} is read at reset, and may stop the boot")
        elif wiring["mcu"].startswith("rp") and pin in facts.RADIO_PINS:
            warnings.append(f"{place}: GPIO {pin} is not free on a Pico, and refused on a Pico W")
    return warnings


def _current_warnings(device: Device, wiring: Board, ports: list[Any]) -> list[str]:
    table = device.load("ledrig.chips._table").CHIPS
    warnings = []
    board_ma = 0.0
    for port in ports:
        guaranteed = table[port.settings["type"]].get("peak_ma")
        peak_ma = sum(port.full * len(channel.leds) for channel in port.channels) / 1e6
        top_ma = sum(channel.top * len(channel.leds) for channel in port.channels) / 1e6
        board_ma += min(top_ma, port.budget / 1000)
        if guaranteed and peak_ma > guaranteed:
            warnings.append(
                f"chips.{port.name}: the strings peak at {peak_ma:.4g} mA together, only"
                f" {guaranteed} mA is guaranteed, and PWM does not lower a peak; raise rset"
            )
        if top_ma > port.budget / 1000:
            warnings.append(_scaled(f"chips.{port.name}", top_ma, port.budget))
    if wiring["budget_ua"] and board_ma > wiring["budget_ua"] / 1000:
        warnings.append(_scaled("budget_ma", board_ma, wiring["budget_ua"]))
    return warnings


def _scaled(place: str, ma: float, budget_ua: int) -> str:
    return f"{place}: all at 100 would draw {ma:.4g} mA, and is scaled to {budget_ua / 1000:g} mA"
