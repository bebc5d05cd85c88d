"""A board as the page is told of it. Lists keep their order in JavaScript, and objects may not."""

from dataclasses import asdict
from typing import Any

from .._link.facts import BoardFacts
from .._link.follower import Snapshot
from .._link.light import OF_ONE_COLOUR
from .actions import EFFECTS
from .budgets import uses

View = dict[str, Any]


def describe(snapshot: Snapshot) -> View:
    view: View = {"problem": snapshot.problem, "refuses": snapshot.refuses}
    if snapshot.facts is None:
        return view
    board_use, chip_uses = uses(snapshot, snapshot.facts)
    return view | {
        "board": _board(snapshot.facts),
        "use": asdict(board_use),
        "lights": [{"name": name, **asdict(light)} for name, light in snapshot.lights.items()],
        "chips": [
            {**chip, "name": name, "use": asdict(chip_uses[name])}
            for name, chip in snapshot.chips.items()
        ],
        "scenes": snapshot.scenes,
        "scenes_error": snapshot.scenes_error,
        "warning": snapshot.warning,
    }


def _board(facts: BoardFacts) -> View:
    return {
        "version": facts.version,
        "mcu": facts.mcu,
        "can_flash": "flash" in facts.commands,
        "groups": [{"name": name, "members": members} for name, members in facts.groups.items()],
        "lights": [
            {"name": name, "effects": EFFECTS if light.rgb else OF_ONE_COLOUR, **asdict(light)}
            for name, light in facts.lights.items()
        ],
    }
