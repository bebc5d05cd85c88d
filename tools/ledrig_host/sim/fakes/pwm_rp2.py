"""machine.PWM on rp2: two outputs a slice, one frequency, and a duty latched at each wrap."""

from ..clock import SECOND, US
from ..mcu import Mcu, whole
from .pin import Pin, gpio_of

_MOST_COUNTS = 65534


class Slice:
    def __init__(self, mcu: Mcu) -> None:
        self.duties: list[int | None] = [None, None]
        self.inverted = [False, False]
        self.gpios: set[int] = set()
        self.period = 0
        self.running = False
        self._mcu = mcu
        self._counts = 1
        self._compare = [0, 0]
        self._latched = [0, 0]
        self._started = 0

    def tune(self, hz: int) -> None:
        clock_hz = self._mcu.cpu_hz
        counts, sixteenths = (clock_hz + hz // 2) // hz, 16
        if counts >= _MOST_COUNTS:
            sixteenths = -(-16 * clock_hz // (_MOST_COUNTS * hz))
            counts = (16 * clock_hz + sixteenths * hz // 2) // (sixteenths * hz)
        if sixteenths >= 256 * 16:
            raise ValueError("freq too small")
        period = counts * sixteenths * SECOND // (16 * clock_hz)
        if period != self.period:
            self._counts, self.period = counts, period
            self.show()  # the old compare values meet the new period

    def duty(self, output: int) -> int:
        return (self._compare[output] * 65535 + self._counts // 2) // self._counts

    def apply(self) -> None:
        for output, duty in enumerate(self.duties):
            if duty is not None:
                self._compare[output] = (duty * self._counts + 32767) // 65535
        if not self.period or self.duties == [None, None]:
            return
        now = self._mcu.clock.now
        if not self.running:
            self.running, self._started, self._latched = True, now, list(self._compare)
            self.show()
        else:
            wrap = now + self.period - (now - self._started) % self.period
            self._mcu.clock.call_at(wrap, self._latch)

    def halt(self) -> None:
        self.running = False
        self.show()

    def show(self, only: int | None = None) -> None:
        for gpio in self.gpios:
            if only in (None, gpio & 1):
                pulse = self._latched[gpio & 1] * self.period // self._counts
                inverted = self.inverted[gpio & 1]
                if self.running:
                    high = self.period - pulse if inverted else pulse
                    self._mcu.repeat(gpio, self, self.period, high)
                else:  # frozen wherever the counter was, so take the worst case
                    self._mcu.drive(gpio, self, (pulse > 0) != inverted)

    def _latch(self) -> None:
        for output in (0, 1):
            if self.running and self._latched[output] != self._compare[output]:
                self._latched[output] = self._compare[output]
                self.show(output)


def make_slices(mcu: Mcu) -> list[Slice]:
    slices = [Slice(mcu) for _ in range(8 if mcu.name == "rp2040" else 12)]

    def soft_reset() -> None:
        for half in slices[: len(slices) // 2]:  # the port forgets the other half
            half.halt()

    mcu.soft_resets.append(soft_reset)
    return slices


class PWM:
    _mcu: Mcu
    _slices: list[Slice]

    def __init__(
        self,
        pin: Pin | int,
        freq: int | None = None,
        *,
        duty_u16: int | None = None,
        duty_ns: int | None = None,
        invert: int = 0,
    ) -> None:
        gpio = gpio_of(pin)
        self._slice = self._slices[gpio >> 1 & 7 if gpio < 32 else 8 + (gpio >> 1 & 3)]
        self._output = gpio & 1
        self._slice.duties[self._output] = None
        self._slice.inverted[self._output] = bool(whole(invert))
        if freq is not None:
            self._slice.tune(whole(freq))
        if duty_ns is not None:
            duty_u16 = self._as_u16(duty_ns)
        if duty_u16 is not None:
            self._slice.duties[self._output] = min(whole(duty_u16), 65535)
        self._slice.apply()
        self._slice.gpios.add(gpio)
        self._mcu.owners[gpio] = self._slice
        self._slice.show(self._output)
        self._mcu.spend(60 * US)

    def freq(self, hz: int | None = None, /) -> int | None:
        if hz is None:
            return round(SECOND / self._slice.period)
        self._slice.tune(whole(hz))
        self._slice.apply()
        self._mcu.spend(20 * US)
        return None

    def duty_u16(self, duty: int | None = None, /) -> int | None:
        if duty is None:
            return self._slice.duty(self._output)
        self._slice.duties[self._output] = min(whole(duty) & 0xFFFFFFFF, 65535)
        self._slice.apply()
        self._mcu.spend(8 * US)
        return None

    def duty_ns(self, ns: int | None = None, /) -> int | None:
        if ns is None:
            return round(self._slice.duty(self._output) * self._slice.period / 65535)
        return self.duty_u16(self._as_u16(ns))

    def init(
        self, *, freq: int | None = None, duty_u16: int | None = None, duty_ns: int | None = None
    ) -> None:
        if freq is not None:
            self.freq(freq)
        if duty_u16 is not None:
            self.duty_u16(duty_u16)
        if duty_ns is not None:
            self.duty_ns(duty_ns)

    def deinit(self) -> None:
        self._slice.halt()
        self._mcu.spend(5 * US)

    def _as_u16(self, ns: int) -> int:
        return round(whole(ns) * 65535 / self._slice.period)
