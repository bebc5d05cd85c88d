"""FAN5776: five strings in two groups, each dimmed by the PWM on its EN pin."""

from collections.abc import Iterable
from typing import Self

from ..clock import MS, SECOND, Timebase
from ..line import Line
from .base import Entry, Model

_SHUTDOWN_UA = 0.1


class FAN5776(Model):
    TYPES = ("FAN5776",)
    OUTPUTS = 5
    TOTAL_MA = 125  # five strings at 25 mA
    # What the datasheet leaves open: whether each pulse is the "enable cycle" that it asks for.
    failed_start_needs_shutdown = False

    def __init__(
        self,
        clock: Timebase,
        en13: Line | None,
        en45: Line | None,
        rset: float,
        fitted: Iterable[int] | None = None,
    ) -> None:
        super().__init__(clock, fitted)
        self.shut_down = True
        self._full_scale_ma = 500_000 / rset
        self._string_pins = (en13, en13, en13, en45, en45)
        self._pins = [pin for pin in (en13, en45) if pin]
        self._disabled: set[int] = set()
        self._low_since: int | None = None
        for pin in self._pins:
            pin.watchers.append(self._on_en)

    @classmethod
    def from_board(cls, clock: Timebase, chip: Entry, fitted: Iterable[int]) -> Self:
        return cls(clock, chip["en13"], chip["en45"], chip["rset"], fitted)

    def currents(self) -> tuple[float, ...]:
        return tuple(
            self._full_scale_ma * pin.duty if pin and string not in self._disabled else 0.0
            for string, pin in enumerate(self._string_pins, 1)
        )

    def supply_ua(self) -> float:
        """The datasheet gives only the shutdown current, so a running chip's is a lower bound."""
        return _SHUTDOWN_UA

    def uncounted(self) -> str | None:
        if self.shut_down:
            return None
        return "what a running FAN5776 draws itself, which its datasheet does not give"

    def brown_out(self) -> None:
        self._disabled.clear()
        if self.failed_start_needs_shutdown and not self.shut_down:
            self._disabled.update(range(1, 6))
        self._changed()

    def trip(self, string: int) -> None:
        """Fault: a string opens or shorts for a moment, and is disabled until the next shutdown.

        Outputs that are joined all see the fault of their one load.
        """
        self._disabled.update(next((each for each in self.joined if string in each), (string,)))
        self._changed()

    def _on_en(self) -> None:
        for pin in self._pins:
            if pin.period and not 99.5 <= SECOND / pin.period <= 804:
                self._break(f"PWM at {SECOND / pin.period:.0f} Hz is outside 100 to 800 Hz")
            if pin.period and pin.pulse / pin.period < 0.004:
                self._break(f"a duty of {pin.pulse / pin.period:.3%} is under 0.4 %")
        if any(pin.level or pin.duty for pin in self._pins):
            self.shut_down, self._low_since = False, None
        elif self._low_since is None:
            since = self._low_since = self._clock.now
            self._clock.call_at(since + 30 * MS, lambda: self._shut_down_if_low_since(since))
        self._changed()

    def _shut_down_if_low_since(self, since: int) -> None:
        if self._low_since == since:
            self.shut_down = True
            self._disabled.clear()
            self._changed()
