"""Tries what the datasheets leave open. The rig is safe either way, so no outcome is a failure."""

from .._chips.self_test import NOT_TRIED, Chip, Lamp, Light, Shell
from ..errors import CommandError
from .board import Board
from .flashes import Flashes
from .lamps import lamps_of, light_dimly
from .person import NO, YES, Person
from .report import Report


class LiveBench:
    """The `Bench` on which a chip's module runs its trials: this board, and this person."""

    def __init__(
        self, board: Board, person: Person, confirmed: list[Lamp], flashes: Flashes
    ) -> None:
        self.board: Shell = board
        self.confirmed = confirmed
        self.loose_en = flashes.loose_en
        self.attended = person.present
        self._person, self._flashes = person, flashes

    def light_dimly(self, lamp: Lamp) -> None:
        self._flashes.prevent(lamp)
        light_dimly(self.board, lamp)

    def may_flash(self, light: Light) -> bool:
        return any(map(self._flashes.risk, lamps_of(light)))

    def tell(self, text: str) -> None:
        self._person.tell(text)

    def confirm(self, question: str) -> bool | None:
        return {YES: True, NO: False}.get(self._person.confirm(question))


def try_guesses(bench: LiveBench, chips: list[Chip], working: list[Chip], report: Report) -> None:
    for chip in chips:
        for guess, trial in chip.self_test.trials.items():
            try:
                verdict, why = trial(bench, chip) if chip in working else (NOT_TRIED, "it failed")
            except CommandError as error:
                verdict, why = NOT_TRIED, str(error)
            bench.board.send("off all")
            report.guess(verdict, _row(f"{chip.name} ({chip.type})", guess, why))
    for self_test in dict.fromkeys(chip.self_test for chip in chips):
        for guess, why in self_test.untried.items():
            report.guess(NOT_TRIED, _row(self_test.family, guess, why))


def _row(whose: str, guess: str, why: str) -> str:
    return f"{whose}: {guess}. {why[:1].upper()}{why[1:]}"
