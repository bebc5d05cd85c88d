"""The programs of docs/battery.md."""

import json

import pytest

from lab import board
from power.watching import spans
from test_docs import examples

(BOARD_FILE,) = examples("battery.md", "json")
LIGHT_SLEEPER, DEEP_SLEEPER = examples("battery.md", "python")


@pytest.mark.parametrize("mcu", ["rp2040", "rp2350", "esp32", "esp32s3", "esp32c3"])
def test_the_complete_program_sleeps_between_its_blinks(make_lab, mcu):
    lab = make_lab(json.loads(BOARD_FILE) | {"mcu": mcu}, boot=False)
    machine, slept = lab.device.load("machine"), []
    lightsleep = machine.lightsleep
    machine.lightsleep = lambda ms: (slept.append(ms), lightsleep(ms))
    lab.device.boot(LIGHT_SLEEPER)
    lab.wait(15_000)
    lab.forget()
    slept.clear()
    light, supply = lab.watch("status"), lab.watch_supply("rgb")
    lab.wait(60_000)
    flashes = spans(light, any)
    assert [end - start for start, end in flashes] == [pytest.approx(30, abs=2)] * 6
    assert flashes[-1][0] - flashes[0][0] == pytest.approx(50_000, abs=2)
    assert sum(end - start for start, end in spans(supply, lambda ua: ua > 1)) < 600
    assert (len(lab.ticks) <= 6 * 5, sum(slept)) == (True, pytest.approx(60_000, rel=0.001))


@pytest.mark.parametrize("name", ["pico", "esp32"])
def test_the_deep_sleeper_blinks_twice_a_minute(make_lab, name):
    lab = make_lab(board(name), boot=False)
    light = lab.watch("status")
    lab.device.boot(DEEP_SLEEPER)
    lab.wait(150_000)
    assert len(spans(light, any)) == 6
    assert lab.circuit.supply_ua() == pytest.approx(0.8 + 3 * 0.1)
