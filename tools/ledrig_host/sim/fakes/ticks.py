"""The time module, whose ticks wrap at 2**30."""

from ..clock import MS, US
from ..mcu import Mcu, whole

PERIOD = 1 << 30


class Time:
    def __init__(self, mcu: Mcu) -> None:
        self._mcu = mcu

    def ticks_ms(self) -> int:
        return self._uptime() // MS % PERIOD

    def ticks_us(self) -> int:
        return self._uptime() // US % PERIOD

    def ticks_add(self, ticks: int, delta: int) -> int:
        if not -PERIOD // 2 < whole(delta) < PERIOD // 2:
            raise OverflowError("ticks interval overflow")
        return (whole(ticks) + delta) % PERIOD

    def ticks_diff(self, later: int, earlier: int) -> int:
        return (whole(later) - whole(earlier) + PERIOD // 2) % PERIOD - PERIOD // 2

    def sleep_us(self, us: int) -> None:
        self._mcu.spend(0 if whole(us) < (0 if self._mcu.rp2 else 5) else us * US)

    def sleep_ms(self, ms: int) -> None:
        self._mcu.spend(max(0, whole(ms)) * MS)

    def sleep(self, seconds: float) -> None:
        self.sleep_ms(int(seconds * 1000))

    def _uptime(self) -> int:
        self._mcu.spend(3 * US)  # so that a loop which watches the clock gets somewhere
        return self._mcu.clock.now - self._mcu.booted_at
