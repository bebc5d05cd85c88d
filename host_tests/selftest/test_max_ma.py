"""No step passes a light's max_ma, at any instant, unless --exceed-max-ma allows it."""

import pytest

from datasheets import FAN5702_MA
from lab import board, brightest, near
from limits import guard_limits
from readings import take

NO_EN = {"chips__panel__en": None, "chips__panel__pwm_hz": None}
WALKS, DEAF = "walks_only_while_enabled", "deaf_while_en_is_low"
# Where EN cannot hide group A's walk down from code 63: as written, as wired, and the readings.
UNHIDDEN = {
    "EN tied high": (NO_EN, NO_EN, [WALKS]),
    "a display on EN": (NO_EN | {"chips__panel__pwm_hz": "external"}, None, [WALKS]),
    "a chip that is deaf while EN is low": ({}, None, [WALKS, DEAF]),
    "the same without a PWM": ({"chips__panel__pwm_hz": None}, None, [WALKS, DEAF]),
}


@pytest.fixture(params=UNHIDDEN.values(), ids=UNHIDDEN)
def unhidden(request, bring_up, monkeypatch):
    written, wired, readings = request.param
    take(monkeypatch, *readings)

    def make(max_ma, *commands, **changes):
        document = board(lights__lcd__max_ma=max_ma, **written, **changes)
        test = bring_up(document, wired and board(**wired, **changes))
        test.lab.ok("get", *commands)
        test.lab.wait(50)
        return test, guard_limits(test.lab, document)

    return make


def left_out(test):
    return [row for row in test.rows("unconfirmed") if "--exceed-max-ma" in row]


def test_group_a_is_not_lit_if_its_first_walk_may_pass_max_ma(unhidden):
    test, excesses = unhidden(5)
    assert test.run() == 0
    assert excesses == []
    assert [row.partition(":")[0] for row in left_out(test)] == ["lcd (LEDs 1, 2 of panel)"]
    assert any(row.startswith("lcd (LED 3 ") for row in test.rows("ok"))
    assert "Result: not confirmed" in test.report


@pytest.mark.parametrize("changes", [{}, {"chips__panel__full_scale_ma": 30}, {"idle_ms": 100}])
def test_with_room_for_8_ma_the_walk_is_made_at_that_scale(unhidden, changes):
    test, excesses = unhidden(9, **changes)
    assert test.run() == 0
    assert excesses == []
    assert "Result: passed" in test.report
    assert 0.49 <= test.viewer.sights[3]["lcd", 0] <= 1


def test_the_option_lights_group_a_all_the_same(unhidden):
    test, _ = unhidden(5)
    history = test.lab.watch("lcd")
    assert test.run(options=["--exceed-max-ma"]) == 0
    assert "Result: passed" in test.report
    assert brightest(history) == near(FAN5702_MA[63])


@pytest.mark.parametrize("max_ma", [5, 9])
def test_a_lit_group_a_comes_back_without_a_flash(unhidden, max_ma):
    test, excesses = unhidden(max_ma, "set lcd 60")
    before = test.lab.ma("lcd")
    assert test.run() == 0
    assert test.lab.settled("lcd") == before
    assert excesses == []
    assert bool(left_out(test)) == (max_ma == 5)


def test_the_guess_about_grouping_leaves_group_a_dark(unhidden):
    test, excesses = unhidden(9, lights__buttons=None)
    test.run()
    assert excesses == []
    assert any("when grouped" in row and "--exceed" in row for row in test.rows("not tried"))


def test_an_en_that_failed_its_check_is_not_trusted_to_hide_the_walk(bring_up, monkeypatch):
    take(monkeypatch, WALKS)
    document = board(lights__lcd__max_ma=5)
    test = bring_up(document, board(**NO_EN))
    excesses = guard_limits(test.lab, document)
    assert test.run() == 1
    assert excesses == []


def test_an_en_that_hides_the_walk_costs_no_step(bring_up, monkeypatch):
    take(monkeypatch, WALKS)
    document = board(lights__lcd__max_ma=2)
    test = bring_up(document)
    excesses = guard_limits(test.lab, document)
    assert test.run() == 0
    assert "Result: passed" in test.report
    assert excesses == []


def lost_while_lit(bring_up, max_ma, *commands):
    """The firmware's own probes have become rare by the time that the test begins."""
    document = board(lights__lcd__max_ma=max_ma)
    test = bring_up(document)
    test.lab.ok("set lcd,power,torch 40")
    test.lab.unplug("panel")
    test.lab.wait(20_000)
    for command in commands:
        test.lab.reply(command)
    return test, guard_limits(test.lab, document)


@pytest.mark.parametrize("commands", [(), ("off",)])
@pytest.mark.parametrize("max_ma", [5, 15])
def test_a_chip_that_lost_its_bus_while_lit_is_not_probed(bring_up, max_ma, commands):
    test, excesses = lost_while_lit(bring_up, max_ma, *commands)
    assert test.run() == 1
    test.lab.wait(70_000)
    assert excesses == []
    assert [row.partition(":")[0] for row in left_out(test)] == ["panel"]
    assert test.lab.get("torch")["level"] == (0 if commands else 40)
    assert ("lcd, power stay off" in test.output) == (not commands)


def test_nor_is_one_that_was_lit_before_a_reset_of_the_mcu(bring_up):
    test, excesses = lost_while_lit(bring_up, 5)
    test.lab.device.soft_reset()
    test.lab.boot()
    test.lab.wait(20_000)
    excesses.clear()
    assert test.run() == 1
    assert excesses == []


def test_the_option_probes_it_all_the_same(bring_up):
    test, _ = lost_while_lit(bring_up, 5)
    history = test.lab.watch("lcd")
    assert test.run(options=["--exceed-max-ma"]) == 1
    assert brightest(history) == near(FAN5702_MA[48])  # the lowest code that reaches 5 mA
    assert (left_out(test), test.lab.get("lcd")["level"]) == ([], 40)
