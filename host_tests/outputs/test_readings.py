"""The rig on chips that read their datasheets the other way. Each chip's page says the same."""

import pytest

from datasheets import FAN5702_MA, as_in_table_1
from lab import board, brightest, near
from ledrig_host.testing import DeviceError
from readings import take

WIRINGS = {
    "pwm": {},
    "en": {"chips__panel__pwm_hz": None},
    "tied high": {"chips__panel__pwm_hz": None, "chips__panel__en": None},
}


@pytest.mark.parametrize("wiring", WIRINGS)
def test_group_a_never_starts_from_an_old_code(make_lab, monkeypatch, wiring):
    take(monkeypatch, "walks_only_while_enabled")
    lab = make_lab(board(**WIRINGS[wiring]))
    history = lab.watch("lcd")
    lab.ok(f"set lcd {FAN5702_MA[0]}mA")
    lab.wait(20)
    # With no EN to hide it, nothing can spare the chip its first walk down from code 63.
    assert brightest(history) == (20 if wiring == "tied high" else near(FAN5702_MA[0], 0.01))
    for level in (100, 60):
        lab.ok(f"set lcd {level}")
        lab.wait(20)
        lab.ok("off lcd")
        history = lab.watch("lcd")
        lab.ok("set lcd 0.05")
        assert 0 < lab.settled("lcd")[0] == brightest(history) <= FAN5702_MA[0] * 1.01


def test_a_fan5702_that_is_deaf_while_en_is_low_dims_by_its_codes(make_lab, monkeypatch):
    take(monkeypatch, "deaf_while_en_is_low")
    lab = make_lab(board(lights__lcd__max_ma=5))
    history = lab.watch("lcd")
    for value, code in (("0.001", 0), ("1.063mA", 32), ("100", 47)):
        lab.ok(f"set lcd {value}")
        assert lab.settled("lcd")[0] == as_in_table_1(FAN5702_MA[code])
        assert lab.get("lcd")["ma"][0] == near(FAN5702_MA[code], 0.01)
    lab.wait(5000)
    chip = lab.ok("chip panel")["chip"]
    assert (chip["health"], chip["restarts"], brightest(history) < 5) == ("ok", 0, True)
    assert "remove pwm_hz" in chip["note"]


@pytest.mark.parametrize("count", [1, 2, 3, 5])
def test_a_burst_of_glitches_is_not_taken_for_a_deaf_fan5702(lab, count):
    for byte in range(16):
        lab.bus.nack(byte, count)
        lab.reply("chip panel reset")
        lab.bus.nack(0, 0)
        assert "note" not in lab.ok("chip panel wake")["chip"]


def test_grouped_leds_that_read_as_their_leader_cause_no_restart(make_lab, monkeypatch):
    take(monkeypatch, "grouped_leds_read_as_leader")
    lab = make_lab()
    lab.ok("set all 50")
    lab.wait(5000)
    chip = lab.ok("chip panel")["chip"]
    assert (chip["retries"], chip["restarts"]) == (0, 0)


@pytest.mark.parametrize("higher", [False, True])
@pytest.mark.parametrize(("rset", "max_ma"), [("48k", 15), ("48k", 3), ("48k", 30), ("30k", 24)])
def test_an_upward_ramp_ends_on_its_target_and_never_above(make_lab, higher, rset, max_ma):
    lab = make_lab(board(chips__rgb__rset=rset, lights__status__max_ma=max_ma))
    lab.chips["rgb"].upward_ends_a_step_higher = higher
    history = lab.watch("status")
    reply = lab.ok("ramp status red@100 2s")
    assert reply["ms"] == pytest.approx(2000, rel=0.1)
    lab.wait(reply["ms"] + 15)
    assert lab.ma("status")[0] == near(max_ma)
    lab.wait(3000)
    assert lab.ma("status")[0] == brightest(history) == near(max_ma)
    currents = [ma[0] for _, ma in history]
    assert currents == sorted(currents)


def test_a_ramp_that_outlives_a_reset_of_the_mcu_cannot_move_the_light(make_lab, monkeypatch):
    take(monkeypatch, "dimming_outlives_shutdown")
    lab = make_lab()
    lab.ok("ramp status 100 5s")
    lab.wait(500)
    lab.device.reset()
    lab.boot()
    history = lab.watch("status")
    assert "\r\nok" in lab.type("set status red@2mA\r")
    # Nothing tells a new firmware that the chip is busy.
    with pytest.raises(DeviceError, match="gradual dimming"):
        lab.wait(12_000)
    assert sorted({ma[0] for _, ma in history}) == near([0, 2], 0.02)
    broken = lab.chips["rgb"].broken_rules
    assert broken == [
        "current step written during gradual dimming",
        "target changed during gradual dimming",
        "gradual dimming triggered while it runs",
    ]
    broken.clear()


def test_a_pwm_in_32nds_is_at_most_3_2_percent_dimmer(make_lab, monkeypatch):
    take(monkeypatch, "pwm_counts_32")
    lab = make_lab()
    lab.ok("set status orange@40")
    for real, told in zip(lab.ma("status"), lab.get("status")["ma"], strict=True):
        assert 0.96 * told <= real <= 1.005 * told


@pytest.mark.parametrize("remedy", [("chip boost reset",), ("off all", "set torch 100")])
def test_a_fan5776_that_does_not_try_again_comes_back_on_a_shutdown(make_lab, monkeypatch, remedy):
    take(monkeypatch, "failed_start_needs_shutdown")
    lab = make_lab()
    lab.ok("set torch 100")
    lab.wait(20)
    lab.brown_out("boost")
    lab.wait(3000)
    assert lab.ma("torch") == [0, 0]
    for command in remedy:
        lab.ok(command)
        lab.wait(50)
    assert lab.ma("torch") == near([20, 20])
