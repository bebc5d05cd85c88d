"""machine.mem32, for an ESP32's GPIO matrix: inverting an output, and reading where SDA is."""

from ..clock import US
from ..mcu import Mcu, whole

_ROUTING = 0x47  # stands for the register's other bits, which a write must keep


class Mem32:
    """Unlike the real one, this refuses any other address or bit."""

    def __init__(self, mcu: Mcu) -> None:
        self._mcu = mcu

    def __getitem__(self, address: int) -> int:
        if self._mcu.spec.in_select:
            first, routed = self._mcu.spec.in_select
            for number, signal in enumerate(self._mcu.spec.sda_signals):
                if address == first + 4 * signal:
                    sda = self._mcu.sda_gpios.get(number)
                    return 0 if sda is None else routed | sda
        gpio, bit = self._find(address)
        return _ROUTING | bit * (gpio in self._mcu.inverted)

    def __setitem__(self, address: int, value: int) -> None:
        gpio, bit = self._find(address)
        if whole(value) & ~bit != _ROUTING:
            raise RuntimeError(f"{value:#x} changes the routing of GPIO {gpio}")
        self._mcu.invert(gpio, bool(value & bit))
        self._mcu.spend(5 * US)

    def _find(self, address: int) -> tuple[int, int]:
        if self._mcu.spec.out_select:
            first, bit = self._mcu.spec.out_select
            gpio, beside = divmod(whole(address) - first, 4)
            if gpio in self._mcu.spec.gpios and not beside:
                return gpio, bit
        raise RuntimeError(f"{address:#x} selects no GPIO's output on the {self._mcu.name}")
