"""A simulated board in real time, with the shell or the user's own main.py."""

import time
from collections.abc import Callable, Mapping
from functools import partial

from .._build.board import CheckedBoard
from .._build.simulated import store
from ..errors import LedrigError
from ..sim.clock import MS
from ..sim.device import Device
from ..sim.mcu import CtrlC, Hang
from ..sim.tracebacks import device_traceback

PROMPT = b"ledrig> "


class Session:
    def __init__(self, board: CheckedBoard, own_files: Mapping[str, bytes] | None = None) -> None:
        self.board = board
        self.device = Device(board.wiring)
        self._failure: str | None = None  # the last line of the traceback that ended main.py
        store(self.device.flash, board, own_files or {})
        self._caught_up_at = time.monotonic()

    @property
    def is_alive(self) -> bool:
        """Whether main.py runs, or has left a Timer or a pin's interrupt at work."""
        return not self._failure and (self.device.running or bool(self.device.mcu.interrupt_stops))

    def raise_failure(self) -> None:
        if self._failure:
            raise LedrigError(f"main.py ended with {self._failure}")

    def raise_uncaught(self) -> None:
        """The program goes on after such an exception, as on a board, so this is for its end."""
        for error in self.device.uncaught:
            raise LedrigError(f"a callback or a task raised {type(error).__name__}: {error}")

    def boot(self) -> bytes:
        self.device.soft_reset()
        self._run(self.device.boot)
        self._caught_up_at = time.monotonic()
        return self.device.take_output()

    def catch_up(self) -> None:
        """Let as much time pass on the board as has passed here."""
        now = time.monotonic()
        self._run(lambda: self.device.run((now - self._caught_up_at) * 1000))
        self._caught_up_at = now

    def now_ms(self) -> float:
        """The board's time, were it to catch up."""
        return self.device.clock.now / MS + (time.monotonic() - self._caught_up_at) * 1000

    def skip(self, ms: float) -> None:
        """Let time pass on the board alone, however long that takes here."""
        self.catch_up()
        self._run(lambda: self.device.run(ms))
        self._caught_up_at = time.monotonic()

    def exchange(self, data: bytes) -> bytes:
        # In small pieces, as a person or a careful program sends them: a UART would drop a flood.
        for start in range(0, len(data), 32):
            if self.device.running:
                self._run(partial(self.device.deliver, data[start : start + 32]))
        return self.device.take_output()

    def reply(self, line: bytes) -> str:
        """To one line, without echo or prompt."""
        output = self.exchange(line + b"\r")
        # The shell echoes a line unless it is JSON. A program that reads stdin itself may not.
        is_echoed = PROMPT in output or output.startswith(line + b"\r\n")
        if is_echoed and not line.lstrip(b" ").startswith(b"{"):
            last_echo = output.removesuffix(PROMPT).rpartition(b"\r\n" + PROMPT)[2]
            output = last_echo.partition(b"\r\n")[2]
        return as_text(output)

    def _run(self, action: Callable[[], None]) -> None:
        """If an exception ends main.py, the board prints it, as a real one does."""
        try:
            action()
        except (Exception, CtrlC, Hang, SystemExit) as error:
            traceback = device_traceback(error)
            self.device.serial.output += traceback.replace("\n", "\r\n").encode()
            if not isinstance(error, CtrlC):
                self._failure = traceback.splitlines()[-1]


def as_text(output: bytes) -> str:
    return output.decode(errors="replace").replace("\r\n", "\n")
