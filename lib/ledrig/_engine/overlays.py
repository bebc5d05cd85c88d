"""Changes that leave a running effect in phase. Loaded with the first dim or flash."""

from time import ticks_add, ticks_ms

from micropython import const

from .._kernel import elapsed_ms
from .._values.fixed import ONE
from .effects import Effect, Fade, is_on

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from .._support import Ticks
    from .._values.amounts import Shade, Step
    from .light import Light, State

_PERCENT = const(((1 << 20) + 50) // 100)


class _Flash(Effect):
    covers = True

    def __init__(self, steps: "list[Step]", times: int, origin: "Shade", found: "State") -> None:
        shade, _, self.beneath = found
        super().__init__("flash", steps + [shade + (0,)], times, origin, 0)
        # Made now, because the effect beneath may end within a tick, which must not allocate.
        self._end = self.heading() + (0,)

    def heading(self) -> "Shade":
        return self.beneath.heading() if self.beneath else super().heading()

    def move_on(self, now: "Ticks") -> bool:
        self._move_beneath(now)  # a flash can outlast the 12.4 days after which ticks wrap
        return super().move_on(now)

    def uncover(self) -> "tuple[Shade, Effect | None]":
        self._move_beneath(ticks_ms())
        return self.steps[-1][:2], self.beneath

    def _move_beneath(self, now: "Ticks") -> None:
        if self.beneath and not self.beneath.move_on(now):
            self.steps[-1], self.beneath = self._end, None

    def brightest_of_one_hue(self) -> "Shade | None":
        own = super().brightest_of_one_hue()
        if not (own and self.beneath):
            return own
        other = self.beneath.brightest_of_one_hue()
        return max(own, other) if other and other[1] == own[1] else None


def flashed(light: "Light", steps: "list[Step]", times: int) -> "State":
    origin = light.origin()
    return origin, light.on, _Flash(steps, times, origin, _found(light))


def dimmed(lights: "list[Light]", level: int, sign: int) -> "list[tuple[Light, State]]":
    """With each one's brightest step at `level`; or with a `sign`, that much higher or lower."""
    if sign:  # a knob on a group does not light the members that were switched off
        lights = [light for light in lights if is_on(light.uncovered())] or lights
    shared: list[list[Step]] = []  # lights that end with equal steps get the same list
    return [(light, _dimmed(light, level, sign, shared)) for light in lights]


def _dimmed(light: "Light", level: int, sign: int, shared: "list[list[Step]]") -> "State":
    shade, on, effect = _found(light)
    old = max(effect.steps)[0] if effect else shade[0]
    if isinstance(effect, Fade) and effect.source[0] > old:
        effect = _rest_of(effect, shade)  # a fall is at its brightest now
        old = effect.source[0]
    if sign:
        level = min(max(old + sign * level, min(old, _PERCENT)), ONE)
    if effect is None or not (old and level):
        shade, effect = (level, shade[1]), None
    else:
        shade, effect = _scaled(shade, level, old), _scaled_effect(effect, level, old, shared)
    rest = shade if effect is None else effect.heading() if effect.times else on
    state = shade, rest if rest[0] else on, effect
    flash = light.effect
    if flash is None or not flash.covers:
        return state
    twin = _Flash(flash.steps[:-1], flash.times, light.shade(), state)
    return light.shade(), state[1], twin.resume(flash.place())


def _found(light: "Light") -> "State":
    shade, on, effect = light.uncovered()
    return shade, on, effect and effect.by_glides()


def _rest_of(fade: Fade, shade: "Shade") -> Fade:
    start: Ticks = fade.start
    now: Ticks = ticks_ms()
    gone_ms = min(max(0, elapsed_ms(now, start)), fade.ms)
    first, end = fade.source[0], fade.heading()
    level = first - (first - end[0]) * gone_ms // (fade.ms or 1)
    rest = Fade((level, shade[1]), end, fade.ms - gone_ms)
    rest.begin(ticks_add(start, gone_ms))
    rest.whole_ms = fade.whole_ms
    return rest


def _scaled(shade: "Shade | Step", new: int, old: int) -> "Shade":
    """The way into an effect may start above its brightest step, and must not grow with that."""
    level = shade[0] and min(max(1, (shade[0] * new + old // 2) // old), max(shade[0], new))
    return level, shade[1]


def _scaled_effect(effect: Effect, new: int, old: int, shared: "list[list[Step]]") -> Effect:
    start, source, ms, index, left, whole_ms = effect.place()
    source = _scaled(source, new, old)
    if isinstance(effect, Fade):
        level, colour = effect.heading()
        end = max(_scaled((level, colour), new, old)[0], min(level, new, _PERCENT))  # still seen
        twin: Effect = Fade(source, (end, colour), ms)
    else:
        steps = [_scaled(step, new, old) + (step[2],) for step in effect.steps]
        if steps not in shared:
            shared.append(steps)
        twin = Effect(effect.name, shared[shared.index(steps)], effect.times, source, ms)
    return twin.resume((start, source, ms, index, left, whole_ms))
