"""LEDs on plain GPIOs. Each figure is `ma` times the duty that the level asks for."""

import pytest

from lab import PROMPT, board, brightest, cie, near, watch
from ledrig_host.sim.clock import US
from real_device import RealDevice, needs_micropython

PINS = {
    "rp2040": [25, 2, 3, 4],
    "rp2350": [25, 2, 3, 4],
    "esp32": [33, 4, 13, 14],
    "esp32s3": [47, 4, 5, 6],
    "esp32c3": [10, 4, 5, 6],
}
VERSIONS = ((1, 24, 0), (1, 24, 1), (1, 25, 0), (1, 26, 0), (1, 28, 0), (1, 29, 0))
PORTS = [(mcu, version) for mcu in PINS for version in VERSIONS]
polarities = pytest.mark.parametrize("active_low", [False, True], ids=["high", "low"])


def led_board(mcu="rp2040", **chip):
    return {
        "mcu": mcu,
        "chips": {"pins": {"type": "GPIO", "pins": PINS[mcu], **chip}},
        "lights": {
            "led": {"chip": "pins", "leds": [1]},
            "mood": {"chip": "pins", "rgb": [2, 3, 4]},
        },
    }


def watch_pins(lab):
    model = lab.chips["pins"]
    return watch(lab.device, model, model.currents)


def assert_parked(lab, mcu, active_low):
    for gpio in PINS[mcu]:
        line = lab.circuit.lines[gpio]
        assert (lab.device.mcu.owners[gpio], line.level, line.period) == (None, active_low, 0)
        assert not line.abandoned


def live_a_life(lab, mcu, active_low):
    history = watch_pins(lab)
    assert "warning" not in lab.boot()
    lab.ok("chip pins reset", "chip pins pwm_hz 2000", "chip pins sleep", "chip pins wake")
    lab.wait(1500)
    assert brightest(history) == 0

    lab.ok("set led 50", "set mood #ff00ff")
    assert lab.settled("led") == near([4 * cie(50)])
    assert lab.ma("mood") == near([4, 0, 4])
    assert lab.circuit.lines[PINS[mcu][0]].duty == near(1 - cie(50) if active_low else cie(50))

    lab.ok("breathe led")
    lab.wait(700)
    history = watch_pins(lab)
    lab.type(b"\x03")
    lab.wait(50)
    assert not lab.device.running
    assert_parked(lab, mcu, active_low)
    for led in range(4):
        lit = [currents[led] > 0 for _, currents in history]
        assert lit == sorted(lit, reverse=True)


@polarities
@pytest.mark.parametrize(("mcu", "version"), PORTS)
def test_dark_from_the_first_instant_and_after_ctrl_c(make_lab, mcu, version, active_low):
    lab = make_lab(led_board(mcu, active_low=active_low), version=version, boot=False)
    live_a_life(lab, mcu, active_low)
    history = watch_pins(lab)
    lab.device.soft_reset()
    assert lab.boot().endswith(PROMPT.decode())
    assert brightest(history) == 0
    lab.ok("on led")
    assert lab.settled("led") == near([4])


@needs_micropython
@pytest.mark.parametrize(
    ("mcu", "version"), [("rp2040", (1, 28, 0)), ("esp32", (1, 28, 0)), ("esp32c3", (1, 24, 1))]
)
def test_the_same_on_micropython(make_lab, mcu, version):
    lab = make_lab(led_board(mcu, active_low=True), version=version, kind=RealDevice, boot=False)
    live_a_life(lab, mcu, True)
    lab.device.reset()


@polarities
@pytest.mark.parametrize(
    ("mcu", "version"), [("rp2040", (1, 28, 0)), ("esp32", (1, 24, 1)), ("esp32", (1, 28, 0))]
)
def test_ctrl_c_during_a_start_neither_lights_nor_loses_a_pin(make_lab, mcu, version, active_low):
    lab = make_lab(led_board(mcu, active_low=active_low), version=version, boot=False)
    device, history = lab.device, watch_pins(lab)
    rig = device.load("ledrig.rig").Rig.load()
    began = device.clock.now
    rig.chip("pins", "reset")
    delays = range(0, device.clock.now - began - 100 * US, 37 * US)
    assert len(delays) > 20
    for delay in delays:
        device.clock.call_at(
            device.clock.now + delay, lambda: setattr(device.mcu, "interrupted", True)
        )
        with pytest.raises(KeyboardInterrupt):
            rig.chip("pins", "reset")
        rig.deinit()
        lab.wait(5)
        assert_parked(lab, mcu, active_low)
        rig = device.load("ledrig.rig").Rig.load()
    assert brightest(history) == 0
    rig["all"].set(100)
    assert lab.settled("led") + lab.ma("mood") == near([4] * 4)


@polarities
def test_deinit_parks_the_pins_of_no_light_too(make_lab, active_low):
    document = led_board(active_low=active_low)
    del document["lights"]["mood"]
    lab = make_lab(document, boot=False)
    rig = lab.device.load("ledrig.rig").Rig.load()
    rig["led"].set(100)
    assert lab.settled("led") == near([4])
    rig.deinit()
    assert_parked(lab, "rp2040", active_low)


@pytest.mark.parametrize("hz", [100, 1000, 20_000])
@pytest.mark.parametrize("mcu", PINS)
def test_levels_follow_lightness_and_get_tells_the_truth(make_lab, mcu, hz):
    lab = make_lab(led_board(mcu, ma=12.5, pwm_hz=hz, active_low=True))
    for level in (1, 5, 50, 99, 100):
        lab.ok(f"set led {level}")
        lab.wait(25)
        assert lab.ma("led") == pytest.approx([12.5 * cie(level)], abs=12.5 / 2048)
        count_ma = 12.5 / 6250  # a Pico rounds to its counter, which is shortest at 20 kHz
        assert lab.get("led")["ma"] == pytest.approx(lab.ma("led"), rel=0.003, abs=count_ma / 2)


@pytest.mark.parametrize(("level", "counts"), [(50, 4), (10, 0)])
def test_a_lit_light_stays_lit_and_a_colours_weak_part_takes_the_nearest_count(
    make_lab, level, counts
):
    """An sRGB value of 1 is 0.03 %: 3.7 counts of 65536 at level 50, and 0.2 at level 10."""
    lab = make_lab(led_board())
    lab.ok("set led 0.01", f"set mood #ff0100@{level}")
    assert lab.settled("led") == near([4 / 1024], 0.01)
    assert lab.ma("mood") == near([4 * cie(level), 4 * counts / 65536, 0], 0.02)
    assert lab.ma("mood")[0] == near(4 * cie(level))


def test_leds_of_one_light_dim_together_and_leave_their_neighbour_alone(make_lab):
    lights = {"bar": {"chip": "pins", "leds": [4, 1, 2]}, "led": {"chip": "pins", "leds": [3]}}
    lab = make_lab(led_board() | {"lights": lights})
    lab.ok("set bar 1mA", "set led 3mA")
    assert lab.settled("bar") + lab.ma("led") == near([1, 1, 1, 3])
    lab.ok("off bar")
    assert lab.settled("bar") + lab.ma("led") == near([0, 0, 0, 3])


@polarities
def test_effects(make_lab, active_low):
    lab = make_lab(led_board(active_low=active_low))
    lab.ok("fade led 100 2s", "blink mood blue 600 600")
    lab.wait(1000)
    assert lab.ma("led") == near([4 * cie(50)], 0.04)
    assert lab.ma("mood") == [0, 0, 0]
    lab.wait(1500)
    assert lab.ma("led") + lab.ma("mood") == near([4, 0, 0, 4])
    assert "use fade" in lab.refused("ramp led 0 1s")


@polarities
@pytest.mark.parametrize("mcu", ["rp2040", "esp32"])
@pytest.mark.parametrize("owner", ["chip", "board"])
def test_a_budget_holds_at_every_instant(make_lab, owner, mcu, active_low):
    document = led_board(mcu, pwm_hz=100, active_low=active_low)
    (document if owner == "board" else document["chips"]["pins"])["budget_ma"] = 6
    lab = make_lab(document)
    totals = lab.watch_total()
    lab.ok("set all 100")
    lab.wait(50)
    assert lab.ma("led") + lab.ma("mood") == near([1.5] * 4)
    lab.ok("blink led 100 70", "pattern mood white 90 red 0 0 130 cyan 0")
    lab.wait(3000)
    lab.ok("off mood", "set led 100")
    lab.wait(50)
    assert lab.ma("led") == near([4])
    assert max(totals) <= 6.001


def test_a_scene_comes_back_after_a_reset(make_lab):
    lab = make_lab(led_board(active_low=True))
    lab.ok("set led 50", "blink mood red 1h", "save")
    lab.device.reset()
    assert lab.total_ma() == 0
    lab.boot()
    assert lab.settled("led") + lab.ma("mood") == near([4 * cie(50), 4, 0, 0])


def test_a_slice_that_another_chip_shares_is_left_running(make_lab):
    chip = {"type": "GPIO", "pins": [11], "pwm_hz": 300, "active_low": True}
    lab = make_lab(board(chips__pins=chip, lights__led={"chip": "pins"}))
    lab.ok("set backlight 5mA", "on led")
    lab.wait(50)
    history = lab.watch("backlight")
    assert "chips.boost.en13" in lab.refused("chip pins pwm_hz 500")
    lab.ok("chip pins reset", "chip pins sleep")
    assert lab.settled("led") == [0]
    assert [currents for _, currents in history] == [near([5] * 3)] * len(history)
