"""What `check` warns of because the shell or the MCU may not cope. Each such file still loads."""

import pytest

from lab import LIGHTS, as_bytes, board
from ledrig_host._build.board import check_data


def warnings(document):
    return check_data(as_bytes(document)).warnings


def named(kind, name):
    chip, light = (name if kind == each else "a" for each in ("chips", "lights"))
    return board(
        "pico_led",
        chips={chip: {"type": "GPIO", "pins": [2]}},
        lights={light: {"chip": chip}},
        groups={name if kind == "groups" else "b": [light]},
    )


@pytest.mark.parametrize("kind", ["chips", "lights", "groups"])
def test_a_long_name(kind):
    assert warnings(named(kind, "n" * 64)) == []
    for length in (65, 600):
        (warning,) = warnings(named(kind, "n" * length))
        assert warning.startswith(f"{kind}.nnn")
        assert f"{length} characters" in warning
        assert warning.endswith("shorten it to 64 or fewer")
        assert len(warning) < 200


def grouped(count, members):
    return board(groups={f"g{number}": list(members) for number in range(count)})


def test_many_groups():
    assert warnings(grouped(32, LIGHTS[:4])) == []
    (warning,) = warnings(grouped(33, ["lcd"]))
    assert warning.startswith("groups: there are 33,")


def test_800_groups_still_load():
    document = grouped(800, ["lcd"])
    data = as_bytes(document).replace(b" ", b"").replace(b"\n", b"")
    assert "there are 800" in check_data(data).warnings[0]


def test_many_members():
    names = "abcdefghijklmnop"
    document = board(
        "pico_led",
        chips__pins__pins=list(range(16)),
        lights={name: {"chip": "pins", "leds": [at]} for at, name in enumerate(names, 1)},
        groups={f"g{number}": list(names) for number in range(8)},
    )
    assert warnings(document) == []
    document["groups"]["more"] = ["a"]
    (warning,) = warnings(document)
    assert warning.startswith("groups: they list 129 lights together,")


def test_names_that_are_long_together():
    document = named("lights", "n" * 64)
    document["groups"] = {f"g{number}": ["n" * 64] for number in range(29)}
    assert warnings(document) == []
    document["groups"]["more"] = ["n" * 64]
    (warning,) = warnings(document)
    assert "2066 characters together" in warning


@pytest.mark.parametrize("chip", ["panel", "boost", "pins"])
def test_a_slow_pwm_on_a_classic_esp32(chip):
    def at(name, hz):
        document = board(name, chips__pins={"type": "GPIO", "pins": [14]})
        document["chips"][chip]["pwm_hz"] = hz
        return warnings(document)

    (warning,) = at("esp32", 199)
    assert warning.startswith(f"chips.{chip}.pwm_hz: ")
    assert warning.endswith("raise it to 200 or more")
    assert at("esp32", 200) == at("esp32s3", 100) == []
