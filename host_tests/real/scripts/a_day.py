"""Prints the heap in use after each hour of effects and commands."""

import gc
import json
import sys

import idle_hardware

rig = idle_hardware.load()
commands = __import__("ledrig_shell._loop")._loop.Shell(rig, None)._dispatcher
commands._reply._write = len  # the replies are rendered, and sent nowhere
heap = [0] * 25
for hour in range(25):
    for line in sys.argv[2:]:
        commands.answer(line.encode())
        for _ in range(3_600_000 // 440 // (len(sys.argv) - 2)):
            idle_hardware.time.ms += 440
            rig.tick()
    gc.collect()
    heap[hour] = gc.mem_alloc()
print(json.dumps(heap))
