"""What layers, `gain`, the moods, asyncio, `balance` and `restore` cost a program."""

import statistics
from collections.abc import Iterator

from .boards import MOST_LIGHTS, PICO_LIGHTS, Budget, board_file
from .evidence import BenchError, check_lit, sample
from .figures import Figure, kb, ms
from .lab import Lab
from .ticks import fade_ticks, lit_rig

# Each is run in turn, and leaves no effect or layer behind unless that is what it measures.
_USES = (
    ("the code of layers, `flash`, `hold` and `clear`", "rig['torch:1'].clear()"),
    ("a layer that blinks", "rig['torch:1'].blink(50)"),
    ("the code of `gain` and `preset`", "rig['torch'].gain(100)"),
    ("the code of `candle` and `rainbow`", "rig['status'].rainbow(); rig['status'].set(80)"),
    ("a candle", "rig['backlight'].candle()"),
    (
        "the code of `done` and `run`, with asyncio",
        "import asyncio; asyncio.run(rig['lcd'].done())",
    ),
    ("the code of `balance`", "rig['status'].balance('1,0.7,0.8')"),
)
_LIVE = "gc.collect(); print(gc.mem_alloc())"
_TIMED = "began = time.ticks_us(); {}; print(time.ticks_diff(time.ticks_us(), began))"


def signal_heap(lab: Lab) -> Iterator[Figure]:
    board = board_file(Budget.NONE)
    pico = lit_rig(lab, board)
    before = plain = int(pico.execute("import gc; " + _LIVE))
    for what, source in _USES:
        pico.execute(source)
        held = int(pico.execute(_LIVE))
        yield Figure(f"Heap for {what}", kb(held - before))
        before = held
    held = int(lit_rig(lab, board | {"restore": True}).execute("import gc; " + _LIVE))
    yield Figure("Heap for `restore`, with the code of scenes", kb(held - plain))


def covered_ticks(lab: Lab) -> Iterator[Figure]:
    """The same fade as in the table of ticks, with every light on layer 7 over seven effects."""
    pico = lit_rig(lab, board_file(Budget.NONE))
    pico.execute("for layer in range(7): rig['all:%d' % layer].breathe(100, 500)", 5000)
    pico.execute("import time; rig['all:7'].set(80); rig.tick()")
    run = fade_ticks(pico, {"backlight:7": (40, 100)}, 1000)
    yield Figure("Tick, one light fading, 49 covered effects: median; mean; worst", run.timing)
    for what, call in (("set", "set(50)"), ("hold", "hold(50, 1000, 1000)")):
        source = _TIMED.format(f"light.{call}")
        pico.execute("rig['all'].clear(); light = rig['torch']; light.hold(80, '1h')")
        taken_us = statistics.median(int(pico.execute(source)) for _ in range(5))
        yield Figure(f"`{what}` from Python on a light with a hold: median", ms(1000 * taken_us))


def restore_writes(lab: Lab) -> Iterator[Figure]:
    for lights in (PICO_LIGHTS, MOST_LIGHTS):
        pico = lit_rig(lab, board_file(Budget.NONE, lights) | {"restore": True})
        pico.execute("import time; rig.tick()")
        pico.run(5100)
        taken_us = int(pico.execute(_TIMED.format("rig.tick()"), 5000))
        check_lit([sample(pico)])
        if "restore.jsonl" not in pico.files().listdir("/"):
            raise BenchError("the tick did not write restore.jsonl")
        yield Figure(
            f"The tick that writes for `restore`, {lights} lights", ms(1000 * taken_us, 0)
        )
