import pytest

from lab import LIGHTS, board, near


def test_the_ncp5623s_own_total_is_its_default_budget(make_lab):
    lab = make_lab(board(chips__rgb__rset="48k"))
    lab.ok("set status white")
    assert 70 < sum(lab.ma("status")) <= 75
    lab.ok("set status yellow")
    assert lab.ma("status") == near([30, 30, 0])


def test_lights_are_scaled_together_and_come_back(make_lab):
    lab = make_lab(board(budget_ma=60))
    lab.ok("set backlight 100")
    assert lab.settled("backlight") == near([20] * 3)
    lab.ok("set lcd 10mA", "set torch 15mA")
    scaled = [lab.settled(light)[0] for light in ("backlight", "lcd", "torch")]
    assert scaled == near([10, 5, 7.5])
    assert lab.get("lcd")["ma"] == near([5] * 3)
    lab.ok("off backlight")
    assert lab.settled("lcd") + lab.ma("torch") == near([10, 10, 10, 15, 15])


def test_a_chips_budget_spares_the_others_and_keeps_the_hue(make_lab):
    lab = make_lab(board(chips__rgb__budget_ma=7))
    lab.ok("set all 100", "set status orange")
    red, green, _ = lab.ma("status")
    assert 6.5 < red + green <= 7
    assert green / red == pytest.approx(0.376, abs=0.03)
    assert lab.settled("torch") == near([20] * 2)


def test_a_budget_holds_at_every_instant_of_effects(make_lab):
    lab = make_lab(board(budget_ma=50))
    totals = lab.watch_total()
    lab.ok(
        "set all 30",
        "blink torch 100 70",
        "blink lcd 100 30 110",
        "breathe keypad,buttons 100 450",
    )
    lab.ok("pattern backlight 0 70 0 0 100 70 100 0", "ramp status 100 1s")
    lab.wait(3000)
    assert 45 < max(totals) <= 50


def test_under_the_tightest_budget_every_light_is_still_lit(make_lab):
    lab = make_lab(board(budget_ma=4.4))
    lab.ok("set all 100")
    assert all(min(lab.settled(light)) > 0 for light in LIGHTS)
    assert lab.total_ma() <= 4.4


def test_a_change_of_colour_waits_for_another_chips_slow_pwm(make_lab):
    lab = make_lab(board(budget_ma=15, chips__panel__pwm_hz=100))
    totals = lab.watch_total()
    lab.ok("set lcd 100", "set status #123", "set status red")
    lab.wait(30)
    assert max(totals) <= 15


@pytest.mark.parametrize(
    ("chip", "command", "ma"),
    [("rgb", "set status yellow", 2 * 1440 / 62), ("panel", "set buttons 100", 40)],
)
def test_a_chip_that_has_left_the_bus_lit_still_counts(make_lab, chip, command, ma):
    lab = make_lab(board(budget_ma=60))
    lab.ok(command)
    lab.unplug(chip)
    lab.wait(2000)
    totals = lab.watch_total()
    assert chip in lab.ok("off all")["note"]
    assert lab.total_ma() == near(ma)
    lab.ok("set backlight 100")
    lab.wait(2000)
    assert 55 < max(totals) <= 60
    lab.plug(chip)
    lab.wait(2000)
    lab.ok("set backlight 100")
    assert lab.settled("backlight") == near([20] * 3, rel=0.01)
    assert max(totals) <= 60


@pytest.mark.parametrize("order", [list, reversed], ids=["lost chip first", "lost chip last"])
def test_a_fall_that_never_reaches_its_chip_makes_no_room(make_lab, order):
    """The lost chip keeps its share, even though that leaves the other light dark."""
    document = board(budget_ma=8, refresh_ms=0, chips__panel__pwm_hz=None)
    document["chips"] = dict(order(document["chips"].items()))
    lab = make_lab(document)
    lab.ok("set keypad 100", "save keypad_alone", "off keypad", "set status 100")
    lab.unplug("rgb")
    totals = lab.watch_total()
    lab.ok("recall keypad_alone")
    lab.wait(100)
    assert 7.5 < min(totals) <= max(totals) <= 8
    lab.plug("rgb")
    lab.ok("recall keypad_alone")
    assert lab.settled("keypad") + lab.ma("status") == near([2.5] * 3 + [0] * 3)


@pytest.mark.parametrize("light", ["buttons", "keypad", "backlight"])
def test_a_dark_light_waits_for_a_fall_and_then_comes_on_in_one_step(make_lab, light):
    """The torch leaves 4 mA free, which would light the other at a fraction of its share."""
    lab = make_lab(board(budget_ma=44, chips__boost__pwm_hz=100))
    lab.ok("set torch 100")
    lab.wait(30)
    history = lab.watch(light)
    lab.ok(f"set {light} 100")
    lab.wait(30)
    steps = sorted({currents[0] for _, currents in history})
    share = 44 / (len(lab.ma(light)) + len(lab.ma("torch")))
    assert steps == [0, near(share, rel=0.05)]


def test_a_tick_never_waits_for_a_fall_yet_the_rise_arrives(make_lab):
    lab = make_lab(board(budget_ma=40, refresh_ms=0, chips__boost__pwm_hz=100), boot=False)
    rig = lab.device.load("ledrig.rig").Rig.load()
    rig["torch"].set(100)
    totals = lab.watch_total()
    rig["backlight"].fade(100, 50)
    busy, longest = True, 0
    while busy:
        lab.wait(1)
        began = lab.now
        busy = rig.tick()
        longest = max(longest, lab.now - began)
    assert longest < 1  # a PWM period is 10 ms
    assert lab.settled("backlight") + lab.ma("torch") == near([8] * 5)
    assert max(totals) <= 40


def test_a_light_on_a_shared_step_stays_lit_within_the_budget(make_lab):
    lights = {"a": {"chip": "rgb", "leds": [1]}, "b": {"chip": "rgb", "leds": [2]}}
    lab = make_lab(board("one_chip", lights=lights, budget_ma=11.7))
    totals = lab.watch_total()
    lab.ok("set a 100", "set b 0.1")
    assert lab.ma("a")[0] > 10 > lab.ma("b")[0] > 0
    assert max(totals) <= 11.7


def test_lights_that_rise_together_under_a_budget_stay_together(make_lab):
    lab = make_lab(board(budget_ma=60, chips__panel__pwm_hz=None, lights__power__max_ma=None))
    lab.ok("set backlight 100", "set lcd,power,buttons,torch 40", "fade backlight 0 400")
    lab.ok("fade lcd,power,buttons,torch 100 400")
    for _ in range(39):
        lab.wait(10)
        rising = [lab.ma(light)[0] for light in ("lcd", "power", "buttons", "torch")]
        assert min(rising) > 0.87 * max(rising)  # a FAN5702's codes are up to 11 % apart
