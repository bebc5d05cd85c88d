import itertools
import linecache
from functools import partial

import pytest

from datasheets import FAN5702_MA, as_in_table_1
from lab import MCU_BOARDS, VERSIONS, board, brightest, near
from tracing import trace_library

BUSES = [board(), board("esp32"), board(i2c__main__id=None)]
on_every_bus = pytest.mark.parametrize("document", BUSES, ids=["rp2", "esp32", "soft"])


def health(lab):
    return {name: chip["health"] for name, chip in lab.ok("info")["chips"].items()}


def test_chips_that_cannot_answer_are_not_called_healthy(lab):
    silent = "cannot answer"
    assert health(lab) == {"rgb": "ok", "panel": "ok", "keys": silent, "boost": silent}


@on_every_bus
@pytest.mark.parametrize("at_boot", [True, False])
@pytest.mark.parametrize(
    ("chip", "light", "address"), [("rgb", "status", "0x38"), ("panel", "lcd", "0x36")]
)
def test_an_absent_chip_fails_alone_and_is_taken_up_again(
    make_lab, document, at_boot, chip, light, address
):
    lab = make_lab(document, boot=not at_boot)
    lab.unplug(chip)
    if at_boot:
        assert address in lab.boot()
    error = lab.refused(f"set torch,{light} 50")
    assert all(part in error for part in (f"chip {chip}", "bus main", address))
    assert lab.get("torch")["level"] == lab.get(light)["level"] == 0
    assert health(lab)[chip] == "failed"
    assert address in lab.ok("set all 100")["note"]
    assert address in lab.get(light)["error"]
    history = lab.watch("torch")
    lab.ok("blink torch 100 100")
    lab.wait(3000)
    edges = [late[0] for early, late in itertools.pairwise(history) if early[1] != late[1]]
    assert [edge - edges[1] for edge in edges[1:28]] == pytest.approx(range(0, 2700, 100), abs=16)
    lab.plug(chip)
    lab.wait(1200)
    assert min(lab.ma(light)) > 19.9
    assert health(lab)[chip] == "ok"


def test_the_other_variant_is_fitted(make_lab):
    lab = make_lab(boot=False)
    lab.chips["rgb"].address = 0x39
    assert "chip rgb: NCP5623 at 0x38 does not answer on bus main" in lab.boot()
    bus = lab.ok("scan")["buses"]["main"]
    assert (bus["found"], bus["missing"]) == (["0x36", "0x39"], ["rgb"])


@pytest.mark.parametrize("delay", [0, 300, 600, 900])
@pytest.mark.parametrize("level", [3, 60, 100])
def test_after_a_brown_out_the_lights_are_back_within_2_s(lab, level, delay):
    lab.ok(f"set all {level}")
    lab.wait(20 + delay)
    before = lab.all_ma()
    histories = {light: lab.watch(light) for light in before}
    for model in lab.chips.values():
        model.brown_out()
    lab.wait(2000)
    assert lab.all_ma() == before
    assert all(brightest(histories[light]) == max(before[light]) for light in before)


def test_a_command_after_an_unseen_brown_out_does_not_flash(make_lab):
    lab = make_lab(board(chips__panel__pwm_hz=None))
    lab.ok("set buttons 10")
    history = lab.watch("buttons")
    lab.brown_out("panel")
    lab.ok("set power 10")
    assert lab.ma("buttons") == history[0][1] == [brightest(history)] * 2


@pytest.mark.parametrize("light", ["lcd", "power", "buttons"])
def test_on_after_an_unseen_brown_out_of_a_dark_chip_does_not_flash(make_lab, light):
    lab = make_lab(board(chips__panel__pwm_hz=None, refresh_ms=0))
    lab.ok(f"set {light} {FAN5702_MA[10]}mA", f"off {light}")
    lab.brown_out("panel")
    lab.wait(5)
    history = lab.watch(light)
    lab.ok(f"on {light}")
    assert min(lab.settled(light)) == brightest(history) == as_in_table_1(FAN5702_MA[10])


@pytest.mark.parametrize(("light", "chip"), [("lcd", "panel"), ("status", "rgb")])
def test_a_brown_out_during_a_ramp_is_mended_when_it_ends(lab, light, chip):
    ms = lab.ok(f"ramp {light} 100 3s")["ms"]
    lab.wait(500)
    lab.brown_out(chip)
    lab.wait((ms + ms / 30) * 1.25 - 500 + 30)
    assert min(lab.ma(light)) > 19.9


@on_every_bus
def test_the_periodic_check_never_flickers_even_with_a_glitch(make_lab, document):
    lab = make_lab(document)
    lab.ok("set all 40")
    lab.wait(20)
    totals = lab.watch_total()
    for byte in range(36):
        lab.bus.nack(after=byte)
        lab.wait(1000)
    assert len(set(totals)) == 1


def test_refresh_0_never_checks(make_lab):
    lab = make_lab(board(refresh_ms=0))
    frames = lab.frames()
    lab.wait(60_000)
    assert frames == []


@on_every_bus
@pytest.mark.parametrize("command", ["set all 100", "ramp status 100 300", "ramp lcd 100 300"])
def test_a_nack_on_any_byte_is_mended(make_lab, document, command):
    lab = make_lab(document)
    for byte in range(40):
        lab.ok("set all 30", "off power")
        lab.bus.nack(after=byte)
        lab.ok(command)
        lab.wait(2500)
        lab.bus.nack(0, 0)
        assert max(lab.ma("lcd") + lab.ma("status")) > 19.9


@on_every_bus
@pytest.mark.parametrize("clocks", [1, 9])
def test_sda_held_low_is_clocked_free(make_lab, document, clocks):
    lab = make_lab(document)
    lab.bus.hold_sda(clocks)
    lab.ok("set buttons 100")
    assert lab.ma("buttons") == near([20] * 2)


@on_every_bus
def test_a_line_that_stays_low_is_named_and_stalls_nothing(make_lab, document):
    lab = make_lab(document)
    lab.bus.scl_held = True
    start = lab.now
    assert "SCL is held low on bus main" in lab.refused("set lcd 5")
    assert "SCL" in lab.ok("scan")["buses"]["main"]["error"]
    assert lab.now - start < 30
    lab.bus.scl_held = False
    lab.bus.hold_sda(10_000)
    assert "SDA is held low" in lab.refused("set lcd 5")


@pytest.mark.parametrize("name", MCU_BOARDS)
@pytest.mark.parametrize("soft", [False, True])
def test_a_reset_of_the_mcu_alone_ends_dark(make_lab, name, soft):
    lab = make_lab(board(name))
    lab.ok("set all 30", "ramp status 100 5s")
    lab.wait(500)
    history = lab.watch("power")
    if soft:
        lab.type(b"\x03")
        lab.wait(100)
    (lab.device.soft_reset if soft else lab.device.reset)()
    lab.boot()
    lab.wait(20)
    assert lab.total_ma() == 0
    lab.wait(7000)
    assert lab.total_ma() == 0
    assert brightest(history) == history[0][1][0]


@pytest.mark.parametrize("version", VERSIONS)
@pytest.mark.parametrize("name", MCU_BOARDS)
def test_sleep_wake_reset_and_pwm_hz(make_lab, name, version):
    lab = make_lab(board(name), version=version)
    lab.ok("set all 60")
    lab.wait(20)
    before = lab.total_ma()
    for chip in lab.chips:
        assert lab.ok(f"chip {chip} sleep")["chip"]["health"] == "asleep"
    lab.wait(2000)
    assert lab.total_ma() == 0
    assert "chip panel wake" in lab.refused("set lcd 5")
    lab.ok(*(f"chip {chip} wake" for chip in lab.chips))
    lab.wait(20)
    lab.chips["boost"].trip(4)
    lab.ok(*(f"chip {chip} reset" for chip in lab.chips))
    lab.ok("chip panel pwm_hz 20000", "chip boost pwm_hz 100")
    lab.wait(30)
    assert lab.total_ma() == near(before)
    pins = board(name)["chips"]
    periods = [
        lab.circuit.lines[pin].period for pin in (pins["panel"]["en"], pins["boost"]["en13"])
    ]
    assert periods == near([50_000, 10_000_000])


def test_chip_shows_registers(lab):
    lab.ok("set buttons 100", "set status red")
    assert lab.ok("chip panel")["chip"]["registers"]["ch5"] == "0xff"
    assert lab.ok("chip rgb")["chip"]["registers"] == {"step": 30, "pwm": [31, 0, 0]}


@pytest.mark.parametrize(
    ("changes", "command", "message"),
    [
        ({}, "chip boost pwm_hz 20000", "100 to 800"),
        ({}, "chip keys pwm_hz 300", "no PWM"),
        ({}, "chip boost pwm_hz", "takes a frequency"),
        ({}, "chip boost slep", "did you mean sleep"),
        ({"lights__lcd__max_ma": 0.002}, "chip panel pwm_hz 20000", "dimmest"),
        ({"chips__panel__en": 11, "chips__panel__pwm_hz": 300}, "chip boost pwm_hz 400", "slice"),
    ],
)
def test_a_refused_chip_action_changes_nothing(make_lab, changes, command, message):
    lab = make_lab(board(**changes))
    lab.ok("set all 50")
    lab.wait(20)
    before, totals = lab.ok("info"), lab.watch_total()
    assert message in lab.refused(command)
    assert (lab.ok("info"), len(set(totals))) == (before, 1)


def test_chips_names_each_fault_without_touching_the_bus(make_lab):
    lab = make_lab(boot=False)
    lab.unplug("rgb")
    rig = lab.device.load("ledrig.rig").Rig.load()
    frames = lab.frames()
    chips = rig.chips()
    assert list(chips) == ["rgb", "panel", "keys", "boost"]
    assert "0x38 does not answer" in chips.pop("rgb")
    assert (set(chips.values()), frames) == ({None}, [])


def interrupt(action, at_line):
    """Raise KeyboardInterrupt at this line of the library's. Returns whether it got that far."""
    lines = itertools.count()

    def strike(frame):
        # Bytecode takes it only at a jump, and there is none into a `try` or out of a `with`.
        source = linecache.getline(frame.f_code.co_filename, frame.f_lineno)
        if frame.f_code.co_name == "__exit__" or source.lstrip().startswith(("with ", "try:")):
            return
        if next(lines) == at_line:
            raise KeyboardInterrupt

    try:
        trace_library(action, strike)
    except KeyboardInterrupt:
        return True
    return False


@pytest.mark.parametrize(("chip", "hz"), [("panel", 100), ("boost", 800)])
def test_after_ctrl_c_within_a_retune_deinit_goes_dark_and_commands_work(make_lab, chip, hz):
    for line in itertools.count(0, 7):
        lab = make_lab(board("esp32", chips__panel__pwm_hz=20000), boot=False)
        rig = lab.device.load("ledrig.rig").Rig.load()
        rig["all"].set(20)
        rig.chip(chip)
        if not interrupt(partial(rig.chip, chip, "pwm_hz", hz), line):
            break
        rig.deinit()
        lab.wait(30)
        assert lab.total_ma() == 0, line
        assert (rig["all"].set(0.1), rig["all"].set(100)) == (None, None)
        assert lab.settled("lcd") + lab.settled("torch") == near([20] * 5), line
    assert line > 100


def test_tick_comes_to_rest_while_a_lost_chip_holds_the_whole_budget(make_lab):
    lab = make_lab(board(budget_ma=8, chips__panel__pwm_hz=None), boot=False)
    rig = lab.device.load("ledrig.rig").Rig.load()
    rig["status"].set("blue@100")
    lab.unplug("rgb")
    rig["all"].set(100)
    lab.wait(50)
    rig.tick()
    assert not rig.tick()
    assert lab.total_ma() <= 8
    lab.plug("rgb")
    rig["status"].off()
    assert min(lab.settled("keypad")) > 0


@pytest.mark.parametrize(("chip", "light"), [("rgb", "status"), ("panel", "buttons")])
@pytest.mark.parametrize(("command", "most_ma"), [("off {}", 0), ("set {} 1mA", 1.1)])
def test_a_chip_that_returns_dark_does_not_show_its_old_current_first(
    make_lab, chip, light, command, most_ma
):
    lab = make_lab(board(refresh_ms=0))
    lab.ok(f"set {light} 100")
    lab.unplug(chip)
    assert lab.ok(f"chip {chip}")["chip"]["health"] == "failed"
    lab.brown_out(chip)
    lab.plug(chip)
    history = lab.watch(light)
    lab.ok(command.format(light))
    assert max(max(currents) for _, currents in history) <= most_ma
