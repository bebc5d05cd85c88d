"""A user's main.py on the emulated Pico: the manual's button, and `deploy --keep-main`."""

import sys

import pytest

from emulated.board import PROMPT, ok, on_flash
from lab import near
from ledrig_dev.emulated.port import serial_port
from ledrig_host._commands.deploy import _BAR, _BAR_SOURCE
from shell.test_poll import BUTTON_PROGRAM
from tool import run

pytestmark = pytest.mark.only_on("pico")
MAIN = {"main.py": BUTTON_PROGRAM.encode()}
# On a busy PC, the emulated start takes longer than the minute that a real board is given.
PATIENT = """
from ledrig_host import cli
from ledrig_host._commands import deploy
deploy._START_S = 900
cli.main()
"""


def move_button(pico, pressed, then_ms):
    for closed in (pressed, not pressed) * 4 + (pressed,):
        pico.mcu.gpio[15].set_input_value(not closed)
        pico.run(1.5)
    pico.run(then_ms)


def test_the_manuals_button_works_beside_the_shell(bench):
    pico = bench.start(bench.built() | MAIN)
    pico.mcu.gpio[15].set_input_value(True)
    assert b"warning" not in pico.read_until(PROMPT)
    for level, ma in ((100, 20), (0, 0)):
        move_button(pico, True, 60)
        move_button(pico, False, 400)
        assert pico.circuit.ma("lcd") == near([ma] * 3)
        assert ok(pico, "get lcd")["lights"]["lcd"]["level"] == level


def test_idle_passes_with_the_manuals_button_allocate_nothing(bench):
    pico = bench.at_the_repl()
    pico.mcu.gpio[15].set_input_value(True)
    pico.execute(BUTTON_PROGRAM.partition("rig = ledrig_shell.start")[0])
    passes = pico.execute("""
import micropython
from ledrig_shell._loop import Shell
shell = Shell(rig, None, watch_button)
shell._serve()  # a poll object makes its one tuple on first use
def serve(end):
    passes = 0
    micropython.heap_lock()
    while ticks_ms() < end:
        shell._serve()
        passes += 1
    micropython.heap_unlock()
    return passes
print(serve(ticks_ms() + 300))
""")
    assert 28 <= int(passes) <= 62  # a sleep that ends a fraction early takes a second pass


def test_a_half_done_install_stops_the_program_and_keep_main_finishes_it(bench):
    files = bench.built() | MAIN
    lacking = {path: data for path, data in files.items() if path != "lib/ledrig/rig.mpy"}
    pico = bench.bare(lacking | {_BAR.format(package="ledrig"): _BAR_SOURCE})
    pico.mcu.gpio[15].set_input_value(True)
    pico.write(b"\x04")
    pico.read_until(b"ImportError: ledrig is half installed")
    with serial_port(pico) as port:
        arguments = "deploy", bench.board_file(), "--port", port, "--keep-main"
        output = run(sys.executable, "-c", PATIENT, *arguments)
    assert "answers" in output
    assert on_flash(pico) == files
