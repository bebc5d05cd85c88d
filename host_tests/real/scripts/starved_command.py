"""Runs one line on a fresh rig with only so many blocks of heap free, and prints what came of it.

The free blocks are in one piece, so the result does not depend on where the rest of the heap lies.
If the collector is off, the allocation that would pass that number fails, even if there is
garbage. Each further block then lets the command get one allocation further.

plan.json holds a list: the lines that set the scene, the trials, and whether the collector is on.
Each trial is a line and a number of blocks, or null for plenty. For each it prints the reply, the
blocks that were used, the board's later states, and the reply to a second try of a refused line.
"""

import gc
import json
import os
import sys

import idle_hardware
import recording_hardware
from idle_hardware import time
from serial_port import port, say

BLOCK_WORDS, BLOCK_BYTES = 4, 32
COMMAND_AT_MS = 300
STATES_AT_MS = 400, 700, 4000
STORED = "scenes.jsonl", "balance.jsonl"


class NoCollector:
    """The firmware's own collections would hide the allocations that follow them."""

    mem_free, mem_alloc = gc.mem_free, gc.mem_alloc

    def collect(self):
        pass

    def threshold(self, amount=None):
        return -1


class Heap:
    def __init__(self):
        self.held = [None] * 5000
        self.count = self.free = 0
        self.blocks = self.spare = None

    def set_aside(self, blocks):
        """This comes before the rig is loaded, while the heap still has room in one piece."""
        gc.collect()
        self.blocks = blocks
        self.spare = None if blocks is None else [None] * (BLOCK_WORDS * (blocks + 1))

    def starve(self):
        if self.spare is None or collecting:
            gc.collect()
        gc.disable()
        if self.spare is not None:
            for blocks in (512, 64, 8, 1):
                self._fill(BLOCK_WORDS * blocks - 2)  # a tuple's header has two words
            self.spare.clear()  # which frees all of it but one block, with no collection
            assert gc.mem_free() == self.blocks * BLOCK_BYTES
        self.free = gc.mem_free()
        if collecting:
            gc.enable()

    def release(self):
        """Returns the blocks that have been used since `starve`."""
        used = (self.free - gc.mem_free()) // BLOCK_BYTES
        for at in range(self.count):
            self.held[at] = None
        self.count = 0
        gc.enable()
        gc.collect()
        return used

    def _fill(self, items):
        try:
            while True:
                self.held[self.count] = (None,) * items
                self.count += 1
        except MemoryError:
            pass


def tick_until(rig, ms):
    while time.ms < ms:
        period = 10 if time.ms < 1000 else 100
        time.ms += period - time.ms % period
        rig.tick()


def read(name):
    try:
        with open(name) as file:
            return file.read()
    except OSError:
        return None


def states(rig):
    found = {}
    for ms in STATES_AT_MS:
        tick_until(rig, ms)
        found[f"get at {ms} ms"] = rig.get()
        found[f"chips at {ms} ms"] = recording_hardware.told()
    for name in STORED:
        found[name] = read(name)
    chips = rig.info()["chips"].items()
    found["health"] = {name: (chip["health"], chip.get("pwm_hz")) for name, chip in chips}
    return found


def conversation(rig, line):
    for earlier in scene:
        yield from say(earlier)
    tick_until(rig, COMMAND_AT_MS)
    port.send(line, heap.starve)
    while port.waiting():
        yield
    used = heap.release()
    yield
    reply, found, again = port.reply(), states(rig), None
    if "out of memory" in reply:
        port.send(line)
        while port.waiting():
            yield
        again = port.reply()
    print(json.dumps([reply, used, json.dumps(found), again]), end="")
    port.send("exit")
    yield


def trial(line, blocks):
    heap.set_aside(blocks)
    recording_hardware.power_up()
    for name in STORED:
        if read(name) is not None:
            os.remove(name)
    rig = idle_hardware.load()
    steps = conversation(rig, line)
    __import__("ledrig_shell").run(rig, poll=lambda _: next(steps))
    rig.deinit()


with open("plan.json") as plan:
    scene, trials, collecting = json.load(plan)
heap = Heap()
if not collecting:
    sys.modules["gc"] = NoCollector()
for number, (line, blocks) in enumerate(trials):
    print("," if number else "[")
    trial(line, blocks)
print("]")
