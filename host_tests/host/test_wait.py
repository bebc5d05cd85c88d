"""`wait` and comments, in the files of commands that send, trace and sim share."""

import io
import json
import subprocess
import sys
import time

import pytest

from ledrig_host._commands.lines import command_lines
from ledrig_host._commands.waits import Schedule, wait_ms
from ledrig_host.cli import main
from ledrig_host.errors import LedrigError
from ledrig_host.sim.device import Device
from tool import LEDRIG


@pytest.fixture
def stdin(monkeypatch):
    def give(data):
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BufferedReader(io.BytesIO(data))))

    return give


def test_wait_takes_the_times_that_the_shell_takes():
    parse_time = Device().load("ledrig._values").parse_time
    for number in ("0", "24", "25", "2.", "1.000", "", ".", "-1", "1e3", "1.2.3", "9" * 400):
        for unit in ("", "ms", "s", "S", "min", "h", "m"):
            try:
                expected = parse_time(number + unit)
            except ValueError:
                with pytest.raises(LedrigError, match="write it like"):
                    wait_ms(f"wait {number}{unit}")
            else:
                assert wait_ms(f"wait {number}{unit}") == expected
    assert wait_ms("WAIT .5 s") == 500


@pytest.mark.parametrize(
    ("script", "slept"),
    [
        (["7", "wait 100", "7", "7", "wait 100", "7", "wait 100"], [100, 86, 93]),
        (["wait 100", "300", "wait 100", "7", "wait 100"], [100, 0, 93]),
        (["wait 100", "300", "7", "wait 100"], [100, 93]),
        (["wait 100", "pause", "wait 100"], [100, 100]),
    ],
)
def test_the_schedule(script, slept):
    """A number is a command that takes so many ms."""
    spent, sleeps = [], []

    def lines():
        for line in script:
            if line == "pause":
                spent.append(60)
            else:
                yield line

    schedule = Schedule(lambda: sum(spent) + sum(sleeps))
    for line in schedule.follow(lines()):
        if ms := wait_ms(line):
            sleeps.append(schedule.left_ms(ms))
        else:
            spent.append(int(line))
    assert sleeps == slept


@pytest.mark.parametrize(
    ("given", "commands"),
    [
        (["set a #ff8000 # x # y", "wait 1s\t#", " # z"], ["set a #ff8000", "wait 1s"]),
        (["get # " + "x" * 600], ["get"]),
        (["wait", "1s"], ["wait 1s"]),
        (["off"], ["off"]),
        (["set", "a", "rgb(1, 2, 3)"], ["set a rgb(1, 2, 3)"]),
    ],
)
def test_comments_and_quotes(given, commands):
    assert [command for _, command in command_lines(given)] == commands


def test_a_colour_at_the_cut_of_a_long_line_is_no_comment(stdin):
    stdin(b"blink status".ljust(512) + b"#ff8000\n")
    with pytest.raises(LedrigError, match="longer than 512"):
        list(command_lines([]))


def test_send_waits(stdin, capsys):
    with subprocess.Popen([*LEDRIG, "sim", "--pty"], stdout=subprocess.PIPE) as process:
        try:
            port = process.stdout.readline().split()[-1].decode()
            stdin(b"fade lcd 80 300 # up\nwait 0.6s # and more\nget lcd\nwait soon\n")
            start = time.monotonic()
            with pytest.raises(SystemExit, match=r"line 4, .* not a time"):
                main(["send", "-p", port])
            assert time.monotonic() - start >= 0.6
        finally:
            process.terminate()
    _, state = map(json.loads, capsys.readouterr().out.splitlines())
    assert state["lights"]["lcd"]["level"] == 80


def test_a_piped_sim_waits_and_goes_on_after_a_bad_wait(stdin, capsys):
    stdin(b"fade keypad 100 20s\nwait\nwait 1min # long\nget keypad\n")
    main(["sim"])
    assert capsys.readouterr().out.splitlines() == [
        "ok",
        "error: wait needs a time; write it like 250ms, 1.5s or 2min",
        "  keypad: level 100, 20 20 20 mA",
        "ok",
    ]
