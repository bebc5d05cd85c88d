"""Fade, blink, breathe and pattern: each is a list of glides, evaluated from the clock."""

from time import ticks_add, ticks_diff

from micropython import const

from ._fixed import ONE, ratio, scale

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import TypeAlias

    from ._light import Light, Shade
    from ._values import Colour

    Step: TypeAlias = tuple[int, Colour, int]  # level, colour, and ms to the next step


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
        self.start = -1  # of the present glide, once the rig has started it
        self._left = times
        self._eased = name == "breathe"
        self._cycle_ms = sum(step[2] for step in steps)
        self._index = 0 if lead_ms is None else -1
        self._aim(origin, steps[0][2] if lead_ms is None else lead_ms)

    def advance(self, light: "Light", now: int) -> None:
        elapsed = ticks_diff(now, self.start)
        if elapsed >= self.ms:
            elapsed = self._move_on(light, elapsed)
        if elapsed < 0:  # over, or waiting for its chip
            return
        part = ratio(elapsed, self.ms)
        if self._eased:
            part = scale(scale(3 * ONE - 2 * part, part), part)
        level = self._level + scale(self._rise, part)
        if (self._colour and self._blend(light.colour, part)) or level != light.level:
            light.put(level)

    def _aim(self, origin: "Shade | Step", ms: int) -> None:
        target = self.steps[(self._index + 1) % len(self.steps)]
        self.ms = ms
        self._level = origin[0]
        self._rise = target[0] - origin[0]
        # Darkness has no hue, so a glide from or to it keeps that of its lit end.
        self._colour = origin[1] if origin[0] else target[1]
        self._end_colour = target[1] if target[0] else self._colour

    def _blend(self, colour: "list[int]", part: int) -> bool:
        changed = False
        for index in range(3):
            start = self._colour[index]
            mixed = start + scale(self._end_colour[index] - start, part)
            if mixed != colour[index]:
                colour[index] = mixed
                changed = True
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
