"""`ledrig image --add`, on stand-ins for MicroPython's images."""

import os
import re
from pathlib import Path

import pytest

from flashing import (
    ABSOLUTE,
    MB,
    RP2040,
    RP2350_ARM,
    RP2350_RISCV,
    contents,
    drag,
    garbage,
    mounted,
)
from host.bases import esp32, rp2
from host.test_image import PICO2, VFS, make, refusal
from ledrig_host._build.additions import Addition
from ledrig_host._build.board import check_board
from ledrig_host._build.compiler import compile_source, device_files

NATIVE = "import micropython\n@micropython.viper\ndef one() -> int:\n    return 1\n"
FLOAT_ASSEMBLY = b"@micropython.asm_thumb\ndef add():\n    vadd(s0, s1, s2)\n"
TARGETS = {
    "rp2040": ("pico", rp2()),
    "rp2350": ("pico2", rp2(RP2350_ARM, **PICO2)),
    "hazard3": ("pico2", rp2(RP2350_RISCV, **PICO2 | {"machine": "Pico2 with RP2350-RISCV"})),
    "esp32": ("esp32", esp32(partitions=[VFS])),
    "esp32s3": ("esp32s3", esp32("ESP32S3", partitions=[VFS])),
    "esp32c3": ("esp32c3", esp32("ESP32C3", partitions=[VFS])),
}
PICO = TARGETS["rp2040"]


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def add(files):
    """Writes the files, and returns the options that add them."""
    for name, data in files.items():
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_bytes(data)
    return "--add", *dict.fromkeys(name.partition("/")[0] for name in files)


def on_a_pico(image):
    return mounted(drag(image, garbage(2 * MB), [RP2040])[0xA0000:], 256)


@pytest.mark.parametrize(("name", "offset"), [("esp32", 0x1000), ("esp32s3", 0), ("esp32c3", 0)])
def test_an_esp32s_image_holds_the_users_files_and_ledrigs(name, offset, capsys):
    own = {
        "main.py": b"import app  # caf\xe9, in Latin-1\r\n",
        "app/__init__.py": b"",
        "app/data/grün.bin": garbage(50_000),
        "lib/mine.py": b"x = 1",
    }
    image = make(*TARGETS[name], *add(own), out="a.bin")
    flash = (bytes(offset) + image).ljust(4 * MB, b"\0")
    assert contents(mounted(flash[0x310000:], 32)) == device_files(check_board(name)) | own
    said, warned = capsys.readouterr()
    assert "You added 4 of them. The board runs your main.py." in said
    assert not warned


@pytest.mark.parametrize("name", ["src/main.py", "main.mpy", "Main.py"])
def test_a_main_that_will_not_run_gets_a_warning(name, capsys):
    data = compile_source("", "main", "armv6m") if name.endswith(".mpy") else b""
    make(*PICO, *add({name: data}), out="a.uf2")
    said, warned = capsys.readouterr()
    assert "runs ledrig's main.py" in said
    assert f"warning: /{name} will not run" in warned
    make(*PICO, *add({name: data, "main.py": b""}), out="b.uf2")
    assert not capsys.readouterr().err


def test_a_huge_file_is_refused_unread_with_the_sizes(monkeypatch):
    sizes = {"app/a": 10, "app/b": 2048, "app/c": 300 * 1024, "app/d": 20, "app/film": 0}
    options = add({name: bytes(size) for name, size in sizes.items()})
    os.truncate("app/film", 1000 * MB)
    monkeypatch.delattr(Addition, "read")
    message = refusal(*PICO, *options)
    assert 1_024_300 < int(re.search(r"need at least (\d+) KB", message)[1]) < 1_025_000
    assert "the filesystem has 1408 KB" in message
    assert "largest are app/film (1024000 KB), app/c (300 KB), app/b (2 KB);" in message


def test_the_largest_file_that_fits_is_whole_and_leaves_room_for_scenes():
    free_kb = 1408 - 4 * on_a_pico(make(*PICO, out="bare")).used_block_count
    fitting = garbage((free_kb - 40) * 1024)
    files = on_a_pico(make(*PICO, *add({"data": fitting})))
    assert contents(files)["data"] == fitting
    assert 1408 - 4 * files.used_block_count >= 32
    # Its bytes alone would just fit, but littlefs also keeps pointers in a file's blocks.
    message = refusal(*PICO, *add({"data": garbage((free_kb - 32) * 1024)}), out="more")
    assert "need 1412 KB, but the filesystem has 1408 KB; you added data" in message


def test_folders_take_room_too():
    few = {f"app/{number}/a/b/c/d/e/f/g/h/file": b"1" for number in range(12)}
    assert contents(on_a_pico(make(*PICO, *add(few)))).items() >= few.items()
    many = {f"app/{number}/a/file": b"1" for number in range(100)}
    assert "you added 112 files (1 KB)" in refusal(*PICO, *add(many), out="more")


def test_deep_folders_fit_a_large_filesystem():
    deep = {f"app/{number}/{'a/' * 20}file": b"1" for number in range(12)}
    image = make(*TARGETS["rp2350"], *add(deep))
    flash = drag(image, garbage(4 * MB), [RP2350_ARM, ABSOLUTE])
    assert contents(mounted(flash[MB:], 256)).items() >= deep.items()


@pytest.mark.parametrize(
    ("out", "cause"),
    [
        ("main.py", "main.py is added as /main.py"),
        ("link", "link is added as /app/data.bin"),
        ("app/data.bin", "inside the added folder app"),
        ("app/new.uf2", "inside the added folder app"),
        ("alias/new.uf2", "inside the added folder app"),
    ],
)
def test_not_even_force_writes_among_the_added_files(out, cause):
    own = {"main.py": b"# mine", "app/data.bin": b"mine too"}
    options = add(own)
    Path("link").symlink_to("app/data.bin")
    Path("alias").symlink_to("app")
    assert cause in refusal(*PICO, "--force", *options, out=out)
    assert {name: Path(name).read_bytes() for name in own} == own
    assert os.listdir("app") == ["data.bin"]


def test_an_earlier_image_or_the_base_is_not_swallowed():
    roomy = TARGETS["rp2350"]
    for data in (make(*PICO, out="earlier"), roomy[1]):
        assert "app/old is itself an image" in refusal(*roomy, *add({"app/old": data}))
    make(*roomy, *add({"app/old": esp32()}))  # a program may well carry another chip's firmware


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        (b"x = 1\ndef f(:\n", "app/a.py, line 2: SyntaxError"),
        (b"if x:\n  a\n    b\n", "app/a.py, line 3: IndentationError"),
        (b"match x:\n    case 1: pass\n", "line 1: SyntaxError"),  # CPython takes this
        (FLOAT_ASSEMBLY, "unsupported Thumb instruction 'vadd'"),
        ("x = 1".encode("utf-8-sig"), "byte-order mark"),
        ("x = 1".encode("utf-16"), "byte-order mark"),
    ],
)
def test_source_that_the_board_cannot_compile_is_refused(source, cause):
    assert cause in refusal(*PICO, *add({"app/a.py": source}))
    assert os.listdir("app") == ["a.py"]


def test_source_is_compiled_for_the_boards_own_cpu():
    make(*TARGETS["rp2350"], *add({"a.py": FLOAT_ASSEMBLY}))


@pytest.mark.parametrize(
    ("target", "runs", "other"),
    [
        ("rp2040", "armv6m", "armv7m"),
        ("rp2350", "armv6m", "armv7emdp"),
        ("rp2350", "armv7emsp", "rv32imc"),
        ("hazard3", "rv32imc", "armv6m"),
        ("esp32", "xtensawin", "xtensa"),
        ("esp32s3", "xtensawin", "rv32imc"),
        ("esp32c3", "rv32imc", "xtensawin"),
    ],
)
def test_native_code_must_suit_the_cpu_and_bytecode_suits_all(target, runs, other):
    wrong = add({"a.mpy": compile_source(NATIVE, "a", other)})
    assert f"a.mpy has code for {other}, " in refusal(*TARGETS[target], *wrong)
    good = {"a.mpy": compile_source(NATIVE, "a", runs), "b.mpy": compile_source("1", "b", other)}
    make(*TARGETS[target], *add(good))


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"M\x06", "is not a .mpy file"),
        (b"C\x06\x00\x1f", "is not a .mpy file"),  # CircuitPython's
        (b"M\x05\x02\x1f", "another version"),
        (b"M\x06\x12\x1f", "another version"),  # native code of format 6.2
        (b"M\x06\x00\x3f", "more than 32 bits"),
    ],
)
def test_a_mpy_of_another_format_is_refused(data, cause):
    message = refusal(*PICO, *add({"a.mpy": data}))
    assert cause in message
    assert "-march=armv6m" in message
