"""Joins one board to its presence on the broker: commands one way, states the other."""

import logging
import threading
from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import dataclass
from typing import Any

from paho.mqtt.client import MQTTMessage

from .._link.board import Board
from .._link.facts import BoardFacts, Connection
from .._link.follower import Follower, Snapshot
from ..errors import CommandError, LinkError
from .backlog import Backlog, Commands, Recall
from .channel import Uplink
from .commands import Command, PayloadError, check_scene, parse_light
from .identity import Identity
from .presence import Presence
from .topics import addressee

_POLL_S = 0.25
_QUOTED = 80
_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Source:
    label: str
    connect: Callable[[], Connection]
    identify: Callable[[BoardFacts], Identity]


class Bridge:
    """Commands arrive on the broker's thread and wait in the backlog.

    All else runs on the board's thread, so a slow board holds up nothing but itself.
    """

    def __init__(self, uplink: Uplink, source: Source, position: int, prefix: str) -> None:
        self._uplink, self._source, self._position = uplink, source, position
        self._prefix = prefix
        self._follower = Follower(source.connect, self._polled, _POLL_S, every_poll=True)
        self._lock = threading.Lock()
        self._backlog = Backlog()
        self._snapshot = Snapshot()
        self._to_repeat: set[str] = set()  # lights whose command was refused since the last poll
        self._presence: Presence | None = None
        self._closed = False

    def start(self) -> None:
        self._follower.__enter__()

    def close(self) -> None:
        with self._lock:
            self._closed = True
            self._backlog.clear()
        if self._presence:
            self._presence.close()
        self._follower.__exit__()

    def _received(self, message: MQTTMessage) -> None:
        try:
            with self._lock:
                for entry in self._checked(message):
                    self._backlog.add(entry)
        except PayloadError as error:
            quoted = repr(bytes(message.payload[:_QUOTED]))[1:]
            _log.warning("warning: ignored %s on %a: %s", quoted, message.topic[:200], error)
            return
        self._follower.submit(self._work, "backlog").add_done_callback(_log_a_crash)

    def _checked(self, message: MQTTMessage) -> list[Commands | Recall]:
        snapshot, payload = self._snapshot, bytes(message.payload)
        kind, name = addressee(message.topic)
        # A broker sets this flag only on a message that it had stored before we subscribed.
        if message.retain:
            raise PayloadError("it was retained, so it is old; publish commands without retain")
        if snapshot.problem or not snapshot.facts:
            raise PayloadError("the board is away")
        if kind == "scene":
            check_scene(payload, name, snapshot)
            return [Recall(name)]
        return [Commands(*each) for each in parse_light(payload, name, snapshot.facts).items()]

    def _work(self, board: Board) -> None:
        """What arrives meanwhile has a job of its own, so the board is polled in a flood too."""
        with self._lock:
            entries = list(iter(self._backlog.take, None))
        for entry in entries:
            if isinstance(entry, Recall):
                self._recall(entry.scene, board)
            else:
                self._change(entry, board)

    def _recall(self, scene: str, board: Board) -> None:
        try:
            if note := board.send(f"recall {scene}").get("note"):
                _log.warning("warning: %s: %s", self._source.label, note)
        except CommandError as error:
            self._refused(f"scene {scene}", str(error))

    def _change(self, commands: dict[str, tuple[Command, ...]], board: Board) -> None:
        """First each light's first command, then each one's second, and so on."""
        for at in range(max(map(len, commands.values()))):
            changes = {light: each[at] for light, each in commands.items() if at < len(each)}
            for light, error in board.change(changes).refusals.items():
                self._refused(light, error)
                self._to_repeat.add(light)

    def _refused(self, what: str, error: str) -> None:
        _log.warning("warning: %s refused %s: %s", self._source.label, what, error)
        self._follower.look_again()

    def _polled(self, snapshot: Snapshot) -> None:
        before, repeated, self._to_repeat = self._snapshot, self._to_repeat, set()
        fresh = (snapshot.problem, snapshot.facts) != (before.problem, before.facts)
        with self._lock:
            self._snapshot = snapshot
            if fresh:  # a command must not run long after it was meant, or on another board
                self._backlog.clear()
        if fresh and snapshot.problem:
            _log.warning("warning: %s (trying again)", snapshot.problem)
        elif fresh and snapshot.facts:
            _log.info("connected to %s", self._source.label)
            self._appear(self._source.identify(snapshot.facts))
        if snapshot.scenes_error not in (None, before.scenes_error):
            label, error = self._source.label, snapshot.scenes_error
            _log.warning("warning: %s cannot list its scenes: %s", label, error)
        if self._presence and (repeated or snapshot != before):
            self._presence.show(snapshot, repeated)

    def _appear(self, identity: Identity) -> None:
        if self._presence and self._presence.identity == identity:
            return
        if self._presence:  # another board is on this port now
            self._presence.close()
        with self._lock:
            if not self._closed:
                self._presence = Presence(
                    self._uplink,
                    identity,
                    self._position,
                    self._prefix,
                    self._snapshot,
                    self._received,
                )


def _log_a_crash(job: Future[Any]) -> None:
    """A lost link is told by the follower."""
    error = None if job.cancelled() else job.exception()
    if error and not isinstance(error, LinkError):
        _log.warning("warning: a command failed: %r", error)
