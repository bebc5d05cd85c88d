"""machine.Timer and machine.WDT."""

from typing import Any, Self

from ..callbacks import Callback
from ..clock import MS, US
from ..mcu import Mcu, whole

_NO_PERIOD = 0xFFFFFFFF
_SOFTWARE = -1  # the id of a Timer that takes none of the hardware's


class Timer:
    """An rp2 has only software timers. An ESP32 has one object for each hardware timer."""

    ONE_SHOT, PERIODIC = 0, 1
    _mcu: Mcu
    _timers: dict[int, Any]
    _run: object = None  # identifies the present run, so that an earlier one's alarm is ignored

    def __new__(cls, *number: Any, **_: Any) -> Self:
        timer = super().__new__(cls)
        if "_timers" not in vars(cls):  # it is the program's subclass, with arguments of its own
            return timer
        chosen = cls._hardware_timer(*number)
        return timer if chosen == _SOFTWARE else cls._timers.setdefault(chosen, timer)

    def __init__(self, _number: int = _SOFTWARE, /, **settings: Any) -> None:
        if settings:
            self.init(**settings)

    def init(
        self,
        *,
        mode: int = PERIODIC,
        callback: Callback | None = None,
        period: int = _NO_PERIOD,
        tick_hz: int = 1000,
        freq: float | None = None,
        hard: bool | None = None,
    ) -> None:
        """A hard callback runs as a scheduled one does."""
        mcu = self._mcu
        if hard is not None and mcu.version < ((1, 26) if mcu.rp2 else (1, 27)):
            raise TypeError("extra keyword arguments given")
        if hard and not mcu.rp2:
            raise ValueError("hard Timers are not implemented")
        us = whole(period) * 1_000_000 // whole(tick_hz) if freq is None else int(1e6 / freq)
        interval = max(1, us) * US
        self.deinit()
        self._run = run = object()

        def alarm() -> None:
            if self._run is not run:
                return
            if mode == self.ONE_SHOT:
                self.deinit()
            else:
                mcu.clock.call_at(mcu.clock.now + interval, alarm)
            if callback is not None:
                mcu.callbacks.schedule(callback, self)

        mcu.interrupt_stops.append(self.deinit)
        mcu.clock.call_at(mcu.clock.now + interval, alarm)
        mcu.spend(20 * US)

    def deinit(self) -> None:
        self._run = None
        if self.deinit in self._mcu.interrupt_stops:
            self._mcu.interrupt_stops.remove(self.deinit)

    @classmethod
    def _hardware_timer(cls, number: int | None = None, /) -> int:
        mcu = cls._mcu
        if mcu.rp2:
            if number is not None and whole(number) != _SOFTWARE:
                raise ValueError("Timer doesn't exist")
            return _SOFTWARE
        if mcu.version >= (1, 29) and number in (None, _SOFTWARE):
            return _SOFTWARE
        if number is None:
            raise TypeError("function missing 1 required positional arguments")
        count = 2 if mcu.name == "esp32c3" else 4
        if not 0 <= whole(number) < count and mcu.version >= (1, 25):
            raise ValueError("invalid Timer number")
        return number % count  # before 1.25, only the lowest bits count


class WDT:
    """There is one. It cannot be stopped, and only a hard reset ends it."""

    _mcu: Mcu

    def __init__(self, id: int = 0, timeout: int = 5000) -> None:
        mcu = self._mcu
        if whole(id) != 0:
            raise ValueError(f"WDT({id}) doesn't exist")
        longest_ms = 16777 if mcu.name != "rp2040" and mcu.version >= (1, 29) else 8388
        if mcu.rp2 and not 0 <= whole(timeout) <= longest_ms:
            raise ValueError(f"timeout exceeds {longest_ms}")
        if not mcu.rp2 and whole(timeout) <= 0:
            raise ValueError("WDT timeout too short")
        mcu.watchdog.start(timeout * MS)

    def feed(self) -> None:
        self._mcu.watchdog.feed()
        self._mcu.spend(5 * US)


def make_timer(mcu: Mcu) -> type[Timer]:
    return mcu.bind(Timer, _timers={})
