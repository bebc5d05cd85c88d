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
_RATIO = const(6)  # of a long phase to a short one; the datasheet asks for 3
_FEWEST_WRITES = const(4)  # with fewer, the code between phases would spoil the ratio
_REST_US = const(101)


@micropython.viper
def _frame(settings: object, word: int) -> int:
    """Each phase lasts as long as its writes to a GPIO register."""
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
    """Interrupts would make the CPU seem slow, and the phases would then come out too short."""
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
        # A Pin gives away its number only in print: "Pin(GPIO6, ...)" or "Pin(6)".
        gpio = int(str(pin).replace(")", ",").split(",")[0].strip("Pin(GIO"))
        high, low = _registers(mcu(), gpio)
        self._settings = array("I", (high, low, 1 << (gpio & 31), 0))
        self._dry = array("I", (high, low, 0, 1))  # for a frame that moves no pin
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
        _frame(settings, word)  # native code takes no Ctrl-C, so interrupts always come back
        self._sent_at = ticks_us()
        enable_irq(state)

    def flush(self) -> None:
        pass

    deinit = flush

    def _calibrate(self) -> None:
        extra = 32 * (5 * (_RATIO + 1) + 1)  # the writes that 32 more a short phase add
        write_ns = (self._dry_run_us(33) - self._dry_run_us(1)) * 1000 // extra
        writes = max(_FEWEST_WRITES, _SHORT_NS // max(1, write_ns) + 1)
        if writes * _RATIO * write_ns > 30_000:
            raise ValueError("a %d Hz CPU is too slow for backend viper" % freq())
        self._settings[_WRITES] = writes
        self._cpu_hz = freq()

    def _dry_run_us(self, writes: int) -> int:
        """Time a frame that moves no pin. A cache miss can only lengthen it: take the best."""
        settings = array("I", self._dry)
        settings[_WRITES] = writes
        best = 1_000_000
        for _ in range(5):
            best = min(best, _frame_us(settings))
        return best
