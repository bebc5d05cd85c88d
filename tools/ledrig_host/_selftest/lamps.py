"""Divides a light into the lamps that the test shows one at a time, and lights one dimly."""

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
    """Tries ever brighter settings, until the board reports enough current or refuses one.

    The right setting cannot be worked out here, because only the board knows its Rset and its
    limits. Raises CommandError if the board refuses even the dimmest.
    """
    light = lamp.light
    share = len(lamp.leds) / len(light.leds) if light.joined else 1
    enough_ma = max(min(_VISIBLE_MA, share * light.max_ma / 4), share * light.min_ma)
    lamp.chip.self_test.prepare(board, lamp)
    lit = None
    for key, value in lamp.chip.self_test.settings(lamp):
        try:
            state = board.chip(lamp.chip, f"set {key} {value}")
        except CommandError:
            if lit is None:
                raise
            break
        currents = [state["ma"][led - 1] for led in lamp.leds]
        lit = Lit(key, value, round(sum(currents), 6) if light.joined else currents[0])
        if lit.ma >= enough_ma * 0.99:  # both are rounded
            break
    assert lit is not None
    return lit
