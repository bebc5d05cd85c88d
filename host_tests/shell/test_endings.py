"""The shell outlives a full heap, and whatever does end it leaves the lights dark."""

import itertools
import json
import sys

import pytest

from lab import PROMPT, as_bytes, board, near
from ledrig_host.sim.importer import Importer
from real_device import make_tree, needs_micropython, run_script


def fail_once(lab, data, at_line, error):
    """Type `data`, and raise `error` at this line of what the loop calls. None if it is past."""
    lines, places = itertools.count(), []

    def trace(frame, event, _):
        code = frame.f_code
        if "ledrig_shell" not in code.co_filename or code.co_name == "run":
            return None
        if event == "line" and next(lines) == at_line:
            places.append(f"{code.co_name}, line {frame.f_lineno}")
            raise error
        return trace

    sys.settrace(trace)
    try:
        output = lab.type(data)
    finally:
        sys.settrace(None)
    return (places[0], output) if places else None


@pytest.mark.parametrize(
    "line",
    ["on torch\r", "on torcx\bh\r", '{"cmd":"on torch"}\n'],
    ids=["typed", "edited", "json"],
)
def test_it_serves_on_after_running_out_of_memory_at_any_line(make_lab, line):
    lab = make_lab()
    lab.ok("blink keypad 100 50")
    for at_line in itertools.count():
        lab.ok("off torch")
        if not (failure := fail_once(lab, line, at_line, MemoryError)):
            break
        lab.wait(20)
        lab.type("\x15\r")  # the line may have lost its end
        assert lab.device.running, failure
        assert lab.get("keypad")["effect"] == "blink", failure
    assert at_line > 200


@pytest.mark.parametrize(
    ("line", "reply"),
    [
        ("set torch 100\r", "set torch 100\r\nerror: out of memory\r\nledrig> "),
        ('{"cmd":"set torch 100"}\r', '{"id": null, "ok": false, "error": "out of memory"}\r\n'),
    ],
)
def test_a_line_that_there_is_no_room_for_is_refused_whole(lab, monkeypatch, line, reply):
    def take_line(_editor):
        raise MemoryError

    with monkeypatch.context() as patch:
        patch.setattr(lab.device.load("ledrig_shell._editor").Editor, "take_line", take_line)
        assert lab.type(line) == reply
    assert lab.type("set keypad 100\r") == "set keypad 100\r\nok\r\nledrig> "
    assert lab.settled("torch") + lab.ma("keypad") == near([0, 0, 20, 20, 20])


def test_a_tick_that_runs_out_of_memory_does_not_stop_the_input(lab, monkeypatch):
    def tick(_rig):
        raise MemoryError

    monkeypatch.setattr(lab.device.load("ledrig.rig").Rig, "tick", tick)
    lab.wait(200)
    lab.ok("set torch 100")
    assert lab.settled("torch") == near([20] * 2)


@needs_micropython
@pytest.mark.parametrize(
    "line", ["get torch\r", '{"id": 1, "cmd": "get torch"}\r', "ge\t\x1b[D\r", "dim torch 50\r"]
)
def test_each_line_gets_one_reply_however_little_of_a_real_heap_is_left(line):
    outputs = run_script("full_heap.py", make_tree(as_bytes(board("esp32"))), line)
    for output in outputs:
        if line.startswith("{"):
            reply = json.loads(output)
            assert reply["ok"] or reply["error"].startswith("out of memory")
        else:
            assert output.count(PROMPT.decode()) >= 1
            assert output.count("ok\r\n") + output.count("error: ") == 1, output
    assert "out of memory" in outputs[0]
    assert "error" not in outputs[-1]


@pytest.mark.parametrize("error", [RuntimeError, SystemExit])
@pytest.mark.parametrize("place", ["_editor.Editor.take_line", "_loop.Shell._write"])
def test_any_other_exception_ends_it_with_the_lights_dark(lab, monkeypatch, place, error):
    def fail(*_):
        raise error

    lab.ok("set all 100")
    module, owner, method = place.split(".")
    monkeypatch.setattr(getattr(lab.device.load(f"ledrig_shell.{module}"), owner), method, fail)
    with pytest.raises(error):
        lab.type("get\r")
    lab.wait(20)
    assert lab.total_ma() == 0
    assert lab.device.serial.interrupt_byte == 3


@pytest.mark.parametrize("error", [MemoryError, RuntimeError])
def test_a_shell_that_cannot_start_leaves_no_boot_scene_lit(lab, monkeypatch, error):
    lab.ok("set all 100", "save")
    lab.device.reset()

    def fail(*_):
        raise error

    monkeypatch.setattr(lab.device.load("ledrig_shell._editor").Editor, "__init__", fail)
    with pytest.raises(error):
        lab.boot()
    lab.wait(20)
    assert lab.total_ma() == 0
    assert lab.device.serial.interrupt_byte == 3


def test_a_poll_that_runs_out_of_memory_ends_it_like_any_other_exception(make_lab):
    lab = make_lab(boot=False)
    main = """
import ledrig_shell
def poll(rig):
    rig["all"].set(100)
    raise MemoryError
ledrig_shell.start(poll=poll)
"""
    with pytest.raises(MemoryError):
        lab.device.boot(main)
    lab.wait(20)
    assert lab.total_ma() == 0


def test_ctrl_c_during_any_import_at_boot_darkens_a_chip_that_the_reset_left_lit(
    make_lab, monkeypatch
):
    lab, load = make_lab(), Importer.load
    modules = list(lab.device.importer.modules)
    assert {"ledrig_shell", "ledrig.rig"} <= set(modules)
    for module in modules:
        lab.ok("set status white")
        lab.device.reset()
        assert min(lab.ma("status")) > 20

        def load_after_ctrl_c(importer, name, module=module):
            if name == module and name not in importer.modules:
                lab.device.serial.receive(b"\x03")
                lab.device.mcu.spend(0)
            return load(importer, name)

        with monkeypatch.context() as patch:
            patch.setattr(Importer, "load", load_after_ctrl_c)
            lab.boot()
        assert not lab.device.running, module
        assert (lab.total_ma(), "rig" in lab.device.globals) == (0, True), module
        lab.device.reset()
        lab.boot()


def test_a_shell_that_cannot_be_imported_leaves_the_boot_scene_dark(lab, monkeypatch):
    lab.ok("set all 100", "save")
    lab.device.reset()
    load = lab.device.importer.load

    def load_all_but_the_loop(name):
        if name == "ledrig_shell._loop":
            raise MemoryError
        return load(name)

    monkeypatch.setattr(lab.device.importer, "load", load_all_but_the_loop)
    with pytest.raises(MemoryError):
        lab.device.boot()
    lab.wait(30)
    assert lab.total_ma() == 0
