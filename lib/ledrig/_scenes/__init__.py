"""The scene file: checked records to lines, and back.

{"scene": NAME} is followed by a line for each light. Values are stored in the shell's
notation, so that they outlive any change of the firmware's own units.
"""

import json
from collections import OrderedDict, namedtuple

from micropython import const

from .._values.amounts import parse_time, parse_value, shade_text
from .._values.words import name_problem, unknown
from .file import damaged, encode, read, replace

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Iterable, Iterator
    from typing import NamedTuple

    from .._values.amounts import Shade, Step

    class SavedLight(NamedTuple):
        name: str
        value: Shade
        on: Shade
        effect: str | None
        steps: tuple[Step, ...]
        times: int  # 0 is for ever

else:
    SavedLight = namedtuple("SavedLight", "name value on effect steps times")

_MOST_SCENES = const(32)
_HEADING = const(b'{"scene":')


def names(path: str) -> "list[str]":
    return [name for name, line in _lines(path) if line.startswith(_HEADING)]


def load(path: str, scene: str) -> "Iterator[SavedLight]":
    """Raises KeyError at the end if there is no such scene."""
    known = []
    for name, line in _lines(path):
        if line.startswith(_HEADING):
            known.append(name)
        elif name == scene.lower():
            try:
                light = _decode(line)
            except (ValueError, LookupError, TypeError):
                raise damaged(path) from None
            yield light
    if scene.lower() not in known:
        raise KeyError(unknown("scene", scene, known))


def save(path: str, scene: str, lights: "Iterable[SavedLight]") -> None:
    scene = scene.lower()
    problem = name_problem(scene)
    if problem:
        raise ValueError(problem)
    known = names(path)
    if scene not in known and len(known) >= _MOST_SCENES:
        raise ValueError("there are 32 scenes, which is the limit; forget one first")

    def lines() -> "Iterator[bytes]":
        yield from _others(path, scene)
        yield encode({"scene": scene})
        for light in lights:
            yield _encode(light)

    replace(path, lines())


def forget(path: str, scene: str) -> None:
    known = names(path)
    if scene.lower() not in known:
        raise KeyError(unknown("scene", scene, known))
    replace(path, _others(path, scene.lower()))


def _lines(path: str) -> "Iterator[tuple[str, bytes]]":
    """Each line, with the name of its scene."""
    name = ""
    for line in read(path):
        if line.startswith(_HEADING):
            name = json.loads(line)["scene"]
        yield name, line


def _others(path: str, scene: str) -> "Iterator[bytes]":
    return (line for name, line in _lines(path) if name != scene)


def _encode(light: SavedLight) -> bytes:
    record: dict[str, object] = OrderedDict([("light", light.name)])
    record["value"] = shade_text(*light.value)
    record["on"] = shade_text(*light.on)
    if light.effect:
        record["effect"] = light.effect
        record["steps"] = [[shade_text(level, colour), ms] for level, colour, ms in light.steps]
        record["times"] = light.times
    return encode(record)


def _decode(line: bytes) -> SavedLight:
    record = json.loads(line)
    name, value, on = str(record["light"]), _shade(record["value"]), _shade(record["on"])
    if "effect" not in record:
        return SavedLight(name, value, on, None, (), 0)
    steps = tuple([_shade(text) + (parse_time(time),) for text, time in record["steps"]])
    if not any(ms for _, _, ms in steps):
        raise ValueError
    return SavedLight(name, value, on, record["effect"], steps, int(record["times"]))


def _shade(text: str) -> "Shade":
    colour, level, _ = parse_value(text)
    return level or 0, colour or ()
