"""The FAN5702: six LEDs on I²C. LEDs 1 and 2 are group A, which a PWM on EN can also dim."""

import time
from collections.abc import Sequence

from .._device_code.access import kinds
from .._device_code.records import EXTERNAL, ChipRecord, Dimming
from ..errors import CommandError
from .chip_type import ChipType, NoRset, Starter, Supply
from .self_test import (
    EXCEED_OPTION,
    HOLDS,
    NOT_TRIED,
    OTHERWISE,
    Bench,
    Chip,
    Fault,
    Lamp,
    Light,
    Outcome,
    SelfTest,
    Setting,
    Shell,
)
from .tolerance import Tolerance, within

_KIND = kinds()["FAN5702"]
_GROUP_A = (1, 2)
_VENDOR_BITS = 0xC0  # the top two bits of a current register always read as 1
_TOLERANCE, _TOP_CODE = within(10), 63  # the datasheet states it for the full scale alone
_SCALES_MA = (20, 30, 15, 8)  # by bits 6 and 5 of the register GENERAL
_WALK_S = 0.02  # twice what group A takes from code 63 to code 0, on a chip with a slow clock
*_LOWER_SCALES_MA, _TOP_SCALE_MA = map(str, _KIND.allowed["full_scale_ma"])


def _idle_note(chip: ChipRecord) -> str | None:
    if chip.settings["pwm_hz"] == EXTERNAL:
        return f"an external PWM keeps it running; use chip {chip.name} sleep, and hold EN low"
    if chip.settings["en"] is None:
        return "EN is tied high, so it never shuts down; wire EN to a GPIO, and give that as en"
    return None


def _answers_while_en_is_low(bench: Bench, chip: Chip) -> Outcome:
    """The firmware tries this at every start, and leaves a note if the chip does not answer."""
    if chip.pwm_hz == EXTERNAL:
        return NOT_TRIED, "a display drives EN, and the test can neither set nor see its PWM"
    if not chip.pwm_hz:
        return NOT_TRIED, 'that needs "en" and "pwm_hz"'
    if chip in bench.loose_en:
        return NOT_TRIED, "its EN failed"
    # A reset would make group A of a chip that is known to be silent flash when it is next lit.
    note = bench.board.chip(chip).get("note") or bench.board.chip(chip, "reset").get("note")
    return (OTHERWISE, f"it is {note}") if note else (HOLDS, "it answered")


def _grouped_read_back(bench: Bench, chip: Chip) -> Outcome:
    """Does a grouped LED's register read as its own value, or as that of the LED it follows?

    The rig leaves a follower's register at code 0. The two answers therefore differ only while
    the leader is above code 0, so each light is lit for a moment.
    """
    if chip in bench.loose_en:  # group A would be at full duty
        return NOT_TRIED, "its EN failed"
    board, code_0, read_as_written = bench.board, f"{_VENDOR_BITS:#x}", []
    why_not = "no light has an LED in group A or a tie, and room above code 0"
    for light in board.lights_of(chip):
        if light.rgb or not (pairs := _followers(light.leds)):
            continue
        if bench.may_flash(light):
            why_not = f"{light.name} may flash above its max_ma; {EXCEED_OPTION} allows that"
            continue
        # A pattern holds the value. Unlike `set`, it does not change what `on` returns to.
        ma = max(min(0.5, light.max_ma / 2), light.min_ma)
        board.send(f"pattern {light.name} {ma}mA 1h")
        registers = board.chip(chip)["registers"]
        board.send(f"off {light.name}")
        for follower, leader in pairs:
            if (own := registers[follower]) != code_0:
                read = f"{follower.upper()} reads {own}, not {code_0}"
                return OTHERWISE, f"{read}, with {leader.upper()} at {registers[leader]}"
            if registers[leader] != own:
                read_as_written.append(follower.upper())
    if not read_as_written:
        return NOT_TRIED, why_not
    return HOLDS, f"{', '.join(read_as_written)} did"


def _followers(leds: tuple[int, ...]) -> list[tuple[str, str]]:
    """The registers of a light's grouped LEDs, each with that of the LED it follows."""
    if min(leds) in _GROUP_A:
        return [(f"ch{led}", "cha") for led in leds if led not in _GROUP_A]
    return [(f"ch{led}", f"ch{led - 1}") for led in (4, 6) if {led - 1, led} <= set(leds)]


def _follows_display(lamp: Lamp) -> bool:
    return lamp.chip.pwm_hz == EXTERNAL and lamp.leds[0] in _GROUP_A


def _has_mcu_pwm(chip: Chip) -> bool:
    return chip.pwm_hz not in (None, EXTERNAL)


def _full_scale_ma(board: Shell, chip: Chip) -> int:
    """An idle chip shows no registers, so this wakes it. Without any, it assumes the most."""
    registers = board.chip(chip, "wake").get("registers")
    return _SCALES_MA[int(registers["general"], 16) >> 5 & 3] if registers else max(_SCALES_MA)


class _SelfTest(SelfTest):
    common_parts = "its capacitors, and that the anodes are on VOUT"
    low_en_silences = True
    family = "FAN5702"
    trials = {
        "in PWM mode, I2C answers while EN is low": _answers_while_en_is_low,
        "CH3 to CH6 read back as written when grouped": _grouped_read_back,
    }
    untried = {
        "group A walks to a new code while it is disabled": (
            "the only sign would be a flash at full scale"
        ),
        "a grouped LED follows its leader's enable bit": "the rig only sets those bits together",
    }

    def prepare(self, board: Shell, lamp: Lamp) -> None:
        """Takes the light's other LEDs out of group A, or they would light with LEDs 1 and 2."""
        if lamp.leds[0] in _GROUP_A:
            for led in lamp.light.leds:
                if led not in _GROUP_A:
                    board.chip(lamp.chip, f"set ch{led} off")

    def settings(self, lamp: Lamp) -> list[Setting]:
        key = "cha" if lamp.leds[0] in _GROUP_A else f"ch{lamp.leds[0]}"
        return [(key, code) for code in (0, 2, 5, 10, 16, 22, 28, 34, 40, 44, 48, 52, 57, 63)]

    def tolerance(self, lamp: Lamp, setting: Setting, ma: float) -> Tolerance:
        return _TOLERANCE if setting[1] == _TOP_CODE else _TOLERANCE.widened()

    def wrong_current(self, lamp: Lamp, whole_chip: bool) -> tuple[Fault, str]:
        if _follows_display(lamp):
            return "wrong current", "Check that the display holds its PWM high during the test"
        if whole_chip:
            return "wrong current", 'Check that the part was ordered as "part_ma"; then its supply'
        return super().wrong_current(lamp, whole_chip)

    def flash_on_waking(self, light: Light, may_be_lit: bool) -> str | None:
        """A wake holds EN high, which is full duty for a chip that has only lost its bus.

        Group A then gets the lowest code that reaches max_ma. That is no excess if max_ma is the
        full scale, but a failed chip cannot be asked for its scale. So a max_ma that could be one
        is trusted only as long as the firmware has no reason to think that the light is lit.
        """
        if not _has_mcu_pwm(light.chip) or min(light.leds) not in _GROUP_A:
            return None
        if light.max_ma == max(_SCALES_MA) or (light.max_ma in _SCALES_MA and not may_be_lit):
            return None
        return f"if it has only lost its bus, that may flash {light.name} above its max_ma"

    def first_flash(self, board: Shell, lamp: Lamp, loose_en: bool) -> str | None:
        """Group A starts at code 63, and the chip may walk down from there only once it is lit.

        The firmware hides that walk behind a low EN, if the chip answers while EN is low. It tells
        whether the chip does only when it makes the PWM, by a note if it does not.
        """
        chip, light = lamp.chip, lamp.light
        if lamp.leds[0] not in _GROUP_A:
            return None
        if _has_mcu_pwm(chip) and not loose_en and "note" not in board.chip(chip):
            return None
        if (scale_ma := _full_scale_ma(board, chip)) <= light.max_ma:
            return None
        return f"group A may flash at {scale_ma} mA as it is lit, above the max_ma of {light.name}"

    def avoid_first_flash(self, board: Shell, lamp: Lamp) -> bool:
        """Lets group A walk down at the lowest full scale, if max_ma has room for that."""
        chip, least_ma = lamp.chip, min(_SCALES_MA)
        if lamp.light.max_ma < least_ma:
            return False
        scale_ma = _full_scale_ma(board, chip)
        try:
            board.chip(chip, f"set full_scale {least_ma}")
        except CommandError:  # older firmware lacks that control
            return False
        board.chip(chip, "set cha 0")
        time.sleep(_WALK_S)
        board.chip(chip, f"set full_scale {scale_ma}")
        return True

    def caveat(self, lamp: Lamp) -> str:
        return " times the display's duty" if _follows_display(lamp) else ""

    def control_wire(self, lamp: Lamp) -> str | None:
        return "that the display's PWM is on, and reaches EN" if _follows_display(lamp) else None

    def register_after(self, value: float | str) -> int:
        return _VENDOR_BITS | int(value)

    def wrong_address(self, chip: Chip, unexpected: Sequence[str]) -> str | None:
        usual = f"{_KIND.address:#04x}"
        return None if chip.address == usual else f'Its datasheet gives {usual}: remove "address"'

    def led_pins(self, lamp: Lamp) -> str:
        return ", ".join(f"D{led}A" if led in _GROUP_A else f"D{led}" for led in lamp.leds)

    def too_bright(self, lamp: Lamp) -> str:
        return f"Look for a short from {self.led_pins(lamp)} to ground"


FAN5702 = ChipType(
    names=("FAN5702",),
    # The output's code is the chip's code, above 16 bits of duty.
    dimming=Dimming(steady_codes=[code << 16 | 0xFFFF for code in range(64)], pwm_leds=_GROUP_A),
    rset=NoRset("set its top current by full_scale_ma in the board file"),
    starter=Starter(
        name="panel",
        settings={"full_scale_ma": 20},
        advice=(
            "full_scale_ma is each LED's top current:"
            f" {', '.join(_LOWER_SCALES_MA)} or {_TOP_SCALE_MA}.",
        ),
        light_name="lcd",
        light={"leds": [1, 2, 3, 4, 5, 6]},
        light_advice="LEDs 1 and 2 dim as one. Each of 3 to 6 can be a light of its own.",
        en_tied_to="its supply",
        with_en={"pwm_hz": 1000},
    ),
    self_test=_SelfTest(),
    supply=Supply(volts=(2.7, 5.5), idle_note=_idle_note),
)
