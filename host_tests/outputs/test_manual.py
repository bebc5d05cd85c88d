"""`chip NAME set`: each chip by its datasheet's own controls."""

import random

import pytest

from lab import SETTLE_MS, board, cie, near, watch
from limits import guard_limits
from readings import READINGS, take
from real_device import RealDevice, needs_micropython

PINS = {"type": "GPIO", "pins": [16, 17, 18], "ma": 5}
BOARD = board(chips__pins=PINS, lights__mood={"chip": "pins", "rgb": [3, 1, 2]})
# The FAN5702's Table 1 gives 0.125 % of full scale at code 0, and 24.621 % at code 47.
CASES = {
    "keys": (["code 15"], [10, 10, 10]),
    "rgb": (["step 27", "pwm1 31", "pwm3 0x0a"], [1440 / 62 / 4, 0, 1440 / 62 / 4 * 10 / 31]),
    "panel": (["cha 63", "ch3 0", "ch6 47", "duty 25"], [5, 5, 0.025, 0, 0, 4.9242]),
    "boost": (["duty45 50%", "duty13 0.4"], [0.0806] * 3 + [10] * 2),
    "pins": (["duty1 100", "duty3 12.5"], [5, 0, 0.625]),
}


def carried(lab, chip):
    lab.wait(SETTLE_MS)
    by_led = {}
    for name, (model, leds) in lab.circuit.lights.items():
        if model is lab.chips[chip]:
            by_led |= dict(zip(leds, lab.ma(name), strict=True))
    return [by_led.get(led, 0) for led in range(1, max(by_led) + 1)]


def by_hand(lab, chip, settings=None):
    return lab.ok(*(f"chip {chip} set {each}" for each in settings or CASES[chip][0]))["chip"]


def lights_of(chip):
    return [name for name, light in BOARD["lights"].items() if light["chip"] == chip]


@pytest.mark.parametrize("chip", CASES)
def test_the_values_show_outlast_the_checks_and_return_after_a_brown_out(make_lab, chip):
    lab = make_lab(BOARD)
    lab.ok("breathe all 60")
    lab.wait(700)
    reply, expected = by_hand(lab, chip), CASES[chip][1]
    assert (reply["health"], reply["ma"]) == ("manual", near(expected, 0.005))
    assert carried(lab, chip) == near(expected, 0.005)
    history = watch(lab.device, lab.chips[chip], lambda: [lab.ma(x) for x in lights_of(chip)])
    lab.wait(3000)
    assert {str(currents) for _, currents in history} == {str(history[0][1])}
    lab.brown_out(chip)
    lab.wait(2000)
    assert carried(lab, chip) == near(expected, 0.005)
    for name in lights_of(chip):
        assert lab.get(name)["ma"] == near(lab.ma(name), 0.005)


@needs_micropython
def test_on_a_real_micropython(make_lab):
    lab = make_lab(BOARD, kind=RealDevice)
    for chip, (_, expected) in CASES.items():
        assert by_hand(lab, chip)["ma"] == near(expected, 0.005)
        assert carried(lab, chip) == near(expected, 0.005)
    lab.device.reset()


@pytest.mark.parametrize("reading", READINGS)
def test_under_each_other_reading(make_lab, monkeypatch, reading):
    take(monkeypatch, reading)
    lab = make_lab(BOARD)
    by_hand(lab, "panel", ["cha 63", "cha off", "ch3 47", "cha 0"])
    assert carried(lab, "panel") == near([0.025, 0.025, 4.9242, 0, 0, 0])
    by_hand(lab, "rgb", ["pwm2 31", "step 31"])
    assert carried(lab, "rgb") == near([0, 1440 / 62, 0])


@pytest.mark.parametrize("chip", CASES)
@pytest.mark.parametrize("end", ["off {light}", "off {light} 2s", "chip {chip} reset"])
def test_its_lights_refuse_commands_until_it_ends_dark(make_lab, chip, end):
    lab, light = make_lab(BOARD), lights_of(chip)[0]
    lab.ok("set all 50", "save a")
    usual = lab.ok("get")
    by_hand(lab, chip)
    before = lab.ok("get")
    for command in (
        *("set {} 0", "on {}", "toggle {}", "dim {} +1", "flash {}", "stop {}", "ramp {} 9 1s"),
        *("set all 9", "toggle all", "recall a"),
    ):
        assert f"chip {chip} is manual" in lab.refused(command.format(light))
    assert lab.ok("get") == before
    lab.ok(end.format(light=light, chip=chip))
    assert not any(carried(lab, chip))
    assert lab.ok("info")["chips"][chip]["health"] != "manual"
    assert lab.ok("on all", "get") == usual
    for name in lights_of(chip):
        assert lab.settled(name) == near(usual["lights"][name]["ma"], 0.005)


@pytest.mark.parametrize(
    ("changes", "command", "message"),
    [
        ({}, "keys set code 32", "0 to 31"),
        ({}, "keys set code -1", "0 to 31"),
        ({}, "panel set ch1 1", "the keys are ch3, ch4, ch5, ch6, cha, duty"),
        ({}, "keys set code", "the keys are code"),
        ({}, "keys set code 1 2", "a key and a value"),
        ({}, "panel set cha 64", "0 to 63, or off"),
        ({}, "panel set duty 1.4", "from 1.5 to 100"),
        ({}, "panel set ch4 48", "power 5.48 mA, above its max_ma of 5"),
        ({}, "boost set duty13 0.3", "from 0.4 to 100"),
        ({}, "boost set duty13 +5", "from 0.4 to 100"),
        ({}, "boost set duty13 101", "from 0.4 to 100"),
        ({"chips__panel__pwm_hz": None}, "panel set duty 50", "pwm_hz"),
        ({"chips__rgb__rset": "47k"}, "rgb set step 30", "30 mA"),
        ({"lights__buttons": None}, "panel set ch5 1", "LED 5, which is in no light"),
        ({"lights__keypad__max_ma": 9.9}, "keys set code 15", "max_ma"),
        ({"chips__keys__budget_ma": 29}, "keys set code 15", "chip's budget_ma leaves 29"),
        ({"budget_ma": 30}, "keys set code 15", "board's budget_ma"),
    ],
)
def test_a_refusal_says_why_and_changes_nothing(make_lab, changes, command, message):
    lab = make_lab(board(**changes))
    before = lab.ok("set all 30", "get")
    assert message in lab.refused(f"chip {command}")
    assert lab.ok("get") == before


def test_a_chip_that_has_left_its_bus_is_not_made_manual(lab):
    lab.ok("set status 50")
    lab.unplug("rgb")
    assert "does not answer" in lab.refused("chip rgb set step 5")
    lab.plug("rgb")
    lab.wait(1100)
    assert (lab.ok("chip rgb")["chip"]["health"], lab.get("status")["level"]) == ("ok", 50)
    assert min(lab.ma("status")) > 4


@pytest.mark.parametrize("action", ["set cha 9", "pwm_hz 500"])
def test_an_action_that_fails_within_a_ramp_leaves_the_light_on_its_way(lab, action):
    lab.ok("set lcd 10")
    ms = lab.ok("ramp lcd 100 5s")["ms"]
    lab.wait(500)
    lab.unplug("panel")
    assert "does not answer" in lab.refused(f"chip panel {action}")
    lab.plug("panel")
    lab.wait(1500)
    assert ms > 4000
    assert 20 * cie(10) < lab.ma("lcd")[0] < 10
    lab.wait(ms)
    assert lab.ma("lcd") == near([20] * 3)


def test_other_lights_make_room_and_get_it_back(make_lab):
    lab = make_lab(board(budget_ma=60))
    lab.ok("set backlight 100", "chip keys set code 15")
    assert (lab.settled("keypad"), lab.ma("backlight")) == (near([10] * 3), near([10] * 3, 0.01))
    lab.ok("chip keys reset")
    assert lab.settled("backlight") == near([20] * 3, 0.01)


@pytest.mark.parametrize("ending", ["\x03", "chip panel sleep\r"])
def test_ctrl_c_and_sleep_end_it_dark(lab, ending):
    by_hand(lab, "panel")
    lab.type(ending)
    lab.wait(200)
    assert lab.total_ma() == 0


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("mcu", ["pico", "esp32"])
def test_no_sequence_passes_a_limit_and_each_reply_is_true(make_lab, mcu, seed):
    document = board(mcu, budget_ma=45, chips__panel__budget_ma=30, lights__status__max_ma=9)
    lab, rng = make_lab(document), random.Random(seed)
    excesses = guard_limits(lab, document)
    keys = {
        "keys": ["code"],
        "rgb": ["step", "pwm1", "pwm2", "pwm3"],
        "panel": ["cha", "cha", "duty", "ch3", "ch4", "ch5", "ch6"],
        "boost": ["duty13", "duty45"],
    }
    accepted = 0
    for _ in range(150):
        chip, light = rng.choice(list(keys)), rng.choice(list(document["lights"]))
        value = rng.choice([0, 2, 12, 28, 31, 50, 63, "off"])
        reply = lab.reply(f"chip {chip} set {rng.choice(keys[chip])} {value}")
        if reply["ok"]:
            accepted += 1
            assert carried(lab, chip) == near(reply["chip"]["ma"], 0.007)
        lab.reply(rng.choice([f"breathe {light} 100 200"] * 3 + [f"off {light}"]))
        lab.wait(rng.choice([0, 30]))
        assert excesses == []
    assert accepted > 50


def test_from_python(make_lab):
    rig = make_lab(boot=False).device.load("ledrig.rig").Rig.load()
    assert rig.chip("boost", "set", "duty45", 12.5)["ma"] == [0, 0, 0, 2.5, 2.5]
    with pytest.raises(OSError, match="manual"):
        rig["torch"].on()


def test_info_and_chip_describe_the_board(make_lab):
    lab = make_lab(BOARD | {"budget_ma": 99.5})
    info = lab.ok("info")
    assert lab.ok("chip pins")["chip"]["lights"]["mood"] == {
        **{"leds": [3, 1, 2], "rgb": True},
        **{"min_ma": near(5 / 1024, 0.01), "max_ma": 5},
    }
    keypad = {"leds": [1, 2, 3], "min_ma": 1.25, "max_ma": 20}
    assert lab.ok("chip keys")["chip"]["lights"] == {"keypad": keypad}
    assert (info["budget_ma"], info["chips"]["rgb"]["budget_ma"]) == (99.5, 75)
    assert "budget_ma" not in info["chips"]["pins"]
    pins = [info["chips"][chip]["pins"] for chip in ("rgb", "panel", "pins")]
    assert pins == [{}, {"en": 8}, {"pins": [16, 17, 18]}]
    assert len(bytes.fromhex(info["board_id"])) == 8
