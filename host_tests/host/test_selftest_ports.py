"""`ledrig selftest` as a process of its own, on a simulated board's serial port."""

import json
import os
import re
import select
import signal
import subprocess
import time
from contextlib import contextmanager

import pytest

from bring_up import program
from host import release
from tool import LEDRIG, failure, ledrig


@contextmanager
def simulated(*arguments, **options):
    command = [*LEDRIG, "sim", "--pty", *arguments]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, **options) as board:
        try:
            yield board.stdout.readline().split()[-1]
        finally:
            board.terminate()


def test_in_a_terminal_and_in_a_pipe():
    with simulated("one_chip") as port:
        ledrig("send", "-p", port, "breathe status teal")
        ours, theirs = os.openpty()
        streams = dict.fromkeys(("stdin", "stdout", "stderr"), theirs)
        with subprocess.Popen([*LEDRIG, "selftest", "-p", port], **streams) as test:
            os.write(ours, b"y\nn\nb\ny\nn\nr\n")
            screen = b""
            while select.select([ours], [], [], 0.2)[0] or test.poll() is None:
                screen += os.read(ours, 4096) if select.select([ours], [], [], 0)[0] else b""
        os.close(ours)
        os.close(theirs)
        assert test.returncode == 1
        assert 'write "rgb": [3, 2, 1]' in re.sub(r"\s+", " ", screen.decode())
        assert "Result: not confirmed" in ledrig("selftest", "-p", port, stdin=b"y\n" * 4)
        after = ledrig("send", "-p", port, "get", "scenes")
        assert '"effect": "breathe"' in after
        assert '"scenes": []' in after


def test_json_is_alone_on_stdout_and_questions_go_to_the_terminal():
    with simulated("one_chip") as port:
        ours, theirs = os.openpty()
        os.write(ours, b"y\n" * 4)
        command = [*LEDRIG, "selftest", "-p", port, "--json", "--strict"]
        test = subprocess.run(command, stdin=theirs, stderr=theirs, stdout=subprocess.PIPE)
        screen = os.read(ours, 4096)
        os.close(ours)
        os.close(theirs)
        board_id = json.loads(ledrig("send", "-p", port, "info"))["board_id"]
    assert test.returncode == 0
    assert b"Are they all dark?" in screen
    assert json.loads(test.stdout).items() >= {"board_id": board_id, "result": "passed"}.items()


def test_sigterm_during_a_reading_ends_the_meter_and_still_gives_json(tmp_path):
    pid = tmp_path / "pid"
    source = f"import os, time\nopen({str(pid)!r}, 'w').write(str(os.getpid()))\ntime.sleep(60)"
    with simulated("one_chip") as port:
        ledrig("send", "-p", port, "breathe status teal")
        options = ["--json", "--strict", "--meter", program(tmp_path / "meter", source)]
        command = [*LEDRIG, "selftest", "-p", port, *options]
        with subprocess.Popen(command, stdout=subprocess.PIPE) as test:
            while test.poll() is None and not (pid.exists() and pid.read_text()):
                time.sleep(0.05)
            test.send_signal(signal.SIGTERM)
            assert json.load(test.stdout)["result"] == "cut short"
        assert test.returncode == 130
        assert '"effect": "breathe"' in ledrig("send", "-p", port, "get")
    with pytest.raises(ProcessLookupError):
        os.kill(int(pid.read_text()), 0)


def test_a_port_that_is_not_there_still_gives_json(tmp_path):
    command = [*LEDRIG, "selftest", "-p", str(tmp_path / "none"), "--json"]
    test = subprocess.run(command, capture_output=True, text=True)
    found = json.loads(test.stdout)
    assert (test.returncode, found["result"], found["board_id"]) == (1, "cut short", None)
    assert test.stderr == f"error: {found['error']}\n"


def test_release_0_2_0_is_still_tested():
    source = release.source("250017d")
    environment = os.environ | {"PYTHONPATH": str(source / "tools")}
    with simulated("one_chip", cwd=source, env=environment) as port:
        command = [*LEDRIG, "selftest", "-p", port, "--json"]
        found = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)
    assert (found["version"], found["result"]) == ("0.2.0", "not confirmed")


def test_the_release_is_told_to_deploy_first():
    source = release.source()
    with simulated(cwd=source, env=os.environ | {"PYTHONPATH": str(source / "tools")}) as port:
        assert "run ledrig deploy" in failure("selftest", "-p", port)
