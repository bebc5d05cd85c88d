"""The scene file: checked records to lines, and back.

{"scene": NAME} is followed by a line for each light. Values are stored in the shell's
notation, so that they outlive any change of the firmware's own units.
"""

import json
from collections import OrderedDict, namedtuple

from micropython import const

from .._values.amounts import parse_time, parse_value, shade_text
from .._values.words import name_problem, unknown
from .file import contents, damaged, encode, read, read_lines, replace

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Iterable, Iterator, Sequence
    from typing import Any, NamedTuple, TypeAlias

    from .._values.amounts import Shade, Step
    from .file import Span

    Record: TypeAlias = dict[str, Any]  # as JSON gives it

    class SavedLight(NamedTuple):
        name: str
        value: Shade
        on: Shade
        effect: str | None
        steps: Sequence[Step]
        times: int  # 0 is for ever

else:
    SavedLight = namedtuple("SavedLight", "name value on effect steps times")

_MOST_SCENES = const(32)
_STEPS = const(b', "steps": ')
_MOST_REMEMBERED = const(4)


def names(path: str) -> "list[str]":
    return list(contents(path))


def load(path: str, scene: str) -> "Iterator[SavedLight]":
    """Yield the lights of a scene. Raises KeyError if there is no such scene."""
    remembered: dict[bytes, Record] = {}
    lines = read_lines(path, _take(contents(path), scene))
    next(lines)  # the heading
    for line in lines:
        try:
            light = _decode(line, remembered)
        except (ValueError, LookupError, TypeError):
            raise damaged(path) from None
        yield light


def save(path: str, scene: str, lights: "Iterable[SavedLight]") -> None:
    scene = scene.lower()
    problem = name_problem(scene)
    if problem:
        raise ValueError(problem)
    scenes = contents(path)
    if not scenes.pop(scene, None) and len(scenes) >= _MOST_SCENES:
        raise ValueError("there are 32 scenes, which is the limit; forget one first")

    def pieces() -> "Iterator[bytes]":
        yield from read(path, list(scenes.values()))
        yield encode({"scene": scene})
        for light in lights:
            yield _encode(light)

    replace(path, pieces())


def forget(path: str, scene: str) -> None:
    scenes = contents(path)
    _take(scenes, scene)
    replace(path, read(path, list(scenes.values())))


def _take(scenes: "dict[str, Span]", scene: str) -> "Span":
    if scene.lower() not in scenes:
        raise KeyError(unknown("scene", scene, scenes))
    return scenes.pop(scene.lower())


def _encode(light: SavedLight) -> bytes:
    record: dict[str, object] = OrderedDict([("light", light.name)])
    record["value"] = shade_text(*light.value)
    record["on"] = shade_text(*light.on)
    if light.effect:
        record["effect"] = light.effect
        record["steps"] = [[shade_text(level, colour), ms] for level, colour, ms in light.steps]
        record["times"] = light.times
    return encode(record)


def _decode(line: bytes, remembered: "dict[bytes, Record]") -> SavedLight:
    """An effect on many lights repeats its steps in each one's line, and they are slow to parse.

    So the line is cut in two before the steps. `remembered` keeps the parsed form of the last few
    second halves, by their text.
    """
    head, cut, tail = line.partition(_STEPS)
    record = _parse(head + b"}" if cut else line)
    if cut:
        if tail not in remembered:
            if len(remembered) == _MOST_REMEMBERED:
                remembered.clear()
            remembered[tail] = _parse(b'{"steps": ' + tail)
        record.update(remembered[tail])
    name, value, on = str(record["light"]), _shade(record["value"]), _shade(record["on"])
    if "effect" not in record:
        return SavedLight(name, value, on, None, (), 0)
    return SavedLight(name, value, on, record["effect"], record["steps"], int(record["times"]))


def _parse(text: bytes) -> "Record":
    record: Record = json.loads(text)
    if "steps" in record:
        steps, shades, cycle_ms = record["steps"], {}, 0
        for at, (shade, time) in enumerate(steps):
            if shade not in shades:
                shades[shade] = _shade(shade)
            steps[at] = shades[shade] + (parse_time(time),)
            cycle_ms += steps[at][2]
        if not cycle_ms:
            raise ValueError
    return record


def _shade(text: str) -> "Shade":
    colour, level, _ = parse_value(text)
    return level or 0, colour or ()
