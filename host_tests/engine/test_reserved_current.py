"""A chip that is lit and out of reach keeps its share of the budget, whatever it did before."""

import pytest

from lab import board
from limits import guard_limits

BUDGET_MA = 40
OTHERS = "set keypad,backlight,torch 100"
# Each interrupts a ramp, which an NCP5623 goes on with regardless.
INTERRUPTIONS = (
    ("chip rgb reset", "set status 5"),
    ("chip rgb reset", "fade status 5 100"),
    ("chip rgb reset",),
    ("chip rgb sleep", "chip rgb wake", "set status 5"),
    ("off status", "set status 5"),
    ("set status 5",),
    ("stop status",),
    ("dim status 5",),
    ("flash status 5 100",),
    (),
)


@pytest.fixture
def guarded(make_lab):
    def make(**changes):
        document = board(budget_ma=BUDGET_MA, **changes)
        lab = make_lab(document)
        return lab, guard_limits(lab, document)

    return make


@pytest.mark.parametrize("commands", INTERRUPTIONS, ids=", ".join)
def test_an_ncp5623_that_is_lost_during_a_ramp_keeps_the_board_within_budget(guarded, commands):
    lab, excesses = guarded()
    lab.ok("ramp status 100 2s")
    lab.wait(500)
    for command in commands:
        lab.ok(command)
    lab.circuit.unplug("rgb")
    lab.wait(4000)
    lab.ok(OTHERS)
    lab.wait(3000)
    assert excesses == []
    assert all(lab.ma("keypad") + lab.ma("torch")) or sum(lab.ma("status")) > BUDGET_MA / 2

    lab.circuit.plug("rgb", "main")
    lab.ok("off status")
    lab.wait(3000)
    assert excesses == []
    assert lab.total_ma() > 0.9 * BUDGET_MA  # what was reserved has been given back


@pytest.mark.parametrize(
    "commands",
    [("chip panel reset", "set lcd 5"), ("set lcd 5",), ("stop lcd",), ("off lcd",), ()],
    ids=", ".join,
)
@pytest.mark.parametrize("lost_first", [False, True], ids=["lost after", "lost before"])
def test_a_fan5702_that_is_lost_during_a_ramp_keeps_the_board_within_budget(
    guarded, commands, lost_first
):
    """With EN tied high, the rig has no means to darken the chip."""
    lab, excesses = guarded(chips__panel__en=None, chips__panel__pwm_hz=None)
    lab.ok("ramp lcd 100 2s")
    lab.wait(500)
    if lost_first:
        lab.circuit.unplug("panel")
    for command in commands:
        assert lab.send(command)["ok"] or lost_first
    lab.circuit.unplug("panel")
    lab.wait(4000)
    lab.ok(OTHERS)
    lab.wait(3000)
    assert excesses == []
    assert lab.total_ma() > BUDGET_MA / 2


@pytest.mark.parametrize(
    "command",
    ["off status", "set status 5", "ramp status 0 1s", "chip rgb reset", "chip rgb sleep", "info"],
)
@pytest.mark.parametrize(
    "lighting",
    [("set status 100",), ("chip rgb set step 30", "chip rgb set pwm1 31")],
    ids=["set", "manual"],
)
def test_a_command_that_cannot_reach_a_lit_chip_frees_none_of_its_share(
    guarded, lighting, command
):
    lab, excesses = guarded()
    lab.ok(*lighting)
    lab.wait(100)
    lab.circuit.unplug("rgb")
    lab.send(command)
    lab.wait(2000)
    lab.ok(OTHERS)
    lab.wait(2000)
    assert sum(lab.ma("status")) > 20
    assert excesses == []
