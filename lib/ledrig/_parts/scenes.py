"""The commands on scenes: between the lights' layers and the records of the scene file."""

import gc
from time import ticks_ms

from micropython import const

from .. import _scene_file
from .._installation import going_to
from .._lights import Effect, Layer, shared
from .._scene_file import SavedLight
from .._values import Shade, Step, parse_time, quote

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from .._installation import Installation
    from .._lights import Light


class Scenes:
    def __init__(self, installation: "Installation", path: str) -> None:
        self._installation = installation
        self._path = path

    def names(self) -> "list[str]":
        return list(_scene_file.contents(self._path))

    def save(self, scene: str) -> None:
        _scene_file.save(self._path, scene, map(_saved, self._installation.lights.values()))

    def forget(self, scene: str) -> None:
        _scene_file.forget(self._path, scene)

    def recall(self, scene: str, time: object) -> "str | None":
        ms = parse_time(time)
        gone, changes = [], []
        lists: list[list[Step]] = []
        for saved in _scene_file.load(self._path, scene):
            light = self._installation.lights.get(saved.name)
            if light:
                (view,) = self._installation.views([light])
                changes.append((view, _recalled(view, saved, ms, lists)))
            else:
                gone.append(quote(saved.name))
        missing = "no longer on this board: " + ", ".join(gone) if gone else None
        note = self._installation.apply(changes, True)
        try:
            return note + "; " + missing if note and missing else note or missing
        except MemoryError:  # the scene has been recalled, so that must not look refused
            return note


def _saved(light: "Light") -> SavedLight:
    layer = light.layer.base()
    if layer is not light.layer:
        layer.advance(ticks_ms())
    effect = layer.effect
    if effect is None or effect.is_fade():
        return SavedLight(light.name, layer.shade, layer.on, None, (), 0)
    return SavedLight(light.name, layer.shade, layer.on, effect.name, effect.steps, effect.times)


def _fitted(light: "Light", shade: Shade) -> Shade:
    """A light may have gained or lost its colours since the scene was saved."""
    if len(shade.colour) == len(light.balance):
        return shade
    return Shade(shade.level, light.present().colour)


def _recalled(light: "Light", saved: SavedLight, ms: int, lists: "list[list[Step]]") -> Layer:
    on = _fitted(light, saved.on)
    if saved.effect is None:
        layer = going_to(light, _fitted(light, saved.value), ms)
        layer.on = on
        return layer
    steps = list(saved.steps)
    for at, step in enumerate(steps):
        if len(step.shade.colour) != len(light.balance):
            steps[at] = Step(_fitted(light, step.shade), step.ms)
    if steps not in lists:
        gc.collect()  # effects that are made among garbage would fragment the heap
    steps = shared(steps, lists)
    return Layer(steps[-1].shade, on, Effect(saved.effect, steps, saved.times, light.origin(), ms))
