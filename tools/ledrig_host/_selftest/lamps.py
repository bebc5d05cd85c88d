"""Divides a light into the lamps that the test shows one at a time, and lights one."""

from collections.abc import Iterator
from dataclasses import dataclass

from .._chips.self_test import Lamp, Light, Shell
from .._device_code.access import kinds
from ..errors import CommandError

_VISIBLE_MA = 0.5


@dataclass(frozen=True)
class Lit:
    """The setting that lit a lamp, and the current that the board reports for it."""

    key: str
    value: float | str
    ma: float


def lamps_of(light: Light) -> list[Lamp]:
    led_groups, fitted = kinds()[light.chip.type].led_groups, []
    for led in light.leds:
        group = next((each for each in led_groups if led in each), (led,))
        fitted.append(tuple(each for each in group if each in light.leds))
    return [Lamp(light, leds) for leds in dict.fromkeys(fitted)]


def light_dimly(board: Shell, lamp: Lamp) -> Lit:
    """Lights a lamp for a person to see. Raises CommandError if the board refuses that."""
    ladder = ever_brighter(board, lamp)
    return brighten(ladder, max(dim_ma(lamp), lamp.share * lamp.light.min_ma), next(ladder))


def dim_ma(lamp: Lamp) -> float:
    return min(_VISIBLE_MA, lamp.share * lamp.light.max_ma / 4)


def ever_brighter(board: Shell, lamp: Lamp) -> Iterator[Lit]:
    """Makes each of the lamp's settings in turn, until the board refuses one.

    The right setting cannot be worked out here, because only the board knows its Rset and its
    limits. Raises CommandError if the board refuses even the dimmest.
    """
    lamp.chip.self_test.prepare(board, lamp)
    for rung, (key, value) in enumerate(lamp.chip.self_test.settings(lamp)):
        try:
            state = board.chip(lamp.chip, f"set {key} {value}")
        except CommandError:
            if not rung:
                raise
            return
        currents = [state["ma"][led - 1] for led in lamp.leds]
        yield Lit(key, value, round(sum(currents), 6) if lamp.light.joined else currents[0])


def brighten(ladder: Iterator[Lit], enough_ma: float, lit: Lit) -> Lit:
    """Goes on from `lit` until the board reports enough current, or the ladder ends."""
    while lit.ma < enough_ma * 0.99 and (brighter := next(ladder, None)):  # both are rounded
        lit = brighter
    return lit
