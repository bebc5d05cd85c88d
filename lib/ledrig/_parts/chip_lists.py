"""The command `chip` on several chips, as in `chip all sleep` and `chip a,b wake`."""

from collections import OrderedDict

from micropython import const

from .._installation import check_heap_for_start
from .chip_actions import act
from .status import Status

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Sequence

    from .._installation import Installation, Reply


def act_on_several(
    installation: "Installation", names: str, action: object, values: "Sequence[object]"
) -> "Reply":
    """A chip that does not answer gets a note, and does not keep the others from sleeping."""
    if values or str(action).lower() not in ("sleep", "wake", "reset"):
        raise ValueError("several chips take only sleep, wake or reset; name one, or use info")
    status, words = Status(installation), [word.strip() for word in names.split(",")]
    named = [status.find_chip(word) for word in words if word != "all"]
    chips = [chip for chip in installation.chips if chip in named or "all" in words]
    reply: Reply = OrderedDict([("chips", OrderedDict())])
    problems = []
    check_heap_for_start(len(chips) + 1)  # each `act` checks again, and must not then fail
    for chip in chips:
        try:
            act(installation, chip, action, ())
        except OSError as error:
            problems.append(error.args[-1])
    try:
        if problems:
            reply["note"] = "; ".join(problems)
        reply["chips"] = OrderedDict([(chip.name, status.chip(chip, False)) for chip in chips])
    except (OSError, MemoryError):  # it has been carried out, so it must not look refused
        pass
    return reply
