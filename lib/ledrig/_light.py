"""One light: its level and colour, and the current that they ask of each channel."""

from micropython import const

from ._fixed import ONE, luminance, ratio, scale

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import TypeAlias

    from ._effects import Glides, Step
    from ._port import Channel, Port
    from ._ramp import Ramp
    from ._values import Colour, Value

    Shade: TypeAlias = tuple[int, Colour]  # a level and a colour; () on a single-colour light
    State: TypeAlias = tuple[Shade, Shade, Glides | Ramp | None]  # now, for `on`, effect

_WHITE = (ONE, ONE, ONE)


class Light:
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
        self.on: Shade = ONE, tuple(self.colour)
        self.effect: Glides | Ramp | None = None
        self.floor = 0  # the dimmest step that every channel has
        self.changed = False
        self.listed = False
        self.next: Light | None = None  # in the rig's list of changing lights
        self._balance = balance
        self._least = range_na[0]
        self._span = range_na[1] - range_na[0]
        self._linear = linear

    def put(self, level: int) -> None:
        """Ask the channels for this level of the present colour."""
        self.level = level
        self.changed = True
        na = 0
        if level:
            na = self._least + scale(self._span, level if self._linear else luminance(level))
            if self._balance:
                self._put_colour(na)
                return
            if na < self.floor:
                na = self.floor
        for channel in self.channels:
            channel.want = na

    def paint(self, shade: "Shade | Step") -> None:
        for part in range(len(self.colour)):
            self.colour[part] = shade[1][part]
        self.put(shade[0])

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
            top = scale(self._least + self._span, self._peak(colour))
            if na > top:
                from ._report import milliamps

                if milliamps(na) != milliamps(top):  # the top as it is reported is no error
                    raise ValueError("%s takes at most %s mA" % (self.name, milliamps(top)))
            return self.level_for(na, colour), colour
        return (level or self.on[0]) if new_level is None else new_level, colour

    def level_for(self, na: int, colour: "Colour") -> int:
        """The lowest level that gives the brightest LED this current."""
        peak = self._peak(colour)
        low, high = 1, ONE
        while low < high:
            level = (low + high) >> 1
            white_na = self._least + scale(self._span, level if self._linear else luminance(level))
            if scale(white_na, peak) < na:
                low = level + 1
            else:
                high = level
        return low

    def _peak(self, colour: "Colour") -> int:
        if not colour:
            return ONE
        return max(scale(colour[part], self._balance[part]) for part in range(3))

    def _put_colour(self, white_na: int) -> None:
        peak = 0
        for part in range(3):
            tint = self.channels[part].want = scale(self.colour[part], self._balance[part])
            if tint > peak:
                peak = tint
        brightest = scale(white_na, peak)
        if brightest < self.floor:  # lift all three, so that the dimmest colours keep their hue
            brightest = self.floor
        for channel in self.channels:
            channel.want = scale(brightest, ratio(channel.want, peak))
