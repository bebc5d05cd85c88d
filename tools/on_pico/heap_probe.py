"""Prints the rise of the live heap at each edge of a spare pin, whatever program is running."""

import gc

from machine import Pin


def _live() -> int:
    gc.collect()
    return gc.mem_alloc()


def arm(gpio: int) -> None:
    before = 0
    Pin(gpio, Pin.IN).irq(lambda _: print("<heap", _live() - before, ">"), Pin.IRQ_RISING)
    before = _live()
