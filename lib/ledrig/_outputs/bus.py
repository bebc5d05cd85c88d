"""An I²C bus that the program may share, and that can be freed when a chip holds SDA low.

A pin is driven either by an I²C controller or as a GPIO, and a port has one object for each
controller. Opening a bus in any other way than the program has would therefore take the pins
from it, or change its settings. So the rig joins a bus that it finds open, and uses the board
file's `id` only on pins that nothing drives yet.
"""

from sys import platform
from time import sleep_us

from machine import I2C, Pin, SoftI2C, mem32
from micropython import const

from .._mcu import mcu
from .._values import unknown

_HALF_CLOCK_US = const(50)
_EBUSY = const(16)


class Bus:
    i2c: "I2C | SoftI2C"

    def __init__(self, name: str, number: "int | None", sda: int, scl: int, hz: int) -> None:
        self.name = name
        self.given: I2C | SoftI2C | None = None  # the program's own bus, set before opening
        self._number = number  # of the controller, or None for a software bus
        self._gpios = sda, scl
        self._hz = hz
        self._open = False

    @staticmethod
    def give(buses: "dict[str, Bus]", i2c: "dict[str, I2C | SoftI2C]") -> None:
        """Have some of a board's buses use the program's own objects."""
        form = 'i2c is not a dict of buses by name; give it like {"main": I2C(0)}'
        if not isinstance(i2c, dict):
            raise ValueError(form)
        for name, given in i2c.items():
            if name not in buses:
                raise ValueError(unknown("bus", str(name), buses))
            if not hasattr(given, "writeto"):
                raise ValueError(form)
            buses[name].given = given

    def stuck(self) -> bool:
        """Return whether SDA or SCL is held low.

        This reads the pins, because a test transfer is no good: a hardware controller would wait
        for its timeout, and a software bus would mistake a low SDA for an ACK.
        """
        return not (self._sda.value() and self._scl.value())

    def free(self) -> None:
        """Open the bus on first use, and send clock pulses if a chip is holding it low.

        Raises OSError if a line stays low.
        """
        self._sda, self._scl = Pin(self._gpios[0]), Pin(self._gpios[1])
        if platform == "esp32":
            for pin in (self._sda, self._scl):  # a pad hold may remain from a sleep
                pin.init(hold=False)  # type: ignore[call-arg]  # the stubs lack it
        if not self._open:
            self._join()
        if self.stuck():
            try:
                self._clock_out()
            finally:
                if self._number is not None:  # the program needs its pins back, whatever happened
                    self._set_up(self._number)

    def _join(self) -> None:
        # Find out what drives the pins. If writing to SCL changes its level, the pin is in use as
        # a GPIO, so the program has a software bus here. The test pulse is harmless, because chips
        # ignore a clock pulse that does not follow a START.
        software = _pulse(self._scl)
        found = None if software else _controller_on(self._gpios[0])
        if self.given is not None:
            self.i2c = self.given
        elif found is not None:
            self.i2c = self._set_up(found)
        elif software or self._number is None:
            self._take_pins()
            # SoftI2C rounds its half period down to whole µs, so any setting above 250 kHz could
            # clock the bus at up to 500 kHz.
            hz = min(self._hz, 250_000)
            self.i2c = SoftI2C(scl=self._scl, sda=self._sda, freq=hz, timeout=10_000)
        else:
            found = self._number
            self.i2c = I2C(found, scl=self._scl, sda=self._sda, freq=self._hz)
        self._number, self._open = found, True

    def _set_up(self, number: int) -> I2C:
        """Reset a controller and give it the pins, with the settings that it has now."""
        sda, scl = self._sda, self._scl
        # A controller has no getters, so its settings are read from its printed form. To get
        # the object without resetting them, an rp2 must be given no pins, and an ESP32 needs its
        # pins or it may take the default ones. An ESP32 before 1.27 resets them in any case, and
        # prints no timeout, so it ends up with the board file's freq.
        text = str(I2C(number) if platform == "rp2" else I2C(number, scl=scl, sda=sda))
        hz = int(text[:-1].split("freq=")[1].split(",")[0])
        _, told, timeout = text[:-1].partition("timeout=")
        timeout_us = int(timeout or 50_000)
        if hz > self._hz and (self.given is None or not told):
            # On a slower clock, the program's longest transfer needs that much more time.
            hz, timeout_us = self._hz, timeout_us * hz // self._hz
        return I2C(number, scl=scl, sda=sda, freq=hz, timeout=timeout_us)

    def _take_pins(self) -> None:
        for pin in (self._sda, self._scl):
            pin.init(Pin.OPEN_DRAIN, Pin.PULL_UP, value=1)
        sleep_us(_HALF_CLOCK_US)

    def _clock_out(self) -> None:
        sda, scl = self._sda, self._scl
        self._take_pins()
        for _ in range(9):  # a chip that was cut off within a byte has at most nine bits to go
            if not sda.value():
                _pulse(scl)
        if self.stuck():
            raise OSError(_EBUSY, "%s is held low" % ("SDA" if scl.value() else "SCL"))
        _pulse(sda)  # a START and a STOP end whatever frame was open


def _pulse(pin: Pin) -> bool:
    """Pulse a line low. Returns whether its level followed, which means that it is a GPIO."""
    try:
        pin.value(0)
        sleep_us(_HALF_CLOCK_US)
        fell = not pin.value()
    finally:
        pin.value(1)
    sleep_us(_HALF_CLOCK_US)
    return fell and bool(pin.value())


def _controller_on(sda: int) -> "int | None":
    """The number of the I²C controller that is set up with this GPIO as its SDA, if any."""
    if platform == "rp2":
        # A pin stays in its I²C function after its controller has been given other pins, so check
        # the controller's own SDA too.
        number = sda >> 1 & 1
        attached = "alt=I2C" in str(Pin(sda)) and "sda=%d," % sda in str(I2C(number))
        return number if attached else None
    # GPIO_FUNCn_IN_SEL_CFG_REG holds the number of the pin that feeds input signal n, and a bit
    # that is set if the signal is routed through the GPIO matrix. For each MCU, the table gives
    # the address of the first such register, that bit, and the SDA signal of each controller.
    first, routed, inputs = {
        "esp32": (0x3FF44130, 0x80, (30, 96)),
        "esp32s3": (0x60004154, 0x80, (90, 92)),
        "esp32c3": (0x60004154, 0x40, (54,)),
    }[mcu()]
    for number, signal in enumerate(inputs):
        if mem32[first + 4 * signal] == routed | sda:
            return number
    return None
