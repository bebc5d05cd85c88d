"""machine.mem32 on an ESP32: inverting an output, reading where SDA is, and a pad's SLP_SEL."""

from ..clock import US
from ..mcu import Mcu, whole

_ROUTING = 0x47  # stands for the register's other bits, which a write must keep
_PAD_SETTINGS = 0x1A00  # likewise in an IO_MUX register
_SLP_SEL = 1 << 1


class Mem32:
    """Unlike the real one, this refuses any other address or bit."""

    def __init__(self, mcu: Mcu) -> None:
        self._mcu = mcu

    def __getitem__(self, address: int) -> int:
        if (pad := self._pad(address)) is not None:
            return _PAD_SETTINGS | _SLP_SEL * (pad in self._mcu.floats_in_sleep)
        if self._mcu.spec.in_select:
            first, routed = self._mcu.spec.in_select
            for number, signal in enumerate(self._mcu.spec.sda_signals):
                if address == first + 4 * signal:
                    sda = self._mcu.sda_gpios.get(number)
                    return 0 if sda is None else routed | sda
        gpio, bit = self._find(address)
        return _ROUTING | bit * (gpio in self._mcu.inverted)

    def __setitem__(self, address: int, value: int) -> None:
        if (pad := self._pad(address)) is not None:
            if whole(value) & ~_SLP_SEL != _PAD_SETTINGS:
                raise RuntimeError(f"{value:#x} changes the function of GPIO {pad}")
            floating = self._mcu.floats_in_sleep
            (floating.add if value & _SLP_SEL else floating.discard)(pad)
            return
        gpio, bit = self._find(address)
        if whole(value) & ~bit != _ROUTING:
            raise RuntimeError(f"{value:#x} changes the routing of GPIO {gpio}")
        self._mcu.invert(gpio, bool(value & bit))
        self._mcu.spend(5 * US)

    def _pad(self, address: int) -> int | None:
        """The GPIO whose IO_MUX register this is, if it is one."""
        spec = self._mcu.spec
        gpio, beside = divmod(whole(address) - (spec.io_mux or 0), 4)
        return gpio if spec.io_mux and gpio in spec.gpios and not beside else None

    def _find(self, address: int) -> tuple[int, int]:
        if self._mcu.spec.out_select:
            first, bit = self._mcu.spec.out_select
            gpio, beside = divmod(whole(address) - first, 4)
            if gpio in self._mcu.spec.gpios and not beside:
                return gpio, bit
        raise RuntimeError(f"{address:#x} selects no GPIO's output on the {self._mcu.name}")
