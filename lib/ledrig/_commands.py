"""The commands on lights, and what a light reports.

Each command first builds a new layer for every light, which may fail in any way, and then hands
them all to `Installation.apply`.
"""

import gc
from collections import OrderedDict
from time import ticks_ms

from micropython import const

from ._installation import going_to, in_manual, lit_shade, playing, resolve
from ._lights import shared
from ._outputs.output import IDLE, RUNNING, STOPPED
from ._parts import parts, value_parts
from ._values import (
    ONE,
    Shade,
    Step,
    Value,
    as_text,
    milliamps,
    not_an_amount,
    parse_amount,
    parse_time,
    percent,
    quote,
)

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Iterator, Sequence
    from typing import Protocol

    from ._installation import Installation, Reply
    from ._lights import Changes, Light
    from ._parts.layers import Numbers
    from ._parts.sleep import Ticked
    from ._values import Typed

    class Owner(Ticked, Protocol):
        """What lights need of their rig."""

        def balance(
            self, light: str, factors: str | tuple[float, float, float] | list[float] | None
        ) -> Reply: ...


_MOST_STEPS = const(64)
_LONG_PATTERN = const(8)
_MOST_TIMES = const(1_000_000)
_DARK = Value(None, 0, 0)
_LIT = Value(None, None, 0)  # as the light is, or else as `on` would make it


class Lights:
    """What `rig["lcd"]`, `rig["lcd,torch"]`, `rig["lcd:2"]`, a group and `rig["all"]` give.

    A command returns None, or a note if a light cannot do quite that.
    """

    def __init__(self, rig: "Owner", installation: "Installation", names: str) -> None:
        self._rig = rig
        self._installation = installation
        self._lock = installation.lock
        if names in installation.lights:
            self._lights, self._names = [installation.lights[names]], [names]
            self._numbers: Numbers = ()
        else:
            self._lights, self._numbers = _find(installation, names)
            self._names = [name.split(":")[0].strip() for name in str(names).lower().split(",")]
        self._everything = "all" in self._names

    def __iter__(self) -> "Iterator[str]":
        return iter([light.name for light in self._lights])

    def set(self, value: "Typed") -> "str | None":
        """Show a level, a current such as "4mA", or a colour at once. This ends any effect."""
        return self.fade(value, 0)

    def fade(self, value: "Typed", time: "float | str") -> "str | None":
        """Go to a value from wherever the light is now, in a time in ms or such as "2s"."""
        with self._lock:
            values, ms = (self._parse(value),), parse_time(time)
            changes = []
            for light in self._fitting(values):
                end = resolve(light, values[0], light.layer.heading())
                changes.append((light, going_to(light, end, ms)))
            return self._apply(changes, values)

    def on(self, time: "float | str" = 0) -> "str | None":
        """Return to the last value above zero that the light was set or faded to."""
        with self._lock:
            return self._switch(True, time)

    def off(self, time: "float | str" = 0) -> "str | None":
        """Go dark, at once or in a fade."""
        with self._lock:
            return self._switch(False, time, is_off=True)

    def toggle(self, time: "float | str" = 0) -> "str | None":
        """Turn them all off if any is on, and else all on. One that is fading out is off."""
        with self._lock:
            return self._switch(
                not any(light.flash or light.layer.is_on() for light in self._fitting()), time
            )

    def dim(
        self, level: "float | str | None" = None, *, by: "float | None" = None
    ) -> "str | None":
        """Change the level alone: to 50, or by "+10", -10 or `by`. An effect goes on in phase."""
        with self._lock:
            return self._apply(parts.dim.dimmed(self._fitting((), True), level, by), ())

    def gain(self, percent: "float | str") -> "str | None":
        """Scale the currents of whichever layer shows. Levels and effects stay as they are."""
        with self._lock:
            return parts.settings.set_gain(self._installation, self._lights, percent)

    def preset(self, value: "Typed") -> "str | None":
        """Set what `on` returns to. This lights nothing."""
        with self._lock:
            parsed = self._parse(value)
            changes = parts.settings.preset(self._fitting((parsed,), True), parsed)
            return self._installation.apply(changes, True)

    def balance(
        self, factors: "str | tuple[float, float, float] | list[float] | None" = None
    ) -> "Reply":
        """Show and store this unit's white balance for one RGB light, or "reset" it.

        Returns the `balance` in force and whether it is `stored`. Without factors, it only reads.
        """
        return self._rig.balance(",".join(self._names), factors)

    def hold(self, value: "Typed", time: "float | str", fade: "float | str" = 0) -> "str | None":
        """Show a value for a time, by default on layer 1, and then fade to what is beneath."""
        with self._lock:
            values = (self._parse(value),)
            lights = self._fitting(values)
            changes = parts.layers.hold(
                self._installation, lights, self._numbers, values[0], time, fade
            )
            return self._apply(changes, values)

    def clear(self, time: "float | str" = 0) -> "str | None":
        """End the named layer, or with a bare name all above 0, and fade to what is beneath."""
        with self._lock:
            changes = parts.layers.clear(self._lights, self._numbers, parse_time(time))
            return self._installation.apply(changes, True)

    def stop(self) -> "str | None":
        """End the effect and hold the value. Under a flash, that is the value beneath it."""
        with self._lock:
            changes = []
            for light in self._fitting():
                changes.append((light, going_to(light, light.present(), 0)))
            return self._apply(changes, ())

    def blink(
        self,
        value: "Typed | None" = None,
        on: "float | str" = 500,
        off: "float | str | None" = None,
        *,
        times: "int | None" = None,
    ) -> "str | None":
        """Be lit for `on` and dark for `off`, which by default is as long, for ever or `times`."""
        return self._blink("blink", value, on, off, times)

    def flash(
        self,
        value: "Typed | None" = None,
        on: "float | str" = 500,
        off: "float | str | None" = None,
        *,
        times: int = 1,
    ) -> "str | None":
        """Blink, then go on with what the light was doing."""
        return self._blink("flash", value, on, off, 1 if times is None else times)

    def breathe(
        self,
        value: "Typed | None" = None,
        period: "float | str" = 3000,
        *,
        times: "int | None" = None,
    ) -> "str | None":
        """Rise to a value and fall to dark in each period, for ever or `times`."""
        with self._lock:
            values = _DARK, _LIT if value is None else self._parse(value), _DARK
            ms = parse_time(period)
            durations = ms // 2, ms - ms // 2, 0
            return self._apply(self._effects("breathe", values, durations, times), values)

    def pattern(self, *steps: "Typed", times: "int | None" = None) -> "str | None":
        """Play VALUE, TIME, VALUE, TIME ...: each TIME is the glide to the next VALUE."""
        with self._lock:
            if len(steps) % 2 or not 0 < len(steps) <= 2 * _MOST_STEPS:
                raise ValueError("a pattern is 1 to 64 steps, each a value and a time")
            values = [self._parse(steps[at]) for at in range(0, len(steps), 2)]
            durations = [parse_time(steps[at]) for at in range(1, len(steps), 2)]
            return self._apply(self._effects("pattern", values, durations, times), values)

    def candle(self, value: "Typed | None" = None) -> "str | None":
        """Flicker between 70 and 100 % of a value's level."""
        with self._lock:
            values = (_LIT if value is None else self._parse(value),)
            changes = parts.moods.candle(self._installation, self._fitting(values), values[0])
            return self._apply(changes, values)

    def rainbow(
        self, level: "float | str | None" = None, period: "float | str" = 9000
    ) -> "str | None":
        """Take RGB lights round the hues, once in each period."""
        with self._lock:
            lights = self._fitting((parts.moods.ANY_COLOUR,))
            values, durations = parts.moods.rainbow(self._installation, lights, level, period)
            return self._apply(self._effects("rainbow", values, durations, None), ())

    def ramp(self, value: "Typed", time: "float | str") -> "Reply":
        """Fade by the chip's own engine. Returns the real `ms`, `level` and `ma`."""
        with self._lock:
            parsed, ms = self._parse(value), parse_time(time)
            self._only("ramp takes one light; use fade for several")
            return parts.ramp.start_ramp(self._installation, self._fitting()[0], parsed, ms)

    def busy(self) -> bool:
        """Whether an effect runs: on the named layer, or with a bare name on any."""
        at = len(self._lights)
        while at:  # a `for` would put this function's frame on the heap
            at -= 1
            if self._lights[at].busy(self._numbers[at] if self._numbers else None):
                return True
        return False

    async def done(self) -> None:
        """Tick until no effect runs on these lights."""
        await parts.sleep.run(self._rig, self._lock, self.busy)
        with self._lock:  # a rise may still be waiting for its budget, and no tick need follow
            self._installation.budget.settle()

    def get(self) -> "Reply":
        """The state of one light."""
        with self._lock:
            light = self._only("these are several lights; use rig.get(names)")
            return _report(light, self._numbers[0] if self._numbers else None)

    def describe(self) -> "Reply":
        """The LEDs and the range of currents of one light. This touches no bus."""
        return parts.status.Status.describe(self._only("these are several lights; name one"))

    def _only(self, otherwise: str) -> "Light":
        if len(self._lights) != 1:
            raise ValueError(otherwise)
        return self._lights[0]

    def _parse(self, value: "Typed") -> Value:
        try:
            return parse_amount(as_text(value)) or value_parts.colours.parse_value(value)
        except ValueError:
            if any(light.balance for light in self._lights):
                raise
            raise not_an_amount(str(value)) from None  # advice on colours would not help

    def _fitting(self, values: "Sequence[Value]" = (), adjusts: bool = False) -> "list[Light]":
        """The lights that take these values, each seen from its named layer.

        Of `all` or a group, only the RGB lights take a colour.
        """
        lights = self._installation.views(self._lights, self._numbers, adjusts)
        for value in values:
            if value.colour:
                named = () if self._everything else self._names
                return [
                    light for light in lights if light.balance or light.name in named
                ] or lights
        return lights

    def _switch(self, on: bool, time: object, is_off: bool = False) -> "str | None":
        """Unlike `toggle`, the command `off` ends manual control, and on `all` every layer."""
        ms, changes = parse_time(time), []
        for light in self._fitting():
            end = light.layer.on if on else Shade(0, light.layer.heading().colour)
            changes.append((light, going_to(light, end, ms)))
        if is_off and self._everything and self._installation.layers and not self._numbers:
            changes += parts.layers.clear(self._lights, (), ms)
        return self._installation.apply(changes, self._everything or not on, is_off)

    def _blink(
        self, name: str, value: "Typed | None", on: object, off: object, times: object
    ) -> "str | None":
        with self._lock:
            lit = _LIT if value is None else self._parse(value)
            durations = parse_time(on), 0, parse_time(on if off is None else off), 0
            values = lit, lit, _DARK, _DARK
            if name == "flash":
                parts.layers.start(self._installation)
            return self._apply(self._effects(name, values, durations, times), values)

    def _effects(
        self, name: str, values: "Sequence[Value]", durations: "Sequence[int]", times: object
    ) -> "Changes":
        if times is not None and not (type(times) is int and 0 < times <= _MOST_TIMES):
            raise ValueError("%s is not a count from 1 to 1000000" % quote(str(times)))
        if not any(durations):
            raise ValueError("this %s has no length; give it a time above 0" % name)
        changes = []
        lists: list[list[Step]] = []
        for light in self._fitting(values):
            lit = lit_shade(light)
            steps = []
            for value, ms in zip(values, durations):
                shade = resolve(light, value, lit)
                steps.append(Step(shade, ms))
                lit = shade if shade.level else lit
            steps = shared(steps, lists)
            if len(steps) > _LONG_PATTERN:
                gc.collect()  # effects that are made among garbage would fragment the heap
            changes.append((light, playing(light, name, steps, times or 0)))
        for steps in lists:
            _check_short_steps(name, steps, times == 1, self._installation.shortest_ms())
        return changes

    def _apply(self, changes: "Changes", values: "Sequence[Value]") -> "str | None":
        """If a value is a current, the note also names the lights that cannot have it."""
        forecast = None
        for value in values:
            if value.na:
                forecast = parts.forecast
        note = self._installation.apply(changes, self._everything)
        try:
            if forecast is not None:
                note = forecast.with_shortfalls(self._installation, changes, values, note)
        except MemoryError:  # the command has been carried out, so it must not look refused
            pass
        return note


def reports(installation: "Installation", names: str) -> "dict[str, Reply]":
    lights, numbers = _find(installation, names)
    states = OrderedDict()
    for at, light in enumerate(lights):
        states[light.name] = _report(light, numbers[at] if numbers else None)
    return states


def _find(installation: "Installation", names: str) -> "tuple[list[Light], Numbers]":
    if ":" in str(names):
        return parts.layers.find(installation, str(names))
    return installation.find(names), ()


def _report(light: "Light", number: "int | None") -> "Reply":
    """What `get` says of a light, or of one of its layers."""
    if light.layer.number:
        light = parts.layers.reported(light, number)
    output, effect, shade = light.output, (light.flash or light.layer).effect, light.present()
    state = _in_units(shade)
    state["ma"] = _in_ma(light.currents_na())
    state["effect"] = effect and effect.name
    if effect is not None:
        if effect.times:
            state["ms"] = effect.whole_ms
            state["left_ms"] = effect.left_ms(ticks_ms())
        state["target"] = _in_units(light.layer.target())
        if light.flash and light.layer.effect:
            state["beneath"] = light.layer.effect.name
    if effect is not None or not shade.level:
        state["on"] = _in_units(light.layer.on)
    if light.layer.number:
        state["layer"] = light.layer.number
    if light.gain < ONE:
        state["gain"] = percent(light.gain)
    if output.state == RUNNING:
        for channel in light.channels:
            if channel.may_be_limited():
                if wanted_na := parts.forecast.unlimited_na(light):
                    state["wanted_ma"] = _in_ma(wanted_na)
                break
    elif output.state not in (STOPPED, IDLE):
        state["error"] = output.problem()
        # The chip may still be lit, and gets what its lights were given as soon as it answers.
        kept = {}
        for channel in light.channels:
            kept[channel] = max(channel.reserved_na(), channel.given_na())
        if any(kept.values()):
            state["reserved_ma"] = _in_ma(light.currents_na(kept))
    if output.is_manual():
        state["note"] = in_manual(output)
    return state


def _in_units(shade: Shade) -> "Reply":
    reply: Reply = OrderedDict()
    reply["level"] = percent(shade.level)
    if shade.colour:
        reply["colour"] = value_parts.colours.hex_colour(shade.colour)
    return reply


def _in_ma(currents_na: "list[int]") -> "list[float]":
    """A light's LEDs mostly have the same current, which is then converted only once."""
    currents, last_na = [], -1
    for na in currents_na:
        if na != last_na:
            ma, last_na = milliamps(na), na
        currents.append(ma)
    return currents


def _check_short_steps(name: str, steps: "list[Step]", once: bool, shortest_ms: int) -> None:
    """Refuse an effect with a flash or a gap so short that it could fall between two ticks.

    A shade at which the light turns back is seen for as long as it is held, and for half of the
    glides to and from it. `once` says that the effect plays only one cycle.
    """
    count = len(steps)
    if name == "flash" and once and steps[-2].ms:
        once = False  # the light does not stay in the last gap, so that has to be seen too
    for first in range(count):
        shade, (before, twice_ms) = steps[first].shade, steps[first - 1]
        if once and not first:
            before, twice_ms = Shade(0, ()), 0
        if _alike(before, shade):
            continue
        last = first
        while _alike(shade, steps[(last + 1) % count].shade) and last < first + count:
            twice_ms += 2 * steps[last % count].ms
            last += 1
        twice_ms += steps[last % count].ms
        if once and (last >= count - 1 or not (last or twice_ms)):
            continue  # the light stays there, or the first step only says where to start
        after = steps[(last + 1) % count].shade
        if twice_ms < 2 * shortest_ms and not _on_the_way(before, shade, after):
            what, ms = ("period", 2 * shortest_ms) if name == "breathe" else ("time", shortest_ms)
            raise ValueError(
                "this %s has a flash or gap too short to show; the shortest %s is %d ms"
                % (name, what, ms)
            )


def _alike(one: Shade, other: Shade) -> bool:
    return one == other or not (one.level or other.level)


def _on_the_way(before: Shade, shade: Shade, after: Shade) -> bool:
    """Whether the light merely passes a shade, in its level and in each part of its colour."""
    ways = [(before.level, shade.level, after.level)]
    ways += zip(before.colour, shade.colour, after.colour)
    return all(min(first, last) <= part <= max(first, last) for first, part, last in ways)
