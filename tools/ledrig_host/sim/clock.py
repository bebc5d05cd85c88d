"""Virtual time, in nanoseconds."""

import heapq
import itertools
from collections.abc import Callable
from typing import Protocol

US = 1_000
MS = 1_000_000
SECOND = 1_000_000_000
FOREVER = 1 << 62  # the deadline of a wait that has none


class Timebase(Protocol):
    """What a chip model needs of a clock: the simulator's and the emulator's both fit."""

    @property
    def now(self) -> int: ...

    def call_at(self, when: int, action: Callable[[], None]) -> None: ...


class Clock:
    """Stands still until it is advanced, and runs scheduled actions on the way."""

    def __init__(self) -> None:
        self.now = 0
        self._due: list[tuple[int, int, Callable[[], None]]] = []
        self._order = itertools.count()
        self._woken = False

    def call_at(self, when: int, action: Callable[[], None]) -> None:
        heapq.heappush(self._due, (max(when, self.now), next(self._order), action))

    def is_still(self) -> bool:
        """Whether nothing is scheduled."""
        return not self._due

    def wake(self) -> None:
        """As an interrupt does to a sleeping CPU: end the present or the next `until_woken`."""
        self._woken = True

    def advance(self, duration: int, until_woken: bool = False) -> None:
        end = self.now + duration
        while True:
            if until_woken and self._woken:
                self._woken, end = False, self.now
            if not self._due or self._due[0][0] > end:
                break
            self.now, _, action = heapq.heappop(self._due)
            action()
        self.now = end
