"""Sends the shell one line again and again, each time with a little more of the heap left."""

import gc
import json
import sys

import idle_hardware
from serial_port import port


def fill_heap(room):
    """Hang single blocks on `held` until there is none left, then let the last ones go."""
    for at in range(len(held)):
        try:
            held[at] = (at,)
        except MemoryError:
            for free in range(max(0, at - room), at):
                held[free] = None
            return
    raise RuntimeError("the heap is larger than the list")


def conversation(line):
    """The shell makes one pass at each `yield`."""
    for room in list(range(80)) + [len(held)]:
        port.send(line)
        gc.collect()
        fill_heap(room)
        for _ in range(5):
            yield
        for at in range(len(held)):
            held[at] = None
        gc.collect()
        outputs.append(port.reply())
    port.send("exit")
    yield


held, outputs = [None] * 4000, []
rig = idle_hardware.load()
rig["all"].breathe()
steps = conversation(sys.argv[2].rstrip("\r"))
__import__("ledrig_shell").run(rig, poll=lambda _: next(steps))
print(json.dumps(outputs))
