"""Meter programs that misbehave. Each gets one line, and the lights are put back."""

import os
import select

import pytest

from bring_up import ModelMeter, program
from lab import board
from selftest.test_keeping import IN_USE, state
from selftest.test_signals import STORED_MS

BROKEN = {
    "a status": (
        "import sys; print(5); sys.exit('noise\\nno instrument')",
        "ended with status 1, saying 'no instrument'",
    ),
    "a signal": ("import os; os.kill(os.getpid(), 9)", "died of signal 9"),
    "text": ("print('over\\nrange')", r"printed 'over\nrange', which is no current"),
    "a unit": ("print('0.02 A')", "printed '0.02 A'"),
    "a comma": ("print('0,7')", "printed '0,7'"),
    "two numbers": ("print(1, 2)", "printed '1 2'"),
    "nan": ("print('nan')", "printed 'nan'"),
    "inf": ("print('-inf')", "printed '-inf'"),
    "too large": ("print('1e999')", "printed '1e999'"),
    "bytes": ("import os; os.write(1, bytes([255, 0, 27]))", "which is no current"),
    "nothing": ("", "printed nothing"),
    "a wait for input": ("input()", "ended with status 1"),
    "a flood": ("while True: print('1' * 999)", "more than 4096 bytes"),
    "a flood that ends": ("print(' ' * 9999, 1)", "more than 4096 bytes"),
}


@pytest.mark.parametrize(("source", "cause"), BROKEN.values(), ids=BROKEN)
def test_a_broken_meter_cuts_the_test_short(bring_up, tmp_path, source, cause):
    test = bring_up()
    test.lab.ok(*IN_USE)
    before, path = state(test.lab), program(tmp_path / "meter", source)
    assert test.run(False, ["--json", "--meter", path]) == 1
    assert test.error.startswith(f"error: the meter '{path} status 1' ")
    assert cause in test.error
    assert test.error == f"error: {test.json['error']}"
    assert test.json["result"] == "cut short"
    assert state(test.lab) == before


def test_a_meter_that_hangs_is_killed_with_its_children(bring_up, tmp_path):
    """Both hold a FIFO open, so its end shows that both are gone."""
    os.mkfifo(fifo := tmp_path / "fifo")
    alive = os.open(fifo, os.O_RDONLY | os.O_NONBLOCK)
    source = f"""
import os, signal, time
signal.signal(signal.SIGTERM, signal.SIG_IGN)
fifo = os.open({str(fifo)!r}, os.O_WRONLY)
os.fork()
os.write(fifo, b"x")
time.sleep(30)
"""
    test, path = bring_up(board("one_chip")), program(tmp_path / "meter", source)
    assert test.run(False, ["--meter", path, "--meter-timeout", "1.5"]) == 1
    assert "did not end within 1.5 s" in test.error
    assert "--meter-timeout" in test.error
    assert os.read(alive, 9) == b"xx"
    assert select.select([alive], [], [], 5)[0]
    assert os.read(alive, 9) == b""
    os.close(alive)
    assert test.lab.settled("status") == [0, 0, 0]


@pytest.mark.parametrize(
    "before",
    [
        "import sys; sys.stderr.write('log' * 99999)",
        "print = lambda x, p=print, **k: p(x if k else f'\\ufeff {x:+E}\\r', **k)",
    ],
    ids=["a flood on stderr", "an instrument's notation"],
)
def test_what_a_meter_may_do(metered, tmp_path, before):
    test = metered(board("one_chip"))
    program(tmp_path / "meter", before + ModelMeter.SOURCE)
    assert test.measure() == 0


def test_no_shell_reads_the_path(bring_up, tmp_path):
    (folder := tmp_path / "my $rig; (1)").mkdir()
    test = bring_up(board("one_chip"))
    assert test.run(False, ["--strict", "--meter", test.meter(folder).path]) == 0


@pytest.mark.parametrize(
    ("options", "remedy"),
    [
        (["--meter", "./none"], "there is no meter program './none'; give --meter its path"),
        (["--meter", ""], "there is no meter program"),
        (["--meter", "./meter --fast"], "put a command with arguments into a script"),
        (["--meter", "meter"], "write ./meter"),
        (["--meter", "./plain"], "chmod +x"),
        (["--meter", "."], "is a folder"),
        (["--meter-timeout", "5"], "add --meter"),
    ],
)
def test_a_missing_meter_is_refused_before_the_board_is_touched(
    bring_up, tmp_path, monkeypatch, options, remedy
):
    monkeypatch.chdir(tmp_path)
    program(tmp_path / "meter", "print(1)")
    (tmp_path / "plain").write_text("")
    test, requests = bring_up(board("one_chip")), []
    test.port.watchers.append(requests.append)
    assert test.run(False, ["--json", *options]) == 1
    assert remedy in test.error
    assert (requests, test.json["result"]) == ([], "cut short")


def test_a_script_without_an_interpreter(bring_up, tmp_path):
    (path := tmp_path / "meter").write_text("print(1)\n")
    path.chmod(0o755)
    test = bring_up(board("one_chip"))
    assert test.run(False, ["--meter", str(path)]) == 1
    assert "needs a first line such as #!" in test.error


def test_a_board_with_restore_can_be_unplugged_after_a_broken_meter(bring_up, tmp_path):
    test = bring_up(board("one_chip", restore=True))
    test.lab.ok("set status 40")
    test.lab.wait(STORED_MS)
    before = test.lab.device.flash.read("restore.jsonl")
    test.port.watchers.append(lambda request: "scan" in request and test.lab.wait(STORED_MS))
    assert test.run(False, ["--meter", program(tmp_path / "meter", "")]) == 1
    assert test.lab.device.flash.read("restore.jsonl") == before
