"""Scenes: the values and effects of all lights. Loaded while one is saved or recalled.

In the file, {"scene": NAME} is followed by a line for each light. Values are stored in the
shell's notation, so that they outlive any change of the firmware's own units.
"""

import gc
import json
from collections import OrderedDict

from micropython import const

from . import _borrow, _scene_file
from ._colours import hex_colour
from ._effects import Glides, parse_time
from ._fixed import ONE
from ._values import parse_value, quote, unknown

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Any

    from ._effects import Step
    from ._light import Light, Shade, State
    from .rig import Rig

_borrow("ledrig._scene_file")  # it goes when this module does

FILE = const("scenes.jsonl")
_MOST_SCENES = const(32)
_HEADING = const(b'{"scene":')


def names(rig: "Rig") -> "list[str]":
    return [name for name, line in _lines(rig) if line.startswith(_HEADING)]


def save(rig: "Rig", scene: str) -> None:
    scene = scene.lower()
    if not scene or scene.strip("abcdefghijklmnopqrstuvwxyz0123456789_-") or scene == "all":
        raise ValueError(
            "%s is not a name; use letters, digits, _ and -, but not all" % quote(scene)
        )
    known = names(rig)
    if scene not in known and len(known) >= _MOST_SCENES:
        raise ValueError("there are 32 scenes, which is the limit; forget one first")

    def lines() -> "Iterator[bytes]":
        yield from _others(rig, scene)
        yield _scene_file.encode({"scene": scene})
        for light in rig._lights.values():
            yield _scene_file.encode(_record(light))

    _scene_file.replace(rig._folder + FILE, lines())


def forget(rig: "Rig", scene: str) -> None:
    known = names(rig)
    if scene.lower() not in known:
        raise KeyError(unknown("scene", scene, known))
    _scene_file.replace(rig._folder + FILE, _others(rig, scene.lower()))


def recall(rig: "Rig", scene: str, time: "float | str") -> "str | None":
    ms = parse_time(time)
    known, gone, changes = [], [], []
    shared: list[list[Step]] = []
    for name, line in _lines(rig):
        if line.startswith(_HEADING):
            known.append(name)
        elif name == scene.lower():
            try:
                record = json.loads(line)
                light = rig._lights.get(record["light"])
                if light:
                    changes.append((light, _state(light, record, ms, shared)))
                else:
                    gone.append(quote(record["light"]))
            except (ValueError, LookupError, TypeError):
                raise _scene_file.damaged(rig._folder + FILE) from None
    if scene.lower() not in known:
        raise KeyError(unknown("scene", scene, known))
    notes = [rig._apply(changes, True), gone and "no longer on this board: " + ", ".join(gone)]
    return "; ".join(note for note in notes if note) or None


def _lines(rig: "Rig") -> "Iterator[tuple[str, bytes]]":
    """Each line, with the name of its scene."""
    name = ""
    for line in _scene_file.read(rig._folder + FILE):
        if line.startswith(_HEADING):
            name = json.loads(line)["scene"]
        yield name, line


def _others(rig: "Rig", scene: str) -> "Iterator[bytes]":
    return (line for name, line in _lines(rig) if name != scene)


def _record(light: "Light") -> "dict[str, Any]":
    effect = light.effect
    shade: Shade | Step = light.level, light.colour
    if isinstance(effect, Glides) and effect.name == "fade":
        shade, effect = effect.steps[0], None  # like a ramp, it is saved as where it will end
    record: dict[str, Any] = OrderedDict([("light", light.name), ("value", _text(shade))])
    record["on"] = _text(light.on)
    if isinstance(effect, Glides):
        record["effect"] = effect.name
        record["steps"] = [[_text(step), step[2]] for step in effect.steps]
        record["times"] = effect.times
    return record


def _text(shade: "Shade | Step") -> str:
    whole, fraction = divmod((shade[0] * 1_000_000 + ONE // 2) // ONE, 10_000)
    level = ("%d.%04d" % (whole, fraction)).rstrip("0").rstrip(".")
    return hex_colour(shade[1]) + "@" + level if shade[1] else level


def _shade(light: "Light", text: str) -> "Shade":
    """A light may have gained or lost its colours since the scene was saved."""
    colour, level, _ = parse_value(text)
    return level or 0, light.colour and (colour or tuple(light.colour)) or ()


def _state(
    light: "Light", record: "dict[str, Any]", ms: int, shared: "list[list[Step]]"
) -> "State":
    shade, on = _shade(light, record["value"]), _shade(light, record["on"])
    if "effect" in record:
        steps = [_shade(light, text) + (parse_time(time),) for text, time in record["steps"]]
        if not any(step[2] for step in steps):
            raise ValueError
        gc.collect()  # or the effects would be strewn among garbage, and split the heap up
        if steps not in shared:
            shared.append(steps)
        effect = Glides(
            record["effect"], shared[shared.index(steps)], int(record["times"]), light.origin(), ms
        )
    elif ms:
        effect = Glides("fade", [shade + (0,)], 1, light.origin(), ms)
    else:
        return shade, on, None
    return light.origin(), on, effect
