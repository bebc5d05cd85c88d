"""`ledrig sim`: the firmware's shell on a simulated board."""

import os
import re
import sys
from argparse import Namespace
from contextlib import suppress

from .._build.board import check_board
from .._link.client import LONGEST_LINE
from .._views.session import PROMPT, Session
from ..errors import LedrigError
from .lines import stdin_lines, without_comment
from .waits import Schedule, wait_ms


def run(arguments: Namespace) -> None:
    session = Session(check_board(arguments.board))
    interactive = sys.stdin and sys.stdin.isatty() and sys.stdout.isatty()
    if os.name == "posix" and (arguments.pty or interactive):
        from .._views import live  # noqa: PLC0415 - it needs termios, which Windows lacks

        (live.run_on_pty if arguments.pty else live.run_in_terminal)(session)
        return
    if arguments.pty:
        raise LedrigError("--pty needs Linux or macOS; on Windows, run it in WSL")
    greeting = session.boot()
    if not interactive:
        _answer_lines(session, "")
        return
    # Windows' console echoes and edits a line by itself, so it needs only the prompts.
    print(greeting.decode().replace("\r\n", "\n"), end="", flush=True)
    with suppress(KeyboardInterrupt):
        _answer_lines(session, PROMPT.decode())


def _answer_lines(session: Session, prompt: str) -> None:
    schedule = Schedule(session.now_ms)
    for line in schedule.follow(stdin_lines()):
        if len(line) > LONGEST_LINE:  # it was cut, so no editing key may make it short enough
            line = re.sub(rb"[\0-\x1f\x7f]", b"?", line)
        elif _waited(line, session, schedule):
            print(prompt, end="", flush=True)
            continue
        session.catch_up()
        print(session.reply(line), end="", flush=True)
        if not session.device.running:
            break
        print(prompt, end="", flush=True)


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
