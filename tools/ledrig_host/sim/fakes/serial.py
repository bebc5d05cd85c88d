"""The serial port, as sys.stdin, sys.stdout and select.poll see it."""

from collections import deque
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

from ..clock import FOREVER, MS, US
from ..mcu import Mcu

POLLIN, POLLOUT, POLLERR, POLLHUP = 1, 4, 8, 16
POLL_REQUEST = 3  # of a stream's ioctl
_CTRL_C = 3
_FIFO = 256
_PACKET = 64
_STALL = 500 * MS
_UART_RING = 259
_UART_BYTE = 87 * US  # at 115200 baud


class Serial:
    """USB, which holds the host back; or, on the first ESP32, a UART that drops bytes."""

    def __init__(self, mcu: Mcu) -> None:
        self.output = bytearray()
        self.host_reads = True
        self.interrupt_byte = _CTRL_C
        self._mcu = mcu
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

    @property
    def unread_input(self) -> int:
        return len(self._input)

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
        for at in range(len(buffer)):
            if not self._input:
                self.ready(POLLIN, -1)
            buffer[at] = self._input.popleft()
        self._mcu.spend(15 * US)
        return len(buffer)

    def read(self, count: int, /) -> bytes:
        buffer = bytearray(count)
        self.readinto(buffer)
        return bytes(buffer)

    def readline(self) -> bytes:
        line = b""
        while not line.endswith(b"\n"):
            line += self.read(1)
        return line

    def write_text(self, text: str) -> None:
        self.write(text.replace("\n", "\r\n").encode())

    def ioctl(self, _request: int, events: int, /) -> int:
        return sum(event for event in (POLLIN, POLLOUT) if events & event and self.is_ready(event))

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
        deadline = clock.now + timeout_ms * MS if timeout_ms >= 0 else FOREVER
        while not (other() or self.is_ready(events)) and clock.now < deadline:
            self._mcu.runner.wait(deadline)
            self._mcu.spend(0)
        return self.is_ready(events)

    def is_ready(self, events: int) -> bool:
        if events == POLLIN:
            return bool(self._input)
        has_room = self.host_reads or self._unread < _FIFO or not self._mcu.rp2
        return events == POLLOUT and has_room

    def _arrive(self, byte: int) -> None:
        self._mcu.clock.wake()
        if byte == self.interrupt_byte:
            self._mcu.interrupted = True
            if not self._uart:
                self._input.clear()
        elif not self._uart or len(self._input) < _UART_RING:
            self._input.append(byte)


class TextStream:
    """sys.stdin and sys.stdout, which translate line ends. Their `buffer` does not."""

    def __init__(self, serial: Serial) -> None:
        self.buffer = serial
        self.ioctl = serial.ioctl

    def write(self, text: str | bytes, /) -> int:
        data = text.encode() if isinstance(text, str) else bytes(text)
        self.buffer.write(data.replace(b"\n", b"\r\n"))
        return len(data)

    def read(self, count: int, /) -> str:
        return self.buffer.read(count).replace(b"\r", b"\n").decode(errors="replace")

    def readline(self) -> str:
        line = b""
        while not line.endswith((b"\r", b"\n")):
            line += self.buffer.read(1)
        return line[:-1].decode(errors="replace") + "\n"


class Poll:
    """It waits for the serial port, and for any streams that are written in Python."""

    def __init__(self, serial: Serial) -> None:
        self._serial = serial
        self._streams: dict[int, tuple[Any, int]] = {}  # by their id

    def register(self, stream: Any, events: int = POLLIN | POLLOUT, /) -> None:
        self._streams[id(stream)] = stream, events

    modify = register

    def unregister(self, stream: Any, /) -> None:
        self._streams.pop(id(stream), None)

    def poll(self, timeout_ms: int | None = -1, /) -> list[tuple[Any, int]]:
        ready: list[tuple[Any, int]] = []

        def ask_streams() -> bool:
            for stream, events in self._streams.values():
                if found := stream.ioctl(POLL_REQUEST, events):
                    ready.append((stream, found))
            return bool(ready)

        self._serial.ready(0, -1 if timeout_ms is None else timeout_ms, ask_streams)
        return ready

    def ipoll(self, timeout_ms: int | None = -1, /) -> Iterator[tuple[Any, int]]:
        return iter(self.poll(timeout_ms))
