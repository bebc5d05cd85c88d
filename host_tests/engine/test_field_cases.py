"""Failures that users have reported of other LED software."""

import pytest

from lab import VERSIONS, board, brightest, cie, near, watch

PINS = {"rp2040": (2, 3, 6, 7, 8), "esp32": (27, 26, 4, 13, 14), "esp32c3": (3, 10, 4, 5, 6)}


def room(mcu="rp2040", pwm_hz=1000, **top):
    desk, shelf, *mood = PINS[mcu]
    shared = {"type": "GPIO", "ma": 10, "pwm_hz": pwm_hz}
    return top | {
        "mcu": mcu,
        "chips": {
            "white": shared | {"pins": [desk, shelf]},
            "rgb": shared | {"pins": mood, "active_low": True},
        },
        "lights": {
            "desk": {"chip": "white", "leds": [1]},
            "shelf": {"chip": "white", "leds": [2]},
            "mood": {"chip": "rgb", "rgb": [1, 2, 3]},
        },
        "groups": {"room": ["desk", "shelf"]},
    }


def load(lab):
    return lab.device.load("ledrig.rig").Rig.load()


def levels(lab, names):
    return [state["level"] for state in lab.ok(f"get {names}")["lights"].values()]


@pytest.mark.parametrize("way_down", ["toggle desk 2s", "off desk 2s", "fade desk 0 2s"])
@pytest.mark.parametrize("lights", ["desk", "room"])
def test_a_second_press_undoes_a_slow_switch_off(make_lab, way_down, lights):
    lab = make_lab(room())
    lab.ok("set desk 60", way_down)
    lab.wait(1000)
    lab.ok(f"toggle {lights} 2s")
    lab.wait(2100)
    assert lab.ma("desk") == near([10 * cie(60)])


def test_a_second_press_undoes_a_chips_own_ramp_down(lab):
    lab.ok("set lcd 60", "ramp lcd 0 2s")
    lab.wait(500)
    lab.ok("toggle lcd")
    assert lab.settled("lcd") == near([20 * cie(60)] * 3)


@pytest.mark.parametrize(
    "command", ["on desk 2s", "fade desk 5 2s", "blink desk 60 100 2s x3", "breathe desk"]
)
def test_any_other_effect_still_counts_as_on(make_lab, command):
    lab = make_lab(room())
    lab.ok(command)
    lab.wait(500)
    lab.ok("toggle desk")
    lab.wait(3000)
    assert (lab.ma("desk"), lab.get("desk")["effect"]) == ([0], None)


@pytest.mark.parametrize("lights", ["room", "desk,shelf", "all"])
@pytest.mark.parametrize("shelf", [(), ("set shelf 90", "off shelf 1s"), ("flash shelf 90 200",)])
def test_a_step_moves_only_the_lights_that_are_lit(make_lab, lights, shelf):
    lab = make_lab(room())
    lab.ok("set desk 60", *shelf, f"dim {lights} +10")
    lab.wait(1100)
    assert levels(lab, "all") == [70, 0, 0]
    assert lab.ma("desk") + lab.ma("shelf") == near([10 * cie(70), 0])


def test_a_step_moves_a_blink_in_its_dark_phase(make_lab):
    lab = make_lab(room())
    lab.ok("set desk 60", "blink shelf 30 100 900")
    lab.wait(500)
    lab.ok("dim room +10")
    lab.wait(550)
    assert levels(lab, "room") == [70, 40]


def test_a_step_lights_a_group_that_is_all_dark_and_a_level_sets_every_light(make_lab):
    lab = make_lab(room())
    lab.ok("dim room +10")
    assert levels(lab, "room") == [10, 10]
    lab.ok("off shelf", "dim room 50")
    assert levels(lab, "room") == [50, 50]


def hold_every_pad(lab):
    """As a program does before a deep sleep, which then clears all but the holds."""
    pin = lab.device.load("machine").Pin
    for gpio in list(lab.device.mcu.owners):
        pin(gpio).init(hold=True)
    return pin


@pytest.mark.parametrize("version", VERSIONS)
@pytest.mark.parametrize("restart", [True, False], ids=["restart", "command"])
@pytest.mark.parametrize(
    "document", [room("esp32"), board("esp32"), board("esp32c3")], ids=["gpio", "chips", "c3"]
)
def test_a_start_releases_held_pads_without_a_flash(make_lab, document, restart, version):
    lab = make_lab(document, boot=False, version=version)
    rig = load(lab)
    rig["all"].set(100)
    lab.wait(20)
    lit = lab.all_ma()
    rig.deinit()
    lab.wait(50)
    pin = hold_every_pad(lab)
    # Before 1.26 the port itself flashes a FAN5776 at every start, held or not.
    models = [model for name, model in lab.chips.items() if name != "boost" or version >= (1, 26)]
    histories = [watch(lab.device, model, model.currents) for model in models]
    if restart:
        for gpio in list(lab.device.mcu.owners):
            pin(gpio, pin.IN)
        lab.device.soft_reset()
        rig = load(lab)
        lab.wait(50)
    assert max(map(brightest, histories)) == 0
    rig["all"].set(100)
    lab.wait(20)
    assert min(min(currents) for currents in lit.values()) > 0
    assert lab.all_ma() == lit


@pytest.mark.parametrize("time", [0, 50])
@pytest.mark.parametrize("phase_ms", [0, 1.3, 4.9, 9.1])
@pytest.mark.parametrize(
    "document",
    [room(pwm_hz=100), room("esp32", 100), board(chips__boost__pwm_hz=100), board("esp32")],
    ids=["rp2040", "esp32", "chips", "esp32 chips"],
)
def test_every_led_is_dark_once_tick_is_false(make_lab, document, phase_ms, time):
    lab = make_lab(document, boot=False)
    rig = load(lab)
    rig["all"].set(60)
    lab.wait(30 + phase_ms)
    rig["all"].off(time)
    began = lab.now
    while rig.tick():
        lab.wait(0.1)
    assert lab.total_ma() == 0
    assert lab.now - began < time + 25


def test_an_old_fall_does_not_come_back_when_the_microseconds_wrap(make_lab):
    lab = make_lab(room(pwm_hz=100), boot=False)
    rig = load(lab)
    rig["desk"].set(60)
    rig["desk"].off()
    while rig.tick():
        lab.wait(1)
    lab.wait(2**30 / 1000 - 50)
    for _ in range(100):
        assert not rig.tick()
        lab.wait(1)


@pytest.mark.parametrize("top", [{}, {"budget_ma": 20}], ids=["free", "budget"])
@pytest.mark.parametrize("level", [3, 1, 0.1])
@pytest.mark.parametrize(("mcu", "counts"), [("rp2040", 62500), ("esp32c3", 2**13)])
def test_a_dim_warm_white_keeps_its_hue(make_lab, mcu, counts, level, top):
    """Each LED is within about one count of the PWM, which has this many in a period of 1 ms."""
    lab = make_lab(room(mcu, **top))
    lab.ok("set mood 2700K@50")
    bright = lab.settled("mood")
    lab.ok(f"set mood 2700K@{level}")
    dim = lab.settled("mood")
    red = 10 * max(cie(level), 1 / 1024)
    expected = [red * ma / bright[0] for ma in bright]
    assert dim == pytest.approx(expected, abs=1.5 * 10 / counts)
    assert dim[0] > dim[1] > dim[2] > 0


def test_a_warm_white_keeps_all_three_leds_lit_to_the_end_of_a_fade(make_lab):
    lab = make_lab(room())
    lab.ok("set mood 2700K@10", "off mood 1s")
    for _ in range(97):
        lab.wait(10)
        assert min(lab.ma("mood")) > 0
    lab.wait(100)
    assert lab.ma("mood") == [0, 0, 0]
