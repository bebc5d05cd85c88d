"""Brokers, boards and bridges that come and go."""

import json
import signal
import time

import pytest

from lab import board
from mqtt.waiting import until
from tool import failure


def test_it_waits_for_a_late_broker_and_announces_itself_after_each_restart(
    idle_broker, make_home, pico, start
):
    bridge = start("--port", pico.port)
    bridge.says(f"cannot reach {idle_broker.address}")
    for level in (20, 40, 60):
        pico.send(f"set torch {level}")
        idle_broker.start()
        home = make_home()
        home.light("torch").becomes(brightness=level * 255 // 100)
        assert len(home.configs()) == 7 + 4
        home.light("lcd").on(brightness=level)
        home.light("lcd").becomes(brightness=level)
        idle_broker.kill()
        bridge.says("lost the broker", level // 20)


def test_it_announces_itself_when_home_assistant_starts(home, bridge):
    home.light("lcd")
    announced = home.latest.copy()
    home.latest.clear()
    home.publish("homeassistant/status", "online")
    until(lambda: announced.keys() - home.latest.keys() <= {t for t in announced if "claim" in t})
    assert home.light("lcd").text() == announced[home.light("lcd").config["state_topic"]]


@pytest.mark.parametrize(
    ("how", "status"), [("SIGINT", 0), ("SIGTERM", 0), ("SIGKILL", -9)], ids=str
)
def test_however_it_ends_the_board_is_offline_and_keeps_its_lights(
    home, make_home, pico, bridge, how, status
):
    lcd = home.light("lcd")
    lcd.on()
    lcd.becomes(brightness=255)
    assert bridge.stop(getattr(signal, how)) == status
    until(lambda: not lcd.available())
    later = make_home()
    until(lambda: later.latest.get(f"ledrig/{pico.id}/availability") == "offline")
    assert pico.get("lcd")["level"] == 100


def test_it_can_be_stopped_while_it_waits_for_broker_and_board(start, tmp_path):
    bridge = start("--port", tmp_path / "absent")
    bridge.says("cannot reach")
    bridge.says("there is no")
    assert bridge.stop(signal.SIGINT) == 0


def test_the_late_will_of_an_earlier_run_is_put_right(home, pico, bridge):
    home.light("lcd")
    topic = f"ledrig/{pico.id}/availability"
    home.publish(topic, "offline", retain=True)
    until(lambda: home.payloads(topic) == ["online", "offline", "online"])


def test_a_retained_command_is_not_replayed(home, pico, start):
    pico.send("save night")
    home.publish(f"ledrig/{pico.id}/light/lcd/set", {"state": "ON"}, retain=True)
    home.publish(f"ledrig/{pico.id}/scene/night/set", "ON", retain=True)
    until(lambda: len(home.latest) == 2)
    bridge = start("--port", pico.port)
    bridge.says("it was retained", 2)
    home.light("torch").on()
    home.light("torch").becomes(state="ON")
    assert pico.orders() == ["on torch"]


def test_a_lost_or_silent_board_holds_up_no_other_and_comes_back(home, make_board, start):
    boards = [make_board(board(name), name) for name in ("pico", "pico2", "esp32")]
    mute = make_board(board("pico_led"), "mute")
    mute.silent = True
    bridge = start("--port", mute.port, *(each.port for each in boards))
    silent, lost, sound = (home.light("lcd", f"ledrig {each.id}") for each in boards)
    boards[0].silent = True
    boards[1].unplug()
    silent.on(brightness=1)
    sound.on(brightness=2)
    sound.becomes(brightness=2)
    assert silent.available()  # its reply is awaited for seconds yet
    until(lambda: not (silent.available() or lost.available()))
    lost.on(brightness=3)
    bridge.says("the board is away")
    boards[1].send("set lcd 100")
    boards[0].silent = False
    boards[1].plug()
    until(lambda: silent.available() and lost.available())
    lost.becomes(brightness=255)
    assert boards[0].orders() == boards[1].orders() == []
    assert sound.available()
    assert len(home.configs("light")) == 3 * 7


def test_ids_outlast_a_renumbered_port_and_a_new_name_and_what_is_gone_is_cleared(
    home, pico, start, tmp_path
):
    pico.send("save night")
    first = start("--port", pico.port)
    before = home.light("lcd").config["unique_id"]
    first.stop()
    # What a run before the board file lost a light and a chip would have left.
    left = {
        f"homeassistant/light/ledrig_{pico.id}/old/config": json.dumps(home.configs("light")[0]),
        f"ledrig/{pico.id}/light/old/state": "{}",
        f"ledrig/{pico.id}/light/old/availability": "online",
        f"homeassistant/sensor/ledrig_{pico.id}/old/config": json.dumps(home.configs("sensor")[0]),
        f"ledrig/{pico.id}/chip/old/state": "ok",
    }
    foreign = "homeassistant/switch/kettle/config"
    for topic, payload in (left | {foreign: json.dumps(home.configs("scene")[0])}).items():
        home.publish(topic, payload, retain=True)
    until(lambda: foreign in home.latest)
    pico.send("forget night")
    pico.unplug()
    pico.port = tmp_path / "tty7"
    pico.plug()
    start("--port", pico.port, "--name", "Desk")
    until(lambda: not home.configs("scene") and not left.keys() & home.latest.keys())
    assert home.light("lcd", "Desk").config["unique_id"] == before
    assert foreign in home.latest


def test_another_board_on_the_port_is_another_device(home, pico, make_board, bridge):
    lcd = home.light("lcd")
    pico.unplug()
    other = make_board(board("pico_led"))
    home.light("led", f"ledrig {other.id}").on()
    until(lambda: other.get("led")["level"] == 100)
    assert not lcd.available()
    assert len(home.configs("light")) == 7 + 1


def test_a_board_that_moves_to_another_port_of_the_bridge_keeps_its_id(
    home, pico, start, tmp_path
):
    start("--port", pico.port, tmp_path / "tty1")
    lcd = home.light("lcd")
    pico.unplug()
    until(lambda: not lcd.available())
    pico.port = tmp_path / "tty1"
    pico.plug()
    until(lcd.available)
    lcd.on(brightness=9)
    lcd.becomes(brightness=9)
    assert len(home.configs("light")) == 7


def test_boards_with_one_id_are_numbered_in_the_order_of_their_ports(home, make_board, start):
    twins = [make_board(port=f"tty{number}") for number in range(3)]
    assert len({twin.id for twin in twins}) == 1
    start("--port", *(twin.port for twin in twins), twins[0].port)
    lights = [home.light("lcd", f"ledrig {twins[0].id}{end}") for end in ("", " (2)", " (3)")]
    time.sleep(0.6)  # on a busy machine, an id may just have changed hands
    for light, brightness in zip(lights, (51, 102, 153), strict=True):
        light.on(brightness=brightness)
        light.becomes(brightness=brightness)
    assert [twin.orders() for twin in twins] == [[f"set lcd {n}"] for n in (20, 40, 60)]
    assert len({config["unique_id"] for config in home.configs()}) == 3 * (7 + 4)


def test_clones_on_two_bridges_are_two_devices_under_their_own_names(home, make_board, start):
    lights = []
    for name in ("Desk", "Attic"):
        start("--port", make_board(port=name).port, "--name", name)
        lights.append(home.light("lcd", name))
    assert lights[1].config["unique_id"] == lights[0].config["unique_id"].replace("_li", "-2_li")
    assert len(home.configs("light", "Desk")) == 7


def test_two_bridges_with_one_simulated_board_file_are_two_devices(home, start):
    start("--sim", "pico")
    first = home.light("lcd", "ledrig pico (simulated)")
    first.on(brightness=7)
    first.becomes(brightness=7)
    second_bridge = start("--sim", "pico")
    second = home.light("lcd", "ledrig pico (simulated) (2)")
    second.on(brightness=9)
    second.becomes(brightness=9)
    second_bridge.stop()
    until(lambda: not second.available())
    first.becomes(brightness=7)
    until(first.available)


def test_a_board_with_slow_scenes_comes_online_and_stays_so(home, pico, start):
    """The times are those of release 0.2.0 on a Pico with 64 lights."""
    for command in ("set lcd 100", "save night", "off lcd"):
        pico.send(command)
    pico.busy_s = {"scenes": 5.4, "recall": 14}
    bridge = start("--port", pico.port)
    lcd = home.light("lcd")
    until(lcd.available)
    home.publish(f"ledrig/{pico.id}/scene/night/set", "ON")
    lcd.becomes(brightness=255)
    assert "trying again" not in bridge.log()


def test_a_command_that_is_retained_while_the_bridge_runs_is_carried_out_once(home, pico, start):
    first = start("--port", pico.port)
    lcd = home.light("lcd")
    lcd.send({"state": "ON", "brightness": 51}, retain=True)
    lcd.becomes(brightness=51)
    first.stop()
    pico.send("off lcd")
    start("--port", pico.port).says("it was retained")
    lcd.becomes(state="OFF")
    assert pico.orders() == ["set lcd 20"]


def test_scenes_that_cannot_be_listed_stay_until_the_board_says_that_they_are_gone(
    home, pico, start
):
    def refuse_a_command():  # after which the bridge lists the scenes again
        home.publish(f"ledrig/{pico.id}/light/status/set", {"state": "ON"})

    for command in ("save day", "save night", "chip rgb sleep"):
        pico.send(command)
    first, sound = start("--port", pico.port), pico.read("scenes.jsonl")
    home.entity("scene", "night")
    pico.write("scenes.jsonl", sound.replace(b"night", b"n1ght")[:-9])
    refuse_a_command()
    first.says("cannot list its scenes: scenes.jsonl")
    first.stop()
    until(lambda: home.latest[f"ledrig/{pico.id}/availability"] == "offline")
    start("--port", pico.port).says("cannot list its scenes")
    home.light("lcd")
    assert all(payload for topic, payload in home.history if "/scene/" in topic)
    pico.write("scenes.jsonl", sound)
    pico.send("forget day")
    refuse_a_command()
    until(lambda: [config["name"] for config in home.configs("scene")] == ["night"])


@pytest.mark.parametrize("birth", ["homeassistant/status", "attic/ha/status"])
def test_another_discovery_prefix_moves_only_the_discovery_topics(
    broker, make_home, pico, start, birth
):
    home = make_home(prefix="attic/ha")
    left_over = f"attic/ha/light/ledrig_{pico.id}/old/config"
    home.publish(left_over, json.dumps({"device": {"name": ""}, "name": "old"}), retain=True)
    until(lambda: left_over in home.latest)
    start("--port", pico.port, "--discovery-prefix", "attic/ha")
    assert home.light("lcd").config["command_topic"] == f"ledrig/{pico.id}/light/lcd/set"
    assert {topic.split("/")[0] for topic in home.latest} == {"attic", "ledrig"}
    assert left_over not in home.latest
    home.latest.clear()
    home.publish(birth, "online")
    home.light("lcd")


@pytest.mark.parametrize("prefix", ["", "a/", "/a", "a/+", "#", "$SYS", "a b", "a" * 201])
def test_a_bad_discovery_prefix_is_refused_before_anything_connects(idle_broker, prefix):
    arguments = "--broker", idle_broker.address, "--sim", "pico", "--discovery-prefix", prefix
    assert "--discovery-prefix has" in failure("mqtt", *arguments)


def test_a_board_on_which_only_an_effect_runs_is_left_in_peace(home, pico, bridge):
    home.light("lcd").on(effect="breathe")
    home.light("lcd").becomes(effect="breathe")
    time.sleep(4)
    before = len(pico.requests())
    time.sleep(4)
    assert len(pico.requests()) - before <= 6
