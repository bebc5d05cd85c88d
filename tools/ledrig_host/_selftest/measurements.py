"""The checks of the LEDs when a meter takes the place of the person.

Each lamp is measured twice. A dim reading comes first, to find out whether the right LED lights
and how much current it really gets. Only then is the lamp raised to where the datasheet states a
tolerance, so that a wiring fault or a far too small resistor cannot overdrive an LED.
"""

import time
from collections.abc import Iterator
from dataclasses import replace

from .._chips.self_test import COLOURS, Chip, Lamp, Light
from . import causes
from .board import Board
from .buses import check_setting
from .checks import FAILED
from .flashes import Flashes
from .lamps import Lit, brighten, dim_ma, ever_brighter
from .meter import Meter
from .person import Person
from .readings import DARK, Reading, judge
from .report import Report
from .turns import lamps_by_chip, turn_of

_SETTLE_S = 0.05  # five periods of the slowest PWM
Place = tuple[Light, int]  # a physical LED: its light, and its number for the meter


class Measurements:
    def __init__(
        self, board: Board, person: Person, report: Report, flashes: Flashes, meter: Meter
    ) -> None:
        self._board, self._person, self._report = board, person, report
        self._flashes, self._meter = flashes, meter

    def run(self, working: list[Chip]) -> None:
        for lamps in lamps_by_chip(self._board, working, self._report):
            readings: list[Reading] = []
            try:
                for lamp in lamps:
                    self._person.tell(f"Measuring {lamp}.")
                    with turn_of(lamp, self._board, self._report):
                        readings += self._measure(lamp)
            finally:  # last, because a fault's likely cause depends on the chip's other LEDs
                self._judge(readings)

    def _measure(self, lamp: Lamp) -> list[Reading]:
        ladder, lit = self._light_dimly(lamp)
        readings = self._read(lamp, lit, lamp.places)
        if any(map(_is_missing, readings)):
            strays = self._find_strays(readings)
            colours = tuple(led for light, led in strays if light is lamp.light and light.rgb)
            if strays and not colours:
                return [
                    _misplaced(each, strays) if _is_missing(each) else each for each in readings
                ]
            ladder, lit = self._light_dimly(lamp)
            if colours:  # the LED that does light can still show a wrong resistor
                readings = self._read(lamp, lit, colours[:1])
        brighter = brighten(ladder, _enough_ma(readings), lit)
        if brighter != lit:
            readings = self._read(lamp, brighter, tuple(each.led for each in readings))
        if not check_setting(self._board, lamp, brighter, self._report):
            return []
        if any(each.too_high for each in readings):
            self._darken(lamp)
        return [self._if_it_stays_lit(each) if each.too_high else each for each in readings]

    def _light_dimly(self, lamp: Lamp) -> tuple[Iterator[Lit], Lit]:
        self._flashes.prevent(lamp)
        ladder = ever_brighter(self._board, lamp)
        return ladder, brighten(ladder, dim_ma(lamp), next(ladder))

    def _read(self, lamp: Lamp, lit: Lit, leds: tuple[int, ...]) -> list[Reading]:
        time.sleep(_SETTLE_S)
        return [Reading(lamp, lit, led, self._meter.read(lamp.light.name, led)) for led in leds]

    def _darken(self, lamp: Lamp) -> None:
        self._board.send(f"off {lamp.light.name}")
        time.sleep(_SETTLE_S)

    def _find_strays(self, readings: list[Reading]) -> list[Place]:
        """The LEDs that light in place of a missing one. This switches the lamp off."""
        lamp, lit = readings[0].lamp, readings[0].lit
        least_ma = max(DARK * lit.ma, 2 * min(each.ma for each in readings))
        others = [
            (light, led)
            for light in self._board.lights.values()
            for led in light.places
            if light is not lamp.light or led not in lamp.places
        ]
        while_lit = [(light, led, self._meter.read(light.name, led)) for light, led in others]
        # An LED that is lit all the time has a fault of its own, and is not this lamp's.
        self._darken(lamp)
        return [
            (light, led)
            for light, led, ma in while_lit
            if ma > least_ma and self._meter.read(light.name, led) < ma / 2
        ]

    def _if_it_stays_lit(self, reading: Reading) -> Reading:
        """The lamp is off by now. A current that goes on flowing explains a reading too high."""
        light = reading.lamp.light
        if self._meter.read(light.name, reading.led) < (reading.ma - reading.lit.ma) / 2:
            return reading
        return replace(reading, fault=("lit while off", light.chip.self_test.stays_lit(light)))

    def _judge(self, readings: list[Reading]) -> None:
        colours: dict[str, dict[int, str]] = {}
        for reading in readings:
            self._report.add(judge(reading, readings))
            lamp = reading.lamp
            if lamp.light.rgb and reading.ratio >= DARK and not reading.fault:
                colours.setdefault(lamp.light.name, {})[lamp.leds[0]] = COLOURS[reading.led - 1]
        for name, seen in colours.items():
            light = self._board.lights[name]
            if text := causes.wrong_colours(light, seen):
                self._report.check(light, "colours", FAILED, text, "swapped colours")


def _is_missing(reading: Reading) -> bool:
    return reading.ratio < 0.5


def _misplaced(reading: Reading, strays: list[Place]) -> Reading:
    lamp = reading.lamp
    seen = ", ".join(f"{light.name} {led}" for light, led in strays)
    lights = {light.name: light for light, _ in strays if light is not lamp.light}
    cause = causes.wrong_light(lamp, list(lights.values()))
    return replace(reading, fault=("wrong led", f"The current is in {seen} instead. {cause}"))


def _enough_ma(dim: list[Reading]) -> float:
    """The nominal current from which the lamp need get no brighter."""
    lamp = dim[0].lamp
    outputs = len(lamp.leds) if lamp.light.joined else 1
    enough_ma = lamp.chip.self_test.measured_from_ma * outputs
    if excess := [each.ratio for each in dim if each.too_high]:
        # The next setting may double the current, and the real one must stay within max_ma.
        return min(enough_ma, lamp.share * lamp.light.max_ma / max(excess) / 2)
    return enough_ma
