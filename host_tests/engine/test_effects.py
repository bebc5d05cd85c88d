import itertools

import pytest

from lab import LIGHTS, board, brightest, cie, near
from ledrig_host.sim.clock import MS
from ledrig_host.sim.fakes.ticks import PERIOD


def switchings(history):
    """The ms at which a light went on or off."""
    pairs = itertools.pairwise(history)
    return [time for (_, old), (time, new) in pairs if any(old) != any(new)]


def level_at(lab, start, ms, light="backlight"):
    lab.wait(start + ms - lab.now)
    return lab.get(light)["level"]


def test_a_fade_is_even_to_the_eye_at_100_updates_a_second(lab):
    history = lab.watch("backlight")
    lab.ok("fade backlight 100 2s")
    start = lab.now
    lab.wait(2100)
    for time, currents in history[30:]:
        level = min(100, (time - start) / 20)
        assert 20 * cie(level - 0.3) <= currents[0] <= 20.001 * cie(level + 0.1)
    assert 190 <= len(history) <= 202
    assert lab.get("backlight") == {"level": 100, "ma": [20, 20, 20], "effect": None}


@pytest.mark.parametrize("light", LIGHTS)
def test_a_fade_out_never_flashes_and_ends_dark(lab, light):
    lab.ok(f"set {light} 10")
    before = max(lab.settled(light))
    history = lab.watch(light)
    lab.ok(f"fade {light} 0 1s")
    lab.wait(1030)
    assert brightest(history) == before
    assert not any(lab.ma(light))


def test_a_new_command_takes_over_without_a_jump(lab):
    history = lab.watch("backlight")
    for command in (
        "fade {} 100 1s",
        "fade {} 5 1s",
        "breathe {} 90",
        "pattern {} 9 1s 70 1s",
        "stop {}",
    ):
        lab.ok(command.format("backlight"))
        lab.wait(700)
    steps = [abs(new[0] - old[0]) for (_, old), (_, new) in itertools.pairwise(history)]
    assert max(steps) < 0.4
    assert history[-1][0] < lab.now - 690


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        ("", [0, 500, 1000, 1500]),
        ("50 200", [0, 200, 400, 600]),
        ("1mA 0.1s 300ms", [0, 100, 400, 500]),
    ],
)
def test_blink_times_and_ends_dark(lab, arguments, expected):
    history = lab.watch("buttons")
    lab.ok(f"blink buttons {arguments} x2")
    lab.wait(4000)
    times = switchings(history)
    assert [time - times[0] for time in times] == pytest.approx(expected, abs=11)
    assert lab.get("buttons")["effect"] is None


def test_breathe_peaks_at_its_value_and_ends_dark(lab):
    lab.ok("set backlight 60", "off backlight", "breathe backlight x2")
    start = lab.now
    levels = [level_at(lab, start, ms) for ms in (750, 1500, 3000, 4500, 6050)]
    assert levels == pytest.approx([30, 60, 0, 60, 0], abs=0.7)
    assert lab.get("backlight")["effect"] is None


def test_breathe_eases_in_and_out_of_both_ends(lab):
    lab.ok("breathe backlight 100 20s")
    start = lab.now
    levels = [level_at(lab, start, ms) for ms in (1000, 2500, 7500, 9000, 11000, 17500, 19000)]
    # 3t² - 2t³, where a straight line would give 10, 25, 75, 90, 90, 25 and 10.
    assert levels == pytest.approx([2.8, 15.6, 84.4, 97.2, 97.2, 15.6, 2.8], abs=1)


def test_a_pattern_glides_jumps_wraps_and_holds_its_last_value(lab):
    lab.ok("pattern backlight 10 1s 50 0 80 1s 20 1s x2")
    start = lab.now
    levels = [level_at(lab, start, ms) for ms in (500, 1500, 2500, 3500, 5500, 9000)]
    assert levels == pytest.approx([30, 50, 15, 30, 20, 20], abs=0.7)
    assert lab.get("backlight")["level"] == 20


def test_lights_named_together_start_on_the_same_tick(lab):
    lab.ok("breathe all 80 1s")
    lab.wait(333)
    assert len({state["level"] for state in lab.ok("get")["lights"].values()}) == 1


def test_late_ticks_cause_no_drift(make_lab):
    lab = make_lab(boot=False)
    rig = lab.device.load("ledrig.rig").Rig.load()
    rig["backlight"].pattern(0, 70, 100, 30)
    rig["torch"].blink(100, 20, 20, times=1_000_000)
    start = lab.now
    for ms in (135, 3_600_035, 5 * 86_400_000 + 35):
        lab.wait(start + ms - lab.now)
        rig.tick()
        assert rig["backlight"].get()["level"] == pytest.approx(50, abs=3)
    assert rig["torch"].get() == {"level": 0, "ma": [0, 0], "effect": None, "on": {"level": 100}}


@pytest.mark.parametrize("hours", [1, 24])
def test_a_long_fade(make_lab, hours):
    lab = make_lab(boot=False)
    rig = lab.device.load("ledrig.rig").Rig.load()
    rig["backlight"].fade(100, f"{hours}h")
    for ma in (20 * cie(50), 20):
        lab.wait(hours * 1_800_000)
        busy = rig.tick()
        assert lab.settled("backlight") == near([ma] * 3)
    assert not busy


def test_the_clock_wraps(make_lab):
    lab = make_lab(boot=False)
    lab.device.mcu.booted_at = lab.device.clock.now - (PERIOD - 150) * MS
    lab.boot()
    lab.wait(60 - lab.now)
    history = lab.watch("buttons")
    lab.ok("blink buttons 50 80", "fade backlight 100 400")
    assert level_at(lab, lab.now, 200) == pytest.approx(50, abs=3)
    lab.wait(300)
    gaps = [late - early for early, late in itertools.pairwise(switchings(history))]
    assert gaps == pytest.approx([80] * 6, abs=11)


def test_a_fade_of_no_time_is_a_set(lab):
    lab.ok("fade keypad 100 0")
    assert lab.get("keypad") == {"level": 100, "ma": [20, 20, 20], "effect": None}


def test_a_step_that_changes_no_code_sends_nothing(make_lab):
    lab = make_lab(board(refresh_ms=0))
    lab.ok("set buttons 0.01", "fade keypad,buttons 100 10s")
    frames = lab.frames()
    lab.wait(10_100)
    assert [word.code for word in lab.chips["keys"].words] == list(range(32))
    assert len(frames) <= 63


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("blink lcd 50 0", "no length"),
        ("breathe lcd 50 0", "no length"),
        ("pattern lcd 0 0 100 0", "no length"),
        ("pattern lcd 0 1s 100", "a value and a time"),
        ("pattern lcd " + "1 9 " * 65, "64 steps"),
        ("fade lcd 50 24.01h", "24 h"),
        ("fade lcd 50 -1", "24 h"),
        ("blink lcd x0", "from 1"),
        ("blink lcd xx", "from 1"),
    ],
)
def test_a_refused_effect_leaves_the_old_one(lab, command, message):
    lab.ok("breathe lcd")
    assert message in lab.refused(command)
    assert lab.get("lcd")["effect"] == "breathe"
