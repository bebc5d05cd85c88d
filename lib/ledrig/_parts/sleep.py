"""What a program needs in order to let the MCU rest between ticks."""

import sys
from time import sleep_us

from micropython import const

from .._kernel.glides import TICK_MS
from .._outputs.output import RUNNING, SWITCHING

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Protocol

    from .._installation import Installation, Lock
    from .._outputs.output import Output

    class Ticked(Protocol):
        def tick(self) -> bool: ...
        def due_ms(self) -> int | None: ...


_FULL_DUTY = const(0xFFFF)
_QUEUED_WORDS_US = const(600)  # a PIO holds five TinyWire words, and sends one every 119 µs
_WAIT_WORDS = const(128)  # of heap; asyncio needs less for a wait, even if its tables must grow


def may_sleep(installation: "Installation") -> bool:
    """A light sleep stops the clock of the PWMs and TinyWires, and leaves their pins as they are.

    The kernel knows when the falls have taken effect, but keeps no account of the rises. So if
    nothing else is in the way, this waits as long as a rise to full duty could take.
    """
    if installation.lock.held or not installation.budget.is_settled():
        return False
    wait_us = 0
    for output in installation.outputs.values():
        if output.state == SWITCHING:
            return False
        if output.state == RUNNING and output.pwm_hz:
            if _may_be_dimming(output):
                return False
            for channel in output.channels:
                wait_us = max(wait_us, channel.lent_lag_us())
        elif output.state == RUNNING and output.bus is None:
            wait_us = max(wait_us, _QUEUED_WORDS_US)
    if wait_us // 1000 > max(0, installation.clock.due_ms(0)):  # the wait would delay an effect
        return False
    sleep_us(wait_us)
    return True


def _may_be_dimming(output: "Output") -> bool:
    """Whether a PWM of the MCU is between dark and full.

    Manual control does not record its duties in the channels' codes, so it is assumed to dim.
    """
    for channel in output.channels:
        if 0 < channel.code() & _FULL_DUTY < _FULL_DUTY:
            return True
    return output.is_manual()


def shut_down_and_hold(installation: "Installation") -> None:
    """An rp2 needs no hold, as its pins keep their levels until the reset that ends the sleep."""
    installation.shut_down()
    for output in installation.outputs.values():
        output.release()
    if sys.platform == "esp32":
        from esp32 import gpio_deep_sleep_hold  # noqa: PLC0415

        for output in installation.outputs.values():
            output.set_pads(hold=True)
        # Without this, only the RTC's pads stay held. It is never switched off again, because it
        # affects only pads that are held, and some of those may be the program's own.
        gpio_deep_sleep_hold(True)


async def run(rig: "Ticked", lock: "Lock", busy: "Callable[[], bool] | None" = None) -> None:
    """Tick whenever that is due: for ever, or while `busy()`.

    Any call of the rig ends a long wait, even from a callback. Several tasks may run this at
    once, because each ticks only if that is still due. While the heap is too full for a long wait,
    it makes short ones, which allocate nothing.
    """
    from asyncio import ThreadSafeFlag, create_task, sleep_ms  # noqa: PLC0415

    # `wait_for_ms` would do this too, but it loses a cancel that comes just after its timeout.
    async def timer(ms: int) -> None:
        try:  # noqa: SIM105 - MicroPython has no contextlib
            await sleep_ms(ms)
        except MemoryError:  # it was cancelled, and there is no room for the CancelledError
            pass
        wake()

    called = ThreadSafeFlag()
    wake = called.set
    lock.watchers.append(wake)
    task = None
    try:
        while True:
            try:
                if rig.due_ms() == 0:
                    rig.tick()
                called.clear()
                if busy is not None and not busy():
                    return
                wait_ms = rig.due_ms()
                if wait_ms is not None and wait_ms <= TICK_MS:
                    wait = sleep_ms(wait_ms)
                else:
                    # MicroPython crashes if the heap runs out while asyncio adds the flag to its
                    # poll. So this takes enough room first, and `clear` gives it back at once.
                    ([None] * _WAIT_WORDS).clear()
                    if wait_ms is not None:
                        task = create_task(timer(wait_ms))
                    wait = called.wait()
            except MemoryError:
                wait = sleep_ms(TICK_MS)
            await wait  # a MemoryError from here stands for a cancel, so it must not be caught
            if task is not None:
                task.cancel()
                task = None
    finally:
        lock.watchers.remove(wake)
        if task is not None:
            task.cancel()
