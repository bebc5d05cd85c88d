from lab import as_bytes, board, near
from ledrig_host._build.board import check_data
from ledrig_host._views.picture import draw
from outputs.test_gpio import led_board


def test_active_low_leds_are_drawn_as_they_shine(make_lab):
    document = led_board(active_low=True)
    lab = make_lab(document)
    lab.ok("set mood red")
    lab.wait(5)
    led, mood = draw(check_data(as_bytes(document)), lab.circuit, 80, 5)
    assert led.plain.split() == ["led", "·" * 36, "0", "mA"]
    assert mood.plain.split() == ["mood", "█" * 36, "4.00", "0", "0", "mA"]
    assert mood.spans[0].style.color.triplet.normalized == near((1, 0, 0), 0.01)


def test_a_joined_light_is_one_full_bar_at_its_sum(make_lab):
    document = board(lights__torch__joined=True)
    lab = make_lab(document)
    lab.ok("set torch 100")
    lab.wait(5)
    torch = draw(check_data(as_bytes(document)), lab.circuit, 80, 7)[-1]
    assert torch.plain.split() == ["torch", "█" * 36, "40.00", "mA"]
    lab.ok("set torch 50")
    lab.wait(5)
    torch = draw(check_data(as_bytes(document)), lab.circuit, 80, 7)[-1]
    assert 18 <= torch.plain.count("█") <= 19
