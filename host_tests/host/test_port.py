"""Opening a port: while its cable is pulled, and by Windows' rules on a stand-in for pyserial."""

import errno
import os
import termios
from types import SimpleNamespace
from unittest.mock import Mock

import pytest
import serial
from mpremote import transport_serial

from ledrig_host import Client, LinkError
from ledrig_host._link import port as link
from ledrig_host._link import remote

CP210X, ESPRESSIF, RASPBERRY_PI = 0x10C4, 0x303A, 0x2E8A


@pytest.fixture
def pty():
    ours, theirs = os.openpty()
    yield os.ttyname(theirs)
    os.close(ours)
    os.close(theirs)


def fail_once(monkeypatch, function, successes):
    real = getattr(termios, function)
    outcomes = iter([None] * successes + [termios.error(errno.EIO, "Input/output error")])

    def call(*arguments):
        if error := next(outcomes, None):
            raise error
        return real(*arguments)

    monkeypatch.setattr(termios, function, call)


@pytest.mark.parametrize("function", ["tcsetattr", "tcflush"])
def test_a_cable_that_is_pulled_while_the_port_opens(monkeypatch, pty, function):
    fail_once(monkeypatch, function, 0)
    with pytest.raises(LinkError, match="check the cable"):
        Client(pty, 0.1)


@pytest.mark.parametrize(
    ("function", "successes"), [("tcflush", 0), ("tcflush", 1), ("tcsetattr", 1)]
)
def test_a_cable_that_is_pulled_while_deploy_opens_the_port(monkeypatch, pty, function, successes):
    fail_once(monkeypatch, function, successes)
    with pytest.raises(LinkError, match="check the cable"), remote.connect(pty):
        pass
    link.close_port(link.open_port(pty))  # nothing holds it


class WindowsPort:
    """Records the lines as (DTR, RTS), from the opening on."""

    def __init__(self, *_, **__):
        vars(self).update(dtr=True, rts=True, lines=[], is_open=False)

    def __setattr__(self, name, value):
        vars(self)[name] = value
        if self.is_open and name in ("dtr", "rts", "is_open"):
            self.lines.append((self.dtr, self.rts))

    def open(self):
        self.is_open = True

    def close(self):
        self.is_open = False


@pytest.fixture
def plug_into_windows(monkeypatch):
    def plug(vendor):
        ports = [SimpleNamespace(device="COM1", vid=CP210X)]
        ports.append(SimpleNamespace(device="COM10", vid=vendor))
        monkeypatch.setattr(link, "_WINDOWS", True, raising=False)
        monkeypatch.setattr(link, "comports", lambda: ports)
        monkeypatch.setattr(serial, "Serial", WindowsPort)

    return plug


@pytest.mark.parametrize("name", ["COM10", "com10", r"\\.\COM10"])
def test_a_cp210x_never_has_rts_without_dtr(plug_into_windows, name):
    plug_into_windows(CP210X)
    port = link.open_port(name)
    link.close_port(port)
    assert port.lines == [(0, 0), (1, 0), (1, 1), (1, 0), (0, 0)]


@pytest.mark.parametrize("vendor", [ESPRESSIF, RASPBERRY_PI, None])
def test_any_other_port_opens_with_both_lines_on(plug_into_windows, vendor):
    plug_into_windows(vendor)
    port = link.open_port("COM10")
    assert port.lines == [(1, 1)]
    link.close_port(port)
    assert port.lines == [(1, 1), (1, 0), (0, 0)]


@pytest.fixture
def mpremote_on_windows(monkeypatch, plug_into_windows):
    """The real mpremote, which takes the port's name for a regular expression there."""
    plug_into_windows(ESPRESSIF)
    opened = Mock()
    monkeypatch.setattr(transport_serial, "os", SimpleNamespace(name="nt"))
    monkeypatch.setattr(serial.tools.list_ports, "comports", lambda *_: [])
    monkeypatch.setattr(serial, "serial_for_url", opened)
    monkeypatch.setattr(remote, "_enter_raw_repl", Mock())
    return opened


def test_deploy_takes_the_long_form_of_a_com_port(mpremote_on_windows):
    with remote.connect(r"\\.\COM10"):
        assert mpremote_on_windows.call_args.args == ("COM10",)


def test_a_name_that_mpremote_cannot_take_gets_a_remedy(mpremote_on_windows):
    with pytest.raises(LinkError, match="such as COM10"), remote.connect(r"\\.\CNCA0"):
        pass
