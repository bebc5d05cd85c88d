"""The checks that a person must confirm: first that all is dark, then each LED in turn."""

from .._chips.self_test import COLOURS, Chip, Fault, Lamp, Light
from . import causes
from .board import Board
from .buses import check_setting
from .checks import FAILED, PASSED, UNCONFIRMED, Result
from .flashes import Flashes
from .lamps import Lit, light_dimly
from .person import NO, SKIP, YES, Person
from .report import Report
from .turns import lamps_by_chip, turn_of

_DARK, _FEWER, _OTHER, _MORE, _GLARE, _ELSE = "nfomve"
_FAULTS: dict[str, Fault] = {_FEWER: "open led", _OTHER: "wrong led", _GLARE: "wrong current"}


class Sights:
    def __init__(self, board: Board, person: Person, report: Report, flashes: Flashes) -> None:
        self._confirmed: list[Lamp] = []
        self._board, self._person, self._report = board, person, report
        self._flashes = flashes
        self._stuck: list[Light] = []  # lit, whatever they are told
        self._shown = self._total = 0

    def run(self, working: list[Chip]) -> list[Lamp]:
        """Returns the lamps that were seen to work."""
        self._check_darkness()
        by_chip = lamps_by_chip(self._board, working, self._report, without=self._stuck)
        self._total = sum(map(len, by_chip))
        for lamps in by_chip:
            self._check_chip(lamps)
        return self._confirmed

    def _check_darkness(self) -> None:
        self._person.tell("Every LED should be dark now.")
        answer = self._person.confirm("Are they all dark?")
        if answer != NO:
            self._report.check(None, "dark", _result(answer), "all off: dark")
            return
        self._stuck = self._which("Which are lit?", list(self._board.lights.values()))
        for light in self._stuck:
            cause = light.chip.self_test.stays_lit(light)
            text = f"{light.name}: lit while off. {cause}"
            self._report.check(light, "dark", FAILED, text, "lit while off")
        if not self._stuck:
            advice = 'Check each GPIO chip\'s "active_low", and that no EN is tied high by mistake'
            text = f"all off: something is lit. {advice}"
            self._report.check(None, "dark", FAILED, text, "lit while off")

    def _check_chip(self, lamps: list[Lamp]) -> None:
        """Shows each lamp of one chip.

        Dark lamps and wrong colours are reported last, because their likely cause depends on
        what the chip's other lamps did.
        """
        dark: list[Lamp] = []
        colours: dict[str, dict[int, str]] = {}
        try:
            for lamp in lamps:
                answer = self._show(lamp)
                if answer == _DARK:
                    dark.append(lamp)
                elif lamp.colour and (answer == YES or answer in COLOURS):
                    seen = colours.setdefault(lamp.light.name, {})
                    seen[lamp.leds[0]] = lamp.colour if answer == YES else answer
        finally:
            for lamp in dark:
                cause = lamp.chip.self_test.stays_dark(lamp, whole_chip=dark == lamps)
                self._report.check(lamp, "led", FAILED, f"{lamp}: dark. {cause}", "open led")
            for name, seen in colours.items():
                light = self._board.lights[name]
                if text := causes.wrong_colours(light, seen):
                    self._report.check(light, "colours", FAILED, text, "swapped colours")

    def _show(self, lamp: Lamp) -> str:
        """Lights a lamp. Returns YES, SKIP, a colour, or the key of what was seen instead."""
        self._shown += 1
        answer = SKIP
        with turn_of(lamp, self._board, self._report):
            self._flashes.prevent(lamp)
            lit = light_dimly(self._board, lamp)
            answer = self._ask(lamp, lit)
            check_setting(self._board, lamp, lit, self._report)
        return answer

    def _ask(self, lamp: Lamp, lit: Lit) -> str:
        expected = f"{lamp.colour or 'lit'}, at {lit.ma} mA{lamp.chip.self_test.caveat(lamp)}"
        ignored = ", ".join(light.name for light in self._stuck)
        self._person.tell(
            f"{lamp} should be {expected}, and no other LED{f' but {ignored}' * bool(ignored)}.",
            f"[{self._shown}/{self._total}] ",
        )
        answer = self._person.confirm("Is that what you see?")
        if answer == NO:
            return self._ask_what_instead(lamp)
        self._report.check(lamp, "led", _result(answer), f"{lamp}: {expected}")
        if answer == YES:
            self._confirmed.append(lamp)
        return answer

    def _ask_what_instead(self, lamp: Lamp) -> str:
        others = [light for light in self._board.lights.values() if light is not lamp.light]
        colours = {name[0]: name for name in COLOURS if lamp.colour not in (None, name)}
        choices = {_DARK: "nothing is lit"} | colours
        if len(lamp.leds) > 1 and not lamp.light.joined:
            choices[_FEWER] = "fewer LEDs"
        if others:
            choices[_OTHER] = "another light instead"
        choices |= {_MORE: "more LEDs", _GLARE: "very bright", _ELSE: "something else"}
        answer = self._person.choose("What do you see?", choices)
        if answer == _DARK or answer in colours:
            return colours.get(answer, answer)
        if answer == _OTHER:
            cause = causes.wrong_light(lamp, self._which("Which?", others))
        else:
            cause = {
                _FEWER: causes.partly_dark(lamp),
                _MORE: causes.not_alone(lamp),
                _GLARE: lamp.chip.self_test.too_bright(lamp),
                _ELSE: "Say what you saw beside this report",
            }[answer]
        text = f"{lamp}: {choices[answer]}. {cause}"
        self._report.check(lamp, "led", FAILED, text, _FAULTS.get(answer))
        return answer

    def _which(self, question: str, lights: list[Light]) -> list[Light]:
        if len(lights) == 1:
            return lights
        names = self._person.name(question, [light.name for light in lights])
        return [light for light in lights if light.name in names]


def _result(answer: str) -> Result:
    return PASSED if answer == YES else UNCONFIRMED
