"""What a board says of itself. Release 0.1.0 says less, so some of it may be None or empty."""

from dataclasses import dataclass
from typing import Any, Protocol

from ..errors import CommandError

Reply = dict[str, Any]


class Connection(Protocol):
    """A `Client`, or a simulated board that stands in for one."""

    def send(self, command: str) -> Reply: ...
    def close(self) -> None: ...


@dataclass(frozen=True)
class LightFacts:
    rgb: bool
    chip: str | None = None
    leds: tuple[int, ...] = ()
    min_ma: float | None = None
    max_ma: float | None = None
    joined: bool = False  # all of `leds` feed one LED, so the light has one current


@dataclass(frozen=True)
class BoardFacts:
    """These hold until the board gets another board file."""

    version: str
    mcu: str
    board_id: str | None
    budget_ma: float | None
    lights: dict[str, LightFacts]
    groups: dict[str, list[str]]
    commands: frozenset[str]

    @property
    def targets(self) -> dict[str, list[str]]:
        """Each light and each group, with the lights that its name stands for."""
        return {name: [name] for name in self.lights} | self.groups


def read_facts(board: Connection) -> BoardFacts:
    info, states = board.send("info"), board.send("get")["lights"]
    lights = {name: LightFacts("colour" in state) for name, state in states.items()}
    for chip in info["chips"]:
        for name, light in _lights_of(board, chip).items():
            leds, ranges = tuple(light["leds"]), (light["min_ma"], light["max_ma"])
            lights[name] = LightFacts("rgb" in light, chip, leds, *ranges, "joined" in light)
    return BoardFacts(
        version=info["version"],
        mcu=info["mcu"],
        board_id=info.get("board_id"),
        budget_ma=info.get("budget_ma"),
        lights=lights,
        groups=info.get("groups", {}),
        commands=frozenset(board.send("help")["help"]),
    )


def _lights_of(board: Connection, chip: str) -> Reply:
    try:
        lights: Reply = board.send(f"chip {chip}")["chip"].get("lights", {})
    except CommandError:  # it left its bus while its registers were read
        return {}
    return lights
