"""What every chip model has."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any, Self

from ..clock import Timebase

# A chip's entry in a board file, with every default filled in and a Line in place of each GPIO.
# It also has the board's "supply_v".
Entry = Mapping[str, Any]


class Model:
    """Turns pin edges and bus bytes into LED currents, and records broken rules."""

    TYPES: tuple[str, ...] = ()  # the values of "type" in a board file that this simulates
    OUTPUTS: int
    TOTAL_MA: float

    def __init__(self, clock: Timebase, fitted: Iterable[int] | None) -> None:
        self.broken_rules: list[str] = []
        # These are called after any change of an LED's current or of the chip's own.
        self.watchers: list[Callable[[], None]] = []
        self.joined: list[tuple[int, ...]] = []  # each set of outputs that is wired to one load
        self.fitted = tuple(range(1, self.OUTPUTS + 1) if fitted is None else fitted)
        self._clock = clock

    @classmethod
    def from_board(cls, clock: Timebase, chip: Entry, fitted: Iterable[int]) -> Self:
        """The model of one chip of a board file. `fitted` are the LEDs that its lights use."""
        raise NotImplementedError

    def currents(self) -> tuple[float, ...]:
        """Average mA of each output, LED 1 first."""
        raise NotImplementedError

    def supply_ua(self) -> float:
        """What the chip itself draws, without its LEDs, by its datasheet's typical figures."""
        raise NotImplementedError

    def uncounted(self) -> str | None:
        """What `supply_ua` leaves out in the chip's present state, for want of a figure."""
        return None

    def brown_out(self) -> None:
        """Fault: the supply dips, and the chip comes back as from power-up."""
        raise NotImplementedError

    def _break(self, rule: str) -> None:
        if rule not in self.broken_rules:
            self.broken_rules.append(rule)

    def _changed(self) -> None:
        currents = self.currents()
        if sum(currents[led - 1] for led in self.fitted) > self.TOTAL_MA * 1.0001:
            self._break(f"more than {self.TOTAL_MA} mA in all")
        for watcher in self.watchers:
            watcher()

    def _check_bus_speed(self, hz: int) -> None:
        if hz > 400_000:
            self._break(f"SCL at {hz} Hz is above 400 kHz")
