"""The server, as a page or another site meets it."""

import asyncio
import itertools
import json
import time
from http.client import HTTPConnection
from urllib.parse import urlsplit

import aiohttp
import pytest

from panel.serving import PATIENCE_S, until

UPGRADE = {
    "Connection": "Upgrade",
    "Upgrade": "websocket",
    "Sec-WebSocket-Version": "13",
    "Sec-WebSocket-Key": "bGVkcmlnIHBhbmVsIGtleQ==",
}
ROUTES = {"/": 200, "/main.js": 200, "/missing": 404, "/..%2Fserver.py": 404, "/ws": 101}


class Tab:
    def __init__(self, runner, websocket):
        self._run, self._websocket = runner.run, websocket
        self._ids = itertools.count(1)
        self.answers = {}
        self.wait_for(lambda view: not view["problem"])

    def wait_for(self, condition):
        async def read():
            async with asyncio.timeout(PATIENCE_S):
                while True:
                    self.view = await self._websocket.receive_json()
                    self.answers |= {answer["id"]: answer for answer in self.view["answers"]}
                    if condition(self.view):
                        return

        self._run(read())

    def write(self, text):
        self._run(self._websocket.send_str(text))

    def post(self, verb, target, value=None, **more):
        number = next(self._ids)
        self.write(
            json.dumps({"id": number, "verb": verb, "target": target, "value": value} | more)
        )
        return number

    def error_of(self, *action, **more):
        number = self.post(*action, **more)
        self.wait_for(lambda _: number in self.answers)
        return self.answers[number]["error"]

    def do(self, *action, **more):
        assert self.error_of(*action, **more) is None

    def light(self, name):
        return next(light for light in self.view["lights"] if light["name"] == name)

    def setting(self, name):
        return self.light(name)["level"], self.light(name)["effect"]


@pytest.fixture
def tab(address):
    async def connect():
        session = aiohttp.ClientSession()
        return session, await session.ws_connect(f"{address}ws")

    with asyncio.Runner() as runner:
        session, websocket = runner.run(connect())
        yield Tab(runner, websocket)
        runner.run(session.close())


def response_to(address, path, headers):
    connection = HTTPConnection(urlsplit(address).netloc, timeout=PATIENCE_S)
    connection.request("GET", path, headers=headers | (UPGRADE if path == "/ws" else {}))
    response = connection.getresponse()
    connection.close()
    return response


def test_only_its_own_host_and_origin_are_served(address):
    port = urlsplit(address).port
    own = [{}] + [
        {"Host": f"{name}:{port}", "Origin": f"http://{name}:{port}"}
        for name in ("127.0.0.1", "localhost")
    ]
    hosts = ["", "127.0.0.1", f"other.test:{port}", f"localhost.other.test:{port}", "localhost:1"]
    origins = ["", "null", f"https://127.0.0.1:{port}", f"http://127.0.0.1:{port + 1}"]
    origins += [f"http://{host}" for host in hosts]
    foreign = [{"Host": host} for host in hosts] + [{"Origin": origin} for origin in origins]
    foreign += [{"Host": host, "Origin": f"http://{host}"} for host in hosts]
    for path, status in ROUTES.items():
        for headers in own + foreign:
            response = response_to(address, path, headers)
            assert response.status == (status if headers in own else 403), (path, headers)
            policy = response.headers["Content-Security-Policy"]
            assert "default-src 'none'" in policy and "frame-ancestors 'none'" in policy


def test_nothing_but_a_listed_action_reaches_the_board(tab, cable):
    tails = (" 5", "\nexit", "\rexit", "\n", " # x", ",lcd", "\x03", "\u212a")
    requests = [(verb, "lcd") for verb in ("exit", "chip", "set", "on\nexit", "", None, ["on"])]
    for tail in tails:
        requests += [("on", f"lcd{tail}"), ("save", f"a{tail}"), ("level", "lcd", f"5{tail}")]
        requests += [("colour", "status", f"#ff0000{tail}"), ("effect", "lcd", f"blink{tail}")]
    requests += [("level", "lcd", bad) for bad in (-1, 101, True, None, [5], float("nan"), 9**99)]
    requests += [("on", bad) for bad in ("", "exit", None, 5, {})]
    requests += [("wake", bad) for bad in ("all", "lcd", "rgb reset", "rgb,panel", None)]
    requests += [("save", ""), ("recall", "unsaved"), ("forget", "unsaved")]
    requests += [("colour", "lcd", "#ff0000"), ("effect", "lcd", "rainbow")]
    for text in ("exit", '"exit"', '{"cmd": "exit"}', "[" * 4000):
        tab.write(text)
    assert [request for request in requests if not tab.error_of(*request)] == []
    assert tab.error_of("level", "lcd", 0, **{"from": "5\nexit"})
    assert tab.answers[None]["error"]
    tab.do("save", "Exit")
    assert cable.orders == ["save exit"]


def test_a_name_that_the_board_made_up_is_not_sent_back(cable, request):
    cable.reword = lambda text: text.replace('"torch"', '"torch 5"')
    tab = request.getfixturevalue("tab")
    assert tab.error_of("on", "torch 5") and tab.error_of("level", "all", 5)
    assert cable.orders == []


def test_of_a_flood_the_board_gets_the_newest_value_and_each_is_answered(tab, cable):
    cable.open.clear()
    tab.post("level", "lcd", 1)
    until(lambda: cable.orders)
    for level in range(2, 101):
        last = tab.post("level", "lcd", level)
    assert tab.error_of("on", "nothing")  # by its answer, the server has read the flood
    cable.open.set()
    tab.wait_for(lambda _: len(tab.answers) == last + 1)
    assert cable.orders == ["set lcd 1", "set lcd 100"]


def test_an_answer_comes_with_a_view_that_shows_it(tab):
    for level in (10, 10, 0.25, 0, 100):
        tab.do("level", "lcd", level)
        assert tab.setting("lcd") == (level, None)


@pytest.mark.parametrize("effect", ["breathe", "blink", "candle", "rainbow"])
def test_a_slider_scales_an_effect_and_stop_holds_its_level(tab, cable, effect):
    tab.do("level", "status", 80)
    tab.do("effect", "status", effect)
    assert tab.setting("status") == (80, effect)
    tab.do("level", "status", 30)
    assert (tab.setting("status"), cable.orders[-1]) == ((30, effect), "dim status 30")
    tab.do("flash", "status")
    assert tab.setting("status") == (30, effect)
    tab.do("stop", "status")
    assert (cable.lights["status"]["level"], cable.lights["status"]["effect"]) == (30, None)


def test_a_colour_keeps_an_effect_unless_that_has_its_own(tab, cable):
    tab.do("level", "status", 40)
    cases = (
        ("candle", "candle", "#00ff80"),
        ("blink", "blink", "#ff0000"),
        ("rainbow", None, "#8000ff"),
    )
    for effect, left, colour in cases:
        tab.do("effect", "status", effect)
        tab.do("colour", "status", colour)
        assert (tab.setting("status"), tab.light("status")["colour"]) == ((40, left), colour)
        until(lambda colour=colour: cable.lights["status"]["colour"] == colour)


def test_candle_and_rainbow_are_the_boards_own_and_known_after_a_recall(tab, cable):
    tab.do("level", "front", 40)
    tab.do("effect", "lcd", "candle")
    tab.do("effect", "front", "rainbow")
    assert cable.orders[1:] == ["candle lcd 40", "rainbow status 40 12000ms"]
    for action in (("save", "cosy"), ("off", "all"), ("recall", "cosy")):
        tab.do(*action)
    assert [tab.light(name)["effect"] for name in ("lcd", "status")] == ["candle", "rainbow"]
    cable.behind_its_back += ["candle torch 30"]
    tab.wait_for(lambda _: tab.light("torch")["effect"] == "candle")


def test_a_pattern_that_replaces_the_panels_candle_is_no_candle(tab, cable):
    tab.do("effect", "lcd", "candle")
    cable.behind_its_back += ["pattern lcd 10 1s 20 1s"]
    tab.wait_for(lambda _: tab.light("lcd")["effect"] == "pattern")


@pytest.mark.parametrize(("cover", "layer"), [("hold lcd 100 1h", 1), ("blink lcd:2 100", 2)])
def test_the_controls_of_a_covered_light_stand_for_layer_0(tab, cable, cover, layer):
    cable.behind_its_back += ["set lcd 30", cover]
    tab.wait_for(
        lambda _: tab.light("lcd")["layer"] and tab.light("lcd")["shown"]["ma"] == [20] * 3
    )
    assert (tab.setting("lcd"), tab.light("lcd")["layer"]) == ((30, None), layer)
    tab.do("level", "lcd", 50)
    assert (tab.setting("lcd"), cable.orders) == ((50, None), ["set lcd 50"])
    tab.do("effect", "lcd", "breathe")
    assert tab.setting("lcd") == (50, "breathe")
    cable.behind_its_back += ["clear lcd"]
    tab.wait_for(lambda _: not tab.light("lcd")["layer"])
    assert tab.setting("lcd") == (50, "breathe")


def test_black_ends_an_effect(tab, cable):
    tab.do("effect", "status", "breathe")
    tab.do("colour", "status", "#000000")
    assert (tab.setting("status"), cable.lights["status"]["effect"]) == ((0, None), None)


def test_on_does_not_return_to_an_effects_level_on_its_way_up(tab, cable):
    cable.behind_its_back += ["set lcd 80", "off lcd", "breathe lcd 80 600s"]
    tab.wait_for(lambda _: tab.setting("lcd")[1] == "breathe" and tab.setting("lcd")[0])
    tab.do("off", "lcd")
    tab.do("on", "lcd")
    assert tab.setting("lcd") == (80, None)


def test_on_returns_to_the_level_that_the_slider_last_rested_at(tab):
    for level in (60, 20, 1, 0):
        tab.do("level", "lcd", level, **{"from": 60})
    tab.do("on", "lcd")
    assert tab.setting("lcd") == (60, None)
    tab.do("effect", "lcd", "blink")
    tab.do("level", "lcd", 25)
    tab.do("off", "lcd")
    tab.do("on", "lcd")
    assert tab.setting("lcd") == (25, None)
    tab.do("effect", "lcd", "blink")
    tab.do("level", "lcd", 0)
    assert tab.setting("lcd") == (0, None)


def test_an_effect_from_elsewhere_shows_its_peak_and_a_slider_ends_a_fade(tab, cable):
    cable.behind_its_back += ["blink lcd 70 300", "fade torch 100 1h"]
    tab.wait_for(
        lambda _: tab.setting("lcd") == (70, "blink") and not any(tab.light("lcd")["shown"]["ma"])
    )
    tab.do("level", "torch", 20)
    assert tab.setting("torch") == (20, None)


def test_a_group_is_one_command_unless_its_lights_need_their_own(tab, cable):
    tab.do("level", "front", 50)
    tab.do("colour", "front", "#0000ff")
    tab.do("effect", "lcd", "breathe")
    tab.do("level", "front", 25)
    assert cable.orders[:2] == ["set front 50", "set status #0000ff@50"]
    assert [tab.setting("status"), tab.setting("lcd")] == [(25, None), (25, "breathe")]


def test_an_action_that_the_unplugging_cut_off_is_refused_and_never_repeated(tab, cable):
    cable.open.clear()
    numbers = [tab.post("level", "lcd", 50)]
    until(lambda: cable.orders)
    numbers.append(tab.post("on", "torch"))
    cable.plugged = False
    cable.open.set()
    tab.wait_for(lambda _: all(number in tab.answers for number in numbers))
    assert all(tab.answers[number]["error"] for number in numbers)
    cable.plugged = True
    tab.wait_for(lambda view: not view["problem"])
    tab.do("on", "power")
    assert cable.orders == ["set lcd 50", "on power"]


def test_polls_slow_down_while_nothing_changes_and_keep_up_with_an_effect(tab, cable):
    def requests_in(seconds):
        before = len(cable.requests)
        time.sleep(seconds)
        return len(cable.requests) - before

    tab.do("level", "lcd", 50)
    time.sleep(4)
    assert requests_in(4) <= 6
    tab.do("effect", "lcd", "breathe")
    time.sleep(2)
    assert requests_in(2) > 10
