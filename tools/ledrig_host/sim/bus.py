"""An I²C bus, byte by byte, with the faults that hand-wired ones have."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Protocol

from .clock import Timebase
from .line import Line


class Target(Protocol):
    """A chip on the bus. A true result is an ACK."""

    address: int

    def start(self, reading: bool, hz: int) -> bool: ...
    def write(self, byte: int) -> bool: ...
    def read(self) -> int: ...


@dataclass
class Frame:
    """Everything from one START to the next START or STOP."""

    time: int
    hz: int
    address: int
    reading: bool
    data: bytearray = field(default_factory=bytearray)
    acks: list[bool] = field(default_factory=list)  # the address's comes first
    stopped: bool = False
    length: int = 0  # of a read, if the controller has said how many bytes it will take


class Bus:
    def __init__(self, clock: Timebase, sda: Line, scl: Line) -> None:
        self.targets: list[Target] = []
        self.watchers: list[Callable[[Frame], None]] = []
        self.end_watchers: list[Callable[[Frame], None]] = []  # for frames that were answered
        self.scl_held = False
        self.sda, self.scl = sda, scl
        self._clock = clock
        self._target: Target | None = None
        self.frame = Frame(0, 0, 0, False)
        self._nack_in: set[int] = set()
        self._sda_clocks = 0
        self._scl_was_high = True
        sda.pull_up = sda.level = scl.pull_up = scl.level = True
        scl.watchers.append(self._count_clock)

    def nack(self, after: int = 0, count: int = 1) -> None:
        """Fault: let `after` bytes pass, addresses included, then refuse the next `count`."""
        self._nack_in = set(range(after, after + count))

    def hold_sda(self, clocks: int = 9) -> None:
        """Fault: a chip keeps SDA low until it has seen this many clock pulses."""
        self._sda_clocks = clocks

    @property
    def sda_held(self) -> bool:
        return self._sda_clocks > 0

    def start(self, address: int, reading: bool, hz: int, length: int = 0) -> bool:
        self._end_frame()
        self.frame = Frame(self._clock.now, hz, address, reading, length=length)
        if not self._refused():
            for target in self.targets:
                if target.address == address and target.start(reading, hz):
                    self._target = target
        self.frame.acks.append(self._target is not None)
        for watcher in self.watchers:
            watcher(self.frame)
        return self._target is not None

    def write(self, byte: int) -> bool:
        ack = not self._refused() and self._target is not None and self._target.write(byte)
        self.frame.data.append(byte)
        self.frame.acks.append(ack)
        return ack

    def read(self, last: bool) -> int:
        byte = self._target.read() if self._target else 0xFF
        self.frame.data.append(byte)
        self.frame.acks.append(not last)
        return byte

    def stop(self) -> None:
        self.frame.stopped = True
        self._end_frame()

    def _end_frame(self) -> None:
        answered, self._target = self._target is not None, None
        for watcher in self.end_watchers if answered else ():
            watcher(self.frame)

    def _refused(self) -> bool:
        refused = 0 in self._nack_in
        self._nack_in = {distance - 1 for distance in self._nack_in if distance}
        return refused

    def _count_clock(self) -> None:
        if self._scl_was_high and not self.scl.level and self._sda_clocks:
            self._sda_clocks -= 1
        self._scl_was_high = self.scl.level
