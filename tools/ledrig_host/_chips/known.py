"""The chip types that have a module in this package."""

from collections.abc import Mapping
from functools import cache

from .._scan import top_level_values
from .chip_type import ChipType


@cache
def chip_types() -> Mapping[str, ChipType]:
    """By the name that a board file gives as "type", in alphabetical order."""
    found = [each for each in top_level_values("ledrig_host._chips") if isinstance(each, ChipType)]
    by_name = {name: chip for chip in found for name in chip.names}
    return {name: by_name[name] for name in sorted(by_name)}
