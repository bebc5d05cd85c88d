"""The lights through a light sleep and a deep sleep of the MCU."""

import random

import pytest

from engine.test_properties import ROUNDS, random_command
from lab import MCU_BOARDS, VERSIONS, board, brightest, cie, near
from ledrig_host.testing import DeviceError
from power.watching import SHUT_DOWN_UA

ESP32S = ("esp32", "esp32s3", "esp32c3")
PIN = {"type": "GPIO", "pins": [9], "active_low": True}


def with_a_pin(name, **changes):
    """The example board, and an active-low LED on a GPIO that no deep sleep holds by itself."""
    gpio = {"esp32": 19, "esp32s3": 40, "esp32c3": 9}.get(name, 18)
    pins = PIN | {"pins": [gpio]}
    return board(name, chips__pins=pins, lights__led={"chip": "pins"}, **changes)


def sleeps_right(lab, rig):
    """Sleep as soon as the rig allows it, and compare the LEDs meanwhile with its own report."""
    if not rig.may_sleep():
        return False
    seen = []
    lab.device.clock.call_at(lab.device.clock.now + 30_000_000, lambda: seen.append(lab.all_ma()))
    lab.device.load("machine").lightsleep(50)
    for light, state in rig.get().items():
        assert seen[0][light] == pytest.approx(state["ma"], rel=0.007, abs=1e-5), light
    return True


def settle(lab, rig):
    while rig.tick():
        lab.wait(1)


@pytest.mark.parametrize("version", VERSIONS)
@pytest.mark.parametrize("name", MCU_BOARDS)
@pytest.mark.parametrize(
    ("light", "level", "allowed"),
    [
        *[(light, 50, True) for light in ("status", "keypad", "power", "buttons")],
        *[(light, 100, True) for light in ("lcd", "torch", "led")],
        *[(light, 50, False) for light in ("lcd", "torch", "led")],
    ],
)
def test_a_light_that_needs_no_pwm_stays_right(make_lab, name, version, light, level, allowed):
    lab = make_lab(with_a_pin(name), version=version, boot=False)
    rig = lab.load()
    rig[light].set(level)
    settle(lab, rig)
    assert sleeps_right(lab, rig) == allowed
    assert any(lab.settled(light))
    rig[light].off()
    settle(lab, rig)
    assert sleeps_right(lab, rig)
    assert lab.total_ma() == 0


@pytest.mark.parametrize("name", MCU_BOARDS)
def test_a_fan5702_without_pwm_hz_holds_any_level(make_lab, name):
    lab = make_lab(board(name, chips__panel__pwm_hz=None), boot=False)
    rig = lab.load()
    rig["lcd"].set(50)
    settle(lab, rig)
    assert sleeps_right(lab, rig)
    assert lab.ma("lcd") == near([20 * 0.17881] * 3)


def test_a_fall_that_has_yet_to_take_effect_forbids_it(make_lab):
    lab = make_lab(board(chips__boost__pwm_hz=100), boot=False)
    rig = lab.load()
    rig["torch"].set(90)
    lab.wait(20)
    rig["torch"].off()
    assert (rig.may_sleep(), rig.due_ms() <= 10) == (False, True)


@pytest.mark.parametrize(("light", "most_ms"), [("power", 0.7), ("lcd", 1.1), ("torch", 3.5)])
def test_it_waits_only_for_a_pwm_at_full_duty_and_for_one_period(make_lab, light, most_ms):
    lab = make_lab(boot=False)
    rig = lab.load()
    rig[light].set(100)
    settle(lab, rig)
    began = lab.now
    assert (rig.may_sleep(), lab.now - began < most_ms) == (True, True)


def test_it_does_not_wait_past_an_effects_next_tick(make_lab):
    lab = make_lab(board("esp32", chips__boost__pwm_hz=100), boot=False)
    rig = lab.load()
    rig["torch"].set(100)
    settle(lab, rig)
    rig["status"].fade(100, 1000)
    began = lab.now
    assert (rig.may_sleep(), lab.now - began < 1) == (False, True)


@pytest.mark.parametrize("key", ["boost set duty45", "panel set duty"])
def test_a_duty_that_was_set_by_hand_forbids_it(make_lab, key):
    lab = make_lab(boot=False)
    rig = lab.load()
    rig.chip("panel", "set", "cha", 9)
    rig.chip(*key.split(), 50)
    settle(lab, rig)
    assert not rig.may_sleep()


@pytest.mark.parametrize("seed", range(2 * ROUNDS))
@pytest.mark.parametrize("name", ["pico", "esp32c3"])
def test_whenever_sleep_is_allowed_every_light_stays_as_reported(make_lab, name, seed):
    document, rng = with_a_pin(name, idle_ms=50, budget_ma=150), random.Random(seed)
    lab = make_lab(document, boot=False)
    rig = lab.device.globals["rig"] = lab.load()
    lab.device.execute(
        "from ledrig_shell._loop import Shell\nanswer = Shell(rig, None)._dispatcher.answer"
    )
    slept = 0
    for _ in range(300):
        lights = rng.choice([*document["lights"], "all"])
        extreme = f"set {lights} {rng.choice([0, 100])}"
        command = rng.choice([random_command(rng, document)] * 2 + [extreme] * 3 + ["off"])
        lab.device.globals["answer"](command.encode())
        for _ in range(rng.randrange(3)):
            lab.wait(rng.choice([0, 1, 10]))
            rig.tick()
        slept += sleeps_right(lab, rig)
    assert slept > 10


@pytest.mark.parametrize("name", MCU_BOARDS)
def test_the_fake_freezes_a_pwm_for_the_sleep(make_lab, name):
    lab = make_lab(board(name), boot=False)
    lab.load()["torch"].set(50)
    lab.wait(20)
    history = lab.watch("torch")
    lab.device.load("machine").lightsleep(1000)
    assert (brightest(history), lab.settled("torch")) == (20, near([20 * cie(50)] * 2))


@pytest.mark.parametrize("name", ESP32S)
def test_the_fake_of_an_s3_or_c3_lets_other_pins_float_in_a_light_sleep(make_lab, name):
    lab = make_lab(with_a_pin(name), boot=False)
    machine, history = lab.device.load("machine"), lab.watch("led")
    machine.Pin(with_a_pin(name)["chips"]["pins"]["pins"][0], machine.Pin.OUT, value=0)
    history.clear()
    machine.lightsleep(100)
    assert ([0] in [ma for _, ma in history], lab.ma("led")) == (name != "esp32", [4])


def test_the_fake_of_an_rp2_refuses_a_long_sleep_and_resets_the_clock(make_lab):
    machine = make_lab(boot=False).device.load("machine")
    with pytest.raises(ValueError, match="sleep too long"):
        machine.lightsleep(4_294_967)
    machine.freq(48_000_000)
    machine.lightsleep(4_294_966)
    assert machine.freq() == 125_000_000


DEEP_SLEEPER = """
import machine, time
from ledrig.rig import Rig
rig = Rig.load()
rig["all"].set(100)
time.sleep_ms(100)
rig.deinit(hold=HOLD)
machine.deepsleep(5000)
"""


@pytest.mark.parametrize("version", VERSIONS)
@pytest.mark.parametrize("name", MCU_BOARDS)
def test_held_pins_stay_dark_through_a_deep_sleep_and_light_after_it(make_lab, name, version):
    lab = make_lab(with_a_pin(name), version=version, boot=False)
    lit_ma = 3 * 1440 / 62 + 13 * 20 + 20 * 0.24621 + 4  # `power` is held to 5 mA
    totals = lab.watch_total()
    lab.device.boot(DEEP_SLEEPER.replace("HOLD", "True"))
    lab.wait(100)
    assert max(totals) == near(lit_ma)
    lab.wait(3000)
    assert lab.total_ma() == 0
    assert not any(line.abandoned for line in lab.circuit.lines.values())
    assert lab.supply_ua().items() >= SHUT_DOWN_UA.items()
    totals.clear()
    lab.wait(3000)
    assert max(totals) == near(lit_ma)


@pytest.mark.parametrize("name", ESP32S)
def test_without_the_hold_an_esp32_lets_go_of_its_pins(make_lab, name):
    lab = make_lab(board(name), boot=False)
    lab.device.boot(DEEP_SLEEPER.replace("HOLD", "False"))
    with pytest.raises(DeviceError, match="keys: DATA was left"):
        lab.wait(3000)
    assert lab.chips["keys"].broken_rules == ["DATA was left to the chip's pull-up"]
    lab.chips["keys"].broken_rules.clear()


@pytest.mark.parametrize("before", ["running", "idle", "asleep", "failed"])
@pytest.mark.parametrize("name", ESP32S)
def test_every_start_releases_the_holds(make_lab, name, before):
    lab = make_lab(with_a_pin(name, idle_ms=0), boot=False)
    rig = lab.load()
    if before == "idle":
        rig.tick()
    elif before == "asleep":
        rig.chip("all", "sleep")
    elif before == "failed":
        rig["buttons"].set(50)
        lab.unplug("panel")
    rig.deinit(hold=True)
    assert len(lab.device.mcu.held) == 6
    if before == "failed":
        lab.plug("panel")
    if before != "running":
        rig.chip("all", "wake")
    rig["lcd,keypad,torch,led"].set(100)
    lab.wait(20)
    assert (lab.total_ma(), lab.device.mcu.held) == (near(8 * 20 + 4), set())
