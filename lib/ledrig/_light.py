"""One light: its level and colour, and the current that they ask of each channel."""

from micropython import const

from ._fixed import luminance, ratio, scale

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import TypeAlias

    from ._effects import Glides, Step
    from ._port import Channel, Port
    from ._ramp import Ramp
    from ._values import Colour, Value

    Shade: TypeAlias = tuple[int, Colour]  # a level and a colour; () on a single-colour light
    State: TypeAlias = tuple[Shade, Shade, Glides | Ramp | None]  # now, for `on`, effect

_ONE = const(1 << 20)
_WHITE = const((_ONE, _ONE, _ONE))


class Light:
    next: "Light | None"  # in the player's list

    def __init__(
        self,
        name: str,
        port: "Port",
        channels: "list[Channel]",
        leds: "list[int]",
        balance: "Colour",
        range_na: "tuple[int, int]",
        linear: bool,
    ) -> None:
        self.name = name
        self.port = port
        self.channels = channels
        self.leds = leds
        self.level = 0
        self.colour = list(_WHITE if balance else ())
        self.on: Shade = _ONE, tuple(self.colour)
        self.effect: Glides | Ramp | None = None
        self.floor = 0  # the dimmest step that every channel has
        self.changed = False
        self._balance = balance
        self.least = range_na[0]
        self.span = range_na[1] - range_na[0]
        self.linear = linear
        self._peak = _ONE
        self.paint((0, _WHITE))

    def put(self, level: int) -> None:
        """Ask the channels for this level of the present colour."""
        self.level = level
        self.changed = True
        na = level and self.least + scale(self.span, level if self.linear else luminance(level))
        if self._peak < _ONE:
            na = scale(na, self._peak)
        if na < self.floor and level:  # all three rise, so that the dimmest colours keep their hue
            na = self.floor
        for channel in self.channels:
            channel.want = na if channel.tint == _ONE else scale(na, channel.tint)

    def paint(self, shade: "Shade | Step") -> None:
        if self.colour:
            for part in range(3):
                self.colour[part] = shade[1][part]
            self.mix()
        self.put(shade[0])

    def mix(self) -> None:
        """Take up a change of `colour`: each channel's share of the brightest one's current."""
        self._peak = self.brightest(self.colour)
        for part in range(3):
            tint = scale(self.colour[part], self._balance[part])
            self.channels[part].tint = ratio(tint, self._peak)

    def state(self) -> "State":
        return (self.level, tuple(self.colour)), self.on, self.effect

    def restore(self, state: "State") -> None:
        shade, self.on, self.effect = state
        self.paint(shade)

    def origin(self) -> "Shade":
        """Where a command takes over: now, or at the end of a ramp that it has to wait for."""
        ramp = self.port.ramp
        if ramp and ramp is self.effect and not self.port.wait_ms():
            return ramp.present()
        return self.level, tuple(self.colour)

    def resolve(self, value: "Value", base: "Shade") -> "Shade":
        """Fill in what a value leaves out from `base`, and a level from `on` if that is dark."""
        level, colour = base
        new_colour, new_level, na = value
        if new_colour:
            if not self._balance:
                raise ValueError("%s has one colour; give it a level or a current" % self.name)
            colour = new_colour
        if na:
            from ._report import check_current, level_for

            check_current(self, na, colour)
            return level_for(self, na, colour), colour
        return (level or self.on[0]) if new_level is None else new_level, colour

    def brightest(self, colour: "Colour") -> int:
        peak = 0 if colour else _ONE
        for part in range(len(colour)):
            tint = scale(colour[part], self._balance[part])
            if tint > peak:
                peak = tint
        return peak
