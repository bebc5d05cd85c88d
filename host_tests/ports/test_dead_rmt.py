"""An RMT that never ends a train must not take the firmware with it."""

import pytest

from lab import VERSIONS, board, near
from ledrig_host.sim.mcu import Hang

REMEDY = "the RMT does not finish sending; use backend viper"


@pytest.mark.parametrize("version", VERSIONS)
def test_the_fake_times_out_and_then_hangs(make_device, version):
    device = make_device("esp32", version)
    device.mcu.rmt_is_dead = True
    rmt = device.load("esp32").RMT(0, pin=device.machine.Pin(4), clock_div=8)
    rmt.write_pulses((10, 10))
    assert not rmt.wait_done(timeout=1000)
    with pytest.raises(Hang):
        rmt.write_pulses((10, 10))


@pytest.mark.parametrize("version", VERSIONS)
@pytest.mark.parametrize("name", ["esp32", "esp32c3"])
@pytest.mark.parametrize("command", ["set keypad 50", "chip keys reset"])
def test_its_chip_fails_alone_and_names_the_remedy(make_lab, name, version, command):
    lab = make_lab(board(name, refresh_ms=100), version=version)
    lab.wait(1)
    lab.device.mcu.rmt_is_dead = True
    lab.reply(command)
    lab.wait(2000)  # more retries than there are channels
    assert REMEDY in lab.reply("set keypad 100")["error"]
    assert REMEDY in lab.reply("chip keys reset")["error"]
    lab.ok("set lcd 100")
    lab.wait(20)
    assert lab.device.circuit.ma("lcd") == near([20] * 3)
