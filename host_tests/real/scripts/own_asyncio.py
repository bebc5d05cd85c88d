"""Runs program.py with `rig` on idle hardware, and MicroPython's asyncio, select and clock."""

import asyncio
import sys

import idle_hardware

del sys.modules["select"], sys.modules["time"]
with open("program.py") as file:
    exec(file.read(), {"asyncio": asyncio, "rig": idle_hardware.load(), "argv": sys.argv[2:]})
