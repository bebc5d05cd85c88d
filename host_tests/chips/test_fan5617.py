import pytest

from lab import brightest, near, watch


@pytest.fixture
def start(make_device):
    def start_(rset=7800):
        device = make_device(chips__keys__rset=rset)
        model = device.circuit.chips["keys"]
        device.history = watch(device, model, model.currents)
        wire = device.load("ledrig.tinywire").TinyWire(device.pin("keys", "data"))
        chip = device.load("ledrig.chips.fan5617").FAN5617(wire, device.pin("keys", "en"))
        return device, model, chip

    return start_


@pytest.mark.parametrize(
    ("rset", "code", "ma"), [(5200, 31, 30), (7800, 31, 20), (78_000, 31, 2), (7800, 1, 1.25)]
)
def test_current_follows_rset_and_code(start, rset, code, ma):
    device, model, chip = start(rset)
    chip.set_code(code)
    device.run(1)
    assert model.currents() == near([ma] * 3)
    assert brightest(device.history) == near(ma)


def test_en_switches_without_a_flash_even_after_a_brown_out(start):
    device, model, chip = start()
    chip.set_code(7)
    chip.enable(False)
    assert not any(model.currents())
    model.brown_out()
    chip.enable()
    assert model.currents() == near([5] * 3)
    chip.deinit()
    chip.deinit()
    device.run(5)
    assert not any(model.currents())
    assert brightest(device.history) == near(5)
    assert device.circuit.lines[6].level
    assert not device.circuit.lines[7].level


def test_an_unchanged_or_bad_code_sends_nothing(start):
    device, model, chip = start()
    chip.set_code(0)
    with pytest.raises(ValueError, match="32 .* 0 to 31"):
        chip.set_code(32)
    device.run(1)
    assert [word.code for word in model.words] == [0]
