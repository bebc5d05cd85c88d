"""machine.ADC. It is exact: a test sets each input as a share of the full scale."""

from ..clock import US
from ..mcu import Mcu, whole
from .pin import Pin, gpio_of

_BITS = 12
_INVALID_ARGUMENT = -258
_CORE_AT_27_C = round(0.706 / 3.3 * 65535)  # the voltage of an rp2's sensor, of 3.3 V


class _Adc:
    _mcu: Mcu
    _gpio: int | None  # None for the temperature sensor
    _bits = _BITS

    def read_u16(self) -> int:
        """The converter's bits, repeated to fill 16."""
        raw = self._convert()
        return raw << 16 - self._bits | raw >> 2 * self._bits - 16

    def _convert(self) -> int:
        self._mcu.spend(10 * US)
        u16 = _CORE_AT_27_C if self._gpio is None else self._mcu.circuit.analog.get(self._gpio, 0)
        return u16 >> 16 - self._bits


class Rp2Adc(_Adc):
    CORE_TEMP: int

    def __init__(self, source: Pin | int, /) -> None:
        gpios = sorted(self._mcu.spec.adc_gpios)
        if isinstance(source, int) and 0 <= source <= len(gpios):  # a channel, and not a GPIO
            self._gpio = [*gpios, None][source]
        elif gpio_of(source) in gpios:
            self._gpio = gpio_of(source)
        else:
            raise ValueError("Pin doesn't have ADC capabilities")


class Esp32Adc(_Adc):
    ATTN_0DB, ATTN_2_5DB, ATTN_6DB, ATTN_11DB = range(4)
    WIDTH_9BIT, WIDTH_10BIT, WIDTH_11BIT, WIDTH_12BIT = range(9, 13)

    def __init__(self, pin: Pin | int, /, *, atten: int = ATTN_11DB) -> None:
        self._gpio = gpio_of(pin)
        if self._mcu.name == "esp32c3" and self._gpio == 5:
            raise OSError(_INVALID_ARGUMENT)  # ESP-IDF refuses a C3's second converter
        if self._gpio not in self._mcu.spec.adc_gpios:
            raise ValueError("invalid pin")
        self.init(atten=atten)

    def init(self, *, atten: int = ATTN_11DB) -> None:
        self.atten(atten)
        self._bits = _BITS

    def atten(self, atten: int, /) -> None:
        if not self.ATTN_0DB <= whole(atten) <= self.ATTN_11DB:
            raise ValueError("invalid attenuation")

    def width(self, bits: int, /) -> None:
        if not (9 if self._mcu.name == "esp32" else _BITS) <= whole(bits) <= _BITS:
            raise ValueError("invalid bit-width")
        self._bits = bits

    def read(self) -> int:
        return self._convert()


def make_adc(mcu: Mcu) -> type[_Adc]:
    if mcu.rp2:
        return mcu.bind(Rp2Adc, "ADC", CORE_TEMP=len(mcu.spec.adc_gpios))
    return mcu.bind(Esp32Adc, "ADC")
