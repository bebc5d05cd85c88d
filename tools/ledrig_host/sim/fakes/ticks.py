"""The time module, whose ticks wrap at 2**30."""

import inspect
from collections.abc import Sequence
from datetime import datetime, timedelta

from ..clock import MS, SECOND, US
from ..mcu import Mcu, whole
from ..program import is_program

PERIOD = 1 << 30
_ONE_SECOND = timedelta(seconds=1)


def check_interval(delta: int) -> None:
    if not -PERIOD // 2 < whole(delta) < PERIOD // 2:
        raise OverflowError("ticks interval overflow")


class Time:
    def __init__(self, mcu: Mcu) -> None:
        self._mcu = mcu
        # The date that is second 0, and the one that the calendar shows after a reset.
        self._epoch = datetime(1970 if mcu.rp2 else 2000, 1, 1)
        self._first_day = datetime(2021 if mcu.rp2 else 2000, 1, 1)

    def ticks_ms(self) -> int:
        return self._uptime() // MS % PERIOD

    def ticks_us(self) -> int:
        return self._uptime() // US % PERIOD

    ticks_cpu = ticks_us

    def ticks_add(self, ticks: int, delta: int) -> int:
        check_interval(delta)
        return (whole(ticks) + delta) % PERIOD

    def ticks_diff(self, later: int, earlier: int) -> int:
        return (whole(later) - whole(earlier) + PERIOD // 2) % PERIOD - PERIOD // 2

    def sleep_us(self, us: int) -> None:
        self._sleep(0 if whole(us) < (0 if self._mcu.rp2 else 5) else us * US)

    def sleep_ms(self, ms: int) -> None:
        self._sleep(max(0, whole(ms)) * MS)

    def sleep(self, seconds: float) -> None:
        self._sleep(max(0, int(seconds * 1000)) * MS)

    def time_ns(self) -> int:
        return (self._first_day - self._epoch) // _ONE_SECOND * SECOND + self._uptime()

    def time(self) -> int:
        return self.time_ns() // SECOND

    def gmtime(self, seconds: float | None = None, /) -> tuple[int, ...]:
        date = self._epoch + _ONE_SECOND * (self.time() if seconds is None else int(seconds))
        return tuple(date.timetuple())[:8]

    localtime = gmtime

    def mktime(self, date: Sequence[int], /) -> int:
        if len(date) not in (8, 9):
            raise TypeError("mktime needs a tuple of length 8 or 9")
        year, month, day, hours, minutes, seconds = date[:6]
        years, month = divmod(month - 1, 12)  # a field that is too large carries over
        within_month = timedelta(day - 1, hours=hours, minutes=minutes, seconds=seconds)
        return (datetime(year + years, month + 1, 1) + within_month - self._epoch) // _ONE_SECOND

    def _sleep(self, duration: int) -> None:
        """The simulator may pause the user's program in a sleep of its own.

        It does not pause in one of ledrig's, so that a test never finds a command half done.
        """
        frame = inspect.currentframe()
        caller = frame and frame.f_back and frame.f_back.f_back
        del frame  # or the frame would hold itself
        (self._mcu.sleep if is_program(caller) else self._mcu.spend)(duration)

    def _uptime(self) -> int:
        self._mcu.spend(3 * US)  # so that a loop which watches the clock gets somewhere
        return self._mcu.clock.now - self._mcu.booted_at
