"""A board as retained messages: Home Assistant's discovery, and each entity's state."""

import json
from dataclasses import dataclass
from typing import Any

from .._link.facts import BoardFacts, Reply
from ..resources import VERSION
from .commands import FULL, NO_EFFECT, effects_of
from .identity import Identity
from .light import Look
from .topics import OFFLINE, ONLINE, Topics

_HEALTHS = "ok", "failed", "asleep", "manual", "cannot answer", "idle"
_CHIP_ATTRIBUTES = "type", "retries", "restarts", "error"


@dataclass(frozen=True)
class View:
    """While the board is away, it is what was last known."""

    online: bool
    facts: BoardFacts
    looks: dict[str, Look]
    failed: frozenset[str]
    chips: dict[str, Reply]
    scenes: tuple[str, ...]


def messages(identity: Identity, view: View) -> dict[str, str]:
    """By topic. Availability is last, so that no entity comes up with an old state."""
    topics = Topics(identity.id)
    board_online = {"topic": topics.availability}
    shared = {
        "device": {
            "identifiers": [topics.node],
            "name": identity.name,
            "manufacturer": "ledrig",
            "model": view.facts.mcu,
            "sw_version": view.facts.version,
        },
        "origin": {"name": "ledrig", "sw_version": VERSION},
        "availability": [board_online],
    }
    configs: dict[str, str] = {}
    states: dict[str, str] = {}

    def announce(component: str, name: str, config: dict[str, Any]) -> None:
        own = {"name": name, "unique_id": f"{topics.node}_{component}_{name}"}
        configs[topics.config(component, name)] = json.dumps(own | shared | config)

    for name, look in view.looks.items():
        rgb = view.facts.lights[name].rgb
        state, chip_online = (
            topics.entity("light", name, leaf) for leaf in ("state", "availability")
        )
        config = {
            "schema": "json",
            "command_topic": topics.entity("light", name, "set"),
            "state_topic": state,
            "availability": [board_online, {"topic": chip_online}],
            "availability_mode": "all",
            "brightness": True,
            "supported_color_modes": [_colour_mode(rgb)],
            "transition": True,
            "flash": "flash" in view.facts.commands,
            "effect": True,
            "effect_list": effects_of(name, view.facts),
        }
        announce("light", name, config)
        states[state] = _light_state(look, rgb)
        states[chip_online] = OFFLINE if name in view.failed else ONLINE
    for name in view.scenes:
        # Home Assistant's documentation gives ON as the default, but its schema has none.
        command = topics.entity("scene", name, "set")
        announce("scene", name, {"command_topic": command, "payload_on": "ON"})
    for name, chip in view.chips.items():
        state, attributes = (
            topics.entity("sensor", name, leaf) for leaf in ("state", "attributes")
        )
        config = {
            "name": f"{name} health",
            "state_topic": state,
            "json_attributes_topic": attributes,
            "entity_category": "diagnostic",
            "device_class": "enum",
            "options": _HEALTHS,
            "icon": "mdi:chip",
        }
        announce("sensor", name, config)
        states[state] = chip["health"]
        states[attributes] = json.dumps(
            {key: chip[key] for key in _CHIP_ATTRIBUTES if key in chip}
        )
    return configs | states | {topics.availability: ONLINE if view.online else OFFLINE}


def _colour_mode(rgb: bool) -> str:
    return "rgb" if rgb else "brightness"


def _light_state(look: Look, rgb: bool) -> str:
    state: dict[str, Any] = {"state": "ON" if look.on else "OFF"}
    if look.level:
        state["brightness"] = max(1, round(look.level * FULL / 100))
    if look.rgb:
        state["color"] = dict(zip("rgb", look.rgb, strict=True))
    if look.rgb or not rgb:  # Home Assistant warns of the mode rgb without a colour
        state["color_mode"] = _colour_mode(rgb)
    state["effect"] = look.effect or NO_EFFECT  # if left out, it would keep the last one
    return json.dumps(state)
