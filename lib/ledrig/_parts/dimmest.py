"""Checks that every limit has room for the lights' dimmest currents.

Those depend on a PWM's frequency, so `chip pwm_hz` needs this as well as a new board file.
"""

from micropython import const

from .._values import milliamps

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from .._installation import Installation
    from .._kernel.budgets import Channel


def check_dimmest(installation: "Installation") -> None:
    """Nothing scales a lit light to dark, so every limit must allow its dimmest current."""
    for light in installation.lights.values():
        top_na = light.channels[0].top_na * light.joined
        least_na = max(map(light.output.least_top_na, light.channels)) * light.joined
        if least_na > top_na:
            raise ValueError(
                "lights.%s.max_ma: %s is below this light's dimmest current; give at least %s"
                % (light.name, milliamps(top_na), milliamps(least_na * 101 // 100))
            )
    for chip in installation.chips:
        channels = installation.outputs[chip.name].channels
        _check_budget("chips.%s." % chip.name, chip.budget_ua, channels)
    _check_budget("", installation.budget_ua, installation.budget.channels)


def _check_budget(place: str, budget_ua: "int | None", channels: "list[Channel]") -> None:
    least_ua = sum([channel.load_ua(channel.floor_na) for channel in channels])
    if budget_ua is not None and least_ua > budget_ua:
        raise ValueError(
            "%sbudget_ma: %s is below the lights' dimmest currents; give at least %s"
            % (place, budget_ua / 1000, least_ua / 1000)
        )
