"""The real mpremote and the ledrig command, on the emulated Pico's serial port."""

import json
import sys

import pytest

from lab import near
from ledrig_dev.pico_port import serial_port
from ledrig_host._build.board import check_board
from ledrig_host._build.compiler import device_files
from tool import ROOT, failure, ledrig, run

pytestmark = [pytest.mark.pico, pytest.mark.timeout(1800)]


def mpremote(port, *arguments):
    return run(sys.executable, "-m", "mpremote", "connect", port, *arguments)


def test_deploy_then_send(make_pico):
    mine = {"scenes.jsonl": (ROOT / "host_tests/fixtures/scenes_format_1.jsonl").read_bytes()}
    mine["lib/mine.py"] = b"x = 1"
    stale = {"lib/ledrig/old.mpy": b"", "lib/ledrig/rig.py": b"1/0", "main.py": b"# my own"}
    pico = make_pico(mine | stale)
    with serial_port(pico) as port:
        assert "this is an rp2040" in failure("deploy", "esp32", "--port", port)
        assert "--force" in failure("deploy", "pico", "--port", port)
        assert "answers" in ledrig("deploy", "pico", "--port", port, "--force")
        replies = ledrig("send", "--port", port, "--timeout", 60, "set keypad 100", "get lcd")
    assert json.loads(replies.splitlines()[1])["lights"]["lcd"]["level"] == 50
    pico.run(5)
    assert pico.circuit.ma("keypad") == near([20] * 3)
    files = pico.files()
    paths = [
        f"{folder}/{name}".lstrip("/") for folder, _, names in files.walk("/") for name in names
    ]
    found = {path: files.open(path, "rb").read() for path in paths}
    assert found == device_files(check_board("pico")) | mine | {"main.py.bak": b"# my own"}


def test_ctrl_c_lets_mpremote_in_with_the_lights_dark(make_pico):
    pico = make_pico()
    pico.write(b"set all 90\rbreathe torch\r")
    pico.read_until(b"breathe torch\r\nok\r\nledrig> ")
    with serial_port(pico) as port:
        assert "'level': 0" in mpremote(port, "resume", "exec", "print(rig.get('torch'))")
        assert "42" in mpremote(port, "exec", "print(6 * 7)")  # after a soft reset
    pico.run(50)
    assert not any(any(pico.circuit.ma(light)) for light in pico.circuit.lights)


def test_mip_install(make_pico):
    pico = make_pico({"board.json": check_board("pico").data})
    with serial_port(pico) as port:
        mpremote(port, "mip", "install", ROOT / "package.json")
    pico.received.clear()
    pico.execute("from ledrig.rig import Rig; rig = Rig.load(); rig['all'].fade(100, 0)", 60_000)
    pico.run(20)
    assert pico.circuit.ma("lcd") + pico.circuit.ma("keypad") == near([20] * 6)
