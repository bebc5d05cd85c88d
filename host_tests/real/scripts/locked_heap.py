"""Runs the main loop through a minute of effects with the heap locked.

It prints the number of writes to the hardware, and of passes that asked for heap nevertheless.
A call of a function with a large frame does that, and falls back on the stack without an error.
"""

import json
import sys

import idle_hardware
import micropython

rig = idle_hardware.load()
shell = __import__("ledrig_shell._loop")._loop.Shell(rig, None)
for command in sys.argv[2:]:
    reply = bytearray()
    shell._reply._write = reply.extend
    shell._dispatcher.answer(command.encode())
    assert b"ok" in reply and b"error" not in reply, (command, reply)
idle_hardware.Part.writes = 0
end = idle_hardware.time.ms + 60_000
asking = asked = 0
micropython.heap_lock()
while idle_hardware.time.ms < end:
    asked = micropython.mem_total()
    shell._serve()
    asking += micropython.mem_total() != asked
micropython.heap_unlock()
print(json.dumps([idle_hardware.Part.writes, asking]))
