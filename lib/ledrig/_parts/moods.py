"""The effects `candle` and `rainbow`. To scenes and to `dim`, both are just patterns."""

from micropython import const

from .._installation import lit_shade, playing, resolve
from .._values import ONE, Shade, Step, Value, as_text, parse_level, parse_time, quote

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from .._installation import Installation
    from .._lights import Changes, Light

# A candle's dips in percent of its level, and the tens of ms between them. Both are uneven, so
# that the eye finds no beat.
_DIPS = const((22, 7, 30, 3, 16, 10, 26, 19, 5))
_TIMES = const((23, 11, 31, 9, 42, 17, 26, 13, 8, 35, 10))
_HUES = const("100 110 010 011 001 101")  # whether red, green and blue are lit
ANY_COLOUR = Value((ONE, ONE, ONE), None, 0)


def candle(installation: "Installation", lights: "list[Light]", value: Value) -> "Changes":
    """Candles are never in step, even from a scene, because no two have cycles of one length.

    A light's place in the board file decides where it starts in each table, and its pace. So the
    same command always gives the same candle.
    """
    names, changes = list(installation.lights), []
    for light in lights:
        top, place = resolve(light, value, lit_shade(light)), names.index(light.name)
        steps = []
        for at in range(len(_TIMES)):
            # It starts and ends at its brightest, which is also the value that it stands for.
            dip = _DIPS[(at + 4 * place) % len(_DIPS)] if 0 < at <= len(_DIPS) else 0
            ms = 10 * _TIMES[(at + 3 * place) % len(_TIMES)] + 2 * place
            steps.append(Step(Shade(top.level - top.level * dip // 100, top.colour), ms))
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
