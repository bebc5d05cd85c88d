"""Joins a modelled I²C bus to the emulated Pico."""

from typing import Any

from ledrig_host.sim.bus import Bus
from ledrig_host.sim.clock import SECOND, Timebase

_TX_EMPTY = 1 << 4


def attach_controller(controller: Any, bus: Bus, hz: int, clock: Timebase) -> None:
    """Serve a hardware I²C block, which the emulator runs by bytes, at the wire's speed."""
    byte_time = 9 * SECOND // hz

    def connect(address: int, mode: int) -> None:
        def complete() -> None:
            ack = bus.start(address, bool(mode), hz)
            controller.complete_connect(ack)
            if not ack:  # the chip flags the FIFO that an abort empties; the emulator forgets to
                controller.int_raw |= _TX_EMPTY

        clock.call_at(clock.now + byte_time, complete)

    def write(byte: int) -> None:
        def complete() -> None:
            controller.complete_write(bus.write(byte))
            controller.int_raw |= _TX_EMPTY

        # The SDK has the chip flag this once a byte is out. The emulator would as it begins, and
        # so hide the NACK of a last byte.
        controller.tx_threshold = -1
        clock.call_at(clock.now + byte_time, complete)

    def read(ack: bool) -> None:
        clock.call_at(clock.now + byte_time, lambda: controller.complete_read(bus.read(not ack)))

    def stop() -> None:
        bus.stop()
        controller.complete_stop()

    controller.on_connect, controller.on_stop = connect, stop
    controller.on_write_byte, controller.on_read_byte = write, read


class PinLevelBus:
    """Serves transfers that the Pico bit-bangs: a software bus, and `scan()` on any bus."""

    def __init__(self, sda: Any, scl: Any, bus: Bus, hz: int) -> None:
        self._sda, self._scl, self._bus, self._hz = sda, scl, bus, hz
        self._sda_high = self._scl_high = True
        self._phase = "idle"
        self._bits = self._byte = 0
        for pin in (sda, scl):
            pin.set_input_value(True)
            pin.add_listener(self._on_change)

    def _on_change(self, *_states: object) -> None:
        sda, scl = self._sda.value != 0, self._scl.value != 0
        self._scl.set_input_value(scl)  # a real pad reads back the level that it drives
        if scl and self._scl_high and sda != self._sda_high:
            self._phase, self._bits, self._byte = "idle" if sda else "address", 0, 0
            if sda:
                self._bus.stop()
        elif scl and not self._scl_high:
            self._bits += 1
            if self._phase != "read" and self._bits <= 8:
                self._byte = self._byte << 1 | sda
        elif self._scl_high and not scl:
            self._bus.scl.drive(False)
            self._bus.scl.drive(True)
            self._sda.set_input_value(self._next_level() and not self._bus.sda_held)
        self._sda_high, self._scl_high = sda, scl

    def _next_level(self) -> bool:
        """What the chips put on SDA for the coming clock pulse."""
        if self._bits == 9:
            self._bits = 0
            self._phase = {"addressed": "read", "read": "idle"}.get(self._phase, self._phase)
            self._byte = self._bus.read(True) if self._phase == "read" else 0
        if self._phase == "read":
            return self._bits == 8 or bool(self._byte << self._bits & 0x80)
        if self._bits == 8 and self._phase == "address":
            reading = bool(self._byte & 1)
            self._phase = "addressed" if reading else "write"
            return not self._bus.start(self._byte >> 1, reading, self._hz)
        return not (self._bits == 8 and self._phase == "write" and self._bus.write(self._byte))
