import json
import os
import sys
import zipfile

from ledrig_dev.generate import package_json
from ledrig_host.resources import FIRMWARE, LIB, VERSION
from tool import LEDRIG, ROOT, run

SOURCES = sorted(path.relative_to(LIB).as_posix() for path in LIB.rglob("*.py"))
PACKED = {"tools/ledrig_host": "", "lib": "payload/lib", "firmware": "payload/firmware"}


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
    options = {"cwd": tmp_path, "env": os.environ | {"PYTHONPATH": str(tmp_path / "site")}}
    where = run(sys.executable, "-c", "import ledrig_host.resources as r; print(r.LIB)", **options)
    assert where.startswith(str(tmp_path))
    assert run(*LEDRIG, "sim", "esp32c3", stdin=b"on all\n", **options) == "ok\n"
    run(*LEDRIG, "build", "pico2", **options)
    assert (tmp_path / "build/pico2/lib/ledrig/rig.mpy").exists()
