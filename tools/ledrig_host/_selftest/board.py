"""The board under test: what it says it is made of, and the way to its shell."""

from .._chips.known import chip_types
from .._chips.self_test import Chip, Lamp, Light, Reply, SelfTest, Setting
from .._link.client import Client
from ..errors import LedrigError
from .interrupts import Interrupts


class UnknownType(SelfTest):
    """Stands in for a chip type that the board's firmware has, but this older host does not."""

    def settings(self, lamp: Lamp) -> list[Setting]:
        return []


class Board:
    def __init__(self, client: Client, interrupts: Interrupts) -> None:
        self._client = client
        self.held = interrupts.held
        self.info = self.send("info")  # as it was found
        if "board_id" not in self.info:
            raise LedrigError(
                "the board's ledrig is too old to light one LED at a time;"
                " run ledrig deploy with your board file first"
            )
        self.chips = {name: _chip(name, entry) for name, entry in self.info["chips"].items()}
        self.lights = {
            name: _light(name, chip, light)
            for chip in self.chips.values()
            for name, light in self.chip(chip)["lights"].items()
        }

    def send(self, command: str) -> Reply:
        with self.held():  # a reply that was cut off would spoil the next one
            return self._client.send(command)

    def chip(self, chip: Chip, action: str = "") -> Reply:
        state: Reply = self.send(f"chip {chip.name} {action}".strip())["chip"]
        return state

    def found_as(self, health: str) -> list[Chip]:
        states = self.info["chips"]
        return [chip for chip in self.chips.values() if states[chip.name]["health"] == health]

    def lights_of(self, chip: Chip) -> list[Light]:
        return [light for light in self.lights.values() if light.chip is chip]


def _chip(name: str, entry: Reply) -> Chip:
    known = chip_types().get(entry["type"])
    return Chip(
        name=name,
        type=entry["type"],
        bus=entry.get("bus"),
        address=entry.get("address"),
        pwm_hz=entry.get("pwm_hz"),
        pins=entry["pins"],
        self_test=known.self_test if known else UnknownType(),
    )


def _light(name: str, chip: Chip, entry: Reply) -> Light:
    leds = tuple(entry["leds"])
    return Light(
        name, chip, leds, "rgb" in entry, entry["min_ma"], entry["max_ma"], "joined" in entry
    )
