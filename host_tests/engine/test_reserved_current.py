"""A chip that is lit and out of reach keeps its share of the budget, whatever it did before."""

import pytest

from lab import board, near
from limits import guard_limits
from traffic import TappedLab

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
        lab = make_lab(document, lab_class=TappedLab)
        return lab, guard_limits(lab, document)

    return make


@pytest.mark.parametrize("commands", INTERRUPTIONS, ids=", ".join)
def test_an_ncp5623_that_is_lost_during_a_ramp_keeps_the_board_within_budget(guarded, commands):
    lab, excesses = guarded()
    lab.ok("ramp status 100 2s")
    lab.wait(500)
    for command in commands:
        lab.ok(command)
    lab.unplug("rgb")
    lab.wait(4000)
    lab.ok(OTHERS)
    lab.wait(3000)
    assert excesses == []
    assert all(lab.ma("keypad") + lab.ma("torch")) or sum(lab.ma("status")) > BUDGET_MA / 2

    lab.plug("rgb")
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
        lab.unplug("panel")
    for command in commands:
        assert lab.reply(command)["ok"] or lost_first
    lab.unplug("panel")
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
    lab.unplug("rgb")
    lab.reply(command)
    lab.wait(2000)
    lab.ok(OTHERS)
    lab.wait(2000)
    assert sum(lab.ma("status")) > 20
    assert excesses == []


# For each chip on the bus, a light that no pin can darken.
OUT_OF_REACH = pytest.mark.parametrize(
    ("chip", "light"), [("rgb", "status"), ("panel", "buttons")], ids=["NCP5623", "FAN5702"]
)


def deinit_while_lost(lab, chip, light):
    lab.ok(f"set {light} 80")
    lab.unplug(chip)
    lab.wait(1100)
    lab.rig.deinit()
    assert all(lab.settled(light))


@OUT_OF_REACH
def test_a_lit_chip_that_deinit_cannot_reach_keeps_its_share(guarded, chip, light):
    lab, excesses = guarded(chips__panel__en=None, chips__panel__pwm_hz=None)
    deinit_while_lost(lab, chip, light)
    lab.ok(OTHERS)
    lab.wait(2000)
    assert excesses == []
    assert lab.total_ma() > 0.9 * BUDGET_MA


@OUT_OF_REACH
def test_a_lit_chip_that_deinit_cannot_reach_is_reported_and_darkened_later(guarded, chip, light):
    lab, _ = guarded()
    deinit_while_lost(lab, chip, light)
    assert "does not answer" in lab.get(light)["error"]
    assert lab.ok("info")["chips"][chip]["health"] == "failed"
    lab.plug(chip)
    lab.wait(1100)
    assert lab.total_ma() == 0


@pytest.mark.parametrize("chip", ["rgb", "panel"])
def test_a_dark_chip_that_deinit_cannot_reach_is_not_tried_again(guarded, chip):
    lab, _ = guarded()
    lab.unplug(chip)
    lab.rig.deinit()
    frames = lab.frames()
    lab.wait(3000)
    assert frames == []


def test_a_chip_that_takes_a_code_without_an_ack_keeps_what_it_was_rounded_up_to(guarded):
    lab, excesses = guarded(refresh_ms=0, chips__panel__en=None, chips__panel__pwm_hz=None)
    lab.ok("set buttons 1mA")
    seen, write = lab.frames(), lab.bus.write

    def write_and_fall_silent(byte):
        acknowledged = write(byte)
        if len(seen[-1].data) < 2:
            return acknowledged
        lab.unplug("panel")
        return False

    lab.bus.write = write_and_fall_silent
    lab.refused("set buttons 9.45mA")
    assert lab.ma("buttons") == near([9.825, 9.825])  # code 54 of Table 1, at 20 mA full scale
    lab.ok("set backlight,torch 100")
    lab.wait(100)
    assert excesses == []


@pytest.mark.parametrize("others", ["keypad", "buttons", "backlight,torch"])
@pytest.mark.parametrize(("old", "new"), [("yellow", "blue"), ("white", "red"), ("cyan", "red")])
@pytest.mark.parametrize("order", [1, -1], ids=["its chip first", "its chip last"])
def test_a_ramp_in_a_new_colour_frees_no_current_before_the_old_colour_has_gone(
    guarded, order, old, new, others
):
    lab, excesses = guarded(chips=dict(list(board()["chips"].items())[::order]))
    lab.ok(f"set {others} 100", f"set status {old}@100")
    assert lab.ok(f"ramp status {new}@50 1s")["ms"] > 0
    lab.wait(2000)
    assert excesses == []
    assert lab.total_ma() > 0.9 * BUDGET_MA


@pytest.mark.parametrize("second", ["red@75", "red@100", "blue@30"])
@pytest.mark.parametrize("first", ["white@100", "yellow@100"])
def test_a_ramp_that_waits_for_another_leaves_every_light_its_dimmest_current(
    guarded, first, second
):
    lab, excesses = guarded()
    lab.ok(f"ramp status {first} 1500", f"ramp status {second} 500", "set buttons,torch 50")
    assert all(lab.settled("buttons") + lab.ma("torch"))
    lab.wait(3000)
    assert excesses == []


@pytest.mark.parametrize("lost", [False, True], ids=["answers again", "then lost"])
@pytest.mark.parametrize("order", [1, -1], ids=["its chip first", "its chip last"])
@pytest.mark.parametrize("end", [0, 30])
def test_a_ramp_down_that_the_chip_may_have_missed_frees_nothing_early(guarded, end, order, lost):
    lab, excesses = guarded(chips=dict(list(board()["chips"].items())[::order]))
    lab.ok("set keypad,torch,status 100")
    lit, write = lab.ma("status"), lab.bus.write

    def miss_the_trigger(byte):
        is_trigger = byte >> 5 == 0b111  # the NCP5623's register for the time of a step
        return not is_trigger and write(byte)

    lab.bus.write = miss_the_trigger
    lab.ok(f"ramp status {end} 500")
    lab.bus.write = write
    lab.wait(200)
    assert lab.ma("status") == lit
    if lost:
        lab.unplug("rgb")
    lab.wait(2000)
    assert excesses == []
    assert lost or lab.ma("status")[0] < lit[0] / 2


@pytest.mark.parametrize("colour", ["orange", "red"])
def test_a_ramp_that_never_reached_its_chip_leaves_no_room_behind(guarded, colour):
    lab, excesses = guarded(chips__rgb__budget_ma=10)
    lab.ok("set status white@100")
    lab.unplug("rgb")
    lab.refused(f"ramp status {colour}@60 1500")
    lab.wait(1100)
    lab.plug("rgb")
    lab.wait(2200)
    assert excesses == []
    assert sum(lab.ma("status")) > 9


def test_a_reset_that_the_chip_half_misses_stays_within_budget(guarded):
    """The dim light gets more than its share, which the bright one has to make up for."""
    lights = {"bright": {"chip": "rgb", "leds": [1]}, "dim": {"chip": "rgb", "leds": [2, 3]}}
    lab, excesses = guarded(lights=lights, chips__rgb__budget_ma=15)
    lab.ok("set dim 0.2", "set bright 100")
    before = lab.all_ma()
    lab.bus.nack(1)
    lab.ok("chip rgb reset")
    assert (excesses, lab.all_ma()) == ([], before)


@pytest.mark.parametrize("after", ["get", "off lcd"])
def test_get_gives_what_is_reserved_for_a_lit_chip_that_has_failed(make_lab, after):
    lab = make_lab(board(budget_ma=70))
    lab.ok("set lcd 100")
    lab.unplug("panel")
    lab.ok("info", after, "set torch 100")
    lcd, torch = lab.get("lcd"), lab.get("torch")
    assert (lcd["ma"], lcd["reserved_ma"]) == ([0] * 3, [20] * 3)
    assert sum(torch["ma"]) == pytest.approx(70 - 3 * 20, abs=0.1)
    assert "reserved_ma" not in torch and "reserved_ma" not in lab.get("power")
    lab.plug("panel")
    lab.ok("chip panel reset")
    assert "reserved_ma" not in lab.get("lcd")


def test_a_failed_chip_keeps_the_share_that_it_is_given_and_one_that_sleeps_keeps_none(make_lab):
    lab = make_lab(board(budget_ma=100))
    lab.unplug("panel")
    lab.ok("info", "chip rgb sleep", "set all 100")
    lab.wait(50)
    states = lab.ok("get")["lights"]
    assert "reserved_ma" in states["lcd"] and "reserved_ma" not in states["status"]
    kept = sum(sum(state.get("reserved_ma", state["ma"])) for state in states.values())
    assert 95 < kept <= 100.1
