"""LEDs on the MCU's own pins, each through a resistor to ground or, active low, to the supply."""

import math
from collections.abc import Iterable, Sequence
from typing import Self

from ..clock import Timebase
from ..line import Line
from .base import Entry, Model


class GPIO(Model):
    TYPES = ("GPIO",)
    TOTAL_MA = math.inf

    def __init__(
        self,
        clock: Timebase,
        pins: Sequence[Line],
        ma: float,
        active_low: bool,
        fitted: Iterable[int] | None = None,
    ) -> None:
        self.OUTPUTS = len(pins)
        super().__init__(clock, fitted)
        self._pins, self._ma, self._active_low = pins, ma, active_low
        for pin in pins:
            pin.pull_up = active_low  # a pin that floats follows its LED, and carries nothing
            pin.reset()
            pin.watchers.append(self._changed)

    @classmethod
    def from_board(cls, clock: Timebase, chip: Entry, fitted: Iterable[int]) -> Self:
        pins = [chip[key] for key in chip["pins"]]
        return cls(clock, pins, chip["ma"], chip["active_low"], fitted)

    def currents(self) -> tuple[float, ...]:
        return tuple(
            self._ma * (1 - pin.duty if self._active_low else pin.duty) for pin in self._pins
        )

    def supply_ua(self) -> float:
        return 0.0

    def brown_out(self) -> None:
        """An LED has no state to lose."""
