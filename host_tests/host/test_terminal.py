"""The live view and the console, in a terminal of 80 by 24."""

import json
import os
import select
import subprocess
import termios
import time

import pyte
import pytest

from ledrig_dev.bench import large_board
from tool import LEDRIG

# Left, Delete, Home and Ctrl-W make "get keypad" of it.
EDITED = "no keypxad" + "\x1b[D" * 3 + "\x1b[3~\x1b[H\x1bOC\x1bOC\x17get"


class Terminal:
    def __init__(self, *arguments, **environment):
        self.end, self.theirs = os.openpty()
        termios.tcsetwinsize(self.theirs, (24, 80))
        self.settings = termios.tcgetattr(self.theirs)
        self.screen = pyte.Screen(80, 24)
        self.stream = pyte.ByteStream(self.screen)
        inherited = {key: value for key, value in os.environ.items() if "COLOR" not in key}
        self.process = subprocess.Popen(
            [*LEDRIG, *arguments],
            **dict.fromkeys(("stdin", "stdout", "stderr"), self.theirs),
            env=inherited | {"TERM": "xterm", "COLORTERM": "truecolor"} | environment,
        )

    def expect(self, text, keys=""):
        os.write(self.end, keys.encode())
        deadline = time.monotonic() + 60
        while not any(text in line for line in self.screen.display):
            assert time.monotonic() < deadline, "\n".join(self.screen.display)
            if select.select([self.end], [], [], 0.1)[0]:
                self.stream.feed(os.read(self.end, 65536))

    def leave(self, keys):
        os.write(self.end, keys.encode())
        while self.process.poll() is None:
            if select.select([self.end], [], [], 0.1)[0]:
                os.read(self.end, 65536)
        assert self.process.returncode == 0
        assert termios.tcgetattr(self.theirs) == self.settings


@pytest.mark.parametrize(
    ("environment", "colour"), [({}, "ff0000"), ({"NO_COLOR": "1"}, "default")]
)
def test_the_picture_stays_above_the_scrolling_shell(environment, colour):
    terminal = Terminal("sim", **environment)
    terminal.expect("ledrig> ")
    terminal.expect("23.23", "help\rset status red\r")
    terminal.expect("20.00  20.00 mA", "fade torch 100 300\r")
    rows = terminal.screen.display
    assert (rows[0].split()[0], rows[6].split()[0]) == ("status", "torch")
    assert terminal.screen.buffer[0][rows[0].index("█")].fg == colour
    assert "█" not in rows[1]
    terminal.leave("\x03")


def test_the_picture_shows_the_highest_layer():
    terminal = Terminal("sim")
    terminal.expect("ledrig> ")
    terminal.expect("23.23      0      0 mA", "set status red\r")
    terminal.expect("0      0  23.23 mA", "set status:2 blue@100\r")
    terminal.expect("23.23      0      0 mA", "clear status:2\r")
    terminal.leave("\x03")


def test_a_line_is_edited_under_a_moving_picture():
    terminal = Terminal("sim")
    terminal.expect("ledrig> ")
    terminal.expect("ledrig> get keypad ", "breathe keypad\r" + EDITED)
    terminal.expect("ledrig> get lcd,keypad ", "\x1b[Clcd,")
    terminal.expect("lcd: level 0", "\r")
    terminal.leave("\x03")


def test_64_lights_fit(tmp_path):
    (tmp_path / "large.json").write_text(json.dumps(large_board()))
    terminal = Terminal("sim", tmp_path / "large.json")
    terminal.expect("ledrig> ")
    assert "".join(terminal.screen.display).count(" mA") == 64
    terminal.leave("exit\r")


def test_the_console():
    with subprocess.Popen([*LEDRIG, "sim", "--pty"], stdout=subprocess.PIPE) as board:
        try:
            terminal = Terminal("console", "--port", board.stdout.readline().split()[-1])
            terminal.expect("ledrig> ")
            terminal.expect("keypad: level 100", "on key\t\rget keypad\r")
            terminal.expect("ledrig> get lcd,keypad ", EDITED + "\x1b[Clcd,")
            terminal.expect("lcd: level 0", "\r")
            terminal.leave("\x1d")
        finally:
            board.terminate()


SLOW_THREADS = """
import threading, time
start = threading.Thread.start
threading.Thread.start = lambda thread: (start(thread), time.sleep(0.5))
"""


def test_the_console_takes_the_keys_before_it_shows_a_prompt(tmp_path):
    """Even on a busy PC, or the terminal itself would echo and edit what is typed first."""
    (tmp_path / "sitecustomize.py").write_text(SLOW_THREADS)
    with subprocess.Popen([*LEDRIG, "sim", "--pty"], stdout=subprocess.PIPE) as board:
        try:
            port = board.stdout.readline().split()[-1]
            terminal = Terminal("console", "--port", port, PYTHONPATH=str(tmp_path))
            terminal.expect("ledrig> ")
            assert not termios.tcgetattr(terminal.theirs)[3] & (termios.ECHO | termios.ICANON)
            terminal.leave("\x1d")
        finally:
            board.terminate()
