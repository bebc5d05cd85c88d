"""Offers the emulated Pico's USB serial port as a pty, for mpremote and the ledrig command."""

import os
import select
import threading
import tty
from collections.abc import Iterator
from contextlib import contextmanager

from .pico import Pico


@contextmanager
def serial_port(pico: Pico) -> Iterator[str]:
    """The Pico runs for as long as the block does. Leaving it is pulling the cable."""
    ours, theirs = os.openpty()
    tty.setraw(theirs)
    done = threading.Event()

    def pump() -> None:
        while not done.is_set():
            if select.select([ours], [], [], 0)[0]:
                pico.write(os.read(ours, 4096))
            pico.run(1, lambda: pico.received)
            if pico.received and select.select([], [ours], [], 0)[1]:
                del pico.received[: os.write(ours, pico.received[:256])]

    thread = threading.Thread(target=pump)
    thread.start()
    try:
        yield os.ttyname(theirs)
    finally:
        done.set()
        thread.join()
        os.close(ours)
        os.close(theirs)
