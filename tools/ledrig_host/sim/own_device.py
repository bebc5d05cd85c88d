"""Puts an I²C device that a user has written on a bus."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Protocol

from .bus import Bus, Frame


class I2CDevice(Protocol):
    """A device of your own, which sees whole transfers."""

    def write(self, data: bytes, /) -> object:
        """Take the bytes that the MCU has written. An empty write, as of a scan, is not passed."""

    def read(self, count: int, /) -> bytes:
        """Return the `count` bytes that the MCU reads."""


class OwnDevice:
    """The Target that stands for an I2CDevice. It acknowledges its address and every byte.

    What the device raises goes on into the program, so an OSError stands for a failed transfer.
    Anything else, such as a failed `assert`, is also reported, because the program may catch it.
    """

    def __init__(
        self, bus: Bus, address: int, device: I2CDevice, report: Callable[[Exception], None]
    ) -> None:
        self.address = address
        self._bus, self._device, self._report = bus, device, report
        self._answer: Iterator[int] = iter(())
        bus.targets.append(self)
        bus.end_watchers.append(self._pass_on)

    def start(self, reading: bool, hz: int) -> bool:
        if reading:
            with self._failures_reported():
                self._answer = iter(self._ask(self._bus.frame.length))
        return True

    def write(self, byte: int) -> bool:
        return True

    def read(self) -> int:
        return next(self._answer, 0xFF)  # a device that has nothing more to say lets SDA float

    def _pass_on(self, frame: Frame) -> None:
        if frame.address == self.address and frame.data and not frame.reading:
            with self._failures_reported():
                self._device.write(bytes(frame.data))

    def _ask(self, count: int) -> bytes:
        answer = self._device.read(count)
        if not isinstance(answer, bytes | bytearray | memoryview):
            raise TypeError(
                f"the I2C device at {self.address:#04x} returned {answer!r} from"
                f" read({count}); return bytes"
            )
        return bytes(answer)

    @contextmanager
    def _failures_reported(self) -> Iterator[None]:
        try:
            yield
        except Exception as error:
            if not isinstance(error, OSError):
                self._report(error)
            raise
