"""machine.lightsleep and machine.deepsleep. No pin wakes the MCU, only the end of the time."""

from ..clock import FOREVER, MS
from ..mcu import Mcu, Reset, whole

_RP2_LONGEST_MS = (1 << 32) // 1000


class Sleep:
    def __init__(self, mcu: Mcu) -> None:
        self._mcu = mcu

    def lightsleep(self, *ms: int) -> None:
        """The peripherals' clocks stop, so each of their pins keeps the level that it has."""
        mcu = self._mcu
        duration = self._duration(ms)
        if mcu.rp2 and duration <= MS:  # the port takes that as an ordinary delay
            mcu.spend(duration)
            return
        mcu.freeze_pads(deep=False)
        mcu.watchdog.postpone(duration)
        mcu.sleep(duration)
        mcu.thaw_pads()
        if mcu.rp2:
            mcu.cpu_hz = mcu.spec.cpu_hz  # waking sets every clock up as at power-up
        mcu.take_interrupts()

    def deepsleep(self, *ms: int) -> None:
        """On an rp2 this is a light sleep and then a reset. An ESP32 lets go of its pads."""
        mcu = self._mcu
        duration = self._duration(ms)
        mcu.freeze_pads(deep=True)
        mcu.sleep(duration)
        mcu.runner.restart(Reset.DEEP_SLEEP)

    def gpio_deep_sleep_hold(self, enable: object) -> None:
        self._mcu.holds_in_deep_sleep = bool(enable)

    def _duration(self, ms: tuple[int, ...]) -> int:
        if not ms:
            return FOREVER - self._mcu.clock.now
        if whole(ms[0]) >= _RP2_LONGEST_MS and self._mcu.rp2:
            raise ValueError("sleep too long")
        return max(0, ms[0]) * MS
