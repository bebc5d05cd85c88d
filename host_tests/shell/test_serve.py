"""The shell as a task beside a program's own, and `busy` and `done`, on the fakes."""

from itertools import permutations, product

import pytest

from bring_up import BringUp
from lab import LIGHTS, MCU_BOARDS, PROMPT, board, near
from outputs.test_levels import CURRENTS
from power.watching import spans
from real.test_asyncio import CHECKS
from real_device import SCRIPTS

APPLICATION = """
import asyncio, ledrig_shell
from ledrig.rig import Rig
rig, beats, cancels = Rig.load(), [], []
async def beat():
    while True:
        await asyncio.sleep_ms(20)
        beats.append(None)
        if cancels:
            cancels.pop().cancel()
async def main():
    global shell
    asyncio.create_task(beat())
    for _ in range(2):
        shell = asyncio.create_task(ledrig_shell.serve(rig))
        try:
            await shell
            return
        except asyncio.CancelledError:
            await asyncio.sleep_ms(500)
asyncio.run(main())
"""


def start(make_lab, name="pico", **changes):
    lab = make_lab(board(name, **changes), boot=False)
    lab.device.boot(APPLICATION)
    assert lab.device.take_output().endswith(b"type help\r\n" + PROMPT)
    return lab


@pytest.mark.parametrize("name", MCU_BOARDS)
def test_commands_effects_and_the_programs_task_run_side_by_side(make_lab, name):
    lab = start(make_lab, name)
    assert lab.type("fade lcd 100 400\r") == "fade lcd 100 400\r\nok\r\nledrig> "
    lab.wait(200)
    assert 45 < lab.get("lcd")["level"] < 60
    beats = len(lab.device.globals["beats"])
    lab.wait(410)
    assert lab.ma("lcd") == near([20] * 3)
    assert 19 <= len(lab.device.globals["beats"]) - beats <= 21


def test_a_paste_and_editing_keep_an_effect_on_time(make_lab):
    lab = start(make_lab)
    history = lab.watch("torch")
    lab.ok("blink torch 100 50 50")
    lab.type("set lcx")
    lab.wait(300)
    assert lab.type("\x7fd 100\r").endswith("\r\nok\r\nledrig> ")
    assert lab.type("get\r\n" * 200).count("\nok\r\n") == 200
    lengths = [end - start for start, end in spans(history, any)]
    assert len(lengths) > 4
    assert lengths == [pytest.approx(50, abs=3)] * len(lengths)
    assert lab.ma("lcd") == near([20] * 3)


@pytest.mark.parametrize("first", ["off", "blink status 50 1h"])
def test_a_callbacks_command_ends_a_long_wait(make_lab, first):
    lab = start(make_lab, refresh_ms=0)
    lab.ok(first)
    lab.wait(3000)
    lab.device.globals["rig"]["torch"].fade(100, 100)
    lab.wait(115)
    assert lab.ma("torch") == near([20] * 2)


def test_a_cancel_drops_the_line_and_stops_the_ticks_until_the_next_serve(make_lab):
    lab = start(make_lab)
    lab.ok("fade torch 100 400")
    lab.wait(200)
    lab.type("set lc")
    lab.device.globals["cancels"].append(lab.device.globals["shell"])
    lab.wait(25)
    assert lab.device.take_output() == b"\r\n"
    left_at = lab.settled("torch")
    lab.wait(400)
    assert 0 < lab.ma("torch")[0] == left_at[0] < 12
    lab.wait(120)
    assert lab.device.take_output().endswith(b"type help\r\n" + PROMPT)
    assert lab.ma("torch") == near([20] * 2)
    assert lab.type("set lcd 5\r") == "set lcd 5\r\nok\r\nledrig> "


def test_exit_returns_with_the_lights_as_they_are(make_lab):
    lab = start(make_lab)
    lab.ok("set torch 100")
    assert lab.type("exit\r") == "exit\r\nok\r\n"
    lab.wait(20)
    assert not lab.device.running
    assert lab.ma("torch") == near([20] * 2)


@pytest.mark.parametrize("in_a_reply", [False, True])
def test_ctrl_c_ends_the_program_with_the_lights_as_they_are(make_lab, in_a_reply):
    lab = start(make_lab)
    serial = lab.device.serial
    lab.ok("set torch 100")
    lab.wait(20)
    if in_a_reply:
        serial.host_reads = False
        assert "\nok" not in lab.type("get\r")
    serial.receive(b"\x03")
    with pytest.raises(KeyboardInterrupt):
        lab.wait(3000)
    assert lab.ma("torch") == near([20] * 2)
    assert serial.interrupt_byte == 3


def test_selftest_passes_through_serve(make_lab, monkeypatch):
    test = BringUp(make_lab, monkeypatch, board())
    test.lab.device.reset()
    test.lab.device.boot(APPLICATION)
    assert test.run() == 0
    assert "Result: passed" in test.report
    assert test.lab.device.globals["beats"]


def run_with_rig(lab, source):
    lab.device.execute("import asyncio\nfrom ledrig.rig import Rig\nrig = Rig.load()\n" + source)


@pytest.mark.parametrize("name", CHECKS)
def test_waiters(make_lab, name):
    source = (SCRIPTS / "waiters.py").read_text() + f"asyncio.run(check(rig, {name!r}))"
    run_with_rig(make_lab(boot=False), source)


@pytest.mark.parametrize("idle_ms", [0, 1000])
@pytest.mark.parametrize("ms", [5, 100])
@pytest.mark.parametrize("light", LIGHTS)
def test_done_alone_leaves_a_fade_at_its_last_current(make_lab, light, ms, idle_ms):
    lab = make_lab(board(idle_ms=idle_ms), boot=False)
    run_with_rig(lab, f"it = rig[{light!r}]\nit.fade(100, {ms})\nasyncio.run(it.done())")
    currents = lab.settled(light)
    assert currents == near([CURRENTS[light][0]] * len(currents))


def test_done_alone_finishes_a_handover_within_a_budget(make_lab):
    for (falls, rises), ms in product(permutations(("keypad", "torch", "lcd"), 2), (5, 50)):
        lab = make_lab(board(budget_ma=65), boot=False)
        source = f"""
rig["{falls}"].set(100)
rig["{falls}"].fade(0, {ms})
rig["{rises}"].fade(100, {ms})
asyncio.run(rig["all"].done())
"""
        run_with_rig(lab, source)
        assert lab.settled(rises) == near([20] * len(lab.ma(rises))), (falls, rises, ms)
        assert not any(lab.ma(falls))
