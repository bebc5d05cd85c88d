"""Starts an emulated board, and talks to its shell."""

import json

import pytest

from flashing import contents
from lab import as_bytes, board, near
from ledrig_host._build.board import check_board
from ledrig_host._build.compiler import device_files
from ledrig_host._build.tree import write_tree
from outputs.test_levels import CURRENTS

PROMPT = b"ledrig> "


class Bench:
    def __init__(self, machine, folder, circuits):
        self.machine = machine
        self._folder = folder
        self._circuits = circuits
        self._started = []

    def needs(self, feature):
        if feature in self.machine.cannot_show:
            pytest.skip(f"{self.machine.name}: {self.machine.cannot_show[feature]}")

    def board_file(self, **changes):
        """The MCU's example board with these changes, as a file."""
        if "rmt" in self.machine.cannot_show and "chips" not in changes:
            changes.setdefault("chips__keys__backend", "viper")
        path = self._folder / "board.json"
        path.write_bytes(as_bytes(board(self.machine.board, **changes)))
        return path

    def built(self, **changes):
        return device_files(check_board(self.board_file(**changes)))

    def start(self, files, **changes):
        """Power it up with these files, and the chips of `board_file` on its pins."""
        tree = self._folder / f"tree{len(self._started)}"
        tree.mkdir()
        write_tree(files, tree)
        return self.boot(self.machine.image, tree, **changes)

    def boot(self, image, tree=None, **changes):
        """Power it up on any image. Without a tree, the files are those in the image."""
        wiring = check_board(self.board_file(**changes)).wiring
        emulated = self.machine.boot(image, tree, wiring)
        emulated.wiring = wiring
        self._started.append(emulated)
        self._circuits.append(emulated.circuit)
        return emulated

    def at_the_shell(self, **changes):
        emulated = self.start(self.built(**changes), **changes)
        assert b"warning" not in emulated.read_until(PROMPT)
        return emulated

    def at_the_repl(self, **changes):
        """With `rig` loaded."""
        emulated = self.at_the_shell(**changes)
        emulated.write(b"exit\r")
        emulated.read_until(b">>> ")
        return emulated

    def bare(self, files, **changes):
        """At the REPL, with no main.py."""
        emulated = self.start(files, **changes)
        emulated.wait_for(lambda: b">>> " in emulated.received, 1000)  # USB may miss the banner
        emulated.received.clear()
        return emulated

    def without_main(self, **changes):
        """At the REPL, with the built library and board file but no rig loaded."""
        files = {name: data for name, data in self.built(**changes).items() if name != "main.py"}
        return self.bare(files, **changes)

    def close(self):
        for emulated in self._started:
            emulated.close()


def send(emulated, command):
    emulated.write(json.dumps({"cmd": command}).encode() + b"\r")
    emulated.read_until(b'{"id"', 20_000)
    return json.loads(b'{"id"' + emulated.read_until(b"}\r\n"))


def ok(emulated, *commands):
    for command in commands:
        reply = send(emulated, command)
        assert reply["ok"], reply
    return reply


def assert_all_lights_at(emulated, level):
    emulated.run(20)
    assert set(CURRENTS) == set(emulated.circuit.lights)
    for light, expected in CURRENTS.items():
        currents = emulated.circuit.ma(light)
        assert currents == near([expected[(100, 50).index(level)]] * len(currents)), light


def assert_dark(emulated):
    emulated.run(50)
    circuit = emulated.circuit
    assert [light for light in circuit.lights if any(circuit.ma(light))] == []


def on_flash(emulated):
    return contents(emulated.files())
