"""With idle_ms, a dark chip is shut down, and starts again when a light needs it."""

import pytest

from lab import LIGHTS, MCU_BOARDS, VERSIONS, board, brightest, cie, near
from limits import guard_limits
from power.watching import CHIP_OF, RUNNING_UA, SHUT_DOWN_UA, spans
from readings import READINGS, take

IDLE_MS = 500
ALL_IDLE = dict.fromkeys(SHUT_DOWN_UA, "idle")


@pytest.fixture
def lab(make_lab):
    lab = make_lab(board(idle_ms=IDLE_MS))
    lab.wait(IDLE_MS + 100)
    lab.forget()
    return lab


@pytest.mark.parametrize("version", VERSIONS)
@pytest.mark.parametrize("name", MCU_BOARDS)
def test_a_dark_board_has_no_frames_edges_or_ticks(make_lab, name, version):
    lab = make_lab(board(name, idle_ms=IDLE_MS), version=version)
    lab.ok("set all 50", "off")
    lab.wait(IDLE_MS + 100)
    lab.forget()
    lab.wait(60_000)
    assert (lab.is_quiet(), lab.ticks) == (True, [])
    assert lab.supply_ua() == pytest.approx(SHUT_DOWN_UA)
    assert lab.health() == ALL_IDLE


def test_without_the_key_the_chips_keep_running(make_lab):
    lab = make_lab()
    lab.ok("set all 50", "off")
    lab.wait(60_000)
    assert lab.supply_ua().items() >= RUNNING_UA.items()
    assert "idle" not in lab.health().values()


@pytest.mark.parametrize(
    ("commands", "dark_after_ms"),
    [
        (("set status 50", "off status"), 0),
        (("set status 50", "off status 700"), 700),
        (("blink status 50 100 100 x3",), 500),
        (("breathe status 50 800 x1",), 800),
        (("chip rgb set step 9", "chip rgb set pwm1 9", "off"), 0),
    ],
)
def test_the_time_counts_from_the_moment_of_going_dark(lab, commands, dark_after_ms):
    lab.ok(*commands[:-1], "get")
    lab.wait(2 * IDLE_MS)
    lab.ok(commands[-1])
    lab.wait(dark_after_ms + IDLE_MS - 20)
    assert lab.supply_ua()["rgb"] == RUNNING_UA["rgb"]
    lab.wait(40)
    assert lab.supply_ua()["rgb"] == SHUT_DOWN_UA["rgb"]


def test_a_light_that_was_lit_between_two_ticks_restarts_the_time(make_lab):
    lab = make_lab(board(idle_ms=IDLE_MS), boot=False)
    rig = lab.load()
    rig.tick()
    lab.wait(IDLE_MS - 50)
    rig["status"].set(50)
    rig["status"].off()
    lab.wait(100)
    rig.tick()
    assert (lab.supply_ua()["rgb"], lab.supply_ua()["panel"]) == (350, 0.1)


def test_repeating_off_does_not_keep_a_chip_running(lab):
    lab.ok("set all 50")
    for _ in range(8):
        lab.ok("off")
        lab.wait(IDLE_MS / 5)
    assert lab.health() == ALL_IDLE


def test_one_lit_light_keeps_its_own_chip_running_and_no_other(lab):
    lab.ok("set all 50", "off lcd,buttons,status,keypad,torch,backlight")
    lab.wait(5000)
    assert lab.health() == ALL_IDLE | {"panel": "ok"}
    assert lab.ma("power") == near([5 * cie(50)], rel=0.06)


@pytest.mark.parametrize(
    "command",
    [
        *("off", "off lcd 1s", "set all 0", "fade status 0 1s", "stop all", "dim all 0"),
        *("get", "info", "chip panel", "save", "help", "set lcd 500", "chip all sleep"),
    ],
)
def test_what_lights_nothing_starts_nothing(lab, command):
    reply = lab.reply(command)
    lab.wait(2000)
    assert lab.is_quiet()
    assert "note" not in reply and "error" not in str(reply.get("lights"))


def test_reading_makes_no_tick_due(lab):
    lab.ok("get", "info", "chip rgb")
    lab.wait(1000)
    assert lab.ticks == []


@pytest.mark.parametrize("idle", [{}, {"idle_ms": IDLE_MS}], ids=["plain", "idle_ms"])
@pytest.mark.parametrize("name", MCU_BOARDS)
def test_off_after_deinit_starts_nothing(make_lab, name, idle):
    lab = make_lab(board(name, **idle), boot=False)
    rig = lab.load()
    rig["all"].set(50)
    rig.deinit()
    lab.wait(50)
    lab.forget()
    assert (rig["all"].off(), rig["lcd"].off(500), rig["status"].set(0)) == (None, None, None)
    rig.info()
    lab.wait(2000)
    rig.tick()
    assert (lab.is_quiet(), rig.due_ms()) == (True, None)
    assert lab.supply_ua() == pytest.approx(SHUT_DOWN_UA)
    rig["lcd"].on()
    assert lab.settled("lcd") == near([20 * cie(50)] * 3)


@pytest.mark.parametrize("reading", [None, *READINGS])
@pytest.mark.parametrize("level", [1, 40, 100])
@pytest.mark.parametrize("pwm_hz", [1000, None])
def test_a_start_never_flashes(make_lab, monkeypatch, pwm_hz, level, reading):
    """Each light must reach what it has on a chip that never stopped, and at no time more."""
    take(monkeypatch, *filter(None, [reading]))
    changes = {} if pwm_hz else {"chips__panel__pwm_hz": None}
    running, idling = make_lab(board(**changes)), make_lab(board(idle_ms=0, **changes))
    for light in LIGHTS:
        running.ok(f"set {light} {level}")
        expected = running.settled(light)
        running.ok("off")
        idling.ok("set all 100", "off")
        idling.wait(100)
        assert idling.health() == ALL_IDLE
        histories = {each: idling.watch(each) for each in LIGHTS}
        idling.ok(f"set {light} {level}")
        assert idling.settled(light) == near(expected)
        assert brightest(histories.pop(light)) <= max(expected) * 1.002
        assert not any(map(brightest, histories.values()))


@pytest.mark.parametrize("version", VERSIONS)
@pytest.mark.parametrize("name", MCU_BOARDS)
def test_no_port_flashes_as_its_pwms_start(make_lab, name, version):
    lab = make_lab(board(name, idle_ms=0), version=version, boot=False)
    totals = lab.watch_total()
    lab.boot()
    for _ in range(2):
        lab.wait(100)
        assert lab.health() == ALL_IDLE
        lab.ok("chip all wake")
    assert max(totals) == 0


def test_a_start_passes_no_budget(make_lab):
    document = board(idle_ms=0, budget_ma=40)
    lab = make_lab(document)
    excesses, history = guard_limits(lab, document), lab.watch("lcd")
    lab.ok("set torch 100", "blink lcd,status 100 60 400", "blink keypad 100 70 500")
    lab.wait(5000)
    assert (excesses, len(spans(history, any))) == ([], 11)


@pytest.mark.parametrize("idle_ms", [0, 50, 1000, 9000])
def test_a_short_blink_every_ten_seconds_runs_an_ncp5623_for_under_1_percent(make_lab, idle_ms):
    lab = make_lab(board("one_chip", idle_ms=idle_ms))
    lab.ok("blink status red@100 30 9970")
    lab.wait(5000)
    lab.forget()
    supply, light = lab.watch_supply("rgb"), lab.watch("status")
    lab.wait(60_000)
    running = spans(supply, lambda ua: ua > 1)
    assert len(running) == 6 and max(end - start for start, end in running) < 100
    assert [end - start for start, end in spans(light, any)] == [pytest.approx(30, abs=2)] * 6
    assert len(lab.ticks) <= 6 * 5


@pytest.mark.parametrize(
    "changes",
    [{}, {"chips__panel__pwm_hz": None}, {"i2c__main__freq": 20_000}],
    ids=["plain", "no pwm_hz", "slow bus"],
)
@pytest.mark.parametrize("name", ["pico", "esp32"])
def test_flashes_keep_the_time_that_they_have_on_running_chips(make_lab, name, changes):
    starts = []
    for idle in ({}, {"idle_ms": 200}):
        lab = make_lab(board(name, refresh_ms=0, **idle, **changes))
        lab.ok("blink all 70 100 1900")
        lab.wait(1000)
        assert (lab.health() == ALL_IDLE) == bool(idle)
        histories = {light: lab.watch(light) for light in LIGHTS}
        lab.wait(6000)
        first = spans(histories["status"], any)[0][0]
        starts.append([ms - first for each in histories.values() for ms, _ in spans(each, any)])
    assert len(starts[0]) == 3 * len(LIGHTS)
    # A FAN5702 has forgotten its codes, and takes one more frame for each channel.
    assert starts[1] == pytest.approx(starts[0], abs=15 if "i2c__main__freq" in changes else 8)


@pytest.mark.parametrize(
    ("commands", "lit_at_ms"),
    [
        (["pattern status 0 2s 0 1s 0 0 80 100 80 0"], 3000),
        (["pattern status 0 2s 0 0 80 0 x1"], 2000),
        (["pattern status 0 2s 0 300 80 300"], 2000),
        (["set status 50", "flash status 0 1s 1s"], 2000),
        (["blink status 50 100 1900", "flash status 90 100 900"], 2000),
    ],
)
def test_a_chip_is_running_before_any_effect_needs_it(lab, commands, lit_at_ms):
    lab.ok(*commands)
    lab.wait(lit_at_ms - 200)
    assert lab.supply_ua()["rgb"] == SHUT_DOWN_UA["rgb"]
    lab.wait(190)
    assert (lab.supply_ua()["rgb"], any(lab.ma("status"))) == (RUNNING_UA["rgb"], False)
    lab.wait(60)
    assert any(lab.ma("status"))


@pytest.mark.parametrize("phase_ms", range(0, 64, 4))
@pytest.mark.parametrize("light", ["torch", "lcd"])
def test_a_stop_does_not_disturb_another_chips_flash(make_lab, light, phase_ms):
    slow = {"chips__boost__pwm_hz": 100, "chips__panel__pwm_hz": 100}
    lab = make_lab(board("esp32", idle_ms=200, refresh_ms=0, **slow))
    lab.ok(f"set {light} 50", "blink status 50 30 970")
    lab.wait(760 + phase_ms)
    history = lab.watch("status")
    lab.ok(f"off {light}")
    lab.wait(600)
    assert [end - start for start, end in spans(history, any)] == [pytest.approx(30, abs=2)]
    assert lab.health() == ALL_IDLE


@pytest.mark.parametrize("passed", range(0, 10, 3))
@pytest.mark.parametrize("light", ["status", "power"])
def test_one_lost_frame_in_a_start_costs_no_flash(make_lab, light, passed):
    lab = make_lab(board(idle_ms=100, refresh_ms=0))
    history = lab.watch(light)
    lab.wait(200)
    lab.bus.nack(passed)
    lab.ok(f"blink {light} 50 30 970")
    lab.wait(500)
    lab.bus.nack(passed)
    lab.wait(1000)
    assert len(spans(history, any)) == 2


def test_an_effect_goes_on_after_ctrl_c_in_a_stop(make_lab):
    lab = make_lab(board("one_chip", idle_ms=100, refresh_ms=0), boot=False)
    rig, history = lab.load(), lab.watch("status")
    rig["status"].blink(50, 30, 970)
    lab.wait(40)
    lab.chips["rgb"].watchers.append(
        lambda: len(lab.sent) == 4 and setattr(lab.device.mcu, "interrupted", True)
    )
    lab.forget()
    with pytest.raises(KeyboardInterrupt):
        rig.tick()
    assert rig.chips() == {"rgb": "chip rgb is stopped"}
    while lab.now < 2500:
        lab.wait(rig.due_ms())
        rig.tick()
    assert len(spans(history, any)) >= 3


def test_a_gap_shorter_than_idle_ms_keeps_the_chip_running(lab):
    lab.ok(f"blink status 50 100 {IDLE_MS - 20}")
    supply = lab.watch_supply("rgb")
    lab.wait(5000)
    assert {ua for _, ua in supply} == {RUNNING_UA["rgb"]}


def test_a_program_that_overslept_gets_its_flash_late(make_lab):
    lab = make_lab(board(idle_ms=0), boot=False)
    rig = lab.load()
    rig["lcd"].blink(100, 500, 2000)
    for ms in (550, 50):
        lab.wait(ms)
        rig.tick()
    lab.wait(2000)
    assert rig.info()["chips"]["panel"]["health"] == "idle"
    rig.tick()
    assert lab.settled("lcd") == near([20] * 3)


@pytest.mark.parametrize("light", ["status", "lcd"])
def test_a_ramp_down_is_finished_first(lab, light):
    lab.ok(f"set {light} 100")
    ms = lab.ok(f"ramp {light} 0 3s")["ms"]
    lab.wait(ms - 200)
    assert any(lab.ma(light))
    lab.wait(IDLE_MS)
    assert lab.health()[CHIP_OF[light]] == "ok"
    lab.wait(ms / 4 + IDLE_MS)
    assert lab.supply_ua() == pytest.approx(SHUT_DOWN_UA)


def test_a_chip_under_manual_control_is_left_running(lab):
    lab.ok("chip rgb set step 30", "chip rgb set pwm1 31")
    lab.wait(5000)
    assert (lab.health()["rgb"], lab.ma("status")) == ("manual", near([1440 / 62, 0, 0]))


@pytest.mark.parametrize("light", ["status", "lcd"])
def test_a_chip_that_has_gone_is_reported_when_it_is_next_needed(lab, light):
    chip = CHIP_OF[light]
    lab.unplug(chip)
    lab.wait(5000)
    assert lab.health() == ALL_IDLE
    assert f"chip {chip}" in lab.refused(f"set {light} 50")
    lab.wait(5000)
    assert (lab.health()[chip], lab.get(light)["level"]) == ("failed", 0)
    lab.plug(chip)
    lab.wait(5000)
    assert lab.health() == ALL_IDLE


def test_a_chip_that_goes_in_an_effects_gap_is_reported_and_comes_back(lab):
    lab.ok("blink status 100 100 4900")
    lab.wait(1000)
    lab.unplug("rgb")
    lab.wait(4500)
    assert "does not answer" in lab.get("status")["error"]
    lab.plug("rgb")
    lab.wait(4550)
    assert any(lab.ma("status"))


@pytest.mark.parametrize("passed", range(0, 12, 2))
def test_a_shutdown_that_a_chip_missed_is_made_again(lab, passed):
    lab.ok("set status,lcd 50", "off")
    lab.wait(IDLE_MS - 15)
    lab.bus.nack(passed, 2)
    lab.wait(3000)
    assert lab.supply_ua() == pytest.approx(SHUT_DOWN_UA)
    assert lab.health() == ALL_IDLE


def test_a_brown_out_while_idle_does_no_harm_and_no_start_counts_as_a_restart(lab):
    for chip in lab.chips.values():
        chip.brown_out()
    assert lab.total_ma() == 0
    lab.ok("set lcd,keypad,torch 100")
    lab.wait(20)
    assert lab.total_ma() == near(8 * 20)
    assert not any(chip["restarts"] for chip in lab.ok("info")["chips"].values())


def test_scan_finds_a_fan5702_that_was_shut_down(lab):
    assert lab.ok("scan")["buses"]["main"]["missing"] == []
    lab.wait(IDLE_MS + 100)
    assert (lab.health(), lab.total_ma()) == (ALL_IDLE, 0)


@pytest.mark.parametrize("action", ["wake", "reset", "pwm_hz 400"])
def test_an_action_starts_an_idle_chip_for_a_while(lab, action):
    assert lab.ok(f"chip panel {action}")["chip"]["health"] == "ok"
    lab.wait(IDLE_MS + 100)
    assert lab.health() == ALL_IDLE


def test_an_effect_does_not_start_a_chip_that_was_put_to_sleep_while_idle(lab):
    lab.ok("blink status 100 100 1900")
    lab.wait(1000)
    lab.ok("chip rgb sleep")
    lab.forget()
    lab.wait(5000)
    assert (lab.is_quiet(), lab.health()["rgb"]) == (True, "asleep")


@pytest.mark.parametrize("active_low", [False, True])
@pytest.mark.parametrize("version", VERSIONS)
@pytest.mark.parametrize("mcu", ["rp2040", "esp32"])
def test_plain_pins_flash_only_when_they_should(make_lab, mcu, version, active_low):
    changes = {"chips__pins__pins": [18], "chips__pins__active_low": active_low}
    lab = make_lab(board("pico_led", mcu=mcu, idle_ms=0, **changes), version=version)
    history = lab.watch("led")
    lab.ok("blink led 50 100 900")
    lab.wait(4500)
    assert [end - start for start, end in spans(history, any)] == [pytest.approx(100, abs=3)] * 5
    assert brightest(history) == near(4 * cie(50))
