"""The shell from outside: on the fakes under CPython, and again on a real MicroPython."""

import contextlib
import itertools
import json
import os
import random
import re

import pytest

from lab import board, near
from real_device import RealDevice, needs_micropython
from variants import noisy_line

ROUNDS = int(os.environ.get("FUZZ_ROUNDS", "1"))
SIGNALS = ("flash", "candle", "rainbow", "hold", "clear", "gain", "preset", "balance")


@pytest.fixture(params=["cpython", pytest.param("micropython", marks=needs_micropython)])
def lab(request, make_lab):
    lab = make_lab() if request.param == "cpython" else make_lab(kind=RealDevice)
    yield lab
    lab.device.reset()


def verdicts(output):
    return re.findall(r"^(?:ledrig> )?(ok\b|error:|\{.*\})", output.replace("\r", ""), re.M)


def test_a_typed_exchange(lab):
    assert lab.greeting.endswith("\r\nledrig> ")
    assert lab.type("  SET  Lcd   50 \r") == "SET  Lcd   50 \r\nok\r\nledrig> "
    assert (
        lab.type("get lcd\n") == "get lcd\r\n  lcd: level 50, 3.68 3.68 3.68 mA\r\nok\r\nledrig> "
    )


def test_a_programs_line_gets_one_line_and_no_echo_or_prompt(lab):
    lab.ok("set lcd 50")
    assert lab.type('{"id": 7, "cmd": "get lcd"}\r\n') == (
        '{"id": 7, "ok": true, "lights": {"lcd": '
        '{"level": 50, "ma": [3.68, 3.68, 3.68], "effect": null}}}\r\n'
    )
    reply = json.loads(lab.type('{"id": "a", "cmd": "get x"}\n'))
    assert (reply["id"], reply["ok"], "unknown light" in reply["error"]) == ("a", False, True)


@pytest.mark.parametrize("signals", [False, True], ids=["general", "signals"])
def test_every_command_has_help_whose_example_works_in_both_forms(lab, signals):
    """emulated/test_commands.py has both sets in one heap, on each board's own MicroPython."""
    names = list(lab.ok("help")["help"])
    assert len(names) == 29
    for name in [name for name in names[:-1] if (name in SIGNALS) == signals]:
        example = lab.ok(f"help {name}")["help"]["example"]
        lab.ok("save night")
        output = lab.type(example + "\r")
        assert verdicts(output) == ["ok"], output
        lab.ok("save night", example)


def test_crlf_is_one_line_even_when_its_bytes_arrive_apart(lab):
    output = lab.type("get lcd\r")
    lab.wait(500)
    output += lab.type("\n")
    assert (verdicts(output), output.count("ledrig> ")) == (["ok"], 1)


@pytest.mark.parametrize("line", [b"", b"   ", b"# set all 100", b"#\xe9", b"\xef\xbb\xbf# notes"])
def test_an_empty_line_or_a_comment_does_nothing(lab, line):
    output = lab.type(line + b"\r")
    assert (verdicts(output), output.count("ledrig> "), lab.total_ma()) == ([], 1, 0)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("fdae lcd 1 1", "did you mean fade?"),
        ("set backlihgt 1", "did you mean backlight?"),
        ("set status ornage", "did you mean orange?"),
        ("set lcd", "usage: set LIGHTS VALUE"),
        ("get lcd torch", "usage: get [LIGHTS]"),
        ("blink lcd 1 2 3 4", "usage: blink"),
        ("pattern lcd 5", "usage: pattern"),
        ("set lcd nan", "unknown value"),
        ("set status nan", "unknown value"),
        ('{"id": ' + "[" * 200 + "]" * 200 + "}", "too many brackets"),
        ("set lcd 1e99", "0 to 100"),
        ("set lcd -1", "0 to 100"),
        ("set lcd 1\x000", "'1\\x000'"),
        ("set lcd 1" + " " * 503 + "0", "512 bytes"),
        (b"set lcd \xff\xfe", "UTF-8"),
        ('{"cmd": "set \\u001b[2J 1"}', "\\\\x1b"),
        ('{"cmd": "set lcd 100"', "not valid JSON"),
        ('{"cmd": "set lcd 100"}\0}', "not valid JSON"),
        ('{"cmd": ["set lcd 100"]}', "not a string"),
        ('{"id": [1], "cmd": "set lcd 100"}', "id is not"),
        ('{"cmd": "off lcd\\nset lcd 100"}', "several lines"),
        ('{"cmd": "' + "x" * 600 + '"}', "512 bytes"),
    ],
    ids=lambda value: ascii(value[:24]),
)
def test_a_refused_line_says_why_and_changes_nothing(lab, line, message):
    output = lab.type(line) + lab.type("\r")
    assert len(verdicts(output)) == 1
    assert message in output
    assert output.replace("\r\n", "").isprintable()
    assert lab.settled("lcd") == [0, 0, 0]


def test_a_line_of_exactly_512_bytes(lab):
    assert verdicts(lab.type("set lcd" + " " * 502 + "100\r")) == ["ok"]


def test_effects_keep_time_through_a_paste_and_an_endless_line(lab):
    lab.ok("breathe backlight 100 10s")
    lab.wait(2000)
    history = lab.watch("backlight")
    assert verdicts(lab.type("set lcd 10\r\n" * 1000)) == ["ok"] * 1000
    assert verdicts(lab.type("x" * 10_000 + "\r")) == ["error:"]
    times = [time for time, _ in history] + [lab.now]
    assert times[-1] - times[0] > 1000
    assert max(late - early for early, late in zip(times, times[1:], strict=False)) < 25


def test_fuzzed_lines_get_one_reply_each_and_a_refusal_changes_nothing(lab):
    rng = random.Random(3)
    for _ in range(250 * ROUNDS):
        line = noisy_line(rng)
        before = lab.ok("stop all", "get")
        output = lab.type(line + b"\r")
        found = verdicts(output if line.startswith(b"{") else output.partition("\r\n")[2])
        if line.isascii() and line.decode().isprintable():
            assert len(found) == 1 or line.strip()[:1] in b"#", line
        assert len(found) <= 1, line
        if "error" in output:
            assert lab.ok("get") == before, line
            assert re.search("; |usage: |is not|is outside|takes|a pattern is|no ", output), line
            assert "out of memory" not in output


@pytest.mark.parametrize("delay_us", range(0, 4500, 300))
def test_ctrl_c_at_any_moment_ends_dark_with_pins_low(lab, delay_us):
    lab.ok("set torch 90", "breathe keypad")
    device = lab.device
    device.clock.call_at(
        device.clock.now + delay_us * 1000, lambda: device.serial.receive(b"\x03")
    )
    lab.type("set all 20\r")
    lab.wait(200)
    assert not device.running
    assert lab.total_ma() == 0
    device.soft_reset()
    assert [device.mcu.owners[pin] for pin in (8, 10, 12)] == [None] * 3
    assert [lab.circuit.lines[pin].duty for pin in (6, 7, 8, 10, 12)] == [1, 0, 0, 0, 0]


def interrupt_twice(lab, at_change):
    """Ctrl-C, and again at that change of a chip. Returns whether there were that many."""
    changes = []

    def count():
        changes.append(lab.now)
        if len(changes) == at_change:
            lab.device.serial.receive(b"\x03")

    for model in lab.chips.values():
        model.watchers.append(count)
    with contextlib.suppress(KeyboardInterrupt):  # on a board, a traceback at the REPL
        lab.type(b"\x03")
        lab.wait(200)
    return len(changes) >= at_change


def test_a_second_ctrl_c_at_any_point_of_the_shutdown_leaves_no_light_on(make_lab):
    for at_change in itertools.count(1):
        lab = make_lab(board(refresh_ms=0))
        lab.ok("set all 60")
        lab.wait(20)
        if not interrupt_twice(lab, at_change):
            break
        lab.wait(200)
        assert not lab.device.running
        assert lab.total_ma() == 0, at_change
        assert [lab.circuit.lines[pin].duty for pin in (6, 7, 8, 10, 12)] == [1, 0, 0, 0, 0]
    assert at_change > len(lab.chips)


@pytest.mark.parametrize(("keys", "lcd"), [("\x03", 0), ("exit\r", 20)])
def test_the_rig_is_usable_at_the_repl(make_lab, keys, lcd):
    lab = make_lab()
    lab.ok("set lcd 100")
    lab.type(keys)
    lab.wait(200)
    assert lab.ma("lcd") == near([lcd] * 3)
    lab.device.execute("rig['all'].set(100)")
    assert all(min(lab.settled(light)) > 4 for light in lab.circuit.lights)


def test_ctrl_c_during_start_up_still_gives_a_rig(make_lab):
    lab = make_lab(boot=False)
    lab.device.clock.call_at(
        lab.device.clock.now + 1_000_000, lambda: lab.device.serial.receive(b"\x03")
    )
    lab.boot()
    assert not lab.device.running
    assert "lcd" in list(lab.device.globals["rig"])


@pytest.mark.parametrize("name", ["pico", "esp32s3"])
def test_a_host_that_stops_reading_does_not_freeze_the_lights(make_lab, name):
    lab = make_lab(board(name))
    lab.device.serial.host_reads = False
    lab.type("help\r" * 5 + "fade backlight 100 5s\r")
    history = lab.watch("backlight")
    lab.wait(6000)
    assert len(history) > 400
    assert lab.ma("backlight") == near([20] * 3)
    lab.device.serial.host_reads = True
    lab.device.take_output()
    lab.ok("get")


def test_cr_nul_ends_a_line(lab):
    output = lab.type(b"get lcd\r\0get lcd\r\0")
    assert (output.count("\r\nok\r\n"), "error" in output) == (2, False)


@pytest.mark.parametrize("digits", ["000080", "00ff00", "ff8000", "100000"])
def test_a_colour_without_its_hash_is_refused_with_a_suggestion_that_works(lab, digits):
    assert f"write #{digits}" in lab.refused(f"set status {digits}")
    assert lab.get("status")["level"] == 0
    lab.ok(f"set status #{digits}")
    assert lab.get("status")["colour"] == f"#{digits}"
