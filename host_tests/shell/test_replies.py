"""Replies: a light's typed line, long replies in pieces, and the truth on a full heap."""

import itertools
import json

import pytest

from lab import as_bytes, board, near
from ledrig_dev.bench import large_board
from ledrig_host.sim.importer import Importer
from real_device import make_tree, needs_micropython, run_script

NO_MEMORY = "out of memory"
PARTS = {f"ledrig_shell.{name}" for name in ("_help", "_advice", "_completion")}


class StandInRig:
    """Has the given states, and nothing to tick."""

    def __init__(self, states):
        self.states = states

    def __iter__(self):
        return iter(self.states)

    def get(self, _names):
        return self.states

    def chips(self):
        return {}

    def warning(self):
        return None

    def due_ms(self):
        return None


@pytest.mark.parametrize(
    ("state", "line"),
    [
        (
            {"level": 0, "ma": [0, 0, 0], "effect": None, "on": {"level": 100}},
            "level 0, 0 0 0 mA, on 100",
        ),
        (
            {
                "level": 12,
                "colour": "#ff0000",
                "ma": [1, 0, 0],
                "wanted_ma": [4, 0, 0],
                "effect": "fade",
                "on": {"level": 80, "colour": "#ff0000"},
                "target": {"level": 0.5, "colour": "#00ff00"},
                "ms": 2000,
                "left_ms": 0,
            },
            "level 12, colour #ff0000, 1 0 0 mA, effect fade, ms 2000, left_ms 0, "
            "target #00ff00@0.5, on #ff0000@80, limited by the budget (wants 4 0 0 mA)",
        ),
        (
            {"level": 0, "ma": [0], "on": {"level": 5}, "effect": None, "error": "it is asleep"},
            "level 0, 0 mA, error it is asleep, on 5",
        ),
    ],
    ids=["dark", "fading", "failed"],
)
def test_a_lights_typed_line_ends_with_what_it_was_asked_to_do(make_lab, state, line):
    lab = make_lab(boot=False)
    lab.device.globals["rig"] = StandInRig({"a": state})
    lab.device.boot("import ledrig_shell\nledrig_shell.run(rig)")
    lab.device.take_output()
    assert lab.type("get\r").split("\r\n")[1:3] == [f"  a: {line}", "ok"]
    assert lab.ok("get")["lights"] == {"a": state}


def test_a_light_may_be_called_like_one_of_those_keys(make_lab):
    lights = {"on": {"chip": "rgb", "leds": [1]}, "target": {"chip": "rgb", "leds": [2]}}
    lab = make_lab(board("one_chip", lights=lights))
    assert "\r\n  on: level 0, 0 mA" in lab.type("get\r")
    assert "\r\n  target: leds 2, min_ma" in lab.type("chip rgb\r")


def fail_at_call(monkeypatch, owner, name, failing):
    """Make the calls whose numbers are in `failing` run out of memory."""
    function, calls = getattr(owner, name), itertools.count()

    def starved(*arguments):
        if next(calls) in failing:
            raise MemoryError
        return function(*arguments)

    monkeypatch.setattr(owner, name, starved)


def limit_json(monkeypatch, lab, longest):
    """Rendering more than `longest` characters of JSON at once runs out of memory."""

    def dumps(value):
        if len(text := json.dumps(value)) > longest:
            raise MemoryError
        return text

    monkeypatch.setattr(lab.device.load("json"), "dumps", dumps)


@pytest.fixture
def large(make_lab):
    lab = make_lab(large_board(), boot=False)
    lab.device.boot(
        "import ledrig_shell\nfrom ledrig.rig import Rig\nrig = Rig.load()\nledrig_shell.run(rig)"
    )
    lab.device.take_output()
    lab.ok("set all 50")
    lab.rig = lab.device.globals["rig"]
    return lab


def test_many_lights_are_sent_one_at_a_time_and_parse_to_the_same(large, monkeypatch):
    states = large.rig.get()
    monkeypatch.delattr(type(large.rig), "get")
    limit_json(monkeypatch, large, 200)
    reply = large.ok("get")
    assert reply == {"id": 1, "ok": True, "lights": states}
    assert list(reply["lights"]) == list(large.circuit.lights)
    *lines, verdict, _ = large.type("get\r").split("\r\n")[1:]
    assert ([line.split(":")[0].strip() for line in lines], verdict) == (list(states), "ok")


def test_a_few_lights_are_read_before_anything_is_sent(large):
    names = ",".join(list(large.rig)[:8])
    large.ok(f"fade {names} 100 300")
    large.wait(100)
    assert len({state["level"] for state in large.ok(f"get {names}")["lights"].values()}) == 1
    assert large.type(f'{{"cmd": "get {names}"}}\r').startswith('{"id": null, "ok": true, ')


@pytest.mark.parametrize("sent", [0, 1, 63])
def test_a_get_that_is_cut_short_ends_in_an_error(large, monkeypatch, sent):
    names, lights = list(large.rig), type(large.rig["all"])
    fail_at_call(monkeypatch, lights, "get", {sent, 2 * sent + 1})
    reply = large.reply("get")
    assert (reply["id"], reply["ok"], list(reply["lights"])) == (1, False, names[:sent])
    assert reply["error"].startswith(NO_MEMORY)
    *lines, verdict, _ = large.type("get\r").split("\r\n")[1:]
    assert len(lines) == sent
    assert verdict.startswith(f"error: {NO_MEMORY}")


@pytest.mark.parametrize("command", ["info", "chip panel", "help"])
def test_a_report_that_does_not_fit_whole_is_sent_in_pieces(lab, monkeypatch, command):
    whole = lab.ok(command)
    assert len(json.dumps(whole)) > 400
    limit_json(monkeypatch, lab, 250)
    assert lab.ok(command) == whole


@pytest.mark.parametrize("command", ["info", "chip panel"])
def test_a_report_is_well_formed_wherever_the_heap_runs_out_for_good(lab, monkeypatch, command):
    whole = lab.ok(command)
    for fitting in itertools.count(2):  # the first call renders the id, and the second everything
        with monkeypatch.context() as patch:
            fail_at_call(patch, lab.device.load("json"), "dumps", {1, *range(fitting, 999)})
            reply = lab.reply(command)
        if reply["ok"]:
            break
        assert (reply["id"], reply["error"]) == (1, NO_MEMORY)
    assert reply == whole
    assert fitting > 15


@pytest.mark.parametrize(
    ("command", "light", "ma"),
    [
        ("set keypad 0.1mA", "keypad", 1.25),
        ("ramp lcd 100 1s", "lcd", 20),
        ("chip keys set code 31", "keypad", 20),
    ],
)
def test_a_command_that_has_run_is_ok_without_room_for_its_result(
    lab, monkeypatch, command, light, ma
):
    limit_json(monkeypatch, lab, 10)
    assert lab.reply(command) == {"id": 1, "ok": True}
    lab.wait(2000)
    assert lab.ma(light) == near([ma] * 3, rel=0.01)


def test_a_command_does_not_run_without_room_for_its_id(lab, monkeypatch):
    fail_at_call(monkeypatch, lab.device.load("json"), "dumps", {0})
    reply = lab.reply("set lcd 100")
    assert (reply["id"], reply["ok"], lab.settled("lcd")) == (1, False, [0, 0, 0])


def test_a_refusal_keeps_its_cause_without_room_for_advice(lab, monkeypatch):
    load = Importer.load

    def without_room(importer, name):
        if name == "ledrig_shell._advice":
            raise MemoryError
        return load(importer, name)

    with monkeypatch.context() as patch:
        patch.setattr(Importer, "load", without_room)
        assert lab.refused("set lcd 5 mA") == "usage: set LIGHTS VALUE"
    assert lab.refused("set lcd 5 mA").endswith("did you mean set lcd 5ma?")


def test_a_reply_has_no_hole_when_the_host_pauses_in_it(large, monkeypatch):
    serial, lights = large.device.serial, type(large.rig["all"])
    get, calls = lights.get, itertools.count()

    def get_and_resume(light):
        serial.host_reads = next(calls) >= 30
        return get(light)

    whole = large.type('{"cmd": "get"}\r')
    monkeypatch.setattr(lights, "get", get_and_resume)
    serial.receive(b'{"cmd": "get"}\r')
    large.wait(3000)
    sent = large.device.take_output().decode()
    assert whole.startswith(sent)
    assert 0 < len(sent) < len(whole)
    assert large.type('{"cmd": "get"}\r') == whole


@needs_micropython
def test_on_a_real_heap_the_id_comes_back_from_every_request_that_was_parsed():
    line = '{"id": "abc", "cmd": "get torch"}\r'
    outputs = run_script("full_heap.py", make_tree(as_bytes(board("esp32"))), line)
    replies = [json.loads(output) for output in outputs]
    assert {(reply["id"], reply["ok"]) for reply in replies} == {
        (None, False),
        ("abc", False),
        ("abc", True),
    }
    assert all("level" in reply["lights"]["torch"] for reply in replies if reply["ok"])


@pytest.mark.parametrize("line", ["set all 5 mA", "all red", "set all red 50", "all 99mA"])
def test_advice_reads_no_lights_state_and_no_chip(large, monkeypatch, line):
    advice = large.refused(line)
    monkeypatch.delattr(type(large.rig["all"]), "get")
    monkeypatch.delattr(type(large.rig), "get")
    monkeypatch.delattr(type(large.rig), "chip")
    assert large.refused(line) == advice


def test_importing_the_package_lists_all_of_its_optional_parts(make_device):
    device = make_device()
    device.load("ledrig_shell")
    for table in device.load("ledrig._parts").TABLES:
        table.preload()
    assert set(device.importer.modules) >= PARTS


def test_no_optional_part_is_loaded_by_editing_or_by_a_good_command(lab):
    lab.type("et lcd 5\x01s\x1b[F\r\x1b[A\rget\r")
    assert lab.get("lcd")["level"] == 5
    assert not PARTS & set(lab.device.importer.modules)
