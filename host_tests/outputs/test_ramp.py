import pytest

from lab import board, brightest, cie, near

TOP = 1440 / 62


@pytest.mark.parametrize("light", ["lcd", "status"])
@pytest.mark.parametrize(("start", "end"), [(0, 100), (100, 0), (40, 90), (90, 40)])
def test_a_ramp_runs_without_bus_traffic_and_get_follows_it(lab, light, start, end):
    lab.ok(f"set {light} {start}")
    reply = lab.ok(f"ramp {light} {end} 2s")
    assert reply["ms"] == pytest.approx(2000, rel=0.35)
    began, frames, seen = lab.now, lab.frames(), set()
    while lab.now < began + reply["ms"] - 60:
        before = lab.ma(light)
        reported = lab.get(light)
        assert reported["effect"] == "ramp"
        assert reported["ma"] in (near(before, 0.006), near(lab.ma(light), 0.006)) or (
            lab.wait(2) or reported["ma"] == near(lab.ma(light), 0.006)
        )
        seen.add(before[0])
        lab.wait(37)
    address = lab.circuit.lights[light][0].address
    assert [frame for frame in frames if frame.address == address] == []
    assert len(seen) > 5
    lab.wait(3000)
    assert lab.ma(light) == near(reply["ma"], rel=0.006)
    assert lab.get(light)["level"] == reply["level"] == pytest.approx(end, abs=2)


@pytest.mark.parametrize("light", ["lcd", "status"])
def test_off_acts_at_once(lab, light):
    lab.ok(f"ramp {light} 100 3s")
    lab.wait(2000)
    assert "note" not in lab.ok(f"off {light}")
    history = lab.watch(light)
    lab.wait(5000)
    assert brightest(history) == 0


def test_what_needs_the_ncp5623s_step_waits_and_says_so(lab):
    lab.chips["rgb"].slowness = 1.25
    lab.ok("ramp status 100 960")
    lab.wait(200)
    assert "waits 104" in lab.ok("set status red@2mA")["note"]
    lab.wait(900)
    assert lab.ma("status")[1] > 0
    lab.wait(150)
    assert lab.ma("status") == near([2, 0, 0], rel=0.02)


def test_a_ramp_after_a_ramp_starts_where_the_first_ends(lab):
    history = lab.watch("status")
    lab.ok("ramp status 100 480")
    assert "waits" in lab.ok("ramp status 0 480")["note"]
    lab.wait(1500)
    currents = [ma[0] for _, ma in history]
    peak = currents.index(max(currents))
    assert max(currents) == near(TOP)
    assert currents[:peak] == sorted(currents[:peak])
    assert currents[peak:] == sorted(currents[peak:], reverse=True)
    assert len(set(currents[peak:])) == 31


def test_stop_holds_a_fan5702_ramp(lab):
    lab.ok("ramp lcd 100 3s")
    lab.wait(2020)
    before = lab.ma("lcd")
    history = lab.watch("lcd")
    lab.ok("stop lcd")
    lab.wait(3000)
    assert lab.ma("lcd") == near(before)
    assert brightest(history) == near(before[0])


def test_a_ramp_keeps_within_max_ma(make_lab):
    lab = make_lab(board(lights__lcd__max_ma=6, lights__status__max_ma=9))
    for light, top in (("lcd", 6), ("status", 9)):
        history = lab.watch(light)
        lab.ok(f"ramp {light} 100 1s")
        lab.wait(3000)
        assert 0.85 * top < brightest(history) <= top


@pytest.mark.parametrize("lights", ["keypad", "torch", "buttons", "lcd,status"])
def test_elsewhere_the_error_points_to_fade(lab, lights):
    assert "use fade" in lab.refused(f"ramp {lights} 50 1s")


def test_a_ramp_is_refused_while_another_light_shares_the_step(make_lab):
    lights = {"a": {"chip": "rgb", "leds": [1]}, "b": {"chip": "rgb", "leds": [2]}}
    lab = make_lab(board("one_chip", lights=lights))
    lab.ok("set b 5")
    assert "with b" in lab.refused("ramp a 100 1s")
    lab.ok("off b", "ramp a 100 1s")
    assert "waits" in lab.ok("set b 100")["note"]
    lab.wait(1500)
    assert lab.ma("a") + lab.ma("b") == near([TOP, TOP])


def test_a_ramp_down_after_an_unseen_brown_out_does_not_wrap(lab):
    lab.ok("set status 60")
    before = max(lab.ma("status"))
    history = lab.watch("status")
    lab.brown_out("rgb")
    lab.ok("ramp status 30 1s")
    lab.wait(3000)
    assert brightest(history) == before
    assert 0 < max(lab.ma("status")) < before / 2


def test_a_ramp_ends_dark_while_another_light_on_its_chip_fades(lab):
    lab.ok("set lcd 20", "ramp lcd 0 500", "breathe buttons 100 3s")
    lab.wait(1500)
    assert lab.ma("lcd") == [0, 0, 0]


def test_stop_brings_an_ncp5623_back_to_the_value_it_had(lab):
    lab.ok("ramp status red@100 3s")
    lab.wait(1500)
    before = lab.ma("status")
    assert "waits" in lab.ok("stop status")["note"]
    lab.wait(3000)
    assert lab.ma("status") == near(before)


@pytest.mark.parametrize("level", [1.45, 2, 33, 71])
def test_a_ramp_down_never_starts_with_a_step_up(lab, level):
    lab.ok(f"set lcd {level}")
    before = max(lab.settled("lcd"))
    history = lab.watch("lcd")
    lab.ok("ramp lcd 0 1s")
    lab.wait(3000)
    assert brightest(history) == before


def test_under_a_budget_a_ramp_keeps_its_level_and_comes_back(make_lab):
    lab = make_lab(board(budget_ma=30))
    promised = lab.ok("set torch 100", "ramp lcd 100 1s")["ma"][0]
    lab.wait(2000)
    assert 0.75 * 6 < promised <= 6
    assert lab.ma("lcd") == near([6] * 3)
    lab.ok("off torch")
    assert lab.settled("lcd") == near([10] * 3)


@pytest.mark.parametrize("light", ["lcd", "status"])
def test_under_a_budget_a_ramp_down_still_ramps(make_lab, light):
    lab = make_lab(board(budget_ma=30))
    lab.ok(f"set {light},torch 100")
    before = lab.settled(light)[0]
    assert lab.ok(f"ramp {light} 40 1s")["ms"] > 500
    assert 0.9 * before < lab.settled(light)[0] <= before * 1.001


def test_a_ramp_that_is_switched_off_gives_its_budget_back_at_once(make_lab):
    lab = make_lab(board(budget_ma=40))
    lab.ok("set torch 100", "ramp status 100 5s")
    lab.wait(500)
    assert lab.ma("torch")[0] < 10
    lab.ok("off status")
    lab.wait(30)
    assert lab.ma("torch") == near([20, 20])


def test_a_ramp_goes_on_as_a_fade_when_a_command_is_rolled_back(make_lab):
    lab = make_lab(board(refresh_ms=0))
    ms = lab.ok("ramp lcd 100 3s")["ms"]
    lab.wait(ms / 2)
    before = lab.ma("lcd")[0]
    lab.unplug("rgb")
    lab.refused("set lcd,status 5")
    assert lab.settled("lcd")[0] == pytest.approx(before, rel=0.25)
    lab.wait(ms / 2)
    assert lab.settled("lcd") == near([20] * 3)


@pytest.mark.parametrize(("ramped", "first", "last"), [(30, 100, 80), (100, 10, 30)])
def test_a_fade_that_waits_behind_a_ramp_starts_from_its_own_origin(lab, ramped, first, last):
    lab.ok(f"ramp status {ramped} 1s", f"set status {first}", f"fade status {last} 10s")
    lab.wait(3000)
    assert lab.ma("status") == near([TOP * cie(lab.get("status")["level"])] * 3, rel=0.05)


def test_a_ramp_keeps_its_level_while_its_chip_sleeps(lab):
    lab.ok("ramp status 100 2s")
    lab.wait(1500)
    level = lab.get("status")["level"]
    lab.ok("chip rgb sleep")
    assert lab.get("status")["level"] == pytest.approx(level, abs=5)
    assert "asleep" in lab.refused("stop status")
    lab.ok("chip rgb wake")
    lab.wait(2000)
    assert lab.ma("status") == near([TOP] * 3)
