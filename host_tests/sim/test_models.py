"""The models are the witnesses of every other test, so each rule must be seen to fail."""

import contextlib

import pytest

from datasheets import FAN5702_MA, FAN5702_SLOWEST, as_in_table_1
from lab import board, near, validate, watch
from ledrig_host.sim.clock import MS, US
from ledrig_host.sim.device import Device

SETUP = """
from machine import I2C, PWM, Pin
from time import sleep_ms, sleep_us
i2c = I2C(0, sda=Pin(4), scl=Pin(5))
def ncp(*commands):
    for command in commands:
        i2c.writeto(0x38, bytes([command]))
def fan(register, value):
    i2c.writeto(0x36, bytes([register, value]))
Pin(8, Pin.OUT, value=1)
sleep_ms(2)
"""


@pytest.fixture
def device():
    device = Device(validate(board(chips__rgb__rset="40k")))
    device.execute(SETUP)
    return device


@pytest.mark.parametrize(
    ("source", "rule"),
    [
        ("i2c.writeto(0x38, b'\\x21\\x41')", "more than one command"),
        ("ncp(0x3E, 0x41)", "above 30 mA"),
        ("ncp(0x2A, 0xA5, 0xE1)", "wraps"),
        ("ncp(0x2A, 0xAB, 0xE1)", "wraps"),
        ("ncp(0x21, 0xB4, 0xE1, 0x22)", "during gradual dimming"),
        ("fan(0x10, 0x81); PWM(Pin(8), freq=20000, duty_u16=9000)", "under 15 us"),
        ("fan(0x10, 0x81); PWM(Pin(8), freq=50, duty_u16=9000)", "outside 100 Hz"),
        ("fan(0x70, 0)", "no register"),
        ("PWM(Pin(10), freq=20000, duty_u16=9000)", "outside 100 to 800"),
        ("PWM(Pin(10), freq=300, duty_u16=200)", "under 0.4 %"),
        ("Pin(6, Pin.OUT, value=1); Pin(6, Pin.IN)", "pull-up"),
        ("I2C(0, sda=Pin(4), scl=Pin(5), freq=1_000_000); ncp(0)", "above 400 kHz"),
    ],
)
def test_a_broken_rule_is_recorded(device, source, rule):
    device.execute(source)
    device.run(5)
    assert rule in " ".join(device.circuit.broken_rules)


@pytest.mark.parametrize(
    ("allowed", "one_too_far", "rule"),
    [
        ("fan(0x30, 1)", "i2c.writeto(0x36, b'\\x30\\x01\\x02')", "more than one data byte"),
        ("ncp(0x21)", "i2c.readfrom_into(0x38, bytearray(1))", "only receives"),
        ("ncp(0x21, 0xB4, 0xE1)", "ncp(0xB5)", "target changed"),
        ("ncp(0x34, 0xC1, 0xE1)", "ncp(0xC2)", "target changed"),
        ("ncp(0x21, 0xB4, 0xE1)", "ncp(0xE1)", "triggered while it runs"),
        ("ncp(0x21, 0xB4)", "ncp(0xE0)", "step time of zero"),
    ],
)
def test_the_step_that_breaks_a_rule_records_that_rule_alone(device, allowed, one_too_far, rule):
    device.execute(allowed)
    assert device.circuit.broken_rules == []
    with contextlib.suppress(OSError):  # a chip may also refuse the byte
        device.execute(one_too_far)
    (broken,) = device.circuit.broken_rules
    assert rule in broken


def test_more_than_a_chips_total_current_is_recorded():
    device = Device(validate(board(chips__rgb__rset="48k")))
    device.execute(SETUP + "ncp(0x3E, 0x5F, 0x7F, 0x8F)")  # 30 + 30 + 14.5 mA
    assert device.circuit.broken_rules == []
    device.execute("ncp(0x90)")  # 30 + 30 + 15.5 mA
    assert device.circuit.broken_rules == ["rgb: more than 75 mA in all"]


@pytest.mark.parametrize(("slowness", "code"), [(1, 20), (FAN5702_SLOWEST, 31)])
def test_group_a_walks_at_the_pace_of_its_oscillator(device, slowness, code):
    device.circuit.chips["panel"].slowness = slowness
    device.execute("fan(0x10, 0x01); fan(0x20, 0x01); fan(0xA0, 0)")  # down from 63, 25 ms a code
    device.run(1085)
    assert device.circuit.ma("lcd")[0] == as_in_table_1(FAN5702_MA[code])


@pytest.mark.parametrize(
    ("phases_us", "rule"),
    [
        ([0.4, 4] * 5 + [1], "outside 0.5 to 40"),
        ([1, 41] * 5 + [1], "outside 0.5 to 40"),
        ([2, 4] * 5 + [1], "neither 0 nor 1"),
        ([1, 4] * 4 + [1], "five bits"),
        ([1, 4] * 5 + [1, 90] + [1, 4] * 5 + [1], "under 100 us"),
    ],
)
def test_a_bad_tinywire_word_is_recorded(device, phases_us, rule):
    for at, phase in enumerate([*phases_us, 500]):
        device.circuit.lines[6].drive(at % 2 == 1)
        device.clock.advance(int(phase * US))
    assert rule in " ".join(device.circuit.broken_rules)


def test_the_flashes_that_drivers_must_avoid(device):
    device.execute("fan(0x10, 0x04); Pin(7, Pin.OUT, value=1)")
    assert device.circuit.ma("power") == [20]
    assert device.circuit.ma("keypad") == [20] * 3


def test_a_halted_rp2_pwm_stays_high(device):
    device.execute("pwm = PWM(Pin(12), freq=300, duty_u16=60000); pwm.duty_u16(0); pwm.deinit()")
    device.run(50)
    assert device.circuit.ma("torch") == [20, 20]


@pytest.mark.parametrize(("version", "ma"), [((1, 24, 1), 20), ((1, 28, 0), 0)])
def test_an_old_esp32_pwm_starts_at_full_duty(version, ma):
    device = Device(validate(board("esp32")), version=version)
    device.execute("from machine import PWM, Pin; PWM(Pin(33), freq=300, duty_u16=0)")
    assert device.circuit.ma("torch") == pytest.approx([ma] * 2, rel=0.001)


def test_device_code_cannot_import_what_micropython_lacks(device):
    with pytest.raises(ImportError):
        device.load("typing")


# Supply currents. Each figure is the typical one in the chip's table of electrical data.


def test_a_fan5702_shuts_down_only_with_en_low_and_the_pwm_bit_clear(device):
    chip = device.circuit.chips["panel"]
    history = watch(device, chip, chip.supply_ua)
    for source, ua in (
        ("fan(0x10, 0x80); Pin(8, Pin.OUT, value=0)", 300),
        ("fan(0x10, 0)", 0.1),
        ("Pin(8, Pin.OUT, value=1)", 300),
    ):
        device.execute(source)
        assert history[-1][1] == near(ua)


def test_a_fan5702_whose_en_is_tied_high_never_shuts_down():
    device = Device(validate(board(chips__panel__en=None, chips__panel__pwm_hz=None)))
    assert device.circuit.chips["panel"].supply_ua() == 300


def test_an_ncp5623_runs_from_a_current_step_to_a_shutdown(device):
    chip = device.circuit.chips["rgb"]
    history = watch(device, chip, chip.supply_ua)
    device.execute("ncp(0x21, 0x00)")
    assert [ua for _, ua in history] == [0.8, 350, 0.8]


@pytest.mark.parametrize(
    ("supply_v", "data_high_ua", "data_low_ua"),
    [(None, 0, 100), ([2.7, 3.0], 0, 90.9), ([3.0, 4.2], 27.27, 127.27)],
)
def test_a_fan5617s_pull_up_conducts_below_its_supply(supply_v, data_high_ua, data_low_ua):
    device = Device(validate(board(supply_v=supply_v) if supply_v else board()))
    chip, lines = device.circuit.chips["keys"], device.circuit.lines
    history = watch(device, chip, chip.supply_ua)
    for gpio, level in ((6, False), (6, True), (7, True)):
        device.run(1)
        lines[gpio].drive(level)
    expected = [0.1 + data_high_ua, 0.1 + data_low_ua, 0.1 + data_high_ua, 250 + data_high_ua]
    assert [ua for _, ua in history] == near(expected)


def test_a_fan5776_says_that_its_running_current_is_unknown(device):
    chip = device.circuit.chips["boost"]
    history = watch(device, chip, chip.uncounted)
    device.execute("Pin(10, Pin.OUT, value=1); Pin(10, Pin.OUT, value=0)")
    device.run(29)
    assert "does not give" in history[-1][1]
    device.run(2)
    assert (history[-1][1], chip.supply_ua()) == (None, 0.1)


def test_a_circuit_sums_its_chips_and_gpios_add_nothing():
    pins = {"type": "GPIO", "pins": [14]}
    device = Device(validate(board(chips__pins=pins, lights__led={"chip": "pins"})))
    assert device.circuit.supply_ua() == near(0.8 + 3 * 0.1)
    device.execute(SETUP + "ncp(0x3E, 0x5F); Pin(14, Pin.OUT, value=1)")
    assert device.circuit.supply_ua() == near(350 + 300 + 2 * 0.1)


# A display's PWM on a FAN5702's EN.


@pytest.fixture
def displayed():
    device = Device(validate(board(chips__panel__en=None, chips__panel__pwm_hz="external")))
    device.execute(SETUP)
    return device


def answers(device):
    try:
        device.execute("fan(0x30, 0)")
    except OSError:
        return False
    return True


@pytest.mark.parametrize(
    ("phase_ms", "expected"), [(0.1, False), (2, True), (4.97, False), (7, False)]
)
def test_without_the_pwm_bit_a_frame_must_fit_in_a_high(displayed, phase_ms, expected):
    displayed.circuit.chips["panel"].display_pwm.repeat(10 * MS, 5 * MS)
    displayed.run(30 + phase_ms)
    assert answers(displayed) == expected


@pytest.mark.parametrize(("general", "ma", "ua"), [(0x05, (0, 0), 150.05), (0x85, (10, 20), 300)])
def test_a_low_resets_the_chip_unless_the_pwm_bit_is_set(displayed, general, ma, ua):
    chip = displayed.circuit.chips["panel"]
    chip.display_pwm.repeat(10 * MS, 5 * MS)
    displayed.run(12)
    displayed.execute(f"fan(0x10, {general})")
    assert displayed.circuit.ma("power") == [20]
    displayed.run(4)
    assert (chip.currents()[0], chip.currents()[3]) == near(ma)
    assert chip.supply_ua() == near(ua)
    assert answers(displayed) == any(ma)


def test_a_chip_that_is_deaf_while_en_is_low_answers_in_a_high(displayed):
    chip = displayed.circuit.chips["panel"]
    chip.deaf_while_en_is_low = True
    displayed.execute("fan(0x10, 0x80)")
    chip.display_pwm.repeat(MS, MS // 2)
    displayed.run(3.1)
    assert answers(displayed)
    displayed.run(0.5)
    assert not answers(displayed)


# Joined outputs.


@pytest.mark.parametrize(
    ("joined", "before", "after"), [(True, [40], [0]), (False, [20, 20], [20, 0])]
)
def test_joined_strings_are_one_load_with_one_fault(joined, before, after):
    device = Device(validate(board(lights__torch__joined=joined)))
    device.execute(SETUP + "Pin(10, Pin.OUT, value=1); Pin(12, Pin.OUT, value=1)")
    assert device.circuit.ma("torch") == before
    device.circuit.chips["boost"].trip(5)
    assert device.circuit.ma("torch") == after
    assert device.circuit.ma("backlight") == [20] * 3
