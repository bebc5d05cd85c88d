"""A simulated board: an MCU with MicroPython's modules, its flash, and the chips on its pins."""

from collections.abc import Collection
from functools import partial
from hashlib import sha256
from typing import Any

from greenlet import getcurrent, greenlet

from ..resources import FIRMWARE
from .circuit import Board, Circuit
from .clock import MS, Clock
from .fakes.modules import built_in_modules
from .fakes.pointers import Pointers
from .fakes.serial import Serial
from .flash import Flash
from .importer import Importer
from .mcu import Mcu, Version

_START_UP = 10 * MS  # from a reset to main.py, as on the emulated Pico


class WokeByReset(BaseException):
    """Ends code that called `deepsleep` outside main.py. The MCU has been reset by then."""


class Device:
    """Call device code directly after `load`, or `boot` main.py and let it `run`."""

    def __init__(
        self,
        board: Board | None = None,
        mcu: str | None = None,
        version: Version = (1, 28, 0),
        flash: Flash | None = None,
    ) -> None:
        self.clock = Clock()
        self.circuit = Circuit(self.clock, board)
        self.flash = flash or Flash()
        self._name = mcu or (board["mcu"] if board else "rp2040")
        self._version = version
        self.unique_id = sha256(repr(board).encode()).digest()  # the same at each run
        self._main: greenlet | None = None
        self._abandoned: list[greenlet | None] = []
        self._pause_at = 0
        self.reset()

    @property
    def running(self) -> bool:
        return self._main is not None and not self._main.dead

    def reset(self, held: Collection[int] = ()) -> None:
        """Reset the MCU alone: its pins float, unless `held`, and the chips keep their supply."""
        if hasattr(self, "mcu"):
            self.mcu.owners.clear()
        for gpio, line in self.circuit.lines.items():
            if gpio not in held:
                line.reset()
        self.clock.advance(_START_UP)
        self.mcu: Mcu = Mcu(self._name, self._version, self.clock, self.circuit, self.unique_id)
        self.mcu.pass_time, self.mcu.wake_by_reset = self._pass_time, self._wake_by_reset
        self.mcu.held.update(held)
        self.serial = Serial(self.mcu, self._wait)
        self.built_in = built_in_modules(self.mcu, self.serial, self.flash)
        self._forget_python()

    def soft_reset(self) -> None:
        for action in self.mcu.soft_resets:
            action()
        self._forget_python()

    def load(self, module: str) -> Any:
        return self.importer.load(module)

    def execute(self, source: str) -> None:
        """Run Python as the REPL would."""
        self.importer.execute(source, self.globals)

    def boot(self, main: str | None = None) -> None:
        """Run main.py, or this source in its place, until it first waits."""
        self._source = main or (FIRMWARE / "main.py").read_text()
        self._main = greenlet(partial(self.execute, self._source))
        self.run(0)

    def run(self, ms: float) -> None:
        """Let time pass. main.py, if it runs, is left where it next waits after that."""
        self._pause_at = self.clock.now + round(ms * MS)
        while self._main is not None and self.running:
            self._main.parent = getcurrent()
            if self._main.switch() is not WokeByReset:
                break
            self._reset_from_deep_sleep()
            self._main = greenlet(partial(self.execute, self._source))
        self.clock.advance(max(0, self._pause_at - self.clock.now))

    def exchange(self, data: bytes) -> bytes:
        """Send bytes, run until they have been dealt with, and take all output so far."""
        self.serial.receive(data)
        self.run(0.1)
        while self.serial.pending and self.running:
            self.run(1)
        return self.take_output()

    def take_output(self) -> bytes:
        output = bytes(self.serial.output)
        self.serial.output.clear()
        return output

    def _wait(self, deadline: int) -> None:
        if getcurrent() is self._main:
            if self.clock.now >= self._pause_at and self._main.parent is not None:
                self._main.parent.switch()
                return
            deadline = min(deadline, self._pause_at)
        self.clock.advance(deadline - self.clock.now)

    def _pass_time(self, duration: int) -> None:
        end = self.clock.now + duration
        while self.clock.now < end:
            self._wait(end)

    def _wake_by_reset(self) -> None:
        """main.py is left where it is, and `run` starts it afresh."""
        if getcurrent() is self._main and self._main.parent is not None:
            self._main.parent.switch(WokeByReset)
        self._reset_from_deep_sleep()
        raise WokeByReset

    def _reset_from_deep_sleep(self) -> None:
        """An ESP32 keeps its holds in the RTC, which the sleep does not switch off."""
        before, output = self.mcu, self.serial.output
        self.reset(before.held)
        self.mcu.holds_in_deep_sleep, self.serial.output = before.holds_in_deep_sleep, output

    def _forget_python(self) -> None:
        # A reset runs no `except` or `finally`, as letting go of a waiting greenlet would.
        self._abandoned.append(self._main)
        self._main = None
        self.globals: dict[str, Any] = {"__name__": "__main__"}
        pointers = Pointers(self.mcu)
        names = {"open": self.flash.open, "ptr32": pointers.ptr32, "uint": pointers.uint}
        self.importer = Importer(self.built_in, names)
