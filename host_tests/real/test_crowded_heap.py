"""A board of 64 lights, beside a program that holds nearly all of the heap.

The collector runs here, as it does on a board. The free heap is given in blocks, because a block
holds four words both here and on a Pico, where it has 16 bytes.

These tests cannot use `RealDevice`, whose pins and clock allocate on the firmware's own heap.
emulated/test_neighbours.py checks such a board against the chip models.
"""

import json
from functools import cache

import pytest

from lab import as_bytes, board
from ledrig_dev.bench import large_board
from real.starving import as_line, assert_whole_or_not_at_all, run_trials, succeeded
from real_device import make_deployed_tree, needs_micropython

pytestmark = needs_micropython

BLOCKS_PER_KB = 64  # on a Pico


@cache
def tree():
    """The large board's lights, on the MCU that the scripts' hardware stands for."""
    large, document = large_board(), board("esp32")
    document |= {"chips": large["chips"] | document["chips"], "lights": large["lights"]}
    return make_deployed_tree(as_bytes(document))


def run(scene, trials):
    return run_trials(tree(), scene, trials, collecting=True)


@pytest.mark.parametrize("command", ["set all 4mA", "fade all 4mA 50", "blink all 4mA 1h"])
def test_the_reply_says_whether_the_lights_are_lit(command):
    line = as_line(command, typed=False)
    trials = [(line, kb * BLOCKS_PER_KB) for kb in range(0, 49, 2)]
    whole, untouched, *outcomes = run([], [(line, None), ("# nothing", None), *trials])
    for outcome, ma in ((whole, 4), (untouched, 0)):
        brightest = [max(light["ma"]) for light in outcome.states["get at 400 ms"].values()]
        assert brightest == pytest.approx([ma] * 64, rel=0.1)
    assert_whole_or_not_at_all(trials, outcomes, False, whole, untouched)

    # A command that only just fits is the one that may run out after it has begun to commit.
    first_fit = [succeeded(outcome.reply, False) for outcome in outcomes].index(True)
    (_, too_few), (_, enough) = trials[first_fit - 1 : first_fit + 1]
    trials = [trials[0], *((line, size) for size in range(too_few, enough, 2)), trials[-1]]
    outcomes = run([], [(line, None), *trials])[1:]
    assert_whole_or_not_at_all(trials, outcomes, False, whole, untouched)


@pytest.mark.parametrize("typed", [False, True], ids=["json", "typed"])
def test_get_needs_no_room_for_its_whole_reply(typed):
    line = as_line("get", typed)
    trials = [(line, kb * BLOCKS_PER_KB) for kb in (3, 16)]
    roomy, *outcomes = run(["set all 50"], [(line, None), *trials])
    assert succeeded(roomy.reply, typed)
    if typed:
        rows = roomy.reply.split("\r\n")
        names = [row.split(":")[0].strip() for row in rows if ": level 50," in row]
    else:
        names = list(json.loads(roomy.reply)["lights"])
    assert names == list(large_board()["lights"])
    assert [outcome.reply for outcome in outcomes] == [roomy.reply] * len(trials)
