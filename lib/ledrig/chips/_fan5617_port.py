"""The FAN5617 in units of current. A channel's code is its TinyWire word."""

from machine import Pin

from .._port import Channel, Port
from ..tinywire import TinyWire
from .fan5617 import FAN5617


class ChipPort(Port):
    _chip: "FAN5617 | None" = None

    def tune(self) -> None:
        self.full = 156_000_000_000 // self.settings["rset"]
        for channel in self.channels:
            channel.floor = self.full >> 4

    def fit(self, channels: "list[Channel]") -> None:
        full = self.full
        for channel in channels:
            steps = (channel.want * 32 + (full >> 1)) // full  # word N gives N + 1 of 32 steps
            most = (channel.cap * 32 + 31) // full
            if steps > most:
                steps = most
            channel.code = steps - 1 if steps > 2 else 1 if channel.want else 0

    def na(self, channel: Channel) -> int:
        return self.full * (channel.code + 1) >> 5 if channel.code else 0

    def settle(self) -> None:
        if self._chip:
            self._chip._wire.flush()

    def _start(self) -> None:
        if self._chip:
            self._chip.set_code(0)
            self._chip.refresh()
        else:
            en = self.settings["en"]
            en_pin = None if en is None else Pin(en, Pin.OUT, value=0)
            wire = TinyWire(Pin(self.settings["data"]), self.settings["backend"])
            self._chip = FAN5617(wire, en_pin)

    def _stop(self) -> None:
        if self._chip:
            self._chip.deinit()
            self._chip = None

    def _send(self, channel: Channel) -> None:
        if self._chip is not None:
            self._chip.set_code(channel.code)

    def _verify(self) -> None:
        if self._chip is not None:
            self._chip.refresh()
