"""A board as retained messages: Home Assistant's discovery, and each entity's state."""

import json
from typing import Any

from .._link.facts import BoardFacts
from .._link.follower import Snapshot
from ..resources import VERSION
from .commands import effects_of, has_colours
from .states import light_state
from .topics import OFFLINE, ONLINE, Topics
from .whites import COOLEST_K, WARMEST_K

_HEALTHS = "ok", "failed", "asleep", "manual", "cannot answer", "idle"
_CHIP_ATTRIBUTES = "type", "retries", "restarts", "error"
_WITH_ONE_COLOUR: dict[str, Any] = {"supported_color_modes": ["brightness"]}
_WITH_COLOURS: dict[str, Any] = {
    "supported_color_modes": ["rgb", "color_temp"],
    "color_temp_kelvin": True,
    "min_kelvin": WARMEST_K,
    "max_kelvin": COOLEST_K,
}


def messages(topics: Topics, device: str, facts: BoardFacts, snapshot: Snapshot) -> dict[str, str]:
    """By topic. Availability is last, so that no entity comes up with an old state."""
    board_online = {"topic": topics.availability}
    shared = {
        "device": {
            "identifiers": [topics.node],
            "name": device,
            "manufacturer": "ledrig",
            "model": facts.mcu,
            "sw_version": facts.version,
        },
        "origin": {"name": "ledrig", "sw_version": VERSION},
        "availability": [board_online],
    }
    configs: dict[str, str] = {}
    states: dict[str, str] = {}

    def announce(component: str, name: str, config: dict[str, Any]) -> None:
        own = {"name": name, "unique_id": topics.unique_id(component, name)}
        configs[topics.config(component, name)] = json.dumps(own | shared | config)

    for name, names in facts.targets.items():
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
            **(_WITH_COLOURS if has_colours(name, facts) else _WITH_ONE_COLOUR),
            "transition": True,
            "flash": "flash" in facts.commands,
            "effect": True,
            "effect_list": effects_of(name, facts),
        }
        if name in facts.groups:
            config["group"] = [topics.unique_id("light", member) for member in names]
        announce("light", name, config)
        members = [snapshot.lights[member] for member in names]
        states[state] = light_state(members)
        states[chip_online] = OFFLINE if all(light.error for light in members) else ONLINE
    for name in snapshot.scenes:
        # Home Assistant's documentation gives ON as the default, but its schema has none.
        command = topics.entity("scene", name, "set")
        announce("scene", name, {"command_topic": command, "payload_on": "ON"})
    for name, chip in snapshot.chips.items():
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
    return configs | states | {topics.availability: OFFLINE if snapshot.problem else ONLINE}
