"""Pins, buses and a clock that allocate nothing, so that only the firmware's heap is seen."""

import os
import sys

MASK = (1 << 30) - 1


class Time:
    def __init__(self):
        self.ms = 0

    def ticks_ms(self):
        return self.ms & MASK

    def ticks_us(self):
        return self.ms * 1000 & MASK

    def ticks_add(self, ticks, delta):
        return (ticks + delta) & MASK

    def ticks_diff(self, later, earlier):
        return ((later - earlier + (1 << 29)) & MASK) - (1 << 29)

    def sleep_us(self, us):
        self.ms += (us + 999) // 1000

    def sleep_ms(self, ms):
        self.ms += ms


class Part:
    """Any pin, PWM or RMT channel."""

    OUT = OPEN_DRAIN = PULL_UP = 1
    writes = 0

    def __init__(self, *args, **kwargs):
        pass

    def init(self, mode=None, pull=None, *, value=None, hold=None):
        pass

    def deinit(self):
        pass

    def value(self, level=None):
        return 1

    def duty_u16(self, duty):
        Part.writes += 1

    def write_pulses(self, durations, levels):
        Part.writes += 1

    def wait_done(self, timeout=0):
        return True


class I2C(Part):
    def __init__(self, *args, **kwargs):
        self.registers = bytearray(b"\xff" * 0x800)

    def writeto(self, address, data):
        Part.writes += 1
        if len(data) == 2:
            self.registers[address << 4 | data[0] >> 4] = data[1]
        return len(data)

    def readfrom_mem_into(self, address, register, reply):
        reply[0] = self.registers[address << 4 | register >> 4]


class Silence:
    """Both poll objects, when no byte comes."""

    def register(self, stream, events):
        pass

    def ipoll(self, timeout):
        time.ms += timeout
        return ()


class Memory:
    """A GPIO matrix in which nothing is routed."""

    def __getitem__(self, address):
        return 0


class Modules:
    Pin = PWM = RMT = Part
    I2C = SoftI2C = I2C
    unique_id = bytes
    mem32 = Memory()
    poll, POLLIN, POLLOUT = Silence, 1, 4
    platform, _machine, version = "esp32", "with ESP32", (1, 28, 0)
    modules, stdin, stdout = sys.modules, sys.stdin, sys.stdout


time = Time()
Modules.implementation = Modules
# Each module keeps its path on the heap, so the length of the tree's own must not be part of that.
os.chdir(sys.argv[1])
sys.path.insert(0, "lib")
sys.modules.update({"machine": Modules, "esp32": Modules, "select": Modules, "time": time})


def load():
    sys.modules["sys"] = Modules
    return __import__("ledrig.rig").rig.Rig.load("board.json")
