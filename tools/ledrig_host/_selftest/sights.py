"""The checks that a person must confirm: first that all is dark, then each LED in turn."""

from contextlib import suppress

from .._chips.self_test import COLOURS, Chip, Lamp, Light
from ..errors import CommandError
from . import causes
from .board import Board, UnknownType
from .flashes import Flashes
from .lamps import Lit, lamps_of, light_dimly
from .person import NO, SKIP, YES, Person
from .report import FAILED, PASSED, UNCONFIRMED, Report

_DARK, _FEWER, _OTHER, _MORE, _GLARE, _ELSE = "nfomve"


class Sights:
    def __init__(self, board: Board, person: Person, report: Report, flashes: Flashes) -> None:
        self.confirmed: list[Lamp] = []
        self._board, self._person, self._report = board, person, report
        self._flashes = flashes
        self._stuck: list[Light] = []  # lit, whatever they are told
        self._shown = self._total = 0

    def run(self, working: list[Chip]) -> None:
        self._check_darkness()
        lamps: dict[str, list[Lamp]] = {}
        for light in self._board.lights.values():
            chip = light.chip
            if chip not in working:
                self._report.check(UNCONFIRMED, f"{light.name}: not lit, as {chip.name} failed")
            elif isinstance(chip.self_test, UnknownType):
                self._report.check(UNCONFIRMED, f"{light.name}: update ledrig for a {chip.type}")
            elif light not in self._stuck:
                lamps.setdefault(chip.name, []).extend(lamps_of(light))
        self._total = sum(map(len, lamps.values()))
        for of_one_chip in lamps.values():
            self._check_chip(of_one_chip)

    def _check_darkness(self) -> None:
        self._person.tell("Every LED should be dark now.")
        answer = self._person.confirm("Are they all dark?")
        if answer != NO:
            self._report.check(PASSED if answer == YES else UNCONFIRMED, "all off: dark")
            return
        self._stuck = self._which("Which are lit?", list(self._board.lights.values()))
        for light in self._stuck:
            cause = light.chip.self_test.stays_lit(light)
            self._report.check(FAILED, f"{light.name}: lit while off. {cause}")
        if not self._stuck:
            advice = 'Check each GPIO chip\'s "active_low", and that no EN is tied high by mistake'
            self._report.check(FAILED, f"all off: something is lit. {advice}")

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
                self._report.check(FAILED, f"{lamp}: dark. {cause}")
            for name, seen in colours.items():
                self._check_colours(self._board.lights[name], seen)

    def _check_colours(self, light: Light, seen: dict[int, str]) -> None:
        wrong = [
            f"{seen[led]} for {colour}"
            for led, colour in zip(light.leds, COLOURS, strict=True)
            if seen.get(led, colour) != colour
        ]
        if wrong:
            cause = causes.wrong_colours(light, seen)
            self._report.check(FAILED, f"{light.name}: shows {', '.join(wrong)}. {cause}")

    def _show(self, lamp: Lamp) -> str:
        """Lights a lamp. Returns YES, SKIP, a colour, or the key of what was seen instead."""
        self._shown += 1
        try:
            self._flashes.prevent(lamp)
            lit = light_dimly(self._board, lamp)
            answer = self._ask(lamp, lit)
            self._read_back(lamp, lit)
        except CommandError as error:
            failed = "error" in self._board.chip(lamp.chip)
            self._report.check(FAILED if failed else UNCONFIRMED, f"{lamp}: not lit: {error}")
            answer = SKIP
        with suppress(CommandError):  # a chip that fails here is counted with the transfers
            self._board.send(f"off {lamp.light.name}")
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
        self._report.check(PASSED if answer == YES else UNCONFIRMED, f"{lamp}: {expected}")
        if answer == YES:
            self.confirmed.append(lamp)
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
        self._report.check(FAILED, f"{lamp}: {choices[answer]}. {cause}")
        return answer

    def _which(self, question: str, lights: list[Light]) -> list[Light]:
        if len(lights) == 1:
            return lights
        names = self._person.name(question, [light.name for light in lights])
        return [light for light in lights if light.name in names]

    def _read_back(self, lamp: Lamp, lit: Lit) -> None:
        """Checks that the chip still works and, if it can be read, that it holds the setting."""
        state = self._board.chip(lamp.chip)
        if "error" in state:
            self._report.check(FAILED, f"{lamp}: {state['error']}")
        elif (written := lamp.chip.self_test.register_after(lit.value)) is not None:
            read = state["registers"][lit.key]
            text = f"{lamp.chip.name}: {lit.key.upper()} reads {read}"
            if int(read, 16) == written:
                self._report.check(PASSED, f"{text}, as written")
            else:
                advice = 'Check the pull-ups, or lower the bus\'s "freq"'
                self._report.check(FAILED, f"{text}, but {written:#04x} was written. {advice}")
