"""Starter board files: each passes `check` without a word, and lights every LED."""

import itertools
import random
import shlex

import pytest

from ledrig_host._build.board import check_data
from ledrig_host._chips.known import chip_types
from ledrig_host.cli import main
from tool import failure, ledrig

LEDS = {"FAN5617": 3, "FAN5702": 6, "FAN5776": 5, "GPIO": 1, "NCP5623B": 3, "NCP5623C": 3}
# The pins that are neither reserved nor doubtful in the manual's table, and the PWMs.
ROOM = {
    "rp2040": (26, 16),
    "rp2350": (26, 16),
    "esp32": (15, 16),
    "esp32s3": (30, 8),
    "esp32c3": (8, 6),
}


@pytest.fixture
def init(tmp_path):
    names = (tmp_path / f"{number}.json" for number in itertools.count())

    def run(*arguments):
        path = next(names)
        try:
            main(["init", *arguments, "--out", str(path)])
        except SystemExit:
            assert not path.exists()
            raise
        return path.read_bytes()

    return run


def fits(mcu, chips):
    """With every optional EN tied."""
    buses = max(map(chips.count, ("FAN5702", "NCP5623B", "NCP5623C")))
    pwms = 2 * chips.count("FAN5776") + chips.count("GPIO")
    return 2 * buses + pwms + chips.count("FAN5617") <= ROOM[mcu][0] and pwms <= ROOM[mcu][1]


def assert_works(make_lab, data, chips):
    board = check_data(data)
    assert board.warnings + board.range_warnings == []
    assert [chip["type"] for chip in board.wiring["chips"].values()] == list(chips)
    lab = make_lab(data)
    assert "warning" not in lab.greeting
    lab.ok("set all 100")
    lab.wait(60)
    for chip, model in zip(chips, lab.chips.values(), strict=True):
        assert [3 < ma < 25 for ma in model.currents()] == [True] * LEDS[chip]
    lab.ok("off")
    lab.wait(20)
    assert lab.total_ma() == 0


def test_every_type_is_tried():
    assert set(LEDS) == set(chip_types()), "add the new type to LEDS, and its pins to `fits`"


@pytest.mark.parametrize("mcu", ROOM)
def test_any_mix_works_or_is_too_much(init, make_lab, mcu):
    rng = random.Random(mcu)
    mixes = [
        *([chip] for chip in LEDS),
        *itertools.combinations_with_replacement(LEDS, 2),
        list(LEDS),
        *(rng.choices(list(LEDS), k=size) for size in range(3, 26)),
    ]
    for chips in mixes:
        if fits(mcu, chips):
            assert_works(make_lab, init(mcu, *chips), chips)
        else:
            with pytest.raises(SystemExit, match=f"an {mcu} has .* these chips need"):
                init(mcu, *chips)


@pytest.mark.parametrize("mcu", ROOM)
@pytest.mark.parametrize(
    ("first", "filler"),
    [([], chip) for chip in LEDS] + [(["FAN5702", "FAN5702", "GPIO", "FAN5776"], "GPIO")],
)
def test_an_mcu_is_filled_to_its_last_pin_or_pwm(init, make_lab, mcu, first, filler):
    chips = list(first)
    while fits(mcu, [*chips, filler]):
        chips.append(filler)
    assert_works(make_lab, init(mcu, *chips), chips)
    with pytest.raises(SystemExit, match="use fewer chips"):
        init(mcu, *chips, filler)


@pytest.mark.parametrize(
    ("name", "mcu", "own_led"),
    [
        ("rp2040", "rp2040", True),
        ("Pico", "rp2040", True),
        ("Raspberry Pi Pico 2", "rp2350", True),
        ("RP2350A", "rp2350", True),
        ("pico_w", "rp2040", False),
        ("pico2-w", "rp2350", False),
        ("ESP32", "esp32", False),
        ("esp32_s3", "esp32s3", False),
        ("esp32-c3", "esp32c3", False),
    ],
)
def test_with_no_chip_there_is_one_led(init, make_lab, name, mcu, own_led):
    data = init(name)
    assert_works(make_lab, data, ["GPIO"])
    board = check_data(data)
    assert (board.mcu, board.pins[0][1] == 25 and mcu != "esp32") == (mcu, own_led)


def test_chips_as_people_write_them(init):
    chips = check_data(init("pico", "ncp5623,", "Fan-5702,led", "ncp5623c")).wiring["chips"]
    assert [chip["type"] for chip in chips.values()] == ["NCP5623B", "FAN5702", "GPIO", "NCP5623C"]


def test_en_is_tied_only_where_the_mcu_runs_short(init):
    chips = "NCP5623", "NCP5623", "FAN5702", "FAN5617", "FAN5776"
    roomy, tight = init("esp32", *chips), init("esp32c3", *chips)
    assert (roomy.count(b'"en":'), b"tie EN" in roomy) == (2, False)
    assert (tight.count(b'"en":'), b"tie EN to ground" in tight) == (1, True)


@pytest.mark.parametrize(("mcu", "safe"), [("esp32", 13), ("esp32s3", 25)])
def test_psram_pins_come_last_and_are_named(init, mcu, safe):
    assert b"PSRAM" not in init(mcu, *["FAN5617"] * (safe // 2), *["GPIO"] * (safe % 2))
    named = b"GPIO 16." if mcu == "esp32" else b"GPIO 33."
    assert named in init(mcu, *["FAN5617"] * (safe // 2), *["GPIO"] * (safe % 2 + 1))


def test_the_next_steps_work(tmp_path):
    lines = ledrig("init", "esp32", "fan5702", "--out", "my board.json", cwd=tmp_path).splitlines()
    check, sim, _, send = (shlex.split(line, comments=True)[1:] for line in lines[1:])
    assert "valid board file for an esp32" in ledrig(*check, cwd=tmp_path)
    assert ledrig(*sim, stdin=" ".join(send[1:]).encode(), cwd=tmp_path) == "ok\n"


def test_bad_input_gets_one_line_and_no_file_is_touched(tmp_path):
    assert "supports only esp32, " in failure("init", "esp32s2", cwd=tmp_path)
    assert "unknown chip 'ws2812'" in failure("init", "pico", "ws2812", cwd=tmp_path)
    assert "cannot write" in failure("init", "pico", "--out", "no/folder.json", cwd=tmp_path)
    assert list(tmp_path.iterdir()) == []
    (tmp_path / "board.json").write_text("mine")
    assert "board.json exists" in failure("init", "pico", cwd=tmp_path)
    assert (tmp_path / "board.json").read_text() == "mine"


@pytest.mark.parametrize("chips", [(), ("ncp5623", "fan5702")])
def test_the_file_lets_its_chips_idle_and_says_what_that_means(init, chips):
    data = init("pico", *chips)
    assert check_data(data).wiring["idle_ms"] == 1000
    above = data.partition(b'"idle_ms"')[0].rstrip().splitlines()[-1]
    assert above.lstrip().startswith(b"//")
    assert b"shut down" in above
