"""Checks a board file's currents against what its chips can do.

The validator cannot, because that takes the outputs' arithmetic. A build has already done it on
the PC, so a board needs this part only for a file that was edited since.
"""

from micropython import const

from .._values import milliamps
from .dimmest import check_dimmest

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from .._board.records import Board
    from .._installation import Installation


def check_limits(installation: "Installation", board: "Board") -> None:
    for light in board.lights:
        full_na = installation.outputs[light.chip].full_na * light.joined
        top_na, min_na = (light.max_na or 0) * light.joined or full_na, light.min_na * light.joined
        if top_na > full_na and milliamps(top_na) != milliamps(full_na):
            raise ValueError(
                "lights.%s.max_ma: %s is above the %s mA that its chip is set up for; lower it"
                % (light.name, milliamps(top_na), milliamps(full_na))
            )
        top_na = min(top_na, full_na)
        if min_na > top_na:
            raise ValueError(
                "lights.%s.min_ma: %s is above the light's top of %s mA; lower it"
                % (light.name, milliamps(min_na), milliamps(top_na))
            )
    check_dimmest(installation)
