"""Deploy's decisions, on a board that is a dict. The real thing runs on the emulated Pico."""

from contextlib import nullcontext
from hashlib import sha256

import pytest

from host import release
from lab import as_bytes, board
from ledrig_host import LedrigError, LinkError
from ledrig_host._build.board import check_board
from ledrig_host._build.compiler import compile_packages, device_files
from ledrig_host._commands import deploy
from ledrig_host._link.remote import Identity

PICO = Identity("Raspberry Pi Pico with RP2040", (1, 28, 0), 4870)


class Board:
    def __init__(self, identity=PICO, **files):
        self.identity = lambda: identity
        self.files = files
        self.read, self.remove = files.get, files.pop
        self.writes_left = 999

    def digests(self, paths):
        tops = tuple(path.removesuffix("/") + "/" for path in paths)
        found = [name for name in self.files if f"{name}/".startswith(tops)]
        return {name: sha256(self.files[name]).digest() for name in found}

    def write(self, path, data):
        self.writes_left -= 1
        self.files[path] = data if self.writes_left else data[:9]
        if not self.writes_left:
            raise LinkError("lost")

    def rename(self, old, new):
        self.files[new] = self.files.pop(old)

    def send(self, _):
        return {"version": "0", "chips": {}}


@pytest.fixture
def install(monkeypatch):
    def install_(target, name="pico", force=False):
        monkeypatch.setattr(deploy, "connect", lambda _: nullcontext(target))
        monkeypatch.setattr(deploy, "Client", lambda *_: nullcontext(target))
        deploy.deploy(check_board(name), "port", force)

    return install_


@pytest.mark.parametrize(
    ("identity", "message"),
    [
        (Identity("Generic ESP32 module with ESP32", (1, 28, 0), 11014), "this is an esp32"),
        (Identity(PICO.machine, (1, 23, 0), 4870), "1.23.0; flash MicroPython 1.24"),
        (Identity(PICO.machine, (2, 0, 0), 4103), "cannot load"),
        (Identity("Raspberry Pi Pico W with RP2040", (1, 28, 0), 4870), "radio"),
    ],
)
def test_a_board_that_does_not_fit_is_left_alone(install, tmp_path, identity, message):
    (tmp_path / "b.json").write_bytes(as_bytes(board(chips__keys__data=25)))
    target = Board(identity)
    with pytest.raises(LedrigError, match=message):
        install(target, tmp_path / "b.json")
    assert target.files == {}


def test_someone_elses_main_needs_force_and_is_kept(install):
    target = Board(**{"main.py": b"mine", "main.py.bak": b"older"})
    with pytest.raises(LedrigError, match="--force"):
        install(target)
    assert len(target.files) == 2
    install(target, force=True)
    assert (target.files["main.py.bak"], target.files["main.py.bak1"]) == (b"older", b"mine")


@pytest.mark.parametrize("writes", [1, 20, 47])
def test_a_half_done_install_never_runs_and_is_repaired(install, writes):
    target = Board()
    target.writes_left = writes
    with pytest.raises(LinkError):
        install(target)
    assert "main.py" not in target.files
    install(target)
    assert target.files == device_files(check_board("pico"))


@pytest.mark.parametrize("earlier", [release.built, release.by_mip])
def test_the_release_is_replaced_without_force(install, earlier):
    target = Board(**earlier() | release.DROPPED | release.USERS_FILES)
    install(target)
    assert target.files == device_files(check_board("pico")) | release.USERS_FILES


def test_an_empty_folder_goes_even_if_all_files_are_up_to_date(install):
    files = device_files(check_board("pico"))
    target = Board(**files, **{"lib/ledrig/rig/": b""})  # it would be imported for rig.mpy
    install(target)
    assert target.files == files


def test_a_risc_v_pico_2_gets_its_own_code(install):
    target = Board(Identity("Raspberry Pi Pico2 with RP2350-RISCV", (1, 28, 0), 12038 | 1 << 16))
    install(target, "pico2")
    assert compile_packages("rv32imc").items() <= target.files.items()


def test_an_old_esp32_gets_a_warning(install, capsys):
    install(Board(Identity("Generic ESP32 module with ESP32", (1, 25, 0), 11014)), "esp32")
    assert "may flash" in capsys.readouterr().out
