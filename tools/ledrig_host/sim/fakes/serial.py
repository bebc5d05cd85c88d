"""The serial port, as sys.stdin, sys.stdout and select.poll see it."""

from collections import deque
from collections.abc import Callable, Iterator
from functools import partial
from typing import Protocol

from ..clock import MS, US
from ..mcu import Mcu

POLLIN, POLLOUT = 1, 4
_POLL_REQUEST = 3
_CTRL_C = 3
_FIFO = 256
_PACKET = 64
_STALL = 500 * MS
_UART_RING = 259
_UART_BYTE = 87 * US  # at 115200 baud


class Serial:
    """USB, which holds the host back; or, on the first ESP32, a UART that drops bytes."""

    def __init__(self, mcu: Mcu, wait: Callable[[int], None]) -> None:
        self.output = bytearray()
        self.host_reads = True
        self.interrupt_byte = _CTRL_C
        self.buffer = self
        self._mcu = mcu
        self._wait = wait  # lets time pass: up to the deadline given, or less
        self._uart = mcu.name == "esp32"
        # A host waits for more after a full packet, and a C3's USB-Serial-JTAG sends the empty
        # one that ends the wait only from 1.27. A stock S3 uses TinyUSB, as an rp2 does.
        self._holds_back = mcu.name == "esp32c3" and mcu.version < (1, 27)
        self._held = bytearray()
        self._input: deque[int] = deque()
        self._unread = 0
        self._line_free_at = 0

    @property
    def pending(self) -> bool:
        return bool(self._input) or self._line_free_at > self._mcu.clock.now

    def receive(self, data: bytes) -> None:
        """From the host."""
        clock = self._mcu.clock
        for byte in data:
            if self._uart:
                self._line_free_at = max(self._line_free_at, clock.now) + _UART_BYTE
                clock.call_at(self._line_free_at, partial(self._arrive, byte))
            else:
                self._arrive(byte)

    def kbd_intr(self, byte: int) -> None:
        self.interrupt_byte = byte

    def readinto(self, buffer: bytearray) -> int:
        if len(self._input) < len(buffer):
            raise RuntimeError("this read would block until the host sends more")
        for at in range(len(buffer)):
            buffer[at] = self._input.popleft()
        self._mcu.spend(15 * US)
        return len(buffer)

    def write(self, data: bytes, offset: int = 0, most: int | None = None, /) -> int:
        if offset and most is None:
            raise RuntimeError("the real one takes a second argument alone for the length")
        data = data[offset:][:most]
        room = len(data)
        if self.host_reads or self._uart:
            self._unread = 0
        else:
            room = min(room, _FIFO - self._unread)
            self._unread += room
        self._held += data[:room]
        if room % _PACKET or not self._holds_back:  # each write is cut into packets of its own
            self.output += self._held
            self._held.clear()
        self._mcu.spend(_STALL if room < len(data) else _UART_BYTE * (room if self._uart else 1))
        return len(data)

    def ready(self, events: int, timeout_ms: int, other: Callable[[], bool] = bool) -> bool:
        """Wait until the port is ready, or `other` is true. Returns whether the port is."""
        clock = self._mcu.clock
        self._mcu.spend(33 * US)
        deadline = clock.now + (timeout_ms * MS if timeout_ms >= 0 else 1 << 62)
        while not (other() or self.is_ready(events)) and clock.now < deadline:
            self._wait(min(deadline, clock.now + _UART_BYTE) if self.pending else deadline)
            self._mcu.spend(0)
        return self.is_ready(events)

    def is_ready(self, events: int) -> bool:
        if events == POLLIN:
            return bool(self._input)
        has_room = self.host_reads or self._unread < _FIFO or not self._mcu.rp2
        return events == POLLOUT and has_room

    def _arrive(self, byte: int) -> None:
        if byte == self.interrupt_byte:
            self._mcu.interrupted = True
            if not self._uart:
                self._input.clear()
        elif not self._uart or len(self._input) < _UART_RING:
            self._input.append(byte)


class _Stream(Protocol):
    def ioctl(self, request: int, events: int, /) -> int: ...


class Poll:
    """It waits for the serial port, and for any streams that are written in Python."""

    def __init__(self) -> None:
        self._others: list[tuple[_Stream, int]] = []

    def register(self, stream: Serial | _Stream, events: int) -> None:
        if isinstance(stream, Serial):
            self._serial, self._events = stream, events
        else:
            self._others.append((stream, events))

    def ipoll(self, timeout_ms: int = -1, /) -> Iterator[tuple[Serial | _Stream, int]]:
        ready: list[tuple[Serial | _Stream, int]] = []

        def ask_others() -> bool:
            ready.extend(each for each in self._others if each[0].ioctl(_POLL_REQUEST, each[1]))
            return bool(ready)

        if self._serial.ready(self._events, timeout_ms, ask_others):
            ready.append((self._serial, self._events))
        return iter(ready)
