"""The examples of docs/own-tests.md and docs/production.md run as they are written."""

import json
import os
import re
import shutil
import sys
import threading
import tty
from pathlib import Path

import pytest

from host import bases
from lab import near
from ledrig_host._build.additions import read_additions
from mqtt.wired import WiredBoard
from test_docs import examples
from tool import ROOT, run

IMAGE, SELFTEST, BALANCE, READ_BALANCE = examples("production.md", "sh")
(METER,) = examples("production.md", "python")
LEDS = [(light, led) for light in ("status", "lcd") for led in range(3)]  # from channel 101 on


@pytest.fixture
def project(tmp_path):
    return shutil.copytree(ROOT / "examples/handheld", tmp_path / "handheld")


def shell(script, folder, status=0, **variables):
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    environment = os.environ | {"PATH": path} | {key: str(it) for key, it in variables.items()}
    return run("sh", "-ec", script, cwd=folder, env=environment, status=status)


def test_the_tests_of_the_page_on_testing(project):
    (project / "test_page.py").write_text("\n\n".join(examples("own-tests.md", "python")))
    assert " 3 passed in " in shell("pytest test_page.py", project)


def test_the_image(project):
    (project / "RPI_PICO.uf2").write_bytes(bases.rp2())
    assert "product.uf2: Pico with RP2040" in shell(IMAGE, project)


@pytest.fixture
def unit(project):
    """The example product, with its own program running."""
    files = read_additions([project / "main.py", project / "app"])
    unit = WiredBoard((project / "board.json").read_bytes(), project / "port", files)
    yield unit
    unit.close()


def multimeter(unit, shares):
    """Its port. It measures the models, and `shares` scales the current of a faulty LED."""
    ours, theirs = os.openpty()
    tty.setraw(theirs)

    def answer():
        with open(ours, "rb", closefd=False) as queries:
            for query in queries:
                light, led = LEDS[int(re.search(rb"@(\d+)", query)[1]) - 101]
                ma = unit.ma(light)[led] * shares.get((light, led), 1)
                os.write(ours, b"%+.6E\n" % (ma / 1000))

    threading.Thread(target=answer, daemon=True).start()
    return os.ttyname(theirs)


@pytest.mark.parametrize(
    ("shares", "result", "faults"), [({}, "passed", []), ({("lcd", 2): 0}, "failed", ["open led"])]
)
def test_a_unit_is_tested_while_its_program_runs(project, unit, shares, result, faults):
    (project / "meter").write_text(METER)
    (project / "meter").chmod(0o755)
    shell(SELFTEST, project, len(faults), PORT=unit.port, METER_PORT=multimeter(unit, shares))
    record = json.loads((project / "units.jsonl").read_text())
    assert (record["board_id"], record["result"]) == (unit.id, result)
    assert [check["fault"] for check in record["checks"] if check["fault"]] == faults
    assert unit.get("status")["effect"] == "breathe"


def test_a_unit_is_balanced(project, unit):
    shell(BALANCE, project, PORT=unit.port)
    red, green, blue = unit.ma("status")
    assert [green / red, blue / red] == near([0.7, 0.8], rel=0.03)
    assert json.loads(shell(READ_BALANCE, project, PORT=unit.port))["balance"] == [1, 0.7, 0.8]


@pytest.mark.parametrize(("button", "starts"), [(1, 2), (0, 1)])
def test_a_held_button_spares_an_update_the_watchdog(ledrig_board, project, button, starts):
    board = ledrig_board(
        project / "board.json", [project / "main.py", project / "app"], boot=False
    )
    board.drive(15, button)
    board.reset()
    board.run("import time\ndef show_temperature(_): time.sleep(99)")  # as if it were stopped
    board.wait(3000)
    assert board.output.count("type help") == starts
