"""`due_ms`, and the loops that tick only when it says so."""

import pytest

from lab import board, near
from power.watching import spans

DAY = 86_400_000
UNDER_ASYNCIO = """
import asyncio
async def main():
    asyncio.create_task(rig.run())
    await asyncio.sleep_ms(WAIT_MS)
    act()
    await asyncio.sleep_ms(RUN_MS)
asyncio.run(main())
"""


@pytest.fixture
def lab(make_lab):
    """Without the periodic check, so that only the lights make a tick due."""
    return make_lab(board(refresh_ms=0), boot=False)


def at_rest(rig, lab):
    while rig.tick():
        lab.wait(10)
    return rig


def run_under_asyncio(lab, rig, act, wait_ms, run_ms):
    lab.device.globals.update(rig=rig, act=act, WAIT_MS=wait_ms, RUN_MS=run_ms)
    lab.device.execute(UNDER_ASYNCIO)


def test_nothing_is_due_for_lights_at_rest(lab):
    rig = lab.load()
    rig["all"].set(50)
    assert at_rest(rig, lab).due_ms() is None


def test_a_steady_phase_is_due_at_its_end(lab):
    rig = lab.load()
    rig["status"].blink(50, 300, "24h")
    assert rig.due_ms() == pytest.approx(300, abs=2)
    lab.wait(200)
    assert rig.due_ms() == pytest.approx(100, abs=2)
    lab.wait(150)
    assert rig.due_ms() == 0
    rig.tick()
    assert rig.due_ms() == pytest.approx(DAY - 50, abs=3)
    lab.wait(9 * DAY)
    assert rig.due_ms() == 0


@pytest.mark.parametrize(
    "effect", [("fade", 90, 5000), ("pattern", "red@50", 900, "blue@50", 900), ("ramp", 90, 2000)]
)
def test_a_change_of_level_or_colour_is_due_100_times_a_second(lab, effect):
    rig = lab.load()
    getattr(rig["status"], effect[0])(*effect[1:])
    began = lab.now
    while lab.now < began + 1000:
        lab.wait(rig.due_ms())
        rig.tick()
    assert len(lab.ticks) == pytest.approx(100, abs=2)


def test_a_tick_stays_due_after_an_exception_at_an_edge(lab, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    rig = at_rest(lab.load(), lab)
    rig["status"].blink(50, 100)
    lab.wait(100)
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(lab.device.load("ledrig._lights").Layer, "advance", interrupt)
        rig.tick()
    assert rig.due_ms() <= 10


def test_a_program_that_only_asks_is_told_to_tick(lab):
    rig = lab.load()
    rig["torch"].fade(100, 200)
    for _ in range(250):
        lab.wait(1)
        if rig.due_ms() == 0:
            rig.tick()
    assert (lab.ma("torch"), len(lab.ticks) < 24) == (near([20] * 2), True)


def test_only_chips_that_can_lose_their_settings_are_checked(make_lab):
    lab = make_lab()
    lab.ok("set all 50", "chip panel,keys sleep")
    lab.wait(100)
    lab.forget()
    lab.wait(10_000)
    assert len(lab.ticks) == 10
    assert {frame.address for frame in lab.sent} == {0x38}
    lab.ok("chip rgb sleep")
    lab.wait(100)
    lab.forget()
    lab.wait(10_000)
    assert lab.ticks == []
    lab.ok("chip all wake")
    lit = lab.settled("status")
    lab.brown_out("rgb")
    lab.wait(1000)
    assert lab.ma("status") == lit != [0, 0, 0]


@pytest.mark.parametrize("loop", ["shell", "asyncio"])
def test_a_blink_costs_a_tick_for_each_edge(lab, loop):
    history = lab.watch("status")
    if loop == "shell":
        lab.boot()
        lab.ok("blink status 50 205 795")
        lab.wait(9900)
    else:
        rig = lab.load()
        run_under_asyncio(lab, rig, lambda: rig["status"].blink(50, 205, 795), 5000, 9900)
    assert [end - start for start, end in spans(history, any)] == [pytest.approx(205, abs=2)] * 10
    assert len(lab.ticks) <= 20


@pytest.mark.parametrize("waits_for", ["nothing", "an edge"])
def test_a_command_ends_the_wait_of_run(lab, waits_for):
    rig = lab.load()
    if waits_for == "an edge":
        rig["status"].blink(50, "1h")
    run_under_asyncio(lab, rig, lambda: rig["torch"].fade(100, 100), 3000, 115)
    assert lab.ma("torch") == near([20] * 2)


def test_a_callbacks_command_ends_the_wait_of_the_shell(lab):
    rig = lab.device.globals["rig"] = lab.load()
    lab.device.boot("import ledrig_shell\nledrig_shell.run(rig)")
    lab.wait(3000)
    rig["torch"].fade(100, 100)  # as a pin's handler would, while the shell waits for input
    lab.wait(115)
    assert lab.ma("torch") == near([20] * 2)
