"""Talks to the shell over the Pico's serial port."""

import re

from ..emulated.pico import Pico
from .evidence import BenchError

PROMPT = b"ledrig> "


def command(pico: Pico, *lines: str) -> bytes:
    """Send each line and wait for its reply. Returns the last reply."""
    reply = b""
    for line in lines:
        pico.write(line.encode() + b"\r")
        reply = await_reply(pico, line)
    return reply


def await_reply(pico: Pico, line: str) -> bytes:
    reply = pico.read_until(b"}\r\n" if line.startswith("{") else PROMPT)
    if not re.search(rb'^ok\b|"ok": true', reply, re.MULTILINE):
        raise BenchError(f"{line!r} was answered with {reply!r}")
    return reply


def await_greeting(pico: Pico) -> None:
    pico.run(5000, lambda: PROMPT in pico.received or b">>> " in pico.received)
    if PROMPT not in pico.received or b"warning" in pico.received:
        raise BenchError(f"the firmware did not start well: {bytes(pico.received)!r}")
    pico.read_until(PROMPT)
