"""The MCU's watchdog counter."""

from .clock import Clock


class Watchdog:
    def __init__(self, clock: Clock) -> None:
        self.expired = False
        self._clock = clock
        self._timeout = 0
        self._deadline: int | None = None

    def start(self, timeout: int) -> None:
        self._timeout = timeout
        self.feed()
        self._clock.call_at(self._clock.now + timeout, self._check)

    def feed(self) -> None:
        self._deadline = self._clock.now + self._timeout

    def postpone(self, duration: int) -> None:
        """It does not count while its clock is stopped."""
        if self._deadline is not None:
            self._deadline += duration

    def _check(self) -> None:
        if self._deadline is not None and self._deadline > self._clock.now:
            self._clock.call_at(self._deadline, self._check)
        else:
            self.expired = True
            self._clock.wake()
