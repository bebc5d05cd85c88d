"""The benchmark's parts, as named on the command line. A part's jobs can run in parallel."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

from .battery import beacon, dark_board, waking
from .boards import MOST_LIGHTS, PICO_LIGHTS, Budget
from .figures import Figure
from .heap import driver_heap, firmware_heap, library_heap, peer_heap, serve_heap
from .lab import Lab
from .scenes import scene_commands
from .shell import breathing, repeated_lines, shell
from .signals import covered_ticks, restore_writes, signal_heap
from .starts import slow_starts
from .ticks import frame_ticks, peer_steps, rig_ticks, rising_ticks
from .wires import frames, tinywire


@dataclass(frozen=True)
class Part:
    by_budget: tuple[Callable[[Lab, Budget], Iterator[Figure]], ...] = ()
    once: tuple[Callable[[Lab], Iterator[Figure]], ...] = ()


_PICOZERO_HEAP = partial(peer_heap, name="picozero")

PARTS = {
    "ticks": Part((rig_ticks,), (rising_ticks, frame_ticks, partial(peer_steps, name="picozero"))),
    "scaling": Part(tuple(partial(rig_ticks, lights=count) for count in (24, MOST_LIGHTS))),
    "shell": Part((shell,), (repeated_lines, breathing)),
    "battery": Part(once=(dark_board, beacon, waking)),
    "signals": Part(once=(signal_heap, serve_heap, covered_ticks, restore_writes)),
    "starts": Part((slow_starts,)),
    "scenes": Part(
        once=tuple(partial(scene_commands, lights=count) for count in (PICO_LIGHTS, MOST_LIGHTS))
    ),
    "heap": Part((firmware_heap,), (library_heap, _PICOZERO_HEAP)),
    "frozen": Part((partial(firmware_heap, frozen=True),), (_PICOZERO_HEAP,)),
    "jled": Part(once=(partial(peer_steps, name="JLed"), partial(peer_heap, name="JLed"))),
    "drivers": Part(once=(tinywire, frames, driver_heap)),
}
