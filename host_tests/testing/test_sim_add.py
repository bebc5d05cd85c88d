"""`ledrig sim --add`."""

import subprocess

import pytest

from ledrig_host import Client
from tool import LEDRIG, ROOT, failure, ledrig

PROJECT = ROOT / "examples/handheld"
EXAMPLE = "sim", PROJECT / "board.json", "--add", PROJECT / "main.py", PROJECT / "app"


@pytest.fixture
def main(tmp_path):
    def write(source):
        (tmp_path / "main.py").write_text(source)
        return tmp_path / "main.py"

    return write


def test_the_users_main_replaces_the_stock_one():
    lines = ledrig(*EXAMPLE, stdin=b"wait 1s\nget status\n").splitlines()
    assert ("breathe" in lines[0], lines[1:]) == (True, ["ok"])


def test_its_shell_can_be_reached_on_a_port():
    with subprocess.Popen([*LEDRIG, *EXAMPLE, "--pty"], stdout=subprocess.PIPE, text=True) as sim:
        try:
            with Client(sim.stdout.readline().split()[-1]) as board:
                assert board.get("status")["status"]["effect"] == "breathe"
        finally:
            sim.terminate()


def test_other_files_leave_the_stock_main_in_place(tmp_path):
    (tmp_path / "boot.py").write_text("print('booted')")
    assert ledrig("sim", "--add", tmp_path / "boot.py", stdin=b"on lcd\n") == "booted\nok\n"


@pytest.mark.parametrize(
    "source",
    [
        "import time\nwhile True:\n    time.sleep(100)\n    print('tick')",
        "import machine\nmachine.Timer(period=100_000, callback=lambda _: print('tick'))",
    ],
)
def test_a_program_without_a_shell_prints_during_waits(main, source):
    script = b"# two ticks\nwait 150s\n\nwait 100s\n"
    assert ledrig("sim", "--add", main(source), stdin=script) == "tick\n" * 2
    assert "serve ledrig_shell" in failure("sim", "--add", main(source), stdin=b"on lcd\n")


@pytest.mark.parametrize(
    "source", ["import network", "import time; time.sleep(9); import network"]
)
def test_an_exception_is_printed_and_gives_status_1(main, source):
    output = ledrig("sim", "--add", main(source), stdin=b"wait 10s\n", status=1)
    assert 'Traceback (most recent call last):\n  File "main.py", line 1' in output
    assert "error: main.py ended with ImportError: no module named 'network'" in output


def test_an_exception_in_a_callback_gives_status_1_at_the_end(main):
    source = "import machine\nmachine.Timer(period=400, callback=lambda _: 1 / 0)"
    output = ledrig("sim", "--add", main(source), stdin=b"wait 500ms\nwait 500ms\n", status=1)
    assert output.count("Traceback") >= 2
    assert "error: a callback or a task raised ZeroDivisionError" in output


@pytest.mark.parametrize("read", ["input()", "sys.stdin.readline().strip()"])
def test_a_program_may_read_the_lines_itself(main, read):
    source = f"import sys\nwhile True: print({read}.upper())"
    assert ledrig("sim", "--add", main(source), stdin=b"one\ntwo\n") == "ONE\nTWO\n"


def test_on_a_port_an_exception_ends_the_simulator(main):
    assert "ZeroDivisionError" in failure("sim", "--pty", "--add", main("1 / 0"))


def test_a_file_of_ledrigs_and_one_that_does_not_fit_are_refused(tmp_path):
    assert "would replace the board file" in failure("sim", "--add", PROJECT / "board.json")
    (tmp_path / "large").write_bytes(bytes(2 << 20))
    assert "2048 KB, and do not fit" in failure("sim", "--add", tmp_path / "large")
