"""Colour temperatures. A board keeps only the colour that one stands for, so it is looked up."""

from functools import cache

from .._device_code.access import colours_of_whites

WARMEST_K, COOLEST_K = 1000, 12_000
_STEP_K = 50  # with finer steps, more of the colours that users send as RGB would pass for whites


def colour_of(kelvin: float) -> str:
    return _colours()[round(kelvin / _STEP_K) * _STEP_K]


def kelvin_of(colour: str) -> int | None:
    """None unless the colour is exactly that of a white."""
    return _temperatures().get(colour)


@cache
def _colours() -> dict[int, str]:
    return colours_of_whites(range(WARMEST_K, COOLEST_K + 1, _STEP_K))


@cache
def _temperatures() -> dict[str, int]:
    """Of the temperatures that share a colour, the roundest wins, so 2700 K reads back as that."""
    roundest_last = sorted(
        _colours(), key=lambda kelvin: sum(kelvin % unit == 0 for unit in (100, 500, 1000))
    )
    return {_colours()[kelvin]: kelvin for kelvin in roundest_last}
