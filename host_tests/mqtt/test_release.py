"""A board that runs release 0.1.0 has no id, and no dim, flash or timed on and off."""

import subprocess

import pytest

from host import release
from ledrig_host import Client
from ledrig_host._mqtt.identity import of_board, of_simulator
from mqtt.home import rgb
from mqtt.program import environment
from tool import LEDRIG


@pytest.fixture
def old_port(stack):
    variables = environment(PYTHONPATH=str(release.source() / "tools"))
    process = subprocess.Popen(
        [*LEDRIG, "sim", "--pty"], stdout=subprocess.PIPE, text=True, env=variables
    )
    stack.enter_context(process)
    stack.callback(process.terminate)
    return process.stdout.readline().split()[-1]


def test_it_works_with_less(home, old_port, start):
    with Client(old_port) as board:
        assert "board_id" not in board.send("info")
        for command in ("pattern torch 10 1s 20 1s", "save night", "off all"):
            board.send(command)
    bridge = start("--port", old_port, "--name", "Old desk")
    status, lcd, torch = (home.light(name, "Old desk") for name in ("status", "lcd", "torch"))
    assert (lcd.config["unique_id"], lcd.config["flash"]) == ("ledrig_old-desk_light_lcd", False)
    assert home.entity("sensor", "rgb health").text() == "ok"
    home.entity("scene", "night").send("ON")
    torch.becomes(effect="pattern")
    torch.on(brightness=204)
    torch.becomes(effect="off", brightness=204)
    assert status.config["effect_list"] == ["off", "blink", "breathe", "candle", "colorloop"]
    status.on(effect="candle")
    status.becomes(effect="candle", brightness=255)
    status.on(effect="colorloop", brightness=51)
    status.becomes(effect="colorloop", brightness=51)
    status.off()
    status.becomes(state="OFF")
    status.on(brightness=102, transition=500)
    status.becomes(brightness=102)
    status.on(color=rgb(9, 9, 255))
    status.becomes(brightness=102, color=rgb(9, 9, 255))
    status.on(effect="breathe", color=rgb(0, 255, 0))
    status.becomes(effect="breathe")
    status.on(brightness=51)
    status.becomes(effect="breathe", brightness=51, color=rgb(0, 255, 0))
    lcd.on(transition=0.1)
    lcd.becomes(brightness=255)
    lcd.off(transition=500)
    lcd.becomes(state="OFF")
    lcd.on(flash=2)
    bridge.says("cannot flash; run ledrig deploy")
    bridge.stop()
    assert "refused" not in bridge.log()
    with Client(old_port) as board:
        effects = [state["effect"] for state in board.get("status,lcd,torch").values()]
    assert effects == ["breathe", "fade", None]


@pytest.mark.parametrize(
    ("known", "id_", "name"),
    [
        (("e66a", "S1", "COM3", "Desk", True), "e66a", "Desk"),
        (("e66a", "S1", "COM3", "Desk", False), "e66a", "Desk e66a"),
        ((None, "S1", "COM3", "My desk/#1", True), "my-desk-1", "My desk/#1"),
        ((None, "S1", "COM3", "Desk", False), "s1", "Desk s1"),
        ((None, None, "/dev/ttyUSB0", None, True), "dev-ttyusb0", "ledrig dev-ttyusb0"),
        ((None, None, None, None, True), "board", "ledrig board"),
    ],
)
def test_an_id_is_the_steadiest_thing_known(known, id_, name):
    identity = of_board(*known)
    assert (identity.id, identity.name) == (id_, name)


def test_any_name_gives_an_id_of_its_own_that_a_topic_can_hold():
    names = "台所", "寝室", "Küche", "Köche", "+", "#", "a" * 300, "a" * 301
    ids = {of_simulator("pico", name).id for name in names}
    assert len(ids) == len(names)
    assert all(each.isascii() and each.replace("-", "").isalnum() for each in ids)
    assert max(map(len, ids)) < 100
