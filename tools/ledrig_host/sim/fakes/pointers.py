"""Viper's pointers: into arrays, and to the GPIO set and clear registers."""

import ctypes
from array import array

from ..clock import MS, SECOND, US
from ..mcu import Mcu

_CYCLES_A_WRITE = 17  # one turn of a viper loop around a store
_INTERRUPT_NS = 50 * US  # once a millisecond, unless they are disabled


class Register:
    """Its writes take time, and an interrupt can delay one."""

    def __init__(self, mcu: Mcu, address: int) -> None:
        self._mcu = mcu
        for bank, pair in enumerate(mcu.spec.set_clear):
            if address in pair:
                self._first_gpio, self._high = 32 * bank, address == pair[0]
                return
        raise RuntimeError(f"{address:#x} is no GPIO set or clear register of the {mcu.name}")

    def __setitem__(self, index: int, mask: int) -> None:
        mcu = self._mcu
        if index:
            raise RuntimeError("a write beside the register")
        while mask:
            gpio = self._first_gpio + mask.bit_length() - 1
            mask &= ~(1 << mask.bit_length() - 1)
            if mcu.circuit.lines[gpio].level != self._high:
                mcu.drive(gpio, None, self._high)
        duration = _CYCLES_A_WRITE * SECOND // mcu.cpu_hz
        if mcu.irqs_enabled and mcu.clock.now % MS + duration >= MS:
            duration += _INTERRUPT_NS
        mcu.clock.advance(duration)


class Pointers:
    """Unlike the real ones, these refuse an address or an index beyond their array."""

    def __init__(self, mcu: Mcu) -> None:
        self._mcu = mcu
        self._views: dict[int, memoryview] = {}  # of every address that was taken or cast

    def uint(self, view: memoryview) -> int:
        address = ctypes.addressof(ctypes.c_int32.from_buffer(view))
        self._views.setdefault(address, view)
        return address

    def ptr32(self, target: "int | array[int]") -> "Register | array[int] | memoryview":
        if not isinstance(target, int):
            return target
        if target not in self._views:
            for start, view in reversed(self._views.items()):  # the newest is the likeliest
                if start < target < start + view.nbytes and (target - start) % 4 == 0:
                    self._views[target] = view[(target - start) // 4 :]
                    break
            else:
                return Register(self._mcu, target)
        return self._views[target]
