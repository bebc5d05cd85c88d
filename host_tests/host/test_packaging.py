import json
import os
import sys
import zipfile

import pytest

from host.dict_board import Board, install
from ledrig_dev import generate
from ledrig_dev.generate import driver_packages, package_json
from ledrig_host._build.board import check_board
from ledrig_host._build.compiler import device_files
from ledrig_host.resources import FIRMWARE, LIB, VERSION
from tool import LEDRIG, ROOT, run

SOURCES = sorted(path.relative_to(LIB).as_posix() for path in LIB.rglob("*.py"))
PACKED = {"tools/ledrig_host": "", "lib": "payload/lib", "firmware": "payload/firmware"}
CHIPS = ("fan5617", "fan5702", "fan5776", "ncp5623")


def by_mip(chip, lib=LIB):
    """What mip installs from a driver's package. It finds each source from the package's file."""
    folder = lib / "packages"
    urls = json.loads((folder / f"{chip}.json").read_bytes())["urls"]
    return {f"lib/{name}": (folder / source).read_bytes() for name, source in urls}


def write_sources(lib, sources):
    for name, text in sources.items():
        (lib / name).parent.mkdir(parents=True, exist_ok=True)
        (lib / name).write_text(text)


def test_package_json_is_current():
    remedy = "package.json is out of date; run `make generate` (python -m ledrig_dev.generate)"
    assert (ROOT / "package.json").read_text() == package_json(), remedy


def test_package_json_is_made_of_every_source_file_and_nothing_else(tmp_path):
    for name in ("ledrig/rig.py", "ledrig/chips/new.py", "ledrig/__pycache__/rig.pyc"):
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).touch()
    urls = [
        ["ledrig/chips/new.py", "lib/ledrig/chips/new.py"],
        ["ledrig/rig.py", "lib/ledrig/rig.py"],
    ]
    assert json.loads(package_json(tmp_path)) == {"version": VERSION, "urls": urls}


def test_the_drivers_packages_are_current():
    remedy = "lib/packages is out of date; run `make generate` (python -m ledrig_dev.generate)"
    written = {path.name: path.read_text() for path in (LIB / "packages").iterdir()}
    assert written == driver_packages(), remedy
    assert written.keys() >= {f"{chip}.json" for chip in CHIPS}


def test_a_drivers_package_follows_every_import_that_can_run(tmp_path):
    driver = '''"""A chip.

from ledrig.wire import Wire
"""
import machine
import ledrig._plain
from .. import _sibling
if TYPE_CHECKING:
    from .._types import Ticks
else:
    from .._instead import Ticks
def start():
    from .._deep.late import begin
'''
    needed = {
        "ledrig/__init__.py": "",
        "ledrig/_deep/__init__.py": "from . import first",
        "ledrig/_deep/first.py": "",
        "ledrig/_deep/late.py": "from ..chips.new import start",
        "ledrig/_instead.py": "",
        "ledrig/_plain.py": "",
        "ledrig/_sibling.py": "",
        "ledrig/chips/__init__.py": "",
        "ledrig/chips/new.py": driver,
        "ledrig/wire.py": "",
    }
    others = dict.fromkeys(("ledrig/_types.py", "ledrig/rig.py", "ledrig/chips/_unused.py"), "")
    write_sources(tmp_path / "lib", needed | others | {"packages/dropped.json": "{}"})
    generate.main(tmp_path)
    assert os.listdir(tmp_path / "lib/packages") == ["new.json"]
    assert list(by_mip("new", tmp_path / "lib")) == [f"lib/{name}" for name in needed]


def test_the_fan5617s_package_has_the_backend_of_every_mcu():
    backends = {f"lib/ledrig/tinywire/{name}.py" for name in ("pio", "rmt", "viper")}
    assert by_mip("fan5617").keys() >= backends


@pytest.mark.parametrize("chip", CHIPS)
def test_deploy_replaces_a_driver_that_mip_installed(chip):
    target = Board(**by_mip(chip))
    install(target)
    assert target.files == device_files(check_board("pico"))


def test_the_manifest_freezes_the_whole_library_and_the_shell():
    frozen, facts = [], {}

    def package(name, base_path):
        base = ROOT / base_path
        frozen.extend(path.relative_to(base).as_posix() for path in (base / name).rglob("*.py"))

    exec((ROOT / "manifest.py").read_text(), {"metadata": facts.update, "package": package})
    shell = [f"ledrig_shell/{path.name}" for path in (FIRMWARE / "ledrig_shell").glob("*.py")]
    assert (sorted(frozen), facts["version"]) == (SOURCES + sorted(shell), VERSION)


def test_the_wheel_carries_the_firmware_and_boards(tmp_path):
    run(sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", tmp_path, ROOT)
    zipfile.ZipFile(next(tmp_path.glob("*.whl"))).extractall(tmp_path / "site")
    for source, place in PACKED.items():
        packed = tmp_path / "site/ledrig_host" / place
        wanted = {path.relative_to(ROOT / source) for path in (ROOT / source).rglob("*.py")}
        assert wanted
        assert [name for name in wanted if not (packed / name).is_file()] == []
    for chip in CHIPS:
        assert by_mip(chip, tmp_path / "site/ledrig_host/payload/lib") == by_mip(chip)
    options = {"cwd": tmp_path, "env": os.environ | {"PYTHONPATH": str(tmp_path / "site")}}
    where = run(sys.executable, "-c", "import ledrig_host.resources as r; print(r.LIB)", **options)
    assert where.startswith(str(tmp_path))
    assert run(*LEDRIG, "sim", "esp32c3", stdin=b"on all\n", **options) == "ok\n"
    run(*LEDRIG, "build", "pico2", **options)
    assert (tmp_path / "build/pico2/lib/ledrig/rig.mpy").exists()
    run(*LEDRIG, "stubs", **options)
    assert "def fade(" in (tmp_path / "typings/ledrig/rig.pyi").read_text("utf-8")
