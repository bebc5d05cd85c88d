"""Asks the firmware's own lights and outputs which currents a board's LEDs can get."""

from bisect import bisect_right
from dataclasses import replace
from typing import Any

from .records import ChipCurrents, Dimming, LightCurrents

_LOWEST_LEVEL = 1  # the firmware's levels are whole numbers
_LEVEL_100 = 1 << 20


def chip_currents(installation: Any, chip: str, dimming: Dimming) -> ChipCurrents:
    """`installation` is what the firmware has assembled from the board file."""
    output = installation.outputs[chip]
    all_na = [output.na(code) for code in dimming.steady_codes]
    steady_na = [na for na in all_na if na <= output.full_na]
    lights, peaks_na = {}, {}
    for light in installation.lights_of(output):
        wanted = _wanted_na(light, _LEVEL_100)
        needed_na = max(_needed_na(installation, dimming, light, each) for each in light.channels)
        peaks_na[light.name] = min(na for na in steady_na if na >= needed_na)
        lights[light.name] = LightCurrents(
            leds=len(light.leds) // light.joined,
            joined=light.joined,
            dimmest=_brightest_led_ma(light, _LOWEST_LEVEL),
            brightest=_brightest_led_ma(light, _LEVEL_100),
            peak=peaks_na[light.name] * light.joined / 1e6,
            limit=light.channels[0].top_na * light.joined / 1e6,
            white=sum(len(channel.leds) * na for channel, na in wanted) / 1e6,
        )
    if dimming.shared_current:
        peak = max(peaks_na.values(), default=0) / 1e6
        lights = {name: replace(light, peak=peak * light.joined) for name, light in lights.items()}
    return ChipCurrents([na / 1e6 for na in steady_na], all_na[-1] / 1e6, lights)


def _wanted_na(light: Any, level: int) -> list[tuple[Any, int]]:
    """Each channel of a light, with the current per LED that it wants for white at this level."""
    white = light.layer.on._replace(level=level)
    return list(zip(light.channels, light.wanted_na(white), strict=True))


def _brightest_led_ma(light: Any, level: int) -> float:
    wanted = _wanted_na(light, level)
    output_na = max(light.output.nearest_na(channel, na) for channel, na in wanted if na)
    return int(output_na * light.joined) / 1e6


def _needed_na(installation: Any, dimming: Dimming, light: Any, channel: Any) -> int:
    """The current that a channel's pulses must reach, when no other light uses the budgets."""
    if light.output.pwm_hz and channel.leds[0] in dimming.pwm_leds:
        # A budget lowers only the duty of these LEDs, and manual control can set any duty.
        return int(channel.top_na)
    # A pure colour leaves all of the budgets to one channel.
    lit = [channel] if light.balance else light.channels

    def cap_na(na: int) -> int:
        return int(installation.budget.predict_caps(dict.fromkeys(lit, na))[channel])

    # A budget that scales keeps a margin back. So a light gets the most current not at level 100,
    # but at the highest request that is not scaled.
    na = dict(_wanted_na(light, _LEVEL_100))[channel]
    if cap_na(na) < na:
        na = bisect_right(range(1, na), False, key=lambda na: cap_na(na) < na)
    return int(light.output.na(light.output.code_for(channel, na, cap_na(na))))
