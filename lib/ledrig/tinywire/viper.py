"""TinyWire by bit-banging from viper code, on any MCU, timed against the CPU's clock."""

from array import array
from time import ticks_diff, ticks_us

import micropython
from machine import Pin, disable_irq, enable_irq, freq
from micropython import const

from .._mcu import mcu

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any

    ptr32: Any = None  # viper supplies it

_SET = const(0)
_CLEAR = const(1)
_MASK = const(2)
_WRITES = const(3)

_SHORT_NS = const(800)
_RATIO = const(6)  # a long phase is this many short ones; the datasheet requires 3 or more
# The fewest register writes in a short phase. With fewer, the time spent in the code between
# phases would distort the ratio.
_FEWEST_WRITES = const(4)
_REST_US = const(101)


@micropython.viper
def _frame(settings: object, word: int) -> int:
    """Send one frame. Each phase is timed by repeating the GPIO write that sets its level."""
    values = ptr32(settings)
    high = ptr32(values[_SET])
    low = ptr32(values[_CLEAR])
    mask = values[_MASK]
    short = values[_WRITES]
    word |= 0x20  # the stop pulse is the start of a sixth bit, a 1
    while word:
        count = short if word & 1 else short * _RATIO
        rest = short * (_RATIO + 1) - count
        word >>= 1
        if not word:
            rest = 1
        while count:
            low[0] = mask
            count -= 1
        count = rest
        while count:
            high[0] = mask
            count -= 1
    return 0  # viper has no None to annotate with


@micropython.native
def _frame_us(settings: object) -> int:
    """Time one frame with interrupts off.

    An interrupt would make the CPU seem slower than it is, and the calibrated phases would then be
    too short.
    """
    state = disable_irq()
    start = ticks_us()
    _frame(settings, 0)
    end = ticks_us()
    enable_irq(state)
    return ticks_diff(end, start)


def _registers(chip: str, gpio: int) -> "tuple[int, int]":
    """The addresses that set and clear this GPIO."""
    bank = gpio >> 5
    if chip == "rp2040":
        return 0xD0000014, 0xD0000018
    if chip == "rp2350":
        return 0xD0000018 + 4 * bank, 0xD0000020 + 4 * bank
    if chip not in ("esp32", "esp32s3", "esp32c3"):
        raise ValueError("backend viper does not know the %s; use the default" % chip)
    address = (0x3FF44008 if chip == "esp32" else 0x60004008) + 12 * bank
    return address, address + 4


class _Sender:
    def __init__(self, pin: Pin) -> None:
        # A Pin has no getter for its number, so parse its printed form: "Pin(GPIO6, ...)" or
        # "Pin(6)".
        gpio = int(str(pin).replace(")", ",").split(",")[0].strip("Pin(GIO"))
        high, low = _registers(mcu(), gpio)
        self._settings = array("I", (high, low, 1 << (gpio & 31), 0))
        self._dry = array("I", (high, low, 0, 1))  # a mask of 0, so its frames change no pin
        self._calibrate()
        self._sent_at = ticks_us()

    @micropython.native
    def send(self, word: int) -> None:
        if freq() != self._cpu_hz:
            self._calibrate()
        settings, sent_at = self._settings, self._sent_at
        while 0 <= ticks_diff(ticks_us(), sent_at) < _REST_US:
            pass
        state = disable_irq()
        # Frozen code runs from the flash, and a cache miss would stretch a phase. The dry frame
        # brings all of the code into the cache.
        _frame(self._dry, 0)
        # Ctrl-C cannot interrupt native code, so `enable_irq` below is always reached.
        _frame(settings, word)
        self._sent_at = ticks_us()
        enable_irq(state)

    def flush(self) -> None:
        pass

    deinit = flush

    def _calibrate(self) -> None:
        # Time one write by comparing frames with 33 writes and 1 write in a short phase, which
        # cancels the fixed overhead. A frame is five bits of _RATIO + 1 short phases each, and a
        # stop pulse of one, so the longer frame has this many more writes.
        extra = 32 * (5 * (_RATIO + 1) + 1)
        write_ns = (self._dry_run_us(33) - self._dry_run_us(1)) * 1000 // extra
        writes = max(_FEWEST_WRITES, _SHORT_NS // max(1, write_ns) + 1)
        if writes * _RATIO * write_ns > 30_000:
            raise ValueError("a %d Hz CPU is too slow for backend viper" % freq())
        self._settings[_WRITES] = writes
        self._cpu_hz = freq()

    def _dry_run_us(self, writes: int) -> int:
        """Time a frame that changes no pin.

        A flash cache miss can only make a run longer, so the shortest of several runs is used.
        """
        settings = array("I", self._dry)
        settings[_WRITES] = writes
        best = 1_000_000
        for _ in range(5):
            best = min(best, _frame_us(settings))
        return best
