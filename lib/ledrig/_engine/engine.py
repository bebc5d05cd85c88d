"""Runs the kernel: at each tick, and to the end for a command."""

from time import ticks_add, ticks_ms

from micropython import const

from .._kernel import (
    BOARD,
    CHECK_MS,
    CHECKED_AT,
    LONGEST_LAG_US,
    NEVER,
    SETTLED_AT,
    WAITING,
    Table,
    deliver,
    glide,
    tick,
)
from .._support import wait_until

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Iterable

    from .._outputs.output import Output
    from .._support import Ticks
    from .light import Light, State

_TICKS_MASK = const(0x3FFFFFFF)


class Engine:
    def __init__(self, table: Table, outputs: "list[Output]", refresh_ms: int) -> None:
        self._words = table.words
        self._calls = table.calls
        self._outputs = outputs
        self._turn = 0
        self._checks = refresh_ms > 0
        # Chips are checked in turn, so that no tick has to bear them all.
        self._words[CHECK_MS] = (refresh_ms // len(outputs) or 1) if refresh_ms else NEVER
        table.bind(BOARD, self._check)

    def start(self) -> None:
        for output in self._outputs:
            output.restart()
        self.settle()
        now: Ticks = ticks_ms()
        self._words[CHECKED_AT] = now

    def tick(self) -> bool:
        return tick(self._words, self._calls)

    def enter(self, changes: "Iterable[tuple[Light, State]]") -> None:
        """Give lights new states, on one clock, and show them."""
        now: Ticks = ticks_ms()
        for light, state in changes:
            light.enter(state, now)
        glide(self._words, self._calls, now)
        self.settle()

    def settle(self) -> None:
        """Send all that is due, waiting where a rise needs the room of a fall."""
        words = self._words
        deliver(words, self._calls)
        while words[WAITING]:
            wait_until(words[SETTLED_AT], LONGEST_LAG_US)
            deliver(words, self._calls)

    def _check(self, now: "Ticks") -> None:
        """The kernel's call, when a chip's turn has come."""
        words, outputs = self._words, self._outputs
        elapsed = (now - words[CHECKED_AT]) & _TICKS_MASK
        checked_at: Ticks = ticks_add(now, -(elapsed % words[CHECK_MS]))
        words[CHECKED_AT] = checked_at
        for _ in range(min(elapsed // words[CHECK_MS], len(outputs)) if self._checks else 0):
            self._turn = (self._turn + 1) % len(outputs)
            outputs[self._turn].check()
