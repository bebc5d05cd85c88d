"""Deploy to a Pico whose MicroPython has this ledrig frozen into it, by manifest.py."""

import os
from pathlib import Path

import pytest

from emulated.board import PROMPT, assert_all_lights_at, ok, on_flash
from ledrig_dev.emulated.port import serial_port
from ledrig_host import LedrigError
from ledrig_host._build.board import check_board
from ledrig_host._build.tree import write_tree
from ledrig_host._commands import deploy, hiding
from tool import ledrig

IMAGE = os.environ.get("PICO_FROZEN_UF2")
pytestmark = [
    pytest.mark.only_on("pico"),
    pytest.mark.skipif(not IMAGE, reason="Name a Pico image with manifest.py in PICO_FROZEN_UF2."),
]


def start(bench, folder, files):
    write_tree(files, folder)
    return bench.boot(Path(IMAGE), folder)


@pytest.mark.parametrize("earlier", [False, True], ids=["fresh", "over a deployed copy"])
def test_the_same_version_starts_with_the_board_file(bench, tmp_path, earlier):
    files = bench.built(lights__lcd__max_ma=5) if earlier else {}
    pico = start(bench, tmp_path / "files", files)
    with serial_port(pico) as port:
        output = ledrig("deploy", "pico", "--port", port)
    assert "is frozen" in output
    assert "answers" in output
    assert set(on_flash(pico)) == {"board.json", "main.py", "lib/ledrig_deployed.mpy"}
    assert pico.files().listdir("lib") == ["ledrig_deployed.mpy"]
    ok(pico, "set all 50")
    assert_all_lights_at(pico, 50)


def test_another_version_is_left_alone_until_boot_py_puts_lib_first(bench, tmp_path, monkeypatch):
    monkeypatch.setattr(hiding, "VERSION", "99.0.0")
    pico = start(bench, tmp_path / "files", bench.built(lights__lcd__max_ma=5))
    pico.read_until(PROMPT)
    before = on_flash(pico)
    with serial_port(pico) as port, pytest.raises(LedrigError, match=r"ledrig \d.* is frozen"):
        deploy.deploy(check_board("pico"), port, False)
    assert on_flash(pico) == before

    boot = b'import sys; sys.path.insert(0, "/lib")'
    pico = start(bench, tmp_path / "more", before | {"boot.py": boot})
    with serial_port(pico) as port:
        deploy.deploy(check_board("pico"), port, False)
    pico.write(b"exit\r")
    pico.read_until(b">>> ")
    assert pico.execute("import ledrig; print(ledrig.__path__)") == "/lib/ledrig\n"
