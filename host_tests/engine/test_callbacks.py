"""A Timer's or a pin's callback runs between two steps of whatever the main program is doing."""

import itertools

import pytest

from lab import SETTLE_MS, board, cie, near
from tracing import trace_library

BUDGET_MA = 60
CALLS = {
    "tick": lambda rig: rig.tick(),
    "set": lambda rig: rig["all"].set(20),
    "fade": lambda rig: rig["lcd,torch"].fade(90, 30),
    "on": lambda rig: rig["torch"].on(),
    "off": lambda rig: rig["all"].off(20),
    "toggle": lambda rig: rig["lcd"].toggle(),
    "dim": lambda rig: rig["all"].dim("+5"),
    "stop": lambda rig: rig["all"].stop(),
    "blink": lambda rig: rig["keypad"].blink(50, 100),
    "flash": lambda rig: rig["torch"].flash(50, 100),
    "breathe": lambda rig: rig["status"].breathe("red"),
    "pattern": lambda rig: rig["power"].pattern(10, 100, 90, 100),
    "ramp": lambda rig: rig["lcd"].ramp(0, 1000),
    "layer": lambda rig: rig["all:2"].blink(50, 100, times=2),
    "hold": lambda rig: rig["torch"].hold(50, 100, 100),
    "clear": lambda rig: rig["all"].clear(20),
    "gain": lambda rig: rig["status,keypad"].gain(50),
    "preset": lambda rig: rig["all"].preset(50),
    "balance": lambda rig: rig["status"].balance((1, 0.7, 0.8)),
    "candle": lambda rig: rig["lcd"].candle(),
    "rainbow": lambda rig: rig["status"].rainbow(),
    "one get": lambda rig: rig["torch"].get(),
    "get": lambda rig: rig.get(),
    "save": lambda rig: rig.save("other"),
    "recall": lambda rig: rig.recall("night"),
    "scenes": lambda rig: rig.scenes(),
    "forget": lambda rig: rig.forget("night"),
    "chip": lambda rig: rig.chip("boost", "reset"),
    "chips": lambda rig: rig.chip("boost,keys", "reset"),
    "scan": lambda rig: rig.scan(),
    "info": lambda rig: rig.info(),
    "deinit": lambda rig: rig.deinit(),
}


def preempt(action, callback, every):
    """Call `callback` at every so many lines of the library that `action` runs."""
    lines = itertools.count(1)
    trace_library(action, lambda _: next(lines) % every or callback())


@pytest.fixture
def lab(make_lab):
    return make_lab(board(budget_ma=BUDGET_MA), boot=False)


@pytest.fixture
def rig(lab):
    rig = lab.device.load("ledrig.rig").Rig.load()
    rig["all"].breathe(60, 300)
    rig.save("night")
    rig["torch"].fade(80, 40)
    lab.wait(30)
    return rig


def assert_sound(lab, rig):
    rig["all"].off()
    rig["backlight,torch"].fade(50, 100)
    while rig.tick():
        lab.wait(10)
    lab.wait(SETTLE_MS)
    assert lab.total_ma() == near(5 * 20 * cie(50))


@pytest.mark.timeout(30)
@pytest.mark.parametrize("every", [3, 17])
@pytest.mark.parametrize("call", CALLS)
def test_a_tick_may_come_in_the_middle_of_any_call(lab, rig, call, every):
    def timer():
        lab.wait(1)
        rig.tick()

    totals = lab.watch_total()
    preempt(lambda: CALLS[call](rig), timer, every)
    assert max(totals) <= BUDGET_MA
    lab.wait(2000)
    assert_sound(lab, rig)


@pytest.mark.parametrize("interrupted", ["tick", "set"])
@pytest.mark.parametrize("call", list(CALLS)[1:])
def test_a_command_in_the_middle_of_a_call_is_refused_and_does_nothing(
    lab, rig, call, interrupted
):
    outcomes = []

    def command(_frame):
        """Once, while the interrupted call has a frame on the bus."""
        if not outcomes:
            outcomes.append(None)
            before = lab.now, lab.device.flash.read("scenes.jsonl")
            with pytest.raises(OSError, match="a callback has interrupted .* main loop") as caught:
                CALLS[call](rig)
            assert (lab.now, lab.device.flash.read("scenes.jsonl")) == before
            outcomes.append(caught.value.args[0])

    lab.bus.watchers.append(command)
    CALLS[interrupted](rig)
    assert outcomes == [None, 16]  # EBUSY
    assert_sound(lab, rig)


def test_a_tick_that_has_to_give_way_asks_for_another(lab, rig):
    rig["all"].off()
    lab.wait(50)
    results = []
    lab.bus.watchers.append(lambda _: results.append(rig.tick()))
    rig["buttons"].set(100)
    assert set(results) == {True}


@pytest.mark.parametrize("error", [KeyboardInterrupt, ZeroDivisionError])
@pytest.mark.parametrize("call", ["tick", "set"])
def test_the_rig_is_free_again_after_an_exception(lab, rig, call, error):
    def fail(_frame):
        raise error

    lab.bus.watchers.append(fail)
    with pytest.raises(error):
        CALLS[call](rig)
    lab.bus.watchers.clear()
    rig.deinit()
    assert_sound(lab, rig)
