"""Reading layer 0 of lights that a higher layer covers."""

from lab import Lab, board
from ledrig_host._link.layers import uncovered


def test_a_board_without_a_covered_light_is_asked_nothing():
    shown = Lab().ok("set lcd 20", "get")["lights"]
    assert uncovered(None, shown) == shown


def test_many_covered_lights_are_read_a_few_at_a_time():
    names = [f"light{number}" for number in range(1, 11)]
    chips = {"pins": {"type": "GPIO", "pins": list(range(2, 12))}}
    lights = {name: {"chip": "pins", "leds": [led]} for led, name in enumerate(names, 1)}
    lab, sizes = Lab(board("pico_led", chips=chips, lights=lights)), []
    shown = lab.ok("set all 20", "off all:3", "clear light1", "get")["lights"]

    def send(command):
        sizes.append(command.count(":0"))
        return lab.ok(command)

    states = uncovered(send, shown)
    assert (list(states), sizes) == (names, [8, 1])
    assert [state["level"] for state in states.values()] == [20] * 10
    assert [state.get("layer") for state in states.values()] == [None] + [3] * 9
    assert states["light10"]["ma"] == [0]
