"""Runs commands on the simulator, and records every pin, bus frame and LED current."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import partial

from .._build.board import CheckedBoard
from ..errors import CommandError, LedrigError
from ..sim.bus import Frame
from ..sim.clock import MS, SECOND
from .session import Session

_LONGEST = 600 * SECOND
_UNITS_MS = {"": 1, "ms": 1, "s": 1000, "min": 60_000}
_SETTLE_MS = 20
_ENDLESS_MS = 3000  # how long an effect is followed after the last command


@dataclass
class Recording:
    board: CheckedBoard
    # For each GPIO: the time, and its level or the period and width of its pulses.
    pins: dict[int, list[tuple[int, bool, int, int]]] = field(default_factory=dict)
    frames: dict[str, list[Frame]] = field(default_factory=dict)
    currents: dict[str, list[tuple[int, list[float]]]] = field(default_factory=dict)
    broken_rules: list[str] = field(default_factory=list)
    end: int = 0


def record(board: CheckedBoard, commands: Iterable[str]) -> Recording:
    """`wait TIME` lets time pass between the shell's own commands."""
    session = Session(board)
    device = session.device
    recording = _attach(session)
    session.boot()
    device.run(_SETTLE_MS)
    waited = False
    for command in commands:
        words = command.lower().split()
        waited = words[:1] == ["wait"]
        if words == ["exit"]:
            raise LedrigError("exit would stop the simulated shell; leave it out")
        if waited:
            ms = _parse_wait("".join(words[1:]))
            if device.clock.now + ms * MS > _LONGEST + SECOND:
                raise LedrigError("a trace lasts at most 10 min; shorten the waits")
            device.run(ms)
        elif (reply := session.reply(command.encode())).startswith("error: "):
            raise CommandError(f"{command}: {reply.removeprefix('error: ').strip()}")
    for _ in range(0 if waited else _ENDLESS_MS // _SETTLE_MS):
        device.run(_SETTLE_MS)
        if ", effect " not in session.reply(b"get"):
            break
    device.run(_SETTLE_MS)
    recording.end, recording.broken_rules = device.clock.now, device.circuit.broken_rules
    return recording


def _parse_wait(text: str) -> float:
    match = re.fullmatch(r"([0-9]*\.?[0-9]+)(ms|s|min|)", text)
    if not match:
        raise LedrigError(f"wait {text!r} is not a time; write it like 250ms, 1.5s or 2min")
    return float(match[1]) * _UNITS_MS[match[2]]


def _attach(session: Session) -> Recording:
    recording = Recording(session.board)
    circuit, clock = session.device.circuit, session.device.clock

    def on_pin(gpio: int) -> None:
        line = circuit.lines[gpio]
        recording.pins.setdefault(gpio, []).append(
            (clock.now, line.level, line.period, line.pulse)
        )

    def on_current(light: str) -> None:
        history = recording.currents.setdefault(light, [])
        if not history or history[-1][1] != circuit.ma(light):
            history.append((clock.now, circuit.ma(light)))

    for _, gpio in session.board.pins:
        circuit.lines[gpio].watchers.append(partial(on_pin, gpio))
        on_pin(gpio)
    for name, bus in circuit.buses.items():
        bus.watchers.append(recording.frames.setdefault(name, []).append)
    for light, (model, _) in circuit.lights.items():
        model.watchers.append(partial(on_current, light))
        on_current(light)
    return recording
