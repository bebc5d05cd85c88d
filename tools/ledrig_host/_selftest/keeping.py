"""Darkens the board for the test, and puts it back as it was found."""

import itertools
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress

from .._chips.self_test import Chip
from ..errors import CommandError, LedrigError, LinkError
from .board import Board
from .report import FAILED, Report


@contextmanager
def borrowed(board: Board, report: Report) -> Iterator[None]:
    """Keeps the lights in a temporary scene, because only a scene can restore a running effect."""
    for chip in board.found_as("manual"):
        raise LedrigError(
            f"chip {chip.name} is set by hand, which the test would undo;"
            f' end that first with ledrig send "chip {chip.name} reset"'
        )
    with ExitStack() as stack:
        with board.held():
            stack.callback(_give_back, board, _save(board), report)
        board.send("off all")
        # The firmware may stop probing a failed chip once its lights are off. Waking it makes
        # the firmware look again, in case its wire has been mended since. An idle chip is not
        # checked at all, so only a start shows whether it still works.
        for chip in board.found_as("asleep") + board.found_as("failed") + board.found_as("idle"):
            with suppress(CommandError):  # the scan says why
                board.chip(chip, "wake")
        yield


def _save(board: Board) -> str | None:
    """Returns the scene's name, or None if every light is dark.

    Dark lights need no scene, because the test does not change what `on` returns to.
    """
    states = board.send("get all")["lights"].values()
    if not any(state["level"] or state["effect"] for state in states):
        return None
    try:
        taken = board.send("scenes")["scenes"]
        names = (f"selftest{number}" for number in itertools.count(1))
        scene = next(name for name in names if name not in taken)
        board.send(f"save {scene}")
    except CommandError as error:
        raise LedrigError(
            f"cannot keep the lights in a scene during the test: {error}."
            " Or switch them off first, with ledrig send off"
        ) from None
    return scene


def _give_back(board: Board, scene: str | None, report: Report) -> None:
    def attempt(command: str) -> bool:
        try:
            board.send(command)
        except CommandError as error:
            problems.append(f"the board is not as it was found, as '{command}' failed: {error}")
            return False
        return True

    problems: list[str] = []
    with board.held():
        try:
            attempt("off all")
            for chip in board.chips.values():
                if action := _action(board, chip):
                    attempt(f"chip {chip.name} {action}")
            if scene and attempt(f"recall {scene}"):
                attempt(f"forget {scene}")
        except LinkError as error:
            commands = f'off "recall {scene}" "forget {scene}"' if scene else "off"
            raise LinkError(f"{error}. To put the lights back: ledrig send {commands}") from None
        for problem in problems:  # last of all, since printing fails if the terminal has closed
            report.check(FAILED, problem)


def _action(board: Board, chip: Chip) -> str | None:
    health = board.chip(chip)["health"]
    if chip in board.found_as("asleep"):
        return "sleep"
    return {"asleep": "wake", "manual": "reset"}.get(health)
