"""What goes over the wires: TinyWire's timing, and the number of I²C frames."""

from collections.abc import Iterator

from ledrig_host.sim.clock import US

from .boards import Budget, board_file
from .evidence import BenchError
from .figures import Figure
from .lab import Lab

_SEND_ALL = """
from time import sleep_ms
from machine import Pin
from ledrig.tinywire import TinyWire

def send_all(wire):
    sleep_ms(1)
    for word in range(32):
        wire.send(word)
    wire.deinit()

send_all(TinyWire(Pin(6), {backend!r}))
"""


def tinywire(lab: Lab) -> Iterator[Figure]:
    for backend in ("pio", "viper"):
        pico = lab.repl(board_file(Budget.NONE), {})
        pico.execute(_SEND_ALL.format(backend=backend))
        words = list(pico.circuit.chips["keys"].words)
        if [word.code for word in words] != list(range(32)) or pico.circuit.broken_rules:
            raise BenchError(f"{backend} sent wrong words: {pico.circuit.broken_rules}")
        frame = max(sum(word.phases) for word in words) / US
        period = (words[-1].start - words[0].start) / 31 / US
        shortest = min(min(word.phases) for word in words) / US
        yield Figure(
            f"TinyWire by {backend}: frame; period; shortest phase",
            f"{frame:.1f}; {period:.1f}; {shortest:.2f} µs",
        )


def frames(lab: Lab) -> Iterator[Figure]:
    pico = lab.repl(board_file(Budget.NONE), {})
    seen: list[object] = []
    pico.circuit.buses["main"].watchers.append(seen.append)
    pico.execute("from ledrig.rig import Rig; rig = Rig.load()")
    pico.execute("rig['status'].set('#ff8000'); rig['buttons'].set(50)")
    counts = []
    for light, value in (("status", "#ffa000"), ("buttons", 60), ("buttons", 60)):
        seen.clear()
        pico.execute(f"rig[{light!r}].set({value!r})")
        counts.append(str(len(seen)))
    yield Figure("I²C frames: one NCP5623 PWM; one FAN5702 code; no change", "; ".join(counts))
