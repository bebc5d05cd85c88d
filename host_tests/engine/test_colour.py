import pytest

from lab import board, cie, near

TOP = 1440 / 62
HALF_A_PWM_STEP = 1 / 62
ON_FAN5702 = {"status": {"chip": "panel", "rgb": [3, 4, 5]}}


def linear(byte):
    return ((byte / 255 + 0.055) / 1.055) ** 2.4 if byte > 10 else byte / 255 / 12.92


@pytest.mark.parametrize("level", [100, 60, 30, 20])
@pytest.mark.parametrize(
    ("colour", "parts"),
    [("#ff8000", (255, 128, 0)), ("#8af", (136, 170, 255)), ("ORANGE", (255, 165, 0))],
)
def test_a_colour_keeps_its_hue_as_it_dims(lab, colour, parts, level):
    lab.ok(f"set status {colour}@{level}")
    top = TOP * cie(level)
    expected = [top * linear(part) for part in parts]
    assert lab.ma("status") == pytest.approx(expected, abs=2 * top * HALF_A_PWM_STEP)


def test_a_dim_orange_has_red_and_green(lab):
    lab.ok("set status orange@10")
    red, green, blue = lab.ma("status")
    assert green / red == pytest.approx(linear(165), abs=0.05)
    assert blue == 0


def test_another_wiring_order(make_lab):
    lab = make_lab(board(lights__status__rgb=[3, 2, 1]))
    lab.ok("set status red")
    assert lab.chips["rgb"].currents() == near([0, 0, TOP])


def test_colour_on_three_fan5702_channels_with_white_balance(make_lab):
    lab = make_lab(board(lights=ON_FAN5702, lights__status__balance=[1, 0.5, 0.25]))
    lab.ok("set status white")
    assert lab.ma("status") == near([20, 9.8248, 4.9242])
    lab.ok("set status blue@2mA")
    assert lab.ma("status") == near([0, 0, 1.9752])
    assert "5 mA" in lab.refused("set status blue@6mA")


def test_a_level_keeps_the_colour_and_a_colour_the_level(lab):
    for command, level, colour in (
        ("set status 40", 40, "#ffffff"),
        ("set status red", 40, "#ff0000"),
        ("set status 20", 20, "#ff0000"),
        ("set status black", 0, "#ff0000"),
        ("set status #00f", 20, "#0000ff"),
    ):
        lab.ok(command)
        assert (lab.get("status")["level"], lab.get("status")["colour"]) == (level, colour)


def test_a_colour_is_for_rgb_lights_alone(lab):
    assert "one colour" in lab.refused("set status,lcd red")
    assert lab.total_ma() == 0
    lab.ok("set all green")
    assert lab.total_ma() == near(TOP)


def test_a_fade_from_or_to_dark_keeps_one_hue(lab):
    lab.ok("set status red", "off status")
    history = lab.watch("status")
    lab.ok("fade status blue 200")
    lab.wait(300)
    lab.ok("fade status black 200")
    lab.wait(300)
    assert {(red, green) for _, (red, green, _) in history} == {(0, 0)}


def test_a_crossfade_passes_through_the_mixture(lab):
    lab.ok("set status red", "fade status blue 1s")
    lab.wait(505)
    assert lab.ma("status") == near([TOP / 2, 0, TOP / 2], rel=0.05)
