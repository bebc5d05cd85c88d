"""machine.I2C and SoftI2C. Each port reports a NACK in a way of its own."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

from ..clock import MS, SECOND, US
from ..mcu import RTOS_TICK_MS, Mcu, whole
from .pin import Pin, gpio_of

_EIO, _ENODEV = 5, 19
_DEFAULTS = 400_000, 50_000  # freq and timeout


def _as_bytes(data: bytes | str) -> bytes:
    return data.encode() if isinstance(data, str) else bytes(memoryview(data))


def _register_bytes(register: int, bits: int) -> bytes:
    if bits not in (8, 16, 24, 32):
        raise ValueError("invalid addrsize")
    return (whole(register) % (1 << bits)).to_bytes(bits // 8, "big")


class SoftI2C:
    _mcu: Mcu
    _pin: type[Pin]
    _absent = _ENODEV
    _hardware = False

    def __init__(self, scl: Pin, sda: Pin, *, freq: int = 400_000, timeout: int = 50_000) -> None:
        # It waits each half period in whole microseconds.
        self._hz = 500_000 // max(1, 500_000 // whole(freq))
        self._timeout_us = whole(timeout)
        self._pins = gpio_of(sda), gpio_of(scl)
        self._bus = self._mcu.circuit.bus_on(*self._pins)
        for gpio in self._pins:
            self._pin(gpio, self._pin.OPEN_DRAIN, value=1)

    def writeto(self, address: int, data: bytes, stop: bool = True, /) -> int:
        data = _as_bytes(data)
        if self._start(address, False, len(data)):
            return len(data)
        count = 0
        for byte in data:
            self._clock_byte()
            if not self._bus.write(byte):
                stop = True
                break
            count += 1
        if stop:
            self._bus.stop()
        self._mcu.spend(40 * US)
        if count < len(data) and self._hardware and not self._mcu.rp2:
            raise OSError(_ENODEV)
        return count

    def readfrom_into(self, address: int, buffer: bytearray, stop: bool = True, /) -> None:
        stuck = self._start(address, True, len(buffer))
        for at in range(len(buffer)):
            self._clock_byte()
            buffer[at] = 0 if stuck else self._bus.read(at == len(buffer) - 1)
        if stop:
            self._bus.stop()
        self._mcu.spend(40 * US)

    def readfrom_mem_into(
        self, address: int, register: int, buffer: bytearray, /, *, addrsize: int = 8
    ) -> None:
        # A short count is not reported.
        if self.writeto(address, _register_bytes(register, addrsize), False):
            self.readfrom_into(address, buffer)

    def readfrom(self, address: int, count: int, stop: bool = True, /) -> bytes:
        buffer = bytearray(count)
        self.readfrom_into(address, buffer, stop)
        return bytes(buffer)

    def readfrom_mem(
        self, address: int, register: int, count: int, /, *, addrsize: int = 8
    ) -> bytes:
        buffer = bytearray(count)
        self.readfrom_mem_into(address, register, buffer, addrsize=addrsize)
        return bytes(buffer)

    def writeto_mem(
        self, address: int, register: int, data: bytes, /, *, addrsize: int = 8
    ) -> None:
        self.writevto(address, (_register_bytes(register, addrsize), data))

    def writevto(self, address: int, parts: Iterable[bytes], stop: bool = True, /) -> int:
        return self.writeto(address, b"".join(map(_as_bytes, parts)), stop)

    def scan(self) -> list[int]:
        found = []
        for address in range(0x08, 0x78):
            try:
                if not (self._bus.sda_held and self._mcu.rp2):
                    self.writeto(address, b"")
                found.append(address)
            except OSError:
                pass
        return found

    def _start(self, address: int, reading: bool, length: int) -> bool:
        """Returns whether a stuck SDA is being taken for ACKs."""
        bus = self._bus
        self._began = self._mcu.clock.now
        owner = self if self._hardware else None
        taken = any(self._mcu.owners[gpio] is not owner for gpio in self._pins)
        if bus.scl_held or (bus.sda_held and self._hardware):
            self._mcu.spend(self._stall_ns(length))
            raise OSError(110 if self._mcu.rp2 else 116)
        if bus.sda_held:
            return True
        if taken or not bus.start(whole(address), reading, self._hz, length):
            bus.stop()
            self._mcu.spend(11 * SECOND // self._hz)
            raise OSError(self._absent if length else _ENODEV)  # an rp2 bit-bangs an empty write
        self._mcu.clock.advance(11 * SECOND // self._hz)  # with its START and STOP
        return False

    def _stall_ns(self, length: int) -> int:
        """How long a transfer waits on a stuck bus."""
        return self._timeout_us * US

    def _clock_byte(self) -> None:
        clock = self._mcu.clock
        clock.advance(9 * SECOND // self._hz)
        # Only an rp2's controller has a timeout for the whole transfer.
        if self._hardware and self._mcu.rp2 and clock.now - self._began > self._timeout_us * US:
            self._bus.stop()
            raise OSError(110)


class I2C(SoftI2C):
    """Each controller has one object. Making it again sets that object up again."""

    pin_function = "I2C"
    _hardware = True
    _controllers: dict[int, "I2C"]
    _hz, _timeout_us = _DEFAULTS

    def __new__(cls, *arguments: int, **options: Any) -> "I2C":
        if not arguments and not cls._mcu.rp2 and cls._mcu.version < (1, 25):
            raise TypeError("extra keyword arguments given")
        id = arguments[0] if arguments else options.get("id", 0)
        if not 0 <= whole(id) < cls._mcu.spec.buses:
            raise ValueError(f"I2C({id}) doesn't exist")
        return cls._controllers.setdefault(id, super().__new__(cls))

    def __init__(
        self,
        id: int,
        *,
        scl: Pin | None = None,
        sda: Pin | None = None,
        freq: int | None = None,
        timeout: int | None = None,
    ) -> None:
        mcu, number = self._mcu, id
        if scl is None or sda is None:
            if number not in mcu.sda_gpios:
                raise RuntimeError(
                    f"I2C({number}) would take the board's default pins, which the simulator"
                    " does not know; give sda and scl"
                )
            if mcu.rp2 and freq is None and timeout is None:
                return
            pins = self._pins
        else:
            pins = gpio_of(sda), gpio_of(scl)
        if mcu.rp2:
            self._absent = _EIO
            for name, offset in (("SCL", 1), ("SDA", 0)):
                if pins[offset] % 4 != 2 * number + offset:
                    raise ValueError(f"bad {name} pin")
        if not self._keeps_settings():
            self._hz, self._timeout_us = _DEFAULTS
        self._hz = self._hz if freq is None else whole(freq)
        self._timeout_us = self._timeout_us if timeout is None else whole(timeout)
        self._number, self._pins, self._bus = number, pins, mcu.circuit.bus_on(*pins)
        mcu.sda_gpios[number] = pins[0]
        for gpio in pins:
            mcu.route(gpio, self)
            mcu.drive(gpio, self, None)

    def __repr__(self) -> str:
        pins = f"scl={self._pins[1]}, sda={self._pins[0]}"
        if self._mcu.rp2:  # it divides the CPU's clock by a whole number
            hz = self._mcu.cpu_hz // ((self._mcu.cpu_hz + self._hz // 2) // self._hz)
            return f"I2C({self._number}, freq={hz}, {pins}, timeout={self._timeout_us})"
        timeout = f", timeout={self._timeout_us}" if self._keeps_settings() else ""
        return f"I2C({self._number}, {pins}, freq={self._hz}{timeout})"

    def _keeps_settings(self) -> bool:
        """Whether a setting that is left out stays as it was, rather than take its default."""
        return not self._mcu.rp2 and self._mcu.version >= (1, 27)

    def _stall_ns(self, length: int) -> int:
        if self._mcu.name in ("esp32s3", "esp32c3") and self._mcu.version < (1, 27):
            return 100 * MS * (1 + length)  # `timeout` is written in the wrong unit, and is lost
        return super()._stall_ns(length)


class TickedI2C(I2C):
    """An ESP32's from 1.29. `timeout` counts RTOS ticks, of which the first may come at once."""

    _deadline: int | None = None  # during a transfer

    def writeto(self, address: int, data: bytes, stop: bool = True, /) -> int:
        alone = self._deadline is None  # then it ends with a STOP, whatever `stop` says
        with self._transfer():
            return super().writeto(address, data, stop or alone)

    def readfrom_into(self, address: int, buffer: bytearray, stop: bool = True, /) -> None:
        with self._transfer():
            super().readfrom_into(address, buffer)

    def readfrom_mem_into(
        self, address: int, register: int, buffer: bytearray, /, *, addrsize: int = 8
    ) -> None:
        with self._transfer():
            super().readfrom_mem_into(address, register, buffer, addrsize=addrsize)

    def _stall_ns(self, length: int) -> int:
        return max(0, (self._deadline or 0) - self._mcu.clock.now)

    @contextmanager
    def _transfer(self) -> Iterator[None]:
        """A late transfer still reaches the chip. Every failure is reported as a NACK is."""
        if self._deadline is not None:
            yield
            return
        clock, tick = self._mcu.clock, RTOS_TICK_MS * MS
        last_tick = clock.now - (clock.now - self._mcu.booted_at) % tick
        self._deadline = deadline = last_tick + self._timeout_us * US // tick * tick
        try:
            yield
        except OSError:
            raise OSError(_ENODEV) from None
        finally:
            self._deadline = None
        if clock.now > deadline:
            raise OSError(_ENODEV)


def make_i2c(mcu: Mcu) -> type[I2C]:
    ticked = not mcu.rp2 and mcu.version >= (1, 29)
    return mcu.bind(TickedI2C if ticked else I2C, _controllers={})
