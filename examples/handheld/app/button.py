"""A push button from a GPIO to ground."""

import asyncio

from machine import Pin, Timer

_BOUNCE_MS = 20


class Button:
    def __init__(self, gpio: int) -> None:
        self._pin = Pin(gpio, Pin.IN, Pin.PULL_UP)
        self._timer = Timer(-1)
        self._press = asyncio.ThreadSafeFlag()
        self._pin.irq(self._on_edge, Pin.IRQ_FALLING)

    def is_down(self) -> bool:
        return not self._pin.value()

    async def pressed(self) -> None:
        await self._press.wait()

    def _on_edge(self, _pin: Pin) -> None:
        """Each bounce starts the timer again, so it ends only once the contact is at rest."""
        self._timer.init(mode=Timer.ONE_SHOT, period=_BOUNCE_MS, callback=self._on_rest)

    def _on_rest(self, _timer: Timer) -> None:
        if self.is_down():
            self._press.set()
