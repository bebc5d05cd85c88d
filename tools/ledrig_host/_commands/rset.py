"""`ledrig rset`: the standard resistors for a top current."""

from argparse import Namespace
from math import ceil

from .._build.part_names import chip_named
from .._build.resistors import SERIES, brightest_within, fitted, rset_limits, standard_values
from .._chips.chip_type import NoRset
from .._chips.known import chip_types
from .._device_code.access import parse_ma
from ..errors import LedrigError


def run(arguments: Namespace) -> None:
    chip = chip_named(arguments.chip)
    rset = chip_types()[chip].rset
    if isinstance(rset, NoRset):
        raise LedrigError(f"a {chip} has no Rset; {rset.instead}")
    limits = rset_limits(chip, rset)
    ma = _milliamps(arguments.current)
    _check_range(chip, limits, ma)
    values = {series: standard_values(series, limits) for series in SERIES}
    found = {series: brightest_within(chip, values[series], ma) for series in SERIES}
    if not any(found.values()):
        least = fitted(chip, max(each[-1] for each in values.values()))
        raise LedrigError(
            f"no standard Rset keeps the {chip} within {ma:g} mA; make up {_kilo(limits[1])} from"
            f" two resistors, or ask for {ceil(least.top_ma * 100) / 100:g}mA"
        )
    print(f"Rset of the {chip}, for at most {ma:g} mA per LED:")
    for series, each in found.items():
        if each is None:
            print(f"  {series}  none, as Rset is at most {_kilo(limits[1])}")
        else:
            currents = f"{each.dimmest_ma:.3g} to {each.top_ma:.4g} mA per LED"
            print(f"  {series}  {_kilo(each.ohms):<5}  {currents}")
    chosen = {each.ohms: each for each in found.values() if each}
    for ohms, each in chosen.items():
        for warning in each.warnings:
            print(f"note: with {_kilo(ohms)}, {warning}")
    if rset.least_ohms:
        print(f"No value below {_kilo(limits[0])} is offered, since {rset.why_no_less}.")
    print("The currents are nominal. Fit a 1 % resistor, and write it as rset in the board file.")


def _milliamps(text: str) -> float:
    """Reads a current as the shell does, except that a bare number is in mA."""
    word = "".join(text.split())
    if len(word) > 30 or not (ma := parse_ma(word + "mA" if word[-1:].isdigit() else word)):
        raise LedrigError(f"{text[:40]!a} is not a current above 0; write it like 20mA or 7.5mA")
    return ma


def _check_range(chip: str, limits: tuple[int, int], ma: float) -> None:
    most, least = (fitted(chip, ohms).top_ma for ohms in limits)
    if least <= ma <= most:
        return
    remedy = f"ask for {most:g}mA or less"
    if ma < least:
        remedy = f"fit {_kilo(limits[1])}, and limit the average with max_ma in the board file"
    raise LedrigError(
        f"{ma:g} mA is out of the {chip}'s range, a top of {least:g} to {most:g} mA; {remedy}"
    )


def _kilo(ohms: int) -> str:
    return f"{ohms / 1000:g}k"
