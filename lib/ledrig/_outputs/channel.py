"""An output's side of a channel's row."""

from micropython import const

from .._kernel import CALL, CODE, FULL, GRAIN, LAG_US, LOW, NEVER, STALE, stand

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from .._kernel import ptr32
    from ..chips._pwm import PwmPin
    from .table import Table


class Channel:
    """LEDs that a chip dims as one. It tells the kernel for which currents its code stands."""

    def __init__(self, row: "ptr32", leds: "tuple[int, ...]") -> None:
        self.row = row
        self.leds = leds
        self.known = False  # the chip holds CODE
        self.kept = -1  # the WANT for which a ramp's last code stays, though not the usual one
        self._pin: PwmPin | None = None

    def load_ua(self, na: int) -> int:
        return (na + 999) // 1000 * len(self.leds)

    def stand_once(self, code: int) -> None:
        """The chip has a code that is to be chosen again at any change."""
        stand(self.row, code, 0, 0, 0)
        self.row[LOW] = NEVER

    def lend(self, code: int, table: "Table", pin: "PwmPin", low: int, full: int) -> None:
        """From `low` up the current follows a duty alone, which the kernel may write itself."""
        row = self.row
        stand(row, code, 2 * low, 0, NEVER)
        if self._pin is None:
            table.bind(row, pin.write)
        table.calls[row[CALL]] = pin.write
        self._pin = pin
        row[FULL] = full
        row[GRAIN] = pin.grain
        row[LAG_US] = pin.latch_us

    def reopen(self) -> None:
        """Have the code chosen again, and take back a pin that was lent."""
        row = self.row
        if row[FULL] and self._pin is not None:
            self._pin.reclaim(row[CODE] & 0xFFFF)
            row[FULL] = 0
        row[STALE] = 1
