"""Saves the lights as a scene, and recalls one. Loaded when scenes are first used."""

import gc

from micropython import const

from .. import _scenes
from .._engine.effects import Effect, Fade
from .._scenes import SavedLight
from .._values.amounts import parse_time
from .._values.words import quote

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from .._engine.light import Light, State
    from .._values.amounts import Shade, Step
    from .installation import Installation


class Scenes:
    def __init__(self, installation: "Installation", path: str) -> None:
        self._installation = installation
        self._path = path

    def names(self) -> "list[str]":
        return _scenes.names(self._path)

    def save(self, scene: str) -> None:
        lights = self._installation.lights.values()
        _scenes.save(self._path, scene, (_saved(light) for light in lights))

    def forget(self, scene: str) -> None:
        _scenes.forget(self._path, scene)

    def recall(self, scene: str, time: object) -> "str | None":
        ms = parse_time(time)
        gone, changes = [], []
        shared: list[list[Step]] = []
        for saved in _scenes.load(self._path, scene):
            light = self._installation.lights.get(saved.name)
            if light:
                changes.append((light, _state(light, saved, ms, shared)))
            else:
                gone.append(quote(saved.name))
        notes = [
            self._installation.apply(changes, lenient=True),
            gone and "no longer on this board: " + ", ".join(gone),
        ]
        return "; ".join(note for note in notes if note) or None


def _saved(light: "Light") -> SavedLight:
    shade, _, effect = light.uncovered()
    if effect is None:
        return SavedLight(light.name, shade, light.on, None, (), 0)
    if isinstance(effect, Fade):
        return SavedLight(light.name, effect.target()[:2], light.on, None, (), 0)
    return SavedLight(light.name, shade, light.on, effect.name, effect.steps, effect.times)


def _fitted(light: "Light", shade: "Shade | Step") -> "Shade":
    """A light may have gained or lost its colours since the scene was saved."""
    return shade[0], (shade[1] or light.shade()[1]) if light.balance else ()


def _state(light: "Light", saved: SavedLight, ms: int, shared: "list[list[Step]]") -> "State":
    shade, on, origin = _fitted(light, saved.value), _fitted(light, saved.on), light.origin()
    if saved.effect is None:
        return (origin, on, Fade(origin, shade, ms)) if ms else (shade, on, None)
    steps = list(saved.steps)
    for at, step in enumerate(steps):
        if len(step[1]) != len(light.balance):
            steps[at] = _fitted(light, step) + (step[2],)
    if steps not in shared:
        gc.collect()  # or the effects would be strewn among garbage, and split the heap up
        shared.append(steps)
    return origin, on, Effect(saved.effect, shared[shared.index(steps)], saved.times, origin, ms)
