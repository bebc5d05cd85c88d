"""Boards that are not wired as their files say. Each must fail, with its cause."""

import itertools
import json
import re

import pytest

from lab import board
from limits import guard_limits

UNWIRED = 22  # a GPIO that the firmware never drives


def gpio_board(pins=(2, 3, 4), first=(1,), second=(2,), **keys):
    return {
        "mcu": "rp2040",
        "chips": {"pins": {"type": "GPIO", "pins": list(pins)} | keys},
        "lights": {
            "one": {"chip": "pins", "leds": first},
            "two": {"chip": "pins", "leds": second},
        },
    }


def only_failure(test, terminal=True):
    assert test.run(terminal) == 1
    assert test.error == "error: 1 check failed; the report gives the likely cause"
    return test.rows("FAILED")[0]


@pytest.mark.parametrize("written", [[1, 2, 3], [2, 3, 1]])
@pytest.mark.parametrize("real", list(itertools.permutations((1, 2, 3))))
def test_swapped_colours_get_the_order_to_write(bring_up, written, real):
    def with_order(order):
        return board("one_chip", lights__status__rgb=list(order))

    test = bring_up(with_order(written), with_order(real))
    if list(real) == written:
        assert test.run() == 0
    else:
        assert json.loads(re.search(r'"rgb": (\[.*\])', only_failure(test))[1]) == list(real)


def test_two_colours_settle_the_third(bring_up):
    test = bring_up(board("one_chip"), board("one_chip", lights__status__rgb=[3, 1, 2]))
    test.answer = lambda text: "s" if "[2/3]" in text else test.viewer.answer(text)
    assert '"rgb": [3, 1, 2]' in only_failure(test)


SECOND_BUS = {"i2c__aux": {"id": 1, "sda": 14, "scl": 15}}
NO_EN = {"chips__panel__en": None, "chips__panel__pwm_hz": None}
MEASURED = {
    "a C for a B": ({}, {"chips__rgb__type": "NCP5623C"}, '"type": "NCP5623C"'),
    "a B for a C": ({"chips__rgb__type": "NCP5623C"}, {}, '"type": "NCP5623B"'),
    "a FAN5702's address": ({"chips__panel__address": "0x37"}, {}, 'gives 0x36: remove "address"'),
    "some other address": ({}, {"chips__rgb__address": "0x20"}, "the one at 0x20"),
    "the other bus": (SECOND_BUS, SECOND_BUS | {"chips__rgb__i2c": "aux"}, '"i2c": "aux"'),
    "no EN wire": ({}, {"chips__panel__en": UNWIRED}, "the EN wire from GPIO 8"),
    "EN left open": (NO_EN, {}, "EN is tied high, or give its GPIO"),
    "EN tied high": ({}, NO_EN, "still answers while GPIO 8 is low"),
}


@pytest.mark.parametrize("terminal", [True, False])
@pytest.mark.parametrize(("written", "wired", "cause"), MEASURED.values(), ids=MEASURED)
def test_what_can_be_measured_fails_with_nobody_to_ask(bring_up, written, wired, cause, terminal):
    document = board(lights__lcd__max_ma=2, **written)
    test = bring_up(document, board(**wired))
    excesses = guard_limits(test.lab, document)
    assert cause in only_failure(test, terminal)
    assert "torch (LEDs 4, 5 of boost)" in test.report
    assert excesses == []


SEEN = {
    "no EN13 wire": ({"chips__boost__en13": UNWIRED}, "the EN13 wire from GPIO 10"),
    "no EN45 wire": ({"chips__boost__en45": UNWIRED}, "the EN45 wire from GPIO 12"),
    "no DATA wire": ({"chips__keys__data": UNWIRED}, "the DATA wire from GPIO 6"),
    "a missing LED": ({"lights__buttons__leds": [5]}, "dark. Check D6 for an LED"),
    "a missing string": ({"lights__torch__leds": [4]}, "fewer LEDs. Check LED4, LED5"),
}


@pytest.mark.parametrize(("wired", "cause"), SEEN.values(), ids=SEEN)
def test_what_must_be_seen(bring_up, wired, cause):
    assert cause in only_failure(bring_up(board(), board(**wired)))


def test_swapped_en_pins_get_the_pins_to_write(bring_up):
    lights = {"lights__backlight__leds": [1], "lights__torch__leds": [4]}
    test = bring_up(board(**lights), board(**lights, chips__boost__en13=12, chips__boost__en45=10))
    assert test.run() == 1
    assert ['write "en13": 12, "en45": 10' in row for row in test.rows("FAILED")] == [True] * 2


def test_an_en_that_is_tied_high_is_seen_in_the_dark(bring_up):
    test = bring_up(board(), board(chips__boost__en45=UNWIRED))
    test.lab.circuit.lines[UNWIRED].drive(True)
    assert only_failure(test).startswith("torch: lit while off")
    assert "wire EN45 to GPIO 12" in test.report


def test_a_wrong_rset(bring_up):
    test = bring_up(board(chips__keys__rset="78k"), board())
    assert 'very bright. Check that the resistor is the "rset" of keys' in only_failure(test)


def test_a_chip_whose_leds_are_all_dark_is_suspected_as_a_whole(bring_up, monkeypatch):
    test = bring_up(board("one_chip"))
    monkeypatch.setattr(test.lab.chips["rgb"], "currents", lambda: (0, 0, 0))
    assert test.run() == 1
    assert ["IREF" in row for row in test.rows("FAILED")] == [True] * 3


@pytest.mark.parametrize("written", [False, True])
def test_active_low(bring_up, written):
    test = bring_up(gpio_board(active_low=written), gpio_board(active_low=not written))
    assert test.run() == 1
    assert ['"active_low" of pins' in row for row in test.rows("FAILED")] == [True] * 2


def test_an_led_on_another_gpio(bring_up):
    test = bring_up(gpio_board(), gpio_board(pins=(2, UNWIRED, 4)))
    assert "two (LED 2 of pins): dark. Check the wire from GPIO 3" in only_failure(test)


def test_leds_in_each_others_light(bring_up):
    test = bring_up(gpio_board(), gpio_board(first=(2,), second=(1,)))
    assert test.run() == 1
    assert 'Move 1 from "leds" of one to "leds" of two' in test.rows("FAILED")[0]


def test_a_short_between_two_pins(bring_up):
    test = bring_up(gpio_board(), gpio_board(second=(2, 3)))
    lines = test.lab.circuit.lines
    lines[2].watchers.append(lambda: lines[4].repeat(lines[2].period, lines[2].pulse))
    assert "more LEDs. Look for a short between GPIO 2" in only_failure(test)


def test_swapped_sda_and_scl(bring_up):
    test = bring_up(board("one_chip"), board("one_chip", i2c__main={"sda": 5, "scl": 4}))
    assert "SDA and SCL are not swapped" in only_failure(test, terminal=False)


def test_a_stuck_bus(bring_up):
    test = bring_up()
    test.lab.bus.scl_held = True
    assert "bus main: SCL is held low" in only_failure(test, terminal=False)
    assert "status: not lit, as rgb failed" in test.rows("unconfirmed")


def test_a_register_that_reads_back_wrong(bring_up, monkeypatch):
    test = bring_up(board(lights__lcd__leds=[1, 2]))
    chip, read = test.lab.chips["panel"], test.lab.chips["panel"].read
    # Bit 4 is lost, but only from CHA at code 28, which the periodic check does not compare.
    lossy = lambda: 0xCC if (byte := read()) == 0xDC == chip.registers[0xA0] else byte  # noqa: E731
    monkeypatch.setattr(chip, "read", lossy)
    assert "CHA reads 0xcc, but 0xdc was written" in only_failure(test, terminal=False)


def test_a_lost_transfer(bring_up):
    test = bring_up(board("one_chip"))
    test.port.watchers.append(lambda request: "pwm2 4" in request and test.lab.bus.nack())
    assert "retries rose by 1" in only_failure(test, terminal=False)


def test_a_chip_that_leaves_its_bus_halfway(bring_up):
    test = bring_up()
    test.port.watchers.append(lambda request: "pwm2" in request and test.lab.unplug("rgb"))
    assert test.run() == 1
    assert "status (LED 2 of rgb): not lit: chip rgb" in test.rows("FAILED")[0]
    assert any(row.startswith("torch") for row in test.rows("ok"))


def test_a_mended_en_wire_passes_the_next_time(bring_up):
    test = bring_up(board(), board(chips__panel__en=UNWIRED))
    assert test.run() == 1
    test.lab.wait(5000)
    pin, en = (test.lab.circuit.lines[gpio] for gpio in (8, UNWIRED))
    pin.watchers.append(
        lambda: en.repeat(pin.period, pin.pulse) if pin.period else en.drive(pin.level)
    )
    assert test.run() == 0
