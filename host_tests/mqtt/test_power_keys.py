"""A board whose chips idle, and one of whose lights is joined."""

from lab import board, near
from mqtt.waiting import until


def test_an_idle_chip_is_no_fault_and_its_light_can_be_lit(home, make_board, start):
    pico = make_board(board(idle_ms=0, lights__status={"chip": "rgb", "joined": True}))
    start("--port", pico.port)
    sensor = home.entity("sensor", "rgb health")
    until(lambda: sensor.text() == "idle", sensor.text)
    assert "idle" in sensor.config["options"]
    home.light("status").on(brightness=255)
    until(lambda: pico.ma("status") == near([3 * 1440 / 62]))
    until(lambda: sensor.text() == "ok", sensor.text)


def test_a_chip_that_an_endless_effect_starts_is_no_longer_called_idle(home, make_board, start):
    pico = make_board(board(idle_ms=0))
    start("--port", pico.port)
    sensor = home.entity("sensor", "panel health")
    until(lambda: sensor.text() == "idle", sensor.text)
    pico.send("pattern lcd 20 500 80 500")
    until(lambda: sensor.text() == "ok", sensor.text)
