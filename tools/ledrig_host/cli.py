"""The `ledrig` command. Each subcommand imports what it needs, so that `send` starts quickly."""

import argparse
import codecs
import json
import math
import os
import sys
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from .client import Client
from .errors import LedrigError
from .resources import VERSION

if TYPE_CHECKING:
    from .board import CheckedBoard

Arguments = argparse.Namespace


def main(argv: Sequence[str] | None = None) -> None:
    arguments = _parser().parse_args(argv)
    try:
        arguments.run(arguments)
        sys.stdout.flush()
    except LedrigError as error:
        sys.exit(f"error: {error}")
    except KeyboardInterrupt:
        sys.exit(130)
    except OSError as error:  # such as a full disk, or the closed pipe of `| head -1`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(1 if isinstance(error, BrokenPipeError) else f"error: {error}")


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser("ledrig", description="Try, install and control ledrig.")
    parser.add_argument("--version", action="version", version=f"ledrig {VERSION}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    board = "a board file, or the name of an example such as pico"

    def add(run: Callable[[Arguments], None], port: bool = False) -> argparse.ArgumentParser:
        command = commands.add_parser(run.__name__[1:], help=run.__doc__, description=run.__doc__)
        command.set_defaults(run=run)
        if port:
            command.add_argument("-p", "--port", help="the serial port; by default it is searched")
        return command

    sim = add(_sim)
    sim.add_argument("board", metavar="BOARD", nargs="?", default="pico", help=board)
    sim.add_argument("--pty", action="store_true", help="offer the board as a serial port")
    add(_check).add_argument("board", metavar="BOARD", help=board)
    build = add(_build)
    build.add_argument("board", metavar="BOARD", help=board)
    build.add_argument("-o", "--out", type=Path, help="the folder; by default build/BOARD")
    deploy = add(_deploy, port=True)
    deploy.add_argument("board", metavar="BOARD", help=board)
    deploy.add_argument("--force", action="store_true", help="replace someone else's main.py")
    send = add(_send, port=True)
    send.add_argument("commands", metavar="COMMAND", nargs="*", help="by default, from stdin")
    send.add_argument("--timeout", type=_seconds, default=10, help="seconds to wait for a reply")
    add(_console, port=True)
    trace = add(_trace)
    trace.add_argument("board", metavar="BOARD", help=board)
    trace.add_argument("commands", metavar="COMMAND", nargs="*", help="or 'wait TIME'; or stdin")
    trace.add_argument("-o", "--out", default="trace", help="writes OUT.vcd and OUT.png")
    return parser


def _sim(arguments: Arguments) -> None:
    """Run the firmware on a simulated board."""
    from .session import Session

    session = Session(_board(arguments, warn=False))
    interactive = sys.stdin and sys.stdin.isatty() and sys.stdout.isatty()
    if os.name == "posix" and (arguments.pty or interactive):
        from .live import run_in_terminal, run_on_pty

        (run_on_pty if arguments.pty else run_in_terminal)(session)
        return
    if arguments.pty:
        raise LedrigError("--pty needs Linux or macOS; on Windows, run it in WSL")
    session.boot()
    for line in _stdin_lines():
        session.catch_up()
        print(session.reply(line), end="", flush=True)
        if not session.device.running:
            break


def _check(arguments: Arguments) -> None:
    """Check a board file, and show its wiring and currents."""
    from .summary import summarise

    board = _board(arguments, warn=False)
    print("\n".join([*summarise(board), *(f"warning: {text}" for text in board.warnings)]))


def _build(arguments: Arguments) -> None:
    """Compile the files that go on a board."""
    from .build import device_files, write_tree

    board = _board(arguments)
    files, out = device_files(board), arguments.out or Path("build", board.path.stem)
    write_tree(files, out)
    print(f"{len(files)} files for an {board.mcu} are in {out}")


def _deploy(arguments: Arguments) -> None:
    """Install the firmware on a board."""
    from .deploy import deploy

    deploy(_board(arguments), arguments.port, arguments.force)


def _send(arguments: Arguments) -> None:
    """Run shell commands on a board, and print each reply as JSON."""
    with Client(arguments.port, arguments.timeout) as client:
        for command in _commands(arguments.commands):
            reply = client.send(command)
            del reply["id"]
            print(json.dumps(reply), flush=True)


def _console(arguments: Arguments) -> None:
    """Open a terminal on a board's shell."""
    from .console import run_console

    run_console(arguments.port)


def _trace(arguments: Arguments) -> None:
    """Simulate commands, and write the waveforms and a plot of the currents."""
    from .plot import write_png
    from .trace import record
    from .waveforms import write_vcd

    recording = record(_board(arguments), _commands(arguments.commands))
    stem = arguments.out.removesuffix(".vcd").removesuffix(".png")
    try:
        write_vcd(recording, Path(f"{stem}.vcd"))
        write_png(recording, Path(f"{stem}.png"))
    except OSError as error:
        raise LedrigError(
            f"cannot write {error.filename}: {error.strerror}; change --out"
        ) from None
    for rule in recording.broken_rules:
        print(f"warning: a datasheet rule was broken: {rule}", file=sys.stderr)
    print(f"wrote {stem}.vcd and {stem}.png")


def _board(arguments: Arguments, warn: bool = True) -> "CheckedBoard":
    from .board import check_board

    board = check_board(arguments.board)
    for warning in board.warnings if warn else ():
        print(f"warning: {warning}", file=sys.stderr)
    return board


def _commands(given: list[str]) -> Iterator[str]:
    """Each argument is a command. With no quotes at all, the words together may be one."""
    alone = {"get", "save", "scenes", "scan", "info", "help", "exit"}
    if not any(" " in word for word in given) and not alone.issuperset(map(str.lower, given)):
        given = [" ".join(given)]
    lines = given or (line.decode("utf-8", "replace") for line in _stdin_lines())
    return (line for line in lines if line.strip() and not line.lstrip().startswith("#"))


def _stdin_lines() -> Iterator[bytes]:
    for chunk in sys.stdin.buffer if sys.stdin else ():
        yield from chunk.removeprefix(codecs.BOM_UTF8).splitlines()


def _seconds(text: str) -> float:
    try:
        if 0 < float(text) < math.inf:
            return float(text)
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"{text!r} is not a number of seconds above 0")
