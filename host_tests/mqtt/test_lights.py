"""What commands do to the LEDs, and what is published of it."""

import itertools
import json

import pytest

from lab import LIGHTS, cie, near
from ledrig_host._link.light import light_from
from ledrig_host._mqtt.states import light_state
from ledrig_host._mqtt.whites import kelvin_of
from mqtt.home import rgb
from mqtt.waiting import until


def test_a_board_is_one_device_with_its_lights_scenes_and_chips(home, pico, start):
    pico.send("save night")
    start("--port", pico.port, "--name", "Desk")
    lcd, status = home.light("lcd"), home.light("status")
    node, base = f"ledrig_{pico.id}", f"ledrig/{pico.id}"
    assert json.loads(home.latest[f"homeassistant/light/{node}/status/config"]) == {
        "name": "status",
        "unique_id": f"{node}_light_status",
        "schema": "json",
        "command_topic": f"{base}/light/status/set",
        "state_topic": f"{base}/light/status/state",
        "availability": [
            {"topic": f"{base}/availability"},
            {"topic": f"{base}/light/status/availability"},
        ],
        "availability_mode": "all",
        "brightness": True,
        "supported_color_modes": ["rgb", "color_temp"],
        "color_temp_kelvin": True,
        "min_kelvin": 1000,
        "max_kelvin": 12000,
        "transition": True,
        "flash": True,
        "effect": True,
        "effect_list": ["off", "blink", "breathe", "candle", "colorloop"],
        "device": {
            "identifiers": [node],
            "name": "Desk",
            "manufacturer": "ledrig",
            "model": "rp2040",
            "sw_version": (version := pico.send("info")["version"]),
        },
        "origin": {"name": "ledrig", "sw_version": version},
    }
    assert lcd.config["supported_color_modes"] == ["brightness"]
    assert lcd.config["effect_list"] == ["off", "blink", "breathe", "candle"]
    assert lcd.states() == [{"state": "OFF", "color_mode": "brightness", "effect": "off"}]
    assert {config["name"] for config in home.configs("light")} == set(LIGHTS)
    assert [config["payload_on"] for config in home.configs("scene")] == ["ON"]
    for chip, health in {"rgb": "ok", "keys": "cannot answer"}.items():
        sensor = home.entity("sensor", f"{chip} health")
        assert (sensor.text(), sensor.config["entity_category"]) == (health, "diagnostic")
        assert health in sensor.config["options"]
    assert len({config["unique_id"] for config in home.configs()}) == 7 + 1 + 4
    assert all(config["device"] == status.config["device"] for config in home.configs())
    assert pico.orders() == []


def test_every_brightness_comes_back_and_the_lowest_is_lit(home, pico, bridge):
    lcd = home.light("lcd")
    for brightness in range(255, 0, -1):
        lcd.on(brightness=brightness)
        lcd.becomes(state="ON", brightness=brightness)
        if brightness == 128:
            until(lambda: pico.ma("lcd")[0] == pytest.approx(20 * cie(50.2), rel=0.03))
    until(lambda: 0 < pico.ma("lcd")[0] < 0.1)
    assert len(lcd.states()) == 1 + 255


def test_colour_and_brightness_are_apart_and_outlast_off(home, pico, bridge):
    status = home.light("status")
    status.on(brightness=51)
    status.becomes(brightness=51, color=rgb(255, 255, 255), color_mode="rgb")
    status.on(color=rgb(0, 128, 0))
    status.becomes(brightness=51, color=rgb(0, 128, 0))
    status.on(brightness=204)
    status.becomes(brightness=204, color=rgb(0, 128, 0))
    for dark in ({"state": "OFF"}, {"state": "ON", "brightness": 0}):
        status.send(dark)
        status.becomes(state="OFF")
        until(lambda: pico.ma("status") == [0, 0, 0])
        status.on()
        status.becomes(state="ON", brightness=204, color=rgb(0, 128, 0))
    assert (pico.get("status")["level"], pico.get("status")["colour"]) == (80, "#008000")
    until(lambda: [ma > 0 for ma in pico.ma("status")] == [False, True, False])


def test_a_transition_is_published_once_as_its_end(home, pico, bridge):
    lcd = home.light("lcd")
    lcd.on(brightness=255, transition=200)
    lcd.becomes(state="ON", brightness=255, effect="off")
    lcd.on()
    until(lambda: pico.get("lcd")["level"] > 0.6)
    assert (pico.get("lcd")["effect"], pico.get("lcd")["ms"]) == ("fade", 200_000)
    lcd.off(transition=0.3)
    until(lambda: pico.get("lcd")["effect"] is None)
    lcd.on(transition=0.3)
    until(lambda: pico.get("lcd")["level"] == 100)
    assert [state.get("brightness") for state in lcd.states()] == [None, 255, None, 255]
    assert pico.orders()[1:] == ["off lcd 300ms", "on lcd 300ms"]


def test_an_effect_outlasts_brightness_and_colour_and_ends_lit(home, pico, bridge):
    status = home.light("status")
    status.on(effect="blink", brightness=255, color=rgb(255, 0, 0))
    status.becomes(state="ON", effect="blink", brightness=255)
    status.on(brightness=102)
    status.becomes(effect="blink", brightness=102)
    assert pico.orders()[-1] == "dim status 40"
    status.on(color=rgb(0, 0, 255))
    status.becomes(effect="blink", brightness=102, color=rgb(0, 0, 255))
    status.on()
    for level in (0, 40, 0):
        until(lambda level=level: pico.get("status")["level"] == level)
    status.on(effect="off")
    status.becomes(state="ON", effect="off", brightness=102, color=rgb(0, 0, 255))
    assert (pico.get("status")["level"], pico.get("status")["effect"]) == (40, None)
    assert len(status.states()) == 1 + 4
    status.on(effect="colorloop")
    status.becomes(effect="colorloop", brightness=102)
    until(lambda: pico.ma("status")[1])  # it was blue
    status.on(color=rgb(1, 2, 255))
    status.becomes(effect="off", brightness=102, color=rgb(1, 2, 255))


@pytest.mark.parametrize("effect", ["breathe", "candle", "colorloop"])
def test_on_returns_to_the_brightness_and_colour_of_an_effect(home, pico, bridge, effect):
    status = home.light("status")
    status.on(brightness=255, color=rgb(255, 0, 0))
    status.becomes(brightness=255)
    status.on(effect=effect, brightness=51, color=rgb(0, 0, 255))
    status.becomes(effect=effect)
    status.off()
    status.becomes(state="OFF", color=rgb(0, 0, 255))
    status.on()
    until(lambda: pico.get("status")["level"] and not pico.get("status")["effect"])
    assert (pico.get("status")["level"], pico.get("status")["colour"]) == (20, "#0000ff")


def test_candle_and_colorloop_are_the_boards_own_effects(home, pico, bridge):
    status = home.light("status")
    status.on(effect="candle", brightness=102, color=rgb(255, 128, 0))
    status.becomes(effect="candle", brightness=102)
    status.on(color=rgb(0, 0, 255))
    status.becomes(effect="candle", brightness=102, color=rgb(0, 0, 255))
    status.on(effect="colorloop")
    status.becomes(effect="colorloop", brightness=102)
    status.on(brightness=51)
    status.becomes(effect="colorloop", brightness=51)
    assert pico.orders() == [
        "candle status #ff8000@40",
        "candle status #0000ff@40",
        "rainbow status 40 12000ms",
        "preset status #0000ff@40",
        "dim status 20",
    ]
    assert len(status.states()) == 1 + 4


def test_the_boards_own_candle_and_rainbow_are_published_by_the_names_on_offer(home, pico, bridge):
    status, lcd = home.light("status"), home.light("lcd")
    pico.send("rainbow status 40")
    pico.send("candle lcd 40")
    lcd.becomes(effect="candle")
    status.becomes(effect="colorloop", brightness=102)
    saved = status.text()
    status.off()
    status.becomes(state="OFF")
    status.send(saved)
    status.becomes(effect="colorloop", brightness=102)
    assert pico.get("status")["effect"] == "rainbow"


@pytest.mark.parametrize("cover", ["hold lcd 100 1h", "blink lcd:2 100", "off lcd:7"])
def test_a_covered_light_is_published_as_its_layer_0(home, pico, start, cover):
    for command in ("set lcd 60", "save night", "set lcd 20", cover):
        pico.send(command)
    start("--port", pico.port)
    lcd = home.light("lcd")
    lcd.on(brightness=102)
    lcd.becomes(brightness=102)
    home.entity("scene", "night").send("ON")
    lcd.becomes(brightness=153)
    lcd.off()
    lcd.becomes(state="OFF")
    assert [state.get("brightness") for state in lcd.states()] == [51, 102, 153, None]
    assert {state["effect"] for state in lcd.states()} == {"off"}
    assert "layer" in pico.get("lcd")


@pytest.mark.parametrize("effect", ["hold", "sparkle"])
def test_an_effect_that_is_not_on_offer_counts_as_a_pattern(effect):
    light = light_from({"level": 40, "ma": [2], "effect": effect})
    assert json.loads(light_state([light]))["effect"] == "pattern"


def test_a_flash_leaves_the_light_and_its_state_as_they_were(home, pico, bridge):
    status, lcd = home.light("status"), home.light("lcd")
    status.on(effect="breathe", brightness=51)
    status.becomes(effect="breathe")
    status.on(flash=2, color=rgb(255, 0, 0), brightness=255)
    lcd.on(flash=2)
    until(lambda: pico.get("status")["colour"] == "#ff0000" and pico.get("lcd")["level"])
    assert pico.get("lcd")["ms"] == 2000
    until(lambda: (pico.get("status")["effect"], pico.get("lcd")["effect"]) == ("breathe", None))
    status.on(brightness=52)
    status.becomes(brightness=52, effect="breathe", color=rgb(255, 255, 255))
    assert (len(status.states()), len(lcd.states())) == (3, 1)


def test_what_the_board_does_by_itself_is_published_without_a_flood(home, pico, bridge):
    lcd, torch, keypad = home.light("lcd"), home.light("torch"), home.light("keypad")
    pico.send("blink torch 60 400")
    pico.send("fade lcd 100 2500")
    pico.send("set keypad 0.01")
    keypad.becomes(state="ON", brightness=1)
    lcd.becomes(brightness=255)
    torch.becomes(state="ON", effect="blink", brightness=153)
    until(lambda: pico.get("lcd")["effect"] is None)
    assert (len(lcd.states()), len(torch.states())) == (2, 2)
    pico.send("chip keys set code 3")
    until(lambda: "brightness" not in keypad.states()[-1])
    assert keypad.states()[-1]["state"] == "ON"
    keypad.off()
    keypad.becomes(state="OFF")
    until(lambda: not any(pico.ma("keypad")))


def test_a_scene_is_recalled_with_its_effects(home, pico, start):
    for command in ("set lcd 20", "blink torch 40 400", "save night", "off"):
        pico.send(command)
    start("--port", pico.port)
    torch = home.light("torch")
    torch.on(effect="blink", brightness=255)
    torch.becomes(brightness=255)
    home.entity("scene", "night").send("ON")
    home.light("lcd").becomes(state="ON", brightness=51)
    torch.becomes(effect="blink", brightness=102)


def test_a_state_can_be_sent_back_as_home_assistants_own_scenes_do(home, pico, bridge):
    torch = home.light("torch")
    pico.send("pattern torch 40 1s 40 1s")
    torch.becomes(effect="pattern", brightness=102)
    saved = torch.text()
    torch.off()
    torch.becomes(state="OFF")
    torch.send(saved)
    torch.becomes(state="ON", effect="off", brightness=102)


def test_a_light_on_a_failed_chip_is_unavailable_and_a_refusal_repeats_the_truth(
    home, pico, bridge
):
    status, health = home.light("status"), home.entity("sensor", "rgb health")
    pico.circuit(lambda circuit: circuit.unplug("rgb"))
    until(lambda: health.text() == "failed" and not status.available())
    until(lambda: "0x38" in home.latest[health.config["json_attributes_topic"]])
    status.on(brightness=200)
    bridge.says("refused status: chip rgb")
    until(lambda: len(status.states()) == 2)
    assert [state["state"] for state in status.states()] == ["OFF", "OFF"]
    assert home.light("lcd").available()
    pico.circuit(lambda circuit: circuit.plug("rgb", "main"))
    until(lambda: health.text() == "ok" and status.available())


def test_a_burst_of_1000_commands_ends_on_the_last_value(home, pico, bridge):
    status = home.light("status")
    status.on(color=rgb(255, 0, 255))
    for count in range(998):
        status.on(brightness=count % 200 + 1)
    status.on(brightness=204)
    status.becomes(brightness=204, color=rgb(255, 0, 255))
    assert (pico.get("status")["level"], pico.get("status")["colour"]) == (80, "#ff00ff")
    assert len(pico.orders()) < 500


BAD = [
    *(b"", b"ON", b"\xff\xfe", b"null", b"5", b"[]", b"{}", b'{"state": "ON"', b"[" * 500),
    '{"state": "ON"}'.encode("utf-16"),
    b'{"state": "ON"}' + b" " * 100_000,
    *({"state": state} for state in ("on", "TOGGLE", True, None, ["ON"], {}, "ON\rexit")),
    {"brightness": 5},
    {"state": "OFF", "brightness": 256},
    *(
        {"state": "ON", key: value}
        for key in ("brightness", "transition", "flash")
        for value in (-1, 10**99, 1e99, float("nan"), float("inf"), "5", "5\roff", True, None, [])
    ),
    {"state": "ON", "brightness": 1.5},
    {"state": "ON", "brightnes": 5},
    *({"state": "ON", "color_temp": k} for k in (300, 12_001, "2700", None, True, float("nan"))),
    {"state": "ON", "color_temp": 2700, "color": rgb(1, 2, 3)},
    {"state": "ON", "color_mode": "xy"},
    *({"state": "ON", "effect": e} for e in ("exit", "blink all", "save", "", 1, None, [], {})),
    *(
        {"state": "ON", "color": colour}
        for colour in ("red", [1, 2, 3], None, {"r": 1}, {"h": 1, "s": 2}, rgb(0, 0, 256))
    ),
    {"state": "ON", "color": rgb("1", 2, 3)},
]


def test_a_bad_payload_is_logged_and_changes_nothing(home, pico, start):
    pico.send("save night")
    bridge = start("--port", pico.port)
    status, lcd, base = home.light("status"), home.light("lcd"), f"ledrig/{pico.id}"
    for payload in BAD:
        status.send(payload)
    others = [
        ("light/lcd", {"state": "ON", "color": rgb(255, 0, 0)}),
        ("light/lcd", {"state": "ON", "effect": "colorloop"}),
        ("light/lcd", {"state": "ON", "color_temp": 2700}),
        ("light/all", {"state": "ON"}),
        ("light/lcd,torch", {"state": "ON"}),
        ("light/", {"state": "ON"}),
        ("scene/night 5s", "ON"),
        ("scene/night", "OFF"),
    ]
    for entity, payload in others:
        home.publish(f"{base}/{entity}/set", payload)
    home.publish(f"{base}/claim", "0")
    lcd.on(brightness=255)
    lcd.becomes(brightness=255)
    assert pico.orders() == ["set lcd 100"]
    assert len(status.states()) == 1
    warnings = [line for line in bridge.log().splitlines() if line.startswith("warning: ignored")]
    assert len(warnings) == len(BAD) + len(others)
    assert max(map(len, warnings)) < 500


@pytest.mark.parametrize("seconds", [0, 0.4])
def test_a_flash_of_under_a_second_blinks_once(home, pico, bridge, seconds):
    home.light("lcd").on(flash=seconds)
    (order,) = until(pico.orders)
    assert order.startswith("flash lcd ")
    assert order.endswith(" x1")


def test_on_is_not_lost_while_the_board_fades_the_light_out(home, pico, bridge):
    lcd = home.light("lcd")
    lcd.on(brightness=200)
    lcd.becomes(brightness=200)
    pico.send("toggle lcd 400s")
    lcd.on()
    until(lambda: pico.get("lcd")["effect"] is None)
    until(lambda: pico.ma("lcd") == near([20 * cie(200 / 2.55)] * 3, rel=0.02))


@pytest.mark.parametrize(
    ("before", "after", "state"),
    [
        ([{"brightness": 200}, {"state": "OFF", "transition": 400}], {}, (200, "off")),
        ([{"brightness": 64}, {"state": "OFF"}], {"effect": "breathe"}, (64, "breathe")),
        ([{"brightness": 64, "effect": "blink"}, {"state": "OFF"}], {}, (64, "off")),
        ([{"brightness": 9}, {"state": "OFF", "brightness": 77}], {}, (77, "off")),
    ],
)
def test_a_restart_of_the_bridge_loses_nothing(home, pico, start, before, after, state):
    first, lcd = start("--port", pico.port), home.light("lcd")
    for fields in before:
        lcd.on(**fields)
        lcd.becomes(state=fields.get("state", "ON"))
    first.stop()
    until(lambda: not lcd.available())
    start("--port", pico.port)
    home.light("lcd").on(**after)
    lcd.becomes(state="ON", brightness=state[0], effect=state[1])
    assert pico.get("lcd")["effect"] == after.get("effect")


def test_an_off_keeps_its_brightness_and_colour_and_lights_nothing(home, pico, bridge):
    status = home.light("status")
    status.off(brightness=51, color=rgb(0, 0, 255))
    status.becomes(state="OFF", color=rgb(0, 0, 255))
    assert pico.orders() == ["off status", "preset status #0000ff@20"]
    status.on()
    status.becomes(state="ON", brightness=51, color=rgb(0, 0, 255))


def test_a_colour_temperature_is_the_boards_own_white_and_reads_back(home, pico, bridge):
    status = home.light("status")
    for kelvin in (1000, 2200, 2700, 4000, 6500, 12_000):
        pico.send(f"set status {kelvin}K@40")
        status.becomes(color_mode="color_temp", color_temp=kelvin)
        colour, saved = pico.get("status")["colour"], status.text()
        for command in ({"state": "ON", "color_temp": kelvin}, saved):
            status.on(color=rgb(0, 0, 255))
            status.becomes(color_mode="rgb", color=rgb(0, 0, 255))
            assert "color_temp" not in status.text()
            status.send(command)
            status.becomes(color_mode="color_temp", color_temp=kelvin, brightness=102)
            assert pico.get("status")["colour"] == colour


def test_everyday_colours_do_not_pass_for_whites():
    parts = 0, 64, 128, 165, 192, 255
    colours = [f"#{bytes(each).hex()}" for each in itertools.product(parts, repeat=3)]
    assert [colour for colour in colours if kelvin_of(colour)] == []
