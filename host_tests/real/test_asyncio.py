"""`serve`, `busy` and `done` on a real MicroPython, with its own asyncio, select and clock.

Each test waits for an event and not for a time. One that never comes ends in pytest's timeout.
"""

import json
import os
import re
import signal
import subprocess

import pytest

from lab import PROMPT, as_bytes, board
from real_device import MICROPYTHON, PICO_HEAP, SCRIPTS, make_deployed_tree, needs_micropython

pytestmark = needs_micropython
CHECKS = re.findall(r"^    (\w+),$", (SCRIPTS / "waiters.py").read_text(), re.MULTILINE)
GREETING = b"type help\r\n" + PROMPT
APPLICATION = """
import ledrig_shell
async def until(light, level):
    while rig[light].get()["level"] != level:
        await asyncio.sleep_ms(5)
async def main():
    shell = asyncio.create_task(ledrig_shell.serve(rig))
%s
    await shell
    print("ended", rig["torch"].get()["level"] > 0)
asyncio.run(main())
"""


class Program:
    def __init__(self, tree, source, *arguments):
        """Its first argument is the descriptor by which it can type into its own input."""
        (tree / "program.py").write_text(source)
        theirs, self._input = os.pipe()
        command = [MICROPYTHON, "-X", PICO_HEAP, SCRIPTS / "own_asyncio.py", tree]
        self.process = subprocess.Popen(
            [*command, str(self._input), *arguments],
            stdin=theirs,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            pass_fds=[self._input],
        )
        os.close(theirs)

    def type(self, data, until=b"\n" + PROMPT):
        os.write(self._input, data)
        return self.read_until(until)

    def read_until(self, ending):
        output = b""
        while not output.endswith(ending):
            byte = self.process.stdout.read(1)
            assert byte, output.decode()
            output += byte
        assert b"Traceback" not in output, output.decode()
        return output

    def send(self, command):
        return json.loads(self.type(json.dumps({"cmd": command}).encode() + b"\r", b"\r\n"))

    def rest(self):
        output = self.process.stdout.read().decode()
        assert (self.process.wait(), "Traceback" in output) == (0, False), output[-2000:]
        return output

    def close(self):
        self.process.kill()
        self.process.communicate()
        os.close(self._input)


@pytest.fixture(scope="module")
def tree():
    """Without the periodic check, which would end every long wait by itself."""
    return make_deployed_tree(as_bytes(board("esp32", refresh_ms=0)))


@pytest.fixture
def start(tree):
    started = []

    def start_(source, *arguments):
        started.append(Program(tree, source, *arguments))
        return started[-1]

    yield start_
    for program in started:
        program.close()


def served(start, steps=""):
    program = start(APPLICATION % "\n".join("    " + line for line in steps.splitlines()))
    program.read_until(GREETING)
    return program


def leave(program):
    assert program.send("set torch 50")["ok"]
    assert program.type(b"exit\r", b"ok\r\n") == b"exit\r\nok\r\n"
    assert program.rest() == "ended True\n"


@pytest.mark.parametrize("name", CHECKS)
def test_waiters(start, name):
    source = "import waiters\nasyncio.run(waiters.check(rig, argv[1]))\nprint('passed')"
    assert start(source, name).rest() == "passed\n"


def test_busy_asks_for_no_heap(start):
    source = """
import micropython
rig["torch:2"].set(5)
rig["torch:1"].blink()
def ask(lights):
    micropython.heap_lock()
    before = micropython.mem_total()
    busy = lights.busy()
    asked = micropython.mem_total() - before
    micropython.heap_unlock()
    print(busy, asked)
for names in ("all", "torch", "lcd,torch:1", "torch:2", "lcd,status"):
    ask(rig[names])
"""
    assert start(source).rest().splitlines() == ["True 0"] * 3 + ["False 0"] * 2


def test_a_fade_ends_while_a_line_is_half_typed_and_edited(start):
    program = served(start, 'await until("torch", 100)\nprint("faded")')
    program.type(b"fade torch 100 100\rset lcx", b"faded\n")
    assert program.type(b"\x7fd 3\x1b[D7\r").endswith(b"\r\nok\r\n" + PROMPT)
    assert program.send("get lcd")["lights"]["lcd"]["level"] == 73
    leave(program)


def test_a_paste_is_answered_in_order_and_other_tasks_run_between_its_lines(start):
    steps = """
levels = set()
while 40 not in levels:
    levels.add(rig["lcd"].get()["level"])
    await asyncio.sleep_ms(0)
assert len(levels) > 20, levels
"""
    program = served(start, steps)
    assert program.send("breathe status")["ok"]
    paste = "".join(json.dumps({"id": n, "cmd": f"set lcd {n}"}) + "\r\n" for n in range(1, 41))
    output = program.type(paste.encode(), b'"id": 40') + program.read_until(b"\r\n")
    replies = map(json.loads, output.splitlines())
    assert [(reply["id"], reply["ok"]) for reply in replies] == [(n, True) for n in range(1, 41)]
    leave(program)


@pytest.mark.parametrize("waits_for", ["pass", 'rig["power"].blink(50, "1h")'])
def test_another_tasks_command_ends_a_long_wait(start, waits_for):
    steps = f"""
{waits_for}
await asyncio.sleep_ms(100)
torch = rig["torch"]
torch.fade(100, 50)
while torch.busy():  # unlike `get`, this wakes nothing
    await asyncio.sleep_ms(5)
print("faded")
"""
    program = served(start, steps)
    program.read_until(b"faded\n")
    leave(program)


def test_a_cancel_in_mid_line_drops_it_and_the_shell_can_be_served_again(start, tree):
    steps = """
import os
while "typed" not in os.listdir():
    await asyncio.sleep_ms(5)
rig["power"].blink(50, 20)
shell.cancel()
for _ in range(10):
    await asyncio.sleep_ms(0)
assert shell.done() and rig._lock.watchers == [] and rig["power"].busy()
shell = asyncio.create_task(ledrig_shell.serve(rig))
"""
    program = served(start, steps)
    program.type(b"set lc", b"set lc")
    cue = tree / "typed"
    cue.touch()
    assert program.read_until(GREETING).startswith(b"\r\nledrig ")
    cue.unlink()
    assert program.type(b"set lcd 5\r") == b"set lcd 5\r\nok\r\n" + PROMPT
    leave(program)


@pytest.mark.parametrize("busy", ["await asyncio.sleep(3600)", "while True: pass"])
def test_ctrl_c_ends_the_loop_and_the_shell_can_be_served_again(start, busy):
    source = f"""
import ledrig_shell
async def main():
    asyncio.create_task(ledrig_shell.serve(rig))
    await asyncio.sleep_ms(50)
    print("busy")
    {busy}
rig["torch"].set(50)
try:
    asyncio.run(main())
except KeyboardInterrupt:
    asyncio.run(ledrig_shell.serve(rig))
print("ended", rig["torch"].get()["level"] > 0)
"""
    program = start(source)
    program.read_until(b"busy\n")
    program.process.send_signal(signal.SIGINT)
    program.read_until(GREETING)
    assert program.send("get torch")["lights"]["torch"]["level"] == 50
    leave(program)


ROOMS = 40


def test_with_a_full_heap_each_line_is_answered_and_effects_go_on(start):
    source = f"""
import ledrig_shell, select, sys
from hog import hog
keys, unread = open(int(argv[0]), "wb"), select.poll()
unread.register(sys.stdin, select.POLLIN)
power, lines = rig["power"], 0
def is_over():
    global lines
    for _ in unread.ipoll(0):
        return False
    if lines:
        lines -= 1
        keys.write(b'{{"cmd": "set torch 50"}}\\r')
        return False
    return not power.busy()
async def main():
    global lines
    shell = asyncio.create_task(ledrig_shell.serve(rig))
    await asyncio.sleep_ms(20)
    for room in range({ROOMS}):
        power.blink(50, 25, 25, times=2)
        lines = 3
        await hog(room, is_over)
    keys.write(b'{{"cmd": "exit"}}\\r')
    await shell
unread.ipoll(0)
asyncio.run(main())
"""
    program = start(source)
    program.read_until(GREETING)
    replies = [json.loads(line) for line in program.rest().splitlines()]
    assert len(replies) == 3 * ROOMS + 1
    assert {reply.get("error", "")[:13] for reply in replies} == {"", "out of memory"}


def test_done_outlasts_a_full_heap(start):
    source = f"""
from hog import hog
async def main():
    for room in range({ROOMS}):
        rig["power"].blink(50, 25, 25, times=2)
        waiter = asyncio.create_task(rig["power"].done())
        await asyncio.sleep_ms(0)
        await asyncio.sleep_ms(0)
        await hog(room, waiter.done)
        await waiter
        assert not rig["power"].busy()
asyncio.run(main())
"""
    assert start(source).rest() == ""


@pytest.mark.parametrize("effect", ["breathe()", "blink(50, '1h')"])
def test_a_cancel_on_a_full_heap_ends_the_shell_and_its_ticks(start, effect):
    source = f"""
import ledrig_shell, micropython
async def main():
    asyncio.get_event_loop().set_exception_handler(lambda loop, context: None)
    rig["power"].{effect}
    shell = asyncio.create_task(ledrig_shell.serve(rig))
    while not rig._lock.watchers:
        await asyncio.sleep_ms(30)
    micropython.heap_lock()
    shell.cancel()
    for _ in range(10):
        await asyncio.sleep_ms(5)
    micropython.heap_unlock()
    for _ in range(10):
        await asyncio.sleep_ms(5)
    print(shell.done(), rig._lock.watchers)
asyncio.run(main())
"""
    assert start(source).rest().endswith("ledrig> \r\nTrue []\n")
