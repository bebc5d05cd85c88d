"""Where the files of `--add` go on the device, and which are refused."""

import errno
import os
from pathlib import Path

import pytest

from ledrig_host import LedrigError
from ledrig_host._build.additions import read_additions


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def write(*names):
    """Each file holds its own path."""
    for name in names:
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_bytes(os.fsencode(name))


def refusal(*paths):
    with pytest.raises(LedrigError) as error:
        read_additions(paths)
    assert "; " in str(error.value)  # a remedy follows the cause
    return str(error.value)


def test_each_path_goes_into_the_root_under_its_own_name():
    write("src/main.py", "src/app/a.py", "src/app/data/grün.txt", "boot.py")
    assert read_additions(["src/main.py", "src/app/", Path("boot.py").absolute()]) == {
        "main.py": b"src/main.py",
        "app/a.py": b"src/app/a.py",
        "app/data/grün.txt": "src/app/data/grün.txt".encode(),
        "boot.py": b"boot.py",
    }


def test_hidden_files_and_caches_stay_out_unless_they_are_named():
    write("app/a.py", "app/.env", "app/.git/HEAD", "app/sub/__pycache__/a.pyc", ".settings")
    assert list(read_additions(["app", ".settings"])) == ["app/a.py", ".settings"]


def test_folders_merge_and_a_file_may_come_twice():
    write("one/lib/a.py", "two/lib/b.py")
    assert list(read_additions(["one/lib", "two/lib", "one/lib"])) == ["lib/a.py", "lib/b.py"]


def test_a_link_is_followed_and_keeps_its_own_name():
    write("shared/a.py")
    Path("app").symlink_to("shared")
    assert read_additions(["app"]) == {"app/a.py": b"shared/a.py"}


@pytest.mark.parametrize(
    "name",
    ["lib/ledrig_extras/a.py", "app/ledrig.py", "app/board.json", "lib/main.py", "scenes.jsonl"],
)
def test_a_name_that_only_resembles_one_of_ledrigs_is_taken(name):
    write(name)
    assert list(read_additions([name.partition("/")[0]])) == [name]


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("board.json", "would replace the board file"),
        ("board.json/a", "would replace the board file"),
        ("lib", "would replace ledrig's lib"),
        ("main.py/a", "would replace ledrig's main.py"),
        ("ledrig.py", "as /ledrig.py"),
        ("ledrig/notes.txt", "as /ledrig/notes.txt"),
        ("ledrig_shell.mpy", "as /ledrig_shell.mpy"),
        ("lib/ledrig/rig.py", "as /lib/ledrig/rig.py"),
        ("lib/ledrig_deployed.mpy", "as /lib/ledrig_deployed.mpy"),
        ("app/two\nlines", r"cannot store the name of 'app/two\nlines'"),
        ("app/\udcff", "cannot store the name"),
    ],
    ids=ascii,
)
def test_a_name_that_cannot_be_had_is_refused(name, cause):
    write(name)
    assert cause in refusal(name.partition("/")[0])


@pytest.mark.parametrize("first", ["a/x", "a/x/deep/file"])
@pytest.mark.parametrize("order", [("a/x", "b/x"), ("b/x", "a/x")])
def test_two_things_for_one_place_are_refused(first, order):
    write(first, "b/x")
    message = refusal(*order)
    assert "would both be /x;" in message
    assert first in message
    assert "b/x" in message


@pytest.mark.parametrize("path", [".", "./", "app/.."])
def test_a_folder_without_a_name_is_refused(path):
    write("main.py", "app/a.py")
    assert "name the files and folders in it" in refusal(path)


def test_paths_that_lead_to_no_file():
    write("empty/.hidden", "loop/a.py", "broken/a.py")
    Path("loop/again").symlink_to(".")
    Path("broken/link").symlink_to("absent")
    os.mkfifo("pipe")
    assert "cannot add absent: No such file" in refusal("absent")
    assert "cannot add broken/link: No such file" in refusal("broken")
    assert "empty has no file" in refusal("empty")
    assert "loop/again is a link to a folder that holds it" in refusal("loop")
    assert "neither a file nor a folder" in refusal("pipe")


def test_a_file_that_cannot_be_read(monkeypatch):
    def deny(_):
        raise OSError(errno.EACCES, "Permission denied")

    write("app/a.py")
    monkeypatch.setattr(Path, "read_bytes", deny)
    assert "cannot add app/a.py: Permission denied" in refusal("app")


def test_a_file_too_large_for_any_board_is_not_read(monkeypatch):
    write("film")
    os.truncate("film", 200 << 20)
    monkeypatch.delattr(Path, "read_bytes")
    assert "you added film (204800 KB)" in refusal("film")
