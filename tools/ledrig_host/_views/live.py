"""The simulator in real time: on this terminal or on a serial port of its own. POSIX only."""

import os
import select
import sys
import termios
import tty
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress

from rich.console import Console
from rich.text import Text

from .picture import draw
from .session import Session

_FRAME_S = 1 / 30
_SHELL_ROWS = 7
_CTRL_C, _CTRL_D = b"\x03", b"\x04"


class _Screen:
    """The picture stays at the top, and the rows below it scroll."""

    def __init__(self, session: Session, hint: str) -> None:
        self._session, self._hint = session, hint
        self._console = Console()
        self._size = 0, 0
        self._shown = ""
        self._last_line = b""  # of the shell, to put back after a resize

    def update(self) -> None:
        width, height = os.get_terminal_size()
        width, height = width or 80, height or 24
        circuit = self._session.device.circuit
        rows = draw(self._session.board, circuit, width - 1, height - _SHELL_ROWS - 1)
        broken = circuit.broken_rules
        rule = Text(f"── {broken[0] if broken else self._hint} ".ljust(width, "─"), "dim")
        rule.truncate(width - 1)
        if (width, height) != self._size:
            self._size, self._shown = (width, height), ""
            first = len(rows) + 2
            self.write(f"\x1b[r\x1b[2J\x1b[{first};{height}r\x1b[{first};1H".encode())
            self.write(self._last_line)
        with self._console.capture() as capture:
            for row in (*rows, rule):
                self._console.print(row, soft_wrap=True)
        lines = capture.get().splitlines()
        picture = "".join(f"\x1b[{at};1H{line}\x1b[K" for at, line in enumerate(lines, 1))
        if picture != self._shown:
            self._shown = picture
            self.write(f"\x1b7{picture}\x1b8".encode())

    def show_shell(self, data: bytes) -> None:
        self._last_line = (self._last_line + data).rpartition(b"\n")[2]
        self.write(data)

    def write(self, data: bytes) -> None:
        sys.stdout.buffer.write(data)
        sys.stdout.buffer.flush()

    def close(self) -> None:
        self.write(b"\x1b7\x1b[r\x1b8\r\n")


@contextmanager
def _raw_keyboard() -> Iterator[int]:
    keyboard = sys.stdin.fileno()
    settings = termios.tcgetattr(keyboard)
    tty.setraw(keyboard)
    try:
        yield keyboard
    finally:
        termios.tcsetattr(keyboard, termios.TCSADRAIN, settings)


def run_in_terminal(session: Session) -> None:
    screen = _Screen(session, f"{session.board.path.name}, simulated. exit or Ctrl-C leaves")
    with _raw_keyboard() as keyboard, ExitStack() as stack:
        stack.callback(screen.close)
        screen.update()
        screen.show_shell(session.boot())
        while session.is_alive:
            typed = os.read(keyboard, 1024) or _CTRL_D if _readable(keyboard) else b""
            if typed == _CTRL_D or (_CTRL_C in typed and not session.device.running):
                break
            session.catch_up()
            screen.show_shell(session.exchange(typed))
            screen.update()


def run_on_pty(session: Session) -> None:
    ours, theirs = os.openpty()  # holding both ends keeps it open between programs
    tty.setraw(theirs)
    os.set_blocking(ours, False)
    name = os.ttyname(theirs)
    with ExitStack() as stack, suppress(KeyboardInterrupt):
        screen = _Screen(session, "Ctrl-C leaves") if sys.stdout.isatty() else None
        if screen:
            stack.callback(screen.close)
            screen.update()
        print(f"The simulated board is on {name}", flush=True)
        _send(ours, session.boot())
        while session.is_alive:
            received = os.read(ours, 1024) if _readable(ours) else b""
            session.catch_up()
            was_running = session.device.running
            _send(ours, session.exchange(received))
            session.raise_failure()
            if was_running and not session.device.running:
                # There is no REPL to go to, so exit and Ctrl-C start main.py again.
                _send(ours, session.boot())
            if screen:
                screen.update()


def _readable(descriptor: int) -> bool:
    return bool(select.select([descriptor], [], [], _FRAME_S)[0])


def _send(descriptor: int, data: bytes) -> None:
    """As the firmware does, drop what a host will not take."""
    while data and select.select([], [descriptor], [], 0.5)[1]:
        data = data[os.write(descriptor, data) :]
