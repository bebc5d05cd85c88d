"""Boards with a gain, layers or restore."""

import os
import signal

import pytest

from lab import board, brightest, near
from selftest.test_keeping import at_request

STORED_MS = 5100  # restore writes once the lights have been left alone for 5 s
GAINS = "gain all 50", "gain lcd 12.5", "gain torch 100", "gain status 1"


def gains(lab):
    return [lab.get(name).get("gain") for name in ("keypad", "lcd", "torch", "status")]


@pytest.mark.parametrize("lit", [(), ("set all 30", "chip keys sleep")])
def test_it_measures_at_full_gain_and_puts_each_gain_back(bring_up, lit):
    usual, test, meanwhile = bring_up(), bring_up(), []
    test.lab.ok(*GAINS, *lit)
    at_request(test, "pattern", lambda: meanwhile.extend(gains(test.lab)))
    assert usual.run() == test.run() == 0
    assert set(meanwhile) == {None}
    for verdict in ("ok", "holds", "otherwise", "not tried"):
        assert test.rows(verdict) == usual.rows(verdict)
    assert gains(test.lab) == [50, 12.5, None, 1]
    assert "layers" not in test.output


def test_a_lit_light_is_never_shown_without_its_gain(bring_up):
    test = bring_up()
    test.lab.ok("gain torch 10", "set torch 100")
    test.lab.wait(20)
    history = test.lab.watch("torch")
    test.port.watchers.append(lambda _: test.lab.wait(20))
    assert test.run() == 0
    assert brightest(history) == near(2, 0.02)
    assert test.lab.settled("torch") == near([2, 2], 0.02)


@pytest.mark.parametrize("words", ["get all", "off all", "gain all", "set ch5", "gain lcd"])
def test_the_gains_are_back_after_ctrl_c(bring_up, words):
    test = bring_up()
    test.lab.ok(*GAINS)
    at_request(test, words, lambda: os.kill(os.getpid(), signal.SIGINT))
    assert test.run() == 130
    assert gains(test.lab) == [50, 12.5, None, 1]


def test_a_lost_port_gets_the_gains_among_its_commands(bring_up):
    def pulled(request):
        if lost or "set ch5" in request:
            lost.append(request)
            raise OSError

    test, lost = bring_up(), []
    test.lab.ok("gain lcd 12.5", "set lcd 40")
    test.port.watchers.append(pulled)
    assert test.run() == 1
    assert test.error.endswith('send off "gain lcd 12.5" "recall selftest1" "forget selftest1"')


def test_layer_0_comes_back_from_beneath_a_dark_layer(bring_up):
    test = bring_up()
    test.lab.ok("set lcd 40", "breathe status red@20", "off lcd:2", "off status:7")
    assert test.run() == 0
    assert "clears the layers above 0 of status, lcd," in test.output
    assert (test.lab.get("lcd")["level"], test.lab.get("status")["effect"]) == (40, "breathe")
    assert not any("layer" in state for state in test.lab.ok("get")["lights"].values())


def test_a_lit_layer_over_darkness_is_cleared_and_needs_no_scene(bring_up):
    test, writes = bring_up(), []
    test.lab.ok("hold lcd 60 1h")
    test.lab.device.flash.watchers.append(writes.append)
    assert (test.run(), len(writes)) == (0, 0)
    assert "clears the layers above 0 of lcd," in test.output
    assert test.lab.settled("lcd") == [0, 0, 0]


def test_layers_stay_if_the_test_cannot_begin(bring_up):
    test = bring_up(board("one_chip"))
    test.lab.ok(*(f"save s{number}" for number in range(32)), "set status 50", "off status:2")
    assert (test.run(), test.output) == (1, "")
    assert test.lab.get("status")["layer"] == 2


@pytest.mark.parametrize("ends_at", [None, "chip panel set", "pattern"])
@pytest.mark.parametrize(
    ("last", "levels"),
    [
        ((), [40, 20]),
        (("off lcd:2", "off status:2", "gain all 50"), [40, 20]),
        (("off",), [0, 0]),
    ],
    ids=["lit", "covered", "dark"],
)
def test_restore_stores_the_lights_as_they_were_found(bring_up, last, levels, ends_at):
    test = bring_up(board(restore=True))
    lab = test.lab
    lab.ok("set lcd 40", "set status teal@20", *last)
    lab.wait(STORED_MS)
    before, stored = lab.device.flash.read("restore.jsonl"), set()

    def dawdle():
        """So that the board stores even a light that the test shows for a moment."""
        lab.wait(STORED_MS)
        stored.add(lab.device.flash.read("restore.jsonl"))

    at_request(test, '"off ', dawdle)
    if ends_at:
        at_request(test, ends_at, lambda: os.kill(os.getpid(), signal.SIGINT))
    assert test.run() == (130 if ends_at else 0)
    assert ends_at == "chip panel set" or any(b"pattern" in each for each in stored)
    lab.wait(STORED_MS)
    assert lab.device.flash.read("restore.jsonl") == before
    lab.ok("exit")
    lab.device.soft_reset()
    lab.boot()
    assert [lab.get(name)["level"] for name in ("lcd", "status")] == levels
    lab.ok("on lcd")
    assert lab.get("lcd")["level"] == 40


@pytest.mark.parametrize("last", ["on lcd", "off"])
def test_a_board_with_restore_can_be_unplugged_as_soon_as_the_test_ends(bring_up, last):
    def slowly(text):
        test.lab.wait(STORED_MS)
        return test.viewer.answer(text)

    test = bring_up(board(restore=True))
    test.lab.ok("set lcd 40", last)
    test.lab.wait(STORED_MS)
    before, test.answer = test.lab.device.flash.read("restore.jsonl"), slowly
    assert test.run() == 0
    assert test.lab.device.flash.read("restore.jsonl") == before
