"""The board file's `restore`."""

import collections
import json
import zlib
from pathlib import Path

import pytest
from littlefs import UserContext

from lab import board, cie, near
from ledrig_host.sim.flash import Flash

FILE = "restore.jsonl"
FIXTURE = Path(__file__).parents[1] / "fixtures/restore_format_1.jsonl"


@pytest.fixture
def power_up(make_lab):
    return lambda flash=None, **changes: make_lab(board(restore=True, **changes), flash=flash)


@pytest.fixture
def lab(power_up):
    return power_up()


@pytest.fixture
def writes(lab):
    """Gets the time of each write of the file."""
    times = []

    def rename(old, new):
        times.extend([lab.now] * (new == FILE))
        lab.device.flash.rename(old, new)

    lab.device.built_in["os"].rename = rename
    return times


def test_a_power_up_brings_back_what_the_lights_last_did_and_not_the_boot_scene(lab, power_up):
    lab.ok("set all 9", "save", "set torch 60", "off lcd", "breathe status red@70 2s")
    lab.wait(5100)
    after = power_up(lab.device.flash)
    assert "warning" not in after.greeting and after.ok("info")["restore"]
    assert (after.settled("torch"), after.ma("lcd")) == (near([20 * cie(60)] * 2), [0] * 3)
    assert (after.get("status")["effect"], after.get("lcd")["on"]) == ("breathe", {"level": 9})
    assert after.ok("scenes")["scenes"] == ["boot"]


def test_until_something_is_stored_the_boot_scene_serves(lab, power_up):
    lab.ok("set torch 9", "save")
    assert power_up(lab.device.flash).get("torch")["level"] == 9


def test_a_program_of_the_users_own_gets_the_lights_back_too(lab, make_lab):
    def load():
        after = make_lab(board(restore=True), flash=lab.device.flash, boot=False)
        rig = after.device.load("ledrig.rig").Rig.load()
        return rig.restored, rig.warning(), rig["torch"].get()["level"]

    assert load() == (False, None, 0)
    lab.ok("set torch 60")
    lab.wait(5100)
    assert load() == (True, None, 60)


@pytest.mark.parametrize("key", [None, False])
def test_without_the_key_nothing_is_written_or_read(make_lab, key):
    lab = make_lab(board() | {"restore": key}, boot=False)
    lab.device.flash.write(FILE, FIXTURE.read_bytes())
    lab.boot()
    assert lab.total_ma() == 0
    lab.device.flash.watchers.append(pytest.fail)
    lab.ok("set all 5")
    lab.wait(6000)


def test_a_slider_that_is_dragged_for_a_minute_causes_one_write(lab, writes):
    for step in range(600):
        lab.wait(100)
        lab.ok(f"set torch {1 + step % 97}")
    last = lab.now
    lab.wait(60_000)
    assert writes == [pytest.approx(last + 5000, abs=15)]


def test_what_is_stored_already_is_not_written_again(lab, writes, power_up):
    lab.ok("set torch 4.2mA", "candle lcd 50")
    lab.wait(5100)
    lab.ok("off torch", "on torch", "candle lcd 50")
    lab.wait(5100)
    assert len(writes) == 1
    after = power_up(lab.device.flash)
    after.device.flash.watchers.append(pytest.fail)
    after.ok("set torch 9", "set torch 4.2mA")
    after.wait(11_000)


def test_signals_and_gain_are_not_stored_and_do_not_put_the_write_off(lab, writes, power_up):
    for second in range(20):
        lab.ok("set torch 60", f"gain torch {50 + second}", "hold torch 100 1h", "flash lcd")
        lab.wait(1000)
    assert len(writes) == 1
    after = power_up(lab.device.flash)
    assert (after.settled("torch"), after.ma("lcd")) == (near([20 * cie(60)] * 2), [0] * 3)


def test_an_effect_with_an_end_is_stored_as_that_end(lab, power_up):
    lab.ok("fade torch 60 1h", "blink lcd 100 x999", "ramp status 100 5s")
    lab.wait(5100)
    lights = power_up(lab.device.flash).ok("get torch,lcd")["lights"].values()
    assert [(state["level"], state["effect"]) for state in lights] == [(60, None), (0, None)]


def test_the_darkness_of_deinit_is_not_stored(make_lab, power_up):
    lab = make_lab(board(restore=True, idle_ms=10, refresh_ms=0), boot=False)
    rig = lab.device.load("ledrig.rig").Rig.load()
    rig["torch"].set(60)
    rig.deinit()
    while (due_ms := rig.due_ms()) is not None:  # a board on a battery wakes for the write
        lab.wait(due_ms)
        rig.tick()
    assert power_up(lab.device.flash).get("torch")["level"] == 60


@pytest.mark.parametrize(
    ("call", "levels"),
    [
        (lambda rig: rig["lcd"].gain(40), [50, 0]),
        (lambda rig: rig["lcd"].hold(9, 100), [50, 0]),
        (lambda rig: rig["torch"].set(4), [0, 4]),
    ],
    ids=["gain", "hold", "set"],
)
def test_after_deinit_only_a_change_of_layer_0_is_stored(make_lab, power_up, call, levels):
    lab = make_lab(board(restore=True), boot=False)
    rig = lab.device.load("ledrig.rig").Rig.load()
    for step in (lambda rig: rig["lcd"].set(50), type(rig).deinit, call):
        step(rig)
        lab.wait(5100)
        rig.tick()
    after = power_up(lab.device.flash)
    assert [after.get(name)["level"] for name in ("lcd", "torch")] == levels


def test_a_power_cut_at_every_write_leaves_the_old_state_or_the_new(power_up):
    lab = power_up(Flash(blocks=16))
    lab.ok("pattern all " + "9 1s 80 2s " * 12, "save a")
    lab.wait(5100)
    flash, images = lab.device.flash, []
    scenes = flash.read("scenes.jsonl")
    flash.watchers.append(images.append)
    lab.ok("candle all 50")
    lab.wait(5100)
    found = set()
    for image in images:
        after = power_up(Flash(image))
        assert ("warning" in after.greeting, after.device.flash.read("scenes.jsonl")) == (
            False,
            scenes,
        )
        found.add(tuple({state["effect"] for state in after.ok("get")["lights"].values()}))
    assert found == {("pattern",), ("candle",)}


def checksummed(*records):
    body = b"".join(json.dumps(record).encode() + b"\n" for record in records)
    return body + b'{"crc": %d}\n' % zlib.crc32(body)


GOOD = {"light": "torch", "value": "50", "on": "50"}


@pytest.mark.parametrize(
    "data",
    [
        b"",
        bytes(range(256)),
        checksummed({"format": 1}, {"scene": "last"}, GOOD)[:-9],
        checksummed({"format": 1}, {"scene": "last"}, GOOD).replace(b"50", b"51"),
        checksummed({"format": 1}, {"scene": "last"}, GOOD, {"light": "lcd"}),
        checksummed({"format": 2}, {"scene": "last"}, GOOD),
    ],
    ids=["empty", "noise", "cut short", "altered", "a bad light", "newer"],
)
def test_a_damaged_file_means_a_dark_start_and_a_warning(lab, power_up, data):
    lab.ok("set all 9", "save")
    lab.device.flash.write(FILE, data)
    after = power_up(lab.device.flash)
    after.wait(6000)
    assert "warning: restore.jsonl is damaged" in after.greeting
    assert (after.total_ma(), "damaged" in after.ok("info")["warning"]) == (0, True)
    after.ok("set torch 60")
    after.wait(5100)
    assert "warning" not in after.ok("info")
    assert power_up(lab.device.flash).get("torch")["level"] == 60


def test_a_full_flash_keeps_the_old_state_and_is_not_tried_again_and_again(power_up):
    lab = power_up(Flash(blocks=8))
    flash = lab.device.flash
    lab.ok("candle all 50")
    lab.wait(5100)
    old = flash.read(FILE)
    flash.write("log.txt", bytes(4 * 4000))
    lab.ok("candle all 60")
    lab.wait(5100)
    assert ("full" in lab.ok("info")["warning"], flash.read(FILE)) == (True, old)
    flash.watchers.append(pytest.fail)
    lab.wait(20_000)
    assert lab.get("torch")["effect"] == "candle"


def test_a_chip_that_is_missing_at_power_up_gets_its_lights_later(lab, make_lab):
    lab.ok("set all 100")
    lab.wait(5100)
    after = make_lab(board(restore=True, lights__keypad=None), flash=lab.device.flash, boot=False)
    after.unplug("rgb")
    after.boot()
    assert after.settled("torch") == near([20, 20])
    after.plug("rgb")
    after.wait(2000)
    assert all(after.ma("status"))


def test_format_1_opens_whole(make_lab):
    """Every later release must pass this with the same file."""
    lab = make_lab(board(restore=True), boot=False)
    lab.device.flash.write(FILE, FIXTURE.read_bytes())
    assert "warning" not in lab.boot()
    lights = lab.ok("get")["lights"]
    assert {
        name: (state["effect"], state.get("target", state)["level"])
        for name, state in lights.items()
    } == {
        "status": ("rainbow", 40),
        "lcd": (None, 0),
        "power": (None, 0.25),
        "buttons": ("blink", 80),
        "keypad": ("breathe", 100),
        "backlight": ("candle", 70),
        "torch": (None, 60),
    }
    assert (lights["lcd"]["on"], lights["status"]["on"]["colour"]) == ({"level": 35}, "#ffa500")


def test_the_wear_is_what_the_manual_says(make_lab, monkeypatch):
    """With 512 KB free, no block is erased more than once in 25 writes."""
    lab = make_lab(board(restore=True, refresh_ms=0), flash=Flash(blocks=128), boot=False)
    rig = lab.device.load("ledrig.rig").Rig.load()
    erased, erase = collections.Counter(), UserContext.erase

    def count(chip, config, block):
        erased[block] += 1
        return erase(chip, config, block)

    monkeypatch.setattr(UserContext, "erase", count)
    for write in range(3000):
        rig["lcd,torch"].candle(1 + write % 2)  # so that the file needs a block of its own
        lab.wait(5001)
        rig.tick()
    print(erased.total(), erased.most_common(3))
    assert erased.total() > 3000
    assert max(erased.values()) <= 3000 / 25
