"""A board of 64 lights, beside a program that holds much of the heap.

This interpreter's words have 8 bytes, so each size here stands for half as much on a Pico.
"""

import pytest

from lab import near
from ledrig_dev.bench import large_board
from real_device import PICO_HEAP, RealDevice, needs_micropython

pytestmark = needs_micropython

# Once the shell runs, the program takes up to `most` pieces of 256 bytes, as many as there is room
# for, and gives the last `spare` of them back.
MAIN = """
import ledrig_shell

held = None

def poll(rig):
    global held
    if held is None:
        try:
            for _ in range({most}):
                held = (held,) * 30
        except MemoryError:
            pass
        for _ in range({spare}):
            held = held[0]

ledrig_shell.start(poll=poll)
"""


def holding(kb):
    return pytest.param(MAIN.format(most=4 * kb, spare=0), id=f"{kb} KB held")


def leaving(kb):
    """The gaps that are too small for a piece stay free too."""
    return pytest.param(MAIN.format(most=10_000, spare=4 * kb), id=f"{kb} KB left")


@pytest.fixture
def start(make_lab):
    lab = make_lab(large_board(), kind=RealDevice, boot=False)

    def start_(main):
        lab.device.heap = PICO_HEAP
        lab.device.boot(main)
        lab.device.take_output()
        return lab

    yield start_
    lab.device.reset()


@pytest.mark.parametrize("command", ["set all 4mA", "fade all 4mA 50", "blink all 4mA 1h"])
@pytest.mark.parametrize("main", [holding(120), *map(leaving, (4, 8, 16))])
def test_the_reply_says_whether_the_lights_are_lit(start, main, command):
    lab = start(main)
    reply = lab.send(command)
    lab.wait(300)
    brightest = [max(currents) for currents in lab.all_ma().values()]
    if reply["ok"]:
        assert brightest == near([4] * 64, rel=0.1)
    else:
        assert reply["error"].startswith("out of memory")
        assert brightest == [0] * 64


@pytest.mark.parametrize("typed", [False, True], ids=["json", "typed"])
@pytest.mark.parametrize("main", [holding(80), leaving(4), leaving(8)])
def test_get_needs_no_room_for_its_whole_reply(start, main, typed):
    lab = start(main)
    lab.ok("set all 50")
    lab.wait(100)
    if typed:
        lines = lab.type("get\r").split("\r\n")
        assert lines[-2] == "ok"
        names = [line.split(":")[0].strip() for line in lines if ": level 50," in line]
    else:
        names = list(lab.ok("get")["lights"])
    assert names == list(lab.circuit.lights)
