import pytest

from lab import MCU_BOARDS, brightest, near, watch


@pytest.fixture
def start(make_device):
    def start_(name="pico", hz=300, **changes):
        device = make_device(name, **changes)
        model = device.circuit.chips["boost"]
        device.history = watch(device, model, model.currents)
        pins = device.pin("boost", "en13"), device.pin("boost", "en45")
        return device, model, device.load("ledrig.chips.fan5776").FAN5776(*pins, hz)

    return start_


@pytest.mark.parametrize("name", MCU_BOARDS)
@pytest.mark.parametrize("hz", [100, 800])
def test_current_is_linear_in_duty_from_its_minimum(start, name, hz):
    device, model, chip = start(name, hz, chips__boost__rset=20_000)
    assert brightest(device.history) == 0
    for duty, ma in ((264, 0.1), (32768, 12.5), (65535, 25)):
        chip.set_duty(5, duty)
        device.run(11)
        assert model.currents() == near([0, 0, 0, ma, ma], rel=0.01)


@pytest.mark.parametrize("name", MCU_BOARDS)
def test_retuning_and_deinit_never_flash(start, name):
    device, model, chip = start(name, 100)
    chip.set_duty(1, 16384)
    for hz in (800, 700, 600, 500, 400, 100):
        device.run(11)
        chip.set_pwm_hz(hz)
    device.run(11)
    assert model.currents()[0] == near(5)
    chip.deinit()
    chip.deinit()
    device.run(40)
    assert model.shut_down
    assert brightest(device.history) == near(5)


def test_rearm_takes_back_a_disabled_string(start):
    device, model, chip = start()
    chip.set_duty(1, 65535)
    device.run(5)
    model.trip(2)
    chip.rearm()
    device.run(5)
    assert model.currents() == near([20, 20, 20, 0, 0])


def test_both_groups_on_one_slice(start):
    device, model, chip = start(chips__boost__en45=11)
    chip.set_duty(1, 32768)
    chip.set_duty(4, 16384)
    device.run(5)
    assert model.currents() == near([10, 10, 10, 5, 5])
    chip.deinit()
    assert not any(model.currents())


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda chip: chip.set_duty(1, 200), "200 .* 264 to 65535"),
        (lambda chip: chip.set_duty(6, 999), "6 .* 1 to 5"),
        (lambda chip: chip.set_pwm_hz(20000), "20000 .* 100 to 800"),
    ],
)
def test_a_bad_argument_is_refused(start, call, message):
    with pytest.raises(ValueError, match=message):
        call(start()[2])
