"""What `ledrig image` writes boots, on a flash that held other files."""

import re

import pytest

from emulated.board import PROMPT, assert_all_lights_at, ok, on_flash
from flashing import ABSOLUTE, MB, RP2040, RP2350_ARM, as_uf2, drag, old_littlefs, write_flash
from lab import near
from ledrig_host._build.compiler import compile_source
from tool import ledrig

PICOS = {"pico": (2 * MB, [RP2040]), "pico2": (4 * MB, [RP2350_ARM, ABSOLUTE])}


def test_an_image_boots_over_an_older_littlefs_and_keeps_a_scene(bench, tmp_path):
    base = bench.machine.image
    out, flashed = (tmp_path / (name + base.suffix) for name in ("out", "flashed"))
    command = "image", bench.board_file(), "--base", base, "--out", out
    if bench.machine.name in PICOS:
        size, families = PICOS[bench.machine.name]
        ledrig(*command)
        flash = drag(out.read_bytes(), old_littlefs(size), families)
        flashed.write_bytes(as_uf2(flash, families[0]))
    else:
        said = ledrig(*command, "--flash-size", "4MB")
        offset = int(re.search(r"write-flash (\w+)", said)[1], 0)
        assert offset == (0 if bench.machine.name == "esp32c3" else 0x1000)
        flashed.write_bytes(write_flash(out.read_bytes(), old_littlefs(4 * MB), offset)[offset:])
    emulated = bench.boot(flashed)
    assert b"warning" not in emulated.read_until(PROMPT)
    ok(emulated, "set all 50", "save", "set all 100")
    emulated.reset()
    assert b"warning" not in emulated.read_until(PROMPT)
    assert_all_lights_at(emulated, 50)
    files = on_flash(emulated)
    assert files.pop("scenes.jsonl")
    assert files == bench.built()


@pytest.mark.only_on("pico")
def test_an_image_with_a_users_program_boots_and_runs_it(bench, tmp_path):
    native = "import micropython\n@micropython.viper\ndef twice(n: int) -> int:\n    return 2 * n"
    own = {
        "main.py": b"import app\napp.run()\n",
        "app/__init__.py": b"""
import ledrig_shell
from ledrig.rig import Rig
from .sums import twice

def run():
    rig = Rig.load()
    rig["keypad"].set(twice(int(open("app/data/half.txt").read())))
    ledrig_shell.run(rig)
""",
        "app/sums.mpy": compile_source(native, "sums", "armv6m"),
        "app/data/half.txt": b"50",
    }
    for name, data in own.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_bytes(data)
    command = "image", bench.board_file(), "--base", bench.machine.image, "--out", "out.uf2"
    ledrig(*command, "--add", "main.py", "app", cwd=tmp_path)
    flash = drag((tmp_path / "out.uf2").read_bytes(), old_littlefs(2 * MB), [RP2040])
    (tmp_path / "flashed.uf2").write_bytes(as_uf2(flash, RP2040))
    pico = bench.boot(tmp_path / "flashed.uf2")
    pico.read_until(PROMPT)
    pico.run(20)
    assert pico.circuit.ma("keypad") == near([156 / 7.8] * 3)
    assert pico.circuit.ma("lcd") == [0] * 3
    assert on_flash(pico) == bench.built() | own
