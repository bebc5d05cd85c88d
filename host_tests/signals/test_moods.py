"""`candle` and `rainbow`."""

import colorsys
import itertools
import statistics

import pytest

from lab import board
from ledrig_dev.bench import large_board


def levels(lab, samples, every_ms=40):
    """Each light's levels over a while."""
    rows = []
    for _ in range(samples):
        lab.wait(every_ms)
        rows.append(lab.ok("get")["lights"])
    return {name: [row[name]["level"] for row in rows] for name in rows[0]}


def test_a_candle_flickers_below_its_value_and_never_goes_out(lab):
    lab.ok("candle all 60")
    for name, seen in levels(lab, 100).items():
        assert 0.7 * 60 <= min(seen) < 0.88 * 60 and max(seen) == 60, name
    history = lab.watch("torch")
    lab.wait(3000)
    assert len({round(ma[0], 2) for _, ma in history}) > 30


@pytest.mark.parametrize("document", [board(), large_board()], ids=["7 lights", "64 lights"])
@pytest.mark.parametrize("recalled", [False, True])
def test_no_two_candles_flicker_in_step(make_lab, document, recalled):
    lab = make_lab(document, boot=False)
    rig = lab.device.load("ledrig.rig").Rig.load()
    rig["all"].candle(30)
    if recalled:
        rig.save()
        rig["all"].off()
        rig.recall("boot")
    rows = []
    for _ in range(100):
        lab.wait(190)
        rig.tick()
        rows.append([state["level"] for state in rig.get().values()])
    pairs = itertools.combinations(zip(*rows, strict=True), 2)
    assert max(statistics.correlation(*pair) for pair in pairs) < 0.8


def test_a_candle_stands_for_its_value(lab):
    lab.ok("set status orange@60")
    for _ in range(6):
        lab.ok("candle status")
        lab.wait(330)
    assert lab.get("status")["target"] == {"level": 60, "colour": "#ffa500"}
    lab.ok("dim status -20")
    lab.wait(330)
    lab.ok("set status red")
    assert lab.get("status")["level"] == 40


@pytest.mark.parametrize(("arguments", "level", "period"), [("", 35, 9000), ("80 3s", 80, 3000)])
def test_a_rainbow_goes_round_the_hues_in_its_period(lab, arguments, level, period):
    lab.ok("preset status 35", f"rainbow all {arguments}")
    start = lab.now
    for sixth in range(1, 14):
        lab.wait(start + sixth * period / 6 - lab.now)
        state = lab.get("status")
        hue = colorsys.rgb_to_hsv(*bytes.fromhex(state["colour"][1:]))[0]
        assert (state["level"], round(hue * 6) % 6) == (level, sixth % 6)
    assert lab.total_ma() == sum(lab.ma("status")) > 0


def test_the_users_colour_outlives_a_rainbow(lab):
    lab.ok("set status orange@50", "rainbow status")
    lab.wait(4000)
    lab.ok("off status", "on status")
    assert lab.get("status")["colour"] == "#ffa500"


def test_a_scene_keeps_their_names_across_a_reset(lab):
    lab.ok("candle torch 70", "rainbow status 40", "save")
    lab.device.reset()
    lab.boot()
    lights = lab.ok("get")["lights"]
    assert (lights["torch"]["effect"], lights["torch"]["target"]) == ("candle", {"level": 70})
    assert (lights["status"]["effect"], lights["status"]["target"]["level"]) == ("rainbow", 40)


@pytest.mark.parametrize(
    ("command", "error"),
    [
        ("rainbow status,torch", "torch has one colour; give rainbow an RGB light"),
        ("rainbow status red", "not a level from 0 to 100"),
        ("rainbow status 50 100", "the shortest period is"),
        ("rainbow status 9s", "did you mean rainbow status 100 9s?"),
        ("candle torch red", "give it a level"),
        ("candle torch 21mA", "at most 20 mA"),
    ],
)
def test_refusals(lab, command, error):
    assert error in lab.refused(command)
    assert lab.settled("status") + lab.ma("torch") == [0] * 5
