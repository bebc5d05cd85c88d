"""Runs main.py on MicroPython, and passes every call on a pin, bus or clock to the simulator.

Unlike a port's own, each of these calls allocates. A MemoryError in one would leave its answer
unread, and every later call would get the answer to the one before. So a test of a nearly full
heap uses `idle_hardware` or `recording_hardware` instead.
"""

import builtins
import json
import sys

import vfs

tree, facts = sys.argv[1:]
platform, machine, version, operands, mnemonics = json.loads(facts)


class Names:
    def __init__(self, **names):
        for name, value in names.items():
            setattr(self, name, value)


def encode(value):
    if isinstance(value, Proxy):
        return {"handle": value.handle}
    return {"bytes": value.hex()} if isinstance(value, (bytes, bytearray)) else value


def call(handle, name, args, kwargs):
    kwargs = {key: encode(value) for key, value in kwargs.items()}
    print(json.dumps([handle, name, [encode(value) for value in args], kwargs]))
    reply = json.loads(sys.stdin.readline())
    if "raise" in reply:
        raise getattr(builtins, reply["raise"])(*reply["args"])
    for value in args:
        if isinstance(value, bytearray):
            value[:] = bytes.fromhex(reply["buffers"].pop(0))
    result = reply["return"]
    if isinstance(result, dict):
        return Proxy(result["handle"]) if "handle" in result else bytes.fromhex(result["bytes"])
    return result


class Proxy:
    def __init__(self, handle):
        self.handle = handle

    def __getattr__(self, name):
        return lambda *args, **kwargs: call(self.handle, name, args, kwargs)

    def __str__(self):
        return call(self.handle, "__repr__", (), {})


class Pin(Proxy):
    OUT, OPEN_DRAIN, PULL_UP = (1, 2, 1) if platform == "rp2" else (3, 7, 2)

    def __init__(self, *args, **kwargs):
        self.handle = call("machine", "Pin", args, kwargs).handle


class Mem32:
    def __getitem__(self, address):
        return call("mem32", "__getitem__", (address,), {})

    def __setitem__(self, address, value):
        call("mem32", "__setitem__", (address, value), {})


class Poll:
    """No callback runs here, so the shell's own stream never has anything to report."""

    def register(self, source, events):
        if source is stream:
            self.events = events

    def ipoll(self, timeout):
        return [None] * serial.ready(self.events, timeout)


class Statement(list):
    def __getitem__(self, delay):
        self.pop()
        self.append(delay)


def asm_pio(**options):
    def decorate(source):
        statements = []

        def emitter(name):
            return lambda *args: statements.append(Statement([name, args, 0])) or statements[-1]

        names = source.__globals__
        saved = dict(names)
        names.clear()
        names.update(operands)
        names.update({name: emitter(name) for name in mnemonics})
        source()
        names.clear()
        names.update(saved)
        return Proxy("assembler").assemble(statements, **options)

    return decorate


class Serial(Proxy):
    def write(self, data, offset=0, most=256):
        """Only the part that is sent is encoded: the real one takes no heap for the rest."""
        return call(self.handle, "write", (data[offset : offset + most],), {})


serial = Serial("serial")
stream = Names(buffer=serial)
fakes = {name: Proxy(name) for name in ("machine", "time", "esp32", "rp2", "micropython")}
fakes["machine"].Pin, fakes["machine"].mem32 = Pin, Mem32()
fakes["rp2"].asm_pio, fakes["rp2"].PIO = asm_pio, Names(OUT_HIGH=3, SHIFT_RIGHT=1)
fakes["micropython"].const = lambda value: value
fakes["select"] = Names(poll=Poll, POLLIN=1, POLLOUT=4)
fakes["sys"] = Names(
    platform=platform,
    implementation=Names(_machine=machine, version=tuple(version)),
    modules=sys.modules,
    stdin=stream,
    stdout=stream,
)
sys.modules.update(fakes)
root = vfs.VfsPosix(tree)
vfs.umount("/")
vfs.mount(root, "/")
sys.path[:] = ["", "/lib"]
with open("main.py") as main:
    exec(main.read(), {})
