"""`ledrig check`: its peaks against the chip models, and its warnings with their remedies."""

import random
import re

import pytest

from datasheets import FAN5702_MA
from lab import as_bytes, board
from ledrig_host._build.board import check_board, check_data, example_boards
from ledrig_host._commands.boards import check_and_warn
from ledrig_host.cli import main

RGB = {"rgb": [1, 2, 3]}


def one_chip(chip, **lights):
    return board(
        "one_chip",
        chips={"c": chip},
        lights={name: {"chip": "c"} | light for name, light in lights.items()},
    )


def ncp5623(rset, **more):
    return {"type": "NCP5623B", "i2c": "main", "rset": rset} | more


def fan5702(**more):
    return {"type": "FAN5702", "i2c": "main", "en": 8} | more


def fan5617(rset, **more):
    return {"type": "FAN5617", "data": 6, "rset": rset} | more


def fan5776(rset, **more):
    return {"type": "FAN5776", "en13": 10, "en45": 12, "rset": rset} | more


def warnings(document):
    checked = check_data(as_bytes(document))
    return checked.warnings + checked.range_warnings


def only_warning(document):
    (warning,) = warnings(document)
    return warning


def test_check_shows_pins_ranges_and_warnings(tmp_path, capsys):
    path = tmp_path / "mine.json"
    path.write_bytes(as_bytes(board(chips__boost__rset="20k", chips__keys__data=25)))
    main(["check", str(path)])
    output = capsys.readouterr().out
    for text in ("GPIO 25  DATA of keys", "1.25 to 20 mA", "125 mA together", "Pico W"):
        assert text in output
    assert "0.025 to 4.924 mA per LED, peak 4.924 mA" in output
    assert "warning: lights.keypad: its dimmest" in output


@pytest.mark.parametrize("name", example_boards())
def test_an_example_warns_only_of_a_fan5617s_lowest_codes(name):
    checked = check_board(name)
    assert checked.warnings == []
    places = [warning.partition(":")[0] for warning in checked.range_warnings]
    assert places == ([] if name in ("one_chip", "pico_led") else ["lights.keypad"])


# Peaks. Each case has the peak of light `a` by the datasheet's formula or table.

PEAKS = {
    "ncp": (one_chip(ncp5623("62k"), a=RGB), 1440 / 62),
    "ncp without step 30": (one_chip(ncp5623("47k"), a=RGB), 1440 / 47 / 2),
    "ncp max_ma on a step": (one_chip(ncp5623("48k"), a=RGB | {"max_ma": 15}), 15),
    "ncp max_ma just above": (one_chip(ncp5623("48k"), a=RGB | {"max_ma": 15.2}), 15),
    "ncp max_ma between": (one_chip(ncp5623("48k"), a=RGB | {"max_ma": 16}), 30),
    "ncp below step 1": (one_chip(ncp5623("48k"), a=RGB | {"max_ma": 0.5}), 1),
    "ncp balance": (one_chip(ncp5623("60k"), a=RGB | {"balance": [0.3, 0.2, 0.3]}), 24 / 3),
    "ncp shared": (one_chip(ncp5623("60k"), a={"leds": [1], "max_ma": 2}, b={"leds": [2]}), 24),
    "ncp budget, colour": (one_chip(ncp5623("60k", budget_ma=10), a=RGB), 24 / 2),
    "ncp budget, as one": (one_chip(ncp5623("60k", budget_ma=10), a={}), 24 / 7),
    "ncp board budget": (one_chip(ncp5623("60k"), a=RGB) | {"budget_ma": 7}, 24 / 3),
    "ncp budget just above a step": (one_chip(ncp5623("62k", budget_ma=12), a=RGB), 1440 / 62),
    "5702 steady": (one_chip(fan5702(), a={"max_ma": 5}), FAN5702_MA[47]),
    "5702 group A": (one_chip(fan5702(pwm_hz=1000), a={"max_ma": 5}), FAN5702_MA[48]),
    "5702 not group A": (
        one_chip(fan5702(pwm_hz=1000), a={"leds": [3], "max_ma": 5}),
        FAN5702_MA[47],
    ),
    "5702 colour": (
        one_chip(fan5702(pwm_hz=1000), a={"rgb": [3, 2, 4], "max_ma": 5}),
        FAN5702_MA[48],
    ),
    "5702 budget, steady": (one_chip(fan5702(budget_ma=32), a={}), FAN5702_MA[47]),
    "5702 budget, group A": (one_chip(fan5702(pwm_hz=1000, budget_ma=32), a={}), 20),
    "5702 budget, retuned": (one_chip(fan5702(pwm_hz=20_000, budget_ma=12), a={}), 20),
    "5617": (one_chip(fan5617("7k8"), a={"max_ma": 9.9}), 156 * 15 / 32 / 7.8),
    "5617 budget": (one_chip(fan5617("7k8", budget_ma=29.7), a={}), 156 * 15 / 32 / 7.8),
    "5776": (one_chip(fan5776("25k", budget_ma=3), a={"max_ma": 1}), 500 / 25),
}


def pulse_ma(lab, chip, name):
    """The most that any LED of a light has while it conducts: its average over its duty."""
    model, leds = lab.circuit.lights[name]
    currents = model.currents()

    def duty(led):
        if chip["type"] == "NCP5623B":
            return model.pwm[led - 1] / 31
        if chip["type"] == "FAN5776":
            return lab.circuit.lines[chip["en13" if led < 4 else "en45"]].duty
        in_group_a = led < 3 or (
            chip["type"] == "FAN5702" and model.registers[0x20] >> led - 1 & 1
        )
        return lab.circuit.lines[chip["en"]].duty if "pwm_hz" in chip and in_group_a else 1

    return max(currents[led - 1] and currents[led - 1] / duty(led) for led in leds)


@pytest.mark.parametrize("case", PEAKS)
def test_the_peak_is_reached_and_never_passed(make_lab, case):
    document, expected = PEAKS[case]
    peak = check_data(as_bytes(document)).peaks_ma["a"]
    assert peak == pytest.approx(expected, rel=0.001)

    lab, seen = make_lab(document), []
    lab.chips["c"].watchers.append(lambda: seen.append(pulse_ma(lab, document["chips"]["c"], "a")))
    colours = ["white@", "red@", "green@", "blue@"] if "rgb" in document["lights"]["a"] else [""]
    for colour in colours:
        lab.ok("off all", f"fade all {colour}100 200")
        lab.wait(250)
        lab.reply("chip c pwm_hz 100")  # if it has a PWM: the same pulse is then a lower duty
    pick = random.Random(case).choice
    for _ in range(30):
        light, value = pick(list(document["lights"])), f"{pick(colours)}{pick((0, 1, 40, 100))}"
        lab.reply(f"{pick(('fade', 'ramp', 'breathe'))} {light} {value} 200")  # some cannot ramp
        lab.wait(pick((20, 400)))
    assert max(seen) == pytest.approx(peak, rel=1e-5)


# Warnings. Each remedy is tried.


@pytest.mark.parametrize(
    ("chip", "peak", "remedy"),
    [
        (ncp5623("62k"), "5.806", "4.645"),  # steps 27 and 26
        (fan5702(pwm_hz=1000), "5.475", "4.924"),  # codes 48 and 47
    ],
)
def test_a_peak_above_max_ma_names_the_step_below(chip, peak, remedy):
    warning = only_warning(one_chip(chip, a={"max_ma": 5}))
    assert warning.startswith(f"lights.a: pulses reach {peak} mA")
    assert warning.endswith(f"lower max_ma to {remedy}")
    assert warnings(one_chip(chip, a={"max_ma": remedy})) == []


def test_a_shared_step_needs_max_ma_on_every_light():
    def shared(a, b):
        return one_chip(ncp5623("60k"), a={"leds": [1], "max_ma": a}, b={"leds": [2], "max_ma": b})

    assert re.fullmatch(
        "lights.a: pulses reach 24 mA.*every light of c a max_ma of 4.8 or less",
        only_warning(shared(5, 24)),
    )
    assert warnings(shared(4.8, 4.8)) == []


def test_a_peak_below_every_step_needs_another_rset():
    warning = only_warning(one_chip(fan5776("25k"), a={"max_ma": 7}))
    assert re.search("reach 20 mA.*raise rset to 71.5k or more, and remove max_ma$", warning)
    assert check_data(as_bytes(one_chip(fan5776("71.5k"), a={}))).peaks_ma["a"] <= 7
    warning = only_warning(one_chip(ncp5623("60k"), a={"max_ma": 0.5}))
    assert warning.endswith("raise rset to 96k or more")
    assert warnings(one_chip(ncp5623("96k"), a={"max_ma": 0.5})) == []


def test_no_remedy_names_an_rset_outside_the_datasheet():
    assert only_warning(one_chip(fan5776("200k"), a={"max_ma": 2})).endswith("max_ma to 2.5")
    assert warnings(one_chip(fan5776("200k"), a={"max_ma": 2.5})) == []


@pytest.mark.parametrize(("leds", "remedy"), [([1, 2, 3], "57.6k"), ([1, 2], "48k")])
def test_47k_halves_an_ncp5623s_range(leds, remedy):
    warning = only_warning(one_chip(ncp5623("47k"), a={"leds": leds}))
    assert warning.endswith(
        f"halves the range and leaves 15.32 mA; raise rset to {remedy} or more"
    )
    assert warnings(one_chip(ncp5623(remedy), a={"leds": leds})) == []


@pytest.mark.parametrize(
    ("chip", "rset", "peak", "guaranteed", "remedy"),
    [
        (ncp5623, "48k", 90, 75, "57.6k"),
        (ncp5623, "57.5k", 75.13, 75, "57.6k"),
        (fan5776, "20k", 125, 100, "25k"),
    ],
)
def test_summed_peaks_above_the_guarantee(chip, rset, peak, guaranteed, remedy):
    warning = only_warning(one_chip(chip(rset), a={}))
    assert f"{peak} mA together, only {guaranteed} mA" in warning
    assert warning.endswith(f"raise rset to {remedy} or more")
    assert warnings(one_chip(chip(remedy), a={})) == []


def test_a_budget_does_not_hide_summed_peaks_but_a_lower_step_ends_them():
    assert "90 mA together" in warnings(one_chip(ncp5623("48k", budget_ma=30), a=RGB))[0]
    assert warnings(one_chip(ncp5623("48k"), a=RGB | {"max_ma": 15})) == []
    assert warnings(one_chip(fan5776("20k"), a={"leds": [1, 2, 3, 4]})) == []


@pytest.mark.parametrize(
    ("rset", "dimmest", "remedy"),
    [("5k2", "1.88", "2.812"), ("7k8", "1.25", "2.5"), ("39k", "0.25", "2")],
)
def test_a_fan5617_is_specified_from_2_ma(make_lab, rset, dimmest, remedy):
    warning = only_warning(one_chip(fan5617(rset), a={}))
    assert re.search(f"{dimmest} mA, is below the 2 mA.*min_ma {remedy}$", warning)
    mended = one_chip(fan5617(rset), a={"min_ma": remedy})
    assert warnings(mended) == []
    lab = make_lab(mended)
    lab.ok("set a 0.01")
    assert min(lab.settled("a")) >= 2


def test_min_ma_that_rounds_below_2_ma_or_passes_max_ma():
    assert "1.88 mA" in only_warning(one_chip(fan5617("7k8"), a={"min_ma": 2}))
    assert only_warning(one_chip(fan5617("7k8"), a={"max_ma": 2})).endswith("raise max_ma")


def test_scaling_is_judged_by_the_balanced_white():
    light = RGB | {"balance": [1, 0.5, 0.5]}
    assert warnings(one_chip(ncp5623("60k", budget_ma=48), a=light)) == []
    assert re.match(
        "chips.c: all at 100 would draw 48 mA, and is scaled to 47 mA; .*max_ma",
        only_warning(one_chip(ncp5623("60k", budget_ma=47), a=light)),
    )
    warning = only_warning(one_chip(ncp5623("60k"), a=light) | {"budget_ma": 40})
    assert warning.startswith("budget_ma: all at 100 would draw 48 mA")


@pytest.mark.parametrize(
    ("name", "gpio", "text"),
    [
        ("pico2", 28, None),
        ("pico2", 29, "Pico W; use"),
        ("pico2", 30, "not on a Pico 2; there use"),
        ("pico2", 47, "not on a Pico 2; there use"),
        ("esp32s3", 47, None),
        ("esp32", 12, "may stop the boot; use"),
    ],
)
def test_doubtful_pins(name, gpio, text):
    found = check_data(as_bytes(board(name, chips__keys__en=gpio))).warnings
    assert [text in warning for warning in found] == ([True] if text else [])


def test_a_chip_without_lights_has_no_peak_to_warn_of():
    assert warnings(board("one_chip", chips__spare=ncp5623("48k", type="NCP5623C"))) == []


def test_only_check_shows_a_warning_that_risks_nothing(tmp_path, capsys):
    path = tmp_path / "mine.json"
    path.write_bytes(as_bytes(board(chips__boost__rset="20k")))
    check_and_warn(str(path))
    assert [line.split(": ")[1] for line in capsys.readouterr().err.splitlines()] == [
        "chips.boost"
    ]
