"""`chip all sleep` and `chip a,b wake`."""

import pytest

from lab import near
from power.watching import SHUT_DOWN_UA

RUNNING = {"rgb": "ok", "panel": "ok", "keys": "cannot answer", "boost": "cannot answer"}


def health(reply):
    return {name: chip["health"] for name, chip in reply["chips"].items()}


def test_all_sleep_and_some_wake(lab):
    lab.ok("set all 100")
    assert health(lab.ok("chip all sleep")) == dict.fromkeys(RUNNING, "asleep")
    lab.wait(50)
    assert (lab.total_ma(), lab.supply_ua()) == (0, pytest.approx(SHUT_DOWN_UA))
    assert health(lab.ok("chip Boost, keys,boost wake")).keys() == {"keys", "boost"}
    lab.wait(20)
    assert lab.total_ma() == near(8 * 20)
    assert health(lab.ok("chip all reset")) == RUNNING


def test_the_typed_reply_has_a_line_for_each(lab):
    lines = lab.type("chip rgb,keys sleep\r").split("\r\n")
    assert [line.partition(",")[0] for line in lines[1:-1]] == [
        "  rgb: type NCP5623B",
        "  keys: type FAN5617",
        "ok",
    ]


@pytest.mark.parametrize(
    ("command", "error"),
    [
        ("chip rgb,pannel sleep", "unknown chip 'pannel'; did you mean panel?"),
        ("chip all slep", "did you mean sleep?"),
        ("chip all sleep 5", "only sleep, wake and reset take several chips"),
        ("chip all pwm_hz 400", "only sleep, wake and reset take several chips"),
        ("chip rgb,panel", "only sleep, wake and reset take several chips"),
    ],
)
def test_a_bad_line_changes_no_chip(lab, command, error):
    assert error in lab.refused(command)
    assert lab.health() == RUNNING


def test_a_chip_that_does_not_answer_gets_a_note_and_the_others_sleep(lab):
    lab.ok("set all 50")
    lab.unplug("rgb")
    reply = lab.ok("chip all sleep")
    assert "chip rgb" in reply["note"] and "does not answer" in reply["note"]
    assert health(reply) == dict.fromkeys(RUNNING, "asleep") | {"rgb": "failed"}


def test_help_and_completion_know_it(lab):
    assert "chip all sleep" in lab.type("help chip\r")
    assert lab.type("chip al\t").endswith("all ")
