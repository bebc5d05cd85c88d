"""`ledrig sim`: the firmware's shell, or the user's own program, on a simulated board."""

import os
import re
import sys
from argparse import Namespace
from contextlib import suppress

from .._build.additions import read_additions
from .._build.board import check_board
from .._link.client import LONGEST_LINE
from .._views.session import PROMPT, Session, as_text
from ..errors import LedrigError
from .lines import stdin_lines, without_comment
from .waits import Schedule, wait_ms

_GREETING = re.compile(r"ledrig \S+, type help\n(warning: .*\n)*ledrig> ")


def run(arguments: Namespace) -> None:
    session = Session(check_board(arguments.board), read_additions(arguments.add))
    interactive = sys.stdin and sys.stdin.isatty() and sys.stdout.isatty()
    if os.name == "posix" and (arguments.pty or interactive):
        from .._views import live  # noqa: PLC0415 - it needs termios, which Windows lacks

        (live.run_on_pty if arguments.pty else live.run_in_terminal)(session)
    elif arguments.pty:
        raise LedrigError("--pty needs Linux or macOS; on Windows, run it in WSL")
    elif interactive:
        # Windows' console echoes and edits a line by itself, so it needs only the prompts.
        print(as_text(session.boot()), end="", flush=True)
        with suppress(KeyboardInterrupt):
            _answer_lines(session, PROMPT.decode())
    else:
        print(_GREETING.sub("", as_text(session.boot())), end="", flush=True)
        _answer_lines(session, "")
    session.raise_failure()
    session.raise_uncaught()


def _answer_lines(session: Session, prompt: str) -> None:
    session.raise_failure()
    schedule = Schedule(session.now_ms)
    for line in schedule.follow(stdin_lines()):
        if len(line) > LONGEST_LINE:
            # Only the start of such a line was kept, and the shell must refuse it. A backspace in
            # it could make it short enough to run, so the control characters are replaced.
            _answer(re.sub(rb"[\0-\x1f\x7f]", b"?", line), session)
        elif _waited(line, session, schedule):
            _show_printed(session)
        else:
            _answer(line, session)
        if not session.is_alive:
            break
        print(prompt, end="", flush=True)


def _answer(line: bytes, session: Session) -> None:
    session.catch_up()
    _show_printed(session)
    was_running = session.device.running
    print(session.reply(line), end="", flush=True)
    is_unread = not was_running or (session.device.running and session.device.serial.pending)
    if is_unread and line.strip()[:1] not in (b"", b"#"):
        raise LedrigError(
            "main.py does not read commands; serve ledrig_shell in it, or give only wait lines"
        )


def _show_printed(session: Session) -> None:
    """What the user's program has printed by itself. Its shell may greet only now."""
    print(_GREETING.sub("", as_text(session.device.take_output())), end="", flush=True)
    session.raise_failure()


def _waited(line: bytes, session: Session, schedule: Schedule) -> bool:
    """Whether the line was a wait. A bad one is refused as the shell refuses a command."""
    try:
        ms = wait_ms(without_comment(line).decode(errors="replace"))
    except LedrigError as error:
        print(f"error: {error}", flush=True)
        return True
    if ms is not None:
        session.skip(schedule.left_ms(ms))
    return ms is not None
