"""One LED by JLed."""

from jled import JLed  # type: ignore[import-not-found]
from jled.hal_pwm_micropython import MicroPythonPWMHAL  # type: ignore[import-not-found]
from machine import PWM, Pin


class _Output(MicroPythonPWMHAL):  # type: ignore[misc]
    def __init__(self) -> None:  # JLed's own passes duty=, which rp2 does not take
        self._pwm = PWM(Pin(18), freq=1000, duty_u16=0)


led = JLed(hal=_Output())


def start() -> object:
    """Returns the call that moves its fade on."""
    return led.fade_on(1000).update
