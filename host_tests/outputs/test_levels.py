import itertools

import pytest

from datasheets import FAN5702_MA, as_in_table_1
from lab import LIGHTS, MCU_BOARDS, VERSIONS, board, brightest, cie, near
from ledrig_host._build.board import example_boards

# At 100 and at 50 on the example boards, from each datasheet's table or formula.
CURRENTS = {
    "status": (1440 / 62, 1440 / 62 / 5 * 29 / 31),
    "lcd": (20, 3.684),
    "power": (4.9242, 0.9626),
    "buttons": (20, 3.5762),
    "keypad": (20, 3.75),
    "backlight": (20, 3.684),
    "torch": (20, 3.684),
}


@pytest.mark.parametrize("version", VERSIONS)
@pytest.mark.parametrize("name", [*MCU_BOARDS, "pico_w"])
def test_every_light_takes_the_right_current(make_lab, name, version):
    lab = make_lab(board(name), version=version)
    for at, level in enumerate((100, 50)):
        lab.ok(f"set all {level}")
        for light, expected in CURRENTS.items():
            currents = lab.settled(light)
            assert currents == near([expected[at]] * len(currents))
            assert lab.get(light)["ma"] == near(currents, rel=0.005)


@pytest.mark.parametrize("name", [name for name in example_boards() if name != "one_chip"])
def test_no_led_lights_at_boot(make_lab, name):
    lab = make_lab(board(name), boot=False)
    totals = lab.watch_total()
    assert "warning" not in lab.boot()
    lab.wait(3000)
    assert max(totals) == 0


def test_a_board_loads_only_its_own_drivers_and_drops_the_validator(make_lab):
    lab = make_lab(board("one_chip"))
    lab.ok("set status 100")
    assert lab.ma("status") == near([1440 / 62] * 3)
    loaded = " ".join(lab.device.importer.modules)
    for word in ("fan5", "tinywire", "validator", "_board.section", "_board.pins", "_board.text"):
        assert word not in loaded


@pytest.mark.parametrize(
    ("value", "ma"),
    [
        ("25%", 20 * cie(25)),
        ("0.5", 20 * cie(0.5)),
        ("4.2mA", 4.2),
        ("300uA", 0.3),
        ("9µA", 0.009),
    ],
)
def test_forms_of_a_value(lab, value, ma):
    lab.ok(f"set lcd {value}")
    assert lab.settled("lcd") == near([ma] * 3, rel=0.005)


@pytest.mark.parametrize("value", ["1", "0.01", "0.0000001", "0.001uA"])
def test_the_lowest_level_is_lit(lab, value):
    lab.ok(f"set all {value}")
    assert all(min(lab.settled(light)) > 0 for light in LIGHTS)


def test_a_light_gets_the_nearest_code(lab):
    for tenths in range(1, 200, 3):
        lab.ok(f"set buttons {tenths / 10}mA")
        misses = {ma: round(abs(ma - tenths / 10), 3) for ma in FAN5702_MA}
        nearest = [ma for ma in misses if misses[ma] == min(misses.values())]  # two, if halfway
        assert lab.ma("buttons") in [as_in_table_1([ma] * 2) for ma in nearest]


def test_a_value_above_the_top_gives_the_limit_and_changes_nothing(lab):
    lab.ok("set all 10")
    before = lab.ok("get")
    assert "5 mA" in lab.refused("set lcd,power 6mA")
    assert "20 mA" in lab.refused("fade lcd 20.1mA 1s")
    assert "0 to 100" in lab.refused("set all 100.01")
    assert lab.ok("get") == before
    lab.ok("set status 23.23mA")


def test_on_returns_to_the_last_lit_value(lab):
    lab.ok("on torch")
    assert lab.get("torch")["level"] == 100
    lab.ok("set torch 30", "fade torch 0 100")
    lab.wait(200)
    lab.ok("on torch")
    assert lab.settled("torch") == near([20 * cie(30)] * 2)


def test_min_ma_max_ma_and_a_linear_curve(make_lab):
    torch = {"chip": "boost", "leds": [4, 5], "min_ma": 2, "max_ma": 12, "curve": "linear"}
    lab = make_lab(board(lights__torch=torch))
    for level, ma in ((0.001, 2), (50, 7), (100, 12), (0, 0)):
        lab.ok(f"set torch {level}")
        assert lab.settled("torch") == near([ma] * 2)


def sweep(lab, light, levels):
    """The brightest LED at each level, having checked that none overshot on the way there."""
    rig = lab.device.load("ledrig.rig").Rig.load()
    history = lab.watch(light)
    found = []
    for level in levels:
        before = lab.ma(light)
        history.clear()
        rig[light].set(level)
        after = lab.settled(light)
        for _, currents in history:
            assert all(
                now <= max(ends) for now, *ends in zip(currents, before, after, strict=True)
            )
        found.append(max(after))
    return found


LEVELS = [step / 2000 for step in range(600)] + [step / 20 for step in range(6, 2001)]


@pytest.mark.parametrize("light", LIGHTS)
def test_current_never_falls_as_the_level_rises(make_lab, light):
    currents = sweep(make_lab(boot=False), light, LEVELS)
    assert currents == sorted(currents)


@pytest.mark.parametrize("name", ["pico", "esp32s3"])
@pytest.mark.parametrize("hz", [100, 2000, 20000])
def test_group_a_is_monotonic_at_any_frequency(make_lab, name, hz):
    lab = make_lab(board(name, chips__panel__pwm_hz=hz), boot=False)
    currents = sweep(lab, "lcd", LEVELS[::-1])
    assert currents == sorted(currents, reverse=True)


@pytest.mark.parametrize("light", ["status", "lcd"])
def test_jumps_never_overshoot(make_lab, light):
    pairs = itertools.permutations((0, 0.01, 0.2, 2, 9, 40, 77, 100), 2)
    assert max(sweep(make_lab(boot=False), light, itertools.chain(*pairs))) >= 20


def test_group_a_has_more_than_14_bits(make_lab):
    lab = make_lab(board(chips__panel__pwm_hz=2000), boot=False)
    levels = [0.0001] + [step / 300 for step in range(1, 30001)]
    currents = set(sweep(lab, "lcd", levels))
    assert len(currents) > 16384
    assert max(currents) / min(currents) > 16384


def test_the_ncp5623_spans_930_to_1(make_lab):
    low, high = sweep(make_lab(boot=False), "status", (0.001, 100))
    assert high / low == near(930)


@pytest.mark.parametrize(("rset", "ma"), [(30_000, 24), (47_000, 720 / 47), (48_000, 30)])
@pytest.mark.parametrize("command", ["set status red", "fade status red 1s", "ramp status red 1s"])
def test_the_ncp5623s_top_step_is_used_only_where_it_keeps_to_30_ma(make_lab, rset, ma, command):
    lab = make_lab(board(chips__rgb__rset=rset))
    history = lab.watch("status")
    lab.ok(command)
    lab.wait(2000)
    assert lab.ma("status") == near([ma, 0, 0])
    assert brightest(history) == near(ma)
    assert "at most" in lab.refused(f"set status {ma + 1:.0f}mA")


def test_lights_that_share_the_ncp5623s_step_stay_lit_and_within_max_ma(make_lab):
    lights = {"a": {"chip": "rgb", "leds": [1]}, "b": {"chip": "rgb", "leds": [2], "max_ma": 2}}
    lab = make_lab(board("one_chip", lights=lights))
    history = lab.watch("b")
    lab.ok("set b 0.01", "set a 100")
    assert lab.ma("b") == near([1440 / 62 / 31])
    lab.ok("set b 100", "fade a 0 1s")
    lab.wait(1100)
    assert 1.9 < brightest(history) <= 2


@pytest.mark.parametrize(
    ("first", "second", "count"),
    [
        ("status #ff8000", "status #ffa000", 1),
        ("buttons 50", "buttons 60", 1),
        ("all 50", "all 50", 0),
        ("buttons 50", "buttons 50.1", 0),
    ],
)
def test_i2c_frames(make_lab, first, second, count):
    lab = make_lab(board(refresh_ms=0))
    lab.ok(f"set {first}")
    frames = lab.frames()
    lab.ok(f"set {second}")
    lab.wait(3000)
    assert len(frames) == count


def test_the_python_interface(make_lab):
    lab = make_lab(boot=False)
    rig = lab.device.load("ledrig.rig").Rig.load("board.json")
    assert list(rig) == list(LIGHTS)
    rig["LCD, torch"].set(1e-12)
    assert rig["lcd"].get()["level"] > 0
    rig["backlight"].fade(100, 0.2e3)
    while rig.tick():
        lab.wait(5)
    assert lab.settled("backlight") == near([20] * 3)
    for value in (True, None, float("nan"), float("inf"), -1, 1e99, [1]):
        with pytest.raises(ValueError):
            rig["lcd"].set(value)
    with pytest.raises(KeyError, match="did you mean lcd"):
        rig["lcf"]
    rig.deinit()
    rig.deinit()
    assert lab.total_ma() == 0
