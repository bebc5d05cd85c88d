"""A board is silent while it works on its scenes, and that is no reason to call it lost."""

import time
from contextlib import closing
from threading import Timer

import pytest

from lab import board
from ledrig_host import LinkError, NoReplyError
from ledrig_host._link import client, replug
from mqtt.wired import WiredBoard


@pytest.fixture
def pico(tmp_path, monkeypatch):
    with closing(WiredBoard(board(), tmp_path / "tty")) as pico:
        pico.send("save night")
        monkeypatch.setattr(replug, "_TIMEOUT_S", 1)
        with replug.Plug(str(pico.port)).connect() as pico.client:
            yield pico


@pytest.mark.parametrize("command", ["scenes", "recall night", "save day", "forget night"])
def test_a_command_on_scenes_is_awaited_for_longer(pico, command):
    pico.busy_s = {command.split()[0]: 1.5}
    assert pico.client.send(command)["ok"]


def test_any_other_silence_is_reported_soon(pico):
    pico.silent = True
    with pytest.raises(NoReplyError, match="within 1 s"):
        pico.client.send("get")


def test_a_board_that_hangs_in_a_recall_is_reported_too(pico, monkeypatch):
    monkeypatch.setattr(client, "_SCENES_S", 2, raising=False)
    pico.silent = True
    with pytest.raises(NoReplyError, match="within 2 s"):
        pico.client.send("recall night")


def test_a_cable_that_is_pulled_in_a_recall_is_reported_at_once(pico):
    pico.silent = True
    Timer(0.3, pico.unplug).start()
    began = time.monotonic()
    with pytest.raises(LinkError, match="check the cable"):
        pico.client.send("recall night")
    assert time.monotonic() - began < 20
