"""The command `dim`, which changes a light's level and leaves its effect in phase."""

from time import ticks_ms

from micropython import const

from .._lights import fade, shared
from .._values import ONE, Shade, Step, as_text, parse_level, quote

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from .._lights import Changes, Effect, Layer, Light
    from .._support import Ticks

_ONE_PERCENT = const(((1 << 20) + 50) // 100)


def dimmed(lights: "list[Light]", value: object, by: object) -> "Changes":
    """Put each light's brightest step at a level or, after + or -, that much higher or lower."""
    if by is not None:
        if value is not None or not isinstance(by, (int, float)):
            raise ValueError("by takes a number and no level beside it; write dim(by=-10)")
        if not by:
            return []
        value = "-+"[by > 0] + as_text(min(abs(by), 100))
    text = as_text(value)
    sign = text.startswith("+") - text.startswith("-")
    level = parse_level(text[1:] if sign else text)
    if level < 0:
        raise ValueError(
            "%s is not a level from 0 to 100, or a change like +10 or -10" % quote(text)
        )
    if sign:  # a knob on a group does not light the members that were switched off
        lights = [light for light in lights if light.layer.is_on()] or lights
    lists: list[list[Step]] = []
    return [(light, _dimmed(light, level, sign, lists)) for light in lights]


def _dimmed(light: "Light", new: int, sign: int, lists: "list[list[Step]]") -> "Layer":
    base = light.layer
    shade, effect, old = base.shade, base.effect, base.target().level
    if effect is not None:
        effect = effect.as_glides()
        shade = light.position_of(effect, ticks_ms())
        if effect.is_fade() and effect.source.level > old:  # a fall is at its brightest now
            effect, old = _rest_of(effect, shade), shade.level
    if sign:
        new = min(max(old + sign * new, min(old, _ONE_PERCENT)), ONE)
    if effect is None or not (old and new):
        shade = Shade(new, shade.colour)
        if effect is None or effect.name != "hold":
            return base.followed_by(shade)
        effect = effect.copy()  # a hold keeps its time, even to or from darkness
        effect.steps, effect.source = [Step(shade, step.ms) for step in effect.steps], shade
        return base.followed_by(shade, effect)
    steps = [Step(_scaled(step.shade, new, old), step.ms) for step in effect.steps]
    end = steps[-1].shade
    if effect.is_fade():  # a fade to a lit shade must still end at one that can be seen
        end = Shade(max(end.level, min(base.shade.level, new, _ONE_PERCENT)), end.colour)
        steps = [Step(end, 0)]
    effect = effect.copy()
    effect.steps, effect.source = shared(steps, lists), _scaled(effect.source, new, old)
    return base.followed_by(end, effect)


def _rest_of(whole: "Effect", shade: Shade) -> "Effect":
    """What is left of a fade that has got to this shade."""
    now: Ticks = ticks_ms()
    left_ms = whole.left_ms(now)
    rest = fade(shade, whole.next_shade(), min(left_ms, whole.ms))
    rest.begin(whole.start if left_ms > whole.ms else now)  # it may be waiting for a ramp
    rest.whole_ms = whole.whole_ms
    return rest


def _scaled(shade: Shade, new: int, old: int) -> Shade:
    """Scale a level by new / old, but keep a lit shade lit.

    An effect may have started from a level above its brightest step. Scaling that up could pass
    100, so no level is raised above `new`.
    """
    level = shade.level
    level = level and min(max(1, (level * new + old // 2) // old), max(level, new))
    return Shade(level, shade.colour)
