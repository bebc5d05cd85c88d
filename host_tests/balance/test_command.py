"""What `balance` does to the lights, and what it answers."""

import pytest

from balance.units import BOARDS_WHITE, FILE, unit, white
from lab import cie, near
from limits import guard_limits
from real_device import RealDevice, needs_micropython

TOP = 1440 / 62  # of the NCP5623, with its 62k
PWM_STEP = TOP / 31


def test_a_balance_replaces_the_board_files_at_once_until_it_is_reset(lab):
    assert white(lab) == near(BOARDS_WHITE)
    lab.ok("balance mood 0.5,1,0.25")
    assert lab.settled("mood") == near([5, 10, 2.5])
    assert (lab.get("mood")["level"], lab.get("mood")["colour"]) == (100, "#ffffff")
    lab.ok("balance mood 0.2,0.3,0.4", "balance mood reset")
    assert lab.settled("mood") == near(BOARDS_WHITE)


@pytest.mark.parametrize("light", ["mood", "status"])
def test_it_means_what_the_board_files_key_means(lab, power_up, light):
    twin = power_up(**{f"lights__{light}__balance": [0.9, 0.6543, 0.01]})
    lab.ok(f"balance {light} 0.9,0.6543,0.01")
    for value in ("white@100", "orange@30", "2700K@2mA", "blue@1", "green@9mA"):
        assert lab.reply(f"set {light} {value}") == twin.reply(f"set {light} {value}")
        assert lab.settled(light) == twin.settled(light)


@pytest.mark.parametrize("real", [False, pytest.param(True, marks=needs_micropython)])
def test_the_replies_give_the_balance_in_force(make_lab, real):
    lab = make_lab(unit(), kind=RealDevice) if real else make_lab(unit())
    boards = {"id": 1, "ok": True, "balance": [1, 0.9, 0.8], "stored": False}
    own = {"id": 1, "ok": True, "balance": [0.01, 0.7, 0.1235], "stored": True}
    assert lab.ok("balance mood") == boards
    assert lab.ok("balance MOOD [0.01, .7, 0.123456]") == lab.ok("balance mood") == own
    assert "  balance: 0.01 0.7 0.1235\r\n  stored: True\r\nok" in lab.type("balance mood\r")
    assert lab.ok("balance mood RESET") == lab.ok("balance mood") == boards
    assert lab.ok("balance mood 1,0.9,0.8") == lab.ok("balance mood") == boards | {"stored": True}
    lab.device.reset()


def test_the_methods_take_text_a_tuple_or_a_list(make_lab):
    lab = make_lab(unit(), boot=False)
    rig = lab.device.load("ledrig.rig").Rig.load()
    rig["mood"].set(100)
    for factors, ma in (
        ((1, 0.5, 0.25), [10, 5, 2.5]),
        ([0.1, 1.0, 1], [1, 10, 10]),
        ("1, 0.2, 0.3", [10, 2, 3]),
        ("reset", BOARDS_WHITE),
    ):
        assert rig["mood"].balance(factors)["balance"] == near([each / 10 for each in ma])
        assert lab.settled("mood") == near(ma)
    assert rig.balance("mood") == rig["mood"].balance() != rig.balance("mood", (1, 1, 1))
    for names, factors in (("mood,status", None), ("mood", 0.5), ("mood", (True, 1, 1))):
        with pytest.raises(ValueError, match="; "):
            rig[names].balance(factors)


def test_a_dark_light_stays_dark_and_its_idle_chip_is_not_started(power_up):
    lab = power_up(idle_ms=10)
    lab.wait(100)
    frames = lab.frames()
    lab.ok("balance status 1,0.5,0.25")
    lab.wait(100)
    assert (frames, lab.total_ma()) == ([], 0)
    assert white(lab, "status") == pytest.approx([TOP, TOP / 2, TOP / 4], abs=PWM_STEP / 2)


def test_an_effect_goes_on_in_phase(lab):
    lab.ok("breathe mood,torch 100 1s")
    lab.wait(130)
    lab.ok("balance mood 1,0.5,0.25")
    for _ in range(8):
        lab.wait(90)
        part = lab.ma("torch")[0] / 20
        assert lab.ma("mood") == pytest.approx([10 * part, 5 * part, 2.5 * part], abs=0.4)
    assert lab.get("mood")["effect"] == "breathe"


def test_it_holds_on_every_layer_and_under_a_gain(lab):
    lab.ok("set mood white@50", "set mood:2 cyan@100", "flash mood yellow@100 300", "gain mood 50")
    lab.ok("balance mood 0.4,1,0.2")
    assert lab.settled("mood") == near([2, 5, 0])
    lab.wait(700)
    assert lab.ma("mood") == near([0, 5, 1])
    lab.ok("clear mood")
    assert lab.settled("mood") == near([ma * cie(50) for ma in (2, 5, 1)], 0.005)


def test_a_ramp_that_cannot_be_stopped_is_waited_for_and_the_note_says_so(lab):
    lab.ok("ramp status white@100 2s")
    lab.wait(500)
    assert "waits" in lab.ok("balance status 1,0.5,0.25")["note"]
    lab.wait(4000)
    assert lab.ma("status") == pytest.approx([TOP, TOP / 2, TOP / 4], abs=PWM_STEP / 2)


def test_manual_control_keeps_its_currents_and_the_note_says_so(lab):
    lab.ok("set status white", "chip rgb set step 20", "chip rgb set pwm2 31")
    before = lab.settled("status")
    assert "manual" in lab.ok("balance status 1,0.5,0.25")["note"]
    assert lab.settled("status") == before != [0, 0, 0]
    lab.ok("chip rgb reset")
    assert white(lab, "status") == pytest.approx([TOP, TOP / 2, TOP / 4], abs=PWM_STEP / 2)


def test_a_chip_that_does_not_answer_gets_the_balance_when_it_is_back(lab):
    white(lab, "status")
    lab.unplug("rgb")
    assert "does not answer" in lab.ok("balance status 1,0.5,0.25")["note"]
    lab.plug("rgb")
    lab.wait(3000)
    assert lab.ma("status") == pytest.approx([TOP, TOP / 2, TOP / 4], abs=PWM_STEP / 2)


def test_max_ma_and_the_budget_hold_when_a_balance_raises_the_currents(make_lab):
    document = unit(budget_ma=30, lights__mood__max_ma=6, lights__mood__balance=[0.1, 0.1, 0.1])
    lab = make_lab(document)
    excesses = guard_limits(lab, document)
    white(lab)
    lab.ok("balance mood 1,1,1")
    assert lab.settled("mood") == near([6, 6, 6])
    lab.ok("balance mood reset", "set torch 100", "balance mood 1,1,1")
    lab.wait(50)
    assert lab.ma("mood") == near([6 * 30 / (18 + 40)] * 3, 0.02)
    assert excesses == []


@pytest.mark.parametrize(
    ("arguments", "error"),
    [
        ("", "usage: balance LIGHT [R,G,B]"),
        ("lcd 1,1,1", "lcd has one colour, so it has no balance; use gain"),
        ("lcd reset", "lcd has one colour"),
        ("lcd", "lcd has one colour"),
        *((f"{names} 1,1,1", "; name one light") for names in ("all", "solo", "mood,status")),
        ("all reset", "; name one light"),
        ("mod reset", "did you mean mood?"),
        ("mood:2 1,1,1", "did you mean mood?"),
        ("mood 1 0.7 0.8", "did you mean balance mood 1,0.7,0.8?"),
        ("reset mood", "did you mean balance mood reset?"),
        *(
            (f"mood {factors}", "is not a balance; give three factors from 0.01 to 1")
            for factors in (
                *("1,1", "1,1,1,1", "1,,1", "0.5", "red", "255,128,64", "70%,1,1"),
                *("0,1,1", "1,0.009,1", "1,1,1.001", "-1,1,1", "nan,1,1"),
            )
        ),
    ],
)
def test_a_refusal_has_its_remedy_and_changes_nothing(power_up, arguments, error):
    lab = power_up(groups={"solo": ["mood"]})
    lab.ok("balance mood 0.5,1,0.25", "set mood 100")
    stored = lab.device.flash.read(FILE)
    assert error in lab.refused(f"balance {arguments}")
    assert (lab.settled("mood"), lab.device.flash.read(FILE)) == (near([5, 10, 2.5]), stored)


@pytest.mark.parametrize("line", ["lcd balance", "balance mood 255 128 64", "balance lcd 1 1 1"])
def test_no_advice_is_a_line_that_would_be_refused_too(lab, line):
    assert "did you mean balance" not in lab.refused(line)


def test_tab_completes_the_command_the_light_and_reset(lab):
    assert "balance mood reset" in lab.type("bal\tmo\tr\t\r")
    assert "reset" not in lab.type("balance mood 1,\t")
