"""The test's findings. A failure is shown at once, and everything in one report at the end."""

import platform
from collections.abc import Iterator
from dataclasses import dataclass

from .._chips.self_test import Chip, Fault, Lamp, Light
from ..resources import VERSION
from .board import Board
from .checks import FAILED, PASSED, UNCONFIRMED, Check, Kind, Result, check_of
from .person import Person, wrapped

CUT_SHORT = "cut short"
_LABELS = {PASSED: "ok", FAILED: "FAILED", UNCONFIRMED: "unconfirmed"}
_LEAD = len(_LABELS[UNCONFIRMED]) + 2


@dataclass(frozen=True)
class Guess:
    result: str
    text: str


class Report:
    def __init__(self, board: Board, person: Person) -> None:
        self.finished = False
        self.info = board.info
        self.checks: list[Check] = []
        self.guesses: list[Guess] = []
        self._board, self._person = board, person

    @property
    def result(self) -> str:
        if not self.finished:
            return CUT_SHORT
        return FAILED if self.count(FAILED) else UNCONFIRMED if self.count(UNCONFIRMED) else PASSED

    def check(
        self,
        subject: Chip | Light | Lamp | None,
        kind: Kind,
        result: Result,
        text: str,
        fault: Fault | None = None,
    ) -> None:
        self.add(check_of(subject, kind, result, text, fault))

    def add(self, check: Check) -> None:
        self.checks.append(check)
        if check.result == FAILED:
            self._person.tell(check.text, f"  {_LABELS[FAILED]}  ")

    def guess(self, verdict: str, text: str) -> None:
        self.guesses.append(Guess(verdict, text))

    def count(self, result: Result) -> int:
        return sum(check.result == result for check in self.checks)

    def text(self) -> str:
        """The report in a Markdown code block, so that a bug tracker keeps its columns."""
        return "\n".join(["```text", *self._lines(), "```"])

    def _lines(self) -> Iterator[str]:
        board, info = self._board, self._board.info
        yield f"ledrig selftest {VERSION}, Python {platform.python_version()}, {platform.system()}"
        yield f"Board: ledrig {info['version']}, MicroPython {info['micropython']}, {info['mcu']}"
        yield f"Board id: {info['board_id']}"
        if "budget_ma" in info:
            yield f"Budget: {info['budget_ma']} mA"
        for chip in board.chips.values():
            yield wrapped(self._chip(chip), f"  {chip.name}: ")
            for light in board.lights_of(chip):
                yield wrapped(_light(light), f"    {light.name}: ")
        checks = [(_LABELS[check.result], check.text) for check in self.checks]
        guesses = [(guess.result, guess.text) for guess in self.guesses]
        for title, rows in (("Checks", checks), ("Datasheet guesses", guesses)):
            if rows:
                yield f"\n{title}"
                yield from (wrapped(text, verdict.ljust(_LEAD)) for verdict, text in rows)
        failed, unconfirmed = self.count(FAILED), self.count(UNCONFIRMED)
        result = _LABELS[FAILED] if self.result == FAILED else self.result
        yield (
            f"\nResult: {result}. {self.count(PASSED)} ok, {failed} failed,"
            f" {unconfirmed} unconfirmed"
        )

    def _chip(self, chip: Chip) -> str:
        state = self._board.info["chips"][chip.name]
        keys = ("bus", "address", "backend", "pwm_hz", "retries", "restarts")
        facts = chip.pins | {key: state[key] for key in keys if state.get(key)}
        return ", ".join([chip.type, *(f"{key} {value}" for key, value in facts.items())])


def _light(light: Light) -> str:
    key = "rgb" if light.rgb else "leds"
    return f"{key} {list(light.leds)}, {light.min_ma} to {light.max_ma} mA"
