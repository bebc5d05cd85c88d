"""Joins one board to its presence on the broker: commands one way, states the other."""

import logging
import threading
from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import dataclass
from typing import Any

from paho.mqtt.client import MQTTMessage

from .._link.client import LightState
from .._link.facts import BoardFacts, Connection
from .._link.follower import Follower, Snapshot
from .._link.layers import uncovered
from ..errors import CommandError, LinkError
from .backlog import Backlog, Change, Recall
from .channel import Uplink
from .commands import PayloadError, check_scene, parse_light
from .discovery import View
from .identity import Identity
from .light import Light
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

    def __init__(self, uplink: Uplink, source: Source, position: int) -> None:
        self._uplink, self._source, self._position = uplink, source, position
        self._follower = Follower(source.connect, self._changed, _POLL_S)
        self._lock = threading.Lock()
        self._backlog = Backlog()
        self._snapshot = Snapshot()
        self._lights: dict[str, Light] = {}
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
                self._backlog.add(self._checked(message))
        except PayloadError as error:
            quoted = repr(bytes(message.payload[:_QUOTED]))[1:]
            _log.warning("warning: ignored %s on %a: %s", quoted, message.topic[:200], error)
            return
        self._follower.submit(self._work, "backlog").add_done_callback(_log_a_crash)

    def _checked(self, message: MQTTMessage) -> Change | Recall:
        snapshot, payload = self._snapshot, bytes(message.payload)
        kind, name = addressee(message.topic)
        if message.retain:
            raise PayloadError("it was retained, so it is old; publish commands without retain")
        if snapshot.problem or not snapshot.facts:
            raise PayloadError("the board is away")
        if kind == "scene":
            check_scene(payload, name, snapshot.scenes)
            return Recall(name)
        return Change(name, tuple(parse_light(payload, name, snapshot.facts)))

    def _work(self, board: Connection) -> None:
        """What arrives meanwhile has a job of its own, so the board is polled in a flood too."""
        for _ in range(len(self._backlog)):
            with self._lock:
                entry = self._backlog.take()
            if isinstance(entry, Recall):
                self._recall(entry.scene, board)
            elif entry:
                self._change(entry, board)

    def _recall(self, scene: str, board: Connection) -> None:
        try:
            if note := board.send(f"recall {scene}").get("note"):
                _log.warning("warning: %s: %s", self._source.label, note)
        except CommandError as error:
            self._refused(f"scene {scene}", error)
            return
        for light in self._lights.values():
            light.forget()
        self._observe(uncovered(board.send, board.send("get")["lights"]))
        self._show()

    def _change(self, change: Change, board: Connection) -> None:
        repeat = None
        for command in change.commands:
            try:
                self._lights[change.light].run(command, board)
            except CommandError as error:
                self._refused(change.light, error)
                repeat = change.light
            self._observe(uncovered(board.send, board.send(f"get {change.light}")["lights"]))
        self._show(repeat)

    def _refused(self, what: str, error: CommandError) -> None:
        _log.warning("warning: %s refused %s: %s", self._source.label, what, error)
        self._follower.look_again()

    def _changed(self, snapshot: Snapshot) -> None:
        before = self._snapshot
        fresh = (snapshot.problem, snapshot.facts) != (before.problem, before.facts)
        with self._lock:
            self._snapshot = snapshot
            if fresh:  # a command must not run long after it was meant, or on another board
                self._backlog.clear()
        if fresh and snapshot.problem:
            _log.warning("warning: %s (trying again)", snapshot.problem)
        elif fresh and snapshot.facts:
            _log.info("connected to %s", self._source.label)
            self._lights = {
                name: Light(name, snapshot.facts.commands) for name in snapshot.facts.lights
            }
        if not snapshot.problem:
            self._observe(snapshot.lights)
        if fresh and not snapshot.problem and snapshot.facts:
            self._appear(snapshot.facts)
        self._show()

    def _appear(self, facts: BoardFacts) -> None:
        identity = self._source.identify(facts)
        if self._presence and self._presence.identity == identity:
            return
        if self._presence:  # another board is on this port now
            self._presence.close()
        view = self._view(facts)
        with self._lock:
            if not self._closed:
                self._presence = Presence(
                    self._uplink, identity, self._position, view, self._received
                )

    def _observe(self, states: dict[str, LightState]) -> None:
        for name, state in states.items():
            self._lights[name].observe(state)

    def _show(self, repeat: str | None = None) -> None:
        if self._presence and self._snapshot.facts:
            self._presence.show(self._view(self._snapshot.facts), repeat)

    def _view(self, facts: BoardFacts) -> View:
        return View(
            online=not self._snapshot.problem,
            facts=facts,
            looks={name: light.look for name, light in self._lights.items()},
            failed=frozenset(name for name, light in self._lights.items() if light.failed),
            chips=self._snapshot.chips,
            scenes=self._snapshot.scenes,
        )


def _log_a_crash(job: Future[Any]) -> None:
    """A lost link is told by the follower."""
    error = None if job.cancelled() else job.exception()
    if error and not isinstance(error, LinkError):
        _log.warning("warning: a command failed: %r", error)
