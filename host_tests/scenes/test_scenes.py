import itertools
import json
import zlib
from pathlib import Path

import pytest

from lab import board, cie, near
from ledrig_host.sim.flash import Flash

FILE = "scenes.jsonl"
FORMAT_1 = Path(__file__).parents[1] / "fixtures/scenes_format_1.jsonl"


def test_a_scene_holds_values_effects_and_what_on_returns_to(lab):
    lab.ok("set all 33.333", "set status orange@2mA", "off torch", "blink keypad 70 100 x9")
    before = lab.ok("get")
    lab.ok("save Night", "set all 100", "set status blue", "recall night")
    assert lab.ok("get") == before
    lab.ok("on torch")
    assert lab.get("torch")["level"] == 33.333


def test_recall_fades_and_then_plays_the_effects(lab):
    lab.ok("set backlight 100", "blink torch 60 300", "save a", "off all", "recall a 1s")
    lab.wait(500)
    assert lab.get("backlight")["level"] == pytest.approx(50, abs=2)
    assert lab.get("torch")["level"] == pytest.approx(30, abs=2)
    lab.wait(950)
    assert (lab.ma("backlight")[0], lab.ma("torch")[0]) == near((20, 0))
    assert lab.get("torch")["effect"] == "blink"


@pytest.mark.parametrize("power_up", [False, True])
@pytest.mark.parametrize(
    "effect", ["blink torch 100 100", "breathe torch 100 200", "pattern torch 0 100 100 100 0 0"]
)
def test_a_scene_plays_an_effect_as_many_times_as_it_was_asked(lab, effect, power_up):
    lab.ok(f"{effect} x3")
    lab.wait(300)  # the count starts again too, so the pass that is over is not taken off
    lab.ok("save", "off all")
    lab.wait(20)
    history = lab.watch("torch")
    if power_up:
        lab.device.reset()
        lab.boot()
    else:
        lab.ok("recall boot")
    lab.wait(2000)
    bright = [currents[0] > 10 for _, currents in history]
    assert list(itertools.pairwise(bright)).count((False, True)) == 3
    assert lab.get("torch") == {"level": 0, "ma": [0, 0], "effect": None, "on": {"level": 100}}


def test_a_fade_or_ramp_is_saved_as_its_end(lab):
    lab.ok("fade torch 100 1h", "ramp lcd 100 6s", "save", "off all", "recall boot")
    assert lab.settled("torch") + lab.ma("lcd") == near([20] * 5)


def test_the_boot_scene_is_recalled_at_power_up(lab):
    lab.ok("set lcd 50", "breathe status red", "save")
    lab.device.reset()
    assert "warning" not in lab.boot()
    assert lab.settled("lcd") == near([20 * cie(50)] * 3)
    assert lab.get("status")["effect"] == "breathe"


def test_only_save_and_forget_write_to_flash(lab):
    lab.ok("save a", "save b")
    writes = []
    lab.device.flash.watchers.append(writes.append)
    lab.ok("set all 5", "recall a", "scenes", "info")
    lab.refused("forget c")
    lab.device.reset()
    lab.boot()
    assert writes == []
    lab.ok("forget a")
    assert lab.ok("scenes")["scenes"] == ["b"]
    assert "did you mean b" in lab.refused("recall bb")


def test_a_scene_outlives_changes_of_the_board(lab, make_lab):
    lab.ok("set all 100", "set status red@50", "save")
    changed = board(lights__torch=None, lights__status={"chip": "rgb"})
    later = make_lab(changed, flash=lab.device.flash)
    assert "no longer on this board: 'torch'" in later.greeting
    assert "'torch'" in later.ok("recall boot")["note"]
    assert later.settled("lcd") == near([20] * 3)
    assert later.get("status")["level"] == 50


def test_32_scenes_at_most(lab):
    lab.ok(*(f"save s{number}" for number in range(32)), "save s0")
    assert "32" in lab.refused("save one-more")


@pytest.mark.parametrize("name", ["../main.py", "/x", "a.b", "all", "é"])
def test_a_name_never_becomes_a_path(lab, name):
    assert "letters, digits" in lab.refused(f"save {name}")
    assert lab.device.flash.listdir() == ["board.json"]


@pytest.mark.parametrize("command", ["save a", "save c", "forget a"])
def test_a_power_cut_at_every_write_leaves_the_old_scenes_or_the_new(make_lab, command):
    lab = make_lab(flash=Flash(blocks=16))
    lab.ok("pattern all " + "9 1s 80 2s " * 12, "save a", "save b", "set all 3")
    flash, images = lab.device.flash, []
    old = flash.read(FILE)
    flash.watchers.append(images.append)
    lab.ok(command)
    assert {Flash(image).read(FILE) for image in images} == {old, flash.read(FILE)}
    for image in images:
        after = make_lab(flash=Flash(image))
        assert "b" in after.ok("save d", "scenes")["scenes"]


def test_a_full_disk_keeps_the_old_file(make_lab):
    lab = make_lab(flash=Flash(blocks=8))
    lab.ok("set all 5", "save a")
    flash = lab.device.flash
    old = flash.read(FILE)
    flash.write("log.txt", bytes(5 * 4000))
    assert "full" in lab.refused("save b")
    assert (flash.read(FILE), flash.listdir()) == (old, ["board.json", "log.txt", FILE])
    flash.remove("log.txt")
    lab.ok("save b")


def checksummed(*records):
    body = b"".join(json.dumps(record).encode() + b"\n" for record in records)
    return body + b'{"crc": %d}\n' % zlib.crc32(body)


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda data: b"", "damaged"),
        (lambda data: data[:-3], "damaged"),
        (lambda data: data[: data.rindex(b'{"crc')], "damaged"),
        (lambda data: data.replace(b'"50"', b'"90"'), "damaged"),
        (lambda data: b"\xff" * 30_000, "damaged"),
        (lambda data: checksummed({"format": 2}, {"scene": "boot"}), "format 2"),
    ],
)
def test_a_damaged_or_newer_file_is_reported_and_kept(lab, spoil, message):
    lab.ok("set lcd 50", "save")
    spoilt = spoil(lab.device.flash.read(FILE))
    lab.device.flash.write(FILE, spoilt)
    lab.device.reset()
    assert message in lab.boot()
    for command in ("save", "save other", "forget boot", "recall boot", "scenes"):
        assert message in lab.refused(command)
    assert lab.device.flash.read(FILE) == spoilt
    lab.ok("set lcd 1")


def test_format_1_opens_whole_and_survives_a_save(make_lab):
    lab = make_lab(boot=False)
    lab.device.flash.write(FILE, FORMAT_1.read_bytes())
    assert "warning" not in lab.boot()
    assert lab.settled("lcd") == near([20 * cie(50)] * 3)
    assert lab.get("status")["colour"] == "#ffa500"
    assert lab.ok("save new", "scenes")["scenes"] == ["boot", "party", "new"]
    lab.ok("recall party")
    effects = {name: state["effect"] for name, state in lab.ok("get")["lights"].items()}
    assert [effects[name] for name in ("status", "lcd", "keypad")] == [
        "pattern",
        "breathe",
        "blink",
    ]
    lab.wait(500)
    assert lab.ma("status") == near([11.6, 0, 11.6], rel=0.05)
    lab.wait(1000)
    assert lab.get("keypad")["effect"] is None


def torch_at(level):
    return {"light": "torch", "value": str(level), "on": "100"}


def test_a_heading_and_a_line_are_found_at_any_offset(make_lab):
    lab = make_lab(boot=False)
    rig = lab.device.load("ledrig.rig").Rig.load()
    for padding in range(1100):
        first = torch_at(10) | {"comment": "x" * padding}
        records = {"scene": "a"}, first, {"scene": "empty"}, {"scene": "b"}, torch_at(20)
        lab.device.flash.write(FILE, checksummed({"format": 1}, *records))
        assert rig.scenes() == ["a", "empty", "b"]
        for scene, level in (("a", 10), ("empty", 10), ("b", 20)):
            rig.recall(scene)
            assert rig["torch"].get()["level"] == level


def test_save_and_forget_copy_the_other_scenes_byte_for_byte(lab):
    long = torch_at(5) | {"comment": "x" * 3000}
    a, b, c = ([{"scene": name}, long] for name in "abc")
    lab.device.flash.write(FILE, checksummed({"format": 1}, *a, *b, *c))
    lab.ok("save b", "save d", "forget b", "forget d")
    assert lab.device.flash.read(FILE) == checksummed({"format": 1}, *a, *c)
    lab.ok("forget a", "forget c")
    assert lab.ok("scenes")["scenes"] == []


@pytest.mark.parametrize("first", ["light", "effect", "steps", "times"])
def test_the_keys_of_a_light_may_come_in_any_order(lab, first):
    blink = {
        "effect": "blink",
        "steps": [["50", 100], ["50", 0], ["0", 100], ["0", 0]],
        "times": 1,
    }
    lights = [torch_at(0) | blink | {"light": name} for name in ("torch", "backlight")]
    lights = [{first: light[first]} | light for light in lights]
    lab.device.flash.write(FILE, checksummed({"format": 1}, {"scene": "a"}, *lights))
    lab.ok("recall a")
    assert lab.settled("torch") + lab.ma("backlight") == near([20 * cie(50)] * 5)


def test_lights_keep_their_own_steps_and_counts_however_many_kinds_there_are(lab):
    lab.ok("blink all 10 1s x2")
    for number, light in enumerate(["lcd", "power", "buttons", "keypad", "backlight"]):
        lab.ok(f"blink {light} {30 + number // 2 * 20} 1s x{2 + number % 2}")
    before = lab.ok("get")["lights"]
    lab.ok("save", "off all", "recall boot")
    after = lab.ok("get")["lights"]
    for name, state in before.items():  # the effects have started again, a few ms later
        assert after[name] == state | {"left_ms": pytest.approx(state["ms"], abs=50)}


def test_listing_parses_no_light_and_a_recall_parses_equal_steps_once(lab, monkeypatch):
    lab.ok("pattern all " + "10 1234 90 1234 " * 20, "save a", "save b")
    parser, parsed = lab.device.load("json"), []
    loads = parser.loads
    monkeypatch.setattr(parser, "loads", lambda text: parsed.append(str(text)) or loads(text))
    lab.ok("scenes")
    assert [text for text in parsed if "light" in text] == []
    lab.ok("recall b")
    assert len([text for text in parsed if "1234" in text]) == 2  # with a colour, and without
