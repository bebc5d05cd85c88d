"""The shell still answers as release 0.1.0 did. It may say more, but not less or otherwise.

The files beside this one were recorded from that release. In each of them:

    ## title      starts a session, on the example Pico, fresh from power-up
    ! action      is something done to the board: see `Session`
    > line        is sent, and the lines below it are the reply
    <any>         stands for what varies: a version, the free heap
    <message>     stands for the text of an error, a note or a warning, which may be reworded

A number with a fraction may be 1 % off, and a whole number must be exact. A reply may gain keys,
lines and a note, and a typed line may gain details such as `, left_ms 40` at its end. It may not
gain an error, or an effect. Nothing records these files again: edit a line only where a release
means to change what its users see.
"""

import json
import re
from pathlib import Path

import pytest

from lab import board

PROMPT = "ledrig> "
ANY = "<any>"
MESSAGE = "<message>"
# A typed line leaves out `effect` and `error` when there is none, so either would be a change.
MORE_DETAILS = r"(?!.*, (?:effect|error) )(?:, .+)?"
NUMBER = r"(?<![\w.#])(\d+(?:\.\d+)?)(?!\w|\.\d)"


class Session:
    """The actions of a transcript. Each takes the rest of its line."""

    def __init__(self, make_lab):
        self._make_lab = make_lab
        self.lab = make_lab()

    def board(self, changes):
        self.lab = self._make_lab(board(**json.loads(changes)), flash=self.lab.device.flash)

    def wait(self, ms):
        self.lab.wait(int(ms))

    def unplug(self, chip):
        self.lab.unplug(chip)

    def plug(self, chip):
        self.lab.plug(chip)

    def hold_scl(self, _):
        self.lab.bus.scl_held = True

    def write(self, name_and_text):
        name, _, text = name_and_text.partition(" ")
        self.lab.device.flash.write(name, text.encode())

    def reset(self, _):
        """Its reply is the greeting."""
        self.lab.device.reset()
        return self.lab.boot()

    def play(self, line, ending="\r"):
        if line.startswith("> "):
            return self.lab.type(line[2:] + ending)
        action, _, argument = line[2:].partition(" ")
        return getattr(self, action)(argument)


def sessions(name):
    """Each is a list of a line to play and the lines of its reply."""
    text = Path(__file__).with_name(name).read_text(encoding="utf-8")
    found = []
    for section in re.split(r"^## ", text, flags=re.M)[1:]:
        title, *steps = re.split(r"\n(?=[>!] )", section.strip())
        steps = [step.split("\n") for step in steps]
        found.append(pytest.param([(line, reply) for line, *reply in steps], id=title))
    assert found, name
    return found


def same_number(old, new):
    return abs(new - old) <= (0.01 * old if isinstance(old, float) else 0)


def same_text(old, new, more=""):
    """`more` is a pattern for what may follow."""
    old, new = (text.replace(" ...", "") for text in (old.replace(MESSAGE, ANY), new))
    parts = re.split(NUMBER, old)
    words = [".+".join(map(re.escape, part.split(ANY))) for part in parts[::2]]
    match = re.fullmatch(NUMBER.join(words) + more, new)
    return bool(match) and all(
        same_number(json.loads(was), float(now)) if "." in was else was == now
        for was, now in zip(parts[1::2], match.groups(), strict=True)
    )


def same_json(old, new):
    if old == ANY:
        return new is not None
    if isinstance(old, dict):
        if not isinstance(new, dict) or ("error" in new and "error" not in old):
            return False
        return all(key in new and same_json(value, new[key]) for key, value in old.items())
    if isinstance(old, list):
        return isinstance(new, list) and len(old) == len(new) and all(map(same_json, old, new))
    if isinstance(old, str):
        return isinstance(new, str) and same_text(old, new)
    if type(old) in (int, float):
        return type(new) in (int, float) and same_number(old, new)
    return old is new


def same_lines(old, new):
    """The last line is the verdict. Those before it must all be there, in their order."""
    if not (old and new):
        return old == new
    details = iter(new[:-1])
    return same_text(old[-1], new[-1], "(?:: .+)?" if old[-1] == "ok" else "") and all(
        any(same_text(line, detail, MORE_DETAILS) for detail in details) for line in old[:-1]
    )


@pytest.mark.parametrize("steps", sessions("typed.txt"))
def test_typed_commands(make_lab, steps):
    session = Session(make_lab)
    for line, released in steps:
        output = session.play(line)
        if output is None:
            continue
        *reply, prompt = output.split("\r\n")
        if line.startswith("> "):
            assert reply.pop(0) == line[2:]
        assert prompt == PROMPT
        assert same_lines(released, reply), "\n".join([line, *released, "is now", *reply])


@pytest.mark.parametrize("steps", sessions("json.txt"))
def test_json_requests(make_lab, steps):
    session = Session(make_lab)
    for line, released in steps:
        output = session.play(line)
        if line.startswith("> "):
            assert re.fullmatch(r'\{"id": .*\}\r\n', output)
            old = json.loads("".join(released))
            assert same_json(old, json.loads(output)), f"{line}\n{old}\nis now\n{output}"


@pytest.mark.parametrize("steps", sessions("completion.txt"))
def test_tab(make_lab, steps):
    """A line ends with its Tab. The reply is any choices, then the line up to the cursor."""
    session = Session(make_lab)
    for line, released in steps:
        if not line.endswith("<tab>"):
            session.play(line)
            continue
        *choices, shown = session.play(line.removesuffix("<tab>"), "\t").split("\r\n")
        assert shown.removeprefix(PROMPT) + "<cursor>" == released[-1]
        assert set(" ".join(released[:-1]).split()) <= set(" ".join(choices[1:]).split())
        session.lab.type("\x15")


def test_exit_answers_and_leaves_no_prompt(lab):
    assert lab.type("exit\r") == "exit\r\nok\r\n"
    assert not lab.device.running


REFUSED = {"ok": False, "error": MESSAGE}
LIGHT = {"level": 50, "ma": [3.68], "effect": None}
LINE = "  a: level 50, 3.68 mA"


@pytest.mark.parametrize(
    ("same", "old", "new", "verdict"),
    [
        (same_json, {"a": {"b": 1}}, {"a": {"b": 1, "c": 2}, "d": 3}, True),
        (same_json, {"a": {"b": None}}, {"a": {}}, False),
        (same_json, {"ok": True}, {"ok": 1}, False),
        (same_json, [3.68, 20], [3.69, 20.0], True),
        (same_json, [3.68], [3.75], False),
        (same_json, [20], [20.1], False),
        (same_json, [20], [20, 20], False),
        (same_json, REFUSED, {"ok": False, "error": "in other words"}, True),
        (same_json, REFUSED, {"ok": True, "note": "in other words"}, False),
        (same_json, REFUSED, {"ok": False}, False),
        (same_json, REFUSED, {"ok": False, "error": ""}, False),
        (same_json, REFUSED, {"ok": False, "error": 19}, False),
        (same_json, {"ok": True, "note": MESSAGE}, {"ok": True}, False),
        (same_json, LIGHT, LIGHT | {"target": {"level": 9}, "left_ms": 4, "wanted_ma": [1]}, True),
        (same_json, LIGHT, LIGHT | {"level": 51, "target": {"level": 50}}, False),
        (same_json, LIGHT, LIGHT | {"effect": "blink"}, False),
        (same_json, LIGHT, LIGHT | {"error": "asleep"}, False),
        (same_lines, [LINE, "ok"], [LINE + ", on level 9, colour #ffffff, left_ms 4", "ok"], True),
        (same_lines, [LINE, "ok"], ["  a: level 51, 3.68 mA, target level 50", "ok"], False),
        (same_lines, [LINE, "ok"], ["  a: level 50, left_ms 4, 3.68 mA", "ok"], False),
        (same_lines, [LINE, "ok"], [LINE + ", left_ms 4, effect fade", "ok"], False),
        (same_lines, [LINE, "ok"], [LINE + ", error asleep", "ok"], False),
        (same_lines, [LINE + ", error <message>", "ok"], [LINE + ", error a, b", "ok"], True),
        (same_lines, [LINE + ", error <message>", "ok"], [LINE, "ok"], False),
        (same_lines, ["error: <message>"], ["error: in other words"], True),
        (same_lines, ["error: <message>"], ["ok: in other words"], False),
        (same_lines, ["error: <message>"], ["error: "], False),
        (same_lines, ["ok: <message>"], ["error: in other words"], False),
        (same_lines, ["  a: 3.68 mA", "ok"], ["  b: 1", "  a: 3.69 mA, c 2", "ok: note"], True),
        (same_lines, ["  a: 3.68 mA", "ok"], ["  a: 3.75 mA", "ok"], False),
        (same_lines, ["  a: 1", "ok"], ["ok"], False),
        (same_lines, ["  free: <any>", "ok"], ["  free: 70", "ok"], True),
        (same_lines, ["ok: <message>"], ["ok"], False),
        (same_lines, ["ok"], ["error: no"], False),
        (same_lines, [], ["ok"], False),
    ],
)
def test_an_addition_passes_and_a_loss_or_change_fails(same, old, new, verdict):
    assert same(old, new) == verdict
