import errno
import json
import os
import subprocess
import threading
import tty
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
    ports = [serial.tools.list_ports_common.ListPortInfo(f"tty{at}") for at in range(len(vendors))]
    for found, vendor in zip(ports, vendors, strict=True):
        found.vid = vendor
    monkeypatch.setattr(link, "comports", lambda: ports)
    if outcome:
        with pytest.raises(LinkError, match=outcome):
            link.find_port()
    else:
        assert link.find_port() == "tty1"


def test_boot_noise_a_missed_request_and_a_pulled_cable(pty):
    def board():
        os.read(pty.end, 999)
        os.write(pty.end, b'\xff\xferst:0x1\r\n{"id": -1, "ok": false}\r\n{"id"\r\n')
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
    assert "micropython.org/download" in failure("deploy", "pico", "--port", pty.name)
