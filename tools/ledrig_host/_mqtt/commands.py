"""From a payload to checked records. Only numbers and our own words get past here."""

import json
from dataclasses import replace
from typing import Any

from .._link.changes import BLACK, NO_EFFECT, Flash, Off, On
from .._link.facts import BoardFacts
from .._link.follower import Snapshot
from .._link.light import PATTERN, RAINBOW
from . import whites

Command = On | Off | Flash
COLOUR_LOOP = "colorloop"  # the board's rainbow
FULL = 255
_LONGEST_PAYLOAD = 512
_DAY_S = 86_400
_KEYS = "state", "brightness", "color", "color_temp", "color_mode", "effect", "flash", "transition"


class PayloadError(ValueError):
    """Its message says what the payload should have been."""


def has_colours(name: str, facts: BoardFacts) -> bool:
    return any(facts.lights[light].rgb for light in facts.targets[name])


def effects_of(name: str, facts: BoardFacts) -> list[str]:
    colour_loop = [COLOUR_LOOP] if has_colours(name, facts) else []
    return [NO_EFFECT, "blink", "breathe", "candle", *colour_loop]


def check_scene(payload: bytes, scene: str, snapshot: Snapshot) -> None:
    if scene not in snapshot.scenes:
        raise PayloadError(snapshot.scenes_error or "the board has no such scene")
    if payload != b"ON":
        raise PayloadError("a scene takes ON")


def parse_light(payload: bytes, name: str, facts: BoardFacts) -> dict[str, tuple[Command, ...]]:
    """The commands for a light, or for each light of a group."""
    if name not in facts.targets:
        raise PayloadError("the board has no such light or group")
    commands = _commands(_fields(payload), name, facts)
    return {
        light: commands if facts.lights[light].rgb else tuple(map(_without_colour, commands))
        for light in facts.targets[name]
    }


def _commands(fields: dict[str, Any], name: str, facts: BoardFacts) -> tuple[Command, ...]:
    level = _byte(fields, "brightness") * 100 / FULL if "brightness" in fields else None
    colour = _colour(fields, has_colours(name, facts))
    ms = round(_seconds(fields, "transition") * 1000) if "transition" in fields else 0
    if fields.get("effect") == PATTERN:  # Home Assistant's own scenes send back a state
        del fields["effect"]
    if fields.get("effect", NO_EFFECT) not in effects_of(name, facts):
        raise PayloadError(f"effect is one of {', '.join(effects_of(name, facts))}")
    effect = RAINBOW if fields.get("effect") == COLOUR_LOOP else fields.get("effect")
    dark = fields["state"] == "OFF" or level == 0 or colour == BLACK
    off = Off(level or None, None if colour == BLACK else colour, ms)
    if "flash" not in fields:
        return (off if dark else On(level, colour, effect, ms),)
    times = max(1, round(_seconds(fields, "flash")))  # the board's flash takes a second
    if "flash" not in facts.commands:
        raise PayloadError("this board's firmware cannot flash; run ledrig deploy")
    if dark:
        return off, Flash(times=times)
    beneath = [On(level, colour, effect, ms)] if effect else []
    return *beneath, Flash(level, colour, times)


def _without_colour(command: Command) -> Command:
    """As in Home Assistant's own groups, a member with one colour takes the rest of a command."""
    if isinstance(command, On) and command.effect == RAINBOW:
        command = replace(command, effect=None)
    return replace(command, colour=None)


def _fields(payload: bytes) -> dict[str, Any]:
    if len(payload) > _LONGEST_PAYLOAD:
        raise PayloadError(f"a command has at most {_LONGEST_PAYLOAD} bytes")
    try:
        fields = json.loads(payload.decode())
    except ValueError:
        fields = None
    if not isinstance(fields, dict):
        raise PayloadError('a command is a JSON object, such as {"state": "ON"}')
    if not fields.keys() <= set(_KEYS):
        raise PayloadError(f"the keys are {', '.join(_KEYS)}")
    if fields.get("state") not in ("ON", "OFF"):
        raise PayloadError("state is ON or OFF")
    return fields


def _byte(fields: dict[str, Any], key: str) -> int:
    value = fields[key]
    if type(value) not in (int, float) or value not in range(FULL + 1):
        raise PayloadError(f"{key} is a whole number from 0 to {FULL}")
    return int(value)


def _seconds(fields: dict[str, Any], key: str) -> float:
    value = fields[key]
    if type(value) not in (int, float) or not 0 <= value <= _DAY_S:
        raise PayloadError(f"{key} is from 0 to {_DAY_S} seconds")
    return float(value)


def _colour(fields: dict[str, Any], coloured: bool) -> str | None:
    """A state that is sent back may have both `color` and `color_temp`, and its mode decides."""
    mode = fields.get("color_mode", "brightness")
    if mode not in ("brightness", "rgb", "color_temp"):
        raise PayloadError("color_mode is brightness, rgb or color_temp")
    colours = {"rgb": _rgb(fields["color"])} if "color" in fields else {}
    if "color_temp" in fields:
        colours["color_temp"] = _white(fields["color_temp"])
    if colours and not coloured:
        raise PayloadError("this light has one colour")
    if len(colours) > 1 and mode not in colours:
        raise PayloadError("give color or color_temp, or say which counts with color_mode")
    return colours.get(mode) or next(iter(colours.values()), None)


def _rgb(parts: object) -> str:
    if not isinstance(parts, dict) or parts.keys() != set("rgb"):
        raise PayloadError("color has the keys r, g and b")
    return "#" + bytes(_byte(parts, key) for key in "rgb").hex()


def _white(kelvin: Any) -> str:
    if type(kelvin) not in (int, float) or not whites.WARMEST_K <= kelvin <= whites.COOLEST_K:
        raise PayloadError(
            f"color_temp is in kelvin, from {whites.WARMEST_K} to {whites.COOLEST_K}"
        )
    return whites.colour_of(kelvin)
