"""The deepest chains of calls leave room on each port's stack.

They run from the shell, through the kernel and a ramp that has ended, to a FAN5702's group A. A
transfer that fails makes them deeper still.
"""

import itertools

from emulated.board import PROMPT
from lab import board

# At each transfer, the program's own bus makes sure that it could make some further calls.
MAIN = """
from machine import I2C, Pin
import ledrig_shell
from ledrig.rig import Rig

def nest(calls):
    return calls == 1 or nest(calls - 1)

class Bus:
    def __init__(self, i2c):
        self.i2c = i2c
        self.readfrom_into, self.readfrom_mem_into = i2c.readfrom_into, i2c.readfrom_mem_into

    def writeto(self, address, data, stop=True):
        try:
            nest({spare})
        except RuntimeError:
            print("no stack left")
        return self.i2c.writeto(address, data, stop)

def start():  # as deep as `ledrig_shell.start`
    ledrig_shell.run(Rig.load(i2c={{"main": Bus(I2C(0, sda=Pin({sda}), scl=Pin({scl})))}}))

start()
"""
SPARE_CALLS = 2  # beside the bus's own


def test_commands_and_ticks_leave_stack_for_the_program(bench):
    pins = board(bench.machine.board)["i2c"]["main"]
    main = MAIN.format(spare=SPARE_CALLS, sda=pins["sda"], scl=pins["scl"])
    emulated = bench.start(bench.built() | {"main.py": main.encode()})
    assert b"warning" not in emulated.read_until(PROMPT)
    bus = emulated.circuit.buses["main"]

    def type_line(line):
        emulated.write(line.encode() + b"\r")
        reply = emulated.read_until(b"\n" + PROMPT, 5000)
        assert b"no stack left" not in reply, line
        assert b"recursion" not in reply, line
        assert b"\nok" in reply, reply

    for line, failures in itertools.product(("flash lcd 1 50", "off lcd", "set lcd 1"), range(3)):
        type_line("set lcd 90")
        type_line("ramp lcd 100 100")
        emulated.run(200)
        bus.nack(0, failures)
        type_line(line)
        emulated.run(120)

    type_line("blink lcd 2 25")  # its ticks now fall within the replies
    for failures in (0, 1, 2) * 2:
        for line in ("get", "info"):
            bus.nack(0, failures)
            type_line(line)
