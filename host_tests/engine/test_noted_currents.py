"""A note that says what a light will get is right, also where a budget decides it."""

import pytest

from lab import board
from notes import as_printed, currents_at_the_end, stated_ma

# Beside each of these, the light that follows can have only a part of 10 mA. The keypad takes
# 3.75 mA at its dimmest, which no budget can scale down.
CROWDS = (
    (5, "set keypad 1", "torch"),
    (5, "set keypad 1", "backlight"),
    (5, "set keypad 1", "lcd"),
    (5, "set keypad 1", "buttons"),
    (5, "set keypad 1", "status"),
    (12, "set keypad,lcd 30", "torch"),
    (20, "set torch 100", "keypad"),
    (20, "set torch 100", "lcd"),
    (20, "chip keys set code 3", "torch"),
)


@pytest.mark.parametrize(
    "command",
    ["set {} 10mA", "fade {} 10mA 200", "blink {} 10mA 2s", "pattern {} 1 200 10mA 0 x1"],
    ids=lambda command: command.split()[0],
)
@pytest.mark.parametrize(("budget_ma", "crowd", "light"), CROWDS)
def test_the_note_gives_the_share_of_the_boards_budget(make_lab, budget_ma, crowd, light, command):
    lab = make_lab(board(budget_ma=budget_ma))
    lab.ok(crowd)
    lab.wait(100)
    stated = stated_ma(lab.ok(command.format(light)))
    lab.wait(1000)
    assert stated[light] == as_printed(max(lab.ma(light)))


@pytest.mark.parametrize("command", ["set {} 10mA", "fade {} 10mA 200"], ids=["set", "fade"])
@pytest.mark.parametrize(
    ("chip", "crowd", "light"),
    [("boost", "set backlight 0.1", "torch"), ("panel", "set power,buttons 0.1", "lcd")],
)
def test_the_note_gives_the_share_of_a_chips_budget(make_lab, chip, crowd, light, command):
    lab = make_lab(board(**{f"chips__{chip}__budget_ma": 0.6}))
    lab.ok(crowd)
    lab.wait(100)
    stated = stated_ma(lab.ok(command.format(light)))
    lab.wait(1000)
    assert stated[light] == as_printed(max(lab.ma(light)))


@pytest.mark.parametrize("light", ["lcd", "status"])
@pytest.mark.parametrize(("budget_ma", "crowd"), [(8, "set keypad 1"), (20, "set torch 100")])
def test_a_ramp_ends_at_the_currents_of_its_reply(make_lab, budget_ma, crowd, light):
    lab = make_lab(board(budget_ma=budget_ma))
    lab.ok(crowd)
    lab.wait(100)
    reply = lab.ok(f"ramp {light} 10mA 1s")
    assert as_printed(reply["ma"]) in currents_at_the_end(lab, light, reply)
    assert stated_ma(reply)[light] == max(reply["ma"])


@pytest.mark.parametrize("command", ["fade all 4mA 200", "pattern all 1 200 4mA 0 x1"])
@pytest.mark.parametrize("before", ["off status", "set status 30", "set status 60"])
def test_the_note_counts_the_lights_of_a_chip_that_is_lost(make_lab, before, command):
    lab = make_lab(board(budget_ma=30))
    lab.ok(before)
    lab.unplug("rgb")
    lab.wait(1100)
    stated = stated_ma(lab.ok(command))
    lab.wait(1000)
    assert "status" not in stated
    assert stated["torch"] == as_printed(max(lab.ma("torch")))
