"""Keeps what the broker retains of one board equal to what the board is.

Each board has a connection of its own, because a connection has only one last will.
"""

import logging
import threading
from collections.abc import Callable, Iterable
from fnmatch import fnmatchcase

from paho.mqtt.client import MQTTMessage

from .._link.follower import Snapshot
from .channel import Channel, Uplink
from .claims import Claim
from .discovery import messages
from .identity import Identity
from .topics import OFFLINE, ONLINE, Topics

_OBJECTION_S = 0.5  # for a board that already has the id to say so
_CLOSE_S = 2
_log = logging.getLogger(__name__)


class Presence:
    """`on_command` runs on a connection's thread."""

    def __init__(
        self,
        uplink: Uplink,
        identity: Identity,
        position: int,
        prefix: str,
        snapshot: Snapshot,
        on_command: Callable[[MQTTMessage], None],
    ) -> None:
        self.identity = identity
        self._uplink, self._prefix, self._on_command = uplink, prefix, on_command
        self._snapshot = snapshot
        self._claim, self._number = Claim(position), 1
        self._lock = threading.Lock()
        self._channel: Channel | None = None
        self._settled = self._closed = False  # nothing is announced until the id is settled
        self._retained: dict[str, str | None] = {}  # None where the payload is in doubt

    def show(self, snapshot: Snapshot, repeated: Iterable[str] = ()) -> None:
        """Publish what has changed, and the states of the `repeated` lights in any case."""
        with self._lock:
            self._snapshot = snapshot
            for name in repeated:
                self._retained[self._topics.entity("light", name, "state")] = None
            if self._online and not (self._channel or self._closed):
                self._open()
            self._sync()

    def close(self) -> None:
        with self._lock:
            channel, self._channel, self._closed = self._channel, None, True
        if channel:
            if self._settled:
                channel.publish(self._topics.availability, OFFLINE)
            channel.close()
            channel.wait_closed(_CLOSE_S)

    @property
    def _topics(self) -> Topics:
        return Topics(self.identity.numbered(self._number).id, self._prefix)

    @property
    def _online(self) -> bool:
        return not self._snapshot.problem

    def _open(self) -> None:
        self._settled, self._retained = False, {}
        will = self._topics.availability, OFFLINE
        self._channel = Channel(self._uplink, self._connected, self._received, will)
        self._channel.open()

    def _connected(self, channel: Channel) -> None:
        with self._lock:
            if channel is self._channel:
                channel.subscribe(self._topics.subscriptions())
                self._assert_claim(channel)

    def _assert_claim(self, channel: Channel) -> None:
        """Then announce, by when a rival has left and can overwrite nothing."""
        channel.publish(self._topics.claim, self._claim.payload(self._online), retain=False)
        timer = threading.Timer(_OBJECTION_S, self._settle, [channel])
        timer.daemon = True
        timer.start()

    def _settle(self, channel: Channel) -> None:
        with self._lock:
            if channel is not self._channel:
                return
            if not self._settled:
                identity = self.identity.numbered(self._number)
                _log.info("%s is at ledrig/%s", identity.name, identity.id)
            self._settled = True
            self._announce()

    def _received(self, channel: Channel, message: MQTTMessage) -> None:
        with self._lock:
            if channel is not self._channel:
                return
            if not message.topic.endswith("/set"):
                self._hear(channel, message)
                return
            if not self._settled and not message.retain:  # it may be meant for a rival
                return
        self._on_command(message)

    def _hear(self, channel: Channel, message: MQTTMessage) -> None:
        topic, payload, topics = message.topic, bytes(message.payload), self._topics
        if topic.endswith("/config"):
            if payload and topic not in self._retained:  # from an earlier run
                self._retained |= dict.fromkeys(topics.retained_with(topic))
                self._sync()
        elif message.retain:
            return
        elif topic in topics.births and payload == ONLINE.encode():
            self._announce()
        elif topic == topics.availability and payload == OFFLINE.encode() and self._online:
            self._retained[topic] = None  # the late will of a bridge that lost its power
            self._sync()
        elif topic == topics.claim and self._claim.is_rival(payload):
            self._contest(channel, payload)

    def _contest(self, channel: Channel, rival: bytes) -> None:
        if self._claim.beats(rival, self._online):
            self._assert_claim(channel)
            return
        channel.close()
        self._channel = None
        if self._online:  # if not, our board has probably moved to the rival's port
            self._number += 1
            self._open()

    def _announce(self) -> None:
        self._retained = dict.fromkeys(self._retained)
        self._sync()

    def _sync(self) -> None:
        snapshot, topics = self._snapshot, self._topics
        if not (self._channel and self._settled and snapshot.facts):
            return
        name = self.identity.numbered(self._number).name
        wanted = messages(topics, name, snapshot.facts, snapshot)
        spared: dict[str, str | None] = {}
        for topic in self._retained:
            if topic in wanted:
                continue
            # Until the board can list its scenes, one from an earlier run may well be among them.
            if snapshot.scenes_error and fnmatchcase(topic, topics.config("scene", "*")):
                spared[topic] = None
            else:
                self._channel.publish(topic, "")
        for topic, payload in wanted.items():
            if self._retained.get(topic) != payload:
                self._channel.publish(topic, payload)
        self._retained = spared | wanted
