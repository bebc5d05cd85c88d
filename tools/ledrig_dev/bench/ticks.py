"""The time and garbage of `rig.tick()`, and of the same step in other libraries."""

import ast
import statistics
from collections.abc import Iterator
from dataclasses import dataclass

from ledrig_host.sim.bus import Frame
from ledrig_host.sim.clock import US

from ..emulated.pico import Pico
from .boards import PICO_LIGHTS, BoardFile, Budget, board_file
from .evidence import BenchError, Currents, Sample, check_lit, check_moved, sampling
from .figures import Figure
from .lab import Lab, script

Fades = dict[str, tuple[int | str, int | str]]  # the first and last value of each set of lights

# This is also the default refresh_ms, so each fade includes one periodic check of each chip.
_FADE_MS = 1000
_LOW, _LIT, _HIGH = 40, 80, 100
# On a larger board, a measurement ends early once its ticks have taken this long in total.
_LARGE_BUSY_MS = 200
_ONE: Fades = {"backlight": (_LOW, _HIGH)}
_RISE_MS = 600
# In this time, each of these fades changes one register of its chip at nearly every tick.
_FRAME_FADE_MS = 300
_FRAME_FADES: dict[str, Fades] = {
    "FAN5702": {"buttons": (10, _HIGH)},
    "NCP5623": {"status": ("#ff2000@100", "#ffff00@100")},
}


@dataclass(frozen=True)
class _Run:
    times_us: list[int]
    allocated: int
    samples: list[Sample]
    frames: int

    @property
    def timing(self) -> str:
        times = self.times_us
        return f"{statistics.median(times):.0f}; {statistics.mean(times):.0f}; {max(times)} µs"

    @property
    def garbage(self) -> int:
        return -(-self.allocated // len(self.times_us))


def rig_ticks(lab: Lab, budget: Budget, lights: int = PICO_LIGHTS) -> Iterator[Figure]:
    board = board_file(budget, lights)
    busy_ms = _FADE_MS if lights == PICO_LIGHTS else _LARGE_BUSY_MS
    pico = lit_rig(lab, board)
    garbage = 0
    for work, fades in (
        ("lit, none changing", {}),
        ("lit, one FAN5776 light fading", _ONE),
        ("fading", _crossfade(board)),
    ):
        run = fade_ticks(pico, fades, busy_ms)
        garbage = max(garbage, run.garbage)
        what = f"Tick, {lights} lights {work}: median; mean; worst"
        yield Figure(what, run.timing, Currents(board, run.samples))
    yield Figure(f"Garbage a tick, {lights} lights: the most of these three", f"{garbage} bytes")


def rising_ticks(lab: Lab) -> Iterator[Figure]:
    """Time the ticks while every light rises.

    With an Rset of 48k, the NCP5623's LEDs together could exceed the chip's total current. So its
    default budget is active, although the board file sets none.
    """
    board = board_file(Budget.NONE)
    board["chips"]["rgb"]["rset"] = "48k"
    fades: Fades = {",".join(board["lights"]): (5, 90)}
    run = fade_ticks(lit_rig(lab, board), fades, _RISE_MS, _RISE_MS)
    what = f"Tick, 7 lights rising from 5 to 90 in {_RISE_MS} ms, `rset` 48k: median; mean; worst"
    yield Figure(what, run.timing)


def frame_ticks(lab: Lab) -> Iterator[Figure]:
    """Measure the cost of an I²C frame: the median tick with one, minus the median idle tick."""
    pico = lit_rig(lab, board_file(Budget.NONE) | {"refresh_ms": 0})
    idle_us = statistics.median(fade_ticks(pico, {}, _FRAME_FADE_MS, _FRAME_FADE_MS).times_us)
    for chip, fades in _FRAME_FADES.items():
        run = fade_ticks(pico, fades, _FRAME_FADE_MS, _FRAME_FADE_MS)
        ticks = len(run.times_us)
        if not 0.8 * ticks <= run.frames <= ticks:
            raise BenchError(f"{ticks} ticks sent the {chip} {run.frames} frames, not one each")
        added_us = statistics.median(run.times_us) - idle_us
        yield Figure(f"A light that needs an I²C frame in a tick, {chip}", f"{added_us:.0f} µs")


def peer_steps(lab: Lab, name: str) -> Iterator[Figure]:
    pico = lab.repl(None, lab.peer(name.lower()) | script("stopwatch"))
    pico.execute(f"from stopwatch import timed; from with_{name.lower()} import start")
    run = _timed(pico, f"timed(start(), {_FADE_MS})")
    yield Figure(f"{name}, a step of one LED's fade: median; mean; worst", run.timing)
    yield Figure(f"{name}, garbage a step", f"{run.garbage} bytes")


def _crossfade(board: BoardFile) -> Fades:
    """Return fades in which some LEDs rise and others fall on each chip.

    If they all rose together, a budget at its limit would keep them from changing.
    """
    added = list(board["lights"])[PICO_LIGHTS:]
    return {
        "status": ("#ffc080@100", "#80c0ff@70"),
        ",".join(["lcd", "power", "torch", *added[::2]]): (_HIGH, _LOW),
        ",".join(["buttons", "keypad", "backlight", *added[1::2]]): (_LOW, _HIGH),
    }


def lit_rig(lab: Lab, board: BoardFile) -> Pico:
    pico = lab.repl(board, script("stopwatch"))
    pico.execute("from ledrig.rig import Rig; from stopwatch import timed; rig = Rig.load()")
    pico.execute(f"rig['all'].set({_LIT})")
    return pico


def fade_ticks(pico: Pico, fades: Fades, busy_ms: int, fade_ms: int = _FADE_MS) -> _Run:
    for names, (first, _) in fades.items():
        pico.execute(f"rig[{names!r}].set({first!r})")
    pico.run(20)  # the models need a few periods to read a PWM
    starts = [f"rig[{names!r}].fade({last!r}, {fade_ms})" for names, (_, last) in fades.items()]
    # Starting many fades takes a while, and the first fade is already running meanwhile. Subtract
    # that time, so that the measurement ends when the first fade does.
    span = f"{fade_ms} - time.ticks_diff(time.ticks_ms(), began)"
    lines = ["import time; began = time.ticks_ms()", *starts]
    run = _timed(pico, "\n".join([*lines, f"timed(rig.tick, {span}, {busy_ms})"]))
    check_lit(run.samples)
    check_moved(run.samples, [name.split(":")[0] for names in fades for name in names.split(",")])
    return run


def _timed(pico: Pico, source: str) -> _Run:
    frames: list[Frame] = []
    for bus in pico.circuit.buses.values():
        bus.watchers.append(frames.append)
    with sampling(pico) as samples:
        times_us, allocated, began_us, ended_us = ast.literal_eval(pico.execute(source))
    during = [sample for at, sample in samples.items() if began_us <= at / US <= ended_us]
    for bus in pico.circuit.buses.values():
        bus.watchers.remove(frames.append)
    sent = sum(began_us <= frame.time / US <= ended_us for frame in frames)
    return _Run(times_us, allocated, during, sent)
