"""A tick allocates nothing, not even for a moment.

MicroPython takes the frame of a call from the heap if the function needs more than 11 words.
If a count of passes is too high here, a function on the tick's path has grown past that:
see "A tick" in docs/architecture.md.
"""

import pytest

from lab import as_bytes, board
from real.test_interpreter import EFFECTS
from real_device import make_tree, needs_micropython, run_script

pytestmark = needs_micropython

# The ways of wiring a chip that the example board lacks.
OTHER_WIRING = {
    "chips__panel__pwm_hz": None,
    "chips__pins": {"type": "GPIO", "pins": [13, 18, 19], "ma": 5, "active_low": True},
    "lights__mood": {"chip": "pins", "rgb": [3, 1, 2]},
    "lights__status": {"chip": "rgb", "leds": [1]},
    "lights__pair": {"chip": "rgb", "leds": [2, 3]},
}
MANUAL = ("chip rgb set step 9", "chip rgb set pwm1 9", "chip panel set cha 9")
RAINBOW = "pattern mood 0 300 red 700 #0f8@9 900 blue@2mA 0 0 300"
LAYERS = ("breathe all 100 1900", *(f"blink all:{layer} 50 90" for layer in range(1, 5)))
# Each case has its changes to the board, its commands, the fewest writes in a minute, and the
# number of times that an effect or a ramp starts or ends in a tick. Only those may ask for heap.
CASES = {
    "idle": ({}, ("set all 50",), 300, 0),
    "breathing": ({}, ("breathe all 100 1900",), 5000, 0),
    "blinking": ({}, ("blink all 100 70",), 3000, 0),
    "other wiring, breathing": (OTHER_WIRING, ("breathe all 100 1900", RAINBOW), 5000, 0),
    "other wiring, blinking": (OTHER_WIRING, ("set all 9", "blink status,lcd 90 70"), 2000, 0),
    "effects": ({}, EFFECTS, 5000, 4),
    "ramps": ({}, ("ramp lcd 100 2s", "ramp status 100 2s"), 300, 6),
    "manual": ({}, (*EFFECTS[3:], *MANUAL), 3000, 2),
    "idle_ms, all dark": ({"idle_ms": 100}, ("set all 50", "off"), 4, 1),
    "idle_ms, short gaps": ({"idle_ms": 100}, ("blink all 100 70",), 3000, 1),
    "idle_ms, a count": ({"idle_ms": 100}, ("blink all 100 70 x999",), 3000, 1),
    "idle_ms, breathing": ({"idle_ms": 100}, ("breathe all 100 1900",), 5000, 1),
    "flashes": ({}, (*EFFECTS, "flash all 80 100 x20", "dim all -10"), 5000, 5),
    "moods and gain": ({}, ("candle all 80", "rainbow status", "gain all 40"), 5000, 0),
    "covered layers": ({}, (*LAYERS, "blink all:7 100 70"), 3000, 1),
    "layers that end": ({}, (*LAYERS, "blink all:5 9 70 x9", "hold all:6 90 9s 2s"), 3000, 3),
    "layers and idle_ms": ({"idle_ms": 100}, (*LAYERS, "blink all:7 100 70"), 3000, 1),
    "restore": ({"restore": True}, ("breathe all 100 1900",), 5000, 12),
}


@pytest.mark.parametrize("budget", [{}, {"budget_ma": 60}], ids=["free", "budget"])
@pytest.mark.parametrize("case", CASES)
def test_ticks_and_idle_passes_allocate_nothing(case, budget):
    changes, commands, least_writes, starts_and_ends = CASES[case]
    tree = make_tree(as_bytes(board("esp32", **changes, **budget)))
    writes, passes_that_asked = run_script("locked_heap.py", tree, *commands)
    assert writes >= least_writes
    assert passes_that_asked <= starts_and_ends
