"""The example project's own tests, with the emulated Pico in the place of the simulated board."""

import runpy

import pytest

from emulated.board import PROMPT, ok
from ledrig_host._build.additions import read_additions
from ledrig_host._build.board import check_board
from ledrig_host._build.compiler import device_files
from ledrig_host._build.tree import write_tree
from ledrig_host.sim.own_device import OwnDevice
from tool import ROOT

pytestmark = pytest.mark.only_on("pico")
PROJECT = ROOT / "examples/handheld"
TESTS = {
    name: test
    for name, test in runpy.run_path(str(PROJECT / "tests/test_handheld.py")).items()
    if name.startswith("test_")
}


class PicoAsBoard:
    def __init__(self, machine, tree, board, files):
        checked = check_board(PROJECT / board)
        write_tree(device_files(checked) | read_additions(PROJECT / name for name in files), tree)
        self.pico = pico = machine.boot(machine.image, tree, checked.wiring)
        self.wait, self.drive, self.analog = pico.run, pico.drive, pico.analog
        self.ma, self.unplug = pico.circuit.ma, pico.circuit.unplug
        pico.drive(15, 1)  # in place of the button's pull-up
        assert b"warning" not in pico.read_until(PROMPT)

    @property
    def output(self):
        return self.pico.received.decode()

    def send(self, command):
        return ok(self.pico, command)

    def attach(self, bus, address, device):
        OwnDevice(self.pico.circuit.buses[bus], address, device, lambda e: pytest.fail(repr(e)))

    def plug(self, chip):
        self.pico.circuit.plug(chip, "main")


@pytest.mark.parametrize("name", TESTS)
def test_the_same_main_does_the_same(machine, tmp_path, circuits, name):
    boards = []

    def ledrig_board(board, files):
        boards.append(PicoAsBoard(machine, tmp_path, board, files))
        circuits.append(boards[0].pico.circuit)
        return boards[0]

    TESTS[name](ledrig_board)
    assert "Traceback" not in boards[0].output
