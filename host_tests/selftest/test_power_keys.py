"""Boards with idle_ms, joined outputs or a display's PWM on EN."""

import pytest

from bring_up import SIGHT
from lab import board, near
from limits import guard_limits
from outputs.test_external_pwm import display, displayed


def healths(lab):
    return {name: chip["health"] for name, chip in lab.ok("info")["chips"].items()}


@pytest.mark.parametrize("idle_ms", [0, 100, 1000])
def test_idle_chips_get_the_same_verdicts_and_idle_again(bring_up, idle_ms):
    usual, test = bring_up(), bring_up(board(idle_ms=idle_ms))
    test.lab.wait(2000)
    assert set(healths(test.lab).values()) == {"idle"}
    assert usual.run() == test.run() == 0
    for verdict in ("ok", "holds", "otherwise", "not tried", "unconfirmed"):
        assert test.rows(verdict) == usual.rows(verdict)
    test.lab.wait(2000)
    assert set(healths(test.lab).values()) == {"idle"}


@pytest.mark.parametrize("chip", ["rgb", "panel"])
def test_a_chip_that_left_while_idle_fails(bring_up, chip):
    test = bring_up(board(idle_ms=0))
    test.lab.wait(100)
    test.lab.unplug(chip)
    assert test.run() == 1
    assert [row.partition(": no ")[0] for row in test.rows("FAILED")] == [chip]


@pytest.mark.parametrize("limits", [{}, {"max_ma": 1}, {"min_ma": 6, "max_ma": 8}])
def test_each_joined_output_lights_the_load_as_the_screen_says(bring_up, limits):
    lights = {name: {"chip": name, "joined": True} | limits for name in ("rgb", "boost")}
    document = board(lights=lights)
    test = bring_up(document)
    excesses = guard_limits(test.lab, document)
    assert test.run() == 0
    assert "Result: passed" in test.report
    said = SIGHT.findall(test.output)
    assert [leds for _, leds, _, _ in said] == ["1", "2", "3", "1, 2, 3", "4, 5"]
    seen = [ma for sight in test.viewer.sights for ma in sight.values()]
    assert seen == near([float(ma) for *_, ma in said], 0.02)
    assert excesses == []


def test_an_external_pwm_passes_without_a_claim_about_en(bring_up):
    test = bring_up(displayed())
    display(test.lab, 20_000, 0.5)
    assert test.run() == 0
    assert "Result: passed" in test.report
    assert not any("EN" in row for row in test.rows("ok") + test.rows("holds"))
    assert any("a display drives en" in row.lower() for row in test.rows("not tried"))
    (dimmed,) = (row for row in test.rows("ok") if "display's duty" in row)
    assert dimmed.startswith("lcd (LEDs 1, 2 ")


@pytest.mark.parametrize(
    ("brown_out", "cause"), [(False, "the display's PWM is on"), (True, "holds its PWM high")]
)
def test_a_dark_display_is_named_as_a_cause(bring_up, brown_out, cause):
    test = bring_up(displayed())
    display(test.lab, 1000, 0)
    if brown_out:
        test.lab.chips["panel"].brown_out()
    assert test.run() == 1
    (failure,) = test.rows("FAILED")
    assert cause in failure


def test_with_every_key_the_board_is_put_back_as_it_was(bring_up):
    test = bring_up(displayed(idle_ms=0, supply_v=[3.3, 3.3], lights__torch__joined=True))
    display(test.lab, 20_000, 0.5)
    test.lab.ok("set torch 30mA", "set lcd 100", "chip keys sleep")
    assert test.run() == 0
    assert "Result: passed" in test.report
    test.lab.wait(100)
    assert test.lab.ma("torch") + test.lab.ma("lcd") == near([30, 10, 10, 10])
    assert list(healths(test.lab).values()) == ["idle", "ok", "asleep", "cannot answer"]
