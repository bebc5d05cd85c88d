"""What `get` says of a light's target, of what `on` returns to, and of a budget's limit."""

import pytest

from lab import LIGHTS, board
from notes import as_printed
from traffic import TappedLab

OPTIONAL_KEYS = {"target", "left_ms", "on", "wanted_ma"}
ORANGE, BLUE, WHITE = "#ffa500", "#0000ff", "#ffffff"


def level(percent, colour=None):
    return {"level": pytest.approx(percent, abs=0.02)} | ({"colour": colour} if colour else {})


def about_ms(ms):
    """A report may be as old as the last update, and the commands themselves take some time."""
    return pytest.approx(ms, abs=25)


def optional_keys(state):
    return OPTIONAL_KEYS & set(state)


@pytest.fixture(params=["json", "python"])
def lab(request, make_lab):
    """Its `get` asks the shell in one run of a test, and `rig[name].get()` in the other."""
    lab = make_lab(lab_class=TappedLab)
    if request.param == "python":
        lab.get = lambda light: lab.rig[light].get()
    return lab


@pytest.mark.parametrize(
    ("commands", "keys"),
    [
        ((), {"on"}),
        (("set lcd 50",), set()),
        (("set lcd 50", "off lcd"), {"on"}),
        (("fade lcd 50 2s",), {"target", "left_ms", "on"}),
        (("fade lcd 50 100",), set()),
        (("fade lcd 50 2s", "stop lcd"), set()),
        (("ramp lcd 100 2s",), {"target", "left_ms", "on"}),
        (("breathe lcd",), {"target", "on"}),
        (("blink lcd",), {"target", "on"}),
        (("pattern lcd 10 1s 80 1s",), {"target", "on"}),
        (("blink lcd x3",), {"target", "left_ms", "on"}),
        (("blink lcd 50 50 x1",), {"on"}),
        (("set lcd 50", "flash lcd"), {"target", "left_ms", "on"}),
        (("set lcd 50", "flash lcd 100 50"), set()),
    ],
)
def test_each_key_is_there_only_where_it_applies(lab, commands, keys):
    for command in commands:
        lab.ok(command)
        lab.wait(300)
    assert optional_keys(lab.get("lcd")) == keys


@pytest.mark.parametrize(
    ("commands", "target"),
    [
        (("fade lcd 80 2s",), level(80)),
        (("set lcd 80", "fade lcd 20 2s"), level(20)),
        (("set lcd 80", "off lcd 2s"), level(0)),
        (("set lcd 30", "off lcd", "on lcd 2s"), level(30)),
        (("blink lcd 70 200",), level(70)),
        (("breathe lcd 60 x3",), level(60)),
        (("pattern lcd 10 1s 80 1s 40 1s",), level(80)),
        (("pattern lcd 10 1s 80 1s 40 0 x1",), level(80)),
        (("breathe lcd 60", "dim lcd 30"), level(30)),
        (("blink lcd 60", "dim lcd +10"), level(70)),
        (("fade lcd 80 2s", "dim lcd 40"), level(40)),
        (("fade status orange@40 2s",), level(40, ORANGE)),
        (("set status blue@90", "fade status 40 2s"), level(40, BLUE)),
        (("set status blue@90", "off status 2s"), level(0, BLUE)),
        (("pattern status orange@20 1s blue@70 1s",), level(70, BLUE)),
        (("breathe status blue@80", "dim status -30"), level(50, BLUE)),
    ],
)
def test_the_target_is_the_end_of_a_fade_or_the_brightest_step(lab, commands, target):
    light = commands[0].split()[1]
    lab.ok(*commands)
    for _ in range(3):
        assert lab.get(light)["target"] == target
        lab.wait(450)


@pytest.mark.parametrize(
    ("beneath", "target"),
    [
        ("set status blue@30", level(30, BLUE)),
        ("off status", level(0, WHITE)),
        ("fade status blue@30 9s", level(30, BLUE)),
        ("breathe status blue@30", level(30, BLUE)),
        ("blink status blue@30 x9", level(30, BLUE)),
        ("pattern status orange@10 1s blue@30 1s", level(30, BLUE)),
    ],
)
@pytest.mark.parametrize("flashes", [1, 2])
def test_during_a_flash_the_target_is_that_of_what_is_beneath(lab, beneath, target, flashes):
    lab.ok(beneath, *["flash status red@100 200 x2"] * flashes)
    for _ in range(3):
        state = lab.get("status")
        assert (state["effect"], state["target"]) == ("flash", target)
        lab.wait(250)


def test_dim_during_a_flash_moves_the_target_beneath_it(lab):
    lab.ok("breathe lcd 60", "flash lcd 100 x2", "dim lcd 20")
    state = lab.get("lcd")
    assert (state["effect"], state["target"]) == ("flash", level(20))


@pytest.mark.parametrize(
    ("light", "value", "colour"), [("lcd", 90, None), ("status", "blue@100", BLUE)]
)
def test_a_ramp_reports_the_end_and_time_of_its_reply(lab, light, value, colour):
    reply = lab.ok(f"ramp {light} {value} 2s")
    lab.wait(500)
    state = lab.get(light)
    assert state["level"] < reply["level"] - 10
    assert state["target"] == state["on"] == level(reply["level"], colour)
    assert state["left_ms"] == about_ms(reply["ms"] - 500)

    lab.ok(f"flash {light} 5 100")
    assert lab.get(light)["target"] == level(reply["level"], colour)
    lab.wait(2 * reply["ms"])
    state = lab.get(light)
    assert (state["level"], optional_keys(state)) == (level(reply["level"])["level"], set())


@pytest.mark.parametrize(
    ("command", "whole_ms"),
    [
        ("fade torch 80 2s", 2000),
        ("fade torch 80 24h", 86_400_000),
        ("blink torch 80 100 400 x3", 1500),
        ("blink torch 80 1h x1000", 7_200_000_000),
        ("breathe torch 80 700 x2", 1400),
        ("flash torch 80 300 x2", 1200),
    ],
)
def test_left_ms_counts_down_by_the_clock(lab, command, whole_ms):
    lab.ok(command)
    began = lab.now
    for _ in range(4):
        left_ms = lab.get("torch")["left_ms"]
        assert isinstance(left_ms, int)
        assert left_ms == about_ms(whole_ms - (lab.now - began))
        lab.wait(330)


@pytest.mark.parametrize(
    "command", ["fade torch 80 900", "blink torch x2", "pattern torch 9 300 80 500 40 700 x2"]
)
def test_an_effect_ends_when_left_ms_said_that_it_would(lab, command):
    lab.ok(command)
    lab.wait(400)
    lab.wait(lab.get("torch")["left_ms"] - 30)
    assert lab.get("torch")["effect"]
    lab.wait(60)
    assert lab.get("torch")["effect"] is None


def test_a_flash_has_its_own_time_and_the_fade_beneath_goes_on_counting(lab):
    lab.ok("fade torch 80 3s")
    lab.wait(500)
    lab.ok("flash torch 100 200")
    assert lab.get("torch")["left_ms"] == about_ms(400)
    lab.wait(500)
    assert lab.get("torch")["left_ms"] == about_ms(2000)
    lab.ok("dim torch 40")
    assert lab.get("torch")["left_ms"] == about_ms(2000)


@pytest.mark.parametrize(
    ("commands", "on"),
    [
        (("off lcd",), level(100)),
        (("off status",), level(100, WHITE)),
        (("set lcd 30", "off lcd"), level(30)),
        (("set lcd 30", "dim lcd 0"), level(30)),
        (("set lcd 30", "off lcd 2s"), level(30)),
        (("set lcd 30", "fade lcd 70 2s"), level(70)),
        (("set lcd 30", "blink lcd 70"), level(30)),
        (("set lcd 30", "flash lcd 70"), level(30)),
        (("set lcd 30", "pattern lcd 90 1s 60 0 x1"), level(60)),
        (("set status orange@30", "off status"), level(30, ORANGE)),
        (("set status orange@30", "breathe status blue@70"), level(30, ORANGE)),
    ],
)
def test_on_is_what_the_command_on_returns_to(lab, commands, on):
    light = commands[0].split()[1]
    lab.ok(*commands)
    lab.wait(100)
    assert lab.get(light)["on"] == on
    lab.ok(f"on {light}")
    state = lab.get(light)
    assert {key: state[key] for key in on} == on


BUDGETS = {
    "board": {"budget_ma": 30},
    "chips": {f"chips__{chip}__budget_ma": 12 for chip in ("rgb", "panel", "keys", "boost")},
    "both": {"budget_ma": 20, "chips__panel__budget_ma": 8},
}


@pytest.mark.parametrize(
    "commands",
    [
        ("set all 100",),
        ("set all 83", "set status orange@95"),
        ("set all 100", "dim all -15"),
        ("fade all 90 200",),
        ("blink all 90 1h",),
        ("set all 20", "flash all 90 1h"),
    ],
    ids=", ".join,
)
@pytest.mark.parametrize("budget", BUDGETS)
def test_wanted_ma_is_what_a_twin_without_budgets_shows(make_lab, budget, commands):
    held, free = make_lab(board(**BUDGETS[budget]), lab_class=TappedLab), make_lab()
    for lab in held, free:
        lab.ok(*commands)
        lab.wait(400)
    for states in held.ok("get")["lights"], held.rig.get():
        for light in LIGHTS:
            assert states[light]["wanted_ma"] == as_printed(free.ma(light)), light
            assert states[light]["ma"] == as_printed(held.ma(light)), light
    assert not any("wanted_ma" in state for state in free.ok("get")["lights"].values())


def limited(lab):
    """The lights that are reported as held back, on which JSON and the typed form must agree."""
    lab.wait(100)
    names = {name for name, state in lab.ok("get")["lights"].items() if "wanted_ma" in state}
    lines = lab.type("get\r").splitlines()
    typed = {line.split(":")[0].strip() for line in lines if "limited by the budget" in line}
    assert typed == names
    return names


def test_only_the_lit_lights_under_a_budget_that_is_reached_are_limited(make_lab):
    lab = make_lab(board(chips__panel__budget_ma=30))
    lab.ok("set lcd 50", "set torch 100")
    assert limited(lab) == set()
    lab.ok("set lcd,buttons 100")
    assert limited(lab) == {"lcd", "buttons"}
    lab.ok("set lcd,buttons 30")
    assert limited(lab) == set()


def test_a_light_that_makes_room_for_a_manual_chip_is_limited(make_lab):
    lab = make_lab(board(budget_ma=70))
    lab.ok("set torch 100")
    wanted = lab.settled("torch")
    lab.ok("chip keys set code 31")
    assert limited(lab) == {"torch"}
    assert lab.get("torch")["wanted_ma"] == as_printed(wanted)
    lab.ok("off keypad")
    assert limited(lab) == set()


def test_max_ma_and_a_chips_coarse_currents_are_not_a_budget(make_lab):
    lab = make_lab(board(budget_ma=100))
    lab.ok("set power 100", "set keypad 0.1mA", "set status orange@1")
    assert limited(lab) == set()


@pytest.mark.parametrize(
    ("commands", "beneath"),
    [
        (("breathe lcd", "flash lcd"), "breathe"),
        (("fade lcd 50 1h", "flash lcd", "flash lcd"), "fade"),
        (("candle lcd", "flash lcd:3"), "candle"),
        (("set lcd 50", "flash lcd"), None),
        (("breathe lcd",), None),
    ],
)
def test_a_flash_names_the_effect_that_it_has_interrupted(lab, commands, beneath):
    lab.ok(*commands)
    assert lab.get("lcd").get("beneath") == beneath
