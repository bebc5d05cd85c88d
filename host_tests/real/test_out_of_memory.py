"""Whichever allocation of a command fails, it is done whole or not at all, as its reply says.

The witnesses are `get`, the scene file, and what each chip was last told. They must be those of a
twin that had plenty of memory, or else those of a twin that never got the command.
"""

import json
import os
import random
import re
from functools import cache
from typing import NamedTuple

import pytest

from lab import PROMPT, as_bytes, board
from real_device import PICO_HEAP, make_deployed_tree, needs_micropython, run_script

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
    "recall night 200": ("save night", "off"),
    "save night": ("save day",),
    "forget day": ("save day", "save night"),
    "chip panel sleep": (),
    "chip keys sleep": (),
    "chip panel wake": ("chip panel sleep",),
    "chip boost wake": ("chip boost sleep",),
    "chip keys wake": ("chip keys sleep",),
    "chip rgb reset": ("chip rgb set step 20", "chip rgb set pwm1 31"),
    "chip boost pwm_hz 500": (),
    "chip panel pwm_hz 500": (),
    "chip rgb set step 20": (),
    "chip panel set ch3 40": (),
    "chip keys set code 20": (),
    "chip boost set duty13 50": ("chip boost set duty45 10",),
    "off keypad,lcd": ("chip keys set code 20",),
    "off all": ("chip panel set cha 40", "chip boost set duty13 10"),
}


class Outcome(NamedTuple):
    reply: str
    used_blocks: int
    states: str
    second_reply: str | None


@cache
def tree():
    return make_deployed_tree(as_bytes(board("esp32", budget_ma=80)))


def run(command, trials):
    """Runs the trials in one interpreter, so the first loads what the later ones need."""
    (tree() / "plan.json").write_text(json.dumps([LIT + COMMANDS[command], trials]))
    return [Outcome(*row) for row in run_script("starved_command.py", tree(), heap=PICO_HEAP)]


def succeeded(reply, typed):
    if not typed:
        return json.loads(reply)["ok"]
    # With no room for the echo of its last key, the line may run on into its reply.
    (ending,) = re.findall(r"(ok|error)(?:: [^\r]*)?\r\n" + PROMPT.decode(), reply)
    return ending == "ok"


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
    line = command if typed else json.dumps({"id": 1, "cmd": command})
    first, whole, untouched = run(command, [(line, None), (line, None), ("# nothing", None)])
    assert succeeded(whole.reply, typed)
    assert json.loads(first.states) == json.loads(whole.states) != json.loads(untouched.states)

    if loaded:
        trials = [(line, size) for size in sizes(whole.used_blocks, TRIALS_LOADED, rng)]
        outcomes = run(command, [(line, None), *trials])[1:]
    else:
        trials = [(line, size) for size in sizes(first.used_blocks, TRIALS_UNLOADED, rng)]
        outcomes = [run(command, [trial])[0] for trial in trials]

    for (_, size), outcome in zip(trials, outcomes, strict=True):
        where = f"with {size} blocks free, the reply was {outcome.reply!r}"
        if succeeded(outcome.reply, typed):
            assert json.loads(outcome.states) == json.loads(whole.states), where
        else:
            assert "out of memory" in outcome.reply, where
            assert json.loads(outcome.states) == json.loads(untouched.states), where
            assert succeeded(outcome.second_reply, typed), where
    assert not succeeded(outcomes[0].reply, typed)
    assert outcomes[-1].reply == whole.reply
