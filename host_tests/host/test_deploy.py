"""Deploy's decisions, on a board that is a dict. The real thing runs on the emulated Pico."""

import pytest

from host import release
from host.dict_board import PICO, Board, install
from lab import as_bytes, board
from ledrig_host import LedrigError, LinkError, NoReplyError
from ledrig_host._build.board import check_board
from ledrig_host._build.compiler import compile_packages, device_files
from ledrig_host._link.remote import Identity


@pytest.mark.parametrize(
    ("identity", "message"),
    [
        (Identity("Generic ESP32 module with ESP32", (1, 28, 0), 11014), "this is an esp32"),
        (Identity(PICO.machine, (1, 23, 0), 4870), "1.23.0; flash MicroPython 1.24"),
        (Identity(PICO.machine, (2, 0, 0), 4103), "cannot load"),
        (Identity("Raspberry Pi Pico W with RP2040", (1, 28, 0), 4870), "radio"),
    ],
)
def test_a_board_that_does_not_fit_is_left_alone(tmp_path, identity, message):
    (tmp_path / "b.json").write_bytes(as_bytes(board(chips__keys__data=25)))
    target = Board(identity)
    with pytest.raises(LedrigError, match=message):
        install(target, tmp_path / "b.json")
    assert target.files == {}


def test_someone_elses_main_needs_force_and_is_kept():
    target = Board(**{"main.py": b"mine", "main.py.bak": b"older"})
    with pytest.raises(LedrigError, match="--force"):
        install(target)
    assert len(target.files) == 2
    install(target, force=True)
    assert (target.files["main.py.bak"], target.files["main.py.bak1"]) == (b"older", b"mine")


@pytest.mark.parametrize("writes", [1, 20, 47])
def test_a_half_done_install_never_runs_and_is_repaired(writes):
    target = Board()
    target.writes_left = writes
    with pytest.raises(LinkError):
        install(target)
    assert "main.py" not in target.files
    install(target)
    assert target.files == device_files(check_board("pico"))


@pytest.mark.parametrize("earlier", [release.built, release.by_mip])
def test_the_release_is_replaced_without_force(earlier):
    target = Board(**earlier() | release.DROPPED | release.USERS_FILES)
    install(target)
    assert target.files == device_files(check_board("pico")) | release.USERS_FILES


def test_an_empty_folder_goes_even_if_all_files_are_up_to_date():
    files = device_files(check_board("pico"))
    target = Board(**files, **{"lib/ledrig/rig/": b""})  # it would be imported for rig.mpy
    install(target)
    assert target.files == files


def test_a_risc_v_pico_2_gets_its_own_code():
    target = Board(Identity("Raspberry Pi Pico2 with RP2350-RISCV", (1, 28, 0), 12038 | 1 << 16))
    install(target, "pico2")
    assert compile_packages("rv32imc").items() <= target.files.items()


def test_an_old_esp32_gets_a_warning(capsys):
    install(Board(Identity("Generic ESP32 module with ESP32", (1, 25, 0), 11014)), "esp32")
    assert "may flash" in capsys.readouterr().out


@pytest.fixture
def other(tmp_path):
    (tmp_path / "other.json").write_bytes(as_bytes(board(lights__lcd__max_ma=5)))
    return tmp_path / "other.json"


def current_build():
    return device_files(check_board("pico"))


def copies(target):
    return {name: data for name, data in target.files.items() if ".bak" in name}


@pytest.mark.parametrize("earlier", [current_build, release.built])
@pytest.mark.parametrize("edit", [lambda old: old.replace(b"4", b"2"), bytes.strip, lambda _: b""])
def test_an_edited_board_file_is_kept(capsys, earlier, edit):
    target = Board(**earlier(), **{"board.json.bak": b"older"})
    edited = target.files["board.json"] = edit(target.files["board.json"])
    install(target)
    assert "as board.json.bak1" in capsys.readouterr().out
    assert target.files == current_build() | {
        "board.json.bak": b"older",
        "board.json.bak1": edited,
    }


def test_a_board_file_that_no_deploy_wrote_is_kept():
    target = Board(**{"board.json": b"mine"})
    install(target)
    assert copies(target) == {"board.json.bak": b"mine"}


@pytest.mark.parametrize("earlier", [current_build, release.built])
@pytest.mark.parametrize("writes", [1, 2, -3, -2, -1])
def test_an_unedited_board_file_needs_no_copy_even_after_a_pulled_cable(other, earlier, writes):
    whole, target = Board(**earlier()), Board(**earlier())
    install(whole, other)
    assert whole.files == device_files(check_board(other))
    target.writes_left = writes if writes > 0 else 1000 - whole.writes_left + writes
    with pytest.raises(LinkError):
        install(target, other)
    install(target, other)
    assert target.files == whole.files


def test_a_board_file_with_radio_pins_needs_no_copy_either(other):
    other.write_bytes(as_bytes(board(chips__keys__data=25)))
    target = Board()
    install(target, other)
    install(target)
    assert copies(target) == {}


def test_a_refused_deploy_moves_no_board_file():
    files = {"main.py": b"mine", "board.json": b"mine too"}
    target = Board(**files)
    with pytest.raises(LedrigError, match="--force"):
        install(target)
    assert target.files == files


def test_a_shell_that_does_not_start_is_not_answered_with_deploy_again():
    def silence(_):
        raise NoReplyError("no reply from port within 60 s; reset it, or deploy ledrig")

    target = Board()
    target.send = silence
    with pytest.raises(NoReplyError, match="installed, but .*boot.py"):
        install(target)


@pytest.mark.parametrize("keep_main", [False, True])
def test_a_users_drafts_are_left_alone(keep_main):
    drafts = {"board.json.new": b"my next board", "main.py.new": b"my next program"}
    target = Board(**drafts)
    install(target, keep_main=keep_main)
    assert target.files.items() >= drafts.items()


@pytest.mark.parametrize("restore", [True, False])
def test_the_stored_state_outlasts_a_new_board_file(tmp_path, restore):
    (tmp_path / "b.json").write_bytes(as_bytes(board(restore=restore)))
    target = Board(**current_build(), **{"restore.jsonl": b"last state"})
    install(target, tmp_path / "b.json")
    assert target.files["restore.jsonl"] == b"last state"


def test_a_warning_of_the_restarted_board_is_shown(capsys):
    target = Board()
    target.send = lambda _: {"version": "0", "chips": {}, "warning": "restore.jsonl is damaged"}
    install(target)
    assert "warning: restore.jsonl is damaged\n" in capsys.readouterr().out
