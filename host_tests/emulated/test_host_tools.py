"""The real mpremote and the ledrig command, on an emulated board's serial port."""

import json
import sys

import pytest

from emulated.board import assert_all_lights_at, assert_dark, ok, on_flash
from host import release
from lab import board, near
from ledrig_dev.emulated.port import serial_port
from ledrig_host._build.board import check_board
from ledrig_host._build.compiler import device_files
from ledrig_host._link.remote import connect
from tool import ROOT, failure, ledrig, run

# What these show is the same on every port, and they are slow.
on_the_pico = pytest.mark.only_on("pico")


def mpremote(port, *arguments):
    return run(sys.executable, "-m", "mpremote", "connect", port, *arguments)


def test_deploy_to_a_fresh_board_then_send(bench):
    emulated, board_file = bench.bare({}), bench.board_file()
    with serial_port(emulated) as port:
        output = ledrig("deploy", board_file, "--port", port)
        assert "answers" in output
        assert "failed" not in output
        ledrig("send", "--port", port, "--timeout", 60, "set all 50")
    assert on_flash(emulated).items() >= bench.built().items()
    assert_all_lights_at(emulated, 50)


@on_the_pico
def test_the_readmes_first_commands_make_a_bare_picos_led_breathe(bench):
    bare = board("pico_led")
    pico = bench.bare({}, i2c=None, chips=bare["chips"], lights=bare["lights"])
    with serial_port(pico) as port:
        assert "answers" in ledrig("deploy", "pico_led", "--port", port)
        ledrig("send", "--port", port, "--timeout", 60, "breathe", "led")
    currents = []
    for _ in range(50):
        pico.run(100)
        currents += pico.circuit.ma("led")
    assert min(currents) < 0.1
    assert 3.8 < max(currents) <= 4
    assert any(1 < ma < 3 for ma in currents)  # a blink would not pass through these


@on_the_pico
@pytest.mark.parametrize("commit", release.RELEASES)
def test_deploy_over_the_release_then_send(bench, commit):
    mine = release.USERS_FILES | {
        "scenes.jsonl": (ROOT / "host_tests/fixtures/scenes_format_1.jsonl").read_bytes()
    }
    pico = bench.start(release.built(commit) | release.DROPPED | mine)
    assert b"warning" not in pico.read_until(b"ledrig> ")
    ok(pico, "set status white", "set all 100", "save full", "set all 50", "save", "off all")
    saved = on_flash(pico)["scenes.jsonl"]
    assert saved != mine["scenes.jsonl"]
    expected = device_files(check_board("pico")) | mine | {"scenes.jsonl": saved}
    with serial_port(pico) as port:
        mpremote(port, "exec", "open('lib/ledrig/rig.py', 'w').write('1/0')")  # as if by mip
        assert "this is an rp2040" in failure("deploy", "esp32", "--port", port)
        output = ledrig("deploy", "pico", "--port", port)
    assert "answers" in output
    assert "warning" not in output
    assert on_flash(pico) == expected
    assert_all_lights_at(pico, 50)  # the boot scene

    with serial_port(pico) as port:
        replies = ledrig("send", "--port", port, "--timeout", 60, "scenes", "recall full", "get")
    scenes, _, state = map(json.loads, replies.splitlines())
    assert sorted(scenes["scenes"]) == ["boot", "full", "party"]
    assert state["lights"]["lcd"]["level"] == 100
    assert_all_lights_at(pico, 100)
    assert ok(pico, "recall party", "get lcd")["lights"]["lcd"]["effect"] == "breathe"
    assert pico.circuit.broken_rules == []


@on_the_pico
def test_deploy_needs_force_for_someone_elses_main(bench):
    files = device_files(check_board("pico"))
    lacking = {name: data for name, data in files.items() if "ledrig_shell" not in name}
    pico = bench.start(lacking | {"main.py": b"# my own", "board.json": b"edited"})
    with serial_port(pico) as port:
        assert "--force" in failure("deploy", "pico", "--port", port)
        assert "answers" in ledrig("deploy", "pico", "--port", port, "--force")
    assert on_flash(pico) == files | {"main.py.bak": b"# my own", "board.json.bak": b"edited"}


@on_the_pico
def test_a_boot_py_that_never_ends_is_interrupted(bench):
    long_file = bytes(range(256)) * 20
    # A Pico starts its USB only after boot.py, so this one is busy from its second run on.
    boot = b"""
import os, time
while "started" in os.listdir():
    time.sleep(1)
open("started", "w").close()
"""
    pico = bench.start({"boot.py": boot, "long": long_file})
    with serial_port(pico) as port, connect(port) as remote:
        assert "RP2040" in remote.identity().machine
        assert remote.read("long") == long_file


@on_the_pico
@pytest.mark.parametrize("commit", release.RELEASES)
def test_mip_over_the_release(bench, commit):
    program = """
from ledrig.rig import Rig
rig = Rig.load()
rig.recall("boot")
print(rig.get("lcd")["lcd"]["level"])
"""
    scenes = (ROOT / "host_tests/fixtures/scenes_format_1.jsonl").read_bytes()
    # mip overwrites, and never removes.
    library = release.by_mip(release.source(commit)) | release.by_mip(ROOT)
    pico = bench.bare(library | {"board.json": check_board("pico").data, "scenes.jsonl": scenes})
    assert float(pico.execute(program, 60_000)) == 50
    pico.execute("rig['status'].set('white')", 60_000)  # the scene made it orange
    for level in (100, 50):
        pico.execute(f"rig['all'].fade({level}, 0)", 60_000)
        assert_all_lights_at(pico, level)


@on_the_pico
def test_source_files_load_after_a_program_has_filled_half_the_heap_with_garbage(bench):
    pico = bench.bare(release.by_mip(ROOT) | {"board.json": check_board("pico").data})
    program = """
import gc
gc.collect()
for _ in range(120):
    bytearray(1000)
from ledrig.rig import Rig
rig = Rig.load()
rig["all"].fade(100, 0)
bytearray(32_000)  # the program still has a large block
"""
    pico.execute(program, 60_000)
    pico.run(20)
    assert pico.circuit.ma("lcd") == near([20] * 3)


def test_ctrl_c_lets_mpremote_in_with_the_lights_dark(bench):
    emulated = bench.at_the_shell()
    emulated.write(b"set all 90\rbreathe torch\r")
    emulated.read_until(b"breathe torch\r\nok\r\nledrig> ")
    with serial_port(emulated) as port:
        assert "'level': 0" in mpremote(port, "resume", "exec", "print(rig.get('torch'))")
        assert "42" in mpremote(port, "exec", "print(6 * 7)")  # after a soft reset
    assert_dark(emulated)


@on_the_pico
def test_mip_install(bench):
    pico = bench.bare({"board.json": check_board("pico").data})
    with serial_port(pico) as port:
        mpremote(port, "mip", "install", ROOT / "package.json")
    pico.received.clear()
    pico.execute("from ledrig.rig import Rig; rig = Rig.load(); rig['all'].fade(100, 0)", 60_000)
    pico.run(20)
    assert pico.circuit.ma("lcd") + pico.circuit.ma("keypad") == near([20] * 6)
