"""Runs lines on the real interpreter with little heap free, and judges what came of them."""

import json
import re
from typing import NamedTuple

from lab import PROMPT
from real_device import run_script

# A trial fills all but its own blocks, so this size only has to leave the script plenty of room.
HEAP = "heapsize=2M"


class Outcome(NamedTuple):
    reply: str
    used_blocks: int
    states: dict
    second_reply: str | None


def run_trials(tree, scene, trials, *, collecting):
    """Each trial is a line and the blocks that are free for it: see scripts/starved_command.py.

    They all run in one interpreter, so the first loads what the later ones need.
    """
    (tree / "plan.json").write_text(json.dumps([scene, trials, collecting]))
    rows = run_script("starved_command.py", tree, heap=HEAP)
    return [Outcome(reply, used, json.loads(states), again) for reply, used, states, again in rows]


def as_line(command, typed):
    return command if typed else json.dumps({"id": 1, "cmd": command})


def succeeded(reply, typed):
    if not typed:
        return json.loads(reply)["ok"]
    # With no room for the echo of its last key, the line may run on into its reply.
    (ending,) = re.findall(r"(ok|error)(?:: [^\r]*)?\r\n" + PROMPT.decode(), reply)
    return ending == "ok"


def assert_whole_or_not_at_all(trials, outcomes, typed, whole, untouched):
    """`whole` is the outcome with plenty of memory, and `untouched` that without the command."""
    for (_, size), outcome in zip(trials, outcomes, strict=True):
        where = f"with {size} blocks free, the reply was {outcome.reply!r}"
        if succeeded(outcome.reply, typed):
            assert outcome.states == whole.states, where
        else:
            assert "out of memory" in outcome.reply, where
            assert outcome.states == untouched.states, where
            assert succeeded(outcome.second_reply, typed), where
    assert not succeeded(outcomes[0].reply, typed)
    assert outcomes[-1].reply == whole.reply
