"""However commands are coalesced, the board ends as if it had run them one by one."""

import json

from hypothesis import example, given, settings
from hypothesis import strategies as st

from lab import Lab, board
from ledrig_host._link.follower import open_board
from ledrig_host._mqtt.backlog import Backlog, Commands, Recall
from ledrig_host._mqtt.commands import parse_light
from mqtt.home import rgb

CHIPS = {"pins": {"type": "GPIO", "pins": [2, 3, 4, 5, 6, 7]}}
LIGHTS = {"a": {"chip": "pins", "rgb": [1, 2, 3]}, "b": {"chip": "pins", "rgb": [4, 5, 6]}}
RED, DIM = {"state": "ON", "color": rgb(255, 0, 0)}, {"state": "ON", "brightness": 51}
ON, OFF = {"state": "ON"}, {"state": "OFF"}
BLUE = {"state": "ON", "color": rgb(0, 0, 255), "brightness": 204}
PAYLOADS = ON, OFF, RED, DIM, BLUE, OFF | {"brightness": 102}, OFF | {"color": rgb(0, 255, 0)}
OTHERS = ("b", DIM), ("both", BLUE), ("both", OFF), Recall("dusk"), Recall("dark")
MESSAGES = [*(("a", each) for each in PAYLOADS), *OTHERS]


class Board:
    def __init__(self):
        self.lab = Lab(board("pico_led", chips=CHIPS, lights=LIGHTS, groups={"both": ["a", "b"]}))
        self.send = self.lab.ok
        for command in ("set all lime@7", "save dusk", "set all cyan@9", "off", "save dark"):
            self.send(command)
        self.model = open_board(self)

    def entries(self, messages):
        entries = []
        for message in messages:
            if isinstance(message, Recall):
                entries.append(message)
                continue
            name, payload = message
            parsed = parse_light(json.dumps(payload).encode(), name, self.model.facts)
            entries += [Commands(*each) for each in parsed.items()]
        return entries

    def run(self, entries):
        for entry in entries:
            if isinstance(entry, Recall):
                self.send(f"recall {entry.scene}")
                continue
            for command in entry.commands:
                self.model.change({entry.light: command})

    def outcome(self, entries):
        """What each light shows, and what it would return to."""
        self.send("recall dark")
        self.run(entries)
        shown = [(state["level"], state["effect"]) for state in map(self.lab.get, LIGHTS)]
        self.send("on all")
        return shown, self.send("get")["lights"]


def coalesced(entries):
    backlog, left = Backlog(), []
    for entry in entries:
        backlog.add(entry)
    for taken in iter(backlog.take, None):
        left += [taken] if isinstance(taken, Recall) else [Commands(*e) for e in taken.items()]
    return left


def test_coalescing_changes_no_outcome():
    pins = Board()

    @settings(max_examples=400, deadline=None, derandomize=True, database=None)
    @given(st.lists(st.sampled_from(MESSAGES), min_size=2, max_size=8))
    @example([("a", RED), ("a", DIM)])
    @example([("a", DIM), ("a", RED)])
    @example([("a", RED), ("a", OFF), ("a", DIM), ("a", OFF), ("a", ON)])
    @example([("a", RED), Recall("dusk"), ("a", DIM)])
    def check(messages):
        entries = pins.entries(messages)
        assert pins.outcome(coalesced(entries)) == pins.outcome(entries)

    check()


def test_effects_transitions_and_flashes_in_a_burst():
    pins = Board()

    def running(*payloads):
        entries = pins.entries(("a", {"state": "ON", **payload}) for payload in payloads)
        return pins.outcome(coalesced(entries))[0][0][1]

    assert running({"effect": "blink"}, {"brightness": 9}, {"color": rgb(9, 9, 9)}) == "blink"
    assert running({"effect": "colorloop"}, {"brightness": 9}) == "rainbow"
    assert running({"effect": "candle"}, {"brightness": 9}, {"color": rgb(9, 9, 9)}) == "candle"
    assert running({"effect": "colorloop"}, {"color": rgb(9, 9, 9)}) is None
    assert running({"effect": "blink", "brightness": 9}, {"state": "OFF"}, {}) is None
    assert running({"brightness": 9, "transition": 5}, {}) == "fade"
    assert running({"brightness": 9, "transition": 5}, {"brightness": 8}) is None
    assert running({"brightness": 9}, {"flash": 2}) == "flash"
    assert running({"brightness": 9}, {"flash": 2}, {}) == "flash"


def test_no_flood_makes_the_backlog_long():
    pins = Board()
    payloads = DIM, OFF, DIM, DIM | {"transition": 1}, ON | {"flash": 2}, ON
    changes = pins.entries((light, payload) for light in "ab" for payload in payloads)
    left = coalesced([*changes, Recall("dusk"), *changes, Recall("dark")] * 200)
    assert sum(len(getattr(entry, "commands", [entry])) for entry in left) <= 2 + 3 * 2 * 5


def test_a_transition_in_a_burst_starts_where_it_was_told_to():
    pins = Board()
    sunrise = {"state": "ON", "brightness": 255, "transition": 600}
    entries = pins.entries(("a", each) for each in (RED, DIM, sunrise, RED | sunrise, ON))
    [change] = coalesced(entries)
    pins.run([change])
    state = pins.lab.get("a")
    assert (round(state["level"]), state["effect"], state["colour"]) == (20, "fade", "#ff0000")
    assert len(change.commands) == 2
