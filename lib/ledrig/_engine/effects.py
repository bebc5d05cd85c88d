"""Fade, blink, breathe and pattern are one thing: a list of glides, laid along the clock."""

from time import ticks_add

from micropython import const

from .._kernel import elapsed_ms

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import TypeAlias

    from .._support import Ticks
    from .._values.amounts import Shade, Step

    Place: TypeAlias = tuple[Ticks, Shade | Step, int, int, int, int]


class Effect:
    """Glides from `origin` to the first step in `lead_ms`, then plays the steps.

    With no `lead_ms`, `origin` stands in for the first step on the first pass.
    """

    covers = False  # its last step is what it found, from where the light goes on with `beneath`
    beneath: "Effect | None" = None

    def __init__(
        self, name: str, steps: "list[Step]", times: int, origin: "Shade", lead_ms: "int | None"
    ) -> None:
        self.name = name
        self.steps = steps
        self.times = times  # 0 is for ever
        self.eased = name == "breathe"
        # The present glide.
        self.start: Ticks | None = None
        self.source: Shade | Step = origin
        self.ms = steps[0][2] if lead_ms is None else lead_ms
        self._index = 0 if lead_ms is None else -1
        self._left = times
        self._cycle_ms = sum(step[2] for step in steps)
        self.whole_ms = times and (lead_ms or 0) + times * self._cycle_ms - steps[-1][2]

    def begin(self, start: "Ticks") -> None:
        self.start = start

    def place(self) -> "Place":
        return self.start, self.source, self.ms, self._index, self._left, self.whole_ms

    def resume(self, place: "Place") -> "Effect":
        """Go on in phase with another effect that has as many steps."""
        self.start, self.source, self.ms, self._index, self._left, self.whole_ms = place
        return self

    def by_glides(self) -> "Effect":
        """Itself, or what can stand in for it where a chip is doing the work."""
        return self

    def uncover(self) -> "tuple[Shade, Effect | None]":
        """What is beneath it by now, if it `covers`."""
        raise NotImplementedError

    def target(self) -> "Step":
        return self.steps[(self._index + 1) % len(self.steps)]

    def heading(self) -> "Shade":
        """Where it ends; or, if it never does, its next lit step."""
        if not self.times:
            at = self._index + 1
            for step in self.steps[at:] + self.steps[:at]:
                if step[0]:
                    return step[:2]
        return self.steps[-1][:2]

    def brightest_of_one_hue(self) -> "Shade | None":
        """Its brightest step, unless the colour changes on the way."""
        level, colour, _ = max(self.steps)
        hues = {shade[1] for shade in self.steps + [self.source] if shade[0]}
        return (level, hues.pop() if hues else colour) if len(hues) < 2 else None

    def shown(self, shade: "Shade") -> "Shade":
        """What its light shows while the glides are at `shade`."""
        return shade

    def move_on(self, now: "Ticks") -> bool:
        """Find the glide that the clock has reached. At the end, `source` is the last step."""
        steps = self.steps
        start: Ticks = self.start
        elapsed = elapsed_ms(now, start)
        while elapsed >= self.ms:
            skipped = self.ms
            self._index += 1
            if self._index == len(steps):
                self._index = 0
                skipped += self._whole_passes(elapsed - skipped) * self._cycle_ms
            self.source = step = steps[self._index]
            if self._left == 1 and self._index == len(steps) - 1:
                return False
            elapsed -= skipped
            self.ms = step[2]
        # The glide began when the one before was due to end, so a late tick causes no drift.
        self.start = ticks_add(now, -elapsed)
        return True

    def _whole_passes(self, late_ms: int) -> int:
        """Count off the pass that has ended, and those that a late tick has missed."""
        passes = late_ms // self._cycle_ms
        if self.times:
            self._left -= 1
            if passes >= self._left:
                passes = self._left - 1
            self._left -= passes
        return passes


class Fade(Effect):
    """One glide, which stands for the shade that it ends on."""

    def __init__(self, origin: "Shade", end: "Shade", ms: int, name: str = "fade") -> None:
        super().__init__(name, [end + (0,)], 1, origin, ms)


def is_on(state: "tuple[Shade, Shade, Effect | None]") -> bool:
    """As a person at a switch sees it: an effect is on throughout, but a fade-out is off."""
    shade, _, effect = state
    return bool(effect.heading()[0] if isinstance(effect, Fade) else effect or shade[0])
