"""Units on a production line, judged by a meter program that reads the chip models."""

import itertools

import pytest

from lab import LIGHTS, MCU_BOARDS, board, brightest, near
from limits import guard_limits
from outputs.test_external_pwm import display, displayed
from readings import READINGS, take
from selftest.test_faults import UNWIRED, gpio_board
from selftest.test_sound_boards import EVERYTHING

CHIPS = {
    "NCP5623B": {"i2c": "main", "rset": 62_000},
    "NCP5623C": {"i2c": "main", "rset": 62_000},
    "FAN5702": {"i2c": "main", "en": 8, "pwm_hz": 1000},
    "FAN5617": {"data": 6, "rset": 10_000},
    "FAN5776": {"en13": 10, "en45": 12, "pwm_hz": 300, "rset": 40_000},
    "GPIO": {"pins": [14, 15, 16], "ma": 4},
}
JOINED = {"joined": True}


def unit(kind, light=None, **changes):
    return {
        "mcu": "rp2040",
        "i2c": {"main": {"id": 0, "sda": 4, "scl": 5}},
        "chips": {"chip": {"type": kind} | CHIPS[kind] | changes},
        "lights": {"lamp": {"chip": "chip"} | (light or {})},
    }


def readings(test):
    return [check for check in test.json["checks"] if check["measured_ma"] is not None]


def failures(test):
    assert test.measure() == 1
    assert test.json["result"] == "failed"
    return [check for check in test.json["checks"] if check["result"] == "failed"]


def faults(test):
    return {check["fault"] for check in failures(test)}


def cut(test, monkeypatch, output):
    model = test.lab.chips["chip"]
    whole = model.currents
    opened = lambda: tuple(ma * (at != output) for at, ma in enumerate(whole(), 1))  # noqa: E731
    monkeypatch.setattr(model, "currents", opened)


@pytest.mark.parametrize("document", [EVERYTHING, board(MCU_BOARDS[-1], idle_ms=0)])
def test_a_sound_unit_passes_with_each_led_measured_while_it_is_lit(metered, document):
    test = metered(document)
    assert test.measure() == 0
    assert test.json["result"] == "passed"
    fitted = [(name, at + 1) for name, ma in test.lab.all_ma().items() for at in range(len(ma))]
    assert sorted((each["light"], each["led"]) for each in readings(test)) == sorted(fitted)
    for each in readings(test):
        assert each["measured_ma"] == near(each["expected_ma"], 0.005)
    together = {"lcd": 2, "keypad": 3, "backlight": 3, "torch": 2}
    for light, led, currents in test.fixture.calls():
        assert currents[light][led - 1] > 0
        lit = [name for name, leds in currents.items() for ma in leds if ma]
        assert lit == [light] * (1 if (light, led) == ("lcd", 3) else together.get(light, 1))


def test_a_sound_unit_passes_under_the_other_readings(metered, monkeypatch):
    take(monkeypatch, *READINGS)
    assert metered(board(lights__status__max_ma=0.3)).measure() == 0


def test_a_meter_replaces_the_questions_in_a_terminal(metered):
    test = metered(board())
    test.answer = lambda text: pytest.fail(f"it asked: {text}")
    assert test.run(True, ["--strict", "--meter", test.fixture.path]) == 0


@pytest.mark.parametrize("max_ma", [1.3, 9])
def test_it_measures_within_max_ma_and_the_budgets(metered, max_ma):
    document = board(budget_ma=20, **{f"lights__{name}__max_ma": max_ma for name in LIGHTS})
    test = metered(document)
    excesses = guard_limits(test.lab, document)
    assert test.measure() == 0
    assert excesses == []


# Each has the current at which it is measured, and the factors by which a sound one may be off
# there. Those are the datasheet's, over a resistor that is 1 % off the other way.
EDGES = {
    "NCP5623": (unit("NCP5623B"), 1440 / 62 / 3, 0.97 * 0.97 / 1.01, 1.03 * 1.03 / 0.99),
    "FAN5702": (unit("FAN5702"), 20, 0.9, 1.1),
    "FAN5617": (unit("FAN5617"), 15.6, 230 * 588 / 156_000 / 1.01, 280 * 612 / 156_000 / 0.99),
    "FAN5776": (unit("FAN5776"), 12.5, 0.925 / 1.01, 1.075 / 0.99),
    "FAN5776 at 4 mA": (unit("FAN5776", rset="125k"), 4, 0.85 / 1.01, 1.15 / 0.99),
    "FAN5776 at half duty": (
        unit("FAN5776", {"max_ma": 7}), 6.25, 0.925 * 0.98 / 1.01, 1.075 * 1.02 / 0.99,
    ),
    "FAN5776 at a low duty": (
        unit("FAN5776", {"max_ma": 1}), 0.8, 0.925 * 0.9 / 1.01, 1.075 * 1.1 / 0.99,
    ),
}  # fmt: skip


@pytest.mark.parametrize(("document", "ma", "low", "high"), EDGES.values(), ids=EDGES)
def test_the_edge_of_the_datasheet_passes_and_just_beyond_fails(metered, document, ma, low, high):
    test = metered(document)
    for factor, status in ((low, 0), (high, 0), (low - 0.01, 1), (high + 0.01, 1)):
        test.fixture.distort = lambda light, led, ma, factor=factor: ma * factor
        assert test.measure() == status, factor
        if not status:
            assert [each["expected_ma"] for each in readings(test)][:2] == near([ma] * 2)
            assert {each["limits_from"] for each in readings(test)} == {"datasheet"}


@pytest.mark.parametrize(
    ("document", "low", "high"),
    [
        (unit("FAN5702", {"max_ma": 5}), 0.85, 1.15),
        (unit("NCP5623B", {"max_ma": 2}), 0.882, 1.122),
        (unit("FAN5617", {"max_ma": 8}), 0.808, 1.16),
        (unit("FAN5617", rset="5k2"), 0.808, 1.16),
        (unit("FAN5776", {"max_ma": 7}, pwm_hz=800), 0.848, 1.158),
        (unit("GPIO"), 0.75, 1.25),
    ],
)
def test_where_a_datasheet_states_nothing_the_manuals_limits_apply(metered, document, low, high):
    test = metered(document)
    assert test.measure() == 0
    each = readings(test)[0]
    assert each["limits_from"] == "ledrig"
    limits = [each[key] / each["expected_ma"] for key in ("low_ma", "high_ma")]
    assert limits == near([low, high], 0.005)


@pytest.mark.parametrize("factor", [0.82, 1.22, 3])  # the next E12 value either way, and far off
@pytest.mark.parametrize(
    ("kind", "light"),
    [
        ("NCP5623B", {"rgb": [1, 2, 3]}),
        ("NCP5623C", JOINED),
        ("FAN5617", {}),
        ("FAN5776", {}),
        ("FAN5776", JOINED),
    ],
)
def test_a_wrong_rset(metered, kind, light, factor):
    fitted = round(CHIPS[kind]["rset"] * factor)
    test = metered(unit(kind, light), unit(kind, light, rset=fitted))
    assert faults(test) == {"wrong rset"}
    for each in readings(test):
        assert each["measured_ma"] == near(each["expected_ma"] / factor, 0.01)
        assert '"rset" of chip' in each["text"]


@pytest.mark.parametrize("ma", [2.7, 6])
def test_a_wrong_resistor_on_a_gpio(metered, ma):
    assert faults(metered(unit("GPIO"), unit("GPIO", ma=ma))) == {"wrong resistor"}


def test_a_fan5702_of_another_current_option(metered):
    test = metered(unit("FAN5702"), unit("FAN5702", part_ma=15, full_scale_ma=15))
    assert all('"part_ma"' in each["text"] for each in failures(test))


@pytest.mark.parametrize(("kind", "fitted"), [("FAN5617", 8_000), ("FAN5776", 20_000)])
def test_a_far_too_small_rset_does_not_overdrive_the_leds(metered, kind, fitted):
    document = unit(kind, {"max_ma": 6}, rset=3 * fitted)
    test = metered(document, unit(kind, rset=fitted))
    excesses = guard_limits(test.lab, document)
    assert faults(test) == {"wrong rset"}
    assert excesses == []


@pytest.mark.parametrize("order", list(itertools.permutations(range(3)))[1:])
@pytest.mark.parametrize(
    ("kind", "rgb"), [("NCP5623B", [2, 3, 1]), ("FAN5702", [3, 1, 5]), ("GPIO", [1, 2, 3])]
)
def test_swapped_colours_get_the_order_to_write(metered, kind, rgb, order):
    real = [rgb[at] for at in order]
    (failure,) = failures(metered(unit(kind, {"rgb": rgb}), unit(kind, {"rgb": real})))
    assert failure["fault"] == "swapped colours"
    assert f'write "rgb": {real} for lamp' in failure["text"]


@pytest.mark.parametrize("rset", ["48k", "200k"])
def test_swapped_colours_and_a_wrong_rset_are_both_named(metered, rset):
    wired = unit("NCP5623B", {"rgb": [3, 2, 1]}, rset=rset)
    test = metered(unit("NCP5623B", {"rgb": [1, 2, 3]}), wired)
    assert faults(test) == {"swapped colours", "wrong rset"}


@pytest.mark.parametrize(
    ("kind", "light", "output", "led"),
    [
        ("NCP5623B", {"rgb": [3, 1, 2]}, 3, 1),
        ("NCP5623B", JOINED, 2, 1),
        ("FAN5702", {}, 2, 2),
        ("FAN5702", {"leds": [6, 5]}, 5, 2),
        ("FAN5617", {}, 3, 3),
        ("FAN5776", {}, 4, 4),
        ("FAN5776", JOINED, 2, 1),
        ("FAN5776", JOINED, 5, 1),
        ("GPIO", {"rgb": [1, 2, 3]}, 2, 2),
    ],
)
def test_an_open_led(metered, monkeypatch, kind, light, output, led):
    test = metered(unit(kind, light))
    cut(test, monkeypatch, output)
    (failure,) = failures(test)
    assert (failure["fault"], failure["led"]) == ("open led", led)
    assert output in failure["outputs"]
    assert "rset" not in failure["text"].lower()


def test_an_open_output_of_a_lone_joined_group_gets_both_causes(metered, monkeypatch):
    test = metered(unit("FAN5776", JOINED | {"leds": [1, 2, 3]}))
    cut(test, monkeypatch, 2)
    (failure,) = failures(test)
    assert failure["fault"] == "wrong current"
    assert '"rset"' in failure["text"]
    assert "LED1, LED2, LED3 reaches the LED" in failure["text"]


@pytest.mark.parametrize("offset", [-0.1, 0.1])
def test_a_meters_offset_neither_fails_a_sound_led_nor_hides_an_open_one(
    metered, monkeypatch, offset
):
    test = metered(unit("FAN5776"))
    test.fixture.distort = lambda light, led, ma: ma + offset
    cut(test, monkeypatch, 1)
    assert [(each["fault"], each["led"]) for each in failures(test)] == [("open led", 1)]


def test_one_weak_led_is_not_blamed_on_rset(metered):
    test = metered(unit("FAN5617"))
    test.fixture.distort = lambda light, led, ma: ma * (0.7 if led == 2 else 1)
    assert [(each["fault"], each["led"]) for each in failures(test)] == [("wrong current", 2)]


def test_a_light_on_anothers_wires_gets_only_the_dim_current(metered):
    test = metered(board(), board(chips__boost__en13=12, chips__boost__en45=10))
    history = test.lab.watch("torch")
    found = failures(test)
    assert {each["fault"] for each in found} == {"wrong led"}
    assert 'write "en13": 12, "en45": 10' in found[0]["text"]
    assert brightest(history) < 1


def test_an_led_that_stays_lit_is_not_taken_for_anothers(metered):
    test = metered(board(), board(chips__boost__en45=UNWIRED, chips__keys__data=21))
    test.lab.circuit.lines[UNWIRED].drive(True)
    found = {(each["light"], each["fault"]) for each in failures(test)}
    assert found == {("torch", "lit while off"), ("keypad", "open led")}


@pytest.mark.parametrize("written", [False, True])
def test_active_low(metered, written):
    test = metered(gpio_board(active_low=written), gpio_board(active_low=not written))
    assert ['"active_low" of pins' in each["text"] for each in failures(test)] == [True] * 2


def test_a_display_must_hold_its_pwm_high(metered):
    test = metered(displayed())
    assert test.measure() == 0
    display(test.lab, 20_000, 0.5)
    assert ["holds its PWM high" in each["text"] for each in failures(test)] == [True] * 2


def test_a_chip_that_leaves_its_bus_is_not_taken_for_an_open_led(metered):
    test = metered(unit("NCP5623B"))
    test.port.watchers.append(lambda line: "step 23" in line and test.lab.unplug("chip"))
    assert faults(test) == {None}


def test_a_step_that_is_left_out_keeps_the_unit_from_passing(metered):
    test = metered(board(lights__lcd__max_ma=5, chips__panel__en=None, chips__panel__pwm_hz=None))
    assert (test.measure(), test.json["result"]) == (1, "not confirmed")
    assert test.run(False, ["--strict", "--exceed-max-ma", "--meter", test.fixture.path]) == 0
