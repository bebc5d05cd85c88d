"""Rules that hold for any input, searched by hypothesis from a fixed seed."""

import os

from hypothesis import given, settings
from hypothesis import strategies as st

from lab import Lab, board
from limits import guard_limits
from readings import READINGS

ROUNDS = int(os.environ.get("FUZZ_ROUNDS", "1"))
seeded = settings(max_examples=40 * ROUNDS, derandomize=True, database=None, deadline=None)

RGB_BOARDS = st.sampled_from(
    [
        board("one_chip", lights={"status": {"chip": "rgb", "rgb": [1, 2, 3]}}),
        board(chips__rgb__rset="100k", lights__status__balance=[1, 0.6, 0.3]),
        board(lights={"status": {"chip": "panel", "rgb": [3, 4, 5], "curve": "linear"}}),
    ]
)
SEPARATE = {
    "status": {"chip": "panel", "rgb": [4, 1, 6], "max_ma": 6},
    "lcd": {"chip": "rgb", "leds": [1], "max_ma": 9},
    "torch": {"chip": "rgb", "leds": [2, 3]},
    "keypad": {"chip": "keys"},
}
BOARDS = st.sampled_from(
    [
        board(budget_ma=40, lights__status__max_ma=8, lights__lcd__max_ma=4),
        board("esp32", budget_ma=9, chips__panel__pwm_hz=None),
        board("pico2", lights=SEPARATE, chips__rgb__budget_ma=25),
    ]
)
LEVELS = st.integers(1, 1000).map(lambda tenths: tenths / 10)
COLOURS = st.binary(min_size=3, max_size=3).filter(any).map(lambda rgb: "#" + rgb.hex())
CONTROLS = (
    *(("rgb", "step"), ("rgb", "pwm1"), ("keys", "code"), ("boost", "duty13")),
    *(("panel", key) for key in ("cha", "ch3", "ch4", "duty")),
)
WORDS = {
    "L": st.sampled_from(["status", "lcd", "torch", "keypad", "all", "lcd,status", "nope"]),
    "U": st.sampled_from(["status:1", "lcd:2", "torch:1", "all:2", "lcd:1,lcd,status:7", "lcd:8"]),
    "V": st.one_of(
        LEVELS, st.sampled_from([0, 100, 101, "3mA", "25mA", "red", "#08f@70", "2700K"])
    ),
    "T": st.sampled_from([0, 5, 60, 400, "1s", "25h"]),
    "K": st.sampled_from(
        [f"{chip} set {key} {n}" for chip, key in CONTROLS for n in (0, 20, 30, 63)]
    ),
    "D": st.sampled_from([0, 2, 100, 101, "+30", "-30", "red"]),
    "B": st.sampled_from(["1,0.7,0.8", "0.01,1,0.3", "0.1,0.1,0.1", "reset", "", "1,2,1"]),
    "N": st.sampled_from(["", "x1", "x2", "x0"]),
    "S": st.sampled_from(["a", "b", "all"]),
    "C": st.sampled_from(["rgb", "panel", "boost"]),
    "A": st.sampled_from(["sleep", "wake", "reset", "pwm_hz 500", "pwm_hz 9"]),
}
FORMS = (
    *("set L V", "fade L V T", "ramp L V T", "on L", "off L", "stop L", "blink L V T T N"),
    *("breathe L V T N", "pattern L V T V T N", "save S", "recall S T", "forget S", "chip C A"),
    *("toggle L", "toggle L T", "on L T", "off L T", "dim L D", "flash L V T T N"),
    *("set U V", "fade U V T", "off U T", "breathe U V T N", "flash U V T T N", "dim U D"),
    *("hold L V T T", "clear L T", "clear U T", "gain L D", "preset L V", "candle L V"),
    *("rainbow L D T", "chip K", "balance L B"),
)
COMMANDS = st.sampled_from(FORMS).flatmap(
    lambda form: st.tuples(*(WORDS.get(word, st.just(word)) for word in form.split())).map(
        lambda words: " ".join(map(str, words))
    )
)
SCRIPTS = st.lists(st.tuples(COMMANDS, st.sampled_from([0, 15, 300])), min_size=8, max_size=25)
# Both together, and only then, leave nothing that could hide group A's first walk.
OTHER_READINGS = st.sets(st.sampled_from(sorted(READINGS))).filter(
    lambda taken: not {"walks_only_while_enabled", "deaf_while_en_is_low"} <= taken
)


def fade(document, start, end):
    """Each LED's current between updates, from the start of a fade to its end."""
    lab = Lab(document)
    lab.ok(f"set status {start}")
    samples = [lab.settled("status")]
    lab.ok(f"fade status {end} 1500")
    for _ in range(153):
        lab.wait(10)
        samples.append(lab.ma("status"))
    return samples


@seeded
@given(RGB_BOARDS, COLOURS, LEVELS, COLOURS, LEVELS)
def test_no_fade_bulges(document, first_colour, first_level, last_colour, last_level):
    samples = fade(document, f"{first_colour}@{first_level}", f"{last_colour}@{last_level}")
    assert max(map(max, samples)) <= max(samples[0] + samples[-1]) * 1.000001


@seeded
@given(RGB_BOARDS, COLOURS, LEVELS, LEVELS)
def test_no_led_moves_against_a_fade_of_one_colour(document, colour, first, last):
    samples = fade(document, f"{colour}@{first}", last)
    for currents in zip(*(samples if last > first else samples[::-1]), strict=True):
        highest = 0
        for ma in currents:
            highest = max(highest, ma)
            assert ma >= 0.9 * highest


@seeded
@given(BOARDS, OTHER_READINGS, SCRIPTS)
def test_no_commands_pass_a_limit_under_any_reading(document, readings, script):
    lab = Lab(document, boot=False)
    for model in lab.chips.values():
        vars(model).update((name, True) for name in readings if hasattr(model, name))
    excesses = guard_limits(lab, document)
    lab.boot()
    for command, ms in script:
        lab.reply(command)
        lab.wait(ms)
        assert (excesses, lab.circuit.broken_rules) == ([], [])


@seeded
@given(BOARDS, SCRIPTS)
def test_a_refused_command_changes_nothing(document, script):
    """A twin that never gets the refused commands ends with the same lights and scenes."""
    lab, twin = Lab(document), Lab(document)
    for command, _ in script:
        if lab.reply(command)["ok"]:
            twin.ok(command)
        next_at = lab.now + 1500  # the same for both, because `stop` depends on the moment
        for each in (lab, twin):
            each.wait(next_at - each.now)
    for each in (lab, twin):
        for chip, state in each.ok("info")["chips"].items():
            if state["health"] == "manual":
                each.ok(f"chip {chip} reset")
        each.ok("on all")
        each.wait(1500)
    assert lab.ok("get") == twin.ok("get")
    assert lab.ok("scenes") == twin.ok("scenes")
    assert lab.all_ma() == twin.all_ma()
