"""Deploy to a board whose MicroPython would import another ledrig, on a board that is a dict."""

import pytest

from host import release
from host.dict_board import Board, install
from lab import as_bytes, board
from ledrig_host import LedrigError, LinkError
from ledrig_host._build.board import check_board
from ledrig_host._build.compiler import MAIN, device_files
from ledrig_host.resources import VERSION

LIBRARY, SHELL = {"ledrig/__init__", "ledrig/rig"}, {"ledrig_shell/__init__"}


def frozen(modules, version=VERSION, **files):
    target = Board(**files)
    target.frozen, target.version = modules, version
    return target


def in_packages(target):
    return {path.split("/")[1] for path in target.files if path.count("/") > 1}


def assert_refused(target, message, **options):
    before = dict(target.files)
    with pytest.raises(LedrigError, match=message):
        install(target, **options)
    assert target.files == before


@pytest.mark.parametrize("earlier", [dict, release.built, release.by_mip])
@pytest.mark.parametrize(
    ("modules", "copied"), [(LIBRARY | SHELL, set()), (LIBRARY, {"ledrig_shell"})]
)
def test_what_is_frozen_is_not_copied_and_its_hidden_copy_goes(capsys, earlier, modules, copied):
    target = frozen(modules, **earlier())
    install(target)
    assert "frozen" in capsys.readouterr().out
    assert in_packages(target) == copied
    assert (target.files["board.json"], target.files["main.py"]) == (
        check_board("pico").data,
        MAIN,
    )
    install(target)
    assert "up to date" in capsys.readouterr().out


@pytest.mark.parametrize("options", [{}, {"force": True}, {"keep_main": True}])
@pytest.mark.parametrize(
    ("modules", "version", "message"),
    [
        (LIBRARY | SHELL, "0.1.0", f"ledrig 0.1.0 is frozen .* in place of {VERSION}; flash"),
        (LIBRARY, None, "of unknown version is frozen"),
        (SHELL, None, "ledrig_shell of unknown version is frozen"),
    ],
)
def test_another_version_changes_nothing(modules, version, message, options):
    files = {"main.py": b"mine", "board.json": b"mine too"}
    assert_refused(frozen(modules, version, **files), message, **options)


def test_the_remedy_of_putting_lib_first_works():
    target = frozen(LIBRARY | SHELL, "0.1.0")
    assert_refused(target, r'sys.path.insert\(0, "/lib"\)')
    target.path.insert(0, "/lib")
    install(target)
    assert target.files == device_files(check_board("pico"))


def test_only_an_edited_board_file_is_kept_with_or_without_a_frozen_ledrig(tmp_path):
    other = tmp_path / "other.json"
    other.write_bytes(as_bytes(board(lights__lcd__max_ma=5)))
    target = frozen(set())
    for modules, name in ((set(), other), (LIBRARY, "pico"), (LIBRARY, other), (set(), "pico")):
        target.frozen = modules
        install(target, name)
    assert target.files == device_files(check_board("pico"))
    target.frozen = LIBRARY
    install(target)
    target.files["board.json"] = b"edited"
    install(target)
    assert target.files["board.json.bak"] == b"edited"


def test_a_half_copied_shell_beside_a_frozen_library_cannot_be_imported():
    target = frozen(LIBRARY, **{"main.py": b"import ledrig_shell"})
    target.writes_left = 5
    with pytest.raises(LinkError):
        install(target, keep_main=True)
    with pytest.raises(ImportError, match="deploy again"):
        exec(target.files["lib/ledrig_shell/__init__.py"])
    install(target, keep_main=True)
    assert "lib/ledrig_shell/__init__.py" not in target.files


@pytest.mark.parametrize("modules", [set(), LIBRARY | SHELL])
def test_a_frozen_main_needs_keep_main(capsys, modules):
    target = frozen(modules | {"main"}, **{"main.py": MAIN})
    assert_refused(target, "main.py is frozen .* --keep-main")
    assert_refused(target, "main.py is frozen .* --keep-main", force=True)
    install(target, keep_main=True)
    assert "restarted the frozen main.py" in capsys.readouterr().out
    assert target.files["board.json"] == check_board("pico").data


@pytest.mark.parametrize("path", ["ledrig/rig.py", "ledrig.py", "ledrig_shell.mpy"])
@pytest.mark.parametrize("modules", [set(), LIBRARY | SHELL])
def test_a_copy_in_the_root_folder_hides_it_too(path, modules):
    top = path.partition("/")[0]
    assert_refused(frozen(modules, **{path: b""}), f"board's /{top} .* rename or remove")
