"""`gain`, `preset` and `dim(by=)`."""

import pytest

from lab import board, cie, near


def test_gain_scales_the_current_and_leaves_the_level(lab):
    lab.ok("set torch 50", "gain torch 25")
    assert lab.settled("torch") == near([20 * cie(50) / 4] * 2)
    assert (lab.get("torch")["level"], lab.get("torch")["gain"]) == (50, 25)
    lab.ok("save a", "hold torch 100 100")
    assert lab.settled("torch") == near([5] * 2)
    lab.ok("gain torch 100%", "clear torch", "recall a")
    assert lab.settled("torch") == near([20 * cie(50)] * 2)
    assert "gain" not in lab.get("torch")


def test_gain_keeps_a_colour(make_lab):
    pins = {"type": "GPIO", "pins": [0, 18, 19], "ma": 10}
    lab = make_lab(board(chips__pins=pins, lights__mood={"chip": "pins", "rgb": [1, 2, 3]}))
    lab.ok("set mood orange")
    full = lab.settled("mood")
    lab.ok("gain mood 10")
    assert lab.settled("mood") == near([ma / 10 for ma in full], 0.01)


def test_gain_neither_lights_a_dark_light_nor_darkens_a_lit_one(make_lab):
    lab = make_lab(board(idle_ms=10))
    lab.ok("set all 1", "off lcd,buttons,power")
    lab.wait(100)
    frames = lab.frames()
    for percent in (1, 80, 1):
        lab.ok(f"gain all {percent}")
        lab.wait(20)
        dark = {name for name, ma in lab.all_ma().items() if not any(ma)}
        assert dark == {"lcd", "buttons", "power"}
    assert lab.chips["panel"].address not in {frame.address for frame in frames}


def test_gain_leaves_an_effect_in_phase(lab):
    lab.ok("breathe torch,backlight 100 1s")
    lab.wait(130)
    lab.ok("gain torch 50")
    for _ in range(8):
        lab.wait(90)
        lights = lab.ok("get")["lights"]
        assert lights["torch"]["ma"][0] == pytest.approx(
            lights["backlight"]["ma"][0] / 2, abs=0.02
        )


def test_the_same_gain_again_sends_nothing_and_leaves_a_ramp_alone(lab):
    lab.ok("gain lcd 50", "ramp lcd 100 2s")
    frames = lab.frames()
    lab.ok("gain lcd 50")
    assert (frames, lab.get("lcd")["effect"]) == ([], "ramp")


@pytest.mark.parametrize("light", ["lcd", "status"])
def test_a_ramp_under_a_gain_ends_at_its_level(lab, light):
    lab.ok(f"set {light} 80")
    full = lab.settled(light)
    lab.ok(f"off {light}", f"gain {light} 50")
    assert lab.ok(f"ramp {light} 80 1s")["level"] == pytest.approx(80, abs=4)
    lab.wait(3000)
    assert lab.ma(light) == near([ma / 2 for ma in full], 0.12)


def test_a_current_is_asked_for_before_the_gain_and_the_note_says_so(lab):
    described = lab.ok("chip boost")["chip"]["lights"]
    lab.ok("gain torch 50")
    assert lab.ok("set torch 20mA")["note"] == "torch gets 10 mA, not 20: its gain is 50"
    assert lab.ok("chip boost")["chip"]["lights"] == described


def test_the_room_that_a_gain_frees_goes_to_the_other_lights(make_lab):
    lab = make_lab(board(budget_ma=70))
    lab.ok("set torch,backlight 100", "gain torch 20")
    assert lab.settled("torch") + lab.ma("backlight") == near([4, 4, 20, 20, 20])


def test_a_sensors_loop_is_not_refused_by_a_manual_or_failed_chip(lab):
    lab.ok("set all 100", "chip keys set code 15")
    lab.unplug("panel")
    assert "panel" in lab.ok("gain all 50")["note"]
    assert lab.settled("torch") + lab.ma("keypad") == near([10] * 5)
    lab.ok("off keypad", "on keypad")
    assert lab.settled("keypad") == near([10] * 3)


@pytest.mark.parametrize("percent", ["0", "0.9", "101", "-5", "4mA", "half"])
def test_a_gain_is_from_1_to_100(lab, percent):
    assert "a percentage from 1 to 100" in lab.refused(f"gain torch {percent}")


def test_preset_lights_nothing_and_on_returns_to_it(lab):
    totals = lab.watch_total()
    lab.ok("preset torch 30", "preset status red", "preset status 40")
    lab.wait(50)
    assert (max(totals), lab.get("status")["on"]) == (0, {"level": 40, "colour": "#ff0000"})
    lab.ok("on torch", "set status 70")
    assert lab.settled("torch") == near([20 * cie(30)] * 2)
    assert [ma > 0 for ma in lab.ma("status")] == [True, False, False]


@pytest.mark.parametrize("layer", ["", ":3"])
@pytest.mark.parametrize("doing", ["set torch 80", "blink torch 80 1s", "flash torch 80 1s"])
def test_preset_leaves_what_a_light_does(lab, layer, doing):
    lab.ok(doing)
    effect = lab.get("torch")["effect"]
    lab.ok(f"preset torch{layer} 30")
    assert (lab.settled("torch"), lab.get("torch")["effect"]) == (near([20 * cie(80)] * 2), effect)
    lab.wait(2100)
    lab.ok(f"off torch{layer}", f"on torch{layer}")
    assert lab.settled("torch") == near([20 * cie(30)] * 2)


def test_preset_refuses_darkness_for_all_of_its_lights(lab):
    assert "above 0" in lab.refused("preset torch,lcd 0")
    assert lab.get("torch")["on"] == {"level": 100}


@pytest.mark.parametrize(
    ("by", "level"), [(3, 53), (-3, 47), (0.5, 50.5), (0, 50), (-0.0, 50), (250, 100), (-250, 1)]
)
def test_dim_by_a_number_of_either_sign(rig, by, level):
    rig["torch"].set(50)
    rig["torch"].dim(by=by)
    assert rig["torch"].get()["level"] == level


def test_dim_by_0_changes_nothing_at_all(rig):
    rig["lcd"].ramp(100, "1h")
    before = {name: (state["effect"], state.get("layer")) for name, state in rig.get().items()}
    assert (rig["all"].dim(by=0), rig["all:1"].dim(by=0)) == (None, None)
    assert {
        name: (state["effect"], state.get("layer")) for name, state in rig.get().items()
    } == before


@pytest.mark.parametrize(
    "arguments", [{}, {"by": "3"}, {"level": 5, "by": 3}, {"by": float("nan")}]
)
def test_dim_takes_a_level_or_a_number_for_by(rig, arguments):
    with pytest.raises(ValueError):
        rig["torch"].dim(**arguments)
    assert rig["torch"].get()["level"] == 0
