"""The program of docs/signals.md. emulated/test_signals.py plays the same story on a Pico."""

import pytest

from signals.story import PROGRAM, play


def test_the_complete_program(make_lab):
    lab = make_lab(boot=False)
    lab.analog(26, 65535)
    lab.device.boot(PROGRAM)
    lab.device.take_output()

    def pull(gpio, low):
        lab.drive(gpio, 0 if low else None)

    def shine(part):
        lab.analog(26, round(part * 65535))

    play(lab.circuit, lab.wait, pull, shine)
    assert lab.get("status")["colour"] == "#00ff00"
    with pytest.raises(KeyboardInterrupt):
        lab.type("\x03")
    assert (lab.device.running, lab.total_ma()) == (False, 0)


def test_it_is_about_30_lines():
    assert len([line for line in PROGRAM.splitlines() if line]) <= 32
