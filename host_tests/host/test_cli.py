import json
import sys

import pytest

from ledrig_host.cli import COMMANDS, main
from tool import failure, ledrig, run
from variants import SAVED_FORMS

LIBRARIES = {
    "sim": {"greenlet"},
    "init": {"greenlet"},
    "rset": {"greenlet", "eseries"},
    "check": {"greenlet"},
    "build": {"greenlet", "mpy_cross"},
    "deploy": {"greenlet", "mpy_cross", "mpremote", "rich"},
    "selftest": {"greenlet"},  # it reads the chips' addresses and LED groups from the firmware
    "image": {"greenlet", "mpy_cross", "rich"},
    "stubs": set(),
    "send": set(),
    "console": set(),
    "panel": {"aiohttp"},
    "mqtt": {"greenlet", "paho"},  # it has the firmware work out the colours of its whites
    "trace": {"greenlet", "matplotlib", "rich", "vcd"},
}


@pytest.mark.parametrize("command", COMMANDS)
def test_a_command_imports_only_what_it_uses(command):
    script = f"import sys, ledrig_host.cli, ledrig_host._commands.{command}; print(*sys.modules)"
    loaded = set(run(sys.executable, "-c", script).split())
    assert "mypy" not in loaded  # a plain install does not have it
    assert loaded & set().union(*LIBRARIES.values()) == LIBRARIES[command]


def test_piped_it_prints_only_the_replies():
    commands = (
        b'set keypad 100\r\n\n# note\nget keypad\nset keypad banana\n{"id":1,"cmd":"on lcd"}'
    )
    lines = ledrig("sim", stdin=commands).splitlines()
    assert lines[:3] == ["ok", "  keypad: level 100, 20 20 20 mA", "ok"]
    assert lines[3].startswith("error: unknown value 'banana'")
    assert lines[4:] == ['{"id": 1, "ok": true}']


def test_a_long_file_of_commands_loses_nothing_on_an_esp32s_uart():
    commands = b"pattern lcd " + b"10 100ms " * 55 + b"\n" + b"set lcd 5\n" * 300 + b"exit\nget\n"
    assert ledrig("sim", "esp32", stdin=commands) == "ok\n" * 302


def test_a_bad_or_missing_board_gets_one_line(tmp_path):
    (tmp_path / "bad.json").write_text('{\n"mcu" "rp2040"}')
    assert "bad.json: line 2: expected a colon" in failure("check", tmp_path / "bad.json")
    assert "one of esp32, " in failure("build", "pcio")


def test_build_replaces_its_own_files_and_no_others(tmp_path):
    (tmp_path / "mine.json").write_bytes(SAVED_FORMS["utf-16"])
    out = tmp_path / "out"
    (out / "lib/ledrig").mkdir(parents=True)
    for name in ("lib/ledrig/old.mpy", "notes.txt"):
        (out / name).write_text("")
    main(["build", str(tmp_path / "mine.json"), "--out", str(out)])
    assert sorted(path.name for path in out.iterdir()) == [
        "board.json",
        "lib",
        "main.py",
        "notes.txt",
    ]
    assert {path.suffix for path in (out / "lib").rglob("*.*")} == {".mpy"}
    assert not (out / "lib/ledrig/old.mpy").exists()
    (out / "main.py").write_text("mine")
    with pytest.raises(SystemExit, match="not ledrig's"):
        main(["build", "pico", "--out", str(out)])
    assert json.loads((out / "board.json").read_bytes())["mcu"] == "rp2040"


def test_a_step_down_in_percent_is_no_option(tmp_path):
    assert "there is no" in failure("send", "dim", "lcd", "-10%", "--port", tmp_path / "none")
