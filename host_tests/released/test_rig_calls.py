"""Each call that docs/python.md gave in release 0.1.0.

A dict may gain keys, and an error or a note may be reworded.
"""

import inspect

import pytest

from lab import LIGHTS, as_bytes, board, cie, near


@pytest.fixture
def lab(make_lab):
    return make_lab(boot=False)


@pytest.fixture
def rig(lab):
    return load(lab)


def load(lab, *path):
    return lab.device.load("ledrig.rig").Rig.load(*path)


def play(lab, rig, ms):
    """Returns whether an effect still runs."""
    end = lab.now + ms
    while lab.now < end:
        lab.wait(10)
        busy = rig.tick()
    return busy


def has(found, **expected):
    return {key: found[key] for key in expected if key in found} == expected


def is_message(text):
    return isinstance(text, str) and text != ""


def test_a_dict_may_gain_a_key_but_not_lose_or_change_one():
    assert has({"level": 50, "left_ms": 4}, level=50)
    assert not has({"level": 51, "left_ms": 4}, level=50)
    assert not has({"left_ms": 4}, level=50)


def test_load_starts_dark_and_recalls_no_scene(lab, rig):
    rig["all"].set(100)
    rig.save()
    lab.device.reset()
    again = load(lab, "board.json")
    assert not play(lab, again, 100)
    assert lab.total_ma() == 0
    assert again.scenes() == ["boot"]


def test_another_board_file(lab):
    lab.device.flash.write("other.json", as_bytes(board(lights__torch=None)))
    assert list(load(lab, "other.json")) == list(LIGHTS[:-1])


def test_lights_by_name(lab, rig):
    assert list(rig) == list(rig.get()) == list(rig.get("all")) == list(LIGHTS)
    assert rig["lcd,torch"].set(100) is None
    assert lab.settled("lcd") + lab.ma("torch") == near([20] * 5)
    assert lab.total_ma() == near(100)
    assert list(rig.get(names="torch,lcd")) == ["torch", "lcd"]
    assert rig.get("lcd")["lcd"] == rig["lcd"].get()
    assert rig["all"].off() is None
    assert lab.settled("torch") == [0, 0]
    assert lab.total_ma() == 0


@pytest.mark.parametrize(
    ("value", "ma"),
    [(50, 20 * cie(50)), (12.5, 20 * cie(12.5)), ("50%", 20 * cie(50)), ("4mA", 4), ("off", 0)],
)
def test_a_value_is_a_number_or_a_string(lab, rig, value, ma):
    assert rig["lcd"].set(value) is None
    assert lab.settled("lcd") == near([ma] * 3)
    assert rig["lcd"].get()["ma"] == near([ma] * 3, rel=0.01)


def test_get(rig):
    rig["lcd,status"].set(100)
    rig["status"].blink("red")
    assert has(rig["lcd"].get(), level=100, ma=[20, 20, 20], effect=None)
    assert not {"colour", "error"} & set(rig["lcd"].get())
    assert has(rig["status"].get(), level=100, colour="#ff0000", effect="blink")


def test_on_and_off(rig):
    torch = rig["torch"]
    assert (torch.on(), torch.get()["level"]) == (None, 100)
    torch.set(30)
    assert (torch.off(), torch.get()["level"]) == (None, 0)
    assert (torch.on(), torch.get()["level"]) == (None, 30)


@pytest.mark.parametrize("time", [2000, 2000.0, "2000", "2s"])
def test_fade_and_tick(lab, rig, time):
    assert rig.tick() is False
    assert rig["torch"].fade(100, time) is None
    assert play(lab, rig, 1000) is True
    assert has(rig["torch"].get(), level=pytest.approx(50, abs=1.5), effect="fade")
    assert play(lab, rig, 1050) is False
    assert lab.ma("torch") == near([20] * 2)


def test_stop(lab, rig):
    rig["torch"].fade(value=100, time=2000)
    play(lab, rig, 1000)
    assert rig["torch"].stop() is None
    assert not play(lab, rig, 2000)
    assert has(rig["torch"].get(), level=pytest.approx(50, abs=1.5), effect=None)


@pytest.mark.parametrize(
    ("call", "levels", "goes_on"),
    [
        (lambda light: light.blink(), {450: 100, 550: 0, 950: 0, 1050: 100}, True),
        (lambda light: light.blink(40, 200), {150: 40, 250: 0, 350: 0, 450: 40}, True),
        (
            lambda light: light.blink(value=40, on=100, off="0.4s", times=2),
            {50: 40, 150: 0, 450: 0, 550: 40, 1050: 0},
            False,
        ),
        (lambda light: light.breathe(), {1500: 100, 3000: 0, 4500: 100}, True),
        (lambda light: light.breathe(value=60, period="2s", times=1), {1000: 60, 3000: 0}, False),
        (lambda light: light.pattern(10, 4000, 50, "4s"), {2000: 30, 4000: 50, 8000: 10}, True),
        (lambda light: light.pattern(10, 4000, 50, 4000, times=1), {2000: 30, 8000: 50}, False),
    ],
)
def test_effects(lab, rig, call, levels, goes_on):
    assert call(rig["torch"]) is None
    start = lab.now
    for ms, level in levels.items():
        busy = play(lab, rig, start + ms - lab.now)
        assert rig["torch"].get()["level"] == pytest.approx(level, abs=1), ms
    assert busy == goes_on


def test_ramp_and_the_note_of_what_waits_for_it(lab, rig):
    reply = rig["status"].ramp("blue@100", "2s")
    assert has(reply, ms=1920, level=100, ma=near([0, 0, 1440 / 62]))
    assert play(lab, rig, 1000)
    assert is_message(rig["status"].set(10))
    assert not play(lab, rig, 2000)


def test_scenes(lab, rig):
    rig["torch"].set(100)
    assert (rig.scenes(), rig.save(), rig.save(scene="night")) == ([], None, None)
    assert rig.scenes() == ["boot", "night"]
    assert "scenes.jsonl" in lab.device.flash.listdir()
    rig["torch"].off()
    assert rig.recall("night") is None
    assert lab.settled("torch") == near([20] * 2)
    rig["torch"].off()
    assert rig.recall(scene="night", time="2s") is None
    play(lab, rig, 1000)
    assert rig["torch"].get()["level"] == pytest.approx(50, abs=1.5)
    assert (rig.forget("night"), rig.scenes()) == (None, ["boot"])


def test_chip_scan_and_info_give_the_dicts_of_the_json_replies(make_lab, rig):
    shell = make_lab()
    for name in shell.chips:
        assert rig.chip(name) == shell.ok(f"chip {name}")["chip"]
    assert rig.scan() == shell.ok("scan")["buses"]
    assert {"id": 1, "ok": True} | rig.info() == shell.ok("info")


def test_chip_actions(lab, rig):
    rig["torch"].set(100)
    assert rig.chip("boost", "sleep")["health"] == "asleep"
    assert lab.settled("torch") == [0, 0]
    for action in ("wake", "reset"):
        assert rig.chip("boost", action)["health"] == "cannot answer"
        assert lab.settled("torch") == near([20] * 2)
    assert rig.chip(name="boost", action="pwm_hz", value=400)["pwm_hz"] == 400


def test_deinit_goes_dark_and_a_later_command_starts_its_chip_again(lab, rig):
    rig["all"].breathe(100, 400)
    play(lab, rig, 200)
    assert rig.deinit() is None
    assert not play(lab, rig, 100)
    assert lab.total_ma() == 0
    assert [lab.circuit.lines[pin].duty for pin in (6, 7, 8, 10, 12)] == [1, 0, 0, 0, 0]
    rig["lcd"].set(100)
    assert lab.settled("lcd") == near([20] * 3)
    assert lab.total_ma() == near(60)


def test_run_is_a_coroutine_that_ticks(lab, rig):
    ticking = rig.run()
    assert inspect.isawaitable(ticking)
    lab.device.globals.update(rig=rig, ticking=ticking)
    lab.device.execute(
        "import asyncio\n"
        "async def main():\n"
        "    asyncio.create_task(ticking)\n"
        "    rig['lcd'].fade(100, 200)\n"
        "    await asyncio.sleep_ms(300)\n"
        "asyncio.run(main())\n"
    )
    assert lab.ma("lcd") == near([20] * 3)


@pytest.mark.parametrize(
    ("call", "kind"),
    [
        (lambda rig: rig["lcd"].set(101), ValueError),
        (lambda rig: rig["lcd,power"].set("6mA"), ValueError),
        (lambda rig: rig["lcd"].fade(10, "soon"), ValueError),
        (lambda rig: rig["lcd"].blink(times=0), ValueError),
        (lambda rig: rig["lcd,torch"].get(), ValueError),
        (lambda rig: rig["torch"].ramp(10, 1000), ValueError),
        (lambda rig: rig.load("none.json"), ValueError),
        (lambda rig: rig["lcf"], KeyError),
        (lambda rig: rig.get("lcf"), KeyError),
        (lambda rig: rig.chip("bost"), KeyError),
        (lambda rig: rig.recall("night"), KeyError),
        (lambda rig: rig.forget("night"), KeyError),
        (lambda rig: rig["lcd,keypad"].set(10), OSError),
        (lambda rig: rig["lcd,status"].set(10), OSError),
    ],
)
def test_an_error_has_its_message_last_and_changes_nothing(lab, rig, call, kind):
    rig["lcd"].set(50)
    rig.chip("keys", "sleep")
    lab.unplug("rgb")
    with pytest.raises(kind) as error:
        call(rig)
    assert is_message(error.value.args[-1])
    assert rig["lcd"].get()["level"] == 50
    assert lab.settled("lcd") == near([20 * cie(50)] * 3)


def test_a_damaged_scene_file_is_a_value_error(lab, rig):
    lab.device.flash.write("scenes.jsonl", b"nonsense")
    with pytest.raises(ValueError):
        rig.scenes()


def test_all_goes_on_past_a_failed_chip_and_returns_the_note(lab, rig):
    lab.unplug("rgb")
    assert is_message(rig["all"].set(100))
    assert is_message(rig["status"].get()["error"])
    assert lab.settled("torch") == near([20] * 2)


@pytest.mark.parametrize(
    "main",
    [
        "import ledrig_shell\nrig = ledrig_shell.start()",
        "import ledrig_shell\nfrom ledrig.rig import Rig\nrig = Rig.load()\nledrig_shell.run(rig)",
    ],
    ids=["the released main.py", "a rig of your own"],
)
def test_the_shell_from_a_main_py(lab, main):
    lab.device.serial.receive(b"set lcd 100\rexit\r")
    lab.device.execute(main)
    assert lab.device.take_output().endswith(b"set lcd 100\r\nok\r\nledrig> exit\r\nok\r\n")
    assert lab.settled("lcd") == near([20] * 3)
    assert lab.device.globals["rig"]["lcd"].get()["level"] == 100
