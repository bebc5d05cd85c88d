"""A FAN5702's full scale as a manual control."""

import pytest

from datasheets import FAN5702_MA
from lab import board, brightest, near
from limits import guard_limits

GENERAL = 0x10
SCALE_BITS = {20: 0b00, 30: 0b01, 15: 0b10, 8: 0b11}


def scale_bits(lab):
    return lab.chips["panel"].registers[GENERAL] >> 5 & 3


@pytest.mark.parametrize("ma", SCALE_BITS)
def test_it_scales_every_channel(lab, ma):
    lab.ok("chip panel set cha 47", "chip panel set duty 50", "chip panel set ch5 40")
    reply = lab.ok(f"chip panel set full_scale {ma}")["chip"]
    lab.wait(12)
    expected = [FAN5702_MA[47] / 2 * ma / 20] * 3 + [0, FAN5702_MA[40] * ma / 20, 0]
    assert list(lab.chips["panel"].currents()) == near(expected)
    assert reply["ma"] == near(expected)
    assert (reply["health"], scale_bits(lab)) == ("manual", SCALE_BITS[ma])


@pytest.mark.parametrize("value", ["0", "10", "31", "-8", "off", "20.5"])
def test_another_value_is_refused_and_changes_nothing(lab, value):
    lab.ok("set buttons 100")
    assert "8, 15, 20, 30" in lab.refused(f"chip panel set full_scale {value}")
    assert lab.settled("buttons") == [20, 20]


def test_20_ma_is_offered_only_on_a_20_ma_part(make_lab):
    lab = make_lab(board(chips__panel__part_ma=30, chips__panel__full_scale_ma=15))
    assert lab.refused("chip panel set full_scale 20").endswith("8, 15, 30")
    lab.ok("chip panel set full_scale 8", "chip panel set ch5 63")
    assert lab.settled("buttons") == [8, 0]


@pytest.mark.parametrize(
    ("changes", "control", "limit"),
    [
        ({}, "ch4 47", "max_ma of 5"),
        ({}, "ch5 63", "max_ma of 20"),  # without a max_ma, the file's own full scale is the limit
        ({"chips__panel__budget_ma": 20}, "cha 47", "budget_ma"),
    ],
)
def test_a_scale_that_would_pass_a_limit_is_refused(make_lab, changes, control, limit):
    lab = make_lab(board(**changes))
    lab.ok(f"chip panel set {control}")
    lab.wait(12)
    before = lab.all_ma()
    assert limit in lab.refused("chip panel set full_scale 30")
    lab.wait(12)
    assert lab.all_ma() == before


def test_a_lower_scale_allows_a_higher_code(lab):
    lab.refused("chip panel set ch4 56")
    lab.ok("chip panel set full_scale 8", "chip panel set ch4 56")
    assert lab.settled("power") == near([FAN5702_MA[56] * 8 / 20])
    assert "max_ma" in lab.refused("chip panel set full_scale 20")


def test_other_chips_make_room_before_the_scale_rises(make_lab):
    document = board(budget_ma=45)
    lab = make_lab(document)
    lab.ok("set torch 100", "chip panel set ch5 56")
    excesses = guard_limits(lab, document)
    lab.ok("chip panel set full_scale 30")
    lab.wait(30)
    assert lab.ma("buttons") == near([FAN5702_MA[56] * 1.5, 0])
    assert sum(lab.ma("torch")) == near(45 - FAN5702_MA[56] * 1.5, 0.02)
    assert excesses == []


@pytest.mark.parametrize("ma", [8, 30])
@pytest.mark.parametrize(("key", "light"), [("cha", "lcd"), ("ch5", "buttons")])
def test_it_is_restored_after_a_brown_out_without_an_overshoot(lab, ma, key, light):
    lab.ok(f"chip panel set full_scale {ma}", f"chip panel set {key} 47")
    history = lab.watch(light)
    lab.brown_out("panel")
    lab.wait(2100)
    assert [lab.ma(light)[0], brightest(history)] == near([FAN5702_MA[47] * ma / 20] * 2)


@pytest.mark.parametrize("ma", [8, 30])
@pytest.mark.parametrize(
    "ending", [["off"], ["chip panel reset"], ["chip panel sleep", "chip panel wake"]]
)
def test_the_boards_scale_returns_without_an_overshoot(make_lab, ma, ending):
    lab = make_lab(board(chips__panel__full_scale_ma=15))
    lab.ok(f"chip panel set full_scale {ma}", "chip panel set ch5 47", "chip panel set cha 47")
    lab.wait(12)
    totals = lab.watch_total()
    lab.ok(*ending)
    assert (max(totals), totals[-1]) == (totals[0], 0)
    lab.ok("set buttons,lcd 100")
    lab.wait(12)
    assert lab.ma("buttons") + lab.ma("lcd") == near([15] * 5)
    assert scale_bits(lab) == SCALE_BITS[15]


def test_manual_control_begins_at_the_boards_scale_again(lab):
    lab.ok("chip panel set full_scale 8", "off", "chip panel set ch5 63")
    assert lab.settled("buttons") == [20, 0]


@pytest.mark.parametrize("fall", ["cha 30", "duty 10"])
def test_a_rise_of_the_scale_waits_for_a_fall_of_group_a(make_lab, fall):
    document = board(lights__lcd__max_ma=8, chips__panel__pwm_hz=100)
    lab = make_lab(document)
    excesses = guard_limits(lab, document)
    lab.ok("chip panel set full_scale 8", "chip panel set cha 63")
    lab.wait(20)
    lab.ok(f"chip panel set {fall}", "chip panel set full_scale 30")
    lab.wait(20)
    assert excesses == []
