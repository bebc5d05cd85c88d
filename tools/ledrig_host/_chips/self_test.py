"""What `ledrig selftest` asks of a chip's module, and what it gives that module to work with."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal, Protocol

from .tolerance import Tolerance, within

Reply = dict[str, Any]  # the shell's JSON
Setting = tuple[str, float | str]  # the key and the value of `chip NAME set`
COLOURS = ("red", "green", "blue")
# Duties in percent for `SelfTest.settings`, for any chip that is dimmed by a PWM alone.
DUTIES = (0.1, 0.2, 0.4, 0.8, 1.6, 3.2, 6.4, 12.5, 25, 35, 50, 70, 100)
EXCEED_OPTION = "--exceed-max-ma"
# The names of faults in the JSON, where programs rely on them.
Fault = Literal[
    "open led",
    "swapped colours",
    "wrong led",
    "lit while off",
    "wrong rset",
    "wrong resistor",
    "wrong current",
]

HOLDS, OTHERWISE, NOT_TRIED = "holds", "otherwise", "not tried"
Outcome = tuple[str, str]  # one of those verdicts on a guess, and the reason for it


@dataclass(frozen=True)
class Chip:
    name: str
    type: str
    bus: str | None
    address: str | None
    pwm_hz: int | str | None  # the only text is "external"
    pins: Reply  # by key: a GPIO, or a list of them
    self_test: "SelfTest"


@dataclass(frozen=True)
class Light:
    name: str
    chip: Chip
    leds: tuple[int, ...]
    rgb: bool
    min_ma: float
    max_ma: float
    joined: bool  # its outputs feed one LED, and those two currents are their sums

    @property
    def places(self) -> tuple[int, ...]:
        """A meter's numbers for the physical LEDs: 1 is the first in the list, or the red one.

        They do not depend on which output an LED is wired to, so a meter can find a wrong order.
        """
        return (1,) if self.joined else tuple(range(1, len(self.leds) + 1))


@dataclass(frozen=True)
class Lamp:
    """The fewest LEDs of a light that its chip can light without any other.

    In a joined light these are outputs. Each lamp then lights the same LED, through its own wires.
    """

    light: Light
    leds: tuple[int, ...]

    @property
    def chip(self) -> Chip:
        return self.light.chip

    @property
    def colour(self) -> str | None:
        return COLOURS[self.light.leds.index(self.leds[0])] if self.light.rgb else None

    @property
    def places(self) -> tuple[int, ...]:
        """Those of the light's `places` that should be lit."""
        light = self.light
        return (1,) if light.joined else tuple(light.leds.index(led) + 1 for led in self.leds)

    @property
    def share(self) -> float:
        """The lamp's part of its light's min_ma and max_ma."""
        return len(self.leds) / len(self.light.leds) if self.light.joined else 1

    def __str__(self) -> str:
        numbers = ", ".join(map(str, self.leds))
        what = ("output" if self.light.joined else "LED") + "s" * (len(self.leds) > 1)
        return f"{self.light.name} ({what} {numbers} of {self.chip.name})"


class Shell(Protocol):
    """The board under test. A command that it refuses raises CommandError."""

    def send(self, command: str) -> Reply: ...

    def chip(self, chip: Chip, action: str = "") -> Reply: ...

    def lights_of(self, chip: Chip) -> list[Light]: ...


class Bench(Protocol):
    """What a trial can use: the board, the findings so far, and the person who watches."""

    board: Shell
    confirmed: list[Lamp]  # those that were seen to work
    loose_en: list[Chip]  # those that did not obey their EN pin
    attended: bool  # whether there is someone to ask

    def light_dimly(self, lamp: Lamp) -> None: ...

    def may_flash(self, light: Light) -> bool:
        """Whether an ordinary command for the light must be left out, for its max_ma's sake."""

    def tell(self, text: str) -> None: ...

    def confirm(self, question: str) -> bool | None:
        """None if the question was skipped."""


Trial = Callable[[Bench, Chip], Outcome]


class SelfTest(ABC):
    """How to light a chip's LEDs, and the likely causes when they do not light as they should.

    Only `settings` is required. The other defaults suit a current sink with pins LED1, LED2 and so
    on, and a resistor that sets its top current.
    """

    common_parts = "its supply and its capacitors"  # what to check when none of its LEDs lights
    low_en_silences = False  # whether it stops answering on I²C while its EN pin is low
    # A meter measures at the first setting that gives an output this much, or else at the highest
    # one that the board allows.
    measured_from_ma = math.inf
    family = ""  # the report's name for the chip beside the guesses in `untried`
    # What the datasheet leaves open, and the rig has to guess. Each guess has a trial that settles
    # it, or the reason why the self-test cannot try it.
    trials: Mapping[str, Trial] = {}
    untried: Mapping[str, str] = {}

    @abstractmethod
    def settings(self, lamp: Lamp) -> list[Setting]:
        """Ways to light the lamp, dimmest first, each at most twice as bright as the last."""

    def tolerance(self, lamp: Lamp, setting: Setting, ma: float) -> Tolerance:
        """For one of `settings`, which gives each of the lamp's outputs a nominal `ma`."""
        return within(25, stated=False)

    def prepare(self, board: Shell, lamp: Lamp) -> None:  # noqa: B027 - most chips need nothing
        """Gets the chip ready for `settings`, and lights nothing."""

    def flash_on_waking(self, light: Light, may_be_lit: bool) -> str | None:
        """Why waking the light's failed chip may pass its max_ma, if it may.

        `may_be_lit` says that the firmware has not been able to darken the light.
        """
        return None

    def first_flash(self, board: Shell, lamp: Lamp, loose_en: bool) -> str | None:
        """Why the lamp may pass its max_ma when first lit after a shutdown, if it may."""
        return None

    def avoid_first_flash(self, board: Shell, lamp: Lamp) -> bool:
        """Gets past `first_flash` within max_ma. If it cannot, it returns False, unlit."""
        return False

    def caveat(self, lamp: Lamp) -> str:
        """Follows "at 0.5 mA", if the lamp's current also depends on something unknown."""
        return ""

    def register_after(self, value: float | str) -> int | None:
        """What a setting's register must read back as, if the chip's registers can be read."""
        return None

    def wrong_address(self, chip: Chip, unexpected: Sequence[str]) -> str | None:
        """The remedy, if the address explains why the chip is silent.

        `unexpected` are the addresses on its bus that answer, but belong to no chip of the file.
        """
        return None

    def led_pins(self, lamp: Lamp) -> str:
        """The datasheet's names for the pins of the lamp's LEDs."""
        return ", ".join(f"LED{led}" for led in lamp.leds)

    def control_wire(self, lamp: Lamp) -> str | None:
        """The wire that controls the lamp, if the test cannot check it as it checks a bus."""
        return None

    def each_led(self, lamp: Lamp) -> str:
        return f"{self.led_pins(lamp)} for an LED that is missing, reversed or badly soldered"

    def stays_dark(self, lamp: Lamp, whole_chip: bool) -> str:
        """`whole_chip` says that none of the chip's other lamps lit either."""
        causes = [
            self.control_wire(lamp),
            f"{self.common_parts}, as none of this chip's LEDs lit" if whole_chip else None,
            self.each_led(lamp),
        ]
        return "Check " + "; then ".join(filter(None, causes))

    def stays_lit(self, light: Light) -> str:
        return "Look for a cathode that is shorted to ground, or a chip that has lost its bus"

    def too_bright(self, lamp: Lamp) -> str:
        return f'Check that the resistor is the "rset" of {lamp.chip.name}'

    def wrong_current(self, lamp: Lamp, whole_chip: bool) -> tuple[Fault, str]:
        """`whole_chip` says that the meter found the chip's other LEDs wrong in the same way."""
        if whole_chip:
            return "wrong rset", f"{self.too_bright(lamp)}; then the chip's supply"
        return "wrong current", (
            f"The chip's other LEDs differ, so check {self.led_pins(lamp)} for a short, a bad"
            " joint or an LED with too high a forward voltage"
        )

    def swapped_lights(self, chip: Chip) -> str | None:
        """The remedy when another of the chip's lights lit, if its "leds" are not the suspect."""
        return None
