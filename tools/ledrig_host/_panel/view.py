"""A board as the page is told of it. Lists keep their order in JavaScript, and objects may not."""

from dataclasses import asdict
from typing import Any

from .._link.facts import BoardFacts
from .._link.follower import Snapshot
from .effects import EFFECTS
from .settings import Setting

View = dict[str, Any]


def describe(snapshot: Snapshot, facts: BoardFacts, settings: dict[str, Setting]) -> View:
    return {
        "problem": None,
        "board": _board(facts),
        "lights": [
            {
                "name": name,
                "level": settings[name].level,
                "effect": settings[name].effect,
                "colour": settings[name].colour or state.get("colour"),
                "ma": state["ma"],
                "layer": state.get("layer", 0),
                "trouble": state.get("error") or state.get("note"),
            }
            for name, state in snapshot.lights.items()
        ],
        "chips": [{**chip, "name": name} for name, chip in snapshot.chips.items()],
        "scenes": snapshot.scenes,
    }


def _board(facts: BoardFacts) -> View:
    return {
        "version": facts.version,
        "mcu": facts.mcu,
        "budget_ma": facts.budget_ma,
        "can_flash": "flash" in facts.commands,
        "groups": [{"name": name, "members": members} for name, members in facts.groups.items()],
        "lights": [
            {"name": name, "effects": _effects(light.rgb), **asdict(light)}
            for name, light in facts.lights.items()
        ],
    }


def _effects(rgb: bool) -> list[str]:
    return [name for name, effect in EFFECTS.items() if rgb or not effect.has_own_colours]
