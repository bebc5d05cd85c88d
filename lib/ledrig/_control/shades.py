"""Turns a value, as it was typed, into one light's level and colour."""

from micropython import const

from .._values.amounts import milliamps
from .._values.fixed import ONE

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from .._engine.light import Light
    from .._values.amounts import Shade, Value


def resolve(light: "Light", value: "Value", base: "Shade") -> "Shade":
    """Fill in what a value leaves out from `base`, and a level from `on` if that is dark."""
    level, colour = base
    new_colour, new_level, na = value
    if new_colour:
        if not light.balance:
            raise ValueError("%s has one colour; give it a level or a current" % light.name)
        colour = new_colour
    if not na:
        return (level or light.on[0]) if new_level is None else new_level, colour
    top = light.brightest_na(ONE, colour)
    if na > top and milliamps(na) != milliamps(top):  # the top as it is reported is no error
        raise ValueError(
            "%s takes at most %s mA%s"
            % (light.name, milliamps(top), " in this colour" if light.peak(colour) < ONE else "")
        )
    return light.level_for(na, colour), colour


def remembered(light: "Light", shade: "Shade") -> "Shade":
    """What `on` returns to, once a light has been sent to this shade."""
    return shade if shade[0] else light.on
