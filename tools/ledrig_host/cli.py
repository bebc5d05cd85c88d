"""The `ledrig` command: its parser, and the way to each subcommand."""

import argparse
import io
import math
import os
import re
import sys
from collections.abc import Sequence
from importlib import import_module
from pathlib import Path

from .errors import LedrigError
from .resources import VERSION

# Each is a file in _commands. Only the chosen one is imported, so that `send` starts quickly.
COMMANDS = {
    "sim": "Run the firmware on a simulated board.",
    "init": "Write a starter board file.",
    "rset": "Choose the resistor that sets a chip's top current.",
    "check": "Check a board file, and show its wiring and currents.",
    "build": "Compile the files that go on a board.",
    "deploy": "Install the firmware on a board.",
    "image": "Make one file to flash, from MicroPython and the firmware.",
    "selftest": "Bring up a new board: light each LED in turn, and report.",
    "send": "Run shell commands on a board, and print each reply as JSON.",
    "console": "Open a terminal on a board's shell.",
    "panel": "Serve a page that controls a board from a browser.",
    "mqtt": "Bridge boards to an MQTT broker, for Home Assistant.",
    "trace": "Simulate commands, and write the waveforms and a plot of the currents.",
    "stubs": "Write the .pyi files of the device's API, for an editor or a type checker.",
}


def main(argv: Sequence[str] | None = None) -> None:
    arguments = _parse(argv)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # a pipe on Windows is not UTF-8
    elif sys.stdout is None:  # it was closed
        sys.stdout = open(os.devnull, "w")  # noqa: SIM115 - for as long as the program runs
    try:
        import_module(f"._commands.{arguments.command}", __package__).run(arguments)
        sys.stdout.flush()
    except LedrigError as error:
        sys.exit(_one_line(error))
    except KeyboardInterrupt:
        sys.exit(130)
    except OSError as error:  # such as a full disk, or the closed pipe of `| head -1`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(1 if isinstance(error, BrokenPipeError) else _one_line(error))


def _parse(argv: Sequence[str] | None) -> argparse.Namespace:
    words = list(sys.argv[1:] if argv is None else argv)
    # The change in `send dim lcd -10%` would pass for an option, but not with a space before it.
    return _parser().parse_args([re.sub(r"^(-[\d.]+%)$", r" \1", word) for word in words])


def _one_line(error: Exception) -> str:
    return "error: " + " ".join(str(error).splitlines())


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser("ledrig", description="Try, install and control ledrig.")
    parser.add_argument("--version", action="version", version=f"ledrig {VERSION}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    board = "a board file, or the name of an example such as pico"

    def add(name: str, port: bool = False) -> argparse.ArgumentParser:
        command = commands.add_parser(name, help=COMMANDS[name], description=COMMANDS[name])
        command.set_defaults(command=name)
        if port:
            command.add_argument("-p", "--port", help="the serial port; by default it is searched")
        return command

    sim = add("sim")
    sim.add_argument("board", metavar="BOARD", nargs="?", default="pico", help=board)
    sim.add_argument("--pty", action="store_true", help="offer the board as a serial port")
    _add_own_files(sim)
    init = add("init")
    init.add_argument("mcu", metavar="MCU", help="pico, pico2, esp32, esp32s3 or esp32c3")
    init.add_argument("chips", metavar="CHIP", nargs="*", help="such as FAN5702; or one LED")
    init.add_argument("-o", "--out", type=Path, default="board.json", help="board.json by default")
    rset = add("rset")
    rset.add_argument("chip", metavar="CHIP", help="NCP5623, FAN5617 or FAN5776")
    rset.add_argument("current", metavar="CURRENT", help="the most for each LED, such as 20mA")
    add("check").add_argument("board", metavar="BOARD", help=board)
    build = add("build")
    build.add_argument("board", metavar="BOARD", help=board)
    build.add_argument("-o", "--out", type=Path, help="the folder; by default build/BOARD")
    deploy = add("deploy", port=True)
    deploy.add_argument("board", metavar="BOARD", help=board)
    own_main = deploy.add_mutually_exclusive_group()
    own_main.add_argument("--force", action="store_true", help="replace someone else's main.py")
    own_main.add_argument("--keep-main", action="store_true", help="leave your own main.py")
    image = add("image")
    image.add_argument("board", metavar="BOARD", help=board)
    image.add_argument("--base", type=Path, required=True, help="MicroPython's .uf2 or .bin")
    image.add_argument("-o", "--out", type=Path, required=True, help="the file to write")
    image.add_argument(
        "--flash-size", metavar="SIZE", help="of an ESP32's flash, such as 4MB; from 1.26"
    )
    image.add_argument("--force", action="store_true", help="replace an existing OUT")
    _add_own_files(image)
    _add_selftest(add("selftest", port=True))
    send = add("send", port=True)
    send.add_argument("commands", metavar="COMMAND", nargs="*", help="or 'wait TIME'; or stdin")
    send.add_argument("--timeout", type=_seconds, default=10, help="seconds to wait for a reply")
    add("console", port=True)
    _add_panel(add("panel"))
    _add_mqtt(add("mqtt"))
    trace = add("trace")
    trace.add_argument("board", metavar="BOARD", help=board)
    trace.add_argument("commands", metavar="COMMAND", nargs="*", help="or 'wait TIME'; or stdin")
    trace.add_argument("-o", "--out", default="trace", help="writes OUT.vcd and OUT.png")
    add("stubs").add_argument(
        "-o", "--out", type=Path, default="typings", help="the folder; typings by default"
    )
    return parser


def _add_own_files(command: argparse.ArgumentParser) -> None:
    command.add_argument(
        "--add",
        metavar="PATH",
        type=Path,
        nargs="+",
        action="extend",
        default=[],
        help="your own files and folders; a main.py replaces ledrig's",
    )


def _add_selftest(selftest: argparse.ArgumentParser) -> None:
    selftest.add_argument(
        "--json", action="store_true", help="print one JSON object, and all else on stderr"
    )
    selftest.add_argument("--strict", action="store_true", help="fail unless every check passed")
    selftest.add_argument(
        "--meter", metavar="PROGRAM", help="run as PROGRAM LIGHT LED, it prints that LED's mA"
    )
    selftest.add_argument(
        "--meter-timeout", metavar="SECONDS", type=_seconds, help="for a reading; 10 by default"
    )
    selftest.add_argument(
        "--exceed-max-ma",
        action="store_true",
        help="also take the steps that may flash a light above its max_ma",
    )


def _add_panel(panel: argparse.ArgumentParser) -> None:
    source = panel.add_mutually_exclusive_group()
    source.add_argument("-p", "--port", help="the serial port; by default it is searched")
    source.add_argument("--sim", metavar="BOARD", help="simulate this board instead")
    panel.add_argument("--http", metavar="N", type=_tcp_port, help="the page's port; 0 for any")


def _add_mqtt(mqtt: argparse.ArgumentParser) -> None:
    mqtt.epilog = "The password is read from the variable LEDRIG_MQTT_PASSWORD."
    mqtt.add_argument("--broker", metavar="HOST[:PORT]", required=True, help="the MQTT broker")
    source = mqtt.add_mutually_exclusive_group()
    source.add_argument(
        "-p", "--port", nargs="+", action="extend", help="each board's port; or one is searched"
    )
    source.add_argument("--sim", metavar="BOARD", help="simulate this board instead")
    mqtt.add_argument("--name", help="the board's name in Home Assistant")
    mqtt.add_argument("--discovery-prefix", metavar="PREFIX", help="homeassistant by default")
    mqtt.add_argument("--user", help="the broker's user name; or LEDRIG_MQTT_USER")
    mqtt.add_argument("--tls", action="store_true", help="encrypt, and verify the broker")
    mqtt.add_argument("--ca", metavar="FILE", type=Path, help="as --tls, trusting this CA")


def _tcp_port(text: str) -> int:
    if text.isdecimal() and len(text) < 6 and int(text) < 65536:
        return int(text)
    raise argparse.ArgumentTypeError(f"{text!r} is not a port from 0 to 65535")


def _seconds(text: str) -> float:
    try:
        if 0 < float(text) < math.inf:
            return float(text)
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"{text!r} is not a number of seconds above 0")
