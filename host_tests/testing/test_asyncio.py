"""The fake asyncio behaves as MicroPython's, and leaves the test's own asyncio alone."""

import asyncio
import json
from pathlib import Path

import pytest

from ledrig_host.testing import Board, DeviceError
from real_device import MICROPYTHON, needs_micropython
from tool import run

PROBES = Path(__file__).parents[1] / "emulated/asyncio_probes.py"
COUNTER = """
import asyncio, time
count = 0
async def main():
    global count
    while True:
        count += 1
        time.sleep_ms(5)  # the board can be paused in the middle of a task's step too
        await asyncio.sleep_ms(5)
asyncio.run(main())
"""


def faked_answers():
    with Board("pico_led", files=[PROBES], boot=False) as board:
        return json.loads(board.run("import asyncio_probes; print(asyncio_probes.ask_all())"))


@needs_micropython
def test_it_answers_as_a_real_interpreter_does():
    source = "import asyncio_probes; print(asyncio_probes.ask_all())"
    assert faked_answers() == json.loads(run(MICROPYTHON, "-c", source, cwd=PROBES.parent))


def test_boards_and_the_test_each_have_a_loop_of_their_own(program):
    async def test():
        task, loop = asyncio.current_task(), asyncio.get_running_loop()
        first, second = program(COUNTER), program(COUNTER)
        for _ in range(33):
            first.wait(3)
            await asyncio.sleep(0)
            second.wait(6)
        assert (asyncio.current_task(), asyncio.get_running_loop()) == (task, loop)
        return first.run("print(count)"), second.run("print(count)")

    assert asyncio.run(test()) == ("10\n", "20\n")


def test_a_reset_in_the_middle_of_a_step_starts_afresh(program):
    board = program(COUNTER)
    board.wait(52)
    board.reset()
    board.wait(22)
    assert board.run("print(count)") == "3\n"


def test_a_task_that_nobody_awaits_fails_the_test_and_the_rest_goes_on(program):
    board = program("""
import asyncio
async def fail():
    await asyncio.sleep_ms(10)
    {}["key"]
async def main():
    asyncio.create_task(fail())
    await asyncio.sleep_ms(50)
    print("main goes on")
asyncio.run(main())
""")
    with pytest.raises(DeviceError, match='"main.py", line 5, in fail\nKeyError'):
        board.wait(20)
    board.wait(50)
    assert board.output.startswith("Task exception wasn't retrieved\nTraceback")
    assert board.output.endswith("main goes on\n")


@pytest.mark.parametrize(("kind", "woken_ms"), [("ThreadSafeFlag", 20), ("Event", 500)])
def test_only_a_flag_wakes_the_loop_from_a_callback(program, kind, woken_ms):
    """MicroPython's loop notices an Event only when it next wakes for another reason."""
    board = program(f"""
import asyncio, machine, time
signal = asyncio.{kind}()
async def main():
    asyncio.create_task(other())
    machine.Timer(mode=machine.Timer.ONE_SHOT, period=20, callback=lambda _: signal.set())
    await signal.wait()
    print(time.ticks_ms())
async def other():
    await asyncio.sleep_ms(500)
asyncio.run(main())
""")
    board.wait(600)
    assert int(board.output) == woken_ms


def test_run_can_wake_a_task_and_start_another(program):
    board = program("""
import asyncio
event = asyncio.Event()
async def say(word):
    await event.wait()
    print(word)
async def main():
    asyncio.create_task(say("first"))
    await asyncio.sleep(1000)
asyncio.run(main())
""")
    board.run("event.set(); asyncio.create_task(say('second'))")
    board.wait(1)
    assert board.output == "first\nsecond\n"


def test_tasks_that_never_sleep_let_the_clock_run(program):
    board = program("""
import asyncio, time
async def main():
    while time.ticks_ms() < 100:
        await asyncio.sleep(0)
    print("done")
asyncio.run(main())
""")
    board.wait(80)
    assert board.output == ""
    board.wait(21)
    assert board.output == "done\n"


def test_a_reset_runs_no_finally(program):
    board = program("""
import asyncio
async def main():
    try:
        await asyncio.sleep(1)
    finally:
        open("unwound", "w").close()
asyncio.run(main())
""")
    board.reset()
    assert "unwound" not in board.run("import gc, os; print(os.listdir())")


def test_waiting_for_nothing_in_run_is_an_error(program):
    with pytest.raises(DeviceError, match="60 s"):
        program("").run("import asyncio; asyncio.run(asyncio.Event().wait())")
