"""MCUs and versions that cannot work are named and refused, by deploy and by the firmware."""

import pytest

from host.dict_board import Board, install
from lab import as_bytes, board
from ledrig_host import LedrigError
from ledrig_host._device_code.access import mcu_of
from ledrig_host._link.remote import Identity

# MICROPY_HW_MCU_NAME in MicroPython's boards, from 1.24 on. Those after a # are not among them.
SUPPORTED = {
    "rp2040": "RP2040",
    "rp2350": "RP2350 RP2350-RISCV",
    "esp32": "ESP32 ESP32-D2WD ESP32-UNICORE ESP32-PICO-D4 ESP32-PICO-V3-02"
    " # ESP32-S0WD ESP32-U4WDH ESP32-SOLO-1",
    "esp32s3": "ESP32S3 ESP32-S3 ESP32-S3-FN8 ESP32-S3-PICO-1-N8R2",
    "esp32c3": "ESP32C3 ESP32-C3 ESP32-C3FH4",
}
OTHERS = {
    "esp32s2": "ESP32S2 ESP32-S2 ESP32-S2FN4R2",
    "esp32c2": "ESP32C2 ESP32-C2",
    "esp32c5": "ESP32C5 ESP32-C5",
    "esp32c6": "ESP32C6 ESP32-C6",
    "esp32h2": "ESP32-H2",
    "esp32p4": "ESP32P4 ESP32-P4",
    "esp32s31": "# ESP32-S31 ESP32S31",
    "esp32x9": "# ESP32-X9",
    "stm32f405rg": "STM32F405RG",
}
FAST = {"chips__panel__pwm_hz": 2500}
MPY = {"esp32": 11014, "esp32s3": 11014, "esp32c3": 12038}


def machines(table):
    names = ((mcu, name) for mcu in table for name in table[mcu].replace("#", "").split())
    return [(mcu, f"A board with {name}") for mcu, name in names]


def assert_refused_untouched(lab, message):
    assert message in lab.boot()
    assert message in lab.refused("set all 50")
    assert lab.device.mcu.owners == {}


@pytest.mark.parametrize(("mcu", "machine"), machines(SUPPORTED | OTHERS))
def test_the_mcu_is_named(mcu, machine):
    assert mcu_of(machine) == mcu


@pytest.mark.parametrize(("mcu", "machine"), machines(OTHERS))
def test_another_mcu(make_lab, mcu, machine):
    message = f"ledrig does not run on an {mcu}; use an rp2040, "
    lab = make_lab(board("esp32"), boot=False)
    vars(lab.device.built_in["sys"].implementation)["_machine"] = machine
    assert_refused_untouched(lab, message)
    target = Board(Identity(machine, (1, 28, 0), 11014))
    with pytest.raises(LedrigError, match=message):
        install(target, "esp32")
    assert target.files == {}


def test_the_firmware_refuses_an_old_micropython(make_lab):
    lab = make_lab(boot=False, version=(1, 23, 0))
    assert_refused_untouched(lab, "1.23.0; flash MicroPython 1.24")


def test_deploy_refuses_a_micropython_too_old_to_name_its_board():
    with pytest.raises(LedrigError, match="1.18.0; flash MicroPython 1.24"):
        install(Board(Identity("", (1, 18, 0), 0)))


@pytest.mark.parametrize("mcu", MPY)
@pytest.mark.parametrize("version", [(1, 24, 0), (1, 24, 1)])
def test_a_fast_pwm_in_the_board_file(make_lab, tmp_path, mcu, version):
    lab = make_lab(board(mcu, **FAST), boot=False, version=version)
    (tmp_path / "b.json").write_bytes(as_bytes(board(mcu, **FAST)))
    target = Board(Identity(lab.device.mcu.spec.machine, version, MPY[mcu]))
    if mcu == "esp32" or version[2]:
        lab.boot()
        lab.ok("set all 50")
        install(target, tmp_path / "b.json")
        return
    message = f"chips.panel.pwm_hz 2500: an {mcu} with MicroPython 1.24.0 stops at 2440"
    assert_refused_untouched(lab, message)
    with pytest.raises(LedrigError, match=message):
        install(target, tmp_path / "b.json")
    assert target.files == {}


@pytest.mark.parametrize("mcu", ["esp32s3", "esp32c3"])
def test_a_fast_pwm_by_command_changes_nothing(make_lab, mcu):
    lab = make_lab(board(mcu, chips__panel__pwm_hz=1000), version=(1, 24, 0))
    lab.ok("chip panel pwm_hz 2440", "set lcd 50")
    lit = lab.settled("lcd")
    history = lab.watch("lcd")
    assert "1.24.0 stops at 2440" in lab.refused("chip panel pwm_hz 2441")
    lab.wait(50)
    assert all(currents == lit for _, currents in history)
    assert lab.ok("info")["chips"]["panel"]["pwm_hz"] == 2440


def test_a_fast_pwm_on_a_driver_alone(make_device, open_bus):
    device = make_device("esp32s3", version=(1, 24, 0))
    driver = device.load("ledrig.chips.fan5702").FAN5702
    with pytest.raises(ValueError, match="1.24.0 stops at 2440"):
        driver(open_bus(device), device.pin("panel", "en"), pwm_hz=5000)
    assert not any(device.circuit.ma("lcd"))
