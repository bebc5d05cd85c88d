"""TinyWire, the FAN5617's one-wire protocol: five bits, least significant first.

from machine import Pin
from ledrig.tinywire import TinyWire

TinyWire(Pin(6)).send(17)
"""

import sys

from micropython import const

from .._support import check

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Protocol

    from machine import Pin

    class _Backend(Protocol):
        def __init__(self, pin: Pin) -> None: ...
        def send(self, word: int) -> None: ...
        def flush(self) -> None: ...
        def deinit(self) -> None: ...


def _sender_class(backend: str) -> "type[_Backend]":
    """A backend imports its port's own modules, so only the one in use is loaded."""
    if backend == "viper":
        from .viper import _Sender as Viper  # noqa: PLC0415

        return Viper
    if sys.platform == "rp2":
        from .pio import _Sender as Pio  # noqa: PLC0415

        return Pio
    else:  # noqa: RET505 - so that the type checker reads one port's branch alone
        from .rmt import _Sender as Rmt  # noqa: PLC0415

        return Rmt


class TinyWire:
    """Drives the pin high from the start, and keeps the idle time required between words.

    `backend` is "pio" (rp2), "rmt" (esp32) or "viper". The default is the port's hardware backend,
    PIO or RMT.
    """

    def __init__(self, pin: "Pin", backend: "str | None" = None) -> None:
        hardware = "pio" if sys.platform == "rp2" else "rmt"
        self.backend = backend = backend or hardware
        if backend not in (hardware, "viper"):
            raise ValueError("backend %r: this MCU has %s and viper" % (backend, hardware))
        sender = _sender_class(backend)
        pin.init(pin.OUT, value=1)
        self._pin = pin
        self._sender: _Backend | None = sender(pin)

    def send(self, word: int) -> None:
        """Send a word, 0 to 31. It may still be on its way when this returns."""
        check("word", word, 0, 31)
        if not self._sender:
            raise ValueError("this TinyWire is closed; make a new one")
        self._sender.send(word)

    def flush(self) -> None:
        """Wait until the chip has every word."""
        if self._sender:
            self._sender.flush()

    def deinit(self) -> None:
        """Free the hardware, and leave the pin as an output driven high.

        The pin must not float, because the chip pulls it up to its own supply, which may be 5.5 V.
        """
        if self._sender:
            self.flush()
            self._sender.deinit()
            self._sender = None
            self._pin.init(self._pin.OUT, value=1)
