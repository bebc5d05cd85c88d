"""Layers above 0: what a command sees of them, and how they are stacked, held and cleared.

A light's layers form a chain, from the one that shows down to layer 0:

    light.layer -> flash -> layer 5 -> layer 2 -> layer 0

A flash is a layer too. Its number is 8 more than that of the layer which it was named on, so it
covers all eight, and only a command on that same layer ends it.

Commands know nothing of the chain. In place of a light they are given a `View`, in which the named
layer seems to be the only one, and they build a new layer for that as usual. `Layers.stacked` then
builds a new chain around it. The old chain stays as it was, so the command can still be refused.

A tick looks only at the top of a chain. Every effect is a function of the clock, so one that is
covered can be brought up to date whenever it is needed.
"""

from collections import OrderedDict
from time import ticks_add, ticks_ms

from micropython import const

from .._installation import resolve
from .._kernel.budgets import NEVER
from .._kernel.glides import elapsed_ms
from .._lights import FLASH, Effect, Layer, Light, fade
from .._outputs.output import IDLE, RUNNING
from .._values import Step, parse_time, quote

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import TypeAlias

    from .._installation import Installation
    from .._lights import Changes
    from .._support import Ticks
    from .._values import Shade, Value

    # The layer that each light was named with, or None for a bare name. Empty if all are bare.
    Numbers: TypeAlias = Sequence[int | None]

_DAY_MS = const(86_400_000)


class View(Light):
    """A light as it would be without its layers above `number`. It lasts for one command.

    While the layer of that number is not in use, `layer` is the next one beneath, so that the
    layer's first command sets out from there. A command that `adjusts` changes what it finds in
    the layer, and does not end the layer's flash. `present` describes the layer `shown`.
    """

    def __init__(self, light: Light, number: int, adjusts: bool = False) -> None:
        _catch_up(light, ticks_ms())
        self.light, self.number, self.adjusts = light, number, adjusts
        self.joined, self.gain = light.joined, light.gain  # the class's would hide these two
        layer = light.layer
        while layer.beneath is not None and layer.number > number:
            if layer.number == FLASH + number:
                self.flash = layer
            layer = layer.beneath
        self.layer = self.shown = layer

    def __getattr__(self, name: str) -> object:
        return getattr(self.light, name)

    def present(self) -> "Shade":
        if self.shown is self.light.layer:
            return self.light.present()
        return _shade_in(self.light, self.shown, 0)

    def origin(self) -> "Shade":
        layer = self.flash or self.layer
        return (
            self.light.origin() if layer is self.light.layer else _shade_in(self.light, layer, 0)
        )


class Layers:
    """A rig gets one with its first flash or layer, and from then on commands pass through it."""

    def __init__(self, installation: "Installation") -> None:
        self._clock = installation.clock
        self._lights = list(installation.lights.values())
        self._swept_at: Ticks = 0
        self._wait_ms = NEVER  # from then until the next sweep
        installation.chores.append(self._check)

    def views(self, lights: "list[Light]", numbers: "Numbers", adjusts: bool) -> "list[Light]":
        """If no layer is named, a light that has only layer 0 serves as its own view."""
        return [
            View(light, number or 0, adjusts) if numbers or light.layer.number else light
            for light, number in _named(lights, numbers)
        ]

    def stacked(self, changes: "Changes") -> "Changes":
        """Turn new layers for views into new chains for their lights."""
        tops = []
        chains: dict[Light, dict[int, Layer]] = OrderedDict()
        for light, layer in changes:
            if isinstance(light, View) or (_is_flash(layer) and not layer.number):
                view = light if isinstance(light, View) else View(light, 0)
                if view.light not in chains:
                    chains[view.light] = _by_number(view.light)
                _place(chains[view.light], view, layer)
            else:
                tops.append((light, layer))
        return tops + [(light, _linked(light, chain)) for light, chain in chains.items()]

    def sweep(self) -> None:
        """Bring the covered layers up to the clock, and work out when that is next needed.

        This follows each command, and each covered effect's end, so that `busy` need only look.
        """
        at, before_ms = len(self._lights), self._wait_ms
        self._swept_at, self._wait_ms = ticks_ms(), NEVER
        while at:  # a `for` would put this function's frame on the heap
            at -= 1
            if self._lights[at].layer.number:
                _catch_up(self._lights[at], self._swept_at)
                self._wait_ms = min(
                    self._wait_ms, _quiet_ms(self._lights[at].layer, self._swept_at)
                )
        if self._wait_ms != NEVER or before_ms != NEVER:
            self._clock.set_alarm()

    def _check(self, now: "Ticks") -> int:
        """The chore, which sweeps when that is due."""
        if self._wait_ms != NEVER and elapsed_ms(now, self._swept_at) >= self._wait_ms:
            self.sweep()
        return NEVER if self._wait_ms == NEVER else self._wait_ms - elapsed_ms(now, self._swept_at)


def start(installation: "Installation") -> None:
    if installation.layers is None:
        installation.layers = Layers(installation)


def find(installation: "Installation", names: str) -> "tuple[list[Light], Numbers]":
    """Look up names like `status:2,lcd`. A light is listed once for each layer that is named."""
    start(installation)
    found = []
    for word in names.lower().split(","):
        name, colon, digit = word.strip().partition(":")
        if colon and not (len(digit) == 1 and "0" <= digit <= "7"):
            raise KeyError("unknown layer %s; give one from 0 to 7" % quote(digit))
        number = int(digit) if colon else None
        for light in installation.find(name):
            if (light, number) not in found:
                found.append((light, number))
    return [light for light, _ in found], [number for _, number in found]


def reported(light: Light, number: "int | None") -> Light:
    """The view that `get` describes. For a bare name, that is whatever shows."""
    view = View(light, FLASH - 1 if number is None else number)
    if number is None:
        view.flash = light.layer if _is_flash(light.layer) else None
    view.shown = view.flash or view.layer
    if number is None:  # but `on` with a bare name acts on layer 0
        view.layer = _copy(view.layer)
        view.layer.on = light.layer.base().on
    return view


def hold(
    installation: "Installation",
    lights: "list[Light]",
    numbers: "Numbers",
    value: "Value",
    time: object,
    fade: object,
) -> "Changes":
    if 0 in numbers:
        raise ValueError("layer 0 has nothing beneath it; hold on a layer from 1 to 7")
    ms, fade_ms = parse_time(time), parse_time(fade)
    start(installation)
    changes: Changes = []
    for light in lights:
        view = View(installation.lights[light.name], light.number or 1)
        shade = resolve(view, value, view.layer.heading())
        steps = [Step(shade, ms), Step(shade, fade_ms), Step(shade, 0)]  # `_aim` sets the last
        changes.append(
            (view, view.layer.followed_by(shade, Effect("hold", steps, 1, shade, None)))
        )
    return changes


def clear(lights: "list[Light]", numbers: "Numbers", ms: int) -> "Changes":
    """Of a light's layers, only the highest fades, because it covers the others meanwhile."""
    changes: Changes = []
    for light, named in _named(lights, numbers):
        if named == 0:
            raise ValueError("layer 0 cannot be cleared; use off")
        fades = ms and light.output.state in (RUNNING, IDLE)
        for number in sorted({number % FLASH for number in _by_number(light)}, reverse=True):
            if number and named in (None, number):
                view = View(light, number)
                # A temporary layer without an effect is one that has ended.
                layer = Layer(view.present(), view.layer.on)
                layer.temporary = True
                if fades and view.layer.number == number:
                    layer.effect, fades = fade(layer.shade, layer.shade, ms), False
                changes.append((view, layer))
    return changes


def _named(lights: "list[Light]", numbers: "Numbers") -> "zip[tuple[Light, int | None]]":
    return zip(lights, numbers or [None] * len(lights))


def _is_flash(layer: Layer) -> bool:
    return layer.effect is not None and layer.effect.name == "flash"


def _by_number(light: Light) -> "dict[int, Layer]":
    """A chip's ramp cannot go on unseen, so here it becomes a fade."""
    layer, layers = light.layer, {}
    while layer.beneath is not None:
        layers[layer.number], layer = layer, layer.beneath
    layers[0] = layer.resumable()
    return layers


def _place(layers: "dict[int, Layer]", view: View, layer: Layer) -> None:
    """Put a command's new layer among the others, and decide whether it will end by itself."""
    effect = layer.effect
    layer.number = view.number + FLASH * _is_flash(layer)
    if not view.adjusts:
        layers.pop(FLASH + view.number, None)
    if layer.number:
        counted = effect is not None and effect.times and not effect.is_fade()
        was_temporary = view.layer.temporary and view.layer.number == view.number
        layer.temporary |= bool(counted) or (view.adjusts and was_temporary)
    layers[layer.number] = layer


def _linked(light: Light, layers: "dict[int, Layer]") -> Layer:
    """Chain the layers up, and return the top. A link of the old chain is copied, not altered."""
    top = layers.pop(0)
    for number in sorted(layers):
        layer = layers[number]
        if layer.beneath is not top:
            if layer.beneath is not None:
                layer = _copy(layer)
            layer.beneath = top
            if layer.temporary and layer.effect is not None:
                _aim(light, layer.effect, layer, top)
        if layer.effect is not None or not layer.temporary:
            top = layer
    return top


def _copy(layer: Layer) -> Layer:
    copy = Layer(layer.shade, layer.on, layer.effect and layer.effect.copy())
    copy.number, copy.temporary = layer.number, layer.temporary
    return copy


def _aim(light: Light, effect: Effect, layer: Layer, beneath: Layer) -> None:
    """Have a hold, or the fade of `clear`, end exactly where the layers beneath will be by then.

    This is done again whenever a command changes those layers, so a tick has nothing to work out.
    """
    if not (effect.is_fade() or effect.name == "hold"):
        return
    now: Ticks = ticks_ms()
    left_ms = effect.left_ms(now)
    if effect.start is not None and effect.index == len(effect.steps) - 2:  # it is fading already
        effect.source, effect.start, effect.ms = light.position_of(effect, now), now, left_ms
    effect.steps = effect.steps[:-1] + [Step(_shade_in(light, beneath, left_ms), 0)]
    layer.shade = effect.steps[0].shade


def _shade_in(light: Light, layer: Layer, ms: int) -> "Shade":
    """What a layer and those beneath it would show in so many ms. This changes nothing."""
    now: Ticks = ticks_ms()
    then: Ticks = ticks_add(now, ms)
    while True:
        if layer.effect is not None:
            effect = layer.effect.copy()
            if effect.start is None:  # it is part of the same command
                effect.begin(now)
            if effect.advance(then):
                return light.position_of(effect, then)
        if layer.beneath is None or not layer.temporary:
            return layer.shade
        layer = layer.beneath


def _catch_up(light: Light, now: "Ticks") -> None:
    """Bring a light's covered layers up to the clock, and drop those that have ended."""
    layer = light.layer
    while (covered := layer.beneath) is not None:
        if covered.advance(now):
            layer = covered
        else:
            layer.beneath = covered.beneath


def _quiet_ms(layer: Layer, now: "Ticks") -> int:
    """How long the effects that a layer covers can be left alone: until the first of them ends.

    The ms counter wraps around in 12 days, so they are also swept once a day. But one without an
    end would only lose its phase, and for that a board whose light is at rest is not woken.
    """
    wait_ms, at_rest = NEVER, layer.effect is None
    while layer.beneath is not None:
        layer = layer.beneath
        if layer.effect is not None and (layer.effect.times or not at_rest):
            wait_ms = min(wait_ms, _DAY_MS)
            if layer.effect.times:
                wait_ms = min(wait_ms, layer.effect.left_ms(now) or 1)
    return wait_ms
