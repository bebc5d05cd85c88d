"""Chooses a standard Rset, by putting each candidate through `check`."""

import json
from bisect import bisect_left
from dataclasses import dataclass

import eseries

from .._chips.chip_type import Rset
from .._device_code.access import kinds
from .board import check_data
from .starter import starter

SERIES = {"E24": eseries.E24, "E96": eseries.E96}


@dataclass(frozen=True)
class Resistor:
    ohms: int
    dimmest_ma: float
    top_ma: float
    warnings: list[str]  # those of `check`, with every LED fitted


def rset_limits(chip: str, rset: Rset) -> tuple[int, int]:
    """The ohms within which the chip has its whole range."""
    least, most = kinds()[chip].allowed["rset"]
    return max(int(least), rset.least_ohms), int(most)


def standard_values(series: str, limits: tuple[int, int]) -> list[int]:
    return [round(ohms) for ohms in eseries.erange(SERIES[series], *limits)]


def brightest_within(chip: str, values: list[int], ma: float) -> Resistor | None:
    """The smallest of the values that keeps an LED's top current within `ma`.

    `values` must rise and lie within `rset_limits`. Their currents then fall, as the search needs.
    """
    at = bisect_left(values, True, key=lambda ohms: fitted(chip, ohms).top_ma <= ma)
    return fitted(chip, values[at]) if at < len(values) else None


def fitted(chip: str, ohms: int) -> Resistor:
    document = starter("rp2040", [chip])
    (entry,), (light,) = document["chips"].values(), document["lights"].values()
    entry["rset"] = ohms
    light.pop("min_ma", None)
    board = check_data(json.dumps(document).encode())
    ((dimmest_ma, top_ma),) = board.ranges_ma.values()
    warnings = [text.partition(": ")[2] for text in board.warnings + board.range_warnings]
    return Resistor(ohms, dimmest_ma, top_ma, warnings)
