"""Outputs that are wired together to one load. The light's one current is their sum."""

import pytest

from lab import board, brightest, near
from limits import guard_limits

NCP_MA = 1440 / 62  # of one output at the top current step, with the example's 62k
STRING_MA = 500 / 25
TOPS_MA = {"rgb": 3 * NCP_MA, "boost": 5 * STRING_MA}
both_chips = pytest.mark.parametrize("chip", TOPS_MA)


def joined(chip, top=None, **light):
    """All of a chip's outputs feed `lamp`. `top` has changes to the rest of the example board."""
    lights = {"lamp": {"chip": chip, "joined": True} | light, "lcd": {"chip": "panel"}}
    return board(lights=lights, **top or {})


@both_chips
def test_commands_and_replies_have_the_sum(make_lab, chip):
    lab = make_lab(joined(chip))
    lab.ok("set lamp 100")
    assert lab.settled("lamp") == near([TOPS_MA[chip]])
    for ma in (0.9, 7, 45):
        assert "note" not in lab.ok(f"set lamp {ma}mA")
        assert lab.settled("lamp") == near([ma], 0.03)
        assert lab.get("lamp")["ma"] == near(lab.ma("lamp"))
        outputs = lab.chips[chip].currents()
        assert list(outputs) == near([outputs[0]] * len(outputs))
    assert f"at most {TOPS_MA[chip]:.4g} mA" in lab.refused("set lamp 101mA")


@pytest.mark.parametrize(
    ("chip", "least_ma"), [("rgb", 3 * NCP_MA / 30 / 31), ("boost", 5 * STRING_MA * 0.004)]
)
def test_the_range_and_the_note_are_in_sums(make_lab, chip, least_ma):
    lab = make_lab(joined(chip))
    facts = lab.ok(f"chip {chip}")["chip"]["lights"]["lamp"]
    assert facts["joined"] is True
    assert (facts["min_ma"], facts["max_ma"]) == near((least_ma, TOPS_MA[chip]), 0.01)
    note = lab.ok("set lamp 0.03mA")["note"]
    assert note.startswith(f"lamp gets {facts['min_ma']} mA, not 0.03: ")
    assert lab.settled("lamp") == near([least_ma], 0.01)


# At the top current step, a PWM of 18 would give an NCP5623's load more than 40 mA.
@pytest.mark.parametrize(("chip", "top_ma"), [("rgb", 3 * NCP_MA * 17 / 31), ("boost", 40)])
def test_min_ma_and_max_ma_are_the_loads(make_lab, chip, top_ma):
    document = joined(chip, min_ma=3, max_ma=40)
    lab = make_lab(document)
    excesses = guard_limits(lab, document)
    lab.ok("set lamp 0.01")
    assert lab.settled("lamp") == near([3], 0.03)
    lab.ok("fade lamp 100 300")
    lab.wait(400)
    assert lab.ma("lamp") == near([top_ma])
    assert "at most 40 mA" in lab.refused("set lamp 41mA")
    assert excesses == []


@both_chips
def test_a_budget_counts_the_load_once(make_lab, chip):
    document = joined(chip, {"budget_ma": 45}, max_ma=60)
    lab = make_lab(document)
    excesses = guard_limits(lab, document)
    assert "budget" in lab.ok("set lamp 60mA")["note"]
    assert lab.settled("lamp") == near([45], 0.035)
    assert lab.get("lamp")["wanted_ma"] == near([60], 0.035)
    lab.ok("set lcd 5mA")  # 60 and 30 mA are asked for, so each gets half
    lab.wait(30)
    assert lab.ma("lamp") == near([30], 0.035)
    lab.ok("breathe all 100 300")
    lab.wait(700)
    assert excesses == []


def test_a_ramp_goes_between_sums(make_lab):
    lab = make_lab(joined("rgb"))
    low, high = 3 * NCP_MA / 21, 3 * NCP_MA / 3  # current steps 10 and 28
    lab.ok("set lamp 3.317mA")
    history = lab.watch("lamp")
    lab.wait(lab.ok("ramp lamp 23.22mA 1s")["ms"] * 1.5)
    currents = [ma for _, (ma,) in history]
    assert (min(currents), max(currents), currents[-1]) == near((low, high, high))
    assert lab.get("lamp")["ma"] == near([high])
    lab.ok("off", "on lamp")
    # `on` returns to a level and not to a code, so it is exact only to half a PWM value.
    assert lab.settled("lamp") == pytest.approx([high], abs=3 * NCP_MA / 2 / 31 / 2 * 1.001)


@both_chips
def test_a_scene_and_the_periodic_check_bring_the_sum_back(make_lab, chip):
    lab = make_lab(joined(chip))
    lab.ok("set lamp 30mA", "save work", "off", "recall work")
    assert lab.settled("lamp") == near([30], 0.02)
    history = lab.watch("lamp")
    lab.brown_out(chip)
    lab.wait(1100)
    assert lab.ma("lamp") + [brightest(history)] == near([30, 30], 0.02)


@pytest.mark.parametrize(
    ("chip", "pair", "other", "output_ma"),
    [("rgb", [1, 3], [2], NCP_MA), ("boost", [4, 5], [1, 2], STRING_MA)],
)
def test_a_joined_pair_beside_a_separate_light(make_lab, chip, pair, other, output_ma):
    document = joined(chip, leds=pair)
    document["lights"]["side"] = {"chip": chip, "leds": other}
    lab = make_lab(document)
    lab.ok("set lamp 100", "set side 6mA")
    assert lab.settled("lamp") == near([2 * output_ma])
    assert lab.ma("side") == near([6] * len(other), 0.01)
    lab.ok("set side 100", "set lamp 6mA")
    assert lab.settled("lamp") == near([6], 0.01)
    assert lab.get("side")["ma"] == near([output_ma] * len(other))


def test_an_open_load_darkens_every_string_until_a_reset(make_lab):
    lab = make_lab(joined("boost"))
    lab.ok("set lamp 50mA")
    lab.chips["boost"].trip(2)
    lab.wait(2000)
    assert lab.ma("lamp") == [0]
    lab.ok("chip boost reset")
    assert lab.settled("lamp") == near([50])


def test_manual_control_is_by_output_and_each_has_its_share_of_max_ma(make_lab):
    lab = make_lab(joined("rgb", max_ma=36))
    lab.ok("chip rgb set step 29")
    assert lab.ok("chip rgb set pwm2 31")["chip"]["ma"] == near([0, NCP_MA / 2, 0])
    lab.ok("chip rgb set pwm3 31")
    assert lab.settled("lamp") == near([NCP_MA])
    assert lab.get("lamp")["ma"] == near([NCP_MA])
    assert "each output's share of its max_ma of 36" in lab.refused("chip rgb set step 30")


def test_manual_control_of_one_group_of_joined_strings(make_lab):
    lab = make_lab(joined("boost", max_ma=50))
    assert lab.ok("chip boost set duty45 50")["chip"]["ma"] == near([0, 0, 0, 10, 10])
    assert lab.settled("lamp") == near([20])
    assert "max_ma" in lab.refused("chip boost set duty13 51")
