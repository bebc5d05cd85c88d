"""Sends the shell one line again and again, each time with a little more of the heap left."""

import gc
import json
import sys

import idle_hardware


class Port:
    """Both streams and both poll objects. It allocates nothing."""

    def __init__(self):
        self.buffer = self
        self.input, self.read = b"", 0
        self.output, self.written = bytearray(1000), 0

    def readinto(self, byte):
        byte[0] = self.input[self.read]
        self.read += 1

    def write(self, data, start=0, length=1000):
        for at in range(start, min(len(data), start + length)):
            self.output[self.written] = data[at]
            self.written += 1


class Poll:
    def register(self, stream, events):
        self.is_input = events == idle_hardware.Modules.POLLIN

    def ipoll(self, timeout):
        if self.is_input and port.read == len(port.input):
            idle_hardware.time.ms += timeout
            return ()
        return (None,)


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


def serve(line, room):
    port.input, port.read, port.written = line, 0, 0
    gc.collect()
    fill_heap(room)
    for _ in range(5):
        shell._serve()
    for at in range(len(held)):
        held[at] = None
    gc.collect()
    return bytes(port.output[: port.written]).decode()


port = idle_hardware.Modules.stdin = idle_hardware.Modules.stdout = Port()
idle_hardware.Modules.poll = Poll
held = [None] * 4000
rig = idle_hardware.load()
rig["all"].breathe()
shell = __import__("ledrig_shell._loop")._loop.Shell(rig, None)
outputs = [serve(sys.argv[2].encode(), room) for room in list(range(80)) + [len(held)]]
json.dump(outputs, sys.stdout)
