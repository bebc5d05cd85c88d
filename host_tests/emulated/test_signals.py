"""Layers and `restore` on the real ports."""

import pytest

from emulated.board import PROMPT, assert_dark, ok
from lab import cie, near
from signals.story import PINS, PROGRAM, play


@pytest.mark.only_on("pico")
def test_the_complete_program_of_the_manual(bench):
    program = PROGRAM.replace('"20s"', '"1500ms"')  # a second takes ten to emulate
    pico = bench.start(bench.built() | {"main.py": program.encode()})

    def pull(gpio, low):
        pico.drive(gpio, not low)

    def shine(part):
        pico.analog(26, round(part * 65535))

    for gpio in PINS:
        pull(gpio, False)
    shine(1)
    pico.read_until(PROMPT)
    play(pico.circuit, pico.run, pull, shine, 1500)
    assert ok(pico, "get status")["lights"]["status"]["colour"] == "#00ff00"
    pico.write(b"\x03")
    pico.read_until(b">>> ")
    assert_dark(pico)


@pytest.mark.only_on("pico", "esp32-old")
def test_restore_brings_layer_0_back_after_a_restart(bench):
    emulated = bench.at_the_shell(restore=True, idle_ms=100)
    ok(emulated, "set torch 60", "set torch:2 100", "gain torch 50")
    emulated.run(5600)
    assert emulated.circuit.ma("torch") == near([10] * 2)
    emulated.write(b"\x03")
    emulated.read_until(b">>> ")
    assert_dark(emulated)
    emulated.write(b"\x04")
    assert b"warning" not in emulated.read_until(PROMPT, 20_000)
    emulated.run(20)
    assert emulated.circuit.ma("torch") == near([20 * cie(60)] * 2)


def test_busy_and_the_ticks_of_layers_need_no_heap(bench):
    emulated = bench.without_main()
    output = emulated.execute(
        """
import micropython, time
from ledrig.rig import Rig
rig = Rig.load()
torch, signal = rig["torch"], rig["torch:2"]
torch.fade(60, 100)
torch.hold(10, 300, 100)
signal.blink(100, 50, times=2)
def run():
    micropython.heap_lock()
    while torch.busy():
        rig.tick()
        time.sleep_ms(10)
    micropython.heap_unlock()
run()
print(signal.busy())
""",
        5000,
    )
    emulated.run(20)
    assert (output.strip(), emulated.circuit.ma("torch")) == ("False", near([20 * cie(60)] * 2))
