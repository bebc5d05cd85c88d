"""What `idle_ms` saves, and what it costs a light that has to wait for its chip."""

import ast
import statistics
from collections.abc import Iterator

from ledrig_host.sim.clock import MS

from ..emulated.pico import Pico
from .boards import Budget, board_file
from .console import await_greeting, await_reply, command
from .evidence import BenchError
from .figures import Figure, ms
from .lab import Lab, deployed

_IDLE_MS = 100
_LIGHTS = {
    "status": "NCP5623",
    "lcd": "FAN5702's group A",
    "buttons": "FAN5702's other LEDs",
    "keypad": "FAN5617",
    "torch": "FAN5776",
}
_REPEATS = 3
_PERIOD_MS = 10_000
_PERIODS = 3
_RUNNING_UA = 1  # an NCP5623 that draws more than this is not shut down
# The loop of docs/battery.md, for a given time. It prints how long each tick took.
_LOOP = """
import machine, time
from ledrig.rig import Rig
rig = Rig.load()
def run(ms):
    times, end = [], time.ticks_ms() + ms
    while time.ticks_ms() < end:
        if rig.due_ms() == 0:
            began = time.ticks_us()
            rig.tick()
            times.append(time.ticks_diff(time.ticks_us(), began))
        sleep = machine.lightsleep if rig.may_sleep() else time.sleep_ms
        due_ms, left_ms = rig.due_ms(), end - time.ticks_ms()
        sleep(left_ms if due_ms is None else min(due_ms, left_ms))
    print(times)
"""


def dark_board(lab: Lab) -> Iterator[Figure]:
    for idle_ms in (None, _IDLE_MS):
        what = f"10 s of darkness {'with' if idle_ms else 'without'} `idle_ms`"
        yield Figure(f"{what}: frames; edges; ticks; chips' current", _in_the_dark(lab, idle_ms))


def _in_the_dark(lab: Lab, idle_ms: int | None) -> str:
    pico = _looping(lab, idle_ms)
    pico.execute("rig['all'].set(50); rig['all'].off(); run(1000)")
    events: list[str] = []
    pico.circuit.buses["main"].watchers.append(lambda _: events.append("frame"))
    for line in pico.circuit.lines.values():
        line.watchers.append(lambda: events.append("edge"))
    ticks, ua = len(_run(pico, _PERIOD_MS)), pico.circuit.supply_ua()
    return f"{events.count('frame')}; {events.count('edge')}; {ticks}; {ua:.1f} µA"


def beacon(lab: Lab) -> Iterator[Figure]:
    pico = _looping(lab, _IDLE_MS)
    chip, clock = pico.circuit.chips["rgb"], pico.clock
    pico.execute(f"rig['status'].blink('red@100', 30, {_PERIOD_MS - 30}); run({_PERIOD_MS // 2})")
    changes = [(clock.now, False, False)]
    chip.watchers.append(
        lambda: changes.append((clock.now, chip.supply_ua() > _RUNNING_UA, any(chip.currents())))
    )
    times_us = _run(pico, _PERIODS * _PERIOD_MS)
    stretches = list(zip(changes, changes[1:], strict=False))
    running = sum(end - start for (start, is_running, _), (end, _, _) in stretches if is_running)
    lit = sum(end - start for (start, _, is_lit), (end, _, _) in stretches if is_lit) / _PERIODS
    if abs(lit - 30 * MS) > 3 * MS:
        raise BenchError(f"the flashes lasted {ms(lit)} each, and not 30 ms")
    yield Figure(
        "A 30 ms blink every 10 s on an NCP5623: the chip runs; ticks a period; the longest",
        f"{running / (_PERIODS * _PERIOD_MS * MS):.2%}; {len(times_us) / _PERIODS:.0f};"
        f" {max(times_us) / 1000:.1f} ms",
    )
    pico.execute("rig['all'].blink(50, 30, 1970); run(1000)")
    yield Figure(
        "The longest tick of a blink that starts and stops all four chips",
        f"{max(_run(pico, 4000)) / 1000:.1f} ms",
    )


def waking(lab: Lab) -> Iterator[Figure]:
    board = board_file(Budget.NONE) | {"idle_ms": _IDLE_MS, "refresh_ms": 0}
    pico = lab.boot(board, deployed(board))
    await_greeting(pico)
    for light, chip in _LIGHTS.items():
        command(pico, f"set {light} 50")
        running, idle = (
            statistics.median(_time_to_light(pico, light, dark_ms) for _ in range(_REPEATS))
            for dark_ms in (_IDLE_MS // 4, 2 * _IDLE_MS)
        )
        what = f"End of a `set` line to light, {chip}: running; shut down"
        yield Figure(what, f"{ms(running)}; {ms(idle)}")


def _looping(lab: Lab, idle_ms: int | None) -> Pico:
    pico = lab.repl(board_file(Budget.NONE) | {"idle_ms": idle_ms}, {})
    pico.execute(_LOOP)
    return pico


def _run(pico: Pico, duration_ms: int) -> list[int]:
    return list(ast.literal_eval(pico.execute(f"run({duration_ms})", 2 * duration_ms)))


def _time_to_light(pico: Pico, light: str, dark_ms: int) -> int:
    """The ns from a line's last byte until the model first shows 90 % of the final current."""
    line, (model, _) = f"set {light} 50", pico.circuit.lights[light]
    command(pico, "off")
    pico.run(dark_ms)
    pico.write(line.encode())
    pico.run(10)
    shown: list[tuple[int, float]] = []

    def look() -> None:
        shown.append((pico.clock.now, max(pico.circuit.ma(light))))

    model.watchers.append(look)
    pico.write(b"\r")
    await_reply(pico, line)
    pico.run(20)
    model.watchers.remove(look)
    if not (final_ma := max(pico.circuit.ma(light))):
        raise BenchError(f"{line!r} left the light dark")
    return next(at for at, ma in shown if ma >= 0.9 * final_ma) - pico.delivered_at
