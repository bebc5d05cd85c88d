"""What a production line's program gets: --json and --strict."""

import os
import re
import signal

import pytest

from lab import board
from ledrig_host._link import client
from selftest.test_keeping import at_request
from tool import ROOT

KEYS = ["board_id", "version", "host_version", "result", "error", "checks", "guesses"]
CHECK_KEYS = [
    "check", "result", "text", "chip", "light", "led", "outputs", "fault",
    "measured_ma", "expected_ma", "low_ma", "high_ma", "limits_from",
]  # fmt: skip


def test_a_pass_has_the_boards_id_and_every_key(bring_up):
    test = bring_up()
    assert test.run(options=["--json"]) == 0
    info, found = test.lab.ok("info"), test.json
    assert list(found) == KEYS
    assert (found["board_id"], found["version"]) == (info["board_id"], info["version"])
    assert (found["result"], found["error"]) == ("passed", None)
    assert all(list(check) == CHECK_KEYS for check in found["checks"])
    assert [check["text"] for check in found["checks"]] == test.rows("ok")
    last = [check for check in found["checks"] if check["check"] == "led"][-1]
    assert (last["chip"], last["light"], last["outputs"]) == ("boost", "torch", [4, 5])


def test_the_manual_explains_every_key():
    page = (ROOT / "docs/selftest.md").read_text()
    first_cells = " ".join(re.findall(r"^\| ([^|]*) \|", page, re.M))
    assert [key for key in KEYS + CHECK_KEYS if f"`{key}`" not in first_cells] == []


def test_the_text_report_has_the_boards_id(bring_up):
    test = bring_up(board("one_chip"))
    test.run()
    assert f"Board id: {test.lab.ok('info')['board_id']}" in test.report


@pytest.mark.parametrize(
    ("rgb", "terminal", "result", "lenient", "strict"),
    [
        ([1, 2, 3], True, "passed", 0, 0),
        ([1, 2, 3], False, "not confirmed", 0, 1),
        ([3, 2, 1], False, "not confirmed", 0, 1),
        ([3, 2, 1], True, "failed", 1, 1),
    ],
)
def test_results_and_statuses(bring_up, rgb, terminal, result, lenient, strict):
    test = bring_up(board("one_chip"), board("one_chip", lights__status__rgb=rgb))
    assert test.run(terminal, ["--json"]) == lenient
    assert test.json["result"] == result
    faults = [check["fault"] for check in test.json["checks"] if check["fault"]]
    assert faults == ["swapped colours"] * (result == "failed")
    assert test.run(terminal, ["--strict"]) == strict
    assert ("--strict" in str(test.error)) == (result == "not confirmed")


@pytest.mark.parametrize("words", ['"cmd":""', "info", "set ch5", "forget"])
def test_ctrl_c_is_cut_short_with_130_even_if_strict(bring_up, words):
    test = bring_up()
    test.lab.ok("set lcd 40")
    at_request(test, words, lambda: os.kill(os.getpid(), signal.SIGINT))
    assert test.run(options=["--json", "--strict"]) == 130
    assert (test.json["result"], test.json["error"]) == ("cut short", "interrupted")


def test_a_lost_port_keeps_the_checks_so_far(bring_up):
    def pulled(request):
        if lost or "set ch5" in request:
            lost.append(request)
            raise OSError

    test, lost = bring_up(), []
    test.port.watchers.append(pulled)
    assert test.run(options=["--json"]) == 1
    assert test.json["result"] == "cut short"
    assert test.error == f"error: {test.json['error']}"
    assert any(check["light"] == "status" for check in test.json["checks"])


def test_a_board_that_never_answers_has_no_id(bring_up, monkeypatch):
    test = bring_up()
    monkeypatch.setattr(test.port, "write", lambda data: None)
    monkeypatch.setattr(client.Client.__init__, "__defaults__", (None, 0.1))  # the wait, in s
    assert test.run(options=["--json"]) == 1
    assert list(test.json) == KEYS
    assert [test.json[key] for key in ("board_id", "version", "checks")] == [None, None, []]
    assert test.json["result"] == "cut short"
    assert "no reply" in test.json["error"]
