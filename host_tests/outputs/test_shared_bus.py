"""A program's own device on the rig's I²C bus: a display, whose frame takes 23 ms at 400 kHz."""

import pytest

from lab import MCU_BOARDS, VERSIONS, board, near

DISPLAY = 0x3C
FRAME = bytes(1025)
FILES = {"hardware": {}, "software": {"i2c__main__id": None}}
PORTS = [(name, version) for name in MCU_BOARDS for version in VERSIONS]
REPORTING = [(name, version) for name, version in PORTS if "pico" in name or version >= (1, 27)]


class Display:
    address = DISPLAY

    def start(self, reading, hz):
        self.hz, self.received = hz, 0
        return True

    def write(self, byte):
        self.received += 1
        return True


class Product:
    """A board with the display on its bus, and no firmware running yet."""

    def __init__(self, lab, document):
        self.lab, self.display = lab, Display()
        lab.bus.targets.append(self.display)
        self.machine = lab.device.load("machine")
        self.pins = {key: self.machine.Pin(document["i2c"]["main"][key]) for key in ("sda", "scl")}
        self.load = lab.device.load("ledrig.rig").Rig.load

    def open(self, kind, **settings):
        if kind == "software":
            return self.machine.SoftI2C(**self.pins, freq=250_000)
        return self.machine.I2C(kind, **self.pins, **settings)

    def draw(self, i2c):
        """Returns the clock rate that the display saw."""
        assert i2c.writeto(DISPLAY, FRAME) == self.display.received == len(FRAME)
        return self.display.hz

    def light(self, rig, ma):
        rig["buttons"].set(100 if ma else 0)
        assert self.lab.ma("buttons") == near([ma] * 2)

    def assert_both_work_through_faults(self, rig, i2c, hz):
        bus = self.lab.bus
        self.light(rig, 20)
        assert self.draw(i2c) == near(hz)
        bus.hold_sda(5)
        self.light(rig, 0)
        assert self.draw(i2c) == near(hz)
        bus.scl_held = True  # the rig cannot free this, and must still hand the pins back
        with pytest.raises(OSError, match="SCL is held low"):
            rig["buttons"].set(100)
        bus.scl_held = False
        assert self.draw(i2c) == near(hz)
        self.light(rig, 20)
        rig.scan()
        rig.deinit()
        assert self.draw(i2c) == near(hz)


@pytest.fixture
def make_product(make_lab):
    def make(name="pico", version=(1, 28, 0), **changes):
        document = board(name, **changes)
        return Product(make_lab(document, boot=False, version=version), document)

    return make


@pytest.mark.parametrize("given", [False, True], ids=["found", "given"])
@pytest.mark.parametrize("in_the_file", FILES)
@pytest.mark.parametrize("kind", [0, "software"])
@pytest.mark.parametrize(("name", "version"), PORTS)
def test_the_programs_bus_works_as_before(make_product, name, version, kind, in_the_file, given):
    product = make_product(name, version, **FILES[in_the_file])
    i2c = product.open(kind)
    hz = product.draw(i2c)
    rig = product.load(i2c={"main": i2c}) if given else product.load()
    product.assert_both_work_through_faults(rig, i2c, hz)


@pytest.mark.parametrize("name", ["esp32", "esp32s3"])
def test_it_may_be_another_controller_than_the_files(make_product, name):
    product = make_product(name)
    i2c = product.open(1)
    product.assert_both_work_through_faults(product.load(), i2c, 400_000)


@pytest.mark.parametrize("given", [False, True], ids=["found", "given"])
@pytest.mark.parametrize(("name", "version"), REPORTING)
def test_a_slow_clock_and_a_long_timeout_stay(make_product, name, version, given):
    product = make_product(name, version)
    i2c = product.open(0, freq=50_000, timeout=300_000)
    rig = product.load(i2c={"main": i2c}) if given else product.load()
    product.assert_both_work_through_faults(rig, i2c, 50_000)


@pytest.mark.parametrize(("name", "version"), REPORTING)
@pytest.mark.parametrize("hz", [100_000, 400_000])
def test_a_clock_too_fast_for_the_chips_is_slowed_and_its_frames_still_fit(
    make_product, name, version, hz
):
    product = make_product(name, version, i2c__main__freq=hz)
    i2c = product.open(0, freq=1_000_000, timeout=20_000)
    product.draw(i2c)
    product.assert_both_work_through_faults(product.load(), i2c, hz)


@pytest.mark.parametrize(("name", "version"), REPORTING)
def test_a_bus_that_is_given_is_not_slowed_to_the_files_freq(make_product, name, version):
    product = make_product(name, version, i2c__main__freq=100_000)
    i2c = product.open(0)
    product.assert_both_work_through_faults(product.load(i2c={"main": i2c}), i2c, 400_000)


@pytest.mark.parametrize(("name", "version"), REPORTING)
def test_settings_that_the_program_makes_after_the_load_stay_too(make_product, name, version):
    product = make_product(name, version)
    rig = product.load()
    i2c = product.open(0, freq=50_000, timeout=300_000)
    product.assert_both_work_through_faults(rig, i2c, 50_000)


def test_the_rig_leaves_no_short_timeout_for_a_program_that_takes_the_bus_as_it_is(make_product):
    product = make_product()
    rig = product.load()
    product.assert_both_work_through_faults(rig, product.machine.I2C(0), 400_000)


@pytest.mark.parametrize("name", ["pico", "esp32"])
def test_a_controller_that_has_moved_to_other_pins_is_left_there(make_product, name):
    product = make_product(name, **FILES["software"])
    product.open(0)  # as before a soft reset
    pins = {"sda": 16, "scl": 17}
    product.lab.circuit.add_bus("other", **pins).targets.append(product.display)
    i2c = product.machine.I2C(0, **{key: product.machine.Pin(pins[key]) for key in pins})
    product.lab.bus.targets.remove(product.display)
    product.assert_both_work_through_faults(product.load(), i2c, 400_000)


@pytest.mark.parametrize("name", ["pico", "esp32"])
def test_every_transfer_goes_through_the_object_that_is_given(make_product, name):
    product = make_product(name)
    i2c, calls, frames = product.open(0), [], product.lab.frames()

    class Wrapper:
        def __getattr__(self, method):
            calls.append(method)
            return getattr(i2c, method)

    rig = product.load(i2c={"main": Wrapper()})
    calls.clear()
    frames.clear()
    rig["status"].set("red")
    assert len(calls) == len(frames) > 0
    product.assert_both_work_through_faults(rig, i2c, 400_000)


@pytest.mark.parametrize(
    ("argument", "error"),
    [
        (lambda i2c: {"mian": i2c}, "unknown bus 'mian'; did you mean main"),
        (lambda i2c: i2c, r'i2c is not a dict of buses by name; give it like \{"main": I2C'),
        (lambda _: {"main": 0}, r'i2c is not a dict of buses by name; give it like \{"main": I2C'),
    ],
)
def test_a_wrong_argument_is_refused_before_any_pin_is_touched(make_product, argument, error):
    product = make_product()
    i2c = product.open(0)
    owners = dict(product.lab.device.mcu.owners)
    with pytest.raises(ValueError, match=error):
        product.load(i2c=argument(i2c))
    assert product.lab.device.mcu.owners == owners
