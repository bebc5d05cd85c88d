"""`ledrig stubs`, in a folder that holds other files too."""

import errno
import os
from pathlib import Path

import pytest

from host.release import read_tree
from ledrig_host.cli import main

EARLIER = b"# Written by `ledrig stubs` for ledrig 0.0.1.\n"


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def write(files):
    for name, data in files.items():
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_bytes(data)


def refusal(*options):
    before = read_tree(Path())
    with pytest.raises(SystemExit) as stop:
        main(["stubs", *options])
    assert read_tree(Path()) == before
    assert "; " in stop.value.code  # a remedy follows the cause
    return stop.value.code


def test_it_writes_typings_and_says_that_micropythons_stubs_are_missing(capsys):
    main(["stubs"])
    assert sorted(os.listdir("typings")) == ["ledrig", "ledrig_shell"]
    assert "I²C" in Path("typings/ledrig/chips/fan5702.pyi").read_text("utf-8")
    assert "micropython-rp2-stubs" in capsys.readouterr().err


def test_it_replaces_and_removes_its_own_files_and_no_others(capsys):
    main(["stubs", "--out", "a/fresh"])
    others = {"machine.pyi": b"1", "copy.pyi": EARLIER, "ledrig/mine.pyi": b"2", "ledrig/a": b"3"}
    ours = dict.fromkeys(("ledrig/rig.pyi", "ledrig/old.pyi", "ledrig/gone/deep/a.pyi"), EARLIER)
    write({f"typings/{name}": data for name, data in (others | ours).items()})
    capsys.readouterr()
    main(["stubs"])
    assert read_tree(Path("typings")) == read_tree(Path("a/fresh")) | others
    said, warned = capsys.readouterr()
    assert "removed 2" in said
    assert not warned


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("typings/ledrig_shell/__init__.pyi", "was not written by ledrig stubs"),
        ("typings/ledrig/rig.pyi/file", "was not written by ledrig stubs"),
        ("typings/ledrig/tinywire", "tinywire is not a folder"),
        ("typings", "typings is not a folder"),
    ],
)
def test_something_in_the_way_is_refused_before_anything_is_written(name, cause):
    write({name: b"mine"})
    assert cause in refusal()


def test_a_full_disk_leaves_the_earlier_stubs(monkeypatch):
    write(dict.fromkeys(("typings/ledrig/__init__.pyi", "typings/ledrig/old.pyi"), EARLIER))
    write_text = Path.write_text

    def fill_up(path, text, *more, **options):
        if "class Rig" in text:
            raise OSError(errno.ENOSPC, "No space left on device")
        write_text(path, text, *more, **options)

    monkeypatch.setattr(Path, "write_text", fill_up)
    assert "into typings: No space left" in refusal()
