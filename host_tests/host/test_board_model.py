"""The model of a board that the panel and the bridge share, on this firmware and on older ones."""

import os
from contextlib import ExitStack

import pytest

from host import release
from lab import Lab, board
from ledrig_host import Client, CommandError
from ledrig_host._link.changes import NO_EFFECT, Flash, Off, On, Stop
from ledrig_host._link.client import LONGEST_LINE, _encode
from ledrig_host._link.facts import read_facts
from ledrig_host._link.follower import open_board
from ledrig_host._link.older import OlderBoard
from panel.serving import running

ORANGE, BLUE, WHITE = "#ff8000", "#0000ff", "#ffffff"
EFFECTS = "breathe", "blink", "candle", "rainbow"


class Connection:
    def __init__(self, lab):
        self.lab, self.orders = lab, []

    def send(self, command):
        assert len(_encode(10**9, command)) <= LONGEST_LINE
        if command.split()[0] not in ("get", "info", "help", "chip"):
            self.orders.append(command)
        if not (reply := self.lab.reply(command))["ok"]:
            raise CommandError(reply["error"])
        return reply


class Forgetful:
    """A host that is started afresh for every call."""

    def __init__(self, connection):
        self._connection = connection

    def __getattr__(self, name):
        return getattr(open_board(self._connection), name)


@pytest.fixture(scope="module")
def old_ports():
    with ExitStack() as stack:
        ports = {}
        for commit in release.RELEASES:
            source = release.source(commit)
            environment = os.environ | {"PYTHONPATH": str(source / "tools")}
            _, line = stack.enter_context(running("sim", "--pty", env=environment, cwd=source))
            ports[commit] = line.split()[-1]
        yield ports


@pytest.fixture(params=["current", *release.RELEASES])
def model(request):
    """With this firmware, nothing may depend on what the host remembers."""
    if request.param == "current":
        yield Forgetful(Connection(Lab()))
        return
    with Client(request.getfixturevalue("old_ports")[request.param]) as client:
        for command in ("set all 100", "set status white", "off all"):
            client.send(command)
        yield open_board(client)


def after(model, *changes, name="status"):
    for change in changes:
        assert model.change({name: change}).refusals == {}
    light = model.read([name])[name]
    return light.level, light.colour, light.effect


def raw(model, name="status"):
    return model.send(f"get {name}")["lights"][name]


@pytest.mark.parametrize("effect", EFFECTS)
def test_an_effect_keeps_its_level_and_colour_through_a_dim_a_stop_and_an_off(model, effect):
    assert after(model, On(80, BLUE), On(effect=effect)) == (80, BLUE, effect)
    assert after(model, On(30)) == (30, BLUE, effect)
    assert after(model, Stop()) == (30, BLUE, None)
    assert (raw(model)["level"], raw(model)["colour"], raw(model)["effect"]) == (30, BLUE, None)
    assert after(model, On(60, ORANGE, effect), Off()) == (0, ORANGE, None)
    assert after(model, On()) == (60, ORANGE, None)
    assert (raw(model)["level"], raw(model)["colour"]) == (60, ORANGE)


@pytest.mark.parametrize("effect", EFFECTS)
def test_on_returns_to_the_value_that_an_effect_started_from(model, effect):
    assert after(model, On(50, BLUE), On(effect=effect), Off(), On()) == (50, BLUE, None)


def test_a_colour_that_was_picked_during_an_effect_outlasts_off_and_a_rainbow(model):
    picked = On(effect="blink"), On(colour=ORANGE)
    assert after(model, On(50), *picked, Off(), On(effect="blink")) == (50, ORANGE, "blink")
    assert raw(model)["colour"] == ORANGE
    assert after(model, On(colour=BLUE), On(effect="rainbow"), Stop()) == (50, BLUE, None)
    assert raw(model)["colour"] == BLUE


@pytest.mark.parametrize("ms", [0, 600_000])
@pytest.mark.parametrize(
    ("off", "back"), [((20, None), (20, BLUE)), ((None, ORANGE), (70, ORANGE))]
)
def test_an_off_keeps_the_values_that_it_carries(model, off, back, ms):
    assert after(model, On(70, BLUE), Off(*off, ms))[0] == 0
    assert after(model, On()) == (*back, None)
    assert (raw(model)["level"], raw(model)["colour"]) == back


def test_a_fade_stands_for_its_end_and_on_does_not_cut_it_short(model):
    assert after(model, On(10), On(90, ms=600_000), On()) == (90, WHITE, None)
    assert raw(model)["effect"] == "fade"
    assert after(model, On(colour=BLUE)) == (90, BLUE, None)
    level, *_ = after(model, On(10, ms=600_000), Stop())
    assert (level, raw(model)["effect"]) == (pytest.approx(90, abs=2), None)


def test_on_undoes_a_fade_out_that_the_board_started(model):
    after(model, On(60))
    model.send("fade status 0 600s")
    assert after(model, On()) == (60, WHITE, None)
    assert (raw(model)["level"], raw(model)["effect"]) == (60, None)


@pytest.mark.parametrize("model", release.RELEASES, indirect=True)
def test_older_firmware_returns_to_its_own_level_where_the_host_knows_none(model):
    for command in ("set lcd 80", "off lcd", "breathe lcd 80 600s"):
        model.send(command)
    assert after(model, Off(), On(), name="lcd") == (80, None, None)
    for command in ("set status 45", "off status"):
        model.send(command)
    assert after(model, On(colour=BLUE)) == (45, BLUE, None)


def test_a_flash_hides_neither_an_effect_nor_a_fade_out():
    model = Forgetful(Connection(Lab()))
    assert after(model, On(40, BLUE, "candle"), Flash(100, ORANGE, 9)) == (40, BLUE, "candle")
    assert after(model, On(20)) == (20, BLUE, "candle")
    assert raw(model)["effect"] == "flash"
    assert after(model, On(effect=NO_EFFECT), Off(ms=9000), Flash(times=9)) == (0, BLUE, None)


def test_off_leaves_a_preset_of_the_boards_own_program_alone():
    model = Forgetful(Connection(Lab()))
    for command in ("set lcd 50", "preset lcd 20"):
        model.send(command)
    assert after(model, Off(), On(), name="lcd") == (20, None, None)


def test_a_light_that_is_refused_keeps_no_other_from_changing():
    connection = Connection(Lab())
    model = open_board(connection)
    model.send("chip rgb sleep")
    outcome = model.change(dict.fromkeys(["lcd", "status", "torch"], On(50)))
    assert list(outcome.refusals) == ["status"] and "asleep" in outcome.refusals["status"]
    assert [light.level for light in model.read(["lcd", "status", "torch"]).values()] == [
        50,
        0,
        50,
    ]
    assert model.change({"status": On(50, BLUE, "rainbow")}).refusals
    assert model.read()["status"].colour == WHITE


def test_lights_with_long_names_are_changed_and_read_in_lines_that_fit():
    names = [f"{number}".rjust(64, "x") for number in range(10)]
    chips = {"pins": {"type": "GPIO", "pins": list(range(2, 12))}}
    lights = {name: {"chip": "pins", "leds": [led]} for led, name in enumerate(names, 1)}
    connection = Connection(Lab(board("pico_led", chips=chips, lights=lights)))
    model = open_board(connection)
    model.send("off all:1")
    assert model.change(dict.fromkeys(names, On(50))).refusals == {}
    assert [(light.level, light.layer) for light in model.read().values()] == [(50, 1)] * 10
    assert len(connection.orders) <= 1 + 4


@pytest.mark.parametrize("effect", EFFECTS)
@pytest.mark.parametrize("length", [61, 64])
def test_the_longest_names_leave_room_for_an_effect_that_is_played_as_a_pattern(effect, length):
    names = [letter * length for letter in "abcd"]
    chips = {"pins": {"type": "GPIO", "pins": list(range(2, 14))}}
    lights = {
        name: {"chip": "pins", "rgb": [3 * at + 1, 3 * at + 2, 3 * at + 3]}
        for at, name in enumerate(names)
    }
    connection = Connection(Lab(board("pico_led", chips=chips, lights=lights)))
    model = OlderBoard(connection, read_facts(connection))
    assert model.change(dict.fromkeys(names, On(99.999, ORANGE, effect))).refusals == {}
    assert {light.effect for light in model.read().values()} == {effect}
