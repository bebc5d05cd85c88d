"""The current ledrig over the released one. Deploy and mip do the same on the emulated Pico."""

import shutil

import pytest

from host import release
from lab import cie, near
from ledrig_host._build import upgrade
from ledrig_host._build.board import check_board
from ledrig_host._build.compiler import device_files
from ledrig_host.cli import main
from tool import ROOT


def put(files, root):
    for name, data in files.items():
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_bytes(data)


def released_main():
    return (release.source() / "firmware/main.py").read_bytes()


@pytest.mark.parametrize("earlier", [release.built, release.by_mip])
def test_build_over_the_release(tmp_path, earlier):
    put(earlier() | release.DROPPED | release.USERS_FILES, tmp_path)
    for empty in ("lib/ledrig/rig", "lib/mine"):
        (tmp_path / empty).mkdir()
    main(["build", "pico", "--out", str(tmp_path)])
    mine = release.USERS_FILES | {"lib/mine/": b""}
    assert release.read_tree(tmp_path) == device_files(check_board("pico")) | mine


@pytest.mark.parametrize("line_end", [b"\n", b"\r\n"])
def test_the_released_main_is_ours_until_it_is_edited(monkeypatch, line_end):
    monkeypatch.setattr(upgrade, "MAIN", b"# a later main.py\n")
    for source in (released_main(), upgrade.MAIN):
        assert upgrade.is_our_main(source.replace(b"\n", line_end))
        assert not upgrade.is_our_main(source + b"print(1)" + line_end)


def test_a_module_may_become_a_folder_and_a_folder_a_module():
    present = ["a.py", "a.mpy", "b/", "b/__init__.mpy", "b/c/", "b/c/d.py", "e/", "e/f.py"]
    wanted = ["a/__init__.mpy", "b.mpy", "e/f.mpy"]
    stale = upgrade.leftovers(
        *([f"lib/ledrig/{name}" for name in names] for names in (present, wanted))
    )
    assert [name.removeprefix("lib/ledrig/") for name in stale] == [
        "e/f.py",
        "b/c/d.py",
        "b/c/",
        "b/__init__.mpy",
        "b/",
        "a.py",
        "a.mpy",
    ]


@pytest.mark.parametrize("linked", [None, "lib/ledrig", "firmware/ledrig_shell"])
def test_build_does_not_take_a_clones_source_for_an_old_copy(tmp_path, linked):
    out = clone = shutil.copytree(release.source(), tmp_path / "clone")
    if linked:
        out = tmp_path / "out"
        (out / "lib").mkdir(parents=True)
        (out / "lib" / (clone / linked).name).symlink_to(clone / linked)
    before = release.read_tree(clone)
    with pytest.raises(SystemExit, match="ledrig's source"):
        main(["build", "pico", "--out", str(out)])
    assert release.read_tree(clone) == before


def test_the_released_main_runs_on_the_current_library(make_lab):
    device = make_lab(boot=False).device
    device.serial.receive(b"set lcd 50\rexit\r")
    device.execute(released_main().decode())
    output = device.take_output()
    assert b"ledrig> set lcd 50\r\nok\r\n" in output
    assert b"warning" not in output
    device.execute("rig['torch'].set(50)")  # it leaves `rig` for the REPL
    device.run(20)
    assert device.circuit.ma("torch") == near([20 * cie(50)] * 2)


def test_build_keeps_a_board_file_that_was_edited_in_its_folder(tmp_path, capsys):
    put(release.built(), tmp_path)
    main(["build", "pico2", "--out", str(tmp_path)])
    assert not list(tmp_path.glob("*.bak*"))
    for copy in ("board.json.bak", "board.json.bak1"):
        (tmp_path / "board.json").write_text(copy)
        main(["build", "pico2", "--out", str(tmp_path)])
        assert f"as {copy}\n" in capsys.readouterr().out
    assert [path.read_text() == path.name for path in tmp_path.glob("*.bak*")] == [True, True]


@pytest.mark.parametrize("commit", release.RELEASES)
def test_no_folder_that_mip_leaves_behind_hides_a_module(commit):
    """MicroPython imports a folder in preference to a file of that name, and mip removes none."""
    folders = {name.rpartition("/")[0] for name in release.by_mip(release.source(commit))}
    assert {name.removesuffix(".py") for name in release.by_mip(ROOT)} & folders == set()
