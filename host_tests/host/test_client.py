import errno
import json
import os
import subprocess
import threading
import tty
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import pytest
import serial

from ledrig_host import Client, CommandError, LinkError, NoReplyError
from ledrig_host._link import port as link
from tool import LEDRIG, failure, ledrig


@pytest.fixture(scope="module")
def port():
    with subprocess.Popen([*LEDRIG, "sim", "esp32", "--pty"], stdout=subprocess.PIPE) as process:
        yield process.stdout.readline().split()[-1].decode()
        process.terminate()


@pytest.fixture
def pty():
    ours, theirs = os.openpty()
    tty.setraw(theirs)
    yield SimpleNamespace(end=ours, name=os.ttyname(theirs))
    os.close(theirs)


def test_replies_and_refusals(port):
    with Client(port) as client:
        client.send("set keypad 100")
        assert client.get("keypad")["keypad"]["ma"] == [20, 20, 20]
        for command, message in (("set keypad red", "one colour"), ("x" * 600, "512")):
            with pytest.raises(CommandError, match=message):
                client.send(command)


def test_layers_and_gain(port):
    with Client(port) as client:
        for command in ("set status red@40", "set status:2 blue@10", "gain status 50"):
            client.send(command)
        states = [client.get(name)["status"] for name in ("status", "status:2", "status:0")]
        client.send("gain status 100")
        client.send("off")
    assert [(state["level"], state.get("layer"), state["gain"]) for state in states] == [
        (10, 2, 50),
        (10, 2, 50),
        (40, None, 50),
    ]


def test_a_half_typed_line_is_dropped_not_run(port):
    with serial.Serial(port) as terminal:
        terminal.write(b"\roff torch\rset torch 100")
    with Client(port) as client:
        assert client.get("torch")["torch"]["level"] == 0


def test_send_stops_at_the_first_error(port):
    assert "unknown light" in failure("send", "-p", port, "set lcd 7", "on x", "set lcd 9")
    for arguments, stdin in ((["get lcd"], b""), (["get", "lcd"], b""), ([], b"# a\nget lcd\n")):
        reply = json.loads(ledrig("send", "--port", port, *arguments, stdin=stdin))
        assert reply["lights"]["lcd"]["level"] == 7


def test_a_busy_or_missing_port_gets_one_line(port, tmp_path):
    with Client(port):
        assert "busy" in failure("deploy", "esp32", "--port", port)
    assert "there is no" in failure("send", "--port", tmp_path / "ttyACM9", "get")


def test_no_permission(monkeypatch):
    def refuse(_):
        raise serial.SerialException(errno.EACCES, "could not open port")

    monkeypatch.setattr(serial.Serial, "open", refuse)
    with pytest.raises(LinkError, match="dialout"):
        Client("ttyACM0")


def test_opening_never_raises_rts_without_dtr(monkeypatch, pty):
    changes = []
    for line in ("dtr", "rts"):
        monkeypatch.setattr(
            serial.Serial,
            f"_update_{line}_state",
            lambda port: changes.append((port.dtr, port.rts)),
        )
    link.close_port(link.open_port(pty.name))
    assert set(changes) == {(True, True)}


@pytest.mark.parametrize(
    ("vendors", "outcome"),
    [([None], "no board found"), ([0x2E8A, 0x303A], "tty0 .*tty1"), ([7, 0x2E8A], None)],
)
def test_finding_the_port(monkeypatch, vendors, outcome):
    plug_in(monkeypatch, *vendors)
    if outcome:
        with pytest.raises(LinkError, match=outcome):
            link.find_port()
    else:
        assert link.find_port() == "tty1"


def plug_in(monkeypatch, *vendors):
    ports = [serial.tools.list_ports_common.ListPortInfo(f"tty{at}") for at in range(len(vendors))]
    for found, vendor in zip(ports, vendors, strict=True):
        found.vid = vendor
    monkeypatch.setattr(link, "comports", lambda: ports)


@pytest.mark.parametrize("vendor", [0x239A, 0x1B4F, 0x2341, 0x1FFB, 0x16D0, 0x1209])
def test_a_board_is_not_passed_over_for_a_serial_adapter(monkeypatch, vendor):
    plug_in(monkeypatch, vendor, 0x0403)
    with pytest.raises(LinkError, match="tty0 .*tty1"):
        link.find_port()


@pytest.mark.parametrize(
    ("vendors", "told"),
    [([7], "using tty0"), ([0x0403, 7], "not tty1"), ([0x2E8A, None], None)],
)
def test_a_guess_at_the_port_is_never_silent(monkeypatch, caplog, vendors, told):
    plug_in(monkeypatch, *vendors)
    assert link.find_port() == "tty0"
    assert told in caplog.text if told else not caplog.text


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((errno.EBUSY, "Gerät belegt"), "is busy"),
        ((errno.EAGAIN, "Ressource nicht verfügbar"), "is busy"),
        (("could not open port 'COM5': PermissionError(13, 'Accès refusé.', None, 5)",), "busy"),
        (("could not open port 'COM5': PermissionError(13, '使用中', None, 32)",), "busy"),
        (("could not open port 'COM5': OSError(22, 'Belegt', None, 170)",), "busy"),
        (("could not open port 'COM5': FileNotFoundError(2, 'Fehlt', None, 2)",), "there is no"),
        (("could not open port 'COM5': PermissionError(13, 'Defekt', None, 31)",), "cannot use"),
    ],
)
def test_why_a_port_does_not_open_in_any_language(monkeypatch, arguments, message):
    def refuse(_):
        raise serial.SerialException(*arguments)

    monkeypatch.setattr(serial.Serial, "open", refuse)
    with pytest.raises(LinkError, match=message):
        Client("COM5")


def test_two_threads_share_a_client(port):
    def ask(light):
        return {name for _ in range(200) for name in client.get(light)}

    with Client(port) as client, ThreadPoolExecutor() as pool:
        assert list(pool.map(ask, ["lcd", "torch"])) == [{"lcd"}, {"torch"}]


def test_boot_noise_a_missed_request_and_a_pulled_cable(pty):
    def board():
        os.read(pty.end, 999)
        os.write(pty.end, b'\xff\xferst:0x1\r\n{"id": -1, "ok": false}\r\n{"id"\r\n')
        for _ in ("the repeated greeting", "the one that clears up after it"):
            request = json.loads(os.read(pty.end, 999).split(b"\r")[1])
            os.write(pty.end, b'ledrig> {"id": %d, "ok": true}\r\n' % request["id"])
        os.read(pty.end, 999)
        os.close(pty.end)

    threading.Thread(target=board, daemon=True).start()
    with Client(pty.name) as client, pytest.raises(LinkError, match="check the cable"):
        client.send("get")


def test_silence(pty):
    with pytest.raises(NoReplyError, match="within 0.2 s"):
        Client(pty.name, timeout=0.2)


def test_deploy_says_how_to_flash_micropython(pty):
    error = failure("deploy", "pico", "--port", pty.name)
    for cause in ("3 tries", "boot.py", "bootloader", "--port", "micropython.org/download"):
        assert cause in error
    assert os.read(pty.end, 999).count(b"\x01") == 3
