"""The commands on lights. Each checks everything first, then hands over whole new states."""

import gc

from micropython import const

from .._engine.effects import Effect, Fade, is_on
from .._values.amounts import not_an_amount, parse_step, parse_time, parse_value
from .._values.words import quote
from .report import report
from .shades import remembered, resolve

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Iterator, Sequence

    from .._engine.light import Light, State
    from .._values.amounts import Shade, Step, Typed, Value
    from .installation import Installation
    from .report import Reply
    from .shortfalls import Asked

_MOST_STEPS = const(64)
_LONG_PATTERN = const(8)
_MOST_TIMES = const(1_000_000)
_DARK = const((None, 0, 0))
_ON = const((None, None, 0))


class Lights:
    """What `rig["lcd"]`, `rig["lcd,torch"]`, a group and `rig["all"]` give.

    A command returns None, or a note if a light cannot do quite that.
    """

    def __init__(self, installation: "Installation", names: str) -> None:
        self._installation = installation
        self._lock = installation.lock
        known = names in installation.lights
        self._lights = [installation.lights[names]] if known else installation.find(names)
        self._names = (
            [names] if known else [name.strip() for name in str(names).lower().split(",")]
        )
        self._everything = "all" in self._names

    def __iter__(self) -> "Iterator[str]":
        return iter([light.name for light in self._lights])

    def describe(self) -> "Reply":
        """The LEDs and the range of currents of one light. Touches no bus."""
        from .service import describe  # noqa: PLC0415

        if len(self._lights) != 1:
            raise ValueError("these are several lights; name one")
        return describe(self._lights[0])

    def set(self, value: "Typed") -> "str | None":
        with self._lock:
            return self._send_to(self._parse(value), 0)

    def on(self, time: "float | str" = 0) -> "str | None":
        with self._lock:
            return self._restore(parse_time(time))

    def off(self, time: "float | str" = 0) -> "str | None":
        with self._lock:
            ms = parse_time(time)
            for light in self._lights:
                light.output.end_manual()
            return self._darken(ms)

    def toggle(self, time: "float | str" = 0) -> "str | None":
        """Turn them all off if any is on, and else all on. One that is fading out is off."""
        with self._lock:
            in_use = any(is_on(light.state()) for light in self._lights)
            return (self._darken if in_use else self._restore)(parse_time(time))

    def dim(self, level: "float | str") -> "str | None":
        """Change the level alone: to 50, or by "+10" or -10. An effect goes on in phase."""
        with self._lock:
            gc.collect()  # code that is loaded among garbage splits the heap up
            from .._engine.overlays import dimmed  # noqa: PLC0415

            size, sign = parse_step(level)
            return self._installation.apply(dimmed(self._lights, size, sign), self._everything)

    def stop(self) -> "str | None":
        """End the effect and hold the value. A flash leaves what was beneath it."""
        with self._lock:
            covered = [light for light in self._lights if light.effect and light.effect.covers]
            if covered:
                self._installation.apply(
                    [(light, light.uncovered()) for light in covered], self._everything
                )
            return self._go(
                [(light, light.shown()) for light in self._lights], 0, self._everything
            )

    def get(self) -> "Reply":
        """The state of one light."""
        with self._lock:
            if len(self._lights) != 1:
                raise ValueError("these are several lights; use rig.get(names)")
            return report(self._lights[0])

    def fade(self, value: "Typed", time: "float | str") -> "str | None":
        with self._lock:
            return self._send_to(self._parse(value), parse_time(time))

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
            lit = _ON if value is None else self._parse(value)
            ms = parse_time(period)
            return self._play("breathe", (_DARK, lit, _DARK), (ms // 2, ms - ms // 2, 0), times)

    def pattern(self, *steps: "Typed", times: "int | None" = None) -> "str | None":
        """Play VALUE, TIME, VALUE, TIME ...: each TIME is the glide to the next VALUE."""
        with self._lock:
            if len(steps) % 2 or not 0 < len(steps) <= 2 * _MOST_STEPS:
                raise ValueError("a pattern is 1 to 64 steps, each a value and a time")
            values = [self._parse(steps[at]) for at in range(0, len(steps), 2)]
            durations = [parse_time(steps[at]) for at in range(1, len(steps), 2)]
            return self._play("pattern", values, durations, times)

    def ramp(self, value: "Typed", time: "float | str") -> "Reply":
        """Fade by the chip's own engine. Returns the real `ms`, `level` and `ma`."""
        with self._lock:
            gc.collect()  # code that is loaded among garbage splits the heap up
            from .ramp import start_ramp  # noqa: PLC0415

            parsed, ms = self._parse(value), parse_time(time)
            if len(self._lights) != 1:
                raise ValueError("ramp takes one light; use fade for several")
            return start_ramp(self._installation, self._lights[0], parsed, ms)

    def _restore(self, ms: int) -> "str | None":
        return self._go([(light, light.on) for light in self._lights], ms, self._everything)

    def _darken(self, ms: int) -> "str | None":
        return self._go([(light, (0, light.heading()[1])) for light in self._lights], ms, True)

    def _parse(self, value: "Typed") -> "Value":
        try:
            return parse_value(value)
        except ValueError:
            if any(light.balance for light in self._lights):
                raise
            raise not_an_amount(str(value)) from None  # no colour would do either

    def _fitting(self, values: "Sequence[Value]") -> "list[Light]":
        """Of `all` or a group, a colour goes to the RGB lights alone."""
        for value in values:
            if value[0]:
                named = () if self._everything else self._names
                fitting = [light for light in self._lights if light.balance or light.name in named]
                return fitting or self._lights
        return self._lights

    def _send_to(self, value: "Value", ms: int) -> "str | None":
        ends = [
            (light, resolve(light, value, light.heading())) for light in self._fitting([value])
        ]
        note = self._go(ends, ms, self._everything)
        return self._noted(note, [end + (value[2],) for end in ends]) if value[2] else note

    def _go(self, ends: "list[tuple[Light, Shade]]", ms: int, lenient: bool) -> "str | None":
        changes: list[tuple[Light, State]] = []
        for light, end in ends:
            if ms and (end[0] or not light.output.fault):  # a failed chip goes dark at once
                start = light.origin()
                changes.append((light, (start, remembered(light, end), Fade(start, end, ms))))
            else:
                changes.append((light, (end, remembered(light, end), None)))
        return self._installation.apply(changes, lenient)

    def _noted(self, note: "str | None", asked: "list[Asked]") -> "str | None":
        from .shortfalls import shortfalls  # noqa: PLC0415

        notes = list(shortfalls(self._installation, asked))
        return "; ".join(([note] if note else []) + notes) or None

    def _blink(
        self, name: str, value: "Typed | None", on: object, off: object, times: object
    ) -> "str | None":
        with self._lock:
            lit = _ON if value is None else self._parse(value)
            durations = parse_time(on), 0, parse_time(on if off is None else off), 0
            return self._play(name, (lit, lit, _DARK, _DARK), durations, times)

    def _play(
        self, name: str, values: "Sequence[Value]", durations: "Sequence[int]", times: object
    ) -> "str | None":
        if times is not None and not (type(times) is int and 0 < times <= _MOST_TIMES):
            raise ValueError("%s is not a count from 1 to 1000000" % quote(str(times)))
        if not any(durations):
            raise ValueError("this %s has no length; give it a time above 0" % name)
        changes: list[tuple[Light, State]] = []
        shared: list[Step] = []
        asked: list[Asked] = []
        for light in self._fitting(values):
            lit = remembered(light, light.heading())
            steps = []
            for at, value in enumerate(values):
                shade = resolve(light, value, lit)
                steps.append(shade + (durations[at],))
                if shade[0]:
                    lit = shade
                if value[2] and value not in values[:at]:
                    asked.append((light, shade, value[2]))
            if steps != shared:  # a long pattern on every light would fill the heap
                _check_short_steps(name, steps, times == 1, self._installation.shortest_ms())
                shared = steps
            if len(steps) > _LONG_PATTERN:
                gc.collect()  # or the effects would be strewn among garbage, and split the heap up
            changes.append((light, _playing(light, name, shared, times or 0)))
        note = self._installation.apply(changes, self._everything)
        return self._noted(note, asked) if asked else note


def _playing(light: "Light", name: str, steps: "list[Step]", times: int) -> "State":
    if name == "flash":
        from .._engine.overlays import flashed  # noqa: PLC0415

        return flashed(light, steps, times)
    start = light.origin()
    # A lit light glides on from where it is, unless the effect begins with a hold.
    takes_over = start[0] and steps[0][:2] != steps[1 % len(steps)][:2]
    on = remembered(light, steps[-1][:2]) if times else light.on  # only where it comes to rest
    return start, on, Effect(name, steps, times, start, None if takes_over else 0)


def _check_short_steps(name: str, steps: "list[Step]", once: bool, shortest_ms: int) -> None:
    """Refuse an effect whose flashes could fall between two updates.

    A shade at which the light turns lasts for its hold, and half the glides to and from it.
    """
    count = len(steps)
    if name == "flash" and once and steps[-2][2]:
        once = False  # its gap is not where it rests
    for first in range(count):
        step, before = steps[first], steps[first - 1]
        if once and not first:
            before = 0, (), 0
        if _alike(before, step):
            continue
        last, twice_ms = first, before[2]
        while _alike(step, steps[(last + 1) % count]) and last < first + count:
            twice_ms += 2 * steps[last % count][2]
            last += 1
        twice_ms += steps[last % count][2]
        if once and (last >= count - 1 or not (last or twice_ms)):
            continue  # it rests there, or its first step only says where to start
        if twice_ms < 2 * shortest_ms and not _on_the_way(before, step, steps[(last + 1) % count]):
            what, ms = ("period", 2 * shortest_ms) if name == "breathe" else ("time", shortest_ms)
            raise ValueError(
                "this %s has a flash or gap too short to show; the shortest %s is %d ms"
                % (name, what, ms)
            )


def _alike(one: "Step", other: "Step") -> bool:
    return one[0] == other[0] and (one[1] == other[1] or not one[0])


def _on_the_way(before: "Step", step: "Step", after: "Step") -> bool:
    """Whether the light merely passes a step, in level and in each part of its colour."""
    ways = [(before[0], step[0], after[0])] + list(zip(before[1], step[1], after[1]))
    return all(min(first, last) <= part <= max(first, last) for first, part, last in ways)
