"""Times a step that is repeated as the shell repeats a tick."""

import gc
from time import sleep_ms, ticks_diff, ticks_us

from micropython import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable

_PERIOD_MS = const(10)


def timed(step: "Callable[[], object]", span_ms: int, most_busy_ms: int = 1000) -> None:
    """Print the µs of each step, the bytes that all allocated, and the µs of start and end."""
    times = [0] * (span_ms // _PERIOD_MS)
    count = busy_us = taken_us = 0
    gc.collect()
    gc.disable()
    before = gc.mem_alloc()
    began = ticks_us()
    while count < len(times) and busy_us < most_busy_ms * 1000:
        taken_ms = taken_us // 1000
        sleep_ms(_PERIOD_MS - taken_ms if taken_ms < _PERIOD_MS else _PERIOD_MS)
        start = ticks_us()
        if ticks_diff(start, began) > span_ms * 1000:
            break
        step()
        taken_us = times[count] = ticks_diff(ticks_us(), start)
        busy_us += taken_us
        count += 1
    ended = ticks_us()
    allocated = gc.mem_alloc() - before
    gc.enable()
    print((times[:count], allocated, began, ended))
