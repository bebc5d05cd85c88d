"""toggle, timed on and off, dim, flash and groups."""

import pytest

from lab import board, brightest, cie, near

GROUPS = {"desk": ["torch", "status"], "plain": ["lcd", "torch"]}


def level(lab, light):
    return lab.get(light)["level"]


def test_toggle_goes_off_if_any_is_in_use_and_else_on(lab):
    lab.ok("set lcd 20", "toggle lcd,torch")
    assert (level(lab, "lcd"), level(lab, "torch")) == (0, 0)
    lab.ok("toggle lcd,torch")
    assert (level(lab, "lcd"), level(lab, "torch")) == (20, 100)
    lab.ok("off", "blink torch 100 100 5s")
    lab.wait(500)
    lab.ok("toggle lcd,torch")
    lab.wait(6000)
    assert (lab.total_ma(), lab.get("torch")["effect"]) == (0, None)


@pytest.mark.parametrize("commands", [("off torch 2s", "on torch 2s"), ("toggle torch 2s",) * 2])
def test_with_a_time_they_fade(lab, commands):
    lab.ok("set torch 80")
    for command, end in zip(commands, (0, 80), strict=True):
        lab.ok(command)
        lab.wait(1000)
        assert lab.ma("torch") == near([20 * cie(40)] * 2, 0.04)
        lab.wait(1020)
        assert lab.ma("torch") == near([20 * cie(end)] * 2)


@pytest.mark.parametrize("noticed", [False, True])
def test_a_timed_off_is_accepted_on_a_failed_chip_and_ends_its_probes(lab, noticed):
    lab.ok("set lcd 1mA")
    lab.unplug("panel")
    lab.wait(1500 * noticed)
    lab.ok("off lcd 2s")
    lab.wait(2100)
    history = lab.watch("lcd")
    lab.wait(70_000)
    assert brightest(history) == 0


@pytest.mark.parametrize(
    ("start", "step", "end"),
    [
        *((50, "20", 20), (50, "+10", 60), (50, "-10%", 40), (95, "+10", 100), (5, "-10", 1)),
        *((0.5, "-10", 0.5), (0, "-10", 0), (0, "+10", 10), (50, "0", 0)),
    ],
)
def test_dim_changes_the_level_alone(lab, start, step, end):
    lab.ok(f"set status orange@{start}", f"dim status {step}")
    assert (level(lab, "status"), lab.get("status")["colour"]) == (end, "#ffa500")
    lab.ok("off status", "on status")
    assert level(lab, "status") == (end or start or 100)


@pytest.mark.parametrize(
    "effect",
    ["breathe {} 80 1s", "blink {} 80 300 200 x3", "pattern {} 20 300 80 400", "fade {} 80 2s"],
)
@pytest.mark.parametrize("dims", [("40",), ("-100", "+49", "-10")])
def test_a_dimmed_effect_goes_on_in_phase(lab, effect, dims):
    lab.ok(effect.format("torch,backlight"))
    lab.wait(420)
    lab.ok(*(f"dim torch {step}" for step in dims))
    for _ in range(30):
        lab.wait(70)
        dimmed, twin = lab.ok("get torch,backlight")["lights"].values()
        assert dimmed["level"] == pytest.approx(twin["level"] / 2, abs=0.01)
        assert dimmed["effect"] == twin["effect"]


@pytest.mark.parametrize(
    ("step", "now", "end"), [("+10", 38, 20 * 38 / 28), ("56", 56, 40), ("-100", 1, 1)]
)
def test_dim_takes_a_falling_fade_from_where_it_is(lab, step, now, end):
    lab.ok("set torch 100", "fade torch 20 10s")
    lab.wait(9000)
    lab.ok(f"dim torch {step}")
    assert level(lab, "torch") == pytest.approx(now, abs=0.2)
    lab.wait(1010)
    assert (level(lab, "torch"), lab.get("torch")["effect"]) == (pytest.approx(end, abs=0.2), None)


def test_dim_does_not_raise_the_way_into_an_effect(lab):
    lab.ok("set torch 40", "breathe torch 10 20s")
    history = lab.watch("torch")
    lab.ok("dim torch 25")
    lab.wait(40_000)
    assert brightest(history) == near(20 * cie(40))


def test_an_effect_that_ends_beneath_a_flash_is_over(lab):
    lab.ok("set lcd 100", "fade lcd 20 100", "blink torch 80 100 x1", "flash lcd,torch 100 1s")
    lab.wait(1000)
    lab.ok("dim lcd 50", "save")
    lab.wait(1100)
    assert (level(lab, "lcd"), level(lab, "torch")) == (50, 0)
    assert lab.ok("recall boot", "get torch")["lights"]["torch"]["effect"] is None


@pytest.mark.parametrize("word", ["red", "3mA", "101", "+-1", "+"])
def test_dim_takes_only_levels(lab, word):
    assert "is not a level" in lab.refused(f"dim status {word}")


@pytest.mark.parametrize("before", ["set status green@20", "off status"])
def test_a_flash_returns_to_what_was_there_before_the_first(lab, before):
    lab.ok(before)
    found, currents = lab.get("status"), lab.ma("status")
    lab.ok("flash status red@100 200")
    assert (lab.get("status")["effect"], lab.ma("status")) == ("flash", near([1440 / 62, 0, 0]))
    lab.wait(100)
    lab.ok("flash status blue@100 100 50 x2")
    seen = []
    for ms in (50, 75, 75, 75):
        lab.wait(ms)
        seen.append(lab.ma("status")[2] > 23)
    lab.wait(50)
    assert seen == [True, False, True, False]
    assert (lab.get("status"), lab.ma("status")) == (found, currents)


@pytest.mark.parametrize(
    "effect", ["breathe {} 80 1s", "fade {} 80 2s", "fade {} 80 500", "pattern {} 9 300 70 90 x4"]
)
def test_after_a_flash_an_effect_is_where_it_would_be(lab, effect):
    lab.ok(effect.format("torch,backlight"))
    lab.wait(230)
    lab.ok("flash torch 100 200 100 x2")
    lab.wait(620)
    for _ in range(20):
        lights = lab.ok("get")["lights"]
        for key in ("level", "effect"):
            assert lights["torch"][key] == lights["backlight"][key]
        lab.wait(90)


@pytest.mark.parametrize(("command", "end"), [("flash lcd 100 50", 20), ("dim lcd 50", 3.684)])
def test_a_ramp_goes_on_as_a_fade(lab, command, end):
    ms = lab.ok("ramp lcd 100 3s")["ms"]
    lab.wait(1000)
    lab.ok(command)
    lab.wait(500)
    assert 0 < lab.ma("lcd")[0] < end / 2
    lab.wait(ms - 1450)
    assert lab.ma("lcd") == near([end] * 3)


def test_a_flash_waits_for_an_ncp5623s_ramp(lab):
    ms = lab.ok("ramp status red@100 1s")["ms"]
    assert "waits" in lab.ok("flash status blue 100")["note"]
    history = lab.watch("status")
    lab.wait(1.4 * ms + 250)
    assert max(blue for _, (_, _, blue) in history) == near(1440 / 62)
    assert lab.ma("status") == near([1440 / 62, 0, 0])


@pytest.mark.parametrize("beneath", ["set torch 30", "breathe torch 30", "fade torch 30 1h"])
def test_save_during_a_flash_stores_what_is_beneath_in_format_1(lab, beneath):
    def stored():
        lab.ok("save")
        return lab.device.flash.read("scenes.jsonl").replace(b"0.0", b"0")

    lab.ok(beneath)
    plain = stored()
    lab.ok("flash torch 100 5s")
    assert stored() == plain
    assert plain.startswith(b'{"format": 1}')


def test_commands_during_a_flash_act_on_what_is_beneath(lab):
    lab.ok("set status green@20", "flash status red@100 1s", "dim status +10")
    assert lab.ma("status")[0] == near(1440 / 62)
    lab.wait(2020)
    for command, result in (("get status", 30), ("set status 60", 60), ("stop status", 60)):
        lab.ok(command)
        assert (level(lab, "status"), lab.get("status")["colour"]) == (result, "#00ff00")
        lab.ok("flash status red@100 1s")


def test_a_gap_that_a_flash_could_lose_is_refused(lab):
    assert "20 ms" in lab.refused("flash lcd 100 100 5")
    lab.ok("flash lcd 100 100 0")


@pytest.mark.parametrize(
    ("commands", "ms"),
    [
        (["fade torch 50 2s"], 2000),
        (["blink torch 50 100 300 x3"], 1200),
        (["pattern torch 10 200 50 900 x2"], 1300),
        (["breathe torch", "flash torch 100 300"], 600),
        (["breathe torch 80 1s x2", "dim torch 40"], 2000),
    ],
)
def test_get_gives_the_length_of_a_finite_effect(lab, commands, ms):
    lab.ok(*commands)
    lab.wait(ms - 30)
    assert lab.get("torch")["ms"] == ms
    lab.wait(50)
    assert "ms" not in lab.get("torch")


def test_a_group_stands_wherever_lights_do(make_lab):
    lab = make_lab(board(groups=GROUPS))
    lab.ok("set desk,lcd 40")
    assert list(lab.ok("get desk,plain")["lights"]) == ["torch", "status", "lcd"]
    lab.ok("set desk red@100")
    assert (level(lab, "torch"), lab.ma("status")) == (40, near([1440 / 62, 0, 0]))
    for lights in ("plain", "desk,lcd"):
        assert "one colour" in lab.refused(f"set {lights} blue")
    assert "did you mean desk?" in lab.refused("on dsek")
    assert lab.ok("info")["groups"] == GROUPS
    assert lab.type("set de\t").endswith("set desk ")


def test_the_same_from_python(make_lab):
    lab = make_lab(board(groups=GROUPS), boot=False)
    rig = lab.device.load("ledrig.rig").Rig.load()
    assert rig.groups() == GROUPS
    rig["desk"].toggle()
    rig["desk"].dim(-30)
    rig["desk"].set((255, 128, 0))
    rig["status"].flash("blue", 50, times=2)
    rig["torch"].off(time="100ms")
    while rig.tick():
        lab.wait(10)
    assert [(state["level"], state.get("colour")) for state in rig.get("desk").values()] == [
        (0, None),
        (70, "#ff8000"),
    ]
