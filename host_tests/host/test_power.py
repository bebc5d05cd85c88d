"""What `check` and `trace` say of a board's supply, of joined lights and of an external PWM."""

import re

import pytest

from host.dict_board import Board, install
from host.test_check import (
    RGB,
    fan5617,
    fan5702,
    fan5776,
    ncp5623,
    one_chip,
    only_warning,
    warnings,
)
from lab import MCU_BOARDS, as_bytes, board, near
from ledrig_host._link.remote import Identity
from ledrig_host.cli import main

TIED = {"type": "FAN5702", "i2c": "main"}
EXTERNAL = TIED | {"pwm_hz": "external"}
JOINED = {"joined": True}
KEYS = {"min_ma": 2.5}


@pytest.fixture
def run(tmp_path, capsys):
    def run_(command, document, *arguments):
        path = tmp_path / "mine.json"
        path.write_bytes(as_bytes(document))
        out = ["-o", str(tmp_path / "t")] if command == "trace" else []
        main([command, str(path), *arguments, *out])
        return capsys.readouterr().out

    return run_


def dark_ua(output):
    rows = re.findall(r"^  (\S+) +([\d.]+) uA +([\d.]+) uA$", output, re.M)
    return {name: (float(running), float(idle)) for name, running, idle in rows}


def on(supply_v, chip, **light):
    return one_chip(chip, a=light) | {"supply_v": supply_v}


@pytest.mark.parametrize(
    "document", [*map(board, MCU_BOARDS), board(idle_ms=0), board("pico2", chips__panel__en=40)]
)
def test_check_gives_the_dark_current_both_ways(run, document):
    output = run("check", document)
    assert dark_ua(output) == {
        "rgb": (350, 0.8),
        "panel": (300, 0.1),
        "keys": (0.1, 0.1),
        "boost": (0.1, 0.1),
        "all": (650.2, 1.1),
    }
    assert "without the MCU. It is computed, not measured" in output
    assert ("has no idle_ms" in output) == ("idle_ms" not in document)


@pytest.mark.parametrize(
    ("document", "idle_ua", "note"),
    [
        (on([3.3, 5], fan5702()), 0.1, None),
        (on([3.3, 5], TIED), 300, "EN is tied high"),
        (on([3.3, 5], EXTERNAL), 300, "external PWM"),
        (on([3.0, 3.3], fan5617("7k8")), 0.1, None),
        (on([3.0, 4.2], fan5617("7k8")), 27.4, "pull-up conducts from 4.2 V"),  # 0.9 V in 33k
        (one_chip(fan5617("7k8"), a={}), 0.1, "give supply_v"),
        (one_chip({"type": "GPIO", "pins": [2]}, a={}), 0, None),
    ],
)
def test_check_says_why_a_chip_stays_above_its_shutdown_current(run, document, idle_ua, note):
    output = run("check", document)
    assert dark_ua(output)["c"][1] == idle_ua
    notes = re.findall("^note: chips.c: (.*; .*)", output, re.M)
    assert [note in each for each in notes] == ([True] if note else [])


@pytest.mark.parametrize(
    ("chip", "light", "bad", "text", "good"),
    [
        (ncp5623("80k"), RGB, [2.9, 4.2], "keep the supply at 3 V or more", [3.0, 4.2]),
        (ncp5623("62k"), RGB, [3.29, 4.2], "only 55 mA is guaranteed", [3.3, 4.2]),
        (ncp5623("62k"), RGB, [5, 6], "works from 2.7 to 5.5 V; keep", [5, 5.5]),
        (fan5702(), {}, [2.6, 4.2], "works from 2.7 to 5.5 V; keep", [2.7, 4.2]),
        (fan5776("25k"), {}, [2.5, 4.2], "keep the supply above 2.5 V", [2.51, 4.2]),
        (fan5776("25k"), {}, [5, 12], "works from 2.3 to 5.5 V; keep", [5, 5.5]),
        (fan5617("7k8"), KEYS, [3, 3.7], "DATA up to 3.7 V.*; run the chip from", [3, 3.6]),
        (fan5617("7k8"), KEYS, [2.4, 3], "works from 2.7 to 5.5 V; keep", [2.7, 3]),
    ],
)
def test_a_supply_is_judged_by_the_datasheet(chip, light, bad, text, good):
    assert re.match(f"chips.c.*{text}", only_warning(on(bad, chip, **light)))
    assert warnings(on(good, chip, **light)) == []


def test_a_low_supply_asks_more_of_an_ncp5623s_rset():
    remedy = "raise rset to 78.6k or more"  # three times 1440 V in 55 mA
    assert only_warning(on([3.0, 4.2], ncp5623("62k"), **RGB)).endswith(remedy)
    assert only_warning(on([3.0, 4.2], ncp5623("47k"), **RGB)).endswith(remedy)
    assert warnings(on([3.0, 4.2], ncp5623("78.6k"), **RGB)) == []


def test_check_shows_a_joined_lights_sum_and_an_external_pwm(run):
    status = {"chip": "rgb", "leds": [1, 2]} | JOINED
    document = board(chips__panel=EXTERNAL, lights__status=status, lights__torch__joined=True)
    output = " ".join(run("check", document).split())
    for text in (
        "status rgb joined LED 1, 2 0.0499 to 46.45 mA in all, peak 46.45 mA",
        "torch boost joined LED 4, 5 0.161 to 40 mA in all, peak 40 mA",
        "display EN of panel FAN5702, external PWM",
        "lcd panel LED 1, 2, 3 0.025 to 20 mA per LED at the display's full duty",
        "buttons panel LED 5, 6 0.025 to 20 mA per LED, peak",
    ):
        assert text in output


def test_a_joined_lights_warnings_and_remedies_are_in_sums():
    def lamp(chip, **keys):
        return one_chip(chip, a=JOINED | keys)

    warning = only_warning(lamp(ncp5623("60k"), max_ma=40))
    assert re.search("reach 72 mA, since max_ma 40 .*lower max_ma to 36$", warning)
    assert warnings(lamp(ncp5623("60k"), max_ma=36)) == []
    warning = only_warning(lamp(fan5776("25k"), max_ma=50))
    assert re.search("reach 100 mA.*raise rset to 50k or more, and remove max_ma$", warning)
    assert re.search("90 mA together.*57.6k or more$", only_warning(lamp(ncp5623("48k"))))
    assert "would draw 100 mA" in only_warning(lamp(fan5776("25k", budget_ma=80)))


def test_a_shared_step_names_the_max_ma_of_a_joined_neighbour():
    def shared(a, b):
        pair = {"leds": [1, 2], "max_ma": a} | JOINED
        return one_chip(ncp5623("60k"), a=pair, b={"leds": [3], "max_ma": b})

    warning = only_warning(shared(10, 24))
    assert re.search("reach 48 mA.*max_ma of 4.8 or less, or 9.6 for the joined a$", warning)
    assert warnings(shared(9.6, 4.8)) == []


def test_an_external_pwm_is_no_frequency_for_deploy_to_refuse(tmp_path):
    path = tmp_path / "mine.json"
    path.write_bytes(as_bytes(board("esp32s3", chips__panel=EXTERNAL)))
    target = Board(Identity("A board with ESP32S3", (1, 24, 0), 11014))
    install(target, path)
    assert target.files["board.json"] == path.read_bytes()


def average_ma(output):
    figures = re.search(r"s: (\S+) mA, of which (\S+) mA in the LEDs and (\S+) mA in the", output)
    return tuple(map(float, figures.groups()))


def test_trace_gives_the_average_current(run):
    output = run("trace", board(), "blink buttons 100 250 750", "wait 20s")
    assert average_ma(output) == near((10.65, 2 * 20 / 4, 0.35 + 0.3), 0.01)
    assert "computed, not measured" in output
    assert "FAN5776" not in output


def test_trace_counts_a_joined_load_once_and_says_what_it_lacks(run, tmp_path):
    document = one_chip(fan5776("25k"), a=JOINED)
    output = run("trace", document, "set a 30mA", "wait 10s")
    assert average_ma(output)[1] == near(30, 0.01)
    assert "leaves out what a running FAN5776 draws" in output
    assert re.findall(r"wire 1 \S+ (\S+)", (tmp_path / "t.vcd").read_text())[-2:] == [
        "c_en13",
        "c_en45",
    ]


def test_trace_shows_what_idle_ms_saves(run):
    output = run("trace", board(idle_ms=1000), "wait 10s")
    assert average_ma(output)[2] == near(0.65 / 10, 0.1)
