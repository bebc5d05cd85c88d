"""The commands on lights. Each checks everything first, then hands the rig whole new states."""

from micropython import const

from . import _borrow
from ._values import parse_value

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any

    from ._light import Light, Shade
    from ._values import Value
    from .rig import Rig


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
        lights = self._fitting([parsed])
        return self._hold([(light, light.resolve(parsed, light.origin())) for light in lights])

    def on(self) -> "str | None":
        return self._hold([(light, light.on) for light in self._lights])

    def off(self) -> "str | None":
        return self.set(0)

    def stop(self) -> "str | None":
        """End the effect and hold the value."""
        from ._effects import stop

        return stop(self)

    def get(self) -> "dict[str, Any]":
        """The state of one light."""
        if len(self._lights) != 1:
            raise ValueError("these are several lights; use rig.get(names)")
        name = self._lights[0].name
        return self._rig.get(name)[name]

    def fade(self, value: "float | str", time: "float | str") -> "str | None":
        from ._effects import fade

        return fade(self, value, time)

    def blink(
        self,
        value: "float | str | None" = None,
        on: "float | str" = 500,
        off: "float | str | None" = None,
        *,
        times: "int | None" = None,
    ) -> "str | None":
        from ._effects import blink

        return blink(self, value, on, on if off is None else off, times)

    def breathe(
        self,
        value: "float | str | None" = None,
        period: "float | str" = 3000,
        *,
        times: "int | None" = None,
    ) -> "str | None":
        from ._effects import breathe

        return breathe(self, value, period, times)

    def pattern(self, *steps: "float | str", times: "int | None" = None) -> "str | None":
        """Play VALUE, TIME, VALUE, TIME ...: each TIME is the glide to the next VALUE."""
        from ._effects import pattern

        return pattern(self, steps, times)

    def ramp(self, value: "float | str", time: "float | str") -> "dict[str, Any]":
        """Fade by the chip's own engine. Returns the real `ms`, `level` and `ma`."""
        reply: dict[str, Any] = _borrow("ledrig._ramp").start(self._rig, self._lights, value, time)
        return reply

    def _fitting(self, values: "Sequence[Value]") -> "list[Light]":
        """Under `all`, a colour goes to the RGB lights alone."""
        for value in values:
            if value[0] and self._everything:
                return [light for light in self._lights if light.colour] or self._lights
        return self._lights

    def _hold(self, shades: "list[tuple[Light, Shade]]") -> "str | None":
        return self._rig._apply(
            [(light, (shade, shade if shade[0] else light.on, None)) for light, shade in shades],
            self._everything,
        )
