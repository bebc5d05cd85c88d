"""An emulated Pico 2 on a stock MicroPython image: rp2350js, in lockstep with the chip models."""

import json
import shutil
import subprocess
from base64 import b64decode, b64encode
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from littlefs import LittleFS

from ledrig_host._build.image.filesystem import RP2_PROG_SIZE, mount, pack
from ledrig_host.sim.circuit import Board, Circuit
from ledrig_host.sim.clock import MS, Clock

from .base import CACHE, Emulated, Machine, find_file, read_tree
from .rp2_i2c import PinLevelBus

VERSION = "2.0.1"  # the shims reach into its internals
_PACKAGE = CACHE / "node_modules/rp2350js"
_MAIN = Path(__file__).with_name("pico2_js") / "main.js"
# All of the 4 MiB but the first, by the port's boards/RPI_PICO2/mpconfigboard.h.
_FILES_AT, _FILES_SIZE = 0x100000, 0x300000
_FLOATING = 2  # the emulator's pin states: 0 low, 1 high, and from here on inputs


def find_image() -> Path | None:
    return find_file("PICO2_UF2", "RPI_PICO2-*.uf2")


_LACKS = {
    "pin_irq": "rp2350js decodes the pins' interrupt registers wrongly",
    "timer_calls": "on rp2350js, a sleep_ms beside a running Timer does not return",
}


def missing(image: Path | None, package: Path = _PACKAGE) -> str | None:
    """What to supply, in one line."""
    needs = []
    if not shutil.which("node"):
        needs.append("install Node.js")
    if _version(package) != VERSION:
        needs.append(f"run `npm install --prefix {CACHE} --save-exact rp2350js@{VERSION}`")
    if not (image and image.is_file()):
        needs.append(
            "download an Arm .uf2 from https://micropython.org/download/RPI_PICO2/ "
            f"into {CACHE}, or name it in PICO2_UF2"
        )
    return f"No emulated Pico 2: {'; '.join(needs)}." if needs else None


def _version(package: Path) -> str | None:
    try:
        return str(json.loads((package / "package.json").read_bytes())["version"])
    except (OSError, ValueError, KeyError):
        return None


def machines() -> list[Machine]:
    image = find_image()

    def boot(image: Path, tree: Path | None, board: Board) -> Emulated:
        pico = Pico2(image, tree, board)
        pico.wait_for(lambda: pico.connected, 2000)
        return pico

    return [Machine("pico2", "pico2", "pico2", missing(image), image, boot, _LACKS)]


class _Pad:
    """A pin in the child process, as `PinLevelBus` expects one."""

    def __init__(self, pull: Callable[[bool], None]) -> None:
        self.value = _FLOATING
        self.set_input_value = pull
        self.listeners: list[Callable[[], None]] = []

    def add_listener(self, listener: Callable[[], None]) -> None:
        self.listeners.append(listener)


class Pico2(Emulated):
    """Runs only inside `run` and the methods that wait, so every run is repeatable.

    Without a tree, the flash holds the image alone, with any file system that is part of it.
    """

    clock: Clock

    def __init__(self, image: Path, tree: Path | None = None, board: Board | None = None) -> None:
        self.clock = Clock()
        self.circuit = Circuit(self.clock, board)
        self.received = bytearray()
        self.connected = False
        self._orders: list[tuple[object, ...]] = []
        self._pads: dict[int, _Pad] = {}
        self._dump = b""
        if tree:
            self._install(tree)
        settings = {"image": str(image)} | self._attach_circuit(board or {"i2c": {}, "chips": {}})
        self._node = subprocess.Popen(
            ["node", _MAIN, _PACKAGE, json.dumps(settings)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
        )

    def write(self, data: bytes) -> None:
        self._order("send", b64encode(data).decode())

    def run(self, ms: float, until: Callable[[], object] | None = None) -> None:
        end = self.clock.now + int(ms * MS)
        while self.clock.now < end and not (until and until()):
            self._exchange("run", min(end, self.clock.now + MS))

    def reset(self) -> None:
        self._exchange("reset")

    def files(self) -> LittleFS:
        self._exchange("dump", _FILES_AT, _FILES_SIZE)
        return mount(self._dump, RP2_PROG_SIZE)

    def close(self) -> None:
        with self._node:
            self._node.kill()

    def _install(self, tree: Path) -> None:
        packed = pack(read_tree(tree), _FILES_SIZE, RP2_PROG_SIZE)
        self._order("load", _FILES_AT, b64encode(packed).decode())

    def _attach_circuit(self, board: Board) -> dict[str, object]:
        """Returns what the child must watch."""
        buses = []
        for name, wiring in board["i2c"].items():
            sda, scl = wiring["sda"], wiring["scl"]
            self._pads |= {gpio: _Pad(partial(self._order, "pull", gpio)) for gpio in (sda, scl)}
            PinLevelBus(self._pads[sda], self._pads[scl], self.circuit.buses[name], wiring["freq"])
            buses.append({"name": name, "id": wiring["id"], "sda": sda, "scl": scl})
        pins = {gpio for chip in board["chips"].values() for gpio in chip["pins"].values()}
        return {"buses": buses, "pins": sorted(pins)}

    def _order(self, *order: object) -> None:
        """Keep an order for the next exchange. The chip stands still until then."""
        self._orders.append(order)

    def _exchange(self, *order: object) -> None:
        assert self._node.stdin
        assert self._node.stdout
        orders, self._orders = [*self._orders, order], []
        self._node.stdin.write(json.dumps(orders).encode() + b"\n")
        self._node.stdin.flush()
        if not (reply := self._node.stdout.readline()):
            raise RuntimeError(f"rp2350js ended with status {self._node.wait()}; see its stderr")
        now, events = json.loads(reply)
        for when, kind, *values in events:
            self.clock.advance(when - self.clock.now)
            self._take(kind, values)
        self.clock.advance(now - self.clock.now)

    def _take(self, kind: str, values: list[Any]) -> None:
        if kind == "pin":
            self._on_pin(*values)
        elif kind == "serial":
            self.received += b64decode(values[0])
        elif kind == "i2c":
            bus, method, arguments = values
            self._order("answer", getattr(self.circuit.buses[bus], method)(*arguments))
        elif kind == "connected":
            self.connected = True
        elif kind == "flash":
            self._dump = b64decode(values[0])
        elif kind == "reset":
            self._on_reset()

    def _on_pin(self, gpio: int, state: int, by_program: bool = False) -> None:
        if pad := self._pads.get(gpio):
            pad.value = state
            for listener in pad.listeners:
                listener()
        else:
            line = self.circuit.lines[gpio]
            line.edge(line.pull_up if state >= _FLOATING else state == 1, by_program)

    def _on_reset(self) -> None:
        self.connected = False
        self._orders = [order for order in self._orders if order[0] != "answer"]
        for gpio in self._pads:
            self._on_pin(gpio, _FLOATING)
        for line in self.circuit.lines.values():
            line.reset()
