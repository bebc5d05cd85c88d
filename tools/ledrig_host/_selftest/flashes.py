"""Keeps the test from making a chip flash above a light's max_ma.

The board refuses any setting above max_ma. What it cannot refuse is the flash that some chips give
when they are woken or first lit, so every step that could cause one asks here first.
"""

from contextlib import suppress

from .._chips.self_test import EXCEED_OPTION, Chip, Lamp, Light
from .._link.client import LightState
from ..errors import CommandError
from .board import Board
from .lamps import lamps_of


class Flashes:
    def __init__(self, board: Board, allowed: bool) -> None:
        self.loose_en: list[Chip] = []  # those that were not seen to obey their EN pin
        self.unwoken: dict[str, str] = {}  # failed chips that must stay so: each name, and why
        self._board, self._allowed = board, allowed
        self._to_relight: list[Light] = []

    def survey(self, states: dict[str, LightState]) -> None:
        """Takes note of the board as it was found, with layer 0 of each light in `states`."""
        if self._allowed:
            return
        board = self._board
        for chip in board.found_as("failed"):
            for light in board.lights_of(chip):
                if risk := chip.self_test.flash_on_waking(
                    light, "reserved_ma" in states[light.name]
                ):
                    self.unwoken[chip.name] = risk
        self._to_relight = [
            light
            for light in board.lights.values()
            if is_lit(states[light.name])
            and light.chip.name not in self.unwoken
            and light.chip not in board.found_as("asleep")
        ]

    def risk(self, lamp: Lamp) -> str | None:
        """Why lighting the lamp may pass its max_ma, unless it cannot or the user allows that."""
        if self._allowed:
            return None
        loose_en = lamp.chip in self.loose_en
        return lamp.chip.self_test.first_flash(self._board, lamp, loose_en)

    def prevent(self, lamp: Lamp) -> None:
        """Makes the lamp safe to light until its chip is next shut down, or raises CommandError.

        This may leave the lamp lit at its dimmest, under manual control.
        """
        risk = self.risk(lamp)
        if risk and not lamp.chip.self_test.avoid_first_flash(self._board, lamp):
            raise CommandError(f"{risk}; {EXCEED_OPTION} allows that")

    def prevent_on_return(self, chip: Chip) -> str | None:
        """Makes it safe to put the chip's lights back. Returns the name of one that is not."""
        unsafe = None
        for light in self._to_relight:
            if light.chip is chip:
                try:
                    for lamp in lamps_of(light):
                        self.prevent(lamp)
                except CommandError:
                    unsafe = light.name
                with suppress(CommandError):  # a chip that has failed is reported elsewhere
                    self._board.send(f"off {light.name}")
        return unsafe


def is_lit(state: LightState) -> bool:
    return bool(state["level"] or state["effect"])
