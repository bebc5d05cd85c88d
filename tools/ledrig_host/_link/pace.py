"""When a board is next asked for its lights, its chips' health and its scenes.

A board says nothing unless it is asked, and each request wakes its CPU. So the polls are frequent
only just after a change, when another is likely, and slow down for as long as nothing happens.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from math import inf
from time import monotonic

QUIET_POLL_S = 2
_QUIET_PER_WAIT = 4  # the wait for a poll is a quarter of the time since the last change
_HEALTH_S = 10
_SETTLE_S = 1.5  # a chip with the usual `idle_ms` has shut down this long after its last command
_SCENES_S = 30
_REST_PER_LISTING = 20  # a board spends at most one part in so many on listing its scenes


class Pace:
    def __init__(self, shortest_s: float) -> None:
        self._shortest_s = shortest_s
        self._changed_at = monotonic()
        self._health_at = self._settled_at = self._scenes_at = -inf

    def wait_s(self) -> float:
        quiet_s = monotonic() - self._changed_at
        return min(max(self._shortest_s, quiet_s / _QUIET_PER_WAIT), QUIET_POLL_S)

    def note_a_change(self) -> None:
        self._changed_at = monotonic()

    def note_a_command(self) -> None:
        """A light was asked for something else, which may also change its chip's health."""
        self.note_a_change()
        self._settled_at = self._changed_at + _SETTLE_S

    def health_is_due(self) -> bool:
        now = monotonic()
        return now >= self._health_at + _HEALTH_S or self._health_at < self._settled_at <= now

    def note_health(self) -> None:
        self._health_at = monotonic()

    def scenes_are_due(self, convenient: bool) -> bool:
        """The first listing does not wait until it is convenient."""
        return self._scenes_at == -inf or (convenient and monotonic() >= self._scenes_at)

    @contextmanager
    def listing_scenes(self) -> Iterator[None]:
        began = monotonic()
        yield
        self._scenes_at = began + max(_SCENES_S, (monotonic() - began) * _REST_PER_LISTING)
