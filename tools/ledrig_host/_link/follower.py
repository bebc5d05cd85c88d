"""Keeps one board connected and its state known, on a thread of its own."""

import logging
import threading
from collections.abc import Callable, Hashable
from concurrent.futures import Future
from contextlib import closing, suppress
from dataclasses import dataclass, field, replace
from typing import Any, Self

from ..errors import CommandError, LedrigError, LinkError
from .board import Board
from .facts import BoardFacts, Connection, Reply, read_facts
from .light import Light
from .older import OlderBoard
from .pace import QUIET_POLL_S, Pace

Job = Callable[[Board], Any]
_RETRY_S = 0.5
_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Snapshot:
    """While the board is away, `problem` says why, and the rest is what was last known."""

    problem: str | None = "connecting"
    facts: BoardFacts | None = None
    lights: dict[str, Light] = field(default_factory=dict)
    chips: dict[str, Reply] = field(default_factory=dict)
    scenes: tuple[str, ...] = ()  # the last list that the board could give
    scenes_error: str | None = None
    warning: str | None = None  # about the file of `restore`
    refuses: bool = False  # the problem is the board's own answer, as with a bad board file


class Follower:
    """`connect`, the jobs and `on_change` all run on its thread.

    The board is polled after each job, and otherwise at most every `poll_s`: see `Pace`. With
    `every_poll`, `on_change` also hears that nothing changed, as after a job with no effect.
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
        self.shows_currents = False  # if set, a running effect keeps the polls frequent
        self._poll_s = poll_s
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
                with closing(self._connect()) as connection:
                    while not self._stopping:
                        board = open_board(connection)
                        # A refused poll may be a passing lack of memory. If its cause lasts, the
                        # board refuses to be opened again too.
                        with suppress(CommandError):
                            self._follow(board)
                        self._rest(_RETRY_S)
            except CommandError as error:
                self._lose(str(error), refuses=True)
            except LedrigError as error:
                self._lose(str(error))
            except (KeyError, TypeError, AttributeError):
                self._lose("the board's replies are not ledrig's; deploy it again")
            except Exception as error:  # if this thread ended, nothing would connect again
                self._lose(f"following the board failed with {error!r}")
            self._rest(QUIET_POLL_S if self.snapshot.refuses else _RETRY_S)

    def _rest(self, seconds: float) -> None:
        with self._changed:
            self._changed.wait_for(lambda: self._stopping, seconds)

    def _follow(self, board: Board) -> None:
        """Returns when the follower is stopped, or the board turns out to have other lights."""
        scenes = self.snapshot.scenes if board.facts == self.snapshot.facts else ()
        snapshot, pace = Snapshot(None, board.facts, scenes=scenes), Pace(self._poll_s)
        while not self._stopping:
            before, lights = snapshot.lights, board.read()
            if list(lights) != list(board.facts.lights):
                return
            snapshot = replace(snapshot, lights=lights)
            doubtful, self._doubtful = self._doubtful, False
            if _asked(lights) != _asked(before):
                pace.note_a_command()
            elif lights != before and self.shows_currents:
                pace.note_a_change()
            troubled = _troubles(lights) != _troubles(before) or _woke(snapshot)
            if doubtful or troubled or pace.health_is_due():
                info = board.send("info")
                snapshot = replace(snapshot, chips=info["chips"], warning=info.get("warning"))
                pace.note_health()
            # Effects stand still while the board reads its scene file, so that waits for a lull,
            # unless the last listing failed.
            at_rest = not any(light.effect or light.fading for light in lights.values())
            if doubtful or pace.scenes_are_due(at_rest or bool(snapshot.scenes_error)):
                with pace.listing_scenes():
                    snapshot = _with_scenes(snapshot, board)
            self._publish(snapshot)
            self._work(board, pace.wait_s())

    def _work(self, board: Board, wait_s: float) -> None:
        """Wait for a job or the next poll, then run as many jobs as wait by then."""
        with self._changed:
            self._changed.wait_for(lambda: self._jobs or self._stopping, wait_s)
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

    def _lose(self, problem: str, refuses: bool = False) -> None:
        try:
            self._publish(replace(self.snapshot, problem=problem, refuses=refuses))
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


def open_board(connection: Connection) -> Board:
    facts = read_facts(connection)
    return (Board if "preset" in facts.commands else OlderBoard)(connection, facts)


def _asked(lights: dict[str, Light]) -> list[dict[str, object]]:
    return [vars(light) | {"shown": None} for light in lights.values()]


def _troubles(lights: dict[str, Light]) -> list[object]:
    return [(light.error, light.note) for light in lights.values()]


def _woke(snapshot: Snapshot) -> bool:
    """Whether a light is lit on a chip that was idle when it was last looked at."""
    idle = {name for name, chip in snapshot.chips.items() if chip["health"] == "idle"}
    facts = snapshot.facts.lights if snapshot.facts else {}
    return any(facts[name].chip in idle and any(snapshot.lights[name].shown.ma) for name in facts)


def _with_scenes(snapshot: Snapshot, board: Board) -> Snapshot:
    try:
        return replace(snapshot, scenes=tuple(board.send("scenes")["scenes"]), scenes_error=None)
    except CommandError as error:  # such as a damaged file, or too little memory to read it
        return replace(snapshot, scenes_error=str(error))
