"""Fade, blink, breathe and pattern: each is a list of glides, evaluated from the clock.

Loaded when an effect is first used.
"""

import gc
from time import ticks_add

import micropython
from micropython import const

from ._fixed import ratio, scale
from ._values import as_text, parse_value, quote, with_unit

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import TypeAlias

    from ._light import Light, Shade, State
    from ._lights import Lights
    from ._support import Ticks
    from ._values import Colour, Value

    Step: TypeAlias = tuple[int, Colour, int]  # level, colour, and ms to the next step

_DAY_MS = const(86_400_000)
_TIME_UNITS = const((("ms", 1), ("s", 1000), ("min", 60_000), ("h", 3_600_000), ("", 1)))
_ONE = const(1 << 20)
_TICKS_MASK = const(0x3FFFFFFF)
_HALF_TICKS = const(0x20000000)
_MOST_STEPS = const(64)
_LONG_PATTERN = const(8)
_MOST_TIMES = const(1_000_000)
_DARK = const((None, 0, 0))
_ON = const((None, None, 0))


class Glides:
    """Glides from `origin` to the first step in `lead_ms`, then plays the steps.

    With no `lead_ms`, `origin` stands in for the first step on the first pass.
    """

    def __init__(
        self,
        name: str,
        steps: "list[Step]",
        times: int,
        origin: "Shade",
        lead_ms: "int | None",
    ) -> None:
        self.name = name
        self.steps = steps
        self.times = times  # 0 is for ever
        self.start: Ticks = -1  # of the present glide, once the rig has started it
        self._left = times
        self._eased = name == "breathe"
        self._cycle_ms = sum(step[2] for step in steps)
        self._index = 0 if lead_ms is None else -1
        self._aim(origin, steps[0][2] if lead_ms is None else lead_ms)

    @micropython.viper
    def advance(self, light, now: int):  # type: ignore[no-untyped-def]  # noqa: ANN001, ANN202
        """In viper, because every tick runs it."""
        elapsed = ((now - int(self.start) + _HALF_TICKS) & _TICKS_MASK) - _HALF_TICKS
        if elapsed >= int(self.ms):
            elapsed = int(self._move_on(light, elapsed))
        if elapsed < 0:  # over, or waiting for its chip
            return
        part = ratio(elapsed, self.ms)
        if self._eased:
            part = scale(scale(3 * _ONE - 2 * int(part), part), part)
        level = int(self._level) + int(scale(self._rise, part))
        if self._tinting and self._blend(light, part) or level != int(light.level):
            light.put(level)

    def _aim(self, origin: "Shade | Step", ms: int) -> None:
        target = self.steps[(self._index + 1) % len(self.steps)]
        self.ms = ms
        self._level = origin[0]
        self._rise = target[0] - origin[0]
        # Darkness has no hue, so a glide from or to it keeps that of its lit end.
        self._colour = origin[1] if origin[0] else target[1]
        self._end_colour = target[1] if target[0] else self._colour
        self._tinting = bool(self._colour)

    def _blend(self, light: "Light", part: int) -> bool:
        self._tinting = self._colour != self._end_colour  # else once is enough
        changed = False
        for index in range(3):
            start = self._colour[index]
            mixed = start + scale(self._end_colour[index] - start, part)
            if mixed != light.colour[index]:
                light.colour[index] = mixed
                changed = True
        if changed:
            light.mix()
        return changed

    def _move_on(self, light: "Light", elapsed: int) -> int:
        """Find the glide that the clock has reached, and the time into it; -1 at the end."""
        steps = self.steps
        while elapsed >= self.ms:
            skipped = self.ms
            self._index += 1
            if self._index == len(steps):
                self._index = 0
                # Start times only ever add up, so that a late tick causes no drift.
                passes = (elapsed - skipped) // self._cycle_ms if elapsed > self._cycle_ms else 0
                if self.times:
                    self._left -= 1
                    if passes >= self._left:
                        passes = self._left - 1
                    self._left -= passes
                if passes:
                    skipped += passes * self._cycle_ms
            step = steps[self._index]
            if self._left == 1 and self._index == len(steps) - 1:
                light.effect = None
                light.paint(step)
                return -1
            elapsed -= skipped
            self.start = ticks_add(self.start, skipped)
            self._aim(step, step[2])
        return elapsed


def parse_time(value: object) -> int:
    text = as_text(value)
    ms = with_unit(text, _TIME_UNITS)
    if not 0 <= ms <= _DAY_MS:
        raise ValueError("%s is not a time from 0 to 24 h, such as 250ms or 1.5s" % quote(text))
    return ms


def fade(lights: "Lights", value: object, time: object) -> "str | None":
    parsed, ms = parse_value(value), parse_time(time)
    changes: list[tuple[Light, State]] = []
    for light in lights._fitting([parsed]):
        start = light.origin()
        end = light.resolve(parsed, start)
        effect = Glides("fade", [end + (0,)], 1, start, ms)
        changes.append((light, (start, end if end[0] else light.on, effect)))
    return lights._rig._apply(changes, lights._everything)


def blink(lights: "Lights", value: object, on: object, off: object, times: object) -> "str | None":
    lit = _ON if value is None else parse_value(value)
    durations = parse_time(on), 0, parse_time(off), 0
    return _play(lights, "blink", (lit, lit, _DARK, _DARK), durations, times)


def breathe(lights: "Lights", value: object, period: object, times: object) -> "str | None":
    lit = _ON if value is None else parse_value(value)
    ms = parse_time(period)
    return _play(lights, "breathe", (_DARK, lit, _DARK), (ms // 2, ms - ms // 2, 0), times)


def pattern(lights: "Lights", steps: "Sequence[object]", times: object) -> "str | None":
    if len(steps) % 2 or not 0 < len(steps) <= 2 * _MOST_STEPS:
        raise ValueError("a pattern is 1 to 64 steps, each a value and a time")
    values = [parse_value(steps[at]) for at in range(0, len(steps), 2)]
    durations = [parse_time(steps[at]) for at in range(1, len(steps), 2)]
    return _play(lights, "pattern", values, durations, times)


def stop(lights: "Lights") -> "str | None":
    shades = []
    for light in lights._lights:
        ramp = light.port.ramp
        shades.append((light, ramp.present() if ramp and ramp is light.effect else light.origin()))
    return lights._hold(shades)


def _play(
    lights: "Lights",
    name: str,
    values: "Sequence[Value]",
    durations: "Sequence[int]",
    times: object,
) -> "str | None":
    if times is not None and not (type(times) is int and 0 < times <= _MOST_TIMES):
        raise ValueError("%s is not a count from 1 to 1000000" % quote(str(times)))
    if not any(durations):
        raise ValueError("this %s has no length; give it a time above 0" % name)
    changes: list[tuple[Light, State]] = []
    shared: list[Step] = []
    for light in lights._fitting(values):
        lit = light.on
        steps = []
        for at, value in enumerate(values):
            shade = light.resolve(value, lit)
            steps.append(shade + (durations[at],))
            if shade[0]:
                lit = shade
        if steps != shared:  # a long pattern on every light would fill the heap
            shared = steps
        if len(steps) > _LONG_PATTERN:
            gc.collect()  # or the effects would be strewn among garbage, and split the heap up
        start = light.origin()
        # A lit light glides on from where it is, unless the effect begins with a hold.
        takes_over = start[0] and steps[0][:2] != steps[1 % len(steps)][:2]
        effect = Glides(name, shared, times or 0, start, None if takes_over else 0)
        changes.append((light, (start, lit, effect)))
    return lights._rig._apply(changes, lights._everything)
