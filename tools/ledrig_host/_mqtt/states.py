"""The state of a light or a group, in the words of Home Assistant's JSON schema for lights."""

import json
from collections.abc import Sequence
from typing import Any

from .._link.changes import NO_EFFECT
from .._link.light import OF_ONE_COLOUR, PATTERN, RAINBOW, Light
from .commands import COLOUR_LOOP, FULL
from .whites import kelvin_of


def light_state(members: Sequence[Light]) -> str:
    """A group is on while any member is, and has the brightness of its brightest member."""
    # A member whose chip cannot be driven takes no commands, and would hold the group's state.
    members = [light for light in members if not light.error] or members
    lit = [light for light in members if light.is_on]
    state: dict[str, Any] = {"state": "ON" if lit else "OFF"}
    if level := max(light.level for light in members):
        state["brightness"] = max(1, round(level * FULL / 100))
    state["color_mode"] = "brightness"
    if colour := next((light.colour for light in (*lit, *members) if light.colour), None):
        state["color"] = dict(zip("rgb", bytes.fromhex(colour[1:]), strict=True))
        state["color_mode"] = "rgb"
        if kelvin := kelvin_of(colour):
            state |= {"color_mode": "color_temp", "color_temp": kelvin}
    state["effect"] = _shared_effect(lit)  # if left out, Home Assistant would keep the last one
    return json.dumps(state)


def _shared_effect(lit: list[Light]) -> str:
    """An effect that is not on offer counts as a pattern, which a command may send back."""
    if {light.effect for light in lit if light.colour} == {RAINBOW}:
        return COLOUR_LOOP  # the members without colours cannot join in
    effects = {light.effect for light in lit}
    effect = effects.pop() if len(effects) == 1 else None
    if effect is None:
        return NO_EFFECT
    return effect if effect in OF_ONE_COLOUR else PATTERN
