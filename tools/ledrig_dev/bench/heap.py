"""Measures the heap used by the running firmware, by the drivers and by other libraries."""

import json
from collections.abc import Iterator

from ..emulated.pico import Pico
from .boards import BoardFile, Budget, board_file, small_board
from .console import await_greeting, command
from .evidence import BenchError, Currents, check_lit, check_moved, sample
from .figures import Figure, kb
from .lab import Files, Lab, deployed, script
from .lines import EFFECTS, EVERYDAY, SELDOM

_PROBE_GPIO = 22
_SERVING_MAIN = b"""
import asyncio, ledrig_shell
from ledrig.rig import Rig
asyncio.run(ledrig_shell.serve(Rig.load()))
"""


class _Probe:
    """Reads the heap's use from a pin interrupt, so that the stock main.py can run unchanged."""

    def __init__(
        self, lab: Lab, board: BoardFile | None, files: Files, frozen: bool = False
    ) -> None:
        boot = f"import heap_probe\nheap_probe.arm({_PROBE_GPIO})\n".encode()
        self.pico = lab.boot(board, files | script("heap_probe") | {"boot.py": boot}, frozen)

    def held(self) -> str:
        pin = self.pico.mcu.gpio[_PROBE_GPIO]
        pin.set_input_value(True)
        self.pico.read_until(b"<heap")
        pin.set_input_value(False)
        return kb(int(self.pico.read_until(b">\r\n").split()[0]))


def firmware_heap(lab: Lab, budget: Budget, frozen: bool = False) -> Iterator[Figure]:
    board = board_file(budget)
    files = deployed(board)
    if frozen:
        files = {name: files[name] for name in ("main.py", "board.json")}
    probe = _Probe(lab, board, files, frozen)
    pico, heap = probe.pico, "Heap, library and shell frozen," if frozen else "Heap"
    await_greeting(pico)
    if not frozen:
        yield Figure("Heap at the first prompt", probe.held())
    command(pico, *EVERYDAY)
    if not frozen:
        yield _in_use(probe, board, "Heap with levels, colours, effects and `get` in use")
        command(pico, "stop all")  # idle time is quicker to emulate
    command(pico, *SELDOM)
    _check_all_used(pico)
    yield _in_use(probe, board, f"{heap} with every command used")


def library_heap(lab: Lab) -> Iterator[Figure]:
    board = small_board()
    files = deployed(board)
    del files["main.py"]
    probe = _Probe(lab, board, files)
    probe.pico.run(100)
    probe.pico.execute("from ledrig.rig import Rig; rig = Rig.load(); rig['led'].breathe()")
    samples = []
    for _ in range(2):
        probe.pico.run(300)
        probe.pico.execute("rig.tick()")
        probe.pico.run(20)  # the model needs a few periods to read a PWM
        samples.append(sample(probe.pico))
    check_lit(samples)
    check_moved(samples, ["led"])
    yield Figure("Heap, the library alone with one GPIO LED breathing", probe.held())


def serve_heap(lab: Lab) -> Iterator[Figure]:
    board = board_file(Budget.NONE)
    probe = _Probe(lab, board, deployed(board) | {"main.py": _SERVING_MAIN})
    await_greeting(probe.pico)
    yield Figure("Heap at the first prompt of `serve`, with asyncio", probe.held())


def peer_heap(lab: Lab, name: str) -> Iterator[Figure]:
    held = _importing(lab, f"with_{name.lower()}", lab.peer(name.lower()))
    yield Figure(f"Heap, {name} with one LED, not frozen", held)


def driver_heap(lab: Lab) -> Iterator[Figure]:
    files = deployed(board_file(Budget.NONE))
    del files["main.py"]
    for chip in ("FAN5702", "NCP5623", "FAN5617", "FAN5776"):
        held = _importing(lab, f"ledrig.chips.{chip.lower()}", files)
        yield Figure(f"Heap, importing the {chip} driver", held)


def _importing(lab: Lab, module: str, files: Files) -> str:
    probe = _Probe(lab, None, files)
    probe.pico.run(100)
    probe.pico.execute(f"import {module}")
    return probe.held()


def _in_use(probe: _Probe, board: BoardFile, what: str) -> Figure:
    """Measure the heap while an effect runs on every light."""
    command(probe.pico, *EFFECTS)
    samples = []
    for _ in range(2):
        probe.pico.run(50)
        samples.append(sample(probe.pico))
    check_lit(samples)
    check_moved(samples, ["torch"])
    return Figure(what, probe.held(), Currents(board, samples))


def _check_all_used(pico: Pico) -> None:
    reply = command(pico, '{"cmd": "help"}')
    offered = set(json.loads(reply[reply.index(b"{") :])["help"])
    used = {line.split()[0] for line in EVERYDAY + SELDOM + EFFECTS}
    if unused := offered - used - {"exit"}:
        raise BenchError(f"add a line for {', '.join(sorted(unused))} to bench/lines.py")
