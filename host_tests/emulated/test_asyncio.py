"""`serve`, `busy` and `done` on the real ports. A start is slow, so each test shows much."""

import json

import pytest

from emulated.board import PROMPT, ok
from emulated.test_host_tools import mpremote
from emulated.test_stack import MAIN as STACK_MAIN
from emulated.test_stack import SPARE_CALLS
from lab import board, near
from ledrig_dev.emulated.port import serial_port
from ledrig_host._build.compiler import compile_source
from real_device import SCRIPTS
from tool import ledrig

on_the_pico = pytest.mark.only_on("pico")
# An effect on the light `power` is the cue for the program to await `then`.
APPLICATION = b"""
import asyncio, ledrig_shell
from ledrig.rig import Rig
rig = Rig.load()
async def cancel(shell):
    await asyncio.sleep_ms(100)
    shell.cancel()
    try:
        await shell
    except asyncio.CancelledError:
        print("cancelled")
async def spin(shell):
    print("spinning")
    while True:
        pass
async def main(then):
    shell, power = asyncio.create_task(ledrig_shell.serve(rig)), rig["power"]
    while not (power.busy() or shell.done()):
        await asyncio.sleep_ms(50)
    if not shell.done():
        power.off()
        await then(shell)
asyncio.run(main(cancel))
"""


def start(bench, files=None):
    emulated = bench.start(bench.built() | {"main.py": APPLICATION} | (files or {}))
    assert b"warning" not in emulated.read_until(PROMPT)
    return emulated


def test_a_fade_runs_and_a_cancel_in_mid_line_leaves_the_repl_usable(bench):
    emulated = start(bench)
    emulated.write(b"fade torcx\x7fh 100 50\r")
    assert emulated.read_until(b"\n" + PROMPT).endswith(b"\r\nok\r\n" + PROMPT)
    assert emulated.wait_for(lambda: emulated.circuit.ma("torch") == near([20] * 2), 500)
    emulated.write(b'{"cmd": "blink power"}\rset lc')
    assert b'"ok": true}\r\nset lc\r\ncancelled\r\n' in emulated.read_until(b">>> ")
    emulated.write(b"6 * 7\r")
    assert emulated.read_until(b">>> ") == b"6 * 7\r\n42\r\n>>> "
    assert emulated.circuit.ma("torch") == near([20] * 2)


@on_the_pico
def test_ctrl_c_and_the_host_tools_get_in(bench):
    pico = start(bench)

    def interrupt_and_serve_again():
        pico.write(b"\x03")
        output = pico.read_until(b">>> ")
        assert b"KeyboardInterrupt" in output
        assert pico.circuit.ma("torch") == near([20] * 2)
        pico.write(b"asyncio.new_event_loop(); asyncio.run(main(spin))\r")
        pico.read_until(PROMPT)
        return output

    with serial_port(pico) as port:
        replies = ledrig("send", "--port", port, "--timeout", 60, "set torch 100", "get torch")
    assert json.loads(replies.splitlines()[-1])["lights"]["torch"]["level"] == 100
    interrupt_and_serve_again()  # while it is idle

    pico.write(b"get\r")
    pico.read_until(b"  status: ")
    assert b"\nok" not in interrupt_and_serve_again()  # within the reply

    ok(pico, "blink power")
    pico.read_until(b"spinning")
    with serial_port(pico) as port:
        assert "100" in mpremote(port, "resume", "exec", "print(rig['torch'].get()['level'])")

    pico.write(b"\x02asyncio.run(ledrig_shell.serve(rig))\r")  # among the old loop's tasks
    pico.read_until(PROMPT)
    ok(pico, "get torch")
    with serial_port(pico) as port:
        assert "42" in mpremote(port, "exec", "print(6 * 7)")  # after a soft reset


@on_the_pico
def test_exit_then_the_waiters_and_a_full_heap(bench):
    waiters = compile_source((SCRIPTS / "waiters.py").read_text(), "waiters.py", "armv6m")
    pico = start(bench, {"waiters.mpy": waiters})
    pico.write(b"set torch 100\rexit\r")
    assert b"Traceback" not in pico.read_until(b">>> ")
    assert pico.circuit.ma("torch") == near([20] * 2)
    pico.execute("""
import micropython, waiters
for check in waiters.CHECKS:
    asyncio.run(waiters.check(rig, check.__name__))
def ask(lights):
    micropython.heap_lock()
    busy = lights.busy()
    micropython.heap_unlock()
    return busy
assert (ask(rig["all"]), ask(rig["power:0,lcd"]), ask(rig["power:1"])) == (True, True, False)
async def starve():
    rig["all"].off()
    shell = asyncio.create_task(ledrig_shell.serve(rig))
    torch = rig["torch"]
    await asyncio.sleep_ms(50)
    torch.blink(100, 100, 100, times=2)
    print("locked")
    micropython.heap_lock()
    while torch.busy():
        await asyncio.sleep_ms(20)
    micropython.heap_unlock()
    print("freed")
    await shell
""")
    pico.write(b"\x02asyncio.run(starve())\r")
    pico.read_until(b"locked")
    pico.write(b'{"cmd": "set lcd 100"}\r')
    assert b'"ok": false, "error": "out of memory"}\r\n' in pico.read_until(b"freed")
    ok(pico, "set torch 100")
    pico.run(20)
    assert pico.circuit.ma("torch") + pico.circuit.ma("lcd") == near([20, 20, 0, 0, 0])


@on_the_pico
def test_serve_leaves_as_much_stack_as_the_shell_must(bench):
    pins = board()["i2c"]["main"]
    main = STACK_MAIN.format(spare=SPARE_CALLS, sda=pins["sda"], scl=pins["scl"])
    for blocking, as_task in (
        ("def start():", "import asyncio\nasync def start():"),
        ("ledrig_shell.run(", "await ledrig_shell.serve("),
        ("\nstart()", "\nasyncio.run(start())"),
    ):
        assert blocking in main
        main = main.replace(blocking, as_task)
    pico = start(bench, {"main.py": main.encode()})

    def type_line(line, failures=0):
        pico.circuit.buses["main"].nack(0, failures)
        pico.write(line.encode() + b"\r")
        reply = pico.read_until(b"\n" + PROMPT)
        assert b"no stack left" not in reply, line
        assert b"recursion" not in reply, line
        assert b"\nok" in reply, reply

    for line, failures in (("flash lcd 1 50", 2), ("set lcd 1", 1)):
        type_line("set lcd 90")
        type_line("ramp lcd 100 100")
        pico.run(200)
        type_line(line, failures)
        pico.run(120)
    type_line("blink lcd 2 25")  # its ticks now fall within the replies
    for failures in (1, 2):
        type_line("get", failures)
