"""`ledrig panel`, as a command."""

import asyncio
import os
import re
import signal
import socket
import subprocess
import sys
import zipfile
from contextlib import closing
from http.client import HTTPConnection
from urllib.parse import urlsplit

import aiohttp

from lab import board
from ledrig_host._panel import server
from mqtt.wired import WiredBoard
from panel.serving import PATIENCE_S, running
from tool import ROOT, failure, run


def fetch(address, path):
    connection = HTTPConnection(urlsplit(address).netloc, timeout=PATIENCE_S)
    connection.request("GET", path)
    with connection.getresponse() as response:
        return response.read()


def test_from_the_wheel_it_prints_its_address_serves_every_file_and_ends_quietly(tmp_path):
    run(sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", tmp_path, ROOT)
    zipfile.ZipFile(next(tmp_path.glob("*.whl"))).extractall(tmp_path / "site")
    page = "ledrig_host/_panel/page"
    sources = {path.name: path.read_bytes() for path in (ROOT / "tools" / page).iterdir()}
    assert {path.name for path in (tmp_path / "site" / page).iterdir()} == set(sources)
    environment = os.environ | {"PYTHONPATH": str(tmp_path / "site"), "PYTHONUNBUFFERED": ""}
    with running(
        *("panel", "--sim", "pico_led", "--http", 0),
        cwd=tmp_path,
        env=environment,
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(
            signal.SIGINT, signal.SIG_DFL
        ),  # `make test &` ignores it
    ) as (process, address):
        assert re.fullmatch(r"http://127\.0\.0\.1:\d+/", address)
        assert {name: fetch(address, f"/{name}") for name in sources} == sources
        process.send_signal(signal.SIGINT)
        assert (*process.communicate(timeout=PATIENCE_S), process.returncode) == ("", "", 0)


def test_a_bad_board_or_a_busy_port_is_one_line(tmp_path):
    (tmp_path / "bad.json").write_text('{\n"mcu" "rp2040"}')
    assert "line 2: expected a colon" in failure("panel", "--sim", tmp_path / "bad.json")
    assert "one of esp32, " in failure("panel", "--sim", "pcio")
    with server.listen(0) as taken:
        port = taken.getsockname()[1]
        assert f"port {port}: it is busy" in failure("panel", "--sim", "pico", "--http", port)


def test_it_takes_its_usual_port_or_else_a_free_one_on_the_loopback_alone(monkeypatch):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        usual = taken.getsockname()[1]
        monkeypatch.setattr(server, "DEFAULT_PORT", usual)
        with server.listen(None) as listener:
            assert listener.getsockname()[1] != usual
    with server.listen(None) as listener:
        assert listener.getsockname() == ("127.0.0.1", usual)


def test_a_board_with_slow_scenes_comes_online_and_stays_so(tmp_path):
    async def recall(address):
        async with aiohttp.ClientSession() as session, session.ws_connect(f"{address}ws") as tab:
            while problem := (await tab.receive_json())["problem"]:
                assert problem == "connecting"
            await tab.send_json({"id": 1, "verb": "recall", "target": "night"})
            while not (view := await tab.receive_json())["answers"]:
                assert not view["problem"]
            return view

    with closing(WiredBoard(board(), tmp_path / "tty")) as pico:
        pico.send("save night")
        pico.busy_s = {"scenes": 3.5, "recall": 3.5}
        with running("panel", "--port", pico.port, "--http", 0) as (_, address):
            view = asyncio.run(recall(address))
    assert not view["problem"]
    assert view["answers"][0]["error"] is None
