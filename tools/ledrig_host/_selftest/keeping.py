"""Darkens the board for the test, and puts it back as it was found."""

import itertools
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress

from .._chips.self_test import EXCEED_OPTION, Chip
from .._link.client import LightState
from .._link.layers import uncovered
from ..errors import CommandError, LedrigError, LinkError
from .board import Board
from .checks import FAILED, UNCONFIRMED
from .flashes import Flashes, is_lit
from .person import Person
from .report import Report

_STORED_S = 6  # `restore` writes its file 5 s after the last change


@contextmanager
def borrowed(board: Board, person: Person, report: Report, flashes: Flashes) -> Iterator[None]:
    """Keeps the lights in a temporary scene, because only a scene can restore a running effect."""
    for chip in board.found_as("manual"):
        raise LedrigError(
            f"chip {chip.name} is set by hand, which the test would undo;"
            f' end that first with ledrig send "chip {chip.name} reset"'
        )
    with ExitStack() as stack:
        with board.held():
            states = uncovered(board.send, board.send("get all")["lights"])
            gains = {name: state["gain"] for name, state in states.items() if "gain" in state}
            flashes.survey(states)
            scene = _save(board, states)
            stack.callback(_give_back, board, scene, gains, report, flashes)
            if scene:
                _drop_unwoken(board, scene, states, person, flashes)
            if covered := [name for name, state in states.items() if "layer" in state]:
                person.tell(
                    f"The test clears the layers above 0 of {', '.join(covered)},"
                    " and cannot put them back."
                )
        board.send("off all")
        if gains:  # only now, so that no lit light gets brighter
            board.send("gain all 100")
        # The firmware may stop probing a failed chip once its lights are off. Waking it makes
        # the firmware look again, in case its wire has been mended since. An idle chip is not
        # checked at all, so only a start shows whether it still works.
        for chip in board.found_as("asleep") + board.found_as("failed") + board.found_as("idle"):
            if risk := flashes.unwoken.get(chip.name):
                advice = f"Reset the board after a repair, or give {EXCEED_OPTION}"
                text = f"{chip.name}: not woken, since {risk}. {advice}"
                report.check(chip, "wake", UNCONFIRMED, text)
                continue
            with suppress(CommandError):  # the scan says why
                board.chip(chip, "wake")
        yield
    # A board with `restore` has stored the test's darkness, and would start with that if it were
    # unplugged now.
    if scene and board.info.get("restore"):
        person.tell(f"The lights are back. Waiting {_STORED_S} s for the board to store them.")
        time.sleep(_STORED_S)


def _save(board: Board, states: dict[str, LightState]) -> str | None:
    """Returns the scene's name, or None if layer 0 of every light is dark.

    Dark lights need no scene, because the test does not change what `on` returns to.
    """
    if not any(map(is_lit, states.values())):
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


def _drop_unwoken(
    board: Board, scene: str, states: dict[str, LightState], person: Person, flashes: Flashes
) -> None:
    """Makes the scene dark on each chip that must not be woken, since lighting one wakes it."""
    names = [
        name
        for name, light in board.lights.items()
        if light.chip.name in flashes.unwoken and is_lit(states[name])
    ]
    for name in names:
        with suppress(CommandError):  # the chip does not answer, but its light is off all the same
            board.send(f"off {name}")
    if names:
        board.send(f"save {scene}")
        person.tell(
            f"The lights {', '.join(names)} stay off after the test, as their chip has failed and"
            " may flash if they are put back."
        )


def _give_back(
    board: Board, scene: str | None, gains: dict[str, float], report: Report, flashes: Flashes
) -> None:
    def attempt(command: str) -> bool:
        try:
            board.send(command)
        except CommandError as error:
            problems.append(f"the board is not as it was found, as '{command}' failed: {error}")
            return False
        return True

    problems: list[str] = []
    # A scene holds no gain. The gains go first, so that no light is brighter than it was found.
    set_gains = [f"gain {name} {gain}" for name, gain in gains.items()]
    with board.held():
        try:
            attempt("off all")
            for chip in board.chips.values():
                if action := _action(board, chip):
                    attempt(f"chip {chip.name} {action}")
                flashes.prevent_on_return(chip)
            for command in set_gains:
                attempt(command)
            if scene and attempt(f"recall {scene}"):
                attempt(f"forget {scene}")
        except LinkError as error:
            later = set_gains + ([f"recall {scene}", f"forget {scene}"] if scene else [])
            commands = " ".join(["off", *(f'"{command}"' for command in later)])
            raise LinkError(f"{error}. To put the lights back: ledrig send {commands}") from None
        for problem in problems:  # last of all, since printing fails if the terminal has closed
            report.check(None, "put back", FAILED, problem)


def _action(board: Board, chip: Chip) -> str | None:
    health = board.chip(chip)["health"]
    if chip in board.found_as("asleep"):
        return "sleep"
    return {"asleep": "wake", "manual": "reset"}.get(health)
