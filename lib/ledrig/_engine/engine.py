"""Runs the kernel to the end for a command, and takes the chips' periodic checks in turn."""

from time import ticks_add, ticks_ms

from micropython import const

from .._kernel import (
    CHECK_MS,
    CHECKED_AT,
    LONGEST_LAG_US,
    NEVER,
    SETTLED_AT,
    TICKS_MASK,
    WAITING,
    deliver,
    glide,
)
from .._support import wait_until

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Iterable

    from .._outputs.output import Output
    from .._outputs.table import Table
    from .._support import Ticks
    from .light import Light, State


class Engine:
    """`board` and `calls` are what the kernel's `tick` takes."""

    def __init__(self, table: "Table", outputs: "list[Output]", refresh_ms: int) -> None:
        self.board = table.board
        self.calls = table.calls
        self._outputs = outputs
        self._turn = 0
        # Chips are checked in turn, so that no tick has to bear them all.
        self.board[CHECK_MS] = (refresh_ms // len(outputs) or 1) if refresh_ms else NEVER
        table.bind(table.board, self._check)

    def start(self) -> None:
        for output in self._outputs:
            output.restart()
        self.settle()
        now: Ticks = ticks_ms()
        self.board[CHECKED_AT] = now

    def enter(self, changes: "Iterable[tuple[Light, State]]") -> None:
        """Give lights new states, on one clock, and show them."""
        now: Ticks = ticks_ms()
        for light, state in changes:
            light.enter(state, now)
        glide(self.board, self.calls, now)
        self.settle()

    def settle(self) -> None:
        """Send all that is due, waiting where a rise needs the room of a fall."""
        board = self.board
        deliver(board, self.calls)
        while board[WAITING]:
            wait_until(board[SETTLED_AT], LONGEST_LAG_US)
            deliver(board, self.calls)

    def _check(self, now: "Ticks") -> None:
        """The kernel's call, when a chip's turn has come."""
        board, outputs = self.board, self._outputs
        elapsed = (now - board[CHECKED_AT]) & board[TICKS_MASK]
        checked_at: Ticks = ticks_add(now, -(elapsed % board[CHECK_MS]))
        board[CHECKED_AT] = checked_at
        if board[CHECK_MS] == NEVER:  # the clock reaches even that, once in each wrap
            return
        for _ in range(min(elapsed // board[CHECK_MS], len(outputs))):
            self._turn = (self._turn + 1) % len(outputs)
            outputs[self._turn].check()
