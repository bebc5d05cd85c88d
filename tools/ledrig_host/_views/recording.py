"""Every pin, bus frame and current of a simulated board, over time."""

from array import array
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import partial
from itertools import chain, pairwise
from typing import NamedTuple

from .._build.board import CheckedBoard
from ..sim.bus import Frame
from .session import Session


class Transfer(NamedTuple):
    """A bus frame without its time."""

    hz: int
    octets: bytes  # the address comes first
    acks: bytes
    stopped: bool


class Traffic:
    """A bus's frames. A long effect repeats a few of them, so each is kept once."""

    def __init__(self) -> None:
        self._times = array("q")
        self._transfers: list[Transfer] = []
        self._known: dict[Transfer, Transfer] = {}
        self._last: Frame | None = None  # the bus may still add to it

    def add(self, frame: Frame) -> None:
        if self._last:
            transfer = _transfer(self._last)
            self._times.append(self._last.time)
            self._transfers.append(self._known.setdefault(transfer, transfer))
        self._last = frame

    def __iter__(self) -> Iterator[tuple[int, Transfer]]:
        yield from zip(self._times, self._transfers, strict=True)
        if self._last:
            yield self._last.time, _transfer(self._last)


class Curve:
    """One current: each value holds from its time to the next."""

    def __init__(self) -> None:
        self.times = array("q")
        self.ma = array("d")

    def add(self, time: int, ma: float) -> None:
        if not self.ma or self.ma[-1] != ma:
            self.times.append(time)
            self.ma.append(ma)

    def average_ma(self, end: int) -> float:
        spans = pairwise(chain(self.times, [end]))
        charge = sum(ma * (to - since) for ma, (since, to) in zip(self.ma, spans, strict=True))
        return charge / (end - self.times[0])


@dataclass
class Recording:
    board: CheckedBoard
    # For each GPIO, in fours: the time, its level, and the period and width of its pulses.
    pins: dict[int, "array[int]"] = field(default_factory=dict)
    frames: dict[str, Traffic] = field(default_factory=dict)
    currents: dict[str, list[Curve]] = field(default_factory=dict)
    supplies: dict[str, Curve] = field(default_factory=dict)  # what each chip itself draws
    uncounted: set[str] = field(default_factory=set)  # what those leave out
    broken_rules: list[str] = field(default_factory=list)
    end: int = 0


def attach(session: Session) -> Recording:
    """A recording that grows as the session runs."""
    recording = Recording(session.board)
    circuit, clock = session.device.circuit, session.device.clock

    def on_pin(gpio: int) -> None:
        line = circuit.lines[gpio]
        recording.pins[gpio].extend((clock.now, line.level, line.period, line.pulse))

    def on_current(light: str) -> None:
        for curve, ma in zip(recording.currents[light], circuit.ma(light), strict=True):
            curve.add(clock.now, ma)

    def on_supply(chip: str) -> None:
        model = circuit.chips[chip]
        recording.supplies[chip].add(clock.now, model.supply_ua() / 1000)
        if uncounted := model.uncounted():
            recording.uncounted.add(uncounted)

    for _, gpio in session.board.pins:
        recording.pins[gpio] = array("q")
        circuit.lines[gpio].watchers.append(partial(on_pin, gpio))
        on_pin(gpio)
    for name, bus in circuit.buses.items():
        bus.watchers.append(recording.frames.setdefault(name, Traffic()).add)
    for chip, model in circuit.chips.items():
        recording.supplies[chip] = Curve()
        model.watchers.append(partial(on_supply, chip))
        on_supply(chip)
    for light, (model, _) in circuit.lights.items():
        recording.currents[light] = [Curve() for _ in circuit.ma(light)]
        model.watchers.append(partial(on_current, light))
        on_current(light)
    return recording


def _transfer(frame: Frame) -> Transfer:
    octets = bytes((frame.address << 1 | frame.reading, *frame.data))
    return Transfer(frame.hz, octets, bytes(frame.acks), frame.stopped)
