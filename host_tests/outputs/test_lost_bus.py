"""Chips that are cut off from their bus, and keep their supply."""

import itertools

import pytest

from lab import board, brightest, near


def flashes(history, above=3):
    """When the light rose above its limit, in seconds."""
    pairs = itertools.pairwise(history)
    return [ms / 1000 for (_, old), (ms, new) in pairs if max(old) <= above < max(new)]


@pytest.fixture
def cut_off(make_lab):
    """A FAN5702 that is lit in PWM mode, at a code far above its average."""

    def cut_off_(*commands, name="pico"):
        lab = make_lab(board(name))
        lab.ok("set lcd 1mA", *commands)
        lab.wait(20)
        lab.unplug("panel")
        return lab, lab.watch("lcd")

    return cut_off_


@pytest.mark.parametrize("name", ["pico", "esp32"])
def test_the_gaps_between_probes_double_up_to_a_minute(cut_off, name):
    lab, history = cut_off(name=name)
    start = lab.now / 1000
    lab.wait(250_000)
    times = flashes(history)
    gaps = [late - early for early, late in itertools.pairwise(times)]
    assert times[0] - start <= 1.1
    assert gaps == pytest.approx([1, 2, 4, 8, 16, 32, 60, 60, 60], rel=0.04, abs=0.11)


def test_commands_and_questions_do_not_multiply_the_flashes(cut_off):
    lab, history = cut_off()
    for _ in range(100):
        for command in ("set lcd 20", "set all 20", "info", "chip panel", "ramp lcd 9 1s"):
            lab.reply(command)
        lab.wait(100)
    assert len(flashes(history)) <= 2 * 4  # at 0, 1, 3 and 7 s, for checks and for commands


@pytest.mark.parametrize("others", [(), ("set power 50",)])
@pytest.mark.parametrize("command", ["off lcd", "off all", "set lcd 0"])
def test_off_ends_the_flashes(cut_off, command, others):
    lab, history = cut_off(*others)
    lab.wait(1500)
    history.clear()
    assert "does not answer" in lab.ok(command)["note"]
    lab.ok("info")
    lab.wait(130_000)
    assert (flashes([(0, [0]), *history]), lab.ma("lcd")) == ([], [0, 0, 0])
    lab.plug("panel")
    lab.wait(1100)
    assert lab.ok("chip panel")["chip"]["health"] == "ok"
    assert lab.ma("lcd") == [0, 0, 0]


@pytest.mark.parametrize("keys", [b"off lcd\r", b"\x03"])
def test_going_dark_before_the_loss_is_noticed_does_not_flash(cut_off, keys):
    lab, history = cut_off()
    lab.type(keys)
    lab.wait(5000)
    assert (flashes(history), lab.ma("lcd")) == ([], [0, 0, 0])


def test_a_bus_that_returns_is_taken_up_at_the_next_check_without_a_flash(cut_off):
    lab, _ = cut_off()
    lab.wait(70_000)
    history = lab.watch("lcd")
    lab.plug("panel")
    lab.wait(1100)
    assert lab.ma("lcd")[0] == brightest(history) == near(1, 0.01)


@pytest.mark.parametrize("command", ["on lcd", "chip panel wake"])
def test_a_supply_that_returns_after_long_is_taken_up_by_a_command(cut_off, command):
    lab, _ = cut_off()
    lab.wait(70_000)
    lab.brown_out("panel")
    lab.plug("panel")
    lab.ok(command)
    assert lab.settled("lcd")[0] == near(1, 0.01)


def test_off_after_an_unseen_brown_out_brings_the_other_lights_back(lab):
    lab.ok("set lcd,buttons 100")
    lab.brown_out("panel")
    lab.ok("off lcd")
    assert lab.settled("buttons") == near([20, 20])


def test_a_reset_of_the_mcu_does_not_start_the_flashes_for_good(cut_off):
    lab, _ = cut_off()
    lab.device.reset()
    lab.boot()
    lab.wait(120_000)
    history = lab.watch("lcd")
    lab.wait(180_000)
    assert len(flashes(history)) <= 4


def test_off_on_a_stuck_bus_darkens_what_en_can(make_lab):
    for changes, light in (({}, "lcd"), ({"chips__panel__pwm_hz": None}, "buttons")):
        lab = make_lab(board(**changes))
        lab.ok(f"set {light} 50")
        lab.bus.scl_held = True
        assert "SCL is held low" in lab.ok(f"off {light}")["note"]
        assert not any(lab.settled(light))


def test_off_is_kept_for_a_chip_that_no_pin_can_darken(lab):
    lab.ok("set status 50")
    lab.unplug("rgb")
    assert "does not answer" in lab.ok("off status")["note"]
    lab.plug("rgb")
    lab.wait(1100)
    assert (lab.ma("status"), lab.get("status")["level"]) == ([0, 0, 0], 0)


def test_off_is_kept_for_a_chip_that_sleeps(lab):
    lab.ok("set lcd 50", "chip panel sleep", "off lcd", "chip panel wake")
    assert lab.settled("lcd") == [0, 0, 0]


def test_retries_and_restarts_are_counted(lab):
    def counts():
        chips = lab.ok("info")["chips"]
        return {name: (chip["retries"], chip["restarts"]) for name, chip in chips.items()}

    lab.ok("set all 50", "chip panel reset")
    quiet = dict.fromkeys(lab.chips, (0, 0))
    assert counts() == quiet
    lab.bus.nack()
    lab.ok("set status 60")
    assert counts() == quiet | {"rgb": (1, 0)}
    for _ in range(3):
        lab.brown_out("panel")
        lab.wait(1100)
    assert counts() == quiet | {"rgb": (1, 0), "panel": (3, 3)}
    assert "retries: 3\r\n  restarts: 3" in lab.type("chip panel\r")


@pytest.mark.parametrize(
    ("changes", "before", "after"),
    [
        (
            {"chips__panel__pwm_hz": None, "chips__panel__full_scale_ma": 15},
            ["set buttons 2mA"],
            ["off buttons", "set buttons 2mA"],
        ),
        ({}, ["chip panel set ch5 44"], ["chip panel set cha 5"]),
    ],
    ids=["off and on", "manual"],
)
def test_going_dark_does_not_hide_a_brown_out_that_has_reset_every_code_to_full(
    make_lab, changes, before, after
):
    lab = make_lab(board(refresh_ms=0, **changes))
    lab.ok(*before)
    lit, history = lab.settled("buttons"), lab.watch("buttons")
    lab.brown_out("panel")
    lab.wait(5)
    lab.ok(*after)
    assert lab.settled("buttons") == lit
    assert brightest(history) == max(lit)
