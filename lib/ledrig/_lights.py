"""The commands on lights. Each checks everything first, then hands the rig whole new states."""

from collections import OrderedDict

from micropython import const

from . import _release
from ._effects import Glides
from ._values import hex_colour, milliamps, parse_time, parse_value, percent, quote

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any

    from ._effects import Step
    from ._light import Light, Shade, State
    from ._values import Value
    from .rig import Rig

_MOST_STEPS = const(64)
_MOST_TIMES = const(1_000_000)
_DARK = const((None, 0, 0))
_ON = const((None, None, 0))


class Lights:
    """What `rig["lcd"]`, `rig["lcd,torch"]` and `rig["all"]` give.

    A command returns None, or a note if a light has to wait or cannot be reached.
    """

    def __init__(self, rig: "Rig", lights: "list[Light]", everything: bool) -> None:
        self._rig = rig
        self._lights = lights
        self._everything = everything

    def set(self, value: "float | str") -> "str | None":
        parsed = parse_value(value)
        return self._hold([(light, _resolve(light, parsed)) for light in self._fitting([parsed])])

    def on(self) -> "str | None":
        return self._hold([(light, light.on) for light in self._lights])

    def off(self) -> "str | None":
        return self.set(0)

    def stop(self) -> "str | None":
        """End the effect and hold the value. A ramp that its chip cannot stop runs on."""
        changes = []
        for light in self._lights:
            running = light.effect and light.effect is light.port.ramp and light.port.wait_ms()
            changes.append((light, light.state() if running else _steady(light, origin(light))))
        return self._rig._apply(changes, self._everything)

    def get(self) -> "dict[str, Any]":
        """The state of one light."""
        if len(self._lights) != 1:
            raise ValueError("these are several lights; use rig.get(names)")
        return report(self._lights[0])

    def fade(self, value: "float | str", time: "float | str") -> "str | None":
        parsed, ms = parse_value(value), parse_time(time)
        changes = []
        for light in self._fitting([parsed]):
            start, end = origin(light), _resolve(light, parsed)
            effect = Glides("fade", [(end[0], end[1], 0)], 1, start, ms)
            changes.append((light, (start, end if end[0] else light.on, effect)))
        return self._rig._apply(changes, self._everything)

    def blink(
        self,
        value: "float | str | None" = None,
        on: "float | str" = 500,
        off: "float | str | None" = None,
        *,
        times: "int | None" = None,
    ) -> "str | None":
        lit = _ON if value is None else parse_value(value)
        on_ms, off_ms = parse_time(on), parse_time(on if off is None else off)
        return self._play("blink", (lit, lit, _DARK, _DARK), (on_ms, 0, off_ms, 0), times)

    def breathe(
        self,
        value: "float | str | None" = None,
        period: "float | str" = 3000,
        *,
        times: "int | None" = None,
    ) -> "str | None":
        lit = _ON if value is None else parse_value(value)
        ms = parse_time(period)
        return self._play("breathe", (_DARK, lit, _DARK), (ms // 2, ms - ms // 2, 0), times)

    def pattern(self, *steps: "float | str", times: "int | None" = None) -> "str | None":
        """Play VALUE, TIME, VALUE, TIME ...: each TIME is the glide to the next VALUE."""
        if len(steps) % 2 or not 0 < len(steps) <= 2 * _MOST_STEPS:
            raise ValueError("a pattern is 1 to 64 steps, each a value and a time")
        values = [parse_value(steps[at]) for at in range(0, len(steps), 2)]
        durations = [parse_time(steps[at]) for at in range(1, len(steps), 2)]
        return self._play("pattern", values, durations, times)

    def ramp(self, value: "float | str", time: "float | str") -> "dict[str, Any]":
        """Fade by the chip's own engine. Returns the real `ms`, `level` and `ma`."""
        parsed, ms = parse_value(value), parse_time(time)
        if len(self._lights) != 1:
            raise ValueError("ramp takes one light; use fade for several")
        light = self._lights[0]
        end = _resolve(light, parsed)
        try:
            from ._ramp import start

            return start(self._rig, light, origin(light), end, ms)
        finally:
            _release("ledrig._ramp")

    def _fitting(self, values: "Sequence[Value]") -> "list[Light]":
        """Under `all`, a colour goes to the RGB lights alone."""
        if self._everything and any(value[0] for value in values):
            return [light for light in self._lights if light.colour] or self._lights
        return self._lights

    def _hold(self, shades: "list[tuple[Light, Shade]]") -> "str | None":
        changes = [(light, _steady(light, shade)) for light, shade in shades]
        return self._rig._apply(changes, self._everything)

    def _play(
        self, name: str, values: "Sequence[Value]", durations: "Sequence[int]", times: "int | None"
    ) -> "str | None":
        if times is not None and not (type(times) is int and 0 < times <= _MOST_TIMES):
            raise ValueError("%s is not a count from 1 to 1000000" % quote(str(times)))
        if not any(durations):
            raise ValueError("this %s has no length; give it a time above 0" % name)
        changes = []
        shared: list[Step] = []
        for light in self._fitting(values):
            lit = light.on
            steps = []
            for at, value in enumerate(values):
                level, colour = light.resolve(value, lit[0], lit[1])
                steps.append((level, colour, durations[at]))
                if level:
                    lit = level, colour
            if steps != shared:  # a long pattern on every light would fill the heap
                shared = steps
            start = origin(light)
            # A lit light glides on from where it is, unless the effect begins with a hold.
            takes_over = start[0] and steps[0][:2] != steps[1 % len(steps)][:2]
            effect = Glides(name, shared, times or 0, start, None if takes_over else 0)
            changes.append((light, (start, lit, effect)))
        return self._rig._apply(changes, self._everything)


def report(light: "Light") -> "dict[str, Any]":
    port = light.port
    level, colour = light.present()
    state: dict[str, Any] = OrderedDict()
    state["level"] = percent(level)
    if colour:
        state["colour"] = hex_colour(colour)
    state["ma"] = [0 if port.fault else milliamps(na) for na in light.currents()]
    state["effect"] = light.effect.name if light.effect else None
    if port.fault and (port.asleep or not port.stopped):
        state["error"] = port.fault
    return state


def origin(light: "Light") -> "Shade":
    """Where a command takes over: now, or at the end of a ramp that it has to wait for."""
    if light.port.ramp and not light.port.wait_ms():
        return light.present()
    return light.level, tuple(light.colour)


def _resolve(light: "Light", value: "Value") -> "Shade":
    level, colour = origin(light)
    return light.resolve(value, level or light.on[0], colour)


def _steady(light: "Light", shade: "Shade") -> "State":
    return shade, shade if shade[0] else light.on, None
