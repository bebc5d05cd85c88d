"""MicroPython's scheduler, which runs the callbacks of pins and Timers amid the program."""

from collections import deque
from collections.abc import Callable
from typing import Any

from .clock import Clock

Callback = Callable[[Any], object]
_DEPTH = 8  # on both ports


class Callbacks:
    """They wait here until a call of a fake returns, a loop goes round, or the program waits."""

    def __init__(self, clock: Clock, report: Callable[[Exception], None]) -> None:
        self.running = False
        self._clock = clock
        self._report = report
        self._queue: deque[tuple[Callback, object]] = deque()

    def schedule(self, callback: Callback, argument: object) -> bool:
        """Returns False, and loses the call, if the queue is full."""
        if len(self._queue) >= _DEPTH:
            return False
        self._queue.append((callback, argument))
        self._clock.wake()
        return True

    def run(self) -> None:
        """Run those that wait now. Any that come meanwhile wait, so the program gets a turn."""
        if self.running or not self._queue:
            return
        self.running = True
        try:
            for _ in range(len(self._queue)):
                callback, argument = self._queue.popleft()
                try:
                    callback(argument)
                except Exception as error:
                    self._report(error)
        finally:
            self.running = False
            self._clock.wake()  # a callback may have brought about what the program waits for
