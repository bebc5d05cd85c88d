"""Writes a recording's pins as a VCD file, for PulseView or GTKWave."""

import heapq
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from vcd import VCDWriter

from ..sim.bus import Frame
from ..sim.clock import SECOND
from .recording import Recording

_STEP_NS = 100  # finer would only make the viewers slower
Edge = tuple[int, bool]


def write_vcd(recording: Recording, path: Path) -> None:
    with path.open("w") as file, VCDWriter(file, timescale=(_STEP_NS, "ns")) as writer:
        changes = []
        for place, gpio in recording.board.pins:
            kind, owner, key = place.split(".")
            edges: Iterable[Edge] = _pin_edges(recording.pins[gpio], recording.end)
            if kind == "i2c":
                edges = heapq.merge(edges, _bus_edges(recording.frames[owner], key), key=_time)
            wire = writer.register_var("ledrig", f"{owner}_{key}", "wire", size=1)
            changes.append(_labelled(edges, wire))
        for time, level, wire in heapq.merge(*changes, key=_time):
            writer.change(wire, _ticks(time), level)
        writer.close(_ticks(recording.end))


def _time(change: tuple[Any, ...]) -> int:
    return int(change[0])


def _ticks(ns: int) -> int:
    return round(ns / _STEP_NS)


def _labelled(edges: Iterable[Edge], wire: Any) -> Iterator[tuple[int, bool, Any]]:
    return ((time, level, wire) for time, level in edges)


def _pin_edges(states: list[tuple[int, bool, int, int]], end: int) -> Iterator[Edge]:
    ends = [state[0] for state in states[1:]] + [end]
    for (start, level, period, pulse), until in zip(states, ends, strict=True):
        if not period:
            yield start, level
        for rise in range(start, until, period) if period else ():
            yield rise, True
            if rise + pulse < until:
                yield rise + pulse, False


def _bus_edges(frames: list[Frame], wire: str) -> Iterator[Edge]:
    for frame in frames:
        quarter = SECOND // frame.hz // 4
        for quarters, sda, scl in _frame_levels(frame):
            yield frame.time + quarters * quarter, sda if wire == "sda" else scl


def _frame_levels(frame: Frame) -> Iterator[tuple[int, bool, bool]]:
    """SDA and SCL, by quarters of a clock period."""
    yield from ((0, True, True), (1, False, True), (2, False, False))
    at = 3
    for byte, ack in zip(
        (frame.address << 1 | frame.reading, *frame.data), frame.acks, strict=True
    ):
        for bit in [bool(byte << place & 0x80) for place in range(8)] + [not ack]:
            yield from ((at, bit, False), (at + 1, bit, True), (at + 3, bit, False))
            at += 4
    # SDA rises under a high SCL for a STOP, and before it for a repeated START.
    yield from ((at, not frame.stopped, False), (at + 1, not frame.stopped, True))
    yield at + 2, True, True
