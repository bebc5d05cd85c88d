"""The line editor: on the fakes under CPython, and again on a real MicroPython."""

import json
import random
import re

import pyte
import pytest

from lab import near
from ledrig_host.sim.importer import Importer
from real_device import RealDevice, needs_micropython

PROMPT = "ledrig> "
UP, DOWN, RIGHT, LEFT = "\x1b[A", "\x1b[B", "\x1b[C", "\x1b[D"
HOME, END, DELETE = "\x01", "\x05", "\x1b[3~"
FORMS = {
    "up": [UP, "\x1bOA"],
    "down": [DOWN, "\x1bOB"],
    "left": [LEFT, "\x1bOD", "\x1b[1;5D"],
    "right": [RIGHT, "\x1bOC", "\x1b[1;2C"],
    "home": [HOME, "\x1b[H", "\x1bOH", "\x1b[1~", "\x1b[7~"],
    "end": [END, "\x1b[F", "\x1bOF", "\x1b[4~", "\x1b[8~", "\x1bOw"],
    "delete": [DELETE, "\x1b[3;5~"],
    "backspace": ["\x08", "\x7f"],
    "word": ["\x17"],
    "clear": ["\x15"],
}
UNKNOWN = [
    *("\x1b[2~", "\x1b[15;2~", "\x1b[13~", "\x1b[200~", "\x1b[201~", "\x1b[3$", "\x1b[11^"),
    *("\x1b[?1;2$y", "\x1b[1 D", "\x1b[?1A", "\x1b[<0;100;200M", "\x1b[24;80R", "\x1b[Z"),
    *("\x1bOP", "\x1bO2Q", "\x1b[[A", "\x1b[[D", "\x1bb", "\x1b.", "\x1b€", "\x1b\x1b[5~"),
    *("\x1b]0;é {title}\x07", "\x1b]11;rgb:00/00/00\x1b\\", "\x1bP>|xterm(390)\x1b\\"),
]


@pytest.fixture(params=["cpython", pytest.param("micropython", marks=needs_micropython)])
def lab(request, make_lab):
    lab = make_lab() if request.param == "cpython" else make_lab(kind=RealDevice)
    yield lab
    lab.device.reset()


def verdicts(output):
    return re.findall(r"^(?:ledrig> )?(ok\b|error:|\{.*\})", output.replace("\r", ""), re.M)


@pytest.mark.parametrize(
    "keys",
    [
        "set keypax\x08d 1000\x7f",
        "set keypadé\x7f 100",
        "nonsense\x15set keypad 100",
        "se\tk\t100",
        "set\tkeypad\t100",
        "set to\t\x7f,key\t100",
        "set keypad\x1b[D\x1b[1;5C\x1bOH\x1b[200~\x1bOF 100",
        "keypad 100" + HOME + "set ",
        "set keypad 5 nonsense \x17\x17100",
        "off all" + LEFT * 3 + "\x15set keypad 100",
        "set keypad 100\roff all\r" + UP + UP + UP + DOWN + UP,
    ],
)
def test_editing_keys(lab, keys):
    assert verdicts(lab.type(keys + "\r"))[-1] == "ok"
    assert lab.settled("keypad") == near([20] * 3)


def test_tab_lists_choices_when_it_cannot_add(lab):
    assert lab.type("set b\t") == "set b\r\n  buttons backlight\r\nledrig> set b"
    assert lab.type("\x15set status turq\t").endswith("turquoise ")


class Terminal:
    def __init__(self, lab, width=80):
        self.lab = lab
        self.screen = pyte.Screen(width, 24)
        self.stream = pyte.Stream(self.screen)
        self.stream.feed(lab.greeting)

    def type(self, keys):
        output = self.lab.type(keys)
        self.stream.feed(output)
        return output

    @property
    def row(self):
        """The cursor's row after the prompt, with | at the cursor."""
        x, cells = self.screen.cursor.x, self.screen.buffer[self.screen.cursor.y]
        row = "".join(cells[column].data for column in range(self.screen.columns))
        assert row.startswith(PROMPT), row
        return (row[:x] + "|" + row[x:].rstrip()).removeprefix(PROMPT)

    def enter(self):
        """Returns the screen as the command starts, without its line breaks, and the reply."""
        echo, _, reply = self.lab.type("\r").partition("\r\n")
        self.stream.feed(echo)
        shown = "".join(self.screen.display).rpartition(PROMPT)[2].rstrip()
        self.stream.feed("\r\n" + reply)
        return shown, reply


class Model:
    def __init__(self):
        self.text, self.at, self.history, self.age = "", 0, [], 0

    def press(self, key):
        text, at = self.text, self.at
        if key in ("left", "right", "home", "end"):
            at = {"left": at - 1, "right": at + 1, "home": 0, "end": len(text)}[key]
        elif key == "delete":
            text = text[:at] + text[at + 1 :]
        elif key in ("backspace", "word"):
            kept = re.sub(".$" if key == "backspace" else "[^ ]* *$", "", text[:at])
            text, at = kept + text[at:], len(kept)
        elif key == "clear":
            text = ""
        elif key in ("up", "down"):
            age = self.age + (1 if key == "up" else -1)
            if 0 <= age <= len(self.history):
                self.age, text = age, self.history[-age] if age else ""
                at = len(text)
        elif text or key != " ":
            text, at = text[:at] + key + text[at:], at + len(key)
        self.text, self.at = text, max(0, min(at, len(text)))

    def enter(self):
        line = self.text.lstrip()
        if line and [line] != self.history[-1:]:
            self.history = [*self.history[-7:], line]
        self.text, self.at, self.age = "", 0, 0
        return line


def cells(text):
    return re.sub("[^ -~]", "?", text)


def press_at_random(rng, terminal, model, key):
    keys = (rng.choice(FORMS.get(key, [key])) + rng.choice(UNKNOWN + [""] * 60)).encode()
    cut = rng.randrange(len(keys) + 1)
    terminal.type(keys[:cut])
    terminal.type(keys[cut:])
    model.press(key)


@pytest.mark.parametrize("seed", range(3))
def test_the_screen_and_what_runs_follow_a_plain_model(lab, seed):
    rng, terminal, model = random.Random(seed), Terminal(lab), Model()
    keys = [*FORMS, *["left"] * 4, *"qzjQ[O~5é€😀   ", "zq", "qqz"]
    for _ in range(20):
        for _ in range(rng.randrange(30)):
            press_at_random(rng, terminal, model, rng.choice(keys))
            before, after = model.text[: model.at], model.text[model.at :]
            assert terminal.row == cells(before + "|" + after.rstrip())
        shown, reply = terminal.enter()
        assert shown == cells(model.text.rstrip())
        assert reply == lab.type(model.enter() + "\r").partition("\r\n")[2]


@pytest.mark.parametrize("width", [80, 97, 200])
def test_a_long_line_scrolls_in_one_row_and_is_shown_whole_when_it_runs(lab, width):
    rng, terminal, model = random.Random(width), Terminal(lab, width), Model()
    line = "pattern keypad " + " ".join(f"{level}:1{level}" for level in range(24))
    terminal.type(line + LEFT)
    model.press(line)
    model.press("left")
    for _ in range(60):
        key = rng.choice(["left", "left", "right", "home", "end", "delete", "backspace", *"7é"])
        for _ in range(rng.choice([1, 1, 1, 40] if key in ("left", "right") else [1])):
            press_at_random(rng, terminal, model, key)
        before, after = terminal.row.split("|")
        all_before, all_after = cells(model.text[: model.at]), cells(model.text[model.at :])
        assert before == all_before or (before[0] == "<" and all_before.endswith(before[1:]))
        assert after == all_after or (after[-1] == ">" and all_after.startswith(after[:-1]))
    assert terminal.enter()[0] == cells(model.text)


def test_a_line_that_has_wrapped_is_left_for_a_new_row(lab):
    terminal = Terminal(lab)
    terminal.type("get lcd\r#" + "x" * 100 + "\r" + UP + UP)
    assert terminal.row == "get lcd|"
    terminal.type("x" * 80 + "\x7f" * 79 + LEFT)
    assert terminal.row == "get lcd|x"


def test_unknown_sequences_are_swallowed_when_their_bytes_arrive_apart(lab):
    lab.type("set keypad 10")
    for sequence in UNKNOWN:
        for byte in sequence.encode():
            assert lab.type(bytes([byte])) == "", sequence
            lab.wait(100)
        assert lab.type("x\x7f") == "x\b \b", sequence
    assert lab.type("0\r") == "0\r\nok\r\n" + PROMPT
    assert lab.settled("keypad") == near([20] * 3)


def test_a_key_survives_a_slow_link(lab):
    terminal = Terminal(lab)
    for char in "ab" + LEFT + LEFT + DELETE:
        terminal.type(char)
        lab.wait(600)
    assert terminal.row == "|b"


def test_a_lone_or_broken_escape_does_not_eat_the_next_command(lab):
    for broken in ("\x1b", "\x1b[", "\x1b[1;", "\x1bO", "\x1b[[", "\x1b]0;x", "\x1bP"):
        for pause_ms, keys in (
            (300, "on lcd\r"),
            (1100, "ON lcd\r"),
            (0, "\ron lcd\r"),
            (0, "\x15on lcd\r"),
        ):
            lab.type(broken)
            lab.wait(pause_ms)
            assert verdicts(lab.type(keys)) == ["ok"], (broken, keys)


@pytest.mark.parametrize("broken", ["\x1b", "\x1b[1", "\x1bO"])
def test_a_request_straight_after_a_broken_escape_is_answered(lab, broken):
    assert lab.type(broken + '{"id": 1, "cmd": "on lcd"}\n') == '{"id": 1, "ok": true}\r\n'


def test_tab_in_mid_line(lab):
    terminal = Terminal(lab)
    terminal.type("set b 100" + LEFT * 4 + "\t")
    assert terminal.row == "set b| 100"
    assert terminal.screen.display[terminal.screen.cursor.y - 1].split() == [
        "buttons",
        "backlight",
    ]
    terminal.type("\x7fk\t")
    assert terminal.row == "set keypad |100"
    assert terminal.enter() == ("set keypad 100", "ok\r\n" + PROMPT)
    assert lab.settled("keypad") == near([20] * 3)


def test_the_end_of_a_line_echoes_plainly_before_and_after_the_cursor_has_moved(lab):
    for _ in range(2):
        assert lab.type("ab é\x7f\x08") == "ab ?\b \b\b \b"
        lab.type(HOME + END)


@pytest.mark.parametrize("key", [LEFT, HOME, END, "\x17"])
def test_a_programs_line_is_not_edited(lab, key):
    output = lab.type('{"cmd": "on lcd" ' + key + "}\r")
    assert not json.loads(output)["ok"]


def test_a_line_edited_to_start_with_a_brace_stays_visible(lab):
    terminal = Terminal(lab)
    terminal.type("ab" + HOME + "{" + END + "cd\x7f")
    assert terminal.row == "{abc|"
    assert terminal.enter()[1].endswith(PROMPT)


@pytest.mark.parametrize(
    ("keys", "verdict"),
    [("0", "ok"), ("00", "error:"), ("000\x7f\x7f", "error:"), ("00\x15on lcd", "ok")],
)
def test_insertion_keeps_the_limit_of_512_bytes(lab, keys, verdict):
    lab.type("set lcd" + " " * 502 + "10" + LEFT)
    assert verdicts(lab.type(keys + "\r")) == [verdict]


def test_a_tab_whose_code_does_not_fit_the_heap_rings_and_keeps_the_line(make_lab, monkeypatch):
    lab = make_lab()
    load = Importer.load

    def without_room(importer, name):
        if name == "ledrig_shell._completion":
            raise MemoryError
        return load(importer, name)

    monkeypatch.setattr(Importer, "load", without_room)
    assert lab.type("set keypad 100\t").endswith("\a")
    assert verdicts(lab.type("\r")) == ["ok"]
