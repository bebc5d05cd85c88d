"""Random commands amid faults, ramps and manual control: what the rig says is what it does.

Every run also has the models guard each budget and `max_ma` at every instant.
"""

import random

import pytest

from engine.test_properties import BOARDS, ROUNDS, random_command
from lab import SETTLE_MS
from limits import guard_limits, probed_lights
from notes import as_printed, currents_at_the_end, stated_ma
from traffic import TappedLab

NOTICED_MS = 2300  # two periodic checks, by which the rig has met any fault
LONGEST_RAMP_MS = 10_000  # an NCP5623's, with its oscillator at its slowest
CONTROLS = {
    "rgb": {"step": 31, "pwm1": 31, "pwm2": 31, "pwm3": 31},
    "panel": {"cha": 63, "ch4": 63, "ch6": 63, "duty": 100},
    "keys": {"code": 31},
    "boost": {"duty13": 100, "duty45": 100},
}


class Run:
    """One board, and the random things that happen to it."""

    def __init__(self, name, seed):
        self.document, self.rng = BOARDS[name], random.Random(seed)
        self.lab = lab = TappedLab(self.document)
        self.excesses = guard_limits(
            lab, self.document, probed_lights(lab, self.document, "panel")
        )
        self.unplugged = set()
        self.fault_at = -NOTICED_MS
        self.ramp_ends = 0
        self.story = []

    def do(self, what, action, *arguments):
        self.story.append(f"{self.lab.now:.0f} ms: {what} {' '.join(map(str, arguments))}")
        return action(*arguments)

    def send(self, command):
        reply = self.do("send", self.lab.reply, command)
        self.story[-1] += f" -> {reply.get('error') or reply.get('note') or 'ok'}"
        if reply["ok"] and command.startswith("ramp"):
            waited_until = max(self.ramp_ends, self.lab.now)
            self.ramp_ends = waited_until + 1.3 * reply["ms"] + 50
        return reply

    def command(self):
        rng = self.rng
        chip, light = rng.choice(list(CONTROLS)), rng.choice(list(self.document["lights"]))
        key, most = rng.choice(list(CONTROLS[chip].items()))
        ma = rng.choice([0.05, 0.7, 3, 4.5, 10, 19])
        return rng.choice(
            [random_command(rng, self.document)] * 12
            + [
                f"chip {chip} set {key} {rng.randint(0, most + 2)}",
                f"chip {chip} reset",
                f"chip {chip} {rng.choice(['sleep', 'wake', 'reset'])}",
                f"stop {light},{rng.choice(list(self.document['lights']))}",
                f"set {light} {ma}mA",
                f"fade {light} {ma}mA 200",
                f"ramp {rng.choice([light, 'status'])} {ma}mA 1s",
                rng.choice([f"set {light} {ma} mA", f"{light} {ma}mA", f"fade {light} 2s {ma}mA"]),
            ]
        )

    def maybe_fault(self):
        lab, rng = self.lab, self.rng
        kind, chip = rng.randrange(30), rng.choice(["rgb", "panel"])
        if kind < 4 and chip in self.unplugged:
            self.unplugged.remove(chip)
            self.do("plug", lab.circuit.plug, chip, "main")
        elif kind == 0:
            self.unplugged.add(chip)
            self.do("unplug", lab.circuit.unplug, chip)
        elif kind == 4:
            self.do("nack", lab.bus.nack, rng.randrange(6), rng.choice([1, 2, 8]))
        elif kind == 5:
            chip = rng.choice(list(lab.chips))
            self.do(f"brown-out of {chip}", lab.chips[chip].brown_out)
        else:
            return
        self.fault_at = lab.now

    def pause(self):
        self.lab.wait(self.rng.choice([0, 0, 3, 40, 300, 1100]))
        self.check((self.excesses, self.lab.circuit.broken_rules) == ([], []), self.excesses[:3])

    def come_to_rest(self):
        """Stop every effect, and wait until the rig has met each fault and no chip ramps."""
        lab = self.lab
        lab.bus.nack(0, 0)
        for light, state in lab.rig.get().items():
            if state["effect"] and not self.send(f"stop {light}")["ok"]:
                self.send(f"off {light}")
        lab.wait(max(0, self.fault_at + NOTICED_MS - lab.now))
        self.wait_for_ticks()
        if lab.now < self.fault_at + NOTICED_MS + LONGEST_RAMP_MS:
            lab.wait(1100)  # a chip that was ramping could not be checked

    def wait_for_ticks(self):
        give_up = self.lab.now + 2 * LONGEST_RAMP_MS
        while self.lab.rig.tick():
            self.check(self.lab.now < give_up, "the rig does not come to rest")
            self.lab.wait(50)
        self.lab.wait(SETTLE_MS)

    def check(self, holds, detail):
        assert holds, "\n".join([str(detail), "after:", *self.story[-25:]])


@pytest.fixture(params=[(name, seed) for name in BOARDS for seed in range(2 * ROUNDS)], ids=str)
def run(request, circuits):
    run = Run(*request.param)
    circuits.append(run.lab.circuit)
    return run


def lasting(state):
    """The part of a light's state that the passing of time does not change."""
    currents = "ma", "wanted_ma", "reserved_ma"
    moving = ("level", "colour", "left_ms", *currents) if state["effect"] else ()
    return {key: value for key, value in state.items() if key not in moving}


def without_its_chip(state):
    """The same, less what follows from its chip's state and from the budgets."""
    of_the_chip = "ma", "wanted_ma", "reserved_ma", "error", "note"
    return {key: value for key, value in lasting(state).items() if key not in of_the_chip}


def test_a_refused_command_changes_nothing_and_sends_nothing(run):
    lab, refusals = run.lab, 0
    for _ in range(150):
        run.maybe_fault()
        with lab.without_ticks() as traffic:
            began, before, chips = lab.now, lab.rig.get(), lab.rig.chips()
            reply = run.send(run.command())
            after, chips_after, taken_ms = lab.rig.get(), lab.rig.chips(), lab.now - began
        if not reply["ok"]:
            refusals += 1
            had_to_try = any(
                words in reply["error"] for words in ("does not answer", "missed that")
            )
            run.check(had_to_try or (traffic, chips_after) == ([], chips), traffic[:3])
            for light, old in before.items():
                new = after[light]
                if "left_ms" in old:
                    if old["left_ms"] <= taken_ms + 4 * SETTLE_MS:
                        continue  # it may have ended by itself
                    passed_ms = old["left_ms"] - new.get("left_ms", 0)
                    run.check(0 <= passed_ms <= taken_ms + 4 * SETTLE_MS, (light, old, new))
                if had_to_try and "ramp" in (old["effect"], new["effect"]):
                    continue  # a chip that has failed has lost its ramp
                # An NCP5623 finishes its ramp even after the light's effect has been ended.
                coasting = run.document["lights"][light]["chip"] == "rgb" and began < run.ramp_ends
                kept = without_its_chip if had_to_try or coasting else lasting
                run.check(kept(new) == kept(old), (light, old, new))
        run.pause()
    assert refusals >= 10


def check_get(run):
    for light, state in run.lab.ok("get")["lights"].items():
        shown = run.lab.ma(light)
        if "error" in state:  # a chip that has only lost its bus may still be lit
            run.check(not any(state["ma"]), (light, state))
        elif run.document["lights"][light]["chip"] not in run.unplugged:
            run.check(state["ma"] == as_printed(shown), (light, state, shown))


def check_reply(run, command, reply):
    """For a command on a board at rest. Returns how many of the reply's currents were checked."""
    lab, (verb, target, *_) = run.lab, [*command.split(), ""]
    if verb == "ramp":
        shown = currents_at_the_end(lab, target, reply)
        run.check(as_printed(reply["ma"]) in shown, (reply, shown))
        return 1
    if verb == "chip" and "ma" in reply["chip"] and "error" not in reply["chip"]:
        run.wait_for_ticks()
        model = lab.chips[target]
        stated, shown = (
            [currents[led - 1] for led in model.fitted]
            for currents in (reply["chip"]["ma"], model.currents())
        )
        run.check(stated == as_printed(shown), (stated, shown))
        return 1
    if verb not in ("set", "fade", "on", "dim") or not stated_ma(reply):
        return 0
    histories = {light: lab.watch(light) for light in stated_ma(reply)}
    run.wait_for_ticks()
    for light, ma in stated_ma(reply).items():
        shown = [max(currents) for _, currents in histories[light]]
        if f"{light} goes from" not in reply["note"]:  # that is said of now, not of a fade's end
            shown = [max(lab.ma(light))]
        run.check(as_printed(ma) in shown, (reply, light, shown[-3:]))
    return 1


def test_every_current_in_a_note_or_in_get_is_the_one_that_the_models_show(run):
    checked = 0
    for _ in range(25):
        for _ in range(run.rng.randrange(5)):
            run.maybe_fault()
            run.send(run.command())
            run.pause()
        run.come_to_rest()
        check_get(run)
        for _ in range(4):
            command = run.command()
            failed = run.lab.rig.chips()
            reply = run.send(command)
            # A chip that returns or fails with this command moves the other lights too.
            if reply["ok"] and run.lab.rig.chips() == failed:
                checked += check_reply(run, command, reply)
            run.come_to_rest()
        check_get(run)
    assert checked >= 3


def test_no_budget_is_passed_while_chips_come_and_go(run):
    """The commands follow each other closely here, with no time to come to rest."""
    for _ in range(250):
        for _ in range(3):
            run.maybe_fault()
        run.send(run.command())
        run.pause()
