"""Checks a board file with the firmware's own validator."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass
from pathlib import Path

from .._chips.known import chip_types
from .._device_code.access import read_board
from .._device_code.records import BoardRecord, ChipRecord
from ..errors import LedrigError
from ..resources import BOARDS
from ..sim.circuit import Board
from .limits import size_warnings
from .warnings import current_warnings, pin_warnings, pwm_warnings, range_warnings, supply_warnings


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
    idle_notes: dict[str, str]  # by chip: why it does not reach its shutdown current
    record: str  # the validator's result as source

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
    board = read_board(data, machine, lambda name: chip_types()[name].dimming)
    lights = {name: light for chip in board.chips for name, light in chip.currents.lights.items()}
    return CheckedBoard(
        path=path,
        data=data,
        wiring=_wiring(board),
        ranges_ma={name: (light.dimmest, light.brightest) for name, light in lights.items()},
        peaks_ma={name: light.peak for name, light in lights.items()},
        pins=list(_named_pins(board)),
        warnings=[
            *pin_warnings(board),
            *pwm_warnings(board),
            *supply_warnings(board),
            *current_warnings(board),
            *size_warnings(board),
        ],
        range_warnings=list(range_warnings(board)),
        idle_notes={
            chip.name: note
            for chip in board.chips
            if (note := chip_types()[chip.kind.name].supply.idle_note(chip))
        },
        record=board.source,
    )


def _named_pins(board: BoardRecord) -> Iterator[tuple[str, int]]:
    """Each GPIO in use, under a name that no other has, such as chips.keys.data."""
    for bus in board.buses:
        yield f"i2c.{bus.name}.sda", bus.sda
        yield f"i2c.{bus.name}.scl", bus.scl
    for chip in board.chips:
        for key, gpio in _chip_pins(chip).items():
            yield f"chips.{chip.name}.{key}", gpio


def _chip_pins(chip: ChipRecord) -> dict[str, int]:
    """The pins that are wired, by key. Those of a list get the keys led1, led2 and so on."""
    pins: dict[str, int] = {}
    for key in chip.kind.pins:
        given = chip.settings[key]
        if isinstance(given, bytes):
            pins |= {f"led{led}": gpio for led, gpio in enumerate(given, 1)}
        elif isinstance(given, int):
            pins[key] = given
    return pins


def _wiring(board: BoardRecord) -> Board:
    """The board as nested dicts, which is how the simulator and the views take it."""
    chips = {
        chip.name: {
            **chip.settings,
            "type": chip.kind.name,
            "budget_ua": chip.budget_ua,
            "pins": _chip_pins(chip),
            **({"i2c": chip.bus} if chip.bus else {}),
        }
        for chip in board.chips
    }
    return {
        "mcu": board.mcu.name,
        "refresh_ms": board.refresh_ms,
        "idle_ms": board.idle_ms,
        "restore": board.restore,
        "supply_v": board.supply_v,
        "budget_ua": board.budget_ua,
        "i2c": {bus.name: asdict(bus) for bus in board.buses},
        "chips": chips,
        "lights": {
            light.name: asdict(light) | {"leds": list(light.leds)} for light in board.lights
        },
        "groups": {name: list(members) for name, members in board.groups.items()},
    }
