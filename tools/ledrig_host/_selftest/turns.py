"""Gives each lamp its turn, whether a person or a meter judges it."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress

from .._chips.self_test import Chip, Lamp, Light
from ..errors import CommandError
from .board import Board, UnknownType
from .checks import FAILED, UNCONFIRMED
from .lamps import lamps_of
from .report import Report


def lamps_by_chip(
    board: Board, working: list[Chip], report: Report, without: Sequence[Light] = ()
) -> list[list[Lamp]]:
    """The lamps that can be lit. Each light that cannot is reported."""
    lamps: dict[str, list[Lamp]] = {}
    for light in board.lights.values():
        chip = light.chip
        if chip not in working:
            report.check(
                light, "led", UNCONFIRMED, f"{light.name}: not lit, as {chip.name} failed"
            )
        elif isinstance(chip.self_test, UnknownType):
            report.check(
                light, "led", UNCONFIRMED, f"{light.name}: update ledrig for a {chip.type}"
            )
        elif light not in without:
            lamps.setdefault(chip.name, []).extend(lamps_of(light))
    return list(lamps.values())


@contextmanager
def turn_of(lamp: Lamp, board: Board, report: Report) -> Iterator[None]:
    """A refused command ends the lamp's turn and is reported. The lamp is dark afterwards."""
    try:
        yield
    except CommandError as error:
        failed = "error" in board.chip(lamp.chip)
        report.check(lamp, "led", FAILED if failed else UNCONFIRMED, f"{lamp}: not lit: {error}")
    with suppress(CommandError):  # a chip that fails here is counted with the transfers
        board.send(f"off {lamp.light.name}")
