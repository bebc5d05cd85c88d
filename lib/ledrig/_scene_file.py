"""Reads and writes the scene file.

It is a checked file, in which each scene is a heading {"scene": NAME} and then a line for each
light. Values are stored in the shell's notation, so that they stay valid if the firmware's
internal units change.

The file is streamed, so that one of any size fits the heap. It is read in blocks, because
MicroPython's `readline` makes a separate filesystem call for each byte.
"""

import json
from collections import OrderedDict, namedtuple

from micropython import const

from ._checked_file import as_line, check, damaged, replace
from ._values import ONE, Shade, Step, name_problem, parse_time, unknown
from ._values.colours import hex_colour, parse_value

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Iterable, Iterator, Sequence
    from typing import Any, NamedTuple, TypeAlias

    Record: TypeAlias = dict[str, Any]  # as JSON gives it
    Span: TypeAlias = tuple[int, int]  # the offsets of a scene's first byte, and of the next one's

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
_FORMAT = const(1)
_BLOCK = const(1024)
_HEADING = const(b'\n{"scene":')
_ENOENT = const(2)


def contents(path: str) -> "dict[str, Span]":
    """Check the whole file. Returns where each scene is, by its name."""
    scenes: dict[str, Span] = OrderedDict()
    try:
        with open(path, "rb") as file:
            starts = check(file, path, _FORMAT, _HEADING)
            for span in zip(starts, starts[1:]):
                file.seek(span[0])
                scenes[json.loads(file.readline())["scene"]] = span
    except OSError as error:
        if error.args[0] != _ENOENT:
            raise damaged(path) from None
    return scenes


def load(path: str, scene: str) -> "Iterator[SavedLight]":
    """Yield the lights of a scene. Raises KeyError if there is no such scene."""
    remembered: dict[bytes, Record] = {}
    lines = _read_lines(path, _take(contents(path), scene))
    next(lines)  # the heading
    for line in lines:
        try:
            light = _decode(line, remembered)
        except (ValueError, LookupError, TypeError):
            raise damaged(path) from None
        yield light


def save(path: str, scene: str, lights: "Iterable[SavedLight]", alone: bool = False) -> None:
    """With `alone`, the scene replaces whatever the file holds, even if that is damaged."""
    scene = scene.lower()
    problem = name_problem(scene)
    if problem:
        raise ValueError(problem)
    scenes = {} if alone else contents(path)
    if not scenes.pop(scene, None) and len(scenes) >= _MOST_SCENES:
        raise ValueError("there are 32 scenes, which is the limit; forget one first")

    def pieces() -> "Iterator[bytes]":
        yield from _read(path, list(scenes.values()))
        yield as_line({"scene": scene})
        for light in lights:
            yield encode(light)

    replace(path, _FORMAT, pieces())


def forget(path: str, scene: str) -> None:
    scenes = contents(path)
    _take(scenes, scene)
    replace(path, _FORMAT, _read(path, list(scenes.values())))


def _take(scenes: "dict[str, Span]", scene: str) -> "Span":
    if scene.lower() not in scenes:
        raise KeyError(unknown("scene", scene, scenes))
    return scenes.pop(scene.lower())


def encode(light: SavedLight) -> bytes:
    record: dict[str, object] = OrderedDict([("light", light.name)])
    record["value"] = _shade_text(light.value)
    record["on"] = _shade_text(light.on)
    if light.effect:
        record["effect"] = light.effect
        record["steps"] = [[_shade_text(shade), ms] for shade, ms in light.steps]
        record["times"] = light.times
    return as_line(record)


def _decode(line: bytes, remembered: "dict[bytes, Record]") -> SavedLight:
    """Parse the line of one light.

    An effect on many lights repeats the same steps in each light's line, and steps are slow to
    parse. So the line is split just before the steps, and `remembered` caches the parsed form of
    the last few second halves, keyed by their text.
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
            steps[at] = Step(shades[shade], parse_time(time))
            cycle_ms += steps[at].ms
        if not cycle_ms:
            raise ValueError
    return record


def _shade(text: str) -> Shade:
    colour, level, _ = parse_value(text)
    return Shade(level or 0, colour or ())


def _shade_text(shade: Shade) -> str:
    whole, fraction = divmod((shade.level * 1_000_000 + ONE // 2) // ONE, 10_000)
    text = ("%d.%04d" % (whole, fraction)).rstrip("0").rstrip(".")
    return hex_colour(shade.colour) + "@" + text if shade.colour else text


def _read(path: str, spans: "list[Span]") -> "Iterator[bytes]":
    """Yield the bytes of these parts of a file that has been checked, a block at a time."""
    if spans:
        try:
            with open(path, "rb") as file:
                for start, end in spans:
                    file.seek(start)
                    for at in range(start, end, _BLOCK):
                        yield file.read(min(_BLOCK, end - at))
        except OSError:
            raise damaged(path) from None


def _read_lines(path: str, span: "Span") -> "Iterator[bytes]":
    rest = b""
    for block in _read(path, [span]):
        start = 0
        while (end := block.find(b"\n", start)) >= 0:  # `split` takes five times as long
            yield rest + block[start:end]
            rest, start = b"", end + 1
        rest += block[start:]
