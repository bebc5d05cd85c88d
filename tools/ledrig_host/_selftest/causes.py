"""The likely cause of what was seen, and its remedy, where that is alike for every chip."""

from .._chips.self_test import COLOURS, Lamp, Light


def partly_dark(lamp: Lamp) -> str:
    return f'Check {lamp.chip.self_test.each_led(lamp)}. List only the fitted ones in "leds"'


def wrong_light(lamp: Lamp, others: list[Light]) -> str:
    chip = lamp.chip
    if len(others) != 1:
        return f'Compare the wiring with "{_key(lamp.light)}" of {lamp.light.name}'
    other = others[0]
    if other.chip is not chip:
        return f'{other.name} seems to be on {chip.name}: check each light\'s "chip", and its pins'
    return chip.self_test.swapped_lights(chip) or (
        f'Move {", ".join(map(str, lamp.leds))} from "{_key(lamp.light)}" of {lamp.light.name}'
        f' to "{_key(other)}" of {other.name}, or rewire it'
    )


def not_alone(lamp: Lamp) -> str:
    pins = lamp.chip.self_test.led_pins(lamp)
    return f"Look for a short between {pins} and the pin of the other LED"


def wrong_colours(light: Light, seen: dict[int, str]) -> str | None:
    """The finding, if there is one. `seen` is the colour of each LED that showed one."""
    wrong = [
        f"{seen[led]} for {colour}"
        for led, colour in zip(light.leds, COLOURS, strict=True)
        if seen.get(led, colour) != colour
    ]
    return f"{light.name}: shows {', '.join(wrong)}. {_order(light, seen)}" if wrong else None


def _order(light: Light, seen: dict[int, str]) -> str:
    """Two colours settle the third."""
    leds = {colour: led for led, colour in seen.items()}
    if len(leds) < max(2, len(seen)):
        return 'Those colours fit no order of "rgb": check which LED is on which pin'
    (spare,) = set(light.leds) - set(seen) or {0}
    order = [leds.get(colour, spare) for colour in COLOURS]
    return f'The colours are swapped: write "rgb": {order} for {light.name}'


def _key(light: Light) -> str:
    return "rgb" if light.rgb else "leds"
