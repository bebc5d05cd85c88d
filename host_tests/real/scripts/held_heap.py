"""Prints the bytes of heap that the firmware holds.

With no lines, that is the library alone with its lights breathing. Otherwise it is the shell, at
its first prompt and after those lines.
"""

import gc
import json
import sys

import idle_hardware
from serial_port import port, say


class I2C(idle_hardware.I2C):
    """Its registers are made beforehand, because they are not the firmware's."""

    registers = bytearray(b"\xff" * 0x800)

    def __init__(self, *args, **kwargs):
        pass

    def scan(self):
        return [0x36, 0x38]


def live():
    gc.collect()
    return gc.mem_alloc()


def library():
    rig = idle_hardware.load()
    rig["all"].breathe()
    for _ in range(100):
        idle_hardware.time.ms += 10
        rig.tick()
    assert idle_hardware.Part.writes > 50
    held.append(live() - before)


def conversation():
    held.append(live() - before)
    for line in sys.argv[2:]:
        yield from say(line)
    held.append(live() - before)
    port.send("exit")
    yield


idle_hardware.Modules.I2C = I2C
sys.modules["sys"] = idle_hardware.Modules
held, steps = [], conversation()
before = live()
if sys.argv[2:]:
    __import__("ledrig_shell").start(poll=lambda _: next(steps))
else:
    library()
print(json.dumps(held))
