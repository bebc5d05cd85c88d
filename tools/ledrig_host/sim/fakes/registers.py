"""Viper's ptr32 on the GPIO set and clear registers, with the interrupts that can delay it."""

from array import array

from ..clock import MS, SECOND, US
from ..mcu import Mcu

_CYCLES_A_WRITE = 17  # one turn of a viper loop around a store
_INTERRUPT_NS = 50 * US  # once a millisecond, unless they are disabled


class Register:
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


def ptr32(mcu: Mcu, target: "int | array[int]") -> "Register | array[int]":
    return Register(mcu, target) if isinstance(target, int) else target
