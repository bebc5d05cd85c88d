"""Keeps the firmware's calls shallow enough for a Pico, whose stack CPython does not share.

A Pico's stack of 8 KB holds 28 nested calls from main.py. After that, MicroPython raises
RuntimeError. The deepest of ledrig's chains end in an I²C transfer, so the calls are counted at
each of those. emulated/test_stack.py checks the same on the real ports.
"""

import sys

from ledrig_host.resources import FIRMWARE, LIB

# This leaves three for a callback of the user's that strikes at the worst moment.
MOST_CALLS = 25
_DEVICE_CODE = str(LIB), str(FIRMWARE)


def guard_stack(circuit, too_deep):
    """Add each chain of calls that is longer than MOST_CALLS to the set `too_deep`."""

    def count_calls(_transfer):
        names, frame = [], sys._getframe()  # noqa: SLF001 - `inspect.stack` is far too slow
        while frame:
            if frame.f_code.co_filename.startswith(_DEVICE_CODE):
                names.append(frame.f_code.co_name)
            frame = frame.f_back
        if len(names) > MOST_CALLS:
            too_deep.add(f"{len(names)} calls: {' '.join(reversed(names))}")

    for bus in circuit.buses.values():
        bus.watchers.append(count_calls)
