"""A FAN5702 whose EN carries a display's own PWM, which the rig can neither set nor see."""

import pytest

from datasheets import FAN5702_MA, as_in_table_1
from lab import board, brightest, near
from ledrig_host.sim.clock import SECOND
from limits import guard_limits
from readings import take

GENERAL, PWM_BIT = 0x10, 0x80
RUNNING_UA, SHUTDOWN_UA = 300, 0.1
# The datasheet's limits are 100 Hz, 20 kHz and a pulse of 15 µs.
PWMS = [(100, 0.0015), (100, 0.5), (1000, 0.25), (20_000, 0.3), (20_000, 0.9), (1000, 0)]


def displayed(name="pico", **changes):
    return board(name, chips__panel__en=None, chips__panel__pwm_hz="external", **changes)


def display(lab, hz, duty):
    period = SECOND // hz
    lab.chips["panel"].display_pwm.repeat(period, round(period * duty))


def health(lab):
    return lab.ok("info")["chips"]["panel"]["health"]


@pytest.fixture
def lab(make_lab):
    return make_lab(displayed())


@pytest.mark.parametrize(("hz", "duty"), PWMS)
def test_the_display_dims_group_a_alone_and_replies_are_at_full_duty(lab, hz, duty):
    display(lab, hz, duty)
    lab.ok("set lcd 4.925mA", "set buttons 100")
    lab.wait(3000)
    assert lab.ma("lcd") == near([FAN5702_MA[47] * duty] * 3)
    assert lab.ma("buttons") == [20, 20]
    assert lab.get("lcd")["ma"] == near([FAN5702_MA[47]] * 3)
    chip = lab.ok("chip panel")["chip"]
    assert (chip["pwm_hz"], chip["health"], chip["restarts"]) == ("external", "ok", 0)
    lab.ok("off")
    lab.wait(12)
    assert lab.total_ma() == 0


@pytest.mark.parametrize("phase_ms", range(10))
def test_a_start_finds_a_long_high_in_a_slow_pwm(make_lab, phase_ms):
    lab = make_lab(displayed(), boot=False)
    display(lab, 100, 0.2)
    lab.wait(phase_ms)
    history = lab.watch("lcd")
    assert "warning" not in lab.boot()
    assert brightest(history) == 0
    lab.ok("set lcd 100")
    assert lab.settled("lcd") == near([4] * 3)


@pytest.mark.parametrize(("hz", "duty"), [(1000, 0), (20_000, 0.9)])
def test_a_start_without_a_long_high_fails_until_there_is_one(make_lab, hz, duty):
    lab = make_lab(displayed(), boot=False)
    display(lab, hz, duty)
    assert "hold the display's PWM high" in lab.boot()
    assert "hold the display's PWM high" in lab.refused("set lcd 100")
    lab.ok("set status red")
    display(lab, hz, 1)
    lab.wait(1100)
    display(lab, 20_000, 0.5)
    lab.ok("set lcd 100")
    assert lab.settled("lcd") == near([10] * 3)


def test_an_mcu_reset_darkens_a_lit_chip_whatever_the_pwm(lab):
    display(lab, 20_000, 0.5)
    lab.ok("set lcd 100")
    lab.device.reset()
    assert "warning" not in lab.boot()
    assert lab.total_ma() == 0


def test_limits_hold_at_full_duty_whatever_the_duty_was(make_lab):
    document = displayed(chips__panel__budget_ma=30, lights__lcd__max_ma=8)
    lab = make_lab(document)
    excesses = guard_limits(lab, document)
    display(lab, 1000, 0.1)
    lab.ok("set lcd 100")
    lab.wait(12)
    display(lab, 1000, 1)
    assert lab.ma("lcd") == as_in_table_1([FAN5702_MA[51]] * 3)  # the last code below 8 mA
    lab.ok("set buttons 100", "breathe lcd 100 300")
    lab.wait(1000)
    assert excesses == []


def test_a_ramp_runs_beneath_the_displays_pwm(lab):
    display(lab, 20_000, 0.5)
    lab.ok("set lcd 1mA")
    lab.wait(lab.ok("ramp lcd 100 1s")["ms"] * 1.5)
    assert lab.ma("lcd") == near([10] * 3)


def test_manual_control_has_the_codes_but_no_duty_and_no_frequency(lab):
    display(lab, 1000, 0.5)
    assert lab.ok("chip panel set cha 40")["chip"]["ma"][0] == as_in_table_1(FAN5702_MA[40])
    assert lab.settled("lcd") == near([FAN5702_MA[40] / 2] * 3)
    assert "duty" in lab.refused("chip panel set duty 50")
    lab.ok("chip panel reset")
    assert "PWM" in lab.refused("chip panel pwm_hz 500")


@pytest.mark.parametrize(("hz", "duty"), [(1000, 1), (100, 0.3)])
def test_the_periodic_check_mends_a_brown_out_without_a_flash(lab, hz, duty):
    display(lab, hz, duty)
    lab.ok("set lcd 2.4mA")
    history = lab.watch("lcd")
    lab.brown_out("panel")
    lab.wait(2100)
    assert lab.ma("lcd") == near([FAN5702_MA[40] * duty] * 3)
    assert brightest(history) == near(FAN5702_MA[40] * duty)


def test_a_brown_out_under_a_fast_pwm_is_reported_until_en_stays_high(lab):
    display(lab, 20_000, 0.5)
    lab.ok("set lcd 100")
    lab.brown_out("panel")
    lab.wait(5000)
    assert lab.total_ma() == 0
    assert "hold the display's PWM high" in lab.get("lcd")["error"]
    display(lab, 20_000, 1)
    lab.wait(1100)
    assert lab.ma("lcd") == [20] * 3


def test_a_chip_that_lost_its_bus_keeps_its_light_and_its_share(make_lab):
    document = displayed(budget_ma=70)
    lab = make_lab(document)
    lab.ok("set lcd 100")
    excesses = guard_limits(lab, document)
    lab.unplug("panel")
    lab.wait(3000)
    assert health(lab) == "failed"
    lab.ok("set torch 100")
    lab.wait(50)
    assert lab.ma("lcd") == [20] * 3
    assert sum(lab.ma("torch")) == near(10, 0.02)
    display(lab, 20_000, 0.5)
    lab.plug("panel")
    lab.wait(1100)
    assert health(lab) == "ok"
    assert lab.ma("lcd")[0] > 5
    assert excesses == []


def test_a_reset_keeps_the_pwm_bit_so_it_works_under_a_fast_pwm(lab):
    display(lab, 20_000, 0.5)
    lab.ok("set lcd 100", "chip panel reset")
    assert lab.settled("lcd") == near([10] * 3)


def test_sleep_lets_a_low_en_shut_the_chip_down_and_wake_needs_a_high(lab):
    lab.ok("set lcd 100", "chip panel sleep")
    assert (lab.total_ma(), lab.chips["panel"].supply_ua()) == (0, RUNNING_UA)
    display(lab, 1000, 0)
    assert lab.chips["panel"].supply_ua() == near(SHUTDOWN_UA)
    assert "hold the display's PWM high" in lab.refused("chip panel wake")
    display(lab, 100, 0.5)
    lab.ok("chip panel wake")
    assert lab.settled("lcd") == near([10] * 3)


@pytest.mark.parametrize(("hz", "duty"), PWMS)
def test_deinit_with_a_hold_clears_the_pwm_bit_without_a_flash(make_lab, hz, duty):
    lab = make_lab(displayed(), boot=False)
    lab.device.execute("from ledrig.rig import Rig; rig = Rig.load(); rig['lcd'].set(100)")
    display(lab, hz, duty)
    history = lab.watch("lcd")
    lab.device.execute("rig.deinit(hold=True)")
    assert [history[0][1][0], brightest(history)] == near([20 * duty] * 2)
    assert lab.total_ma() == 0
    assert not lab.chips["panel"].registers[GENERAL] & PWM_BIT


@pytest.mark.parametrize(
    "reading",
    ["grouped_leds_need_enable", "grouped_leds_read_as_leader", "walks_only_while_enabled"],
)
def test_the_other_readings_give_the_same_light(make_lab, monkeypatch, reading):
    take(monkeypatch, reading)
    lab = make_lab(displayed())
    display(lab, 20_000, 0.5)
    lab.ok("set lcd 100", "off lcd")
    lab.wait(12)
    history = lab.watch("lcd")
    lab.ok("set lcd 2.4mA")
    lab.wait(3000)
    assert lab.ma("lcd") == near([FAN5702_MA[40] / 2] * 3)
    assert brightest(history) == near(FAN5702_MA[40] / 2)
    assert lab.ok("chip panel")["chip"]["restarts"] == 0


def test_a_chip_that_is_deaf_while_en_is_low_fails_openly_and_safely(make_lab, monkeypatch):
    take(monkeypatch, "deaf_while_en_is_low")
    lab = make_lab(displayed())
    lab.ok("set lcd 2.4mA")
    display(lab, 20_000, 0.5)
    history = lab.watch("lcd")
    lab.wait(3000)
    assert health(lab) == "failed"
    assert brightest(history) == near(FAN5702_MA[40] / 2)
    display(lab, 20_000, 1)
    lab.ok("off lcd")
    assert (health(lab), lab.settled("lcd")) == ("ok", [0] * 3)


def test_an_idle_chip_keeps_the_pwm_bit_so_it_starts_under_a_fast_pwm(make_lab):
    lab = make_lab(displayed(idle_ms=100))
    display(lab, 20_000, 0.5)
    lab.wait(200)
    assert (health(lab), lab.chips["panel"].supply_ua()) == ("idle", RUNNING_UA)
    lab.ok("set lcd 100")
    assert lab.settled("lcd") == near([10] * 3)


def test_the_chip_starts_under_a_fast_pwm_after_ctrl_c(make_lab):
    lab = make_lab(displayed())
    display(lab, 20_000, 0.5)
    lab.type(b"\x03")
    lab.device.reset()
    assert "warning" not in lab.boot()
    lab.ok("set lcd 100")
    assert lab.settled("lcd") == near([10] * 3)


@pytest.mark.parametrize("ending", ["rig.chip('panel', 'sleep')", "rig.deinit(hold=True)"])
def test_an_idle_chip_can_still_be_shut_down(make_lab, ending):
    lab = make_lab(displayed(idle_ms=100))
    display(lab, 1000, 0)
    lab.wait(200)
    assert health(lab) == "idle"
    lab.type("exit\r")
    lab.device.execute(ending)
    assert lab.chips["panel"].supply_ua() == near(SHUTDOWN_UA)
