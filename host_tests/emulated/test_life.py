"""Faults, resets and shutdowns."""

import pytest

from emulated.board import PROMPT, assert_all_lights_at, assert_dark, ok, send
from lab import cie, near, watch
from variants import SAVED_FORMS


def test_a_chip_that_is_missing_comes_back_and_browns_out(bench):
    emulated = bench.at_the_shell(refresh_ms=400)
    circuit = emulated.circuit
    circuit.unplug("rgb")
    assert "0x38 does not answer" in send(emulated, "set status 100")["error"]
    assert "0x38 does not answer" in ok(emulated, "set all 100")["note"]
    assert ok(emulated, "info")["chips"]["rgb"]["health"] == "failed"
    circuit.plug("rgb", "main")
    assert emulated.wait_for(lambda: all(circuit.ma("status")), 500)
    assert_all_lights_at(emulated, 100)
    for model in circuit.chips.values():
        model.brown_out()
    assert emulated.wait_for(lambda: all(all(circuit.ma(name)) for name in circuit.lights), 500)
    ok(emulated, "get")
    assert_all_lights_at(emulated, 100)


def test_get_reports_a_reservation_and_the_effect_beneath_a_flash(bench):
    emulated = bench.at_the_shell(budget_ma=70)
    ok(emulated, "set lcd 100")
    emulated.circuit.unplug("panel")
    lights = ok(emulated, "info", "breathe torch", "flash torch x99", "get")["lights"]
    assert (lights["lcd"]["reserved_ma"], lights["torch"]["beneath"]) == ([20] * 3, "breathe")


def test_a_chip_that_is_missing_at_the_start_fails_alone(bench):
    emulated = bench.start(bench.built())
    emulated.circuit.unplug("panel")
    assert b"0x36 does not answer" in emulated.read_until(PROMPT)
    ok(emulated, "set torch 100")
    emulated.circuit.plug("panel", "main")
    ok(emulated, "set all 50")
    assert_all_lights_at(emulated, 50)


@pytest.mark.only_on("esp32c3")
def test_a_dead_rmt_fails_its_chip_alone(bench):
    changes = {"chips__keys__backend": "rmt", "refresh_ms": 100}  # QEMU's C3 has none
    emulated = bench.start(bench.built(**changes), **changes)
    assert b"use backend viper" in emulated.read_until(PROMPT)
    emulated.run(500)
    assert "use backend viper" in send(emulated, "set keypad 100")["error"]
    ok(emulated, "set lcd 100")
    emulated.run(20)
    assert emulated.circuit.ma("lcd") == near([20] * 3)
    emulated.write(b"\x03")
    emulated.read_until(b">>> ")
    assert_dark(emulated)


def test_off_ends_the_flashes_of_a_fan5702_that_lost_its_bus(bench):
    emulated = bench.at_the_shell(refresh_ms=200)
    ok(emulated, "set lcd 1mA")
    emulated.circuit.unplug("panel")
    assert ok(emulated, "chip panel")["chip"]["health"] == "failed"
    ok(emulated, "off lcd")
    history = watch(emulated, emulated.circuit.chips["panel"], lambda: emulated.circuit.ma("lcd"))
    emulated.run(1500)
    assert [currents for _, currents in history if any(currents)] == []


def test_ctrl_c_goes_dark_and_a_soft_reset_starts_again(bench):
    emulated = bench.at_the_shell()
    ok(emulated, "set all 100", "breathe torch,lcd")
    emulated.write(b"\x03")
    emulated.read_until(b">>> ")
    assert_dark(emulated)
    emulated.write(b"\x04")
    assert b"warning" not in emulated.read_until(PROMPT)
    assert_dark(emulated)
    ok(emulated, "set all 50")
    assert_all_lights_at(emulated, 50)


def test_a_soft_reset_with_the_lights_on_ends_dark(bench):
    emulated = bench.at_the_repl()
    emulated.execute("rig['all'].set(100)")
    emulated.write(b"\x02\x04")
    assert b"warning" not in emulated.read_until(PROMPT)
    assert_dark(emulated)
    if bench.machine.name == "esp32-new":
        # A known limit: from 1.27 the port's finaliser lets go of an RMT's pin, and no Python
        # runs between that and the next start.
        rules = emulated.circuit.chips["keys"].broken_rules
        assert list(rules) == ["DATA was left to the chip's pull-up"]
        rules.clear()


def test_a_scene_survives_a_restart(bench):
    emulated = bench.at_the_shell()
    ok(emulated, "set all 50", "save", "set all 100")
    emulated.reset()
    assert b"warning" not in emulated.read_until(PROMPT)
    assert_all_lights_at(emulated, 50)


@pytest.mark.only_on("pico")
def test_an_edited_board_file_a_software_bus_and_an_effect_in_the_boot_scene(bench):
    data = SAVED_FORMS["utf-16"].decode("utf-16").replace('"id": 0, ', "").encode("utf-16")
    pico = bench.start(bench.built() | {"board.json": data}, i2c__main__id=None)
    assert b"warning" not in pico.read_until(PROMPT)
    ok(pico, "set lcd 50", "blink status red 1h", "save")
    pico.reset()
    assert b"warning" not in pico.read_until(PROMPT)
    pico.run(20)
    assert pico.circuit.ma("lcd") == near([20 * cie(50)] * 3)
    assert ok(pico, "get status")["lights"]["status"]["ma"] == [23.23, 0, 0]
