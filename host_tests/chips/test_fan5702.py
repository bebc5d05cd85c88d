import itertools

import pytest

from datasheets import FAN5702_MA, FAN5702_SLOWEST, as_in_table_1
from lab import MCU_BOARDS, VERSIONS, brightest, near, watch

needs_pwm = pytest.mark.unless("deaf_while_en_is_low")


@pytest.fixture
def start(make_device, open_bus):
    def start_(name="pico", version=(1, 28, 0), soft=False, slowness=1.0, **options):
        device = make_device(name, version)
        model = device.circuit.chips["panel"]
        model.slowness = slowness
        device.history = watch(device, model, model.currents)
        device.make = lambda: device.load("ledrig.chips.fan5702").FAN5702(
            open_bus(device, soft), device.pin("panel", "en"), **options
        )
        return device, model, device.make()

    return start_


def light(chip, led, code):
    chip.set_code(led, code)
    chip.enable(led)


@pytest.mark.parametrize(("code", "ma"), [(0, 0.025), (31, 0.9626), (47, 4.9242), (63, 20)])
@pytest.mark.parametrize("led", [1, 3, 4, 5, 6])
def test_table_1_on_each_channel(start, led, code, ma):
    device, model, chip = start()
    light(chip, led, code)
    device.run(10)
    lit = (1, 2) if led == 1 else (led,)
    assert model.currents() == near([ma if at in lit else 0 for at in range(1, 7)])
    assert brightest(device.history) == near(ma)


def test_all_64_codes(start):
    _, model, chip = start()
    for code, ma in enumerate(FAN5702_MA):
        light(chip, 5, code)
        assert model.currents()[4] == as_in_table_1(ma)


@pytest.mark.parametrize("ma", [8, 15, 20, 30])
def test_full_scale(start, ma):
    _, model, chip = start()
    light(chip, 3, 63)
    chip.set_full_scale(ma)
    assert model.currents()[2] == near(ma)


def test_every_grouping(start):
    device, model, chip = start()
    for joined in itertools.product((False, True), repeat=4):
        group_a = tuple(itertools.compress((3, 4, 5, 6), joined))
        chip.set_grouping(group_a, not any(joined[:2]), not any(joined[2:]))
        assert not any(model.currents())
        light(chip, 1, 47)
        device.run(10)
        expected = [4.9242 if led < 3 or led in group_a else 0 for led in range(1, 7)]
        for first in (3, 5):
            if not {first, first + 1} & set(group_a):
                light(chip, first + 1, 31)
                expected[first - 1 : first + 1] = 0.9626, 0.9626
        assert model.currents() == near(expected)
        chip.verify()
    assert brightest(device.history) == near(4.9242)


@pytest.mark.parametrize("step_ms", [25, 50, 100])
def test_group_a_ramps_at_each_rate(start, step_ms):
    device, model, chip = start()
    light(chip, 1, 0)
    chip.set_code(1, 63, step_ms)
    device.run(31.5 * step_ms)
    assert model.currents()[0] == near(0.9626)


def test_on_the_slowest_oscillator_group_a_is_enabled_only_once_it_has_come_down(start):
    device, _, chip = start(slowness=FAN5702_SLOWEST)
    light(chip, 1, 0)  # from 63, where the chip powers up
    assert brightest(device.history) == as_in_table_1(FAN5702_MA[0])
    light(chip, 3, 0)  # a lit chip is checked in fewer frames, whose time would hide a short wait
    for code in (0, 31, 55):
        light(chip, 1, 63)
        device.run(10)
        chip.enable(1, False)
        device.history.clear()
        light(chip, 1, code)
        device.run(10)
        assert brightest(device.history) == as_in_table_1(FAN5702_MA[code])


@needs_pwm
def test_on_the_slowest_oscillator_the_duty_rises_only_once_the_code_has_come_down(start):
    device, _, chip = start(slowness=FAN5702_SLOWEST, pwm_hz=1000)
    chip.set_duty(1311)  # 2 % of 20 mA
    light(chip, 1, 63)
    device.run(10)
    chip.set_code(1, 23)
    chip.set_duty(65535)
    device.run(10)
    assert brightest(device.history) == as_in_table_1(FAN5702_MA[23])


@needs_pwm
@pytest.mark.parametrize("step_ms", [25, 50, 100])
def test_after_a_ramp_is_cut_short_the_duty_rises_only_once_the_code_has_come_down(start, step_ms):
    """The new code is above the one that the ramp was heading for, but far below the chip's."""
    device, _, chip = start(slowness=FAN5702_SLOWEST, pwm_hz=1000)
    chip.set_duty(1311)  # 2 % of 20 mA
    light(chip, 1, 63)
    device.run(10)
    chip.set_code(1, 0, step_ms)
    device.run(step_ms / 2)
    chip.set_code(1, 23)
    chip.set_duty(65535)
    device.run(10)
    assert brightest(device.history) == as_in_table_1(FAN5702_MA[23])


@pytest.mark.parametrize("version", VERSIONS)
@pytest.mark.parametrize("name", MCU_BOARDS)
@pytest.mark.parametrize("hz", [100, 2000, 20000])
@needs_pwm
def test_pwm_dims_group_a_alone_and_never_flashes(start, name, version, hz):
    device, model, chip = start(name, version, pwm_hz=hz)
    chip.set_duty(32768)
    light(chip, 1, 63)
    light(chip, 3, 47)
    device.run(20)
    assert model.currents()[:3] == near([10, 10, 4.9242])
    chip.set_pwm_hz(500)
    chip.wake()
    chip.set_duty(32768)
    light(chip, 1, 63)
    chip.deinit()
    chip.deinit()
    device.run(20)
    assert brightest(device.history) == near(10)
    assert model.registers[0x10] == 0
    assert device.circuit.lines[device.wiring["chips"]["panel"]["en"]].duty == 0


@needs_pwm
def test_a_chip_left_lit_in_pwm_mode_does_not_flash_after_an_mcu_reset(start):
    device, model, chip = start(pwm_hz=1000)
    chip.set_duty(6554)
    light(chip, 1, 63)
    device.run(10)
    device.reset()
    device.machine = device.load("machine")
    device.make()
    assert brightest(device.history) == near(2)
    assert not any(model.currents())


@pytest.mark.unless("walks_only_while_enabled")  # with both, nothing can hide the first walk
def test_a_chip_that_is_deaf_while_en_is_low_is_refused_a_pwm(start):
    device, model, chip = start()
    model.deaf_while_en_is_low = True
    chip.wake()
    light(chip, 1, 0)
    with pytest.raises(OSError, match="0x36 is silent while EN is low"):
        chip.set_pwm_hz(1000)
    assert model.currents()[0] == as_in_table_1(FAN5702_MA[0])
    chip.verify()


def test_read_back_shows_a_brown_out(start):
    _, model, chip = start()
    light(chip, 4, 10)
    assert chip.read(0x40) == 0xC0 | 10
    chip.verify()
    model.brown_out()
    with pytest.raises(OSError, match="FAN5702 at 0x36"):
        chip.verify()


@pytest.mark.parametrize("register", [0x10, 0x20, 0x30, 0x40, 0x50, 0x60])
def test_read_back_shows_one_wrong_register(start, register):
    _, model, chip = start()
    model.registers[register] ^= 0x20
    with pytest.raises(OSError, match="FAN5702 at 0x36"):
        chip.verify()


@pytest.mark.parametrize("led", [1, 3, 6])
@pytest.mark.parametrize(("full_scale_ma", "other_lit"), [(20, False), (20, True), (8, False)])
def test_after_an_unseen_brown_out_enable_raises_and_lights_nothing(
    start, led, full_scale_ma, other_lit
):
    """A dark chip at 20 mA is the hard case: its GENERAL register reads the same after a reset."""
    device, model, chip = start(full_scale_ma=full_scale_ma)
    chip.set_code(led, 10)
    chip.enable(4, other_lit)
    device.run(10)
    device.history.clear()
    model.brown_out()
    device.run(5)
    with pytest.raises(OSError, match="FAN5702 at 0x36"):
        chip.enable(led)
    assert brightest(device.history) == 0


def test_another_chip_at_its_address_is_not_taken_for_it(start):
    device, model, _ = start()
    model.read = lambda: 0x3F
    with pytest.raises(OSError, match="0x36 is no FAN5702"):
        device.make()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda chip: chip.set_code(3, 64), "64 .* 0 to 63"),
        (lambda chip: chip.set_code(3, 1.5), "1.5"),
        (lambda chip: chip.set_code(7, 1), "7 .* 1 to 6"),
        (lambda chip: chip.set_code(3, 1, 25), "only group A"),
        (lambda chip: chip.set_code(1, 1, 30), "30.*25, 50 or 100"),
        (lambda chip: chip.set_duty(19000), "19000 .* to 65535"),
        (lambda chip: chip.set_pwm_hz(20001), "20001 .* 100 to 20000"),
        (lambda chip: chip.set_full_scale(25), "25 .* 8, 15 or 30"),
        (lambda chip: chip.set_grouping((3,), tie34=True), "LED 3"),
        (lambda chip: chip.read(0x70), "112"),
    ],
)
@needs_pwm
def test_a_bad_argument_is_refused_before_any_write(start, call, message):
    device, _, chip = start(pwm_hz=20000)
    frames = []
    device.circuit.buses["main"].watchers.append(frames.append)
    with pytest.raises(ValueError, match=message):
        call(chip)
    assert frames == []


def test_20_ma_is_offered_only_on_a_20_ma_part(start):
    with pytest.raises(ValueError, match="30 mA part"):
        start(part_ma=30)


@pytest.mark.parametrize("byte", range(3))
@pytest.mark.parametrize(("name", "soft"), [("pico", False), ("esp32", False), ("pico", True)])
def test_a_nack_on_any_byte_names_chip_and_address(start, name, soft, byte):
    device, _, chip = start(name, soft=soft)
    for call in (lambda: chip.set_code(3, 9), lambda: chip.read(0x30)):
        device.circuit.buses["main"].nack(after=byte)
        with pytest.raises(OSError, match="FAN5702 at 0x36"):
            call()
