"""Keeps one board connected and its state known, on a thread of its own."""

import logging
import threading
import time
from collections.abc import Callable, Hashable
from concurrent.futures import Future
from contextlib import closing, suppress
from dataclasses import dataclass, field, replace
from typing import Any, Self

from ..errors import CommandError, LedrigError, LinkError
from .client import LightState
from .facts import BoardFacts, Connection, Reply, read_facts
from .layers import uncovered

Job = Callable[[Connection], Any]
_RETRY_S = 0.5
_HEALTH_S = 10
_REST_PER_LOOK = 20  # a board spends at most one part in so many on looks that have no reason
_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Snapshot:
    """While the board is away, `problem` says why, and the rest is what was last known."""

    problem: str | None = "connecting"
    facts: BoardFacts | None = None
    lights: dict[str, LightState] = field(default_factory=dict)  # as `uncovered` gives them
    chips: dict[str, Reply] = field(default_factory=dict)
    scenes: tuple[str, ...] = ()


class Follower:
    """`connect`, the jobs and `on_change` all run on its thread.

    With `every_poll`, `on_change` also hears that nothing changed, as after a job with no effect.
    """

    def __init__(
        self,
        connect: Callable[[], Connection],
        on_change: Callable[[Snapshot], None],
        poll_s: float,
        *,
        every_poll: bool = False,
    ) -> None:
        self.snapshot = Snapshot()
        self.poll_s = poll_s
        self._connect, self._on_change, self._every_poll = connect, on_change, every_poll
        self._jobs: dict[Hashable, tuple[Job, Future[Any]]] = {}
        self._changed = threading.Condition()
        self._stopping = self._doubtful = False
        self._thread = threading.Thread(target=self._run, daemon=True)

    def __enter__(self) -> Self:
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        with self._changed:
            self._stopping = True
            self._changed.notify()
        self._thread.join(1)  # a silent board must not hold up Ctrl-C

    def submit(self, job: Job, key: Hashable = None) -> Future[Any]:
        """Run a job soon. One that still waits under the same `key` is cancelled.

        While the board is away a job fails at once, so that none runs long after it was meant.
        """
        future: Future[Any] = Future()
        with self._changed:
            if self.snapshot.problem:
                future.set_exception(LinkError(self.snapshot.problem))
                return future
            replaced = self._jobs.pop(key, None)
            self._jobs[future if key is None else key] = job, future
            self._changed.notify()
        if replaced:
            replaced[1].cancel()
        return future

    def look_again(self) -> None:
        """For a job that may have changed the scenes or a chip's health."""
        self._doubtful = True

    def _run(self) -> None:
        while not self._stopping:
            try:
                with closing(self._connect()) as board:
                    self._follow(board)
            except LedrigError as error:
                self._lose(str(error))
            except (KeyError, TypeError, AttributeError):
                self._lose("the board's replies are not ledrig's; deploy it again")
            except Exception as error:  # if this thread ended, nothing would connect again
                self._lose(f"following the board failed with {error!r}")
            with self._changed:
                self._changed.wait_for(lambda: self._stopping, _RETRY_S)

    def _follow(self, board: Connection) -> None:
        snapshot = Snapshot(None, read_facts(board))
        next_look, self._doubtful = 0.0, True
        while not self._stopping:
            shown: dict[str, LightState] = board.send("get")["lights"]
            lights = uncovered(board.send, shown)
            if snapshot.facts and list(lights) != list(snapshot.facts.lights):
                snapshot = Snapshot(None, read_facts(board))
            # `info` and `scenes` pause effects, so they wait for a reason or a lull.
            at_rest = not any(light["effect"] for light in shown.values())
            due = at_rest and time.monotonic() > next_look
            changed = _troubles(lights) != _troubles(snapshot.lights) or _woke(snapshot, lights)
            if due or self._doubtful or changed:
                began, self._doubtful = time.monotonic(), False
                snapshot = replace(
                    snapshot, chips=board.send("info")["chips"], scenes=_scenes(board)
                )
                next_look = began + max(_HEALTH_S, (time.monotonic() - began) * _REST_PER_LOOK)
            snapshot = replace(snapshot, lights=lights)
            self._publish(snapshot)
            self._work(board)

    def _work(self, board: Connection) -> None:
        """Wait for a job or the next poll, then run as many jobs as wait by then."""
        with self._changed:
            self._changed.wait_for(lambda: self._jobs or self._stopping, self.poll_s)
            count = len(self._jobs)
        for _ in range(count):
            with self._changed:
                job, future = self._jobs.pop(next(iter(self._jobs)))
            if future.set_running_or_notify_cancel():
                try:
                    future.set_result(job(board))
                except Exception as error:  # whoever submitted it deals with that
                    future.set_exception(error)
                    if isinstance(error, LinkError):
                        raise

    def _lose(self, problem: str) -> None:
        try:
            self._publish(replace(self.snapshot, problem=problem))
        except Exception as error:  # `on_change` may be what failed in the first place
            _log.warning("warning: reporting the board as away failed with %r", error)
        with self._changed:
            dropped, self._jobs = self._jobs, {}
        for _, future in dropped.values():
            if future.set_running_or_notify_cancel():
                future.set_exception(LinkError(problem))

    def _publish(self, snapshot: Snapshot) -> None:
        with self._changed:
            changed, self.snapshot = snapshot != self.snapshot, snapshot
        if changed or self._every_poll:
            self._on_change(snapshot)


def _troubles(lights: dict[str, LightState]) -> dict[str, object]:
    return {name: (light.get("error"), light.get("note")) for name, light in lights.items()}


def _woke(snapshot: Snapshot, lights: dict[str, LightState]) -> bool:
    """Whether a light is lit on a chip that was idle when it was last looked at."""
    idle = {name for name, chip in snapshot.chips.items() if chip["health"] == "idle"}
    facts = snapshot.facts.lights if snapshot.facts else {}
    return any(light.chip in idle and any(lights[name]["ma"]) for name, light in facts.items())


def _scenes(board: Connection) -> tuple[str, ...]:
    with suppress(CommandError):  # a damaged file, which `save` and `recall` will report
        return tuple(board.send("scenes")["scenes"])
    return ()
