"""A user's function beside the shell, and the manual's program with a button."""

import itertools

import pytest

from lab import near
from test_docs import examples

BUTTON_PROGRAM = next(text for text in examples("python.md", "python") if "poll=" in text)


@pytest.fixture
def start(make_lab):
    def start_(main, board_file=None, **names):
        lab = make_lab(boot=False)
        if board_file:
            lab.device.flash.write("board.json", board_file)
        lab.device.globals.update(names, lab=lab)
        lab.device.boot(main)
        return lab

    return start_


def move_button(lab, pressed, then_ms):
    """Its contact bounces for 12 ms."""
    for closed in (pressed, not pressed) * 4 + (pressed,):
        lab.drive(15, 0 if closed else None)
        lab.wait(1.5)
    lab.wait(then_ms)


@pytest.mark.parametrize("held_ms", [45, 2000])
def test_each_press_of_the_manuals_button_toggles_once(start, held_ms):
    lab = start(BUTTON_PROGRAM)
    lab.device.take_output()
    for press in range(10):
        move_button(lab, True, held_ms)
        move_button(lab, False, 301)
        assert lab.ma("lcd") == near([0 if press % 2 else 20] * 3)
        assert lab.get("lcd")["level"] == (0 if press % 2 else 100)


def test_a_glitch_is_no_press(start):
    lab = start(BUTTON_PROGRAM)
    lcd = lab.watch("lcd")
    for _ in range(10):
        move_button(lab, True, 0)
        move_button(lab, False, 101)
    assert {sum(currents) for _, currents in lcd} == {0}


def test_the_manuals_program_outlives_a_silent_chip(start):
    lab = start(BUTTON_PROGRAM, print=(printed := []).append)
    lab.unplug("panel")
    lab.wait(2000)
    lab.device.take_output()
    move_button(lab, True, 100)
    assert "does not answer" in printed[0]
    lab.ok("set torch 50")


@pytest.mark.parametrize("call", ["start(poll=note)", "run(Rig.load(), poll=note)"])
@pytest.mark.parametrize("command", ["off", "breathe all"])
def test_it_is_called_every_10_ms_with_the_rig(start, call, command):
    main = f"""
import ledrig_shell
from ledrig.rig import Rig
def note(rig):
    calls.append((lab.now, isinstance(rig, Rig)))
ledrig_shell.{call}
"""
    lab = start(main, calls=(calls := []))
    lab.device.take_output()
    lab.ok(command)
    lab.wait(100)
    calls.clear()
    lab.wait(3000)
    times, rigs = zip(*calls, strict=True)
    assert all(rigs)
    assert 290 < len(times) < 310
    assert max(later - earlier for earlier, later in itertools.pairwise(times)) < 15


def test_what_it_prints_never_splits_a_reply(start):
    main = "import ledrig_shell, sys\nledrig_shell.start(poll=lambda _: sys.stdout.write(b'~'))"
    lab = start(main)
    output = lab.type('{"cmd":"get"}\r' * 30)
    replies = [line.lstrip("~") for line in output.splitlines()[-31:] if '"ok"' in line]
    assert len(replies) == 30
    assert "~" in output
    assert "~" not in "".join(replies[1:])


@pytest.mark.parametrize("error", [ZeroDivisionError, SystemExit])
def test_its_exception_ends_the_shell_with_the_lights_dark(start, error):
    def fail(rig):
        if rig["lcd"].get()["level"]:
            raise error

    lab = start("import ledrig_shell\nledrig_shell.start(poll=fail)", fail=fail)
    lab.type("set torch 100\r")
    assert lab.settled("torch") == near([20] * 2)
    with pytest.raises(error):
        lab.type("set lcd 100\r")
        lab.wait(20)
    lab.wait(20)
    assert lab.total_ma() == 0


def test_without_a_rig_it_is_not_called_and_the_shell_says_why(start):
    lab = start("import ledrig_shell\nledrig_shell.start(poll=lambda _: 1 / 0)", b"{")
    lab.wait(100)
    assert "warning: board.json" in lab.device.take_output().decode()
    assert "board.json" in lab.refused("get")
