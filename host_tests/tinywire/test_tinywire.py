import itertools
import sys

import pytest

from lab import MCU_BOARDS, VERSIONS
from ledrig_host.sim.clock import US
from ledrig_host.sim.fakes.pointers import Register
from ledrig_host.sim.mcu import SPECS


def open_wire(device, backend=None):
    return device.load("ledrig.tinywire").TinyWire(device.pin("keys", "data"), backend)


def received(device):
    device.run(2)
    return [word.code for word in device.circuit.chips["keys"].words]


@pytest.mark.parametrize("version", [*VERSIONS, (1, 26, 1), (1, 27, 0)])
@pytest.mark.parametrize("name", MCU_BOARDS)
@pytest.mark.parametrize("backend", [None, "viper"])
def test_all_32_words_back_to_back_with_a_margin(make_device, name, version, backend):
    device = make_device(name, version)
    wire = open_wire(device, backend)
    for word in range(32):
        wire.send(word)
    wire.deinit()
    wire.deinit()
    assert received(device) == list(range(32))
    words = device.circuit.chips["keys"].words
    for word, following in itertools.pairwise(words):
        assert 0.6 * US <= min(word.phases) <= max(word.phases) <= 30 * US
        assert following.start - word.start - sum(word.phases) >= 101 * US


@pytest.mark.parametrize("backend", ["pio", "viper"])
@pytest.mark.parametrize("cpu_hz", [48_000_000, 250_000_000])
def test_a_change_of_cpu_clock(make_device, backend, cpu_hz):
    device = make_device()
    wire = open_wire(device, backend)
    wire.send(21)
    wire.flush()
    device.machine.freq(cpu_hz)
    wire.send(10)
    assert received(device) == [21, 10]


@pytest.mark.parametrize(("name", "gpio"), [("pico2", 40), ("esp32", 33), ("esp32s3", 47)])
def test_viper_on_the_upper_bank(make_device, name, gpio):
    device = make_device(name, chips__keys__data=gpio, chips__boost__en45=18)
    if name == "pico2":
        device.mcu.spec = SPECS["rp2350b"]  # a Pico 2 has no upper bank
    open_wire(device, "viper").send(19)
    assert received(device) == [19]


@pytest.mark.parametrize("name", MCU_BOARDS)
def test_viper_times_itself_rightly_among_frequent_interrupts(make_device, monkeypatch, name):
    """A handler of 50 µs runs at 10 kHz, so the best of several timings is disturbed too."""
    device = make_device(name)
    write, due = Register.__setitem__, 0

    def write_and_be_interrupted(*arguments):
        nonlocal due
        write(*arguments)
        if device.mcu.irqs_enabled and device.clock.now >= due:
            due = device.clock.now + 100 * US
            device.clock.advance(50 * US)

    monkeypatch.setattr(Register, "__setitem__", write_and_be_interrupted)
    open_wire(device, "viper").send(21)
    assert received(device) == [21]
    assert min(device.circuit.chips["keys"].words[0].phases) >= 0.6 * US


@pytest.mark.parametrize("name", MCU_BOARDS)
def test_viper_words_are_right_when_frozen_code_has_left_the_flash_cache(make_device, name):
    """A line takes 1 µs to fetch, and stays in the cache only while no other code can run."""
    device = make_device(name)
    wire = open_wire(device, "viper")
    cached = set()

    def fetch(frame, event, _):
        if "lib/ledrig" not in frame.f_code.co_filename:
            return None
        if device.mcu.irqs_enabled:
            cached.clear()
        if event == "line" and (frame.f_code, frame.f_lineno) not in cached:
            cached.add((frame.f_code, frame.f_lineno))
            device.clock.advance(1 * US)
        return fetch

    sys.settrace(fetch)
    try:
        for word in range(32):
            wire.send(word)
    finally:
        sys.settrace(None)
    assert received(device) == list(range(32))


@pytest.mark.parametrize("minutes", [9, 10, 17.8, 18])
def test_a_word_after_idle_minutes_does_not_wait(make_device, minutes):
    device = make_device()
    wire = open_wire(device, "viper")
    wire.send(1)
    device.run(minutes * 60_000)
    start = device.clock.now
    wire.send(2)
    assert device.clock.now - start < 200 * US
    assert received(device) == [1, 2]


def test_pio_finds_a_free_machine_and_says_so_if_there_is_none(make_device):
    device = make_device()
    machines = device.load("rp2").StateMachine
    machines.claimed.update({0, 1, 2, 3, 4, 6, 7})
    open_wire(device).send(9)
    assert received(device) == [9]
    with pytest.raises(OSError, match="use backend viper"):
        device.load("ledrig.tinywire").TinyWire(device.machine.Pin(15))


@pytest.mark.parametrize("name", ["pico", "esp32c3"])
def test_hardware_is_freed_for_the_next_user(make_device, name):
    device = make_device(name, VERSIONS[0])
    for word in range(20):
        wire = open_wire(device)
        wire.send(word)
        wire.deinit()
    assert received(device) == list(range(20))


def test_bad_arguments(make_device):
    device = make_device()
    with pytest.raises(ValueError, match="pio and viper"):
        open_wire(device, "rmt")
    with pytest.raises(ValueError, match="-1 .* 0 to 31"):
        open_wire(device).send(-1)


@pytest.mark.parametrize("chip", ["fan5702", "ncp5623", "fan5617", "fan5776"])
def test_a_driver_loads_nothing_of_the_layers_above(make_device, chip):
    device = make_device()
    device.load(f"ledrig.chips.{chip}")
    shared = {"ledrig", "ledrig.chips", "ledrig._mcu", "ledrig._support", "ledrig.chips._pwm"}
    assert set(device.importer.modules) - shared == {f"ledrig.chips.{chip}"}
