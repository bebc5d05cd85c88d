"""Asks the firmware's own lights and outputs which currents a board's LEDs can get."""

from bisect import bisect_right
from dataclasses import replace
from typing import Any

from .records import ChipCurrents, Dimming, LightCurrents

_LOWEST_LEVEL = 1  # the firmware's levels are whole numbers
_LEVEL_100 = 1 << 20


def chip_currents(installation: Any, chip: str, budget_ua: int, dimming: Dimming) -> ChipCurrents:
    """`installation` is what the firmware has assembled from the board file."""
    output = installation.outputs[chip]
    all_na = [output.na(code) for code in dimming.steady_codes]
    steady_na = [na for na in all_na if na <= output.full_na]
    lights = {}
    for light in installation.lights_of(output):
        wanted = _wanted_na(light, _LEVEL_100)
        needed_na = max(
            _needed_na(dimming, light, channel, na, 1000 * budget_ua) for channel, na in wanted
        )
        lights[light.name] = LightCurrents(
            leds=len(light.leds),
            dimmest=_brightest_led_ma(light, _LOWEST_LEVEL),
            brightest=_brightest_led_ma(light, _LEVEL_100),
            peak=min(na for na in steady_na if na >= needed_na) / 1e6,
            limit=light.channels[0].top_na / 1e6,
            white=sum(len(channel.leds) * na for channel, na in wanted) / 1e6,
        )
    if dimming.shared_current:
        peak = max((light.peak for light in lights.values()), default=0)
        lights = {name: replace(light, peak=peak) for name, light in lights.items()}
    return ChipCurrents([na / 1e6 for na in steady_na], all_na[-1] / 1e6, lights)


def _wanted_na(light: Any, level: int) -> list[tuple[Any, int]]:
    """Each channel of a light, with the current per LED that it wants for white at this level."""
    white = light.layer.on._replace(level=level)
    return list(zip(light.channels, light.wanted_na(white), strict=True))


def _nearest_na(light: Any, channel: Any, na: int) -> int:
    """The current that the chip gives when this one is wanted."""
    return int(light.output.nearest_na(channel, na))


def _brightest_led_ma(light: Any, level: int) -> float:
    wanted = _wanted_na(light, level)
    return max(_nearest_na(light, channel, na) for channel, na in wanted if na) / 1e6


def _needed_na(dimming: Dimming, light: Any, channel: Any, wanted_na: int, budget_na: int) -> int:
    """The current that a channel's pulses must reach, when no other light uses the budget."""
    if light.output.pwm_hz and channel.leds[0] in dimming.pwm_leds:
        # A budget lowers only the duty of these LEDs, and manual control can set any duty.
        return int(channel.top_na)
    room_na = budget_na // len(channel.leds if light.balance else light.leds)
    # The chip may round a current up past the budget, and the firmware then takes the next lower
    # one. So search for the highest request whose result still fits.
    requests = range(1, wanted_na + 1)
    highest = bisect_right(requests, room_na, key=lambda na: _nearest_na(light, channel, na))
    return _nearest_na(light, channel, max(1, highest))
