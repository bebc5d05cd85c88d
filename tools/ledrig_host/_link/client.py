"""Controls a board from a program, through the shell's JSON form.

with Client() as board:
    board.send("fade lcd 80 2s")
    print(board.get("lcd")["lcd"]["ma"])
"""

import itertools
import json
import random
import threading
import time
from collections.abc import Iterable, Iterator
from types import TracebackType
from typing import Any, NotRequired, Self, TypedDict

from ..errors import CommandError, NoReplyError
from .port import close_port, find_port, lost, open_port

LONGEST_LINE = 512
_NAMES_BYTES = 250  # the rest of a line has to hold a candle that is played as a pattern
_GREETING_S = 1.0
_CTRL_U = b"\x15"
_ON_SCENES = ("scenes", "save", "recall", "forget")
_SCENES_S = 60  # release 0.2.0 takes 14 s to recall long patterns on a Pico's 64 lights


class ValueState(TypedDict):
    level: float
    colour: NotRequired[str]


class LightState(ValueState):
    ma: list[float]
    effect: str | None
    target: NotRequired[ValueState]
    beneath: NotRequired[str]
    on: NotRequired[ValueState]
    ms: NotRequired[int]
    left_ms: NotRequired[int]
    wanted_ma: NotRequired[list[float]]
    reserved_ma: NotRequired[list[float]]
    layer: NotRequired[int]
    gain: NotRequired[float]
    error: NotRequired[str]
    note: NotRequired[str]


class Client:
    """Waits for each reply before the next request, which an ESP32's UART needs.

    Threads may share one, and then take turns.
    """

    def __init__(self, port: str | None = None, timeout: float = 10) -> None:
        self._name = port or find_port()
        self._timeout = timeout
        # A random start keeps an earlier program's late reply from passing for ours.
        self._ids = itertools.count(random.randrange(1_000_000))
        self._turn = threading.RLock()  # re-entrant, so that a signal handler may close it
        self._unread = b""
        self._at_repl = False
        self._port = open_port(self._name)
        try:
            self._greet()
        except BaseException:
            self.close()
            raise

    def send(self, command: str) -> dict[str, Any]:
        """Run one shell command and return its reply. Raises CommandError if it is refused."""
        with self._turn:
            reply = self._request(command)
        if reply is None:
            raise self._silence(self._timeout_for(command))
        if not reply["ok"]:
            raise CommandError(reply.get("error"))
        return reply

    def get(self, lights: str = "all") -> dict[str, LightState]:
        states: dict[str, LightState] = self.send(f"get {lights}")["lights"]
        return states

    def close(self) -> None:
        with self._turn:
            close_port(self._port)

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self,
        kind: type[BaseException] | None,
        error: BaseException | None,
        traceback: TracebackType | None,
    ) -> None:
        self.close()

    def _greet(self) -> None:
        """A board that is still starting may miss a request, and an empty one can be repeated."""
        if self._knock() > 1:
            # Those that piled up may have overflowed an ESP32's buffer, and left half a line.
            self._knock()

    def _knock(self) -> int:
        """Repeat an empty request until it is answered. Returns how many were sent."""
        deadline = time.monotonic() + self._timeout
        request_id, sent = next(self._ids), 0
        while (left := deadline - time.monotonic()) > 0:
            # Whatever someone left half typed must be dropped, not run.
            self._write(_CTRL_U + b"\r" + _encode(request_id, ""))
            sent += 1
            if self._await(request_id, min(left, _GREETING_S)):
                return sent
        raise self._silence(self._timeout)

    def _request(self, command: str) -> dict[str, Any] | None:
        request_id = next(self._ids)
        line = _encode(request_id, command)
        if len(line) > LONGEST_LINE + 1:
            raise CommandError("the request is longer than 512 bytes; shorten the command")
        self._write(line)
        return self._await(request_id, self._timeout_for(command))

    def _timeout_for(self, command: str) -> float:
        return self._timeout

    def _write(self, data: bytes) -> None:
        try:
            self._port.write(data)
        except OSError:
            raise lost(self._name) from None

    def _await(self, request_id: int, timeout: float) -> dict[str, Any] | None:
        deadline = time.monotonic() + timeout
        while time.monotonic() < deadline:
            line, ended, rest = self._unread.partition(b"\n")
            if ended:
                self._unread = rest
                self._at_repl = self._at_repl or b">>>" in line
                reply = _decode(line)
                if reply.get("id") == request_id and "ok" in reply:
                    return reply
                continue
            try:
                self._unread += self._port.read(self._port.in_waiting or 1)
            except OSError:
                raise lost(self._name) from None
        return None

    def _silence(self, seconds: float) -> NoReplyError:
        if self._at_repl:
            return NoReplyError(f"{self._name} is at the Python REPL; reset it, or deploy ledrig")
        return NoReplyError(
            f"no reply from {self._name} within {seconds:g} s; reset it, or deploy ledrig"
        )


class PatientClient(Client):
    """Waits longer for the commands on scenes, whose time grows with the board and its file.

    A board sends nothing while it works, so only the command tells a busy one from a hung one.
    """

    def _timeout_for(self, command: str) -> float:
        return _SCENES_S if command.partition(" ")[0] in _ON_SCENES else self._timeout


def in_lines(names: Iterable[str], most: int = LONGEST_LINE) -> Iterator[list[str]]:
    """The names, in lists that are short enough for one request."""
    line: list[str] = []
    for name in names:
        if line and (len(line) == most or len(",".join([*line, name])) > _NAMES_BYTES):
            yield line
            line = []
        line.append(name)
    if line:
        yield line


def _encode(request_id: int, command: str) -> bytes:
    return json.dumps({"id": request_id, "cmd": command}, separators=(",", ":")).encode() + b"\r"


def _decode(line: bytes) -> dict[str, Any]:
    """A prompt or boot noise may stand before a reply on its line."""
    try:
        reply: dict[str, Any] = json.loads(line[line.index(b'{"id"') :])
    except ValueError:
        return {}
    return reply
