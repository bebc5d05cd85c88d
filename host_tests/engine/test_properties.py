"""Random commands and waits, with the chip models as the witness."""

import os
import random

import pytest

from lab import SETTLE_MS, board
from limits import guard_limits

ROUNDS = int(os.environ.get("FUZZ_ROUNDS", "1"))
SHARED = {
    "a": {"chip": "rgb", "leds": [1]},
    "b": {"chip": "rgb", "leds": [2, 3], "max_ma": 9},
    "status": {"chip": "panel", "rgb": [4, 1, 6], "balance": [1, 0.7, 0.8]},
    "all5": {"chip": "boost", "min_ma": 1},
}
BOARDS = {
    "plain": board(),
    "budgets": board(budget_ma=70, chips__rgb__rset="48k", chips__panel__budget_ma=40),
    "tight": board("esp32", budget_ma=8, chips__panel__pwm_hz=20000, chips__boost__pwm_hz=100),
    "shared": board("esp32c3", lights=SHARED, budget_ma=45, i2c__main__id=None),
    "no_pwm": board(
        "pico2", chips__panel__pwm_hz=None, chips__keys__backend="viper", budget_ma=99
    ),
    # Chips are written in the file's order, so here the others rise before the NCP5623 falls.
    "reversed": board(budget_ma=40, chips=dict(reversed(board()["chips"].items()))),
    "idle": board(idle_ms=50, budget_ma=60),
    "idle_at_once": board("esp32s3", idle_ms=0, lights=SHARED, budget_ma=45),
}


def random_command(rng, document, signals=False):
    names = list(document["lights"])

    def value():
        level = rng.choice([0, 100, 100, round(rng.uniform(0, 100), 2), round(rng.random(), 3)])
        colour = rng.choice(["red", "orange", f"#{rng.randrange(1 << 24):06x}"])
        return rng.choice([level] * 6 + [colour, f"{colour}@{level}", f"{level / 9:.3f}mA"])

    def time():
        return rng.choice([0, 7, 90, 400, 1500])

    lights = rng.choice([*names, *names, "status", "all", ",".join(rng.sample(names, 2))])
    times = rng.choice(["", "x1", "x3"])
    chip = rng.choice(list(document["chips"]))
    if signals and rng.random() < 0.7:
        lights = ",".join(f"{name}:{rng.randint(1, 3)}" for name in lights.split(","))
    if signals and rng.random() < 0.35:
        return rng.choice(
            [f"hold {lights} {value()} {time()} {time()}", f"clear {lights} {time()}"] * 2
            + [f"gain {lights} {rng.choice([1, 30, 100])}", f"preset {lights} {value()}"]
            + [f"candle {lights} {value()}", f"rainbow {lights} 90 600", f"off all {time()}"]
            + [f"balance status {rng.choice(['1,0.7,0.8', '0.01,1,0.3', '0.1,0.1,0.1', 'reset'])}"]
        )
    return rng.choice(
        [f"set {lights} {value()}", f"fade {lights} {value()} {time()}"] * 3
        + [f"ramp {rng.choice([*names[:2], 'status'])} {value()} {time()}"] * 4
        + [
            f"{rng.choice(['on', 'off', 'stop'])} {lights}",
            f"{rng.choice(['on', 'off', 'toggle'])} {lights} {time()}",
            f"dim {lights} {rng.choice([0, 3, 100, '+20', '-20'])}",
            f"flash {lights} {value()} {time()} {time()} {times}",
            f"blink {lights} {value()} {time()} {time()} {times}",
            f"breathe {lights} {value()} {time()} {times}",
            f"pattern {lights} {value()} {time()} {value()} {time()} {value()} {time()} {times}",
            rng.choice(["save s", f"recall s {time()}", "info", "scan"]),
            f"chip {chip} {rng.choice(['wake', 'wake', 'wake', 'sleep', 'reset', 'pwm_hz 500'])}",
        ]
    )


def assert_get_is_true(lab):
    first = lab.ok("get")["lights"]
    lab.wait(SETTLE_MS)
    carried = lab.all_ma()
    lab.wait(2)
    second = lab.ok("get")["lights"]
    if all(state["effect"] in (None, "ramp") for state in first.values()):
        for name, state in first.items():
            if state == second[name]:
                assert state["ma"] == pytest.approx(carried[name], rel=0.007, abs=1e-5), name
                at_rest = not (state["effect"] or "error" in state)
                if at_rest and lab.circuit.lights[name][0] is not lab.chips["rgb"]:
                    assert (state["level"] > 0) == any(carried[name]), name


def play(lab, document, seed, count, signals=False):
    rng = random.Random(seed)
    excesses = guard_limits(lab, document)
    for _ in range(count):
        command = random_command(rng, document, signals)
        reply = lab.reply(command)
        assert reply["ok"] or ";" in reply["error"] or "at most" in reply["error"], command
        lab.wait(rng.choice([0, 0, 3, 40, 300]))
        if rng.random() < 0.15:
            lab.ok("stop all")
        assert_get_is_true(lab)
        assert (excesses, lab.circuit.broken_rules) == ([], []), command


@pytest.mark.parametrize("seed", range(3 * ROUNDS))
@pytest.mark.parametrize("name", BOARDS)
def test_no_rule_or_limit_is_broken_and_get_is_true(make_lab, name, seed):
    play(make_lab(BOARDS[name]), BOARDS[name], seed, 120)


@pytest.mark.parametrize("seed", range(2 * ROUNDS))
@pytest.mark.parametrize("name", BOARDS)
def test_the_same_holds_on_every_layer_and_at_any_gain(make_lab, name, seed):
    play(make_lab(BOARDS[name]), BOARDS[name], seed, 120, signals=True)


@pytest.mark.parametrize(
    ("seed", "signals"),
    [(seed, False) for seed in range(2 * ROUNDS)] + [(seed, True) for seed in range(ROUNDS)],
)
@pytest.mark.parametrize("name", BOARDS)
def test_after_random_faults_every_light_comes_right(make_lab, name, seed, signals):
    document, rng = BOARDS[name], random.Random(seed)
    lab = make_lab(document)
    lab.chips["rgb"].slowness = 1.25
    tops = {
        light: lab.watch(light) for light, entry in document["lights"].items() if "max_ma" in entry
    }
    for _ in range(80):
        fault = rng.randrange(12)
        if fault < 3:
            lab.bus.nack(rng.randrange(12), rng.choice([1, 1, 2, 30]))
        elif fault == 3:
            rng.choice(list(lab.chips.values())).brown_out()
        elif fault == 4:
            lab.bus.hold_sda(rng.randrange(1, 10))
        lab.reply(random_command(rng, document, signals))
        lab.wait(rng.choice([0, 3, 40, 200]))
    lab.bus.nack(0, 0)
    lab.ok("stop all")
    lab.wait(12_000)
    assert_get_is_true(lab)
    for light, history in tops.items():
        assert max(max(ma) for _, ma in history) <= document["lights"][light]["max_ma"]
