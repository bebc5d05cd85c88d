"""A simulated board with the shell running, and the means to watch its chips."""

import copy
import json
from pathlib import Path
from tempfile import TemporaryDirectory

import pytest

from ledrig_host._build.board import check_data
from ledrig_host.resources import BOARDS
from ledrig_host.sim.clock import MS
from ledrig_host.sim.device import Device
from ledrig_host.testing import Board

MCU_BOARDS = ("pico", "pico2", "esp32", "esp32s3", "esp32c3")
VERSIONS = ((1, 24, 1), (1, 28, 0), (1, 29, 0))
LIGHTS = ("status", "lcd", "power", "buttons", "keypad", "backlight", "torch")
SETTLE_MS = 12  # a PWM period at 100 Hz, or group A's walk through every code
PROMPT = b"ledrig> "


def board(name="pico", **changes):
    """An example board, with changes such as lights__lcd__max_ma=5. None removes a key."""
    document = json.loads((BOARDS / f"{name}.json").read_text())
    for path, value in changes.items():
        *parents, key = path.split("__")
        section = document
        for parent in parents:
            section = section[parent]
        if value is None:
            del section[key]
        else:
            section[key] = copy.deepcopy(value)
    return document


def as_bytes(document):
    return document if isinstance(document, bytes) else json.dumps(document).encode()


def validate(document, machine=""):
    return check_data(as_bytes(document), machine).wiring


def cie(level):
    """CIE 1976: the share of full luminance at a lightness from 0 to 100."""
    return ((level + 16) / 116) ** 3 if level > 8 else level / 903.3


def near(ma, rel=0.002):
    return pytest.approx(ma, rel=rel, abs=1e-6)


def watch(device, model, read):
    """A list that gets (ms, read()) at each change of a model, starting now."""
    history = [(device.clock.now / MS, read())]
    model.watchers.append(lambda: history.append((device.clock.now / MS, read())))
    return history


def brightest(history):
    return max(max(currents) for _, currents in history)


class Lab(Board):
    """The public Board, with the simulator's insides within reach."""

    def __init__(self, document=None, *, boot=True, kind=Device, version=(1, 28, 0), **options):
        document = board() if document is None else document
        self._kind, self._options = kind, options | {"version": version}
        with TemporaryDirectory() as folder:
            path = Path(folder, "board.json")
            path.write_bytes(as_bytes(document))
            super().__init__(path, boot=False)
        self.device, self.circuit, self.chips = self._device, self._circuit, self._circuit.chips
        self.greeting = self.boot() if boot else ""

    def _make_device(self, _version, _modules):
        return self._kind(self._wiring, **self._options)

    @property
    def now(self):
        return self.device.clock.now / MS

    @property
    def bus(self):
        return self.circuit.buses["main"]

    def boot(self):
        self.device.boot()
        return self.device.take_output().decode()

    def type(self, data):
        return self.device.exchange(data if isinstance(data, bytes) else data.encode()).decode()

    def reply(self, command):
        """Whether it is refused or not. The shell must print nothing else."""
        before = self.output
        reply = self._request(command)
        assert self.output == before
        return reply

    def ok(self, *commands):
        for command in commands:
            reply = self.reply(command)
            assert reply["ok"], (command, reply)
        return reply

    def refused(self, command):
        reply = self.reply(command)
        assert not reply["ok"], (command, reply)
        return reply["error"]

    def get(self, light):
        return self.ok(f"get {light}")["lights"][light]

    def settled(self, light):
        self.wait(SETTLE_MS)
        return self.ma(light)

    def all_ma(self):
        return {light: self.ma(light) for light in self.circuit.lights}

    def total_ma(self):
        return sum(sum(currents) for currents in self.all_ma().values())

    def watch(self, light):
        return watch(self.device, self.circuit.lights[light][0], lambda: self.ma(light))

    def watch_total(self):
        totals = [self.total_ma()]
        for model in self.chips.values():
            model.watchers.append(lambda: totals.append(self.total_ma()))
        return totals

    def frames(self):
        frames = []
        self.bus.watchers.append(frames.append)
        return frames
