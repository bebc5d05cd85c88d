"""From a payload to checked records. Only numbers and our own words get past here."""

import json
from dataclasses import dataclass
from typing import Any

from .._link.facts import BoardFacts

Rgb = tuple[int, int, int]
NO_EFFECT = "off"  # Home Assistant's word
CANDLE = "candle"
COLOUR_LOOP = "colorloop"
PATTERN = "pattern"  # what a scene may run, and no command can start
FULL = 255
_LONGEST_PAYLOAD = 512
_DAY_S = 86_400
_KEYS = "state", "brightness", "color", "color_mode", "effect", "flash", "transition"


class PayloadError(ValueError):
    """Its message says what the payload should have been."""


@dataclass(frozen=True)
class On:
    """What is None stays as it is."""

    level: float | None = None
    rgb: Rgb | None = None
    effect: str | None = None
    ms: int = 0


@dataclass(frozen=True)
class Off:
    ms: int = 0


@dataclass(frozen=True)
class Flash:
    times: int
    level: float | None = None
    rgb: Rgb | None = None


Command = On | Off | Flash


def effects_of(light: str, facts: BoardFacts) -> list[str]:
    candle = [CANDLE] if CANDLE in facts.commands else []
    colour_loop = [COLOUR_LOOP] if facts.lights[light].rgb else []
    return [NO_EFFECT, "blink", "breathe", *candle, *colour_loop]


def check_scene(payload: bytes, scene: str, scenes: tuple[str, ...]) -> None:
    if scene not in scenes:
        raise PayloadError("the board has no such scene")
    if payload != b"ON":
        raise PayloadError("a scene takes ON")


def parse_light(payload: bytes, light: str, facts: BoardFacts) -> list[Command]:
    if light not in facts.lights:
        raise PayloadError("the board has no such light")
    fields, coloured = _fields(payload), facts.lights[light].rgb
    level = _byte(fields, "brightness") * 100 / FULL if "brightness" in fields else None
    rgb = _colour(fields["color"], coloured) if "color" in fields else None
    ms = round(_seconds(fields, "transition") * 1000) if "transition" in fields else 0
    if fields.get("effect") == PATTERN:  # Home Assistant's own scenes send back a state
        del fields["effect"]
    if fields.get("effect", NO_EFFECT) not in effects_of(light, facts):
        raise PayloadError(f"effect is one of {', '.join(effects_of(light, facts))}")
    if fields.get("color_mode", "brightness") not in ("brightness", "rgb"):
        raise PayloadError("color_mode is brightness or rgb")
    dark = fields["state"] == "OFF" or level == 0 or rgb == (0, 0, 0)
    if "flash" not in fields:
        return [Off(ms) if dark else On(level, rgb, fields.get("effect"), ms)]
    times = max(1, round(_seconds(fields, "flash")))  # the board's flash takes a second
    if "flash" not in facts.commands:
        raise PayloadError("this board's firmware cannot flash; run ledrig deploy")
    if dark:
        return [Off(ms), Flash(times)]
    beneath = [On(level, rgb, fields["effect"], ms)] if "effect" in fields else []
    return [*beneath, Flash(times, level, rgb)]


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


def _colour(parts: object, coloured: bool) -> Rgb:
    if not coloured:
        raise PayloadError("this light has one colour")
    if not isinstance(parts, dict) or parts.keys() != set("rgb"):
        raise PayloadError("color has the keys r, g and b")
    return _byte(parts, "r"), _byte(parts, "g"), _byte(parts, "b")
