"""Colours, comments, help, notes and advice: on CPython, and again on a real MicroPython."""

import colorsys
import re

import pytest
from matplotlib.colors import CSS4_COLORS

from lab import board
from real_device import RealDevice, needs_micropython


@pytest.fixture(params=["cpython", pytest.param("micropython", marks=needs_micropython)])
def lab(request, make_lab):
    lab = make_lab() if request.param == "cpython" else make_lab(kind=RealDevice)
    yield lab
    lab.device.reset()


def colour_of(lab, value):
    lab.ok(f"set status {value}")
    return lab.get("status")["colour"]


def test_a_colour_as_numbers(lab):
    for value in ("255,128,0", "255, 128, 0", "rgb(255,128,0)", "RGB( 255 , 128 , 0 )"):
        lab.ok("set status blue@100")
        assert colour_of(lab, f"{value}@30") == "#ff8000"
        assert lab.get("status")["level"] == 30
    lab.ok("pattern status rgb(0, 0, 9)@9 1s 1,2,3 1s", "set status 0,0,0")
    assert lab.total_ma() == 0


def test_hsv(lab):
    for hsv in ((0, 100, 100), (32, 100, 100), (100, 40, 80), (205.5, 75, 33), (360, 20, 100)):
        parts = colorsys.hsv_to_rgb(hsv[0] / 360, hsv[1] / 100, hsv[2] / 100)
        expected = "#" + bytes(int(part * 255 + 0.5) for part in parts).hex()
        assert colour_of(lab, f"hsv{hsv}") == expected


def test_a_temperature_is_on_the_planckian_locus(lab):
    # CIE 1931 x and y of a black body; 2856 K is illuminant A.
    for kelvin, x, y in ((2000, 0.5267, 0.4133), (2856, 0.4476, 0.4074), (10000, 0.2807, 0.2884)):
        coded = [byte / 255 for byte in bytes.fromhex(colour_of(lab, f"{kelvin}K")[1:])]
        red, green, blue = (((part + 0.055) / 1.055) ** 2.4 for part in coded)
        big_x = 0.4124 * red + 0.3576 * green + 0.1805 * blue
        big_y = 0.2126 * red + 0.7152 * green + 0.0722 * blue
        total = big_x + big_y + 0.0193 * red + 0.1192 * green + 0.9505 * blue
        assert (big_x / total, big_y / total) == pytest.approx((x, y), abs=0.002)
    assert colour_of(lab, "1000k@2mA")[:3] == "#ff"
    assert colour_of(lab, "12000K")[5:] == "ff"


def test_every_css_name(lab):
    for name, digits in (CSS4_COLORS | {"green": "#00ff00"}).items():
        if name != "black":
            assert colour_of(lab, name) == digits.lower()


def test_a_bad_colour_says_what_it_should_be(lab):
    for value, message in (
        *((bad, "0 to 255") for bad in ("256,0,0", "1,0.5,0", "1,2,3,4", "rgb(1,2,3", "-1,0,0")),
        *((bad, "360 degrees") for bad in ("hsv(361,0,0)", "hsv(0,101,1)", "hsv(1,2)", "hsv(")),
        *((bad, "1000K to 12000K") for bad in ("999K", "12001K", "2.7.0k", "1²k")),
    ):
        assert message in lab.refused(f"set status {value}"), value
    assert lab.total_ma() == 0


ADVICE = {
    "set lcd on": "on lcd",
    "lcd 50": "set lcd 50",
    "lcd on": "on lcd",
    "lcd fade 50 2s": "fade lcd 50 2s",
    "status red 2s": "fade status red 2s",
    "lcd": "get lcd",
    "lcd red": "on lcd",
    "breathe lcd 2s": "breathe lcd 100 2s",
    "blink lcd 500 x2": "blink lcd 100 500 x2",
    "fade lcd 2s 50": "fade lcd 50 2s",
    "set lcd 50 2s": "fade lcd 50 2s",
    "set lcd 5 mA": "set lcd 5ma",
    "set 50 lcd": "set lcd 50",
    "set 50": "set all 50",
    "off 2s": "off all 2s",
    "on": "on all",
    "on status red": "set status red",
    "set lcd +10": "dim lcd +10",
    "dim lcd 3mA": "set lcd 3ma",
    "set status red 50": "set status red@50",
    "status red 50": "set status red@50",
    "set status 50@red": "set status red@50",
    "on lcd torch": "on lcd,torch",
    "set status 255 128 0": "set status 255,128,0",
}
VALUE_ADVICE = {
    "2700": "2700K",
    "0xff8000": "#ff8000",
    "001122@50": "#001122@50",
    "f80": "#f80",
    "12,5": "12.5",
    "0f0": "#0f0",
}


def test_advice_that_is_followed_works(lab):
    for line, better in ADVICE.items():
        assert re.search(f"; (did you mean|.* as in) {re.escape(better)}\\??$", lab.refused(line))
        lab.ok(better)
    for value, better in VALUE_ADVICE.items():
        assert lab.refused(f"set status {value}").endswith(f"write {better}")
        lab.ok(f"set status {better}")


def test_nothing_is_suggested_that_the_light_cannot_do(lab):
    for line in ("ramp torch 2s", "set power 6 mA", "power 6mA", "on power 10mA"):
        assert not re.search(r"did you mean \w+ ", lab.refused(line))


def test_no_colour_is_suggested_for_a_light_that_has_one(lab):
    for value in ("ornage", "ff8000", "2700", "max"):
        assert lab.refused(f"set lcd {value}").endswith("or a current like 4.2mA")


def test_a_comment_may_follow_a_command(lab):
    for line in (b"set status #ff8000 # #00f", b"set status #ff8000 #", b"on status # \xe9"):
        assert lab.type(line + b"\r").endswith("\r\nok\r\nledrig> ")
        assert lab.get("status")["colour"] == "#ff8000"
    lab.ok("set lcd 50 # by a program")


@pytest.mark.parametrize("ending", ["\r", "\n", "\r\n", "\r\0"], ids=ascii)
def test_a_request_with_any_line_ending_inside_it_is_refused(lab, ending):
    for command in (f"set lcd{ending}100", f"set lcd 100 # a comment{ending}off lcd"):
        assert "several lines" in lab.refused(command)
    assert lab.settled("lcd") == [0, 0, 0]


def test_help_fits_a_terminal_and_has_every_command(lab):
    for line in ("help", "help values"):
        rows = lab.type(line + "\r").split("\r\n")
        assert (len(rows) <= 24, max(map(len, rows)) < 80) == (True, True)
    screen = lab.type("help\r")
    for name in lab.ok("help")["help"]:
        assert f"  {lab.ok(f'help {name}')['help']['usage']}" in screen
    assert {"level", "current", "colour", "time"} <= set(lab.ok("help values")["help"])


@pytest.mark.parametrize(
    ("changes", "command", "note"),
    [
        ({}, "set keypad 0.1mA", "keypad gets 1.25 mA, not 0.1: that is its dimmest current"),
        ({}, "fade keypad 0.1mA 1s", "keypad gets 1.25 mA, not 0.1: that is its dimmest current"),
        ({}, "blink keypad 1.5mA", "keypad gets 1.25 mA, not 1.5: that is its nearest current"),
        ({"budget_ma": 20}, "ramp lcd 15mA 1s", "not 15: a budget is reached"),
        ({"lights__lcd__min_ma": 2}, "set lcd 1mA", "lcd gets 2 mA, not 1: that is its min_ma"),
        ({"budget_ma": 10}, "set torch 8mA", "mA, not 8: a budget is reached"),
        ({"budget_ma": 10}, "fade torch,lcd 4mA 1s", "lcd gets 2 mA, not 4: a budget is reached"),
        ({}, "set keypad 1.3mA", None),
        ({}, "set keypad 1", None),
        ({}, "pattern lcd 1mA 1s 9mA 1s", None),
    ],
)
def test_a_current_that_is_more_than_10_percent_off_gets_a_note(make_lab, changes, command, note):
    reply = make_lab(board(**changes)).ok(command)
    assert note in reply["note"] if note else "note" not in reply


@pytest.mark.parametrize("command", ["set lcd 5mA", "fade lcd 5mA 100"])
def test_the_note_counts_what_a_budget_holds_for_another_chip(make_lab, command):
    note = make_lab(board(budget_ma=30)).ok("chip boost set duty13 40", command)["note"]
    assert re.fullmatch(r"lcd gets (2|1\.99) mA, not 5: a budget is reached", note)


def test_the_note_names_a_shared_step(make_lab):
    lights = {"a": {"chip": "rgb", "leds": [1]}, "b": {"chip": "rgb", "leds": [2]}}
    reply = make_lab(board("one_chip", lights=lights)).ok("set b 100", "set a 0.1mA")
    assert reply["note"] == "a gets 0.749 mA, not 0.1: it shares its chip's current step"
