from contextlib import ExitStack

import pytest

from lab import Lab, board, validate
from ledrig_dev.emulated import fast_build, pico_image
from stack import guard_stack

# `deploy` gives a board one minute of real time to start, and a Pico can need all of that on the
# emulator as pip installs it. The faster build must be chosen before the emulator is imported.
if pico_image.find_image():
    fast_build.prefer_fast_build()


class Circuits(list):
    def __init__(self):
        self.too_deep = set()

    def append(self, circuit):
        guard_stack(circuit, self.too_deep)
        super().append(circuit)


@pytest.fixture
def circuits():
    """Whatever else a test shows, it must break no rule of any datasheet, and fit the stack."""
    made = Circuits()
    yield made
    assert not made.too_deep, max(made.too_deep)
    assert [rule for circuit in made for rule in circuit.broken_rules] == []


@pytest.fixture
def make_lab(circuits):
    def make(*args, lab_class=Lab, **options):
        lab = labs.enter_context(lab_class(*args, **options))
        circuits.append(lab.circuit)
        return lab

    with ExitStack() as labs:
        yield make


@pytest.fixture
def lab(make_lab):
    return make_lab()


@pytest.fixture
def make_device(make_lab):
    """An example board with no firmware running, for a driver alone."""

    def make(name="pico", version=(1, 28, 0), **changes):
        device = make_lab(board(name, **changes), version=version, boot=False).device
        device.wiring = validate(board(name, **changes))
        device.machine = device.load("machine")
        device.pin = lambda chip, key: device.machine.Pin(device.wiring["chips"][chip][key])
        return device

    return make


@pytest.fixture
def open_bus():
    def open_(device, soft=False):
        wiring, machine = device.wiring["i2c"]["main"], device.machine
        pins = {key: machine.Pin(wiring[key]) for key in ("sda", "scl")}
        return machine.SoftI2C(**pins, freq=250_000) if soft else machine.I2C(0, **pins)

    return open_
