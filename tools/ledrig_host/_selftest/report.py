"""The test's findings. A failure is shown at once, and everything in one report at the end."""

import platform
from collections.abc import Iterator

from .._chips.self_test import Chip, Light
from ..resources import VERSION
from .board import Board
from .person import Person, wrapped

PASSED, FAILED, UNCONFIRMED = "ok", "FAILED", "unconfirmed"
_LEAD = len(UNCONFIRMED) + 2


class Report:
    def __init__(self, board: Board, person: Person) -> None:
        self.finished = False
        self._board, self._person = board, person
        self._checks: list[tuple[str, str]] = []
        self._guesses: list[tuple[str, str]] = []

    @property
    def begun(self) -> bool:
        return bool(self._checks)

    def check(self, verdict: str, text: str) -> None:
        self._checks.append((verdict, text))
        if verdict == FAILED:
            self._person.tell(text, f"  {FAILED}  ")

    def guess(self, verdict: str, text: str) -> None:
        self._guesses.append((verdict, text))

    def count(self, verdict: str) -> int:
        return sum(each == verdict for each, _ in self._checks)

    def text(self) -> str:
        """The report in a Markdown code block, so that a bug tracker keeps its columns."""
        return "\n".join(["```text", *self._lines(), "```"])

    def _lines(self) -> Iterator[str]:
        board, info = self._board, self._board.info
        yield f"ledrig selftest {VERSION}, Python {platform.python_version()}, {platform.system()}"
        yield f"Board: ledrig {info['version']}, MicroPython {info['micropython']}, {info['mcu']}"
        if "budget_ma" in info:
            yield f"Budget: {info['budget_ma']} mA"
        for chip in board.chips.values():
            yield wrapped(self._chip(chip), f"  {chip.name}: ")
            for light in board.lights_of(chip):
                yield wrapped(_light(light), f"    {light.name}: ")
        for title, rows in (("Checks", self._checks), ("Datasheet guesses", self._guesses)):
            if rows:
                yield f"\n{title}"
                yield from (wrapped(text, verdict.ljust(_LEAD)) for verdict, text in rows)
        failed, unconfirmed = self.count(FAILED), self.count(UNCONFIRMED)
        result = "FAILED" if failed else "not confirmed" if unconfirmed else "passed"
        if not self.finished:
            result = "cut short"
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
