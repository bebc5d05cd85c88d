"""One wire between an MCU pin and a chip."""

from collections.abc import Callable

from .clock import MS, Timebase

# Edges further apart than this are a light switching on and off, not a PWM.
_LONGEST_PERIOD = 15 * MS


class Line:
    """A level, or a train of equal pulses.

    A train stands for its edges, so an hour at 20 kHz costs one event. The emulator
    reports every edge instead, and the line then measures the train itself.
    """

    def __init__(self, clock: Timebase) -> None:
        self.watchers: list[Callable[[], None]] = []
        self.pull_up = False  # by a resistor on the board
        self.mcu_pull_up = False
        self.level = False
        self.period = 0  # of the present train; 0 for a plain level
        self.pulse = 0  # width of the train's pulses, or of the last single one
        self.abandoned = False  # the MCU drove the line and then let it float
        self._clock = clock
        self._outside: bool | None = None
        self._driven = False
        self._measured = False
        self._rise = -_LONGEST_PERIOD
        self._spacing = 0
        self._train_began = 0

    @property
    def duty(self) -> float:
        stopped = self._measured and self._clock.now - self._rise > 2 * self.period
        if not self.period or stopped:
            return float(self.level)
        return min(1.0, self.pulse / self.period)

    @property
    def is_driven(self) -> bool:
        """By the MCU."""
        return self._driven

    def present_pulse(self) -> range:
        """The times that a train's present pulse spans. It is empty between two pulses."""
        now = self._clock.now
        rise = now - (now - self._train_began) % self.period
        return range(rise, rise + self.pulse) if now < rise + self.pulse else range(0)

    def drive(self, level: bool | None) -> None:
        """Hold a level; None lets the line float."""
        self.abandoned = level is None and (self._driven or self.abandoned)
        self._driven = level is not None
        pulled = self.pull_up or self.mcu_pull_up if self._outside is None else self._outside
        high = pulled if level is None else level
        if self.period or self.level == high:
            self.pulse = 0
        elif not high:
            self.pulse = self._clock.now - self._rise
        if high and not self.level:
            self._rise = self._clock.now
        self.level, self.period, self._measured = high, 0, False
        self._notify()

    def drive_from_outside(self, level: bool | None) -> None:
        """As a button or another chip does. This overcomes a pull-up, but not the MCU's output."""
        self._outside = level
        if not self._driven:
            self.drive(None)

    def reset(self) -> None:
        """Float, as every pin does while the MCU is in reset."""
        self._driven = self.abandoned = self.mcu_pull_up = False
        self.drive(None)
        # That has forgotten the width of the pulses, so their spacing must be measured afresh too.
        # Otherwise one more edge of the old train would pass for a train of pulses with no width.
        self._spacing = 0

    def repeat(self, period: int, pulse: int) -> None:
        """Start a train of pulses, the first of them now."""
        if not 0 < pulse < period:
            self.drive(pulse > 0)
            return
        self._driven, self._measured, self.abandoned = True, False, False
        self.level, self.period, self.pulse = False, period, pulse
        self._train_began = self._clock.now
        self._notify()

    def edge(self, high: bool, by_program: bool = False) -> None:
        """Take one edge of a signal that may turn out to be a train.

        Edges that a program writes to a plain output are single levels, as they are in `drive`,
        even if three of them happen to be evenly spaced.
        """
        if high == self.level:
            return
        now = self._clock.now
        if high:
            spacing, self._rise = now - self._rise, now
            steady = abs(spacing - self._spacing) * 100 < spacing < _LONGEST_PERIOD
            self.period, self._spacing = spacing if steady and not by_program else 0, spacing
        else:
            self.pulse = now - self._rise
            if self.pulse >= self.period:
                self.period = 0
        self.level, self._measured = high, True
        self._notify()

    def _notify(self) -> None:
        for watcher in self.watchers:
            watcher()
