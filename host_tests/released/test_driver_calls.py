"""Each call that the chips' pages gave in release 0.1.0, with the datasheets' currents."""

import pytest

from datasheets import FAN5702_MA, as_in_table_1
from lab import near

IMPORTS = """
from machine import I2C, Pin
from ledrig.chips.fan5617 import FAN5617
from ledrig.chips.fan5702 import FAN5702
from ledrig.chips.fan5776 import FAN5776
from ledrig.chips.ncp5623 import NCP5623
from ledrig.tinywire import TinyWire
i2c = I2C(0, sda=Pin(4), scl=Pin(5))
"""
PANEL = "chip = FAN5702(i2c, en=Pin(8), pwm_hz=1000)"
RGB = "chip = NCP5623(i2c, rset=62_000)"
KEYS = "chip = FAN5617(TinyWire(Pin(6)), en=Pin(7))"
BOOST = "chip = FAN5776(en13=Pin(10), en45=Pin(12), pwm_hz=300)"


@pytest.fixture
def device(make_device):
    device = make_device()
    device.execute(IMPORTS)
    return device


def after(device, chip, source, ms=20):
    device.execute(source)
    device.run(ms)
    return list(device.circuit.chips[chip].currents())


def result(device, expression):
    device.execute(f"result = {expression}")
    return device.globals["result"]


def test_fan5702(device):
    def ma(source, ms=20):
        return after(device, "panel", source, ms)

    assert ma(PANEL) == [0] * 6
    assert ma("chip.set_grouping(group_a=(3,), tie56=True); chip.set_code(1, 63)") == [0] * 6
    assert ma("chip.set_duty(16384); chip.enable(1)") == near([5, 5, 5, 0, 0, 0])
    assert ma("chip.set_code(6, 47); chip.enable(6)")[3:] == as_in_table_1([0, 4.925, 4.925])
    assert result(device, "chip.read(0x50), chip.verify()") == (0xC0 | 47, None)
    assert ma("chip.enable(5, on=False); chip.set_full_scale(8)") == near([2, 2, 2, 0, 0, 0])
    assert ma("chip.set_full_scale(ma=20); chip.set_pwm_hz(500)") == [0] * 6
    assert ma("chip.set_duty(duty_u16=32768); chip.enable(1)")[0] == near(10)
    assert device.circuit.lines[8].period == near(2_000_000)
    assert ma("chip.set_pwm_hz(None)") == [0] * 6
    assert ma("chip.enable(1)")[0] == near(20)
    assert ma("chip.set_code(1, 0, step_ms=50)", 525)[0] == as_in_table_1(FAN5702_MA[53])
    assert ma("chip.set_grouping(tie34=True)") == [0] * 6
    for end in ("shutdown", "deinit"):
        assert ma("chip.set_code(3, 63); chip.enable(3)") == near([0, 0, 20, 20, 0, 0])
        assert ma(f"chip.{end}()") == ma("chip.wake()") == [0] * 6


def test_fan5702_options(device):
    device.circuit.chips["panel"].address = 0x37
    source = (
        "Pin(8, Pin.OUT, value=1)\n"  # as if tied high
        "chip = FAN5702(i2c, address=0x37, full_scale_ma=15, part_ma=30)\n"
        "chip.set_code(4, 63); chip.enable(4)"
    )
    assert after(device, "panel", source) == near([0, 0, 0, 15, 0, 0])


def test_ncp5623(device):
    def ma(source, ms=20):
        return after(device, "rgb", source, ms)

    def currents(step, *pwms):
        return near([1440 / 62 / (31 - step) * pwm / 31 for pwm in pwms])

    assert ma(RGB) == [0] * 3
    assert ma("chip.set(1, (31, 12, 0))") == currents(1, 31, 12, 0)
    assert result(device, "chip.busy_ms(), chip.dim(27, 40)") == (0, 26 * 40)
    assert 26 * 40 < result(device, "chip.busy_ms()") < 28 * 50
    with pytest.raises(RuntimeError):
        device.execute("chip.set(step=5, pwm=(31, 12, 0))")
    assert ma("chip.set_pwm(led=3, pwm=6)", 1400) == currents(27, 31, 12, 6)
    assert result(device, "chip.busy_ms()") == 0
    device.circuit.chips["rgb"].brown_out()
    assert ma("chip.refresh()") == currents(27, 31, 12, 6)
    for end in ("shutdown", "deinit"):
        assert ma(f"chip.{end}()") == [0] * 3
        assert device.circuit.chips["rgb"].shut_down
        assert ma("chip.wake()") == [0] * 3
        assert ma("chip.set(30, [0, 31, 0])") == currents(30, 0, 31, 0)


def test_ncp5623c(device):
    device.circuit.chips["rgb"].address = 0x39
    source = "NCP5623(i2c, 62_000, address=0x39).set(30, (31, 0, 0))"
    assert after(device, "rgb", source) == near([1440 / 62, 0, 0])


def test_fan5617(device):
    def ma(source):
        return after(device, "keys", source)

    assert ma(KEYS) == [0] * 3
    assert ma("chip.set_code(15)") == near([10] * 3)
    device.circuit.chips["keys"].brown_out()
    assert ma("chip.refresh()") == near([10] * 3)
    assert ma("chip.enable(on=False)") == [0] * 3
    assert ma("chip.enable()") == near([10] * 3)
    assert ma("chip.deinit()") == [0] * 3
    assert [device.circuit.lines[pin].duty for pin in (6, 7)] == [1, 0]


@pytest.mark.parametrize(
    ("name", "asked", "backend"),
    [
        ("pico", None, "pio"),
        ("pico", "pio", "pio"),
        ("pico", "viper", "viper"),
        ("esp32", None, "rmt"),
        ("esp32", "rmt", "rmt"),
        ("esp32", "viper", "viper"),
    ],
)
def test_tinywire(make_device, name, asked, backend):
    device = make_device(name)
    wire = device.load("ledrig.tinywire").TinyWire(device.pin("keys", "data"), backend=asked)
    assert wire.backend == backend
    wire.send(31)
    wire.send(word=17)
    wire.flush()
    assert [word.code for word in device.circuit.chips["keys"].words] == [31, 17]
    wire.deinit()
    device.run(5)
    assert device.circuit.lines[device.wiring["chips"]["keys"]["data"]].duty == 1


def test_fan5776(device):
    def ma(source):
        return after(device, "boost", source)

    assert ma(BOOST) == [0] * 5
    assert ma("chip.set_duty(4, 32768)") == near([0, 0, 0, 10, 10])
    assert ma("chip.set_duty(string=2, duty_u16=65535)") == near([20, 20, 20, 10, 10])
    assert ma("chip.set_pwm_hz(hz=800)") == near([20, 20, 20, 10, 10])
    assert device.circuit.lines[12].period == near(1_250_000)
    device.circuit.chips["boost"].trip(4)
    assert ma("chip.rearm()") == near([20, 20, 20, 10, 10])
    assert ma("chip.shutdown()") == [0] * 5
    assert ma("chip.set_duty(1, 264)") == near([0.0806] * 3 + [0, 0], rel=0.01)
    assert ma("chip.deinit()") == [0] * 5
    assert ma("FAN5776(en45=Pin(12)).set_duty(5, 65535)") == near([0, 0, 0, 20, 20])


@pytest.mark.parametrize(
    ("start", "call"),
    [
        (PANEL, "chip.set_code(3, 64)"),
        (RGB, "chip.set(32, (31, 0, 0))"),
        (KEYS, "chip.set_code(32)"),
        (BOOST, "chip.set_duty(1, 263)"),
    ],
)
def test_an_argument_outside_the_datasheet_is_a_value_error_before_any_write(device, start, call):
    device.execute(start)
    device.run(20)
    changes = []
    for model in device.circuit.chips.values():
        model.watchers.append(lambda: changes.append(call))
    with pytest.raises(ValueError):
        device.execute(call)
    device.run(5)
    assert changes == []


@pytest.mark.parametrize(
    ("chip", "start", "named"),
    [("panel", PANEL, ("FAN5702", "0x36")), ("rgb", RGB, ("NCP5623", "0x38"))],
)
def test_a_bus_failure_is_os_error_19_with_the_chip_and_its_address(device, chip, start, named):
    device.circuit.unplug(chip)
    with pytest.raises(OSError) as error:
        device.execute(start)
    assert error.value.args[0] == 19
    assert all(word in error.value.args[-1] for word in named)
