"""Lights: what each one was asked to do, and the effect that gets it there.

A light shows a layer, which either rests at a shade or plays an effect. A command never alters
the layer that shows. It builds a new one, and only then has the light show that, so it can be
refused at any point before. The layer that shows may have others beneath it, which is the subject
of `_parts/layers.py`.
"""

from time import ticks_add

from micropython import const

from ._kernel.glides import elapsed_ms
from ._values import ONE, Shade, Step, scale

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import TypeAlias

    from ._kernel.budgets import Channel
    from ._kernel.glides import Clock
    from ._outputs.output import Output
    from ._support import Ticks
    from ._values import Colour

    Changes: TypeAlias = list[tuple["Light", "Layer"]]

FLASH = const(8)  # a flash is numbered this much higher than the layer that it was named on


class Effect:
    """Fade, blink, breathe and pattern are one thing: a list of steps, joined by glides.

    The effect first glides from `origin` to its first step, in `lead_ms`. If that is None, it
    starts as if `origin` were the first step. Each cycle ends with a glide back to the first step,
    except the last cycle, which stays at the last step. `times` is 0 for an effect without end.
    """

    def __init__(
        self, name: str, steps: "list[Step]", times: int, origin: Shade, lead_ms: "int | None"
    ) -> None:
        self.name = name
        self.steps = steps
        self.times = times
        # The glide that it is on leaves `source` at `start`, and takes `ms`.
        self.start: Ticks | None = None
        self.source = origin
        self.ms = steps[0].ms if lead_ms is None else lead_ms
        self.index = 0 if lead_ms is None else -1  # of the step that the glide leaves
        self._cycles_left = times
        self._cycle_ms = 0
        for step in steps:
            self._cycle_ms += step.ms
        self.whole_ms = times and (lead_ms or 0) + times * self._cycle_ms - steps[-1].ms

    # A fade that a chip makes by itself replaces the next three.

    def begin(self, start: "Ticks") -> None:
        self.start = start

    def shown(self, glided: Shade) -> Shade:
        """What the light shows while the kernel's glide is at this shade."""
        return glided

    def as_glides(self) -> "Effect":
        """An effect that goes on as this one would, and that can be covered or dimmed."""
        return self

    def is_eased(self) -> bool:
        return self.name == "breathe"

    def is_fade(self) -> bool:
        """A fade is only the way to a shade, and stands for that shade in a scene or a toggle."""
        return self.name in ("fade", "ramp")

    def next_shade(self) -> Shade:
        """Where the glide that it is on ends."""
        return self.steps[(self.index + 1) % len(self.steps)].shade

    def next_lit_shade(self) -> "Shade | None":
        for at in range(self.index + 1, self.index + 1 + len(self.steps)):
            shade = self.steps[at % len(self.steps)].shade
            if shade.level:
                return shade
        return None

    def left_ms(self, now: "Ticks") -> int:
        """How long an effect with an end still takes."""
        if self.start is None:
            return self.whole_ms
        left_ms = self.ms - elapsed_ms(now, self.start) + (self._cycles_left - 1) * self._cycle_ms
        for at in range(self.index + 1, len(self.steps)):  # a slice would allocate in a tick
            left_ms += self.steps[at].ms
        return max(0, left_ms - self.steps[-1].ms)

    def copy(self) -> "Effect":
        """Another effect that is in phase with this one. Its steps may be given other shades."""
        copy = Effect(self.name, self.steps, self.times, self.source, self.ms)
        copy.start, copy.whole_ms = self.start, self.whole_ms
        copy.index, copy._cycles_left = self.index, self._cycles_left
        return copy

    def advance(self, now: "Ticks") -> bool:
        """Move on to the glide that the clock has reached. Returns False if the effect is over."""
        steps = self.steps
        start: Ticks = self.start
        elapsed = elapsed_ms(now, start)
        while elapsed >= self.ms:
            elapsed -= self.ms
            self.index += 1
            if self.index == len(steps):
                self.index = 0
                missed = elapsed // self._cycle_ms  # whole cycles, if the tick is very late
                if self.times:
                    missed = min(missed, self._cycles_left - 2)
                    self._cycles_left -= 1 + missed
                elapsed -= missed * self._cycle_ms
            if self._cycles_left == 1 and self.index == len(steps) - 1:
                return False
            self.source, self.ms = steps[self.index]
        # The glide began when the one before was due to end, so a late tick causes no drift.
        self.start = ticks_add(now, -elapsed)
        return True


def fade(origin: Shade, end: Shade, ms: int) -> Effect:
    return Effect("fade", [Step(end, 0)], 1, origin, ms)


def shared(steps: "list[Step]", lists: "list[list[Step]]") -> "list[Step]":
    """The one of `lists` that equals `steps`, which is added if it is new.

    Lights with equal steps then hold the same list. A copy of a long pattern for every light would
    fill the heap.
    """
    for known in lists:
        if known == steps:
            return known
    lists.append(steps)
    return steps


class Layer:
    """What a light was asked to do.

    `shade` is where it rests, once its `effect` is over if it has one, and `on` is the shade that
    the command `on` returns to. A `temporary` layer ends when its effect does.

    Layer 0 has the class's values of the next three, so a light pays nothing for unused layers.
    """

    number = 0
    temporary = False
    beneath: "Layer | None" = None
    goal_na: "list[int] | None" = None  # see `Light.plan`

    def __init__(self, shade: Shade, on: Shade, effect: "Effect | None" = None) -> None:
        self.shade = shade
        self.on = on
        self.effect = effect

    def followed_by(self, shade: Shade, effect: "Effect | None" = None) -> "Layer":
        """The layer that replaces this one. If it comes to rest lit, `on` will return there."""
        rests_lit = shade.level and (effect is None or effect.times)
        return Layer(shade, shade if rests_lit else self.on, effect)

    def base(self) -> "Layer":
        """Layer 0, beneath this one. While it is covered, its effect may be behind the clock."""
        layer = self
        while layer.beneath is not None:
            layer = layer.beneath
        return layer

    def heading(self) -> Shade:
        """Where the layer comes to rest or, if it never does, its next lit step."""
        effect = self.effect
        if effect is None or effect.times or effect.name == "candle":  # its dips are no values
            return self.shade
        return effect.next_lit_shade() or self.shade

    def target(self) -> Shade:
        """Where the layer rests or its fade ends, or else the brightest step of its effect."""
        effect = self.effect
        return self.shade if effect is None or effect.name == "hold" else max(effect.steps).shade

    def is_dark(self) -> bool:
        return self.effect is None and not self.shade.level

    def is_on(self) -> bool:
        """As a person at a switch sees it: an effect is on throughout, but a fade-out is off."""
        return self.shade.level > 0 or not (self.effect is None or self.effect.is_fade())

    def resumable(self) -> "Layer":
        """A layer that can be shown again later, and then goes on by the clock."""
        effect = self.effect and self.effect.as_glides()
        return self if effect is self.effect else Layer(self.shade, self.on, effect)

    def advance(self, now: "Ticks") -> bool:
        """Bring the layer up to the clock. Returns False if it has ended."""
        if self.effect is not None and not self.effect.advance(now):
            self.effect = None
        return self.effect is not None or not self.temporary


# A layer at rest is never altered, so all lights without colours can start with the same one.
_DARK = Layer(Shade(0, ()), Shade(ONE, ()))


class Light:
    """An RGB light has a `balance`, and a channel for each of red, green and blue.

    In a joined light, `joined` outputs feed one LED. Its currents are still kept for each output.
    Only commands and replies have their sum.
    """

    joined = 1
    gain = ONE
    board_balance: "Colour" = ()  # the board file's, once the light has been given another
    # A view of a light has the number of its layer, and that layer's flash.
    number = 0
    flash: "Layer | None" = None
    on_glide: "Callable[[Light], None] | None" = None  # called as it starts a glide or a rest

    def __init__(
        self,
        name: str,
        clock: "Clock",
        output: "Output",
        channels: "list[Channel]",
        leds: "tuple[int, ...]",
        balance: "Colour",
        min_na: int,
        linear: bool,
    ) -> None:
        self.name = name
        self.output = output
        self.channels = channels
        self.leds = leds
        self.balance = balance
        white = (ONE,) * len(balance)
        self.layer = Layer(Shade(0, white), Shade(ONE, white)) if balance else _DARK
        self._glider = clock.add_light(
            output.budget, channels, balance, min_na, linear, self._end_glide
        )

    def busy(self, number: "int | None") -> bool:
        """Whether an effect runs on a layer or its flash. None stands for every layer."""
        layer: Layer | None = self.layer
        while layer is not None:
            if layer.effect is not None and (number is None or number == layer.number % FLASH):
                return True
            layer = layer.beneath
        return False

    def present(self) -> Shade:
        """What the light shows now."""
        effect = self.layer.effect
        if effect is None:
            return self.layer.shade
        return effect.shown(self._glider.shade(self.balance != ()))

    def origin(self) -> Shade:
        """Where a new effect starts: here, unless it has to wait for the chip to get elsewhere."""
        return self._glider.shade(self.balance != ()) if self.output.wait_ms() else self.present()

    def position_of(self, effect: Effect, now: "Ticks") -> Shade:
        """Where an effect that has begun would have the light, if nothing covered it."""
        start: Ticks = effect.start
        elapsed, eased = elapsed_ms(now, start), effect.is_eased()
        shade, _ = self._glider.preview(
            effect.source, effect.next_shade(), elapsed, effect.ms, eased
        )
        return shade

    def wanted_na(self, shade: Shade) -> "list[int]":
        """What a shade asks of each channel."""
        _, currents = self._glider.preview(shade, shade)
        return currents

    def nominal_na(self, level: int, colour: "Colour") -> int:
        """What a shade asks of the brightest output, before the gain and the dimmest current."""
        return scale(self._glider.white_na(level), self._peak(colour))

    def level_for(self, na: int, colour: "Colour") -> int:
        """The lowest level that asks this current of the brightest output, before the gain."""
        peak = self._peak(colour)
        low, high = 1, ONE
        while low < high:
            level = (low + high) >> 1
            if scale(self._glider.white_na(level), peak) < na:
                low = level + 1
            else:
                high = level
        return low

    def currents_na(self, by_channel: "dict[Channel, int] | None" = None) -> "list[int]":
        """For each LED in the board file's order, its real current or its channel's entry."""
        currents = []
        for led in self.leds:
            for channel in self.channels:
                if led in channel.leds:
                    na = by_channel[channel] if by_channel else self.output.led_na(channel, led)
                    currents.append(na)
        return currents if self.joined == 1 else [sum(currents)]

    def tune(self) -> None:
        """Take up the channels' dimmest currents, from the next glide on."""
        self._glider.set_floor(max([channel.floor_na for channel in self.channels]))

    def set_gain(self, gain: int) -> None:
        """Scale the light's currents, from the next glide on."""
        self.gain = gain
        self._glider.set_gain(gain)

    def set_balance(self, balance: "Colour") -> None:
        """Give an RGB light another balance, from the next glide on."""
        self.board_balance = self.board_balance or self.balance
        self.balance = balance
        self._glider.set_balance(balance)

    def plan(self, layer: Layer) -> None:
        """Work out what `show` will need, so that it has nothing to allocate.

        A chip whose channels share a setting can keep an effect smooth if it knows the currents
        at the effect's brightest step. That helps only if the hue stays the same throughout.

        A temporary layer's goal also covers what it will give way to, or the setting would change
        for a mere flash, and disturb the chip's other lights.
        """
        if layer.effect is None or not self.output.shares_setting:
            return
        layers, lit = [layer], set()
        while layer.temporary and layer.beneath is not None:
            layer = layer.beneath
            layers.append(layer)
        for layer in reversed(layers):
            lit.add(layer.shade)
            if layer.effect is not None:
                lit.update([step.shade for step in layer.effect.steps])
                if len({shade.colour for shade in lit | {layer.effect.source} if shade.level}) < 2:
                    layer.goal_na = self.wanted_na(max(lit))

    def show(self, layer: Layer, now: "Ticks") -> None:
        """Replace what the light was doing. This allocates nothing, and sends nothing yet."""
        self.layer = layer
        output = self.output
        if output.override is not None:
            output.override.interrupt(self.channels, layer.is_dark())
        self._announce()
        each: Layer | None = layer
        while each is not None:
            if each.effect is not None and each.effect.start is None:
                each.effect.begin(ticks_add(now, output.wait_ms()))
            each = each.beneath
        self._aim()

    def _peak(self, colour: "Colour") -> int:
        """The current of a colour's brightest LED, as a fraction of the light's top."""
        return max(map(scale, colour, self.balance)) if colour else ONE

    def _end_glide(self, now: int) -> None:
        layer = before = self.layer
        while not layer.advance(now) and layer.beneath is not None:
            self.layer = layer = layer.beneath
        self._aim()
        if layer.effect is None or layer is not before:
            self._announce()

    def _announce(self) -> None:
        layer = self.layer
        goal_na = None if layer.effect is None else layer.goal_na
        self.output.announce(self.channels, goal_na, layer.is_dark())

    def _aim(self) -> None:
        layer, effect = self.layer, self.layer.effect
        if effect is None:
            self._glider.set_timing(None)
            self._glider.aim(layer.shade, layer.shade)
        else:
            self._glider.set_timing(effect.start, effect.ms, effect.is_eased())
            self._glider.aim(effect.source, effect.next_shade())
        if self.on_glide is not None:
            self.on_glide(self)
