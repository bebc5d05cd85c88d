"""`ledrig image`, on stand-ins for MicroPython's images."""

import errno
import os
import random
import shlex
from contextlib import suppress
from pathlib import Path

import pytest

from flashing import (
    ABSOLUTE,
    MB,
    RP2040,
    RP2350_ARM,
    RP2350_RISCV,
    as_uf2,
    contents,
    drag,
    garbage,
    mounted,
    old_fat,
    old_littlefs,
    write_flash,
)
from host.bases import E10_BLOCK, esp32, esp_application, rp2, rp2_program
from lab import as_bytes, board
from ledrig_host._build.board import check_board
from ledrig_host._build.compiler import device_files
from ledrig_host._build.image.reader import read_base
from ledrig_host.cli import main
from ledrig_host.errors import LedrigError

PICO2 = {"machine": "Pico2 with RP2350", "files": (0x100000, 0x300000)}
PICO_W = rp2(machine="Raspberry Pi Pico W with RP2040", files=(0x12C000, 0xD4000))
VFS = ("vfs", 1, 0x310000, 0xF0000)
ARMV6M, XTENSAWIN, RV32IMC = 4, 10, 11  # in a .mpy's header


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def make(name, base, *options, out="out"):
    Path("base").write_bytes(base)
    main(["image", name, "--base", "base", "--out", out, *options])
    return Path(out).read_bytes()


def refusal(name, base, *options, out="out"):
    before = {*os.listdir(), "base"}
    with pytest.raises(SystemExit) as stop:
        make(name, base, *options, out=out)
    assert set(os.listdir()) == before
    assert Path("base").read_bytes() == base
    assert "; " in stop.value.code  # a remedy follows the cause
    return stop.value.code


def assert_holds_the_build(flash, prog_size, name, architecture):
    files = mounted(flash, prog_size)
    assert files.fs_stat().disk_version == 0x00020001
    found = contents(files)
    assert found.keys() == device_files(check_board(name)).keys()
    assert found["board.json"] == check_board(name).data
    assert found["lib/ledrig/_kernel/budgets.mpy"][2] >> 2 == architecture
    # What it writes next lands in blocks that were not flashed.
    files.mkdir("new")
    with files.open("new/file", "wb") as file:
        file.write(garbage(100_000))
    again = mounted(files.context.buffer, prog_size)
    assert contents(again) == found | {"new/file": garbage(100_000)}


def flip(data, at):
    return data[:at] + bytes([data[at] ^ 1]) + data[at:][1:]


@pytest.mark.parametrize("before", [old_littlefs, old_fat, garbage])
def test_a_pico_gets_its_program_and_files_whatever_it_held(before, capsys):
    flash = drag(make("pico", rp2(), out="a.uf2"), before(2 * MB), [RP2040])
    assert flash.startswith(rp2_program())
    assert flash[0x2000:0xA0000] == before(2 * MB)[0x2000:0xA0000]
    assert_holds_the_build(flash[0xA0000:], 256, "pico", ARMV6M)
    said, warned = capsys.readouterr()
    assert "a.uf2: Pico with RP2040, MicroPython 1.28.0" in said
    assert "replaces all the board's files" in said
    assert "copy a.uf2 to the drive" in said
    assert not warned


@pytest.mark.parametrize(
    ("family", "chip", "architecture"),
    [(RP2350_ARM, "RP2350", ARMV6M), (RP2350_RISCV, "RP2350-RISCV", RV32IMC)],
)
def test_a_pico_2_keeps_its_first_block_and_gets_code_for_its_cores(family, chip, architecture):
    image = make("pico2", rp2(family, machine=f"Pico2 with {chip}", files=PICO2["files"]))
    assert image.startswith(E10_BLOCK)
    flash = drag(image, old_littlefs(4 * MB), [family, ABSOLUTE])
    assert_holds_the_build(flash[0x100000:], 256, "pico2", architecture)


def test_the_filesystem_is_where_the_base_says():
    flash = drag(make("pico_w", PICO_W), garbage(2 * MB), [RP2040])
    assert_holds_the_build(flash[0x12C000:], 256, "pico_w", ARMV6M)


@pytest.mark.parametrize(
    ("name", "base", "options", "offset", "place", "architecture"),
    [
        ("esp32", esp32("ESP32", "v1.24.1", [VFS]), [], 0x1000, (0x310000, 4 * MB), XTENSAWIN),
        ("esp32", esp32(partitions=[VFS]), ["8MB"], 0x1000, (0x310000, 4 * MB), XTENSAWIN),
        ("esp32c3", esp32("ESP32C3", "v1.26.0"), ["4m"], 0, (2 * MB, 4 * MB), RV32IMC),
        (
            "esp32s3",
            esp32("ESP32S3", "v1.29.0-preview.7.gabc", [("romfs", 1, 2 * MB, 0x20000)]),
            ["8MiB"],
            0,
            (0x220000, 8 * MB),
            XTENSAWIN,
        ),
    ],
    ids=["old", "in the table", "the rest", "after a romfs"],
)
def test_an_esp32_gets_its_files_by_the_printed_command(
    name, base, options, offset, place, architecture, capsys
):
    image = make(name, base, *(f"--flash-size={size}" for size in options), out="my rig.bin")
    command = shlex.split(capsys.readouterr().out.splitlines()[-1].partition(": ")[2])
    assert command == ["esptool", "--chip", name, "write-flash", hex(offset), "my rig.bin"]
    assert image.startswith(base)
    assert len(image) < place[0] + MB  # free space is not flashed
    flash = write_flash(image, old_littlefs(8 * MB), offset)
    assert_holds_the_build(flash[slice(*place)], 32, name, architecture)


def test_a_partition_after_the_filesystem_keeps_its_data():
    partitions = [("vfs", 1, 2 * MB, MB), ("data", 1, 3 * MB, 0x1000)]
    base = esp32("ESP32C3", partitions=partitions).ljust(3 * MB, b"\xff") + b"kept"
    image = make("esp32c3", base)
    assert image[3 * MB :] == b"kept"
    assert_holds_the_build(image[2 * MB : 3 * MB], 32, "esp32c3", RV32IMC)


def test_the_files_that_a_base_came_with_are_gone():
    program = rp2_program().ljust(0x2000, b"\xff")
    full = as_uf2(program.ljust(0xA0000, b"\xff") + garbage(0x160000), RP2040)
    bare = as_uf2(program.ljust(0xA0000, b"\xff"), RP2040)
    assert make("pico", full, out="a") == make("pico", bare, out="b")
    base = esp32(partitions=[VFS])
    full = base.ljust(0x30F000, b"\xff") + garbage(0xF0000)
    assert make("esp32", full, out="c") == make("esp32", base, out="d")


REFUSED = {
    "is empty": ("pico", b""),
    "not a MicroPython image": ("pico", b"<!DOCTYPE html>"),
    "cut short, inside a block": ("pico", rp2()[:-1]),
    "it has 20 of 21 blocks": ("pico", rp2()[:-512]),
    "after its first block": ("pico2", E10_BLOCK),
    "not all of it is UF2": ("pico", flip(rp2(), 1023)),
    "misnumbered": ("pico", flip(rp2(), 512 + 20)),
    "joined": ("pico", rp2() + rp2()),
    "not for an RP2040 or RP2350": ("esp32s3", as_uf2(esp_application(), 0xC47E5767, 0)),
    "program is not MicroPython": ("pico", as_uf2(garbage(4096), RP2040)),
    "is not MicroPython;": ("pico", as_uf2(rp2_program(), RP2040, 0x20000000)),
    "does not state its version": ("pico", rp2(version="856e08b19")),
    "MicroPython 1.23.0; flash MicroPython 1.24": ("pico", rp2(version="v1.23.0")),
    "MicroPython 1.18.0; flash": ("esp32", esp32(version="v1.18")),
    "does not know MicroPython 2": ("pico", rp2(version="v2.0.0")),
    "for an rp2350, but pico.json is for an rp2040": ("pico", rp2(RP2350_ARM, **PICO2)),
    "for an rp2040, but esp32.json is for an esp32": ("esp32", rp2()),
    "for an esp32c3, but esp32s3.json": ("esp32s3", esp32("ESP32C3")),
    "calls itself 'Pico2 with RP2350'": ("pico", rp2(**PICO2)),
    "reserved for this board's radio": ("pico_led", PICO_W),
    "names no filesystem": ("pico", as_uf2(flip(rp2_program(), 0x1D4), RP2040)),
    "points outside": ("pico", as_uf2(flip(rp2_program(), 0x1DF), RP2040).replace(b"MP", b"..")),
    "not whole sectors": ("pico", rp2(files=(0xA0100, 0x100000))),
    "the filesystem has 64 KB": ("pico", rp2(files=(0xA0000, 0x10000))),
    "on FAT, not littlefs": ("pico", rp2(more=b"Board MSC\0")),
    "on FAT": ("esp32", esp32(partitions=[("ffat", 1, 2 * MB, MB)])),
    "leave out --flash-size": ("pico", rp2(), "--flash-size=2MB"),
    "does not run on an ESP32-S2": ("esp32", esp32("ESP32S2")),
    "not for an ESP32, ": ("esp32", esp32("ESP32Z9")),
    ".app-bin": ("esp32", esp_application()),
    "cut short; download": ("esp32", esp32()[:-1]),
    "before its partition table": ("esp32", esp32()[:0x7000]),
    "a checksum is wrong": ("esp32", flip(esp32(), -60)),
    "table's checksum": ("esp32", flip(esp32(), 0x7029)),
    "table has no filesystem": ("esp32", esp32(version="v1.25.0"), "--flash-size=4MB"),
    "add the board's --flash-size": ("esp32", esp32()),
    "needs 8 MB of flash, not 4": ("esp32", esp32(flash_code=3), "--flash-size=4MB"),
    "needs 4 MB of flash, not 2": (
        "esp32",
        esp32(partitions=[VFS], flash_code=1),
        "--flash-size=2MB",
    ),
    "'3MB' is not the size of a flash": ("esp32", esp32(), "--flash-size=3MB"),
}


@pytest.mark.parametrize("cause", REFUSED)
def test_a_refusal_names_its_cause(cause):
    assert cause in refusal(*REFUSED[cause])


def test_a_pwm_that_this_version_cannot_make_is_refused():
    Path("fast.json").write_bytes(as_bytes(board("esp32c3", chips__panel__pwm_hz=5000)))
    assert "stops at 2440" in refusal("fast.json", esp32("ESP32C3", "v1.24.0", [VFS]))


@pytest.mark.parametrize(
    ("name", "base"), [("pico", rp2()), ("esp32", esp32())], ids=["uf2", "bin"]
)
def test_no_damage_ends_in_a_traceback(name, base):
    rng, checked = random.Random(1), check_board(name)
    places = [at for at, byte in enumerate(base) if byte not in b"\0\xff\x5abot"]
    for _ in range(60):
        data = bytearray(base)
        data[rng.choice(places)] = rng.randrange(256)
        Path("base").write_bytes(data)
        with suppress(LedrigError):
            read_base(Path("base"), checked, None)
        Path("base").write_bytes(base[: rng.choice(places)])
        with pytest.raises(LedrigError):
            read_base(Path("base"), checked, 4 * MB if name == "esp32" else None)


@pytest.mark.parametrize(
    ("name", "base", "out", "warning"),
    [
        ("pico", rp2(version="v1.30.0"), "a.uf2", "newer than ledrig"),
        ("pico", rp2(version="v1.29.1"), "a.bin", "is a .uf2 file"),
        ("esp32", esp32("ESP32", "v1.25.0", [VFS]), "a.bin", "may flash an LED"),
    ],
    ids=["new", "suffix", "old"],
)
def test_warnings(name, base, out, warning, capsys):
    make(name, base, out=out)
    (line,) = capsys.readouterr().err.splitlines()
    assert warning in line


def test_only_force_replaces_a_file():
    Path("out").write_bytes(b"mine")
    assert "add --force" in refusal("pico", rp2())
    assert Path("out").read_bytes() == b"mine"
    assert make("pico", rp2(), "--force").startswith(b"UF2\n")
    assert sorted(os.listdir()) == ["base", "out"]
    assert Path("out").stat().st_mode == Path("base").stat().st_mode


@pytest.mark.parametrize(
    ("out", "cause"),
    [
        ("base", "is the base"),
        ("link", "is the base"),
        ("mine.json", "is the board file"),
        ("drive", "not a plain file"),
        ("drive/a.uf2", "a board's drive"),
        ("absent/a.uf2", "no folder absent"),
    ],
)
def test_force_has_its_limits(out, cause):
    Path("link").symlink_to("base")
    Path("mine.json").write_bytes(as_bytes(board("pico")))
    Path("drive").mkdir()
    Path("drive/INFO_UF2.TXT").touch()
    assert cause in refusal("mine.json", rp2(), "--force", out=out)


def test_a_full_disk_leaves_the_old_file(monkeypatch):
    def fail(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    Path("out").write_bytes(b"mine")
    monkeypatch.setattr(os, "fsync", fail)
    assert "cannot write out: No space" in refusal("pico", rp2(), "--force")
    assert Path("out").read_bytes() == b"mine"


def test_a_missing_base():
    with pytest.raises(SystemExit, match="cannot read absent.uf2: No such file"):
        main(["image", "pico", "--base", "absent.uf2", "--out", "out"])


@pytest.mark.parametrize("name", [b"ledrig/__init__.py", b"ledrig_shell/__init__.py"])
def test_a_base_with_a_frozen_ledrig_gets_a_warning(name, capsys):
    make("pico", rp2(more=b"_boot.py\0" + name + b"\0"), out="out.uf2")
    assert "frozen" in capsys.readouterr().err
