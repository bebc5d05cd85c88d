"""A simulated board: an MCU with MicroPython's modules, its flash, and the chips on its pins."""

from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager, suppress
from hashlib import sha256
from pathlib import Path
from typing import Any

from greenlet import getcurrent, greenlet

from ..resources import FIRMWARE
from .circuit import Board, Circuit
from .clock import FOREVER, MS, SECOND, US, Clock
from .fakes.event_loop import ThreadState
from .fakes.modules import built_in_modules, built_in_names
from .fakes.serial import Serial
from .flash import Flash
from .importer import Importer
from .mcu import Hang, Mcu, Reset, Version
from .program import ERRNO_OF, LOOP_PASS, compile_program, errno_of, program_namespace
from .tracebacks import device_traceback

_START_UP = 10 * MS  # from a reset to main.py, as on the emulated Pico
_PASS = 30 * US  # what a pass of the user's loop takes: about as long as one call on a Pico
_UNREAD = 10 * SECOND  # input that has not been read for this long is taken to be ignored
# A loop that has run for this long is taken to wait for something. A `for` loop gets longer,
# because it more often does work that ends by itself, such as filling a table at the start.
_BUSY_WHILE, _BUSY_FOR = 10 * MS, 200 * MS


class WokeByReset(BaseException):
    """Ends code that has reset the MCU from outside main.py, as `deepsleep` does."""


class Device:
    """Call device code directly after `load`, or `boot` main.py and let it `run`.

    main.py runs in a greenlet, so that it can be paused where it waits, and taken up again. So do
    the callbacks that come after main.py has ended, since one of them may wait too.
    """

    def __init__(
        self,
        board: Board | None = None,
        mcu: str | None = None,
        version: Version = (1, 28, 0),
        flash: Flash | None = None,
        modules: Mapping[str, object] | None = None,
    ) -> None:
        self.clock = Clock()
        self.circuit = Circuit(self.clock, board)
        self.flash = flash or Flash()
        self.origins: dict[str, Path] = {}  # see Importer
        self.uncaught: list[Exception] = []  # of callbacks and tasks; MicroPython only prints them
        self._name = mcu or (board["mcu"] if board else "rp2040")
        self._version = version
        self._modules = modules or {}
        self.unique_id = sha256(repr(board).encode()).digest()  # the same at each run
        self._source: str | None = None
        self._main: greenlet | None = None
        self._repl: greenlet | None = None  # this is `_main` once main.py has ended
        self._abandoned: list[tuple[greenlet | None, Mcu]] = []
        self._pause_at = 0
        self._looping_since: dict[str, int] = {}
        self.reset()

    @property
    def running(self) -> bool:
        """Whether boot.py or main.py is still running."""
        return self._main is not None and not self._main.dead and self._main is not self._repl

    def reset(self, held: Collection[int] = ()) -> None:
        """Reset the MCU alone: its pins float, unless `held`, and the chips keep their supply."""
        if hasattr(self, "mcu"):
            self._abandon()
            self.mcu.owners.clear()
            self.flash.lose_open_files()
        for gpio, line in self.circuit.lines.items():
            if gpio not in held:
                line.reset()
        self.clock.advance(_START_UP)
        self.mcu: Mcu = Mcu(self._name, self._version, self.circuit, self.unique_id, self)
        self.mcu.held.update(held)
        self.serial = Serial(self.mcu)
        self.built_in = built_in_modules(self.mcu, self.serial, self.flash, self._modules)
        self._start_python()

    def soft_reset(self) -> None:
        self._abandon()
        for action in self.mcu.soft_resets:
            action()
        self._start_python()

    def load(self, module: str) -> Any:
        return self.importer.load(module)

    def execute(self, source: str) -> None:
        """Run Python as the REPL would. If main.py runs, it stays paused meanwhile."""
        with ThreadState().swapped_in():
            self.importer.execute(compile_program(source, "<stdin>"), self.globals)

    def boot(self, main: str | None = None) -> None:
        """Run boot.py, and main.py or this source in its place, until they first wait."""
        self._source = main
        self._main = greenlet(self._run_files)
        self.run(0)

    def run(self, ms: float) -> None:
        """Let time pass. main.py, if it runs, is left where it next waits after that."""
        self._pause_at = self.clock.now + round(ms * MS)
        # A program that resets the MCU at every start never waits. After a second of that, it is
        # left in a reset, and starts again in the next call.
        while self.clock.now <= self._pause_at + SECOND:
            cause = self._resume()
            if cause is None:
                return
            self._restart(cause)
            self._main = greenlet(self._run_files)

    def exchange(self, data: bytes) -> bytes:
        """Deliver bytes, and take all output so far."""
        self.deliver(data)
        return self.take_output()

    def deliver(self, data: bytes) -> None:
        """Send bytes, and run until they have been dealt with, or have lain unread for long."""
        self.serial.receive(data)
        self.run(0.1)
        unread, read_at = self.serial.unread_input, self.clock.now
        while self.serial.pending and self.running and self.clock.now < read_at + _UNREAD:
            self.run(1)
            if self.serial.unread_input != unread:
                unread, read_at = self.serial.unread_input, self.clock.now

    def take_output(self) -> bytes:
        output = bytes(self.serial.output)
        self.serial.output.clear()
        return output

    @contextmanager
    def time_limit(self, duration: int, message: str) -> Iterator[None]:
        """Raise Hang in the code that is still running after this long.

        A bare `except` catches even that. So from then on it is raised whenever time passes, which
        it also does at the top of each of the program's loops, outside the `try`.
        """

        def strike() -> None:
            if armed:
                self.clock.call_at(self.clock.now + 1, strike)
                raise Hang(message)

        armed = True
        self.clock.call_at(self.clock.now + duration, strike)
        try:
            yield
        finally:
            armed = False

    def close(self) -> None:
        """End the paused programs, whose stacks would otherwise never be freed."""
        self._abandon()
        with ThreadState().swapped_in(), self.time_limit(0, "the board is closed"):
            for main, mcu in self._abandoned[:]:
                if main:
                    main.parent = getcurrent()
                    with suppress(Exception, Hang, WokeByReset, SystemExit):
                        main.throw()
                for close in mcu.closers:
                    close()
        self._abandoned.clear()

    # What the Mcu asks of its Runner.

    def wait(self, deadline: int) -> None:
        self._looping_since.clear()
        if getcurrent() is self._main:
            if self._pause():
                return
            deadline = min(deadline, self._pause_at)
        elif deadline == FOREVER and self.clock.is_still():
            raise Hang("the code waits, and nothing is left to wake it")
        self.clock.advance(deadline - self.clock.now, until_woken=True)

    def restart(self, cause: Reset) -> None:
        """main.py is left where it is, and `run` starts it afresh."""
        if getcurrent() is self._main and self._main.parent is not None:
            self._main.parent.switch(cause)
        self._restart(cause)
        raise WokeByReset

    def report(self, error: Exception) -> None:
        self.uncaught.append(error)
        self.serial.write_text(device_traceback(error))

    def _run_files(self) -> None:
        if self.flash.exists("boot.py"):
            self._run_file("boot.py")
        self._run_file("main.py", self._source)

    def _run_file(self, name: str, source: str | None = None) -> None:
        if source or not self.flash.exists(name):
            code = compile_program(source or (FIRMWARE / name).read_text("utf-8"), name)
        else:
            code = self.importer.compile_file(name)
        self.globals["__file__"] = name
        self.importer.execute(code, self.globals)

    def _run_callbacks(self) -> None:
        """The REPL still runs them. This ends at the pause, so that it leaves no stack to free."""
        self.mcu.take_interrupts()
        while self.clock.now < self._pause_at:
            self.clock.advance(self._pause_at - self.clock.now, until_woken=True)
            self.mcu.take_interrupts()

    def _resume(self) -> Reset | None:
        """Run until the pause, or until a reset, whose cause is returned."""
        while True:
            if self._main is None or self._main.dead:
                self._main = self._repl = greenlet(self._run_callbacks)
            self._main.parent = getcurrent()
            with self._thread_state.swapped_in():
                cause = self._main.switch()
            if isinstance(cause, Reset):
                return cause
            if self._main is self._repl or self.running:
                return None

    def _pause(self) -> bool:
        """Hand control back to `run`, if its time is up. Returns whether it was."""
        if self.clock.now < self._pause_at or not self._main or self._main.parent is None:
            return False
        self._main.parent.switch()
        return True

    def _loop_pass(self, place: str, is_for: bool) -> None:
        busy = self.clock.now - self._looping_since.setdefault(place, self.clock.now)
        if busy >= (_BUSY_FOR if is_for else _BUSY_WHILE) and getcurrent() is self._main:
            self._pause()
        self.mcu.spend(_PASS)

    def _restart(self, cause: Reset) -> None:
        """An ESP32 keeps its holds in the RTC, which a deep sleep does not switch off."""
        before, output = self.mcu, self.serial.output
        if cause is Reset.SOFT:
            self.soft_reset()
            self.clock.advance(_START_UP)
        else:
            self.reset(before.held)
            self.mcu.holds_in_deep_sleep, self.serial.output = before.holds_in_deep_sleep, output
        if not (cause is Reset.SOFT and self.mcu.rp2):  # an rp2 keeps no record of that one
            self.mcu.reset_cause = cause

    def _abandon(self) -> None:
        # A reset runs no `except` or `finally`, as letting go of a greenlet or coroutine would.
        self._abandoned.append((self._main, self.mcu))
        self._main = None
        self.mcu.stop_interrupts()

    def _start_python(self) -> None:
        self._thread_state = ThreadState()
        self._looping_since.clear()
        self.globals = program_namespace("__main__")
        names = built_in_names(self.mcu, self.serial, self.flash)
        names |= {LOOP_PASS: self._loop_pass, ERRNO_OF: errno_of}
        self.importer = Importer(self.built_in, names, self.flash, self.origins)
