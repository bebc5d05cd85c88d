"""The outputs, one file for each chip. An output turns currents into its chip's codes.

A board loads only the outputs of its own chips, and the bus only if it has one.
"""

from micropython import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable

    from .bus import Bus
    from .output import Output


def output_class(chip_type: str, pwm_hz: object) -> "Callable[..., Output]":
    """It takes a name, the kernel, a bus or None, and the board file's settings by their keys."""
    if chip_type == "FAN5617":
        from .fan5617 import FAN5617Output

        return FAN5617Output
    if pwm_hz == "external":
        from .fan5702_external import ExternalPwmOutput

        return ExternalPwmOutput
    if chip_type == "FAN5702":
        from .fan5702 import FAN5702Output

        return FAN5702Output
    if chip_type == "FAN5776":
        from .fan5776 import FAN5776Output

        return FAN5776Output
    if chip_type == "GPIO":
        from .gpio import GPIOOutput

        return GPIOOutput
    if chip_type in ("NCP5623B", "NCP5623C"):
        from .ncp5623 import NCP5623Output

        return NCP5623Output
    raise ValueError("%s has no output" % chip_type)


def bus_class() -> "type[Bus]":
    from .bus import Bus

    return Bus
