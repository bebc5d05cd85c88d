"""NCP5623: three current sinks with one shared current step and a PWM each."""

from collections.abc import Iterable
from typing import Self

from ..clock import MS, Timebase
from .base import Entry, Model

_OPERATING_UA, _STANDBY_UA = 350.0, 0.8


class NCP5623(Model):
    TYPES = ("NCP5623B", "NCP5623C")
    OUTPUTS = 3
    TOTAL_MA = 75
    # What the datasheet leaves open.
    shutdown_clears_registers = False
    upward_ends_a_step_higher = False
    dimming_outlives_shutdown = False
    pwm_counts_32 = False  # with 31 as always on

    def __init__(
        self,
        clock: Timebase,
        rset: float,
        address: int = 0x38,
        fitted: Iterable[int] | None = None,
    ) -> None:
        super().__init__(clock, fitted)
        self.address = address
        self.step = 0
        self.pwm = [0, 0, 0]
        self.shut_down = True
        self.dimming = False
        self.slowness = 1.0  # 1.25 at the oscillator's lower limit of 0.8 MHz
        self._reference_ma = 600 / rset
        self._end = 0
        self._direction = 1
        self._run = 0
        self._written = 0

    @classmethod
    def from_board(cls, clock: Timebase, chip: Entry, fitted: Iterable[int]) -> Self:
        return cls(clock, chip["rset"], chip["address"], fitted)

    def currents(self) -> tuple[float, ...]:
        counts = 32 if self.pwm_counts_32 else 31
        return tuple(self._peak_ma() * (pwm / counts if pwm < 31 else 1) for pwm in self.pwm)

    def supply_ua(self) -> float:
        return _STANDBY_UA if self.shut_down else _OPERATING_UA

    def brown_out(self) -> None:
        self.step, self.pwm = 0, [0, 0, 0]
        self.shut_down, self.dimming = True, False
        self._changed()

    def start(self, reading: bool, hz: int) -> bool:
        self._check_bus_speed(hz)
        self._written = 0
        if reading:
            self._break("read from a chip that only receives")
        return not reading

    def read(self) -> int:
        return 0xFF

    def write(self, byte: int) -> bool:
        self._written += 1
        if self._written > 1:
            self._break("more than one command in a frame")
            return False
        register, value = byte >> 5, byte & 31
        if register == 0:
            self.shut_down = True
            self.dimming &= self.dimming_outlives_shutdown
            if self.shutdown_clears_registers:
                self.step, self.pwm = 0, [0, 0, 0]
        elif register == 1:
            if self.dimming:
                self._break("current step written during gradual dimming")
            self.step, self.shut_down = value, False
        elif register <= 4:
            self.pwm[register - 2] = value
        elif register <= 6:
            if self.dimming:
                self._break("target changed during gradual dimming")
            self._end, self._direction = value, 1 if register == 5 else -1
        else:
            self._trigger(value)
        self._changed()
        return True

    def _peak_ma(self) -> float:
        if self.shut_down or not self.step:
            return 0.0
        return self._reference_ma * 2400 / (31 - min(self.step, 30))  # equation 1

    def _changed(self) -> None:
        if any(self.pwm) and self._peak_ma() > 30.0001:
            self._break(f"a peak current of {self._peak_ma():.1f} mA is above 30 mA")
        super()._changed()

    def _trigger(self, time_code: int) -> None:
        if self.dimming:
            self._break("gradual dimming triggered while it runs")
        if not time_code:
            self._break("gradual dimming with a step time of zero")
        # The datasheet names the wrong side; Linux's driver found that one step wraps too.
        wraps = (self._end - self.step) * self._direction < 2
        if wraps:
            self._break(f"gradual dimming from {self.step} to {self._end} wraps")
        self.dimming, self.shut_down = True, False
        self._run += 1
        run, step_time = self._run, round(time_code * 8 * MS * self.slowness)

        def step() -> None:
            if self.dimming and run == self._run:
                self.step = (self.step + self._direction) % 32
                beyond = self.upward_ends_a_step_higher and self._direction > 0
                self.dimming = self.step != min(self._end + beyond, 31)
                self._changed()
                self._clock.call_at(self._clock.now + step_time, step)

        self._clock.call_at(self._clock.now + step_time, step)
