"""The commands on lights, and what a light reports.

Each command first builds a new layer for every light, which may fail in any way, and then hands
them all to `Installation.apply`.
"""

import gc
from collections import OrderedDict
from time import ticks_ms

from micropython import const

from ._installation import going_to, in_manual, resolve
from ._lights import Effect, shared
from ._outputs.output import IDLE, RUNNING, STOPPED
from ._parts import load_colours, load_dim, load_forecast, load_ramp, load_status
from ._values import (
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

    from ._installation import Installation, Reply
    from ._lights import Changes, Layer, Light
    from ._values import Typed

_MOST_STEPS = const(64)
_LONG_PATTERN = const(8)
_MOST_TIMES = const(1_000_000)
_DARK = Value(None, 0, 0)
_LIT = Value(None, None, 0)  # as the light is, or else as `on` would make it


class Lights:
    """What `rig["lcd"]`, `rig["lcd,torch"]`, a group and `rig["all"]` give.

    A command returns None, or a note if a light cannot do quite that.
    """

    def __init__(self, installation: "Installation", names: str) -> None:
        self._installation = installation
        self._lock = installation.lock
        if names in installation.lights:
            self._lights, self._names = [installation.lights[names]], [names]
        else:
            self._lights = installation.find(names)
            self._names = [name.strip() for name in str(names).lower().split(",")]
        self._everything = "all" in self._names

    def __iter__(self) -> "Iterator[str]":
        return iter([light.name for light in self._lights])

    def set(self, value: "Typed") -> "str | None":
        return self.fade(value, 0)

    def fade(self, value: "Typed", time: "float | str") -> "str | None":
        with self._lock:
            values, ms = (self._parse(value),), parse_time(time)
            changes = []
            for light in self._fitting(values):
                end = resolve(light, values[0], light.base().heading())
                changes.append((light, going_to(light, end, ms)))
            return self._apply(changes, values)

    def on(self, time: "float | str" = 0) -> "str | None":
        with self._lock:
            return self._switch(True, time)

    def off(self, time: "float | str" = 0) -> "str | None":
        with self._lock:
            return self._switch(False, time, ends_manual=True)

    def toggle(self, time: "float | str" = 0) -> "str | None":
        """Turn them all off if any is on, and else all on. One that is fading out is off."""
        with self._lock:
            return self._switch(not any(light.layer.is_on() for light in self._lights), time)

    def dim(self, level: "float | str") -> "str | None":
        """Change the level alone: to 50, or by "+10" or -10. An effect goes on in phase."""
        with self._lock:
            return self._apply(load_dim()(self._lights, level), ())

    def stop(self) -> "str | None":
        """End the effect and hold the value. Under a flash, that is the value beneath it."""
        with self._lock:
            changes = []
            for light in self._lights:
                base = light.base()
                if base is light.layer:
                    shade = light.present()
                else:
                    shade = light.position_of(base.effect) if base.effect else base.shade
                changes.append((light, going_to(light, shade, 0)))
            return self._apply(changes, ())

    def blink(
        self,
        value: "Typed | None" = None,
        on: "float | str" = 500,
        off: "float | str | None" = None,
        *,
        times: "int | None" = None,
    ) -> "str | None":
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

    def ramp(self, value: "Typed", time: "float | str") -> "Reply":
        """Fade by the chip's own engine. Returns the real `ms`, `level` and `ma`."""
        with self._lock:
            parsed, ms = self._parse(value), parse_time(time)
            light = self._only("ramp takes one light; use fade for several")
            return load_ramp()(self._installation, light, parsed, ms)

    def get(self) -> "Reply":
        """The state of one light."""
        with self._lock:
            return report(self._only("these are several lights; use rig.get(names)"))

    def describe(self) -> "Reply":
        """The LEDs and the range of currents of one light. This touches no bus."""
        return load_status().describe(self._only("these are several lights; name one"))

    def _only(self, otherwise: str) -> "Light":
        if len(self._lights) != 1:
            raise ValueError(otherwise)
        return self._lights[0]

    def _parse(self, value: "Typed") -> Value:
        try:
            return parse_amount(as_text(value)) or load_colours().parse_value(value)
        except ValueError:
            if any(light.balance for light in self._lights):
                raise
            raise not_an_amount(str(value)) from None  # advice on colours would not help

    def _fitting(self, values: "Sequence[Value]") -> "list[Light]":
        """The lights that take these values. Of `all` or a group, only RGB ones take a colour."""
        for value in values:
            if value.colour:
                named = () if self._everything else self._names
                fitting = [light for light in self._lights if light.balance or light.name in named]
                return fitting or self._lights
        return self._lights

    def _switch(self, on: bool, time: object, ends_manual: bool = False) -> "str | None":
        ms, changes = parse_time(time), []
        for light in self._lights:
            end = light.layer.on if on else Shade(0, light.base().heading().colour)
            changes.append((light, going_to(light, end, ms)))
        return self._installation.apply(changes, self._everything or not on, ends_manual)

    def _blink(
        self, name: str, value: "Typed | None", on: object, off: object, times: object
    ) -> "str | None":
        with self._lock:
            lit = _LIT if value is None else self._parse(value)
            durations = parse_time(on), 0, parse_time(on if off is None else off), 0
            values = lit, lit, _DARK, _DARK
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
            lit = light.base().heading()
            lit = lit if lit.level else light.layer.on
            steps = []
            for value, ms in zip(values, durations):
                shade = resolve(light, value, lit)
                steps.append(Step(shade, ms))
                lit = shade if shade.level else lit
            steps = shared(steps, lists)
            if len(steps) > _LONG_PATTERN:
                gc.collect()  # effects that are made among garbage would fragment the heap
            changes.append((light, _playing(light, name, steps, times or 0)))
        for steps in lists:
            _check_short_steps(name, steps, times == 1, self._installation.shortest_ms())
        return changes

    def _apply(self, changes: "Changes", values: "Sequence[Value]") -> "str | None":
        """If a value is a current, the note also names the lights that cannot have it."""
        forecast = None
        for value in values:
            if value.na:
                forecast = load_forecast()
        note = self._installation.apply(changes, self._everything)
        try:
            if forecast is not None:
                note = forecast.with_shortfalls(self._installation, changes, values, note)
        except MemoryError:  # the command has been carried out, so it must not look refused
            pass
        return note


def report(light: "Light") -> "Reply":
    """What `get` says of a light."""
    output, effect, shade = light.output, light.layer.effect, light.present()
    state = _in_units(shade)
    state["ma"] = _in_ma(light.currents_na())
    state["effect"] = effect and effect.name
    if effect is not None:
        if effect.times:
            state["ms"] = effect.whole_ms
            state["left_ms"] = effect.left_ms(ticks_ms())
        state["target"] = _in_units(light.base().target())
    if effect is not None or not shade.level:
        state["on"] = _in_units(light.layer.on)
    if output.state == RUNNING:
        for channel in light.channels:
            if channel.may_be_limited():
                if wanted_na := load_forecast().unlimited_na(light):
                    state["wanted_ma"] = _in_ma(wanted_na)
                break
    elif output.state not in (STOPPED, IDLE):
        state["error"] = output.problem()
    if output.is_manual():
        state["note"] = in_manual(output)
    return state


def _in_units(shade: Shade) -> "Reply":
    reply: Reply = OrderedDict()
    reply["level"] = percent(shade.level)
    if shade.colour:
        reply["colour"] = load_colours().hex_colour(shade.colour)
    return reply


def _in_ma(currents_na: "list[int]") -> "list[float]":
    """A light's LEDs mostly have the same current, which is then converted only once."""
    currents, last_na = [], -1
    for na in currents_na:
        if na != last_na:
            ma, last_na = milliamps(na), na
        currents.append(ma)
    return currents


def _playing(light: "Light", name: str, steps: "list[Step]", times: int) -> "Layer":
    origin, first, last = light.origin(), steps[0].shade, steps[-1].shade
    # A lit light glides on from where it is, unless the effect begins by holding a shade.
    takes_over = origin.level and first != steps[1 % len(steps)].shade
    effect = Effect(name, steps, times, origin, None if takes_over else 0)
    layer = light.layer.followed_by(last, effect)
    if name == "flash":
        layer.beneath = light.base().resumable()
    return layer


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
