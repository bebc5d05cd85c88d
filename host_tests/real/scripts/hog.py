"""A task that takes all the heap at each pass of the scheduler, but for a few blocks."""

import asyncio
import gc

held = [None] * 8000


def fill(at, room):
    try:
        while True:
            held[at] = (at,)
            at += 1
    except MemoryError:
        pass
    while room and at:
        room, at = room - 1, at - 1
        held[at] = None
    gc.collect()
    return at


async def hog(room, is_over):
    at = 0
    while not is_over():
        at = fill(at, room)
        await asyncio.sleep_ms(0)
    while at:
        at -= 1
        held[at] = None
    gc.collect()
