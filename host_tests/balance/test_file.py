"""The balance file: what is written when, and what a start makes of it."""

import pytest

from balance.units import BOARDS_WHITE, FILE, FIXTURE, checksummed, entry, unit, white
from host.dict_board import Board, install
from lab import as_bytes, near
from ledrig_host.sim.flash import Flash
from ledrig_host.sim.importer import Importer
from real_device import RealDevice, make_tree, needs_micropython

OWN = entry("mood", 0.5, 1, 0.25)
OWN_WHITE = [5, 10, 2.5]


def flash_with(data):
    flash = Flash()
    flash.write(FILE, data)
    return flash


def test_format_1_still_opens(power_up):
    lab = power_up(flash_with(FIXTURE.read_bytes()))
    assert "warning" not in lab.greeting
    assert white(lab) == near([0.1, 10, 6.543], 0.005)
    assert lab.ok("balance status")["balance"] == [1, 0.7, 0.8]


def test_the_file_is_written_as_documented(lab):
    lab.ok("balance status 1.0,0.70,.8", "balance mood 0.01,1,0.6543")
    assert lab.device.flash.read(FILE) == FIXTURE.read_bytes()


def test_a_reset_after_a_start_returns_to_the_board_file_and_the_last_deletes_the_file(power_up):
    lab = power_up(flash_with(checksummed(OWN, entry("status", 1, 0.5, 1))))
    lab.ok("balance mood reset")
    assert white(lab) == near(BOARDS_WHITE)
    assert lab.device.flash.read(FILE) == checksummed(entry("status", 1, 0.5, 1))
    lab.ok("balance status reset")
    assert lab.device.flash.listdir() == ["board.json"]


@pytest.mark.parametrize("restore", [False, True], ids=["boot", "restore"])
def test_the_balance_applies_from_the_first_lit_moment(make_lab, power_up, restore):
    lab = power_up(restore=restore)
    lab.ok("set mood white@100", "scenes" if restore else "save", "balance mood 0.5,0.2,0.25")
    lab.wait(5100)
    after = make_lab(unit(restore=restore), flash=lab.device.flash, boot=False)
    history = after.watch("mood")
    after.boot()
    assert after.settled("mood") == near([5, 2, 2.5])
    assert [max(ma[led] for _, ma in history) for led in range(3)] == near([5, 2, 2.5])


def test_a_board_without_the_file_loads_none_of_its_code(power_up, monkeypatch):
    names, load = set(), Importer.load
    monkeypatch.setattr(Importer, "load", lambda self, name: names.add(name) or load(self, name))
    lab = power_up()
    lab.ok("set all 50", "get", "info", "save")
    assert [name for name in names if "balance" in name] == []
    names.clear()
    power_up(flash_with(checksummed(OWN)))
    assert "ledrig._parts.balance" in names and "ledrig._scene_file" not in names


def test_what_changes_nothing_writes_nothing_and_leaves_a_ramp_alone(power_up):
    lab = power_up(flash_with(FIXTURE.read_bytes()))
    lab.ok("balance mood reset", "ramp status 100 2s")
    writes = []
    lab.device.flash.watchers.append(writes.append)
    lab.ok("balance status 1,0.70,0.8", "balance status", "balance mood reset")
    assert (len(writes), lab.get("status")["effect"]) == (0, "ramp")


@pytest.mark.parametrize(
    ("old", "new"), [("reset", "1,1,0.5"), ("0.5,1,1", "1,1,0.5"), ("0.5,1,1", "reset")]
)
def test_a_power_cut_at_every_write_leaves_the_old_balance_or_the_new(power_up, old, new):
    whites = {"reset": (10, 9, 8), "0.5,1,1": (5, 10, 10), "1,1,0.5": (10, 10, 5)}
    lab, images = power_up(Flash(blocks=16)), []
    lab.ok(f"balance mood {old}")
    lab.device.flash.watchers.append(images.append)
    lab.ok(f"balance mood {new}")
    found = set()
    for image in images:
        after = power_up(Flash(image))
        assert "warning" not in after.greeting
        found.add(tuple(round(ma) for ma in white(after)))
        after.ok("balance mood 0.2,0.2,0.2")  # a draft that is left over is not in the way
    assert found - {whites[old]} == {whites[new]}


def fail(*_):
    raise OSError(28)


def test_a_full_flash_leaves_the_file_and_the_light_as_they_were(power_up):
    # The entries make the file too long to be kept inside its folder, so it needs a block.
    stored = checksummed(*(entry(f"gone{number}", 1, 1, 1) for number in range(40)), OWN)
    flash = Flash(blocks=8)
    flash.write(FILE, stored)
    lab = power_up(flash)
    flash.write("log.txt", bytes(4 * 4000))
    white(lab)
    history = lab.watch("mood")
    assert "flash is full" in lab.refused("balance mood 1,1,1")
    assert white(lab) == near(OWN_WHITE)
    assert all(ma == near(OWN_WHITE) for _, ma in history)
    assert (flash.read(FILE), FILE + ".new" in flash.listdir()) == (stored, False)


@pytest.mark.parametrize(("call", "factors"), [("rename", "1,1,1"), ("remove", "reset")])
def test_a_failure_of_the_last_step_leaves_even_a_ramp_as_it_was(power_up, call, factors):
    stored = checksummed(entry("status", 1, 0.5, 0.25))
    lab, twin = power_up(flash_with(stored)), power_up(flash_with(stored))
    for each in (lab, twin):
        each.ok("ramp status white@100 1s")
    setattr(lab.device.built_in["os"], call, fail)
    assert "is unchanged" in lab.refused(f"balance status {factors}")
    assert lab.get("status")["effect"] == "ramp"
    for each in (lab, twin):
        each.wait(2000)
    assert (lab.ma("status"), white(lab, "status")) == (twin.ma("status"), white(twin, "status"))
    assert lab.ok("balance status") == twin.ok("balance status")
    assert lab.device.flash.read(FILE) == stored


def test_entries_without_an_rgb_light_are_ignored_and_kept_until_they_are_reset(power_up):
    gone, plain = entry("gone", 0.3, 0.3, 0.3), entry("torch", 0.1, 0.2, 0.3)
    lab = power_up(flash_with(checksummed(gone, OWN, plain)))
    warning = lab.ok("info")["warning"]
    assert f"warning: {warning}" in lab.greeting
    assert "'gone', 'torch'" in warning and "balance NAME reset" in warning
    lab.ok("set torch 100")
    assert (white(lab), lab.ma("torch")) == (near(OWN_WHITE), near([20, 20]))
    lab.ok("balance mood reset")
    lab.refused("balance gone 1,1,1")
    assert lab.device.flash.read(FILE) == checksummed(gone, plain)
    lab.ok("balance gone reset")
    assert "gone" not in lab.ok("info")["warning"]
    lab.ok("balance torch reset")
    assert "warning" not in lab.ok("info") and FILE not in lab.device.flash.listdir()


BAD_FILES = {
    "empty": b"",
    "noise": bytes(range(256)),
    "cut short": checksummed(OWN)[:-9],
    "altered": checksummed(OWN).replace(b"0.25", b"0.35"),
    "too bright": checksummed(OWN, entry("status", 1, 2, 1)),
    "two factors": checksummed(OWN, entry("status", 1, 1)),
    "no factors": checksummed(OWN, {"light": "status"}),
    "no object": checksummed(OWN, 7),
    "newer": checksummed(OWN, version=2),
}


@pytest.mark.parametrize("name", BAD_FILES)
def test_a_bad_file_gives_a_warning_and_is_left_alone(lab, power_up, name):
    lab.ok("set mood white@100", "save")
    lab.device.flash.write(FILE, BAD_FILES[name])
    after = power_up(lab.device.flash)
    warning = after.ok("info")["warning"]
    assert f"warning: {warning}" in after.greeting
    assert ("newer" if name == "newer" else "damaged") in warning and "delete it" in warning
    assert after.settled("mood") == near(BOARDS_WHITE)  # so the scene `boot` was recalled
    for each in (lab, after):  # the first was running before the file went bad
        assert each.refused("balance mood 1,1,1") == each.refused("balance mood reset") == warning
        assert each.ok("balance mood")["balance"] == [1, 0.9, 0.8]
    assert after.device.flash.read(FILE) == BAD_FILES[name]
    after.device.flash.remove(FILE)
    assert "warning" not in after.ok("balance mood 1,1,1", "info")


def test_a_folder_of_that_name_is_reported_too(power_up):
    flash = Flash()
    flash.files.mkdir(FILE)
    assert f"warning: {FILE} is damaged" in power_up(flash).greeting


def test_the_warnings_of_restore_and_balance_do_not_hide_each_other(lab, power_up):
    lab.ok("set all 50", "save")
    for name in (FILE, "restore.jsonl"):
        lab.device.flash.write(name, b"oops")
    after = power_up(lab.device.flash, restore=True)
    assert "restore.jsonl is damaged" in after.greeting and f"{FILE} is damaged" in after.greeting
    assert after.total_ma() == 0
    after.ok("set torch 9")
    after.wait(5100)
    assert after.ok("info")["warning"].startswith(f"{FILE} is damaged")


def test_the_file_is_beside_the_board_file(make_lab):
    lab = make_lab(unit(), boot=False)
    flash = lab.device.flash
    flash.files.mkdir("app")
    flash.rename("board.json", "app/board.json")
    flash.write(f"app/{FILE}", checksummed(OWN))
    rig = lab.device.load("ledrig.rig").Rig.load("app/board.json")
    assert rig["mood"].balance()["balance"] == OWN["balance"]
    rig["mood"].balance("1,1,1")
    assert flash.read(f"app/{FILE}") == checksummed(entry("mood", 1, 1, 1))


def test_deploy_leaves_the_file_alone():
    target = Board(**{FILE: FIXTURE.read_bytes()})
    install(target)
    install(target, "pico_led")
    assert target.files[FILE] == FIXTURE.read_bytes()


@pytest.fixture
def boot_real(make_lab, monkeypatch):
    """Starts the real interpreter with a balance file among its files."""

    def boot(data):
        tree = make_tree(as_bytes(unit()))
        (tree / FILE).write_bytes(data)
        monkeypatch.setattr("real_device.make_tree", lambda *_: tree)
        return make_lab(unit(), kind=RealDevice)

    return boot


@needs_micropython
def test_micropython_reads_and_writes_format_1(boot_real):
    lab = boot_real(FIXTURE.read_bytes())
    assert "warning" not in lab.greeting
    assert white(lab) == near([0.1, 10, 6.543], 0.005)
    lab.ok("balance status reset", "balance status 1,0.7,0.8")
    assert (lab.device.tree / FILE).read_bytes() == FIXTURE.read_bytes()
    lab.device.reset()


@needs_micropython
@pytest.mark.parametrize("name", [*BAD_FILES, "huge"])
def test_no_bad_file_stops_the_start_on_micropython(boot_real, name):
    data = checksummed(*[OWN] * 9000) if name == "huge" else BAD_FILES[name]
    lab = boot_real(data)
    assert f"warning: {FILE} " in lab.greeting and "delete it" in lab.greeting
    assert white(lab) == near(BOARDS_WHITE)
    lab.device.reset()
