"""The chips of a board file, wired to lines and buses."""

from collections import defaultdict
from collections.abc import Mapping
from functools import cache
from typing import Any

from .._scan import top_level_values
from .bus import Bus
from .clock import Timebase
from .line import Line
from .models.base import Model

Board = dict[str, Any]  # a board file as the validator returns it


@cache
def model_classes() -> Mapping[str, type[Model]]:
    """The models in the package `models`, by the chip types that each simulates."""
    return {
        name: each
        for each in top_level_values("ledrig_host.sim.models")
        if isinstance(each, type) and issubclass(each, Model)
        for name in each.TYPES
    }


class Circuit:
    """Everything outside the MCU. It outlives a reset of the MCU."""

    def __init__(self, clock: Timebase, board: Board | None = None) -> None:
        self.lines: dict[int, Line] = defaultdict(lambda: Line(clock))
        self.buses: dict[str, Bus] = {}
        self.chips: dict[str, Any] = {}
        self.lights: dict[str, tuple[Model, list[int]]] = {}
        self.analog: dict[int, int] = {}  # each ADC pin's level, of 65535
        self._clock = clock
        if board:
            self._wire(board)

    def add_bus(self, name: str, sda: int, scl: int) -> Bus:
        self.buses[name] = Bus(self._clock, self.lines[sda], self.lines[scl])
        return self.buses[name]

    def bus_on(self, sda: int, scl: int) -> Bus:
        """The bus on these pins; an empty one if nothing is wired to them."""
        for bus in self.buses.values():
            if bus.sda is self.lines[sda] and bus.scl is self.lines[scl]:
                return bus
        return Bus(self._clock, Line(self._clock), Line(self._clock))

    def reads_high(self, gpio: int) -> bool:
        line = self.lines[gpio]
        return line.level and not any(
            (bus.sda is line and bus.sda_held) or (bus.scl is line and bus.scl_held)
            for bus in self.buses.values()
        )

    def ma(self, light: str) -> list[float]:
        """The current in each LED of a light, in the board file's order.

        Joined outputs feed one LED, which gets their sum.
        """
        model, leds = self.lights[light]
        currents = model.currents()
        outputs = [currents[led - 1] for led in leds]
        return [sum(outputs)] if tuple(leds) in model.joined else outputs

    def supply_ua(self) -> float:
        """What the chips themselves draw, without their LEDs and without the MCU."""
        return float(sum(chip.supply_ua() for chip in self.chips.values()))

    def unplug(self, chip: str) -> None:
        """Fault: the chip leaves its bus, and keeps its supply."""
        for bus in self.buses.values():
            if self.chips[chip] in bus.targets:
                bus.targets.remove(self.chips[chip])

    def plug(self, chip: str, bus: str) -> None:
        self.buses[bus].targets.append(self.chips[chip])

    @property
    def broken_rules(self) -> list[str]:
        return [f"{name}: {rule}" for name, c in self.chips.items() for rule in c.broken_rules]

    def _wire(self, board: Board) -> None:
        for name, bus in board["i2c"].items():
            self.add_bus(name, bus["sda"], bus["scl"])
        for name, chip in board["chips"].items():
            lights = [light for light in board["lights"].values() if light["chip"] == name]
            settings = chip | {key: self.lines[pin] for key, pin in chip["pins"].items()}
            settings["supply_v"] = board["supply_v"]
            fitted = [led for light in lights for led in light["leds"]]
            model = model_classes()[chip["type"]]
            self.chips[name] = model.from_board(self._clock, settings, fitted)
            if "i2c" in chip:
                self.plug(name, chip["i2c"])
        for name, light in board["lights"].items():
            self.lights[name] = self.chips[light["chip"]], light["leds"]
            if light["joined"] > 1:
                self.chips[light["chip"]].joined.append(tuple(light["leds"]))
