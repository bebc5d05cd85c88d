"""Milliseconds wrap after 12.4 days, and `ticks_diff` can span only half of that."""

import pytest

from lab import board, cie, near

HOUR = 3_600_000
DAY = 24 * HOUR
GAPS = pytest.mark.parametrize("days", [6, 6.3, 9, 12.4])


@pytest.fixture
def lab(make_lab):
    return make_lab(board(), boot=False)


@pytest.fixture
def rig(lab):
    return lab.device.load("ledrig.rig").Rig.load()


def tick_hourly(lab, rig, hours):
    for _ in range(hours):
        lab.wait(HOUR)
        rig.tick()


@pytest.mark.parametrize("times", [4, 7, 20])
def test_a_fade_under_a_long_flash_has_ended_when_that_ends(lab, rig, times):
    torch = rig["torch"]
    torch.set(100)
    torch.off(2000)
    torch.flash(30, "24h", "24h", times=times)
    tick_hourly(lab, rig, 48 * times + 1)
    assert (lab.settled("torch"), torch.get()["effect"]) == ([0, 0], None)


@pytest.mark.parametrize("days", [8, 14, 40])
def test_a_blink_under_a_long_flash_keeps_its_phase(lab, rig, days):
    torch = rig["torch"]
    torch.blink(100, "5h", "2h")
    lab.wait(HOUR / 2)
    torch.flash(30, "24h", "24h", times=days // 2)
    tick_hourly(lab, rig, 24 * days)
    for hour in range(24 * days + 1, 24 * days + 8):
        tick_hourly(lab, rig, 1)
        assert lab.settled("torch") == near([20 if hour % 7 < 5 else 0] * 2)


@pytest.mark.parametrize(("command", "level"), [("stop", 50), ("dim", 60)])
def test_a_command_finds_what_is_under_a_long_flash(lab, rig, command, level):
    torch = rig["torch"]
    torch.fade(50, 2000)
    torch.flash(30, "24h", "24h", times=5)
    tick_hourly(lab, rig, 7 * 24)
    torch.stop() if command == "stop" else torch.dim("+10")
    tick_hourly(lab, rig, 4 * 24)
    assert lab.settled("torch") == near([20 * cie(level)] * 2)


@GAPS
def test_effects_catch_up_after_days_without_a_tick(lab, rig, days):
    rig["torch"].set(100)
    rig["torch"].off(2000)
    rig["backlight"].blink(100, "5h", "2h")
    rig["lcd"].breathe(100, 1000, times=3)
    lab.wait(days * DAY)
    rig.tick()
    lit = days * 24 % 7 < 5
    assert lab.settled("backlight") == near([20 * lit] * 3)
    assert lab.ma("torch") + lab.ma("lcd") == [0] * 5
    assert [rig[name].get()["effect"] for name in ("torch", "lcd")] == [None, None]


@GAPS
@pytest.mark.parametrize("light", ["lcd", "status"])
@pytest.mark.parametrize("first", ["get", "dim"])
def test_a_ramp_has_ended_after_days_without_a_tick(lab, rig, days, light, first):
    end = rig[light].ramp(100, "2s")["ma"]
    lab.wait(days * DAY)
    if first == "get":
        assert rig[light].get()["ma"][0] == near(end[0], 0.04)
    else:
        rig[light].dim("+1")
    for _ in range(3):
        rig.tick()
        lab.wait(10)
    assert rig[light].get()["effect"] is None
    assert lab.ma(light) == near(end, 0.01)


@GAPS
def test_dim_finds_a_fade_down_over_after_days_without_a_tick(lab, rig, days):
    rig["torch"].set(100)
    rig["torch"].fade(50, 2000)
    lab.wait(days * DAY)
    rig["torch"].dim("+10")
    rig.tick()
    assert lab.settled("torch") == near([20 * cie(60)] * 2)


SLEEPERS = {
    "shell": """
import time, ledrig_shell
def poll(rig):
    if not slept:
        slept.append(time.sleep_ms(SLEEP_MS))
        rig["torch"].fade(100, 200)
ledrig_shell.start(poll=poll)
""",
    "asyncio": """
import asyncio, time
from ledrig.rig import Rig
rig = Rig.load()
rig["lcd"].fade(100, 200)
tick = rig.tick
def tick_and_sleep():
    if not slept:
        slept.append(time.sleep_ms(SLEEP_MS))
        rig["torch"].fade(100, 200)
    return tick()
rig.tick = tick_and_sleep
async def main():
    asyncio.create_task(rig.run())
    await asyncio.sleep_ms(11)
    await asyncio.sleep_ms(400)
asyncio.run(main())
""",
}


@pytest.mark.parametrize("loop", SLEEPERS)
def test_a_loop_ticks_on_after_its_program_has_slept_for_a_week(lab, loop):
    lab.device.globals.update(slept=[], SLEEP_MS=7 * DAY)
    lab.device.boot(SLEEPERS[loop])
    lab.wait(7 * DAY + 500)
    assert lab.ma("torch") == near([20] * 2)
