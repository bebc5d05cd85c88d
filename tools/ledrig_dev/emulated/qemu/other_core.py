"""Keeps the ESP32's other core out of the pulses that MicroPython makes by bit-banging.

QEMU runs the two cores in turn, and the instructions of both move one clock. So core 0's tick
interrupt would add 4 to 10 µs to a pulse on core 1, although on a chip they run side by side.
Here core 0 waits until the pins have been still for a while. MicroPython's own core is left
alone, so an interrupt that it has not disabled still stretches a pulse.
"""

from ledrig_host.sim.clock import US

from .gpio import Matrix
from .library import Qemu

_OTHER_CORE = 0
_STILL_NS = 50 * US  # longer than any phase of a TinyWire word, and shorter than the rest after it


def keep_other_core_out_of_pulses(qemu: Qemu, matrix: Matrix) -> None:
    resume_at = qemu.timer(lambda: qemu.resume_core(_OTHER_CORE))

    def on_bit_bang() -> None:
        qemu.stop_core(_OTHER_CORE)
        resume_at(qemu.now + _STILL_NS)

    matrix.on_bit_bang = on_bit_bang
