"""A refused command changes nothing and sends nothing, and neither does advice, help or Tab."""

import pytest

from lab import board, brightest, near
from traffic import TappedLab


@pytest.fixture
def make_tapped(make_lab):
    return lambda **changes: make_lab(board(**changes), lab_class=TappedLab)


@pytest.mark.parametrize(
    ("flashing", "obstacle", "command"),
    [
        ("lcd", "chip keys set code 3", "stop lcd,keypad"),
        ("lcd", "chip keys set code 3", "stop all"),
        ("status", "chip boost set duty13 9", "stop torch,status"),
        ("torch", "chip rgb set step 9", "stop torch,status"),
        ("keypad", "chip panel set cha 9", "stop keypad,lcd"),
        ("lcd", "chip keys set code 3", "set lcd,keypad 50"),
        ("lcd", "chip keys set code 3", "dim lcd,keypad 50"),
        ("lcd", "chip keys set code 3", "toggle lcd,keypad"),
        ("lcd", "chip keys set code 3", "flash lcd,keypad"),
        ("lcd", "chip keys set code 3", "recall night"),
        ("lcd", "chip keys sleep", "stop lcd,keypad"),
        ("lcd", "chip keys sleep", "fade lcd,keypad 50 1s"),
    ],
)
def test_a_flash_goes_on_after_a_refused_command(make_tapped, flashing, obstacle, command):
    lab = make_tapped()
    lab.ok("save night", "set keypad 50", f"flash {flashing} 100 500 x20", obstacle)
    lab.wait(100)
    lit = lab.ma(flashing)
    with lab.without_ticks() as traffic:
        lab.refused(command)
    assert lab.get(flashing)["effect"] == "flash"
    assert traffic == []
    lab.wait(1000)
    assert lab.ma(flashing) == near(lit)


@pytest.mark.parametrize("command", ["stop torch,status", "set torch,status 50"])
def test_a_flash_goes_on_when_another_lights_chip_does_not_answer(lab, command):
    lab.ok("set status 20", "flash torch 100 500 x20")
    lab.unplug("rgb")
    lab.wait(1100)
    assert "does not answer" in lab.refused(command)
    assert lab.get("torch")["effect"] == "flash"


@pytest.mark.parametrize("light", ["lcd", "status", "keypad", "torch"])
def test_a_refused_command_does_not_start_a_chip_that_was_shut_down(make_tapped, light):
    lab = make_tapped(chips__pins={"type": "GPIO", "pins": [16]}, lights__led={"chip": "pins"})
    lab.rig.deinit()
    lab.ok("chip pins set duty1 9")
    with lab.without_ticks() as traffic:
        lab.refused(f"set {light},led 50")
    assert traffic == []


TYPOS = (
    "set lcd 5 mA",
    "set status 5 mA",
    "set keypad 500 uA",
    "fade torch 2s 5mA",
    "set 5mA lcd",
    "lcd 5mA",
    "set status red 5mA",
    "set lcd 50 2s",
    "sett lcd 50",
    "ramp torch 50 1s",
    "ramp lcd 99mA 1s",
    "chip panel set cha 64",
    "chip panel pwm_hz 5",
    "chip rgb explode",
)


@pytest.mark.parametrize("typo", TYPOS)
def test_a_typo_sends_nothing(make_tapped, typo):
    lab = make_tapped()
    lab.ok("set all 30")
    with lab.without_ticks() as traffic:
        assert "error: " in lab.type(typo + "\r")
    assert traffic == []


@pytest.mark.parametrize("keys", ["help\r", "help chip\r", "get\r", "set l\t", "chip \t\t"])
def test_reading_sends_nothing(make_tapped, keys):
    lab = make_tapped()
    lab.ok("set all 30")
    with lab.without_ticks() as traffic:
        assert "error" not in lab.type(keys)
    assert traffic == []


@pytest.mark.parametrize("lost_ms", [0, 3900])
@pytest.mark.parametrize("typo", ["set lcd 5 mA", "set torch 5 mA", "torch 5mA"])
def test_a_typo_does_not_flash_a_fan5702_that_is_off_its_bus(make_tapped, typo, lost_ms):
    lab = make_tapped()
    lab.ok("set lcd 1mA")
    lab.wait(20)
    lab.unplug("panel")
    lab.wait(lost_ms)
    with lab.without_ticks():
        history = lab.watch("lcd")
        assert "did you mean" in lab.refused(typo)
    assert brightest(history) < 1.01
