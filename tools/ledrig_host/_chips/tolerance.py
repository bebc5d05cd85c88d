"""How far the current of a sound LED may be from its nominal value."""

from dataclasses import dataclass

# Where a datasheet states no tolerance, its nearest figure is widened by this much each way.
_WIDENING = 0.05


@dataclass(frozen=True)
class Tolerance:
    """The lowest and the highest current, as factors of the nominal one."""

    low: float
    high: float
    stated: bool = True  # the datasheet gives its figures for this very setting

    def __mul__(self, other: "Tolerance") -> "Tolerance":
        """The worst case of two errors that come on top of each other."""
        return Tolerance(
            self.low * other.low, self.high * other.high, self.stated and other.stated
        )

    def widened(self) -> "Tolerance":
        """For a setting at which the datasheet states nothing."""
        return Tolerance(self.low - _WIDENING, self.high + _WIDENING, stated=False)


def within(percent: float, stated: bool = True) -> Tolerance:
    return Tolerance(1 - percent / 100, 1 + percent / 100, stated)


# The datasheets' figures leave out the resistor, which is taken to be a 1 % part. The current is
# inversely proportional to it.
RSET = Tolerance(1 / 1.01, 1 / 0.99)
