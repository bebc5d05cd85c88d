"""An output's side of a channel's row in the table."""

from micropython import const

from .._kernel import (
    CALL,
    CAP,
    CODE,
    DRAW,
    FLOOR,
    FULL,
    GIVEN,
    GRAIN,
    HELD,
    HIGH,
    LAG_US,
    LOW,
    NEVER,
    NEXT,
    STALE,
    WANT,
    Table,
)

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from ..chips._pwm import PwmPin

_DUTY = const(0xFFFF)


class Channel:
    """LEDs that a chip dims as one. It tells the kernel for which currents its code stands."""

    def __init__(self, table: Table, row: int, leds: "tuple[int, ...]", top: int) -> None:
        self.row = row
        self.leds = leds
        self.top = top  # the brightest that the chip and max_ma allow
        self.known = False  # the chip holds `code()`
        self._table = table
        self._words = table.words
        self._pin: PwmPin | None = None
        self._kept = -1

    def want(self) -> int:
        return self._words[self.row + WANT]

    def given(self) -> int:
        return self._words[self.row + GIVEN]

    def cap(self) -> int:
        return self._words[self.row + CAP]

    def code(self) -> int:
        return self._words[self.row + CODE]

    def floor(self) -> int:
        return self._words[self.row + FLOOR]

    def held(self) -> int:
        return self._words[self.row + HELD]

    def load_ua(self, na: int) -> int:
        return (na + 999) // 1000 * len(self.leds)

    def set_floor(self, na: int) -> None:
        self._words[self.row + FLOOR] = na

    def hold(self, na: int) -> None:
        self._words[self.row + HELD] = na

    def stand(self, code: int, below: int, na: int, above: int) -> None:
        """The chip has a code that gives `na`, and whose neighbours give `below` and `above`."""
        words, row = self._words, self.row
        words[row + CODE] = code
        words[row + LOW] = (below + na + 1) >> 1
        words[row + DRAW] = na
        words[row + HIGH] = na + ((above - na) >> 1)
        words[row + NEXT] = above
        words[row + FULL] = words[row + STALE] = 0
        self.known = True

    def stand_once(self, code: int) -> None:
        """The chip has a code that is to be chosen again at any change."""
        self.stand(code, 0, 0, 0)
        self._words[self.row + LOW] = NEVER

    def lend(self, code: int, pin: "PwmPin", low: int, full: int, grain: int) -> None:
        """From `low` up the current follows a duty alone, which the kernel may write itself."""
        self.stand(code, 0, 0, NEVER)
        words, row = self._words, self.row
        if self._pin is None:
            self._table.bind(row, pin.write)
        self._table.calls[words[row + CALL]] = pin.write
        self._pin = pin
        words[row + LOW] = low
        words[row + FULL] = full
        words[row + GRAIN] = grain
        words[row + LAG_US] = pin.latch_us

    def reopen(self) -> None:
        """Have the code chosen again, and take back a pin that was lent."""
        words, row = self._words, self.row
        if words[row + FULL] and self._pin is not None:
            self._pin.reclaim(words[row + CODE] & _DUTY)
        words[row + FULL] = 0
        words[row + STALE] = 1

    def keep(self, wanted: bool) -> None:
        """Let a ramp's last code stay, though it is not the usual one, until the want changes."""
        self._kept = self.want() if wanted else -1

    def keeps(self, na: int) -> bool:
        words, row = self._words, self.row
        if self._kept != words[row + WANT] or na > words[row + CAP]:
            self._kept = -1
        return self._kept >= 0
