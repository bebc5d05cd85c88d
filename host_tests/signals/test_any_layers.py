"""Whatever happens on the layers above, `clear` leaves what the layer 0 commands alone give.

Two boards get the same commands on layer 0 at the same instants, and one gets others between them.
Their lights are on plain pins, whose writes take almost no time, so that the clocks stay together.
"""

import os
import random

import pytest

from lab import SETTLE_MS, Lab

ROUNDS = int(os.environ.get("FUZZ_ROUNDS", "1"))
PINS = {
    "mcu": "rp2040",
    "chips": {"pins": {"type": "GPIO", "pins": [0, 1, 2, 3, 4], "ma": 10}},
    "lights": {
        "desk": {"chip": "pins", "leds": [1]},
        "shelf": {"chip": "pins", "leds": [2]},
        "mood": {"chip": "pins", "rgb": [3, 4, 5]},
    },
    "groups": {"room": ["desk", "mood"]},
}
SLOT_MS = 30  # a command has this long, so that both boards are ready for the next


def random_call(rng):
    """Returns some lights, a method and its arguments."""

    def value():
        level = rng.choice([0, 100, rng.randrange(100)])
        return rng.choice([level, level, "2mA", rng.choice(["red", "#08f"]), f"orange@{level}"])

    def time():
        return rng.choice([0, 60, 170, 900])

    counted = {"times": rng.choice([None, 1, 3])}
    return rng.choice(["desk", "shelf", "mood", "room", "desk,shelf"]), *rng.choice(
        [
            ("set", [value()], {}),
            ("fade", [value(), time()], {}),
            (rng.choice(["on", "off", "toggle"]), [time()], {}),
            ("stop", [], {}),
            ("dim", [rng.choice([0, 40, "+20", -20])], {}),
            ("preset", [value()], {}),
            (rng.choice(["blink", "flash"]), [rng.choice([None, value()]), time(), 80], counted),
            ("breathe", [rng.choice([None, value()]), time()], counted),
            ("pattern", [value(), time(), value(), 200], counted),
            ("candle", [rng.choice([None, value()])], {}),
            ("rainbow", [None, 1200], {}),
        ]
    )


class Twin:
    def __init__(self, document):
        self.lab = Lab(document, boot=False)
        self.rig = self.lab.device.load("ledrig.rig").Rig.load()

    def tick_at(self, ms):
        self.lab.wait(ms - self.lab.now)
        self.rig.tick()

    def call(self, lights, method, arguments, options):
        """Returns whether it was carried out."""
        try:
            getattr(self.rig[lights] if lights else self.rig, method)(*arguments, **options)
        except (ValueError, KeyError):
            return False
        return True


@pytest.mark.parametrize("seed", range(60 * ROUNDS))
def test_clear_gives_the_state_of_the_layer_0_commands_alone(seed):
    rng = random.Random(seed)
    layered, plain = twins = Twin(PINS), Twin(PINS)
    now, covered = 1000, 0

    def pass_time(ms):
        nonlocal now
        now += ms
        for twin in twins:
            twin.tick_at(now)

    for _ in range(60):
        pass_time(SLOT_MS + rng.choice([0, 0, 37, 400]))
        lights, *call = random_call(rng)
        chance = rng.random()
        if chance < 0.1:
            scene = rng.choice([("save", ["a"], {}), ("recall", ["a", rng.choice([0, 300])], {})])
            lights, *call = rng.choice(
                [(None, *scene), (lights, "gain", [rng.randrange(1, 101)], {})]
            )
        if chance < 0.5:
            covered += any("layer" in state for state in layered.rig.get().values())
            # The same light may also be named on a higher layer, in the same command.
            mixed = lights and call[0] in ("set", "fade", "off") and rng.random() < 0.3
            names = f"{lights},{lights.split(',')[0]}:{rng.randint(1, 7)}" if mixed else lights
            assert layered.call(names, *call) == plain.call(lights, *call)
            continue
        if chance > 0.8:
            hold = "hold", [rng.randrange(100), rng.choice([0, 500]), rng.choice([0, 300])], {}
            call = rng.choice([hold, ("clear", [rng.choice([0, 300])], {})])
        layered.call(",".join(f"{name}:{rng.randint(1, 7)}" for name in lights.split(",")), *call)
    assert covered > 5

    pass_time(SLOT_MS)
    fade_ms = rng.choice([0, 200])
    layered.rig["all"].clear(fade_ms)
    pass_time(fade_ms + SLOT_MS)
    for ms in (0, 70, 333, 5000):
        pass_time(SLOT_MS + ms)
        assert layered.rig.get() == plain.rig.get()
        pass_time(SETTLE_MS)
        if not any(state["effect"] for state in plain.rig.get().values()):
            pass_time(SETTLE_MS)
            assert layered.lab.all_ma() == plain.lab.all_ma()
    for twin in twins:
        twin.rig.save("end")
    assert layered.lab.device.flash.read("scenes.jsonl") == plain.lab.device.flash.read(
        "scenes.jsonl"
    )
