"""The effects `candle` and `rainbow`. To scenes and to `dim`, both are just patterns."""

from binascii import crc32

from micropython import const

from .._installation import lit_shade, playing, resolve
from .._values import ONE, Shade, Step, Value, as_text, parse_level, parse_time, quote

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from .._installation import Installation
    from .._lights import Changes, Light

_FLICKERS = const(10)
_SHORTEST_MS = const(90)  # of one flicker; the longest is 255 ms more
_DEEPEST = const(30)  # percent below the candle's level
_HUES = const("100 110 010 011 001 101")  # whether red, green and blue are lit
ANY_COLOUR = Value((ONE, ONE, ONE), None, 0)


def candle(lights: "list[Light]", value: Value) -> "Changes":
    """Each light gets its own dips and times, so candles are never in step, even from a scene.

    They come from a checksum of the light's name, so the same command gives the same candle.
    """
    changes = []
    for light in lights:
        top = resolve(light, value, lit_shade(light))
        # It starts and ends at its brightest, which is then also the value that it stands for.
        steps, chance = [], 0
        for at in range(_FLICKERS + 1):
            chance = crc32(light.name.encode(), chance)
            dip = chance % _DEEPEST if at % _FLICKERS else 0
            shade = Shade(top.level - top.level * dip // 100, top.colour) if dip else top
            steps.append(Step(shade, _SHORTEST_MS + (chance >> 16 & 255)))
        changes.append((light, playing(light, "candle", steps, 0)))
    return changes


def rainbow(
    installation: "Installation", lights: "list[Light]", level: object, period: object
) -> "tuple[list[Value], list[int]]":
    """The values and times of its steps, which `lights` are to play."""
    for light in lights:
        if not light.balance:
            raise ValueError("%s has one colour; give rainbow an RGB light" % light.name)
    amount = None if level is None else parse_level(as_text(level))
    if amount == -1:
        raise ValueError("%s is not a level from 0 to 100; give one" % quote(as_text(level)))
    hues = _HUES.split()
    ms, shortest_ms = parse_time(period), len(hues) * installation.shortest_ms()
    if ms < shortest_ms:
        raise ValueError(
            "this rainbow is too fast to show; the shortest period is %d ms" % shortest_ms
        )
    values = [Value(tuple([ONE * int(lit) for lit in hue]), amount, 0) for hue in hues]
    return values, [(ms + at) // len(hues) for at in range(len(hues))]
