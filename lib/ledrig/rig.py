"""The lights of a board file, by name.

from ledrig.rig import Rig

rig = Rig.load("board.json")
rig["lcd"].fade(100, 2000)
while rig.tick():
    pass
"""

from collections import OrderedDict
from time import ticks_add, ticks_diff, ticks_ms

from micropython import const

from . import _borrow
from ._lights import Lights
from ._values import unknown

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Any

    from ._light import Light, State
    from ._player import Player
    from ._support import Ticks
    from ._wiring import Parts

_TICKS_MASK = const(0x3FFFFFFF)
_NEVER = const(_TICKS_MASK + 1)
_BUSY_MS = const(10)
_IDLE_MS = const(30)


class Rig:
    """Make one with `Rig.load`."""

    def __init__(self, path: str) -> None:
        parts: Parts = _borrow("ledrig._wiring").load(path)
        self._lights, self._ports, self._buses, self._budget, refresh_ms = parts
        self._folder = path[: path.rfind("/") + 1]
        self._player: Player | None = None
        # Chips are checked in turn, so that no tick has to bear them all.
        self._check_ms = (refresh_ms // len(self._ports) or 1) if refresh_ms else _NEVER
        self._check_index = 0
        for port in self._ports:
            port.restart()
        self._checked_at: Ticks = ticks_ms()

    @classmethod
    def load(cls, path: str = "board.json") -> "Rig":
        """Check a board file, then start its chips, dark. Raises ValueError for a bad file."""
        return cls(path)

    def __getitem__(self, names: str) -> Lights:
        if names in self._lights:
            return Lights(self, [self._lights[names]], False)
        return Lights(self, self._find(names), "all" in str(names).lower().split(","))

    def __iter__(self) -> "Iterator[str]":
        return iter(self._lights)

    def get(self, names: str = "all") -> "dict[str, dict[str, Any]]":
        from ._report import report

        return OrderedDict([(light.name, report(light)) for light in self._find(names)])

    def tick(self) -> bool:
        """Move effects on and check the chips. Returns whether an effect still runs."""
        now: Ticks = ticks_ms()
        busy = self._player is not None and self._player.tick(now)
        if (now - self._checked_at) & _TICKS_MASK >= self._check_ms:
            self._check(now)
        return busy

    async def run(self) -> None:
        """Tick for ever, 100 times a second while an effect runs."""
        from asyncio import sleep_ms

        due = ticks_ms()
        while True:
            due = ticks_add(due, _BUSY_MS if self.tick() else _IDLE_MS)
            wait = ticks_diff(due, ticks_ms())
            if wait < 0:
                due, wait = ticks_ms(), 0
            await sleep_ms(wait)

    def save(self, scene: str = "boot") -> None:
        _borrow("ledrig._scenes").save(self, str(scene))

    def recall(self, scene: str, time: "float | str" = 0) -> "str | None":
        """Returns a note if some of the scene's lights could not be restored."""
        note: str | None = _borrow("ledrig._scenes").recall(self, str(scene), time)
        return note

    def scenes(self) -> "list[str]":
        return list(_borrow("ledrig._scenes").names(self))

    def forget(self, scene: str) -> None:
        _borrow("ledrig._scenes").forget(self, str(scene))

    def chip(
        self, name: str, action: "str | None" = None, value: "int | str | None" = None
    ) -> "dict[str, Any]":
        """A chip's health and registers, after "sleep", "wake", "reset" or "pwm_hz", N."""
        reply: dict[str, Any] = _borrow("ledrig._service").chip(self, name, action, value)
        return reply

    def scan(self) -> "dict[str, Any]":
        reply: dict[str, Any] = _borrow("ledrig._service").scan(self)
        return reply

    def info(self) -> "dict[str, Any]":
        reply: dict[str, Any] = _borrow("ledrig._service").info(self)
        return reply

    def deinit(self) -> None:
        """Go dark and put every pin at rest. A later command starts its chip again."""
        for light in self._lights.values():
            light.effect = None
            light.put(0)
        for port in self._ports:
            if not port.stopped:
                port.restart()  # an exception may have left a driver halfway through a write
                port.stop()

    def _find(self, names: str) -> "list[Light]":
        found: list[Light] = []
        for name in str(names).lower().split(","):
            name = name.strip()
            if name == "all":
                found = list(self._lights.values())
            elif name not in self._lights:
                raise KeyError(unknown("light", name, list(self._lights) + ["all"]))
            elif self._lights[name] not in found:
                found.append(self._lights[name])
        return found

    def _apply(self, changes: "list[tuple[Light, State]]", lenient: bool) -> "str | None":
        """Give lights their new states: all or none, unless a failed chip may be left out."""
        ports = []
        for light, _ in changes:
            if light.port not in ports:
                ports.append(light.port)
                light.port.prepare()
                if light.port.fault and not lenient:
                    raise OSError(19, light.port.fault)
        before = [(light, light.state()) for light, _ in changes]
        self._enter(changes)
        notes = [port.fault for port in ports if port.fault]
        if notes and not lenient:
            self._enter(before)
            raise OSError(19, notes[0])
        for light, _ in changes:
            if light.port.ramp:
                notes += light.port.ramp.notes(light)
        return "; ".join(notes) or None

    def _enter(self, changes: "list[tuple[Light, State]]") -> None:
        for light, state in changes:
            light.restore(state)
            if self._player is None and light.effect:
                from ._player import Player

                self._player = Player(self._budget)
        now = ticks_ms()
        for light, _ in changes:
            if self._player and (light.effect or light.port.ramp):
                self._player.add(light, now)
        for light, _ in changes:
            light.changed = False
            if self._budget:
                light.port.changed = True
            else:
                light.port.show(light)
        if self._budget:
            self._budget.show()

    def _check(self, now: "Ticks") -> None:
        elapsed = (now - self._checked_at) & _TICKS_MASK
        self._checked_at = ticks_add(now, -(elapsed % self._check_ms))
        ports = self._ports
        turns = elapsed // self._check_ms
        for _ in range(turns if turns < len(ports) else len(ports)):
            self._check_index = (self._check_index + 1) % len(ports)
            ports[self._check_index].check()
