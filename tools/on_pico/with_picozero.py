"""One LED by picozero."""

from picozero import LED  # type: ignore[import-not-found]

led = LED(16)


def start() -> object:
    """Returns the callback of its timer, which has no public name."""
    led.pulse(100, fps=2)  # so slow that the timer itself never fires between two calls
    return led._value_changer._set_value  # noqa: SLF001 - its timer callback
