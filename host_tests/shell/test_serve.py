"""The shell as a task beside a program's own, and `busy` and `done`, on the fakes."""

import pytest

from lab import MCU_BOARDS, PROMPT, board, near

APPLICATION = """
import asyncio, ledrig_shell
from ledrig.rig import Rig
rig, beats, ends = Rig.load(), [], []
async def beat():
    while True:
        await asyncio.sleep_ms(20)
        beats.append(None)
async def main():
    global shell
    asyncio.create_task(beat())
    while len(ends) < 2:
        shell = asyncio.create_task(ledrig_shell.serve(rig))
        try:
            return await shell
        except asyncio.CancelledError:
            ends.append(None)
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
