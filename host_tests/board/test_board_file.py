import json
import os
import random

import pytest

from lab import Lab, as_bytes, board, near, validate
from ledrig_host._device_code.access import mcu_of
from ledrig_host.resources import BOARDS
from ledrig_host.sim.mcu import SPECS
from variants import CLEAN, SAVED_FORMS, mutated


@pytest.mark.parametrize("form", SAVED_FORMS)
def test_a_file_as_people_save_it_equals_the_clean_one(form):
    assert validate(SAVED_FORMS[form]) == validate(CLEAN.encode())


@pytest.mark.parametrize(
    ("text", "ohms"),
    [
        ("48k", 48000),
        ("48 kΩ", 48000),
        ("48KOhm", 48000),
        ("47k5", 47500),
        ("47.5k", 47500),
        (4.8e4, 48000),
    ],
)
def test_forms_of_a_resistor(text, ohms):
    assert validate(board(chips__rgb__rset=text))["chips"]["rgb"]["rset"] == ohms


def wires(count, **settings):
    chips = {
        f"k{n}": {"type": "FAN5617", "data": n, "rset": "7k8", **settings} for n in range(count)
    }
    return board("esp32c3", i2c=None, chips=chips, lights={"a": {"chip": "k0"}})


def pwms(rates):
    chips = {
        f"b{n}": {"type": "FAN5776", "en13": n, "rset": "25k", "pwm_hz": hz}
        for n, hz in enumerate(rates)
    }
    return board("esp32c3", i2c=None, chips=chips, lights={"a": {"chip": "b0", "leds": [1]}})


MANY = {f"l{number}": {"chip": "keys"} for number in range(65)}
SHARING = {"a": {"chip": "rgb", "leds": [1]}, "b": {"chip": "rgb", "leds": [2], "max_ma": 0.5}}
REFUSED = [
    (
        board(chips__boost__pwm_hz=20000),
        "chips.boost.pwm_hz: 20000 is outside the FAN5776's 100 to 800 Hz",
    ),
    (board(chips__panel__address="0x6C"), 'chips.panel.address: .*read/write bit; write "0x36"'),
    (board(chips__rgb__address=0x70), 'chips.rgb.address: .*write "0x38"'),
    (board(chips__rgb__address=38), 'decimal; write "0x38"'),
    (board(chips__rgb__address=0x36), "chips.panel.address: 0x36 is chip rgb's too"),
    (board(chips__keys__rset="4k7"), "chips.keys.rset: 4k7 is outside .* 5200 to 78000"),
    (board(chips__keys__rset="7,8k"), "chips.keys.rset: '7,8k' is not"),
    (board(chips__keys__rset=None), "chips.keys.rset: missing"),
    (board(chips__keys__rsett=1), "chips.keys: unknown key 'rsett'; did you mean rset"),
    (board(chips__keys__type="FAN5671"), "did you mean FAN5617"),
    (board(chips__keys__data=True), "chips.keys.data: 'true' is not a pin"),
    (board(chips__keys__data=8), "chips.keys.data: GPIO 8 is used by chips.panel.en too; GPIO 0"),
    (board(chips__keys__data=30), "GPIO 30 does not exist on the rp2040"),
    (board(chips__keys__backend="rmt"), "chips.keys.backend: the rp2040 has no rmt"),
    (board(chips__panel__en=None), "chips.panel.pwm_hz: .*add en"),
    (
        board(chips__panel__part_ma=30),
        "chips.panel.part_ma: 30 .*full_scale_ma to 8, 15 or 30",
    ),
    (board(chips__panel__full_scale_ma=25), "8, 15, 20, 30"),
    (board(chips__boost__en45=None), "chips.boost.en45: missing"),
    (
        board(chips__boost__en45=26),
        r"en45: GPIO 26 shares one PWM output with GPIO 10.*GPIO \d+ would do",
    ),
    (
        board(chips__panel__en=10, chips__boost__en13=11),
        r"GPIO 11 .*slice.* GPIO 10.*GPIO \d+ would do",
    ),
    (board(chips__rgb__budget_ma=90), "chips.rgb.budget_ma: 90 is outside"),
    (board(i2c__main__sda=2), "i2c.main.sda: GPIO 2 is no SDA of bus 0; GPIO 0 would do"),
    (board(i2c__main__sda=5, i2c__main__scl=4), "swap them"),
    (board(lights__lcd__leds="1,2,3"), "lights.lcd.leds: .*not a list"),
    (board(lights__lcd__max_ma="500uA"), "not a number of mA"),
    (board(i2c__main__freq=1_000_000), "i2c.main.freq: .*400000"),
    (board(i2c__two={"id": 0, "sda": 0, "scl": 1}), "i2c.two.id: bus 0 is main's too"),
    (board("esp32c3", i2c__main__id=1), "bus 1 does not exist on the esp32c3"),
    (board("esp32", chips__keys__data=34), "GPIO 34 is input-only"),
    (board("esp32", chips__keys__data=6), "GPIO 6 is reserved for the flash"),
    (board("esp32s3", chips__keys__data=19), "reserved for USB"),
    (wires(2, backend="rmt"), "chips.k1.backend: .*use viper"),
    (pwms([300] * 7), "only 6 PWMs"),
    (pwms([100, 200, 300, 400, 500]), "only 4 PWM frequencies"),
    (board("pico_led", mcu="esp32c3", chips__pins__pins=[*range(7)]), "pins: .*only 6 PWMs"),
    (board("pico_led", chips__pins__pins=[]), "chips.pins.pins: list one or more"),
    (board("pico_led", chips__pins__pins="2,3"), "chips.pins.pins: list one or more"),
    (board("pico_led", chips__pins__pins=[300]), "chips.pins.pins: .*GPIO 300"),
    (board("pico_led", chips__pins__pwm_hz=99), "pwm_hz: 99 is outside .*100 to 20000"),
    (board("pico_led", chips__pins__ma=0), "chips.pins.ma: 0 is outside"),
    (board("pico_led", chips__pins__active_low="low"), "active_low: 'low' is not true or false"),
    (board("pico_led", lights__led__leds=[2]), "lights.led.leds: 2 is outside"),
    (board("pico_led", lights__led__max_ma=5), "lights.led.max_ma: 5 is above the 4 mA"),
    (board(lights__power__leds=[3, 4]), "lights.power.leds: LED 3 is in light lcd too"),
    (board(lights__power__leds=[7]), "lights.power.leds: 7 is outside"),
    (board(lights__power__leds=[]), "lights.power.leds"),
    (board(lights__backlight__leds=[1], lights__torch__leds=[2]), "cannot dim these apart"),
    (board(lights__keypad__rgb=[1, 2, 3]), "lights.keypad.rgb: .*dim apart"),
    (board(lights__lcd__balance=[1, 1, 1]), "lights.lcd.balance"),
    (board(lights__status__balance=[1, 1.2, 1]), "lights.status.balance: 1.2 is outside"),
    (board(lights__keypad__max_ma=1), "lights.keypad.max_ma: 1 is below .*at least 1.2"),
    (board("one_chip", lights=SHARING), "lights.b.max_ma: 0.5 is below .*at least 0.75"),
    (board(lights__keypad__max_ma=21), "lights.keypad.max_ma: 21 is above the 20 mA"),
    (board(lights__power__min_ma=6), "lights.power.min_ma: 6 is above"),
    (board(lights__lcd__chip="pannel"), "did you mean panel"),
    (board(lights__all={"chip": "keys"}), "'all' is not a name"),
    (board(lights=MANY), "1 to 64"),
    (board(budget_ma=4), "budget_ma: 4.0 is below .*at least 4.3"),
    (board(mcu="stm32"), "mcu: unknown mcu 'stm32'"),
    (CLEAN.replace('"en": 7,', '"en": 7').encode(), "line 7: expected a comma"),
    (CLEAN.replace('"en": 7,', '"en": 7, "EN": 9,').encode(), "line 7: the key 'en' is repeated"),
    (CLEAN.replace('"keypad"', '"LCD"').encode(), "line 15: the key 'lcd' is repeated"),
    (CLEAN.replace('"62k"', "“62k”").encode(), "line 5: .*straight double quotes"),
    (b"", "cut off"),
    (b"[" * 9000, "nested too deeply"),
    (b"[1]", "expected keys and values"),
    (CLEAN.encode() + b" " * 16384, "16 KB"),
]


@pytest.mark.parametrize(("document", "message"), REFUSED, ids=[row[1] for row in REFUSED])
def test_a_wrong_file_gets_the_place_and_the_remedy(document, message):
    with pytest.raises(ValueError, match=message):
        validate(document)


@pytest.mark.parametrize(
    ("chip", "lowest", "highest"),
    [("rgb", 30_000, 200_000), ("keys", 5200, 78_000), ("boost", 20_000, 200_000)],
)
def test_rset_is_held_to_its_datasheets_range(make_lab, chip, lowest, highest):
    def load(ohms):
        device = make_lab(boot=False).device
        device.flash.write("board.json", as_bytes(board(**{f"chips__{chip}__rset": ohms})))
        return device.load("ledrig.rig").Rig.load()

    for ohms in (lowest, highest):
        assert load(ohms).chip(chip)["health"] != "failed"
    for ohms in (lowest - 1, highest + 1):
        with pytest.raises(ValueError, match=f"chips.{chip}.rset: .* {lowest} to {highest}"):
            load(ohms)


def test_a_file_cut_off_anywhere_is_refused():
    for length in range(0, len(CLEAN.rstrip()), 3):
        with pytest.raises(ValueError, match=r"line \d+"):
            validate(CLEAN[:length].encode())


def test_the_radios_pins_are_refused_only_where_there_is_one():
    document = board(chips__keys__data=25)
    assert validate(document, "Raspberry Pi Pico with RP2040")
    with pytest.raises(ValueError, match="radio"):
        validate(document, "Raspberry Pi Pico 2 W with RP2350")


def test_wires_beyond_the_hardware_fall_back_to_viper():
    assert [chip["backend"] for chip in validate(wires(2))["chips"].values()] == ["rmt", "viper"]


@pytest.mark.parametrize(("gpio", "backend"), [(31, "pio"), (32, "viper")])
def test_pio_serves_a_wire_up_to_gpio_31(make_lab, gpio, backend):
    lab = make_lab(board("pico2", chips__keys__data=gpio), boot=False)
    lab.device.mcu.spec = SPECS["rp2350b"]  # a Pico 2 has no such pins
    lab.boot()
    assert lab.ok("chip keys")["chip"]["backend"] == backend
    lab.ok("set keypad 100")
    assert lab.settled("keypad") == near([20] * 3)


def test_a_wire_that_asks_for_pio_on_gpio_32_is_refused():
    with pytest.raises(ValueError, match="chips.keys.backend: .*no pio .*use viper"):
        validate(board("pico2", chips__keys__data=32, chips__keys__backend="pio"))


@pytest.mark.parametrize(
    ("name", "mcu"),
    [
        ("ESP32-UNICORE", "esp32"),
        ("ESP32-C3FH4", "esp32c3"),
        ("ESP32S3", "esp32s3"),
        ("RP2350-RISCV", "rp2350"),
    ],
)
def test_the_names_that_builds_give_their_mcu(name, mcu):
    assert mcu_of(f"Some board with {name}") == mcu


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (None, "cannot be read"),
        (b"{", "line 1"),
        ((BOARDS / "esp32.json").read_bytes(), "this is an rp2040"),
    ],
)
def test_with_a_bad_file_the_shell_starts_says_why_and_touches_no_pin(data, message):
    lab = Lab(boot=False)
    if data:
        lab.device.flash.write("board.json", data)
    else:
        lab.device.flash.remove("board.json")
    assert message in lab.boot()
    assert message in lab.refused("set lcd 50")
    assert "fade" in lab.ok("help")["help"]
    assert lab.device.mcu.owners == {}


def test_fuzzed_files_are_taken_or_refused_in_one_printable_line():
    rng = random.Random(6)
    outcomes = set()
    for _ in range(400 * int(os.environ.get("FUZZ_ROUNDS", "1"))):
        data = mutated(rng)
        try:
            outcomes.add(bool(json.dumps(validate(data))))
        except ValueError as error:
            assert type(error) is ValueError, data
            assert str(error).isascii(), data
            assert str(error).isprintable(), data
            assert ":" in str(error)[:60], data
            outcomes.add(False)
    assert outcomes == {True, False}
