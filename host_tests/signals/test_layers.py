"""Layers, `hold` and `clear`, as the chip models see them. The torch has two LEDs of 20 mA."""

import pytest

from lab import board, cie, near
from ledrig_dev.bench import large_board
from limits import guard_limits

HOUR = 3_600_000


def torch_at(level, rel=0.002):
    return near([20 * cie(level)] * 2, rel)


def lit(lab, light="status"):
    """Which of the light's LEDs are lit, as in "r" or "rgb"."""
    return "".join(led for led, ma in zip("rgb", lab.settled(light), strict=False) if ma)


def wait_until(lab, ms):
    lab.wait(ms - lab.now)


def test_charged_does_not_cancel_an_error(lab):
    lab.ok("breathe status blue@60", "set status:2 red@100", "set status green")
    assert (lit(lab), lab.get("status")["layer"]) == ("r", 2)
    lab.ok("clear status:2")
    assert (lit(lab), lab.get("status")["level"]) == ("g", 60)
    assert "layer" not in lab.get("status")


@pytest.mark.parametrize("order", [range(1, 8), range(7, 0, -1), (4, 7, 1, 6, 2, 5, 3)], ids=str)
def test_the_highest_layer_in_use_shows(lab, order):
    lab.ok("set torch 5", *(f"set torch:{number} {10 * number}" for number in range(1, 8)))
    left = set(range(1, 8))
    for number in order:
        assert lab.settled("torch") == torch_at(10 * max(left))
        lab.ok(f"clear torch:{number}")
        left.remove(number)
    assert lab.settled("torch") == torch_at(5, 0.01)


@pytest.mark.parametrize(
    "command",
    [
        *("set {} 70", "fade {} 70 300", "on {} 200", "toggle {}", "dim {} +30", "off {} 300"),
        *("blink {} 70 130", "breathe {} 70 900", "pattern {} 20 300 90 500", "candle {} 80"),
    ],
)
def test_a_command_does_the_same_on_any_layer_covered_or_not(lab, command):
    """The backlight plays it on layer 0, and the torch on layer 3, at first beneath layer 5."""
    lab.ok("set torch,backlight 40", "set torch:5 100")
    lab.ok(command.format("backlight,torch:3"))
    assert lab.settled("torch") == torch_at(100)
    lab.wait(150)
    lab.ok("clear torch:5")
    for _ in range(10):
        lab.wait(47)
        lights = lab.ok("get torch,backlight")["lights"]
        for key in ("effect", "target", "left_ms") + ("level",) * ("candle" not in command):
            assert lights["torch"].get(key) == lights["backlight"].get(key), key
    lab.ok("clear torch")
    assert lab.settled("torch") == torch_at(40)


@pytest.mark.parametrize(
    "effect", ["blink {} 90 100 x3", "breathe {} 90 300 x2", "pattern {} 90 300 70 0 x2"]
)
@pytest.mark.parametrize("covered", [False, True])
def test_an_effect_with_a_count_ends_its_layer(lab, effect, covered):
    lab.ok("set torch 30", effect.format("torch:2"), *["set torch:3 100"] * covered)
    lab.wait(650)
    lab.ok("clear torch:3")
    assert (lab.settled("torch"), lab.get("torch")["effect"]) == (torch_at(30), None)


def test_a_fade_leaves_its_layer_in_use(lab):
    lab.ok("set torch 30", "fade torch:2 0 200")
    lab.wait(100)
    assert lab.get("torch")["level"] == pytest.approx(15, abs=2)  # it set out from layer 0's
    lab.wait(500)
    assert (lab.ma("torch"), lab.get("torch")["layer"]) == ([0, 0], 2)


def test_off_on_a_layer_and_on_a_bare_name(lab):
    lab.ok("set torch 30", "off torch:2")
    assert lab.settled("torch") == [0, 0]
    lab.ok("on torch:2", "off torch")
    assert lab.settled("torch") == torch_at(30)
    lab.ok("clear torch", "set torch:1 60", "off all:0", "toggle all", "toggle all")
    assert lab.settled("torch") == torch_at(60)


@pytest.mark.parametrize("line", ["off\r", "off all\r", "off all 200\r", "\x03"])
def test_off_and_ctrl_c_clear_every_layer(lab, line):
    lab.ok("set all 30", "set all:7 90", "breathe status:1 red", "flash torch:3 100 1s x9")
    lab.type(line)
    lab.wait(230)
    assert lab.total_ma() == 0
    if line == "\x03":
        lab.device.execute("import ledrig_shell")
        lab.device.boot("ledrig_shell.run(rig)")
        lab.device.take_output()
    lab.ok("on all")
    assert {
        (state["level"], state.get("layer")) for state in lab.ok("get")["lights"].values()
    } == {(30, None)}
    assert lit(lab) == "rgb"


def test_off_all_with_a_time_fades_what_shows(lab):
    lab.ok("set torch 20", "set torch:4 100", "off all 1s")
    lab.wait(500)
    assert lab.ma("torch") == torch_at(50, 0.1)


def test_scenes_hold_layer_0_and_leave_the_others(lab):
    lab.ok("blink torch 30 200", "set torch:2 90", "save a", "set torch 5", "recall a")
    assert lab.settled("torch") == torch_at(90)
    lab.ok("clear torch")
    assert (lab.get("torch")["effect"], lab.get("torch")["target"]) == ("blink", {"level": 30})


def test_a_flash_is_above_every_layer_and_only_its_own_layer_ends_it(lab):
    lab.ok("set torch:7 20", "flash torch 100 300", "set torch:7 40", "clear torch:1")
    state = lab.get("torch")
    assert (state["effect"], state["layer"], state["target"]) == ("flash", 7, {"level": 40})
    assert lab.settled("torch") == torch_at(100)
    lab.wait(600)
    assert lab.ma("torch") == torch_at(40)
    lab.ok("flash torch 100 300", "set torch 5")
    assert lab.settled("torch") == torch_at(40)
    lab.ok("flash torch:2 100 300", "set torch 6")
    assert lab.settled("torch") == torch_at(100)
    lab.ok("clear torch")
    assert lab.get("torch")["level"] == 6


def test_a_group_and_several_layers_in_one_name(make_lab):
    lab = make_lab(board(groups={"desk": ["torch", "status"]}))
    lab.ok("set all 10", "set desk:2,torch:4,lcd 60", "set DESK:3 red")
    layers = {name: state.get("layer") for name, state in lab.ok("get")["lights"].items()}
    assert {name: number for name, number in layers.items() if number} == {"status": 3, "torch": 4}
    lab.ok("clear torch:2,torch:4")
    assert (lab.settled("torch"), lab.get("lcd")["level"]) == (torch_at(10), 60)


def test_get_describes_a_named_layer_and_the_real_current(lab):
    lab.ok("set torch 30", "fade torch 50 1h", "off torch:1", "set torch:3 100")
    states = [lab.ok(f"get torch:{number}")["lights"]["torch"] for number in (0, 1, 2, 3)]
    assert [(round(state["level"]), state.get("layer")) for state in states] == [
        *((30, None), (0, 1), (0, 1), (100, 3))
    ]
    assert (states[0]["target"], states[0]["ma"]) == ({"level": 50}, [20, 20])
    lab.ok("set torch 25", "blink torch:3 90")
    assert lab.get("torch")["on"] == {"level": 25}  # `on torch` acts on layer 0


def test_get_names_a_layer_on_a_large_board_too(make_lab):
    lab = make_lab(large_board())
    lab.ok("set all 10", "set all:2 20")
    for names, levels in (("all", {20}), ("all:0", {10}), ("all:0,lcd:2", {10, 20})):
        assert {state["level"] for state in lab.ok(f"get {names}")["lights"].values()} == levels


def test_hold_shows_its_value_for_its_time_and_then_fades_back(lab):
    lab.ok("set torch 20", "hold torch 80 1s 400")
    start = lab.now
    for ms, level in ((20, 80), (980, 80), (1200, 50), (1420, 20)):
        wait_until(lab, start + ms)
        assert lab.ma("torch") == torch_at(level, 0.1 if level == 50 else 0.002)
    assert lab.get("torch") == {"level": 20, "ma": torch_at(20, 0.01), "effect": None}


@pytest.mark.parametrize("again_after", [900, 1200])
def test_hold_sent_again_starts_the_time_again(lab, again_after):
    lab.ok("hold torch 80 1s 400")
    lab.wait(again_after)
    lab.ok("hold torch 80 1s 400")
    lab.wait(950)
    assert (lab.ma("torch"), lab.get("torch")["layer"]) == (torch_at(80), 1)
    lab.wait(480)
    assert lab.ma("torch") == [0, 0]


@pytest.mark.parametrize(
    "leaving",
    [["hold torch:2 100 300 1s"], ["set torch:2 100", "clear torch 1300"]],
    ids=["hold", "clear"],
)
@pytest.mark.parametrize("at_ms", [100, 800])
@pytest.mark.parametrize(
    "beneath",
    ["set torch 70", "breathe torch 90 4s", "fade torch:1 60 3s", "hold torch 50 900 2s"],
)
def test_a_layer_fades_without_a_jump_to_whatever_is_beneath_by_then(lab, leaving, at_ms, beneath):
    lab.ok("set torch 10", *leaving)
    levels = []
    for tick in range(160):
        if tick == at_ms // 10:
            lab.ok(beneath)
        lab.wait(10)
        levels.append(lab.get("torch")["level"])
    assert lab.get("torch").get("layer", 0) < 2
    assert max(abs(one - other) for one, other in zip(levels, levels[1:], strict=False)) < 2.5


def test_dim_moves_a_holds_value_and_leaves_its_time_and_what_is_beneath(lab):
    lab.ok("set torch 90", "hold torch 30 1s")
    lab.wait(500)
    lab.ok("dim torch:1 +10")
    assert lab.settled("torch") == torch_at(40)
    lab.wait(510)
    assert lab.ma("torch") == torch_at(90)


@pytest.mark.parametrize(
    "commands",
    [
        ("hold torch 100 1s", "dim torch:1 0"),
        ("hold torch 0 1s", "dim torch:1 +10"),
        ("hold torch 100 1s", "preset torch:1 9"),
        ("set torch:1 80", "clear torch 1s", "dim torch:1 0"),
        ("set torch:1 80", "clear torch 1s", "dim torch:1 50"),
        ("blink torch:1 80 100 x3", "dim torch:1 0"),
        ("blink torch 50 100 x3", "dim torch:2 80"),
    ],
    ids=", ".join,
)
def test_a_layer_that_was_to_end_still_ends_after_dim_or_preset(lab, commands):
    lab.ok(*commands, "set torch 40")
    if commands[0].startswith("hold"):
        lab.wait(900)
        assert lab.get("torch")["effect"] == "hold"
    lab.wait(1100)
    assert (lab.ma("torch"), "layer" in lab.get("torch")) == (torch_at(40), False)


def test_a_light_may_be_named_bare_and_with_a_layer_at_once(lab):
    lab.ok("set torch,torch:2 50", "clear torch")
    assert lab.settled("torch") == torch_at(50)


@pytest.mark.parametrize("signal", ["flash a 20 100 x2", "hold a 20 400", "blink a:1 20 100 x2"])
def test_a_signal_leaves_the_neighbour_on_a_shared_current_step_alone(make_lab, signal):
    lights = {"a": {"chip": "rgb", "leds": [1]}, "b": {"chip": "rgb", "leds": [2]}}
    lab = make_lab(board("one_chip", lights=lights))
    lab.ok("set b 15", "fade a 90 3s")
    lab.wait(600)
    history = lab.watch("b")
    lab.ok(signal)
    lab.wait(600)
    assert len({ma[0] for _, ma in history}) == 1


@pytest.mark.parametrize("ending", [lambda rig: rig["all"].off(), lambda rig: rig.deinit()])
@pytest.mark.parametrize("times", [None, 900])
def test_no_tick_stays_due_for_an_effect_that_was_covered(make_lab, ending, times):
    lab = make_lab(board(refresh_ms=0), boot=False)
    rig = lab.device.load("ledrig.rig").Rig.load()
    rig["status"].blink("red", times=times)
    rig["status"].flash("blue", 100)
    ending(rig)
    lab.wait(20)
    assert (rig.tick(), rig.due_ms()) == (False, None)


def test_a_layer_over_a_ramp_leaves_it_to_end_as_a_fade(lab):
    level = lab.ok("ramp lcd 100 2s")["level"]
    lab.ok("hold lcd 10 3s")
    assert lab.settled("lcd") == near([20 * cie(10)] * 3, 0.02)
    lab.wait(3000)
    assert lab.get("lcd")["level"] == level


@pytest.mark.parametrize(
    ("command", "error"),
    [
        *(
            (f"set torch:{text} 5", "give one from 0 to 7")
            for text in ("8", "", "-1", "x", "1:2", "01")
        ),
        ("set torhc:1 5", "did you mean torch?"),
        ("clear torch:0", "use off"),
        ("clear torch:2,lcd:0", "use off"),
        ("hold torch:0 5 1s", "a layer from 1 to 7"),
        ("hold torch red 1s", "give it a level"),
        ("hold torch 5 1s soon", "not a time"),
        ("hold torch 5", "usage: hold LIGHTS VALUE TIME [FADE]"),
        ("ramp lcd:1 100 1s", "use fade"),
        ("ramp lcd 100 1s", "use fade"),
        ("set torch:3,lcd:3 21mA", "at most 20 mA"),
        ("clear", "did you mean clear all?"),
    ],
)
def test_a_refusal_names_the_remedy_and_changes_nothing(lab, command, error):
    lab.ok("set all 30", "set torch:2,lcd:2 60")
    before = lab.ok("get"), lab.ok("get all:0")
    assert error in lab.refused(command)
    assert (lab.ok("get"), lab.ok("get all:0")) == before


def test_a_command_that_a_chip_misses_leaves_every_layer_as_it_was(lab):
    lab.ok("set torch,buttons 30", "hold torch,buttons 60 1h 1s")
    lab.unplug("panel")
    lab.refused("set torch:5,torch,buttons:5 90")
    assert (lab.settled("torch"), lab.get("torch")["effect"]) == (torch_at(60), "hold")
    assert "panel" in lab.ok("clear torch,buttons")["note"]
    assert lab.settled("torch") == torch_at(30)


def test_a_budget_counts_only_what_shows_and_holds_when_a_layer_ends(make_lab):
    document = board(budget_ma=60)
    lab = make_lab(document)
    excesses = guard_limits(lab, document)
    lab.ok("hold backlight 0 200", "set backlight,torch 100")
    assert lab.settled("torch") == torch_at(100)
    lab.wait(250)
    assert (lab.ma("torch") + lab.ma("backlight"), excesses) == (near([12] * 5, 0.01), [])


@pytest.mark.parametrize("command", ["hold buttons 0 3s", "blink buttons:1 100 50 2950 x1"])
def test_an_idle_chip_is_started_in_time_for_what_a_layer_uncovers(make_lab, command):
    lab = make_lab(board(idle_ms=100))
    lab.ok("set buttons 100", command)
    start = lab.now
    lab.wait(1000)
    assert lab.ok("chip panel")["chip"]["health"] == "idle"
    history = lab.watch("buttons")
    lab.wait(2100)
    assert next(ms for ms, ma in history if all(ma)) - start == pytest.approx(3000, abs=12)


def test_a_covered_effect_needs_no_tick_and_sends_nothing(make_lab):
    lab = make_lab(board(refresh_ms=0), boot=False)
    rig = lab.device.load("ledrig.rig").Rig.load()
    rig["all"].breathe(80, 500)
    rig["all:1"].blink(50, 50)
    rig["all:2"].set(30)
    lab.wait(20)
    rig.tick()
    frames = lab.frames()
    lab.wait(1000)
    assert (rig.tick(), rig.due_ms(), frames) == (False, None, [])


def test_a_light_that_uses_no_layer_holds_nothing_for_them(rig):
    light = rig["torch"]._lights[0]  # noqa: SLF001 - its heap is the subject
    rig["torch"].set(5)
    before = set(vars(light)), set(vars(light.layer))
    rig["lcd:2"].set(5)
    rig["torch"].set(6)
    assert (set(vars(light)), set(vars(light.layer))) == before


def test_what_ended_under_a_layer_stays_ended_when_the_clock_wraps(bare, rig):
    rig["torch"].set(30)
    rig["torch:1"].hold(100, "24h", "24h")
    rig["torch:2"].set(5)
    end = bare.now + 2**30 + HOUR
    while bare.now < end:  # it ticks only when that is due
        bare.wait(min(rig.due_ms() or 0, HOUR) + HOUR)
        rig.tick()
    rig["torch:2"].clear()
    assert bare.settled("torch") == torch_at(30)


def test_busy_is_for_the_named_layer_or_with_a_bare_name_for_any(bare, rig):
    def busy():
        return [rig[name].busy() for name in ("torch", "torch:0", "torch:1", "torch:2", "lcd")]

    def run(ms):
        for _ in range(ms // 10):
            bare.wait(10)
            rig.tick()

    assert not rig["all"].busy()
    rig["torch:1"].blink(50, 100, times=1)
    rig["torch:2"].set(9)
    assert busy() == [True, False, True, False, False]
    rig["torch"].fade(50, 400)
    run(250)
    assert busy() == [True, True, False, False, False]
    run(200)
    assert busy() == [False] * 5
    rig["torch:2"].flash(50, 100)
    assert busy() == [True, False, False, True, False]


def test_manual_control_clears_the_chips_layers(lab):
    lab.ok("set torch 30", "set torch:2 90", "chip boost set duty13 10")
    assert "manual" in lab.refused("set torch:3 5")
    lab.ok("off torch", "on torch")
    assert lab.settled("torch") == torch_at(30)
