"""The changes that a user can ask of a light, and the shell commands that make each one.

Nothing is remembered here. Where `on` has to return to a value that the board would not keep by
itself, the board is told that value with `preset`.
"""

from dataclasses import dataclass

from .light import OF_ONE_COLOUR, RAINBOW, Light, Value

NO_EFFECT = "off"
BLACK = "#000000"
RAINBOW_MS = 12_000


@dataclass(frozen=True)
class On:
    """What is None stays as it is. NO_EFFECT ends an effect, and leaves the light lit."""

    level: float | None = None
    colour: str | None = None
    effect: str | None = None
    ms: int = 0  # of a fade, which an effect does not have


@dataclass(frozen=True)
class Off:
    """A level or a colour is kept for the next `On`."""

    level: float | None = None
    colour: str | None = None
    ms: int = 0


@dataclass(frozen=True)
class Flash:
    level: float | None = None
    colour: str | None = None
    times: int = 1
    ms: int = 0  # of each flash and each gap, or 0 for the board's own half second


@dataclass(frozen=True)
class Stop:
    """Ends a fade where it has got to, and any other effect at its brightest."""


Change = On | Off | Flash | Stop


@dataclass(frozen=True)
class Order:
    """A shell command, without the lights that it is for. What is 0 or None is left out."""

    verb: str
    level: float | None = None
    colour: str | None = None
    ms: int = 0
    more: str = ""

    def line(self, lights: str) -> str:
        time = f"{self.ms}ms" if self.ms else ""
        words = self.verb, lights, value_word(self.level, self.colour), time, self.more
        return " ".join(filter(None, words))


def value_word(level: float | None, colour: str | None) -> str:
    amount = f"{max(round(level, 3), 0.001):g}" if level else None
    return "@".join(filter(None, (colour, amount)))


def orders_for(change: Change, light: Light) -> list[Order]:
    match change:
        case On():
            return _switch_on(change, light)
        case Off():
            return _switch_off(change, light)
        case Flash():
            return [Order("flash", change.level, change.colour, change.ms, f"x{change.times}")]
        case Stop():  # the shell's `stop` could catch a blink in the dark
            return [Order("stop")] if light.fading else _switch_on(On(effect=NO_EFFECT), light)


def _switch_off(change: Off, light: Light) -> list[Order]:
    # The board's `on` passes over an effect, but a user expects its level and colour back.
    last = light.lit if light.effect else light.on
    back = Value(change.level or last.level, change.colour or last.colour)
    preset = [Order("preset", back.level, back.colour)] if back != light.on else []
    return [Order("off", ms=change.ms), *preset]


def _switch_on(change: On, light: Light) -> list[Order]:
    effect = change.effect or light.effect or NO_EFFECT
    if change.colour and not change.effect and effect not in OF_ONE_COLOUR:
        effect = NO_EFFECT  # its steps have colours of their own
    if effect != NO_EFFECT:
        return _play(effect, change, light)
    if change.level or change.colour or light.effect:
        verb = "fade" if change.ms else "set"
        return [Order(verb, change.level or light.lit.level, _colour(change, light), change.ms)]
    return [] if light.level else [Order("on", ms=change.ms)]  # `on` would cut a fade short


def _play(effect: str, change: On, light: Light) -> list[Order]:
    level, colour = change.level or light.lit.level, change.colour or light.colour
    if effect == light.effect and (effect == RAINBOW or colour == light.colour):
        orders = [Order("dim", change.level)] if change.level else []
    elif effect == RAINBOW:
        orders = [Order(RAINBOW, level, ms=RAINBOW_MS)]
    else:
        orders = [Order(effect, level, _colour(change, light))]
    # A rainbow has no place for the user's colour, so that waits in `on` until it ends.
    if effect == RAINBOW and colour != light.on.colour:
        orders.append(Order("preset", level, colour))
    return orders


def _colour(change: On, light: Light) -> str | None:
    """It is left out where it can be, so that one command serves lights of different colours."""
    return change.colour or (None if light.keeps_colour else light.colour)
