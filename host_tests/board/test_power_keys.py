"""idle_ms, supply_v, joined and an external PWM in a board file."""

import pytest

from board.test_remedies import refusal
from lab import board, validate


def test_without_the_keys_nothing_idles_and_nothing_is_joined():
    wiring = validate(board())
    assert (wiring["idle_ms"], wiring["supply_v"]) == (None, None)
    assert {light["joined"] for light in wiring["lights"].values()} == {1}


@pytest.mark.parametrize(
    ("key", "written", "read"),
    [
        ("idle_ms", 0, 0),
        ("idle_ms", "250 ms", 250),
        ("idle_ms", 86_400_000, 86_400_000),
        ("supply_v", [3, 4.2], (3.0, 4.2)),
        ("supply_v", ["3.3 V", "3.3V"], (3.3, 3.3)),
    ],
)
def test_accepted_values(key, written, read):
    assert validate(board(**{key: written}))[key] == read


@pytest.mark.parametrize(
    ("path", "value", "text"),
    [
        ("idle_ms", -1, "86400000"),
        ("idle_ms", 86_400_001, "86400000"),
        ("supply_v", 3.7, "like [3.0, 4.2]"),
        ("supply_v", [3.0, 3.7, 4.2], "like [3.0, 4.2]"),
        ("supply_v", [4.2, 3.0], "swap"),
        ("supply_v", [3000, 4200], "24 V"),
        ("lights__buttons__joined", True, "FAN5702 cannot be wired together"),
        ("lights__keypad__joined", True, "FAN5617 cannot be wired together"),
        ("lights__status__joined", True, "write leds in place of rgb"),
        ("lights__torch__joined", "perhaps", "true"),
        ("chips__boost__pwm_hz", "external", "number"),
    ],
)
def test_a_refusal_names_its_place(path, value, text):
    place, _, message = refusal(board(**{path: value})).partition(": ")
    assert place == path.replace("__", ".")
    assert text in message


def test_an_external_pwm_leaves_no_use_for_en():
    assert refusal(board(chips__panel__pwm_hz="external")).endswith("remove en")


@pytest.mark.parametrize(
    ("keys", "text"),
    [
        ({"leds": [4]}, "this light has one output"),
        ({"max_ma": 41}, "41 is above the 40 mA"),
        ({"min_ma": 12, "max_ma": 10}, "12 is above the light's top of 10 mA"),
        ({"max_ma": 0.1}, "give at least 0.16"),  # 0.4 % of two strings of 20 mA
    ],
)
def test_a_joined_lights_limits_are_judged_as_sums(keys, text):
    torch = {"chip": "boost", "leds": [4, 5], "joined": True}
    assert text in refusal(board(lights__torch=torch | keys))
