"""How soon the deployed shell starts, and how soon a line reaches the pins."""

import itertools
import json
import statistics
from collections.abc import Iterator

from ..emulated.pico import Pico
from .boards import Budget, board_file
from .console import await_greeting, await_reply, command
from .evidence import BenchError, Currents, Sample, check_lit, check_moved, sample
from .figures import Figure, ms
from .lab import Lab, deployed
from .starts import first_reply

_CYCLE_NS = 8
_REPEATS = 5
_BREATH_MS = 1200
_LOOK_NS = 100_000
_OTHER_LINES = (
    ("a colour", "status", "set status orange@100"),
    ("a current", "torch", "set torch 15mA"),
    ("JSON", "torch", '{"id": 1, "cmd": "set torch 100"}'),
    ("`set all`", "all", "set all 100"),
)


def shell(lab: Lab, budget: Budget) -> Iterator[Figure]:
    board = board_file(budget)
    pico = lab.boot(board, deployed(board))
    yield first_reply(pico, board, "as deployed")
    # Run each kind of line once beforehand, so that no figure includes the time to load its code.
    command(pico, *(line for _, _, line in _OTHER_LINES))

    start, cycles = pico.clock.now, pico.mcu.core.cycles
    pico.run(2000)
    busy = (pico.mcu.core.cycles - cycles) * _CYCLE_NS / (pico.clock.now - start)
    yield Figure("CPU used while nothing changes", f"{busy:.2%}", Currents(board, [sample(pico)]))

    def figure(kind: str, results: list[tuple[int, int, Sample]]) -> Figure:
        firsts, lasts, samples = zip(*results, strict=True)
        what = f"End of a `set` line to the pins, {kind}: first write; last"
        return Figure(what, f"{ms(max(firsts))}; {ms(max(lasts))}", Currents(board, list(samples)))

    levels = {light: _latency(pico, light, f"set {light} 100") for light in board["lights"]}
    yield figure("a level, slowest light", list(levels.values()))
    light = max(levels, key=lambda light: levels[light][1])
    whole = _latency(pico, light, f"set {light} 100", typed=False)
    yield figure("the same in one USB packet", [whole])
    for kind, light, line in _OTHER_LINES:
        # A garbage collection can fall in any one run, but not in two that follow each other.
        runs = [_latency(pico, light, line) for _ in range(2)]
        yield figure(kind, [min(runs, key=lambda run: run[1])])


def repeated_lines(lab: Lab) -> Iterator[Figure]:
    """Time commands that are sent repeatedly.

    The figures are medians, so they include a garbage collection only if the command always runs
    one.
    """
    board = board_file(Budget.NONE)
    pico = lab.boot(board, deployed(board))
    await_greeting(pico)
    command(pico, "set all 80", "dim all 80")
    for what, line in (("`set`", "set torch 100"), ("`dim` after the first", "dim torch 100")):
        firsts = [_latency(pico, "torch", line)[0] for _ in range(_REPEATS)]
        yield Figure(f"End of a {what}, to its first write: median", ms(statistics.median(firsts)))
    replies = [_time_to_get(pico) for _ in range(_REPEATS)]
    yield Figure(
        "End of a `get` as JSON, to its reply's end: median", ms(statistics.median(replies))
    )


def breathing(lab: Lab) -> Iterator[Figure]:
    """Watch the CPU while the shell runs effects, on a heap that commands have used.

    The stopwatch of the ticks' own figures starts on a freshly collected heap, with the collector
    off. So only this figure would show time that goes to the allocator or the collector.
    """
    board = board_file(Budget.NONE)
    pico = lab.boot(board, deployed(board))
    await_greeting(pico)
    command(pico, "get", "info", "help", f"breathe all 90 {_BREATH_MS}")
    pico.run(_BREATH_MS // 10)
    samples = [sample(pico)]
    busy: list[bool] = []
    cycles = pico.mcu.core.cycles

    def look() -> None:
        nonlocal cycles
        busy.append((pico.mcu.core.cycles - cycles) * _CYCLE_NS > _LOOK_NS // 2)
        cycles = pico.mcu.core.cycles
        alarm.schedule(_LOOK_NS)

    alarm = pico.mcu.clock.create_alarm(look)
    alarm.schedule(_LOOK_NS)
    for _ in range(4):
        pico.run(_BREATH_MS // 2)
        samples.append(sample(pico))
        check_moved(samples[-2:], board["lights"])
    alarm.cancel()
    longest = max(len(list(run)) for is_busy, run in itertools.groupby(busy) if is_busy)
    yield Figure(
        "Under the shell, 7 lights breathing: CPU used; longest time without a pause",
        f"{statistics.mean(busy):.0%}; {ms(longest * _LOOK_NS)}",
    )


def _time_to_get(pico: Pico) -> int:
    line = '{"id": 1, "cmd": "get"}'
    pico.write(line.encode())
    pico.run(20)
    pico.write(b"\r")
    reply = await_reply(pico, line)
    if set(json.loads(reply[reply.index(b"{") :])["lights"]) != set(pico.circuit.lights):
        raise BenchError(f"get left out a light: {reply!r}")
    return pico.received_at - pico.delivered_at


def _latency(pico: Pico, light: str, line: str, typed: bool = True) -> tuple[int, int, Sample]:
    """Return the ns from a line's end to its first and last write, and the final currents.

    The light starts dark, so under a budget the other lights have to dim before it can rise.
    """
    command(pico, f"off {light}")
    early, late = (line, "") if typed else ("", line)
    pico.write(early.encode())
    pico.run(20)
    before = sample(pico)
    writes: list[int] = []
    with pico.watching_outputs(lambda: writes.append(pico.clock.now)):
        # Start just after a periodic check, so that its writes are not taken for the line's.
        pico.run(2000, lambda: writes)
        pico.run(10)
        writes.clear()
        pico.write(late.encode() + b"\r")
        await_reply(pico, line)
        pico.run(20)
    after = sample(pico)
    check_moved([before, after], after if light == "all" else [light])
    check_lit([after])
    return writes[0] - pico.delivered_at, writes[-1] - pico.delivered_at, after
