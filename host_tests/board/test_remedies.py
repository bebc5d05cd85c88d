"""A suggestion that is followed must work, and one that would not is not made."""

import re

import pytest

from lab import as_bytes, board, validate
from ledrig_host._build.board import check_data
from ledrig_host._device_code.access import mcu_of

PICO_W = "Raspberry Pi Pico W with RP2040"


def refusal(document, machine=""):
    with pytest.raises(ValueError, match=": ") as caught:
        validate(document, machine)
    return str(caught.value)


def leds(pins, name="pico_led", **changes):
    return board(name, chips__pins={"type": "GPIO", "pins": pins}, **changes)


@pytest.mark.parametrize("mcu", ["esp32s2", "ESP32-C6", "esp32h2", "esp8266", "rp2041"])
def test_another_mcu_is_not_taken_for_a_slip(mcu):
    message = refusal(board("esp32s3", mcu=mcu))
    assert message.endswith("supports only esp32, esp32c3, esp32s3, rp2040, rp2350")


@pytest.mark.parametrize(
    ("name", "machine"),
    [("Pico", "with RP2040"), ("Pico W", PICO_W), ("pico_2", "with RP2350"), ("rp2400", PICO_W)],
)
def test_the_mcu_that_is_offered_is_the_boards_own(name, machine):
    offered = re.search(r'(?:write "|did you mean )(\w+)', refusal(board(mcu=name)))[1]
    assert validate(board(mcu=offered))["mcu"] == mcu_of(machine)


def test_another_chip_is_not_taken_for_a_slip():
    assert "supports only" in refusal(board(chips__panel__type="FAN5701"))


@pytest.mark.parametrize(
    ("number", "sda", "scl", "right"),
    [(1, 4, 5, 0), (0, 2, 3, 1), (0, 18, 27, 1), (2, 4, 5, 0), (1, 5, 4, 0), (0, 15, 14, 1)],
)
def test_a_bus_id_that_the_pins_lack_is_mended_without_rewiring(number, sda, scl, right):
    message = refusal(board(i2c__main={"id": number, "sda": sda, "scl": scl}))
    assert re.match(rf"i2c.main.id: .*; write {right}\b", message)
    if "swap sda and scl" in message:
        sda, scl = scl, sda
    validate(board(i2c__main={"id": right, "sda": sda, "scl": scl}))


def test_a_bus_id_that_is_taken_is_not_offered():
    message = refusal(board(i2c__two={"id": 1, "sda": 0, "scl": 1}))
    assert message.endswith("leave id out for a software bus")
    validate(board(i2c__two={"sda": 0, "scl": 1}))


def test_rgbw_becomes_two_lights():
    lights = {"mood": {"chip": "pins", "rgbw": [1, 2, 3, 4]}}
    message = refusal(leds([2, 3, 4, 5], lights=lights))
    assert message.endswith(
        "write rgb with the red, green and blue LED in that order, "
        "and make any other LED a light of its own"
    )
    lights = {"mood": {"chip": "pins", "rgb": [1, 2, 3, 4]}}
    assert "any other LED its own light" in refusal(leds([2, 3, 4, 5], lights=lights))
    lights = {"mood": {"chip": "pins", "rgb": [1, 2, 3]}, "white": {"chip": "pins", "leds": [4]}}
    validate(leds([2, 3, 4, 5], lights=lights))


def test_a_key_in_another_unit_asks_for_the_value_to_change():
    assert refusal(board(refresh_s=20)).endswith("write refresh_ms, and convert the value to ms")


def test_gpio_numbers_in_a_light_become_led_numbers():
    assert refusal(leds([25, 7], lights__led__leds=[7])).endswith("write [2]")
    wiring = validate(leds([25, 7], lights__led__leds=[2]))
    assert wiring["chips"]["pins"]["pins"]["led2"] == 7


@pytest.mark.parametrize(
    ("name", "pins", "machine", "problem"),
    [
        ("pico_led", [2, 2], "", "listed twice"),
        ("pico_led", [2, 18], "", "shares one PWM output with GPIO 2"),
        ("pico_led", [16, 17, 30], "", "does not exist"),
        ("pico_led", [25], PICO_W, "its own LED is on the radio chip"),
        ("pico", [4], "", "used by i2c.main.sda too"),
        ("pico", [16, 11], "", "one frequency"),
        ("pico", [26], "", "shares one PWM output with GPIO 10"),
        ("esp32", [34], "", "input-only"),
        ("esp32s3", [19], "", "reserved for USB"),
    ],
)
def test_the_pin_that_is_offered_for_an_led_will_do(name, pins, machine, problem):
    message = refusal(leds(pins, name), machine)
    assert message.startswith("chips.pins.pins: ")
    assert problem in message
    offered = int(re.search(r"GPIO (\d+) would do", message)[1])
    validate(leds([*pins[:-1], offered], name), machine)


@pytest.mark.parametrize("key", ["sda", "scl"])
def test_the_pin_that_is_offered_for_a_bus_will_do(key):
    message = refusal(board(**{f"i2c__main__{key}": 31}))
    offered = int(re.search(r"GPIO (\d+) would do", message)[1])
    validate(board(**{f"i2c__main__{key}": offered}))


@pytest.mark.parametrize(
    ("max_ma", "remedy", "followed"),
    [
        (2, "give that as ma, and remove max_ma", {"chips__pins__ma": 2}),
        (0.05, "raise max_ma to 4", {"lights__led__max_ma": 4}),
    ],
)
def test_the_remedy_for_an_leds_peak_ends_the_warning(max_ma, remedy, followed):
    (warning,) = check_data(as_bytes(board("pico_led", lights__led__max_ma=max_ma))).warnings
    assert warning.endswith(remedy)
    assert check_data(as_bytes(board("pico_led", **followed))).warnings == []


@pytest.mark.parametrize(
    ("name", "place", "text"),
    [
        ("pico_led", "chips__pins__ma", "1.5A"),
        ("pico_led", "chips__pins__pwm_hz", "1MHz"),
        ("pico", "chips__panel__full_scale_ma", "0.025A"),
        ("pico", "chips__panel__budget_ma", "1A"),
        ("pico", "chips__boost__rset", "1M"),
        ("pico", "i2c__main__freq", "1MHz"),
        ("pico", "refresh_ms", "2s"),
        ("pico", "budget_ma", "1.5A"),
    ],
)
def test_a_value_in_another_unit_is_offered_only_numbers_that_will_do(name, place, text):
    advice = refusal(board(name, **{place: text})).partition("; ")[2]
    offered = re.findall(r"[\d.]+", advice)
    assert offered
    for number in offered:
        check_data(as_bytes(board(name, **{place: number})))


@pytest.mark.parametrize("key", ["min_ma", "max_ma"])
def test_a_lights_current_in_another_unit_is_not_just_sent_to_be_converted(key):
    message = refusal(board(**{f"lights__lcd__{key}": "0.35A"}))
    assert message.endswith(
        "not a number of mA; write one that its chip can give, or leave it out"
    )


def test_a_long_group_is_not_taken_for_a_chips_leds():
    message = refusal(board(groups={"big": [f"l{number}" for number in range(17)]}))
    assert message.endswith("a list has at most 16 items; shorten it")


@pytest.mark.parametrize("part_ma", [8, 15, 30])
def test_a_part_ma_alone_is_told_what_to_add(part_ma):
    message = refusal(board(chips__panel__part_ma=part_ma))
    assert message.startswith("chips.panel.part_ma: ")
    offered = re.findall(r"\d+", message.partition("; set full_scale_ma to")[2])
    assert offered
    for ma in offered:
        check_data(as_bytes(board(chips__panel__part_ma=part_ma, chips__panel__full_scale_ma=ma)))
