"""Between a light's level and its currents, in people's units. Loaded when first needed."""

from collections import OrderedDict

from micropython import const

from ._fixed import ONE, luminance, scale

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any

    from ._light import Light
    from ._values import Colour


def report(light: "Light") -> "dict[str, Any]":
    port = light.port
    ramp = port.ramp
    level, colour = ramp.present() if ramp and ramp is light.effect else light.state()[0]
    state: dict[str, Any] = OrderedDict()
    state["level"] = percent(level)
    if colour:
        from ._colours import hex_colour

        state["colour"] = hex_colour(colour)
    state["ma"] = [0 if port.fault else milliamps(na) for na in currents(light)]
    state["effect"] = light.effect.name if light.effect else None
    if port.fault and (port.asleep or not port.stopped):
        state["error"] = port.fault
    return state


def currents(light: "Light") -> "list[int]":
    """Of each LED, in nA."""
    ramp = light.port.ramp
    return [
        (ramp if ramp and channel in ramp.channels else light.port).na(channel)
        for led in light.leds
        for channel in light.channels
        if led in channel.leds
    ]


def check_current(light: "Light", na: int, colour: "Colour") -> None:
    peak = light.brightest(colour)
    top = scale(light.least + light.span, peak)
    if na > top and milliamps(na) != milliamps(top):  # the top as it is reported is no error
        raise ValueError(
            "%s takes at most %s mA%s"
            % (light.name, milliamps(top), " in this colour" if peak < ONE else "")
        )


def level_for(light: "Light", na: int, colour: "Colour") -> int:
    """The lowest level that gives the brightest LED this current."""
    peak = light.brightest(colour)
    low, high = 1, ONE
    while low < high:
        level = (low + high) >> 1
        white_na = light.least + scale(light.span, level if light.linear else luminance(level))
        if scale(white_na, peak) < na:
            low = level + 1
        else:
            high = level
    return low


def percent(level: int) -> float:
    thousandths = (level * 3125 + 16384) >> 15 or (level > 0)
    return thousandths / 1000 if thousandths % 1000 else thousandths // 1000


def milliamps(na: int) -> float:
    """To two decimals, or to three digits below 1 mA."""
    unit = 10_000
    while na < 100 * unit and unit > 1:
        unit //= 10
    count = (na + unit // 2) // unit
    per_ma = 1_000_000 // unit
    return count / per_ma if count % per_ma else count // per_ma
