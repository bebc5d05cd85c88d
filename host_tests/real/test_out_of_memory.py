"""Whichever allocation of a command fails, it is done whole or not at all, as its reply says.

The witnesses are `get`, the stored files, and what each chip was last told. They must be those of
a twin that had plenty of memory, or else those of a twin that never got the command.
"""

import os
import random
from functools import cache

import pytest

from lab import as_bytes, board
from real.starving import as_line, assert_whole_or_not_at_all, run_trials, succeeded
from real_device import make_deployed_tree, needs_micropython

pytestmark = needs_micropython

ROUNDS = int(os.environ.get("FUZZ_ROUNDS", "1"))
# A trial that must load code needs an interpreter of its own, so fewer of those are run.
TRIALS_LOADED, TRIALS_UNLOADED = 200 * ROUNDS, 12 * ROUNDS
LIT = ("set lcd,status,keypad 40", "breathe torch 70 900")
# Each command, with the lines before it that give it something to change.
COMMANDS = {
    "set all 90": (),
    "set status orange@70": (),
    "set status 2700K": (),
    "set lcd,keypad,torch 15mA": (),
    "on all": ("off lcd,status",),
    "off": (),
    "off lcd,torch 200": (),
    "toggle lcd,buttons": (),
    "fade all 5mA 500": (),
    "dim all -20": (),
    "flash lcd,torch 100 300 x2": (),
    "stop lcd,torch": ("flash lcd,torch 100 300 x9",),
    "blink lcd,keypad 15mA 250": (),
    "breathe status,power 80 1s x2": (),
    "pattern lcd,status 10 200 90 300 30 100": (),
    "ramp lcd 15mA 1s": (),
    "ramp status blue@100 1s": (),
    "set lcd 5": ("ramp lcd 100 3s",),
    "dim status 50": ("ramp status 100 2s",),
    "set torch:2,lcd:1 90": (),
    "set torch 9": ("hold torch 90 100 1s",),
    "hold lcd,torch 90 1s 500": (),
    "clear lcd,torch 200": ("set lcd:2,torch:3 90",),
    "off all 100": ("set lcd:2,torch:3 90",),
    "gain all 30": (),
    "preset torch,power 30": (),
    "balance status 1,0.5,0.25": (),
    "balance status 0.5,1,1": ("balance status 1,0.5,0.25", "breathe status 80 900"),
    "balance status 1,1,0.5": ("ramp status 100 2s",),
    "balance status reset": ("balance status 1,0.5,0.25",),
    "candle lcd,torch 60": (),
    "rainbow all 60": (),
    "recall night 200": ("save night", "off"),
    "save night": ("save day",),
    "forget day": ("save day", "save night"),
    "chip panel sleep": (),
    "chip keys sleep": (),
    "chip panel wake": ("chip panel sleep",),
    "chip boost wake": ("chip boost sleep",),
    "chip keys wake": ("chip keys sleep",),
    "chip rgb reset": ("chip rgb set step 20", "chip rgb set pwm1 31"),
    "chip all sleep": (),
    "chip panel,boost,keys wake": ("chip all sleep",),
    "chip boost pwm_hz 500": (),
    "chip panel pwm_hz 500": (),
    "chip rgb set step 20": (),
    "chip panel set ch3 40": (),
    "chip keys set code 20": (),
    "chip boost set duty13 50": ("chip boost set duty45 10",),
    "off keypad,lcd": ("chip keys set code 20",),
    "off all": ("chip panel set cha 40", "chip boost set duty13 10"),
}


@cache
def tree():
    return make_deployed_tree(as_bytes(board("esp32", budget_ma=80)))


def run(command, trials):
    return run_trials(tree(), LIT + COMMANDS[command], trials, collecting=False)


def sizes(used_blocks, count, rng):
    """Every number of blocks up to plenty, or else one from each of `count` equal ranges."""
    plenty = used_blocks + 40  # a command also takes blocks that it frees again
    stride = -(-plenty // count)
    return [0, *(low + rng.randrange(stride) for low in range(1, plenty, stride)), 2 * plenty]


@pytest.mark.parametrize("loaded", [True, False], ids=["loaded", "not loaded"])
@pytest.mark.parametrize("command", COMMANDS)
def test_a_command_is_done_whole_or_not_at_all(command, loaded):
    rng = random.Random(command)
    typed = (list(COMMANDS).index(command) + loaded) % 2 == 0  # each command has both forms
    line = as_line(command, typed)
    first, whole, untouched = run(command, [(line, None), (line, None), ("# nothing", None)])
    assert succeeded(whole.reply, typed)
    assert first.states == whole.states != untouched.states

    if loaded:
        trials = [(line, size) for size in sizes(whole.used_blocks, TRIALS_LOADED, rng)]
        outcomes = run(command, [(line, None), *trials])[1:]
    else:
        trials = [(line, size) for size in sizes(first.used_blocks, TRIALS_UNLOADED, rng)]
        outcomes = [run(command, [trial])[0] for trial in trials]

    assert_whole_or_not_at_all(trials, outcomes, typed, whole, untouched)
