"""The commands `gain` and `preset`, which leave a light's level and effect as they are."""

from micropython import const

from .._installation import resolve
from .._lights import Layer
from .._values import ONE, Shade, as_text, parse_level, quote

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from .._installation import Installation
    from .._lights import Changes, Light
    from .._values import Value


def set_gain(installation: "Installation", lights: "list[Light]", percent: object) -> "str | None":
    """A sensor's loop mostly repeats the same gain, so a light that has it is left alone."""
    gain = parse_level(as_text(percent))
    if gain < ONE // 100:
        raise ValueError("%s is not a gain; give a percentage from 1 to 100" % quote(str(percent)))
    before = [(light, light.gain) for light in lights if light.gain != gain]
    changes = [(light, light.layer.resumable()) for light, _ in before]
    # A dark light need not be shown again. That includes those of a chip under manual control.
    changes = [(light, layer) for light, layer in changes if not layer.is_dark()]
    try:
        for light, _ in before:
            light.set_gain(gain)
        return installation.apply(changes, True)
    except BaseException:
        for light, old in before:
            if light.gain != old:
                light.set_gain(old)
        raise


def preset(lights: "list[Light]", value: "Value") -> "Changes":
    changes = []
    for light in lights:
        layer = light.layer.resumable()
        on = resolve(light, value, layer.on)
        if not on.level:
            raise ValueError("on cannot return to darkness; give a value above 0")
        # A dark light takes the colour too, so that a level alone lights it in that colour.
        shade = Shade(0, on.colour) if layer.is_dark() else layer.shade
        changes.append((light, Layer(shade, on, layer.effect and layer.effect.copy())))
    return changes
