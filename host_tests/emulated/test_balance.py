"""A unit's own white balance, on each board's own MicroPython and file system."""

import pytest

from balance.units import FILE, checksummed, entry
from emulated.board import PROMPT, ok, on_flash
from emulated.test_host_tools import mpremote
from ledrig_dev.emulated.port import serial_port
from tool import ledrig

TOP = 1440 / 62  # of the NCP5623, with its 62k


def assert_balanced(emulated, *factors):
    emulated.run(20)
    expected = [TOP * factor for factor in factors]
    assert emulated.circuit.ma("status") == pytest.approx(expected, abs=TOP / 62)


def test_factors_survive_the_boards_own_floats(bench):
    emulated = bench.at_the_shell()
    reply = ok(emulated, "set status white", "balance status 1,0.6543,0.01", "balance status")
    assert reply["balance"] == pytest.approx([1, 0.6543, 0.01], abs=1e-6)
    assert_balanced(emulated, 1, 0.6543, 0.01)
    emulated.write(b"exit\r")
    emulated.read_until(b">>> ")
    emulated.write(b"rig['status'].balance((0.01, 0.7, 0.9999)); rig.deinit()\r")
    emulated.read_until(b">>> ")
    emulated.write(b"\x04")
    assert b"warning" not in emulated.read_until(PROMPT, 20_000)
    reply = ok(emulated, "set status white", "balance status")
    assert reply["balance"] == pytest.approx([0.01, 0.7, 0.9999], abs=1e-6)
    assert_balanced(emulated, 0.01, 0.7, 0.9999)


@pytest.mark.only_on("pico")
def test_a_balance_outlasts_a_deploy_which_reports_an_ignored_entry(bench):
    gone = entry("gone", 1, 1, 0.5)
    pico = bench.start(bench.built() | {FILE: checksummed(gone)})
    assert b"warning: balance.jsonl: ignored 'gone'" in pico.read_until(PROMPT)
    ok(pico, "set status white", "save", "balance status 1,0.5,0.25")
    stored = checksummed(gone, entry("status", 1, 0.5, 0.25))
    with serial_port(pico) as port:
        changed = bench.board_file(lights__status__balance=[0.3, 1, 1])
        output = ledrig("deploy", changed, "--port", port)
    assert "answers" in output
    assert "warning: balance.jsonl: ignored 'gone'" in output
    assert on_flash(pico)[FILE] == stored
    assert_balanced(pico, 1, 0.5, 0.25)  # the scene `boot`
    ok(pico, "balance status reset")
    assert_balanced(pico, 0.3, 1, 1)
    with serial_port(pico) as port:
        assert '"gone"' in mpremote(port, "cat", FILE)
