"""Runs commands on the simulator under a recording, and decides when that ends."""

import json
import re
from typing import Any

from .._build.board import CheckedBoard
from ..errors import CommandError, LedrigError
from ..sim.clock import MS, SECOND
from .progress import Report
from .recording import Recording, attach
from .session import Session

_LONGEST = 601 * SECOND  # 10 minutes, after the start-up and the commands
_SETTLE = 20 * MS
_ENDLESS = 3 * SECOND  # how long an effect without an end is followed


class Recorder:
    def __init__(self, board: CheckedBoard, report: Report) -> None:
        self._session = Session(board)
        self._clock = self._session.device.clock
        self._report = report
        self._recording = attach(self._session)
        self._session.boot()
        self._run_to(self._clock.now + _SETTLE)

    def now_ms(self) -> float:
        return self._clock.now / MS

    def command(self, command: str) -> None:
        for line in re.split(r"[\r\n]+", command):  # an argument may hold several
            reply = self._session.reply(line.encode())
            if not self._session.device.running:
                cause = "a Ctrl-C byte" if "\x03" in line else line
                raise LedrigError(f"{cause} would stop the simulated shell; leave it out")
            if error := _refusal(reply):
                raise CommandError(f"{line}: {error}")

    def wait(self, ms: float) -> None:
        end = self._clock.now + round(ms * MS)
        if end > _LONGEST:
            raise LedrigError("a trace lasts at most 10 min; shorten the waits")
        self._run_to(end)

    def follow_effects(self) -> list[str]:
        """Returns the lights whose effect has an end that lies past the limit."""
        endless: dict[str, int] = {}  # one beneath a flash shows only when the flash is over
        began = self._clock.now
        while True:
            lights, now = self._lights(), self._clock.now
            finite = {name: state["ms"] * MS for name, state in lights.items() if "ms" in state}
            for name, state in lights.items():
                if state["effect"] and name not in finite:
                    endless.setdefault(name, now + _ENDLESS)
            stops = [end for end in endless.values() if end > now]
            stops += [now + min(max(whole // 100, _SETTLE), SECOND) for whole in finite.values()]
            if not stops or now >= _LONGEST:
                return list(finite)
            latest = max(*stops, began + max(finite.values(), default=0))
            self._run_to(min(*stops, _LONGEST), min(latest, _LONGEST))

    def finish(self) -> Recording:
        self._run_to(self._clock.now + _SETTLE)
        self._recording.end = self._clock.now
        self._recording.broken_rules = self._session.device.circuit.broken_rules
        return self._recording

    def _lights(self) -> dict[str, Any]:
        reply = self._session.reply(b'{"cmd": "get"}')
        lights: dict[str, Any] = json.loads(reply.splitlines()[-1]).get("lights", {})
        return lights

    def _run_to(self, end: int, last: int = 0) -> None:
        while (left := end - self._clock.now) > 0:
            self._session.device.run(min(left, SECOND) / MS)
            self._report(self._clock.now, max(end, last))


def _refusal(reply: str) -> str | None:
    """The error in a reply of either form."""
    if reply.startswith("{"):
        fields = json.loads(reply)
        return None if fields["ok"] else str(fields["error"])
    return reply.removeprefix("error: ").strip() if reply.startswith("error: ") else None
