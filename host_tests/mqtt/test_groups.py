"""A group of the board file, as one more light."""

import pytest

from lab import board
from mqtt.home import rgb
from mqtt.waiting import until


@pytest.fixture
def pico(make_board):
    return make_board(board(groups={"front": ["lcd", "status"], "back": ["keypad", "torch"]}))


def test_a_group_names_its_members_and_offers_what_any_of_them_can_do(home, bridge):
    front, back = home.light("front").config, home.light("back").config
    assert front["group"] == [home.light(name).config["unique_id"] for name in ("lcd", "status")]
    assert "group" not in home.light("lcd").config
    assert ("rgb" in front["supported_color_modes"], "colorloop" in front["effect_list"]) == (1, 1)
    assert back["supported_color_modes"] == ["brightness"]


def test_it_is_on_while_any_member_is_and_each_returns_to_its_own_level(home, pico, bridge):
    back, keypad, torch = (home.light(name) for name in ("back", "keypad", "torch"))
    keypad.on(brightness=51)
    back.becomes(state="ON", brightness=51)
    torch.on(brightness=102)
    back.becomes(brightness=102)
    back.off()
    back.becomes(state="OFF")
    back.on()
    keypad.becomes(brightness=51)
    torch.becomes(brightness=102)
    back.on(brightness=204, effect="breathe")
    back.becomes(brightness=204, effect="breathe")
    assert pico.orders()[2:] == ["off keypad,torch", "on keypad,torch", "breathe keypad,torch 80"]
    keypad.on(effect="off")
    back.becomes(state="ON", effect="off")


def test_a_member_with_one_colour_takes_the_rest_of_a_command(home, pico, bridge):
    front, lcd = home.light("front"), home.light("lcd")
    front.on(brightness=51, color=rgb(255, 0, 0))
    front.becomes(brightness=51, color=rgb(255, 0, 0))
    lcd.becomes(brightness=51)
    front.on(effect="colorloop")
    front.becomes(effect="colorloop")
    assert [pico.get(name)["effect"] for name in ("lcd", "status")] == [None, "rainbow"]
    assert "refused" not in bridge.log()


def test_it_works_for_as_long_as_one_member_does(home, pico, bridge):
    front, status = home.light("front"), home.light("status")
    pico.send("set front 100")
    pico.send("chip rgb sleep")
    until(lambda: not status.available())
    front.on(brightness=51)
    home.light("lcd").becomes(brightness=51)
    bridge.says("refused status: chip rgb is asleep")
    front.becomes(brightness=51)
    assert front.available()
    pico.send("chip panel sleep")
    until(lambda: not front.available())
