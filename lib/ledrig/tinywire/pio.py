"""TinyWire on an RP2040's or RP2350's PIO: a 16 µs frame every 119 µs."""

import sys
from time import sleep_us

import rp2
from machine import Pin, freq
from micropython import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:  # asm_pio supplies these names while it assembles
    from typing import Any

    _supplied: Any = None
    jmp = label = out = pins = pull = set = x = x_dec = _supplied

_HZ = const(7_600_000)
_FRAME_US = const(18)


# Each bit is low for 5 cycles, at the bit's value for 13, and high for 5. So the shortest phase is
# 0.66 µs, and the line is high for 22 % of a 0 and 78 % of a 1.
@rp2.asm_pio(
    set_init=rp2.PIO.OUT_HIGH, out_init=rp2.PIO.OUT_HIGH, out_shiftdir=rp2.PIO.SHIFT_RIGHT
)
def _program() -> None:
    set(x, 23)[9]
    label("rest")  # the line idles high for 103 µs before every word, including the first
    jmp(x_dec, "rest")[31]
    set(x, 4)
    pull()
    label("bit")
    set(pins, 0)[4]
    out(pins, 1)[12]
    set(pins, 1)[3]
    jmp(x_dec, "bit")
    set(pins, 0)[4]
    set(pins, 1)


class _Sender:
    def __init__(self, pin: Pin) -> None:
        self._pin = pin
        # Try state machines 0, 4 and 8 last or not at all: other code tends to use 0, and Wi-Fi
        # takes 4 or 8. The RP2350's third PIO block works only from MicroPython 1.26.
        third_block = (11, 10, 9) if sys.implementation.version[:2] >= (1, 26) else ()
        for number in (3, 2, 1, 7, 6, 5) + third_block + (0, 4):
            try:
                self._machine = rp2.StateMachine(number)
                if not self._machine.active():
                    self._start()
                    return
            except (ValueError, OSError):
                # This MCU has no such state machine, Wi-Fi has claimed it, or its block has no
                # room for the program.
                pass
        raise OSError(16, "no PIO state machine is free for TinyWire; use backend viper")

    def send(self, word: int) -> None:
        if freq() != self._cpu_hz:
            self.flush()
            self._start()
        self._machine.put(word)

    def flush(self) -> None:
        while self._machine.tx_fifo():
            sleep_us(_FRAME_US)
        sleep_us(_FRAME_US)

    def deinit(self) -> None:
        self._machine.active(0)

    def _start(self) -> None:
        self._cpu_hz = freq()
        self._machine.init(_program, freq=_HZ, set_base=self._pin, out_base=self._pin)
        self._machine.active(1)
