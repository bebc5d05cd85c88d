"""`ledrig selftest` on a simulated board, with a person or a meter at the chip models."""

import io
import json
import re
import subprocess
import sys
import time
from types import SimpleNamespace

from lab import as_bytes, board
from ledrig_host import cli
from ledrig_host._link import client

COLOURS = ("red", "green", "blue")
SIGHT = re.compile(
    r"\[\d+/\d+\] (\S+) \((?:LED|output)s? ([\d, ]+) of \S+ should be (\w+), at ([\d.]+) mA"
)


class Port:
    """A serial port to the simulated board."""

    def __init__(self, lab):
        self.lab = lab
        self.watchers = []  # each gets a request before the board does
        self._unread = b""

    @property
    def in_waiting(self):
        return len(self._unread)

    def write(self, data):
        for watcher in self.watchers:
            watcher(data.decode())
        self._unread += self.lab.device.exchange(data)

    def read(self, count):
        if not self._unread:
            self.lab.wait(10)
            self._unread = self.lab.device.take_output()
        data, self._unread = self._unread[:count], self._unread[count:]
        return data

    def close(self):
        pass


class Screen(io.StringIO):
    def __init__(self, terminal):
        super().__init__()
        self.isatty = lambda: terminal

    def words(self, start=0):
        return " ".join(self.getvalue()[start:].split())


class Viewer:
    """Reads the screen, looks at the LEDs as they are really wired, and answers truly."""

    def __init__(self, lab, wired):
        self.lab = lab
        self.can_switch_supply = False
        self.sights = []  # the lit LEDs at each, as {(light, place): mA}
        self._rgb = {name for name, light in wired["lights"].items() if "rgb" in light}
        self._joined = {name for name, light in wired["lights"].items() if light.get("joined")}
        self._instead, self._names = None, []

    def lit(self):
        self.lab.wait(200)
        return {
            (light, place): ma
            for light, currents in self.lab.all_ma().items()
            for place, ma in enumerate(currents)
            if ma
        }

    def answer(self, text):
        if "all dark?" in text:
            self._names = sorted({light for light, _ in self.lit()})
            return "n" if self._names else "y"
        if "Names" in text:
            return " ".join(self._names)
        if "What do you see?" in text:
            return re.search(rf" (\w) {self._instead}", text)[1]
        if "supply can be switched" in text:
            if not self.can_switch_supply:
                return "s"
            assert self.lit()
            self.lab.chips[re.search(r"of (\S+)\) is lit", text)[1]].brown_out()
            return "y"
        if "by itself?" in text or "lit now?" in text:
            return "y" if self.lit() else "n"
        self._instead = self._difference(text)
        return "n" if self._instead else "y"

    def _difference(self, text):
        name, leds, look, ma = SIGHT.search(text).groups()
        ignored = re.findall(r"[\w-]+", text.partition("no other LED but")[2].partition(".")[0])
        lit = {led: ma for led, ma in self.lit().items() if led[0] not in ignored}
        self.sights.append(lit)
        self._names = sorted({light for light, _ in lit})
        count = 1 if name in self._joined else len(leds.split(","))
        if not lit:
            return "nothing"
        if name not in self._names:
            return "another light"
        if len(lit) != count:
            return "more LEDs" if len(lit) > count else "fewer LEDs"
        if name in self._rgb and (colour := COLOURS[next(iter(lit))[1]]) != look:
            return colour
        return "very bright" if max(lit.values()) > 5 * float(ma) else None


def program(path, source):
    """Writes a Python program that can be run by its path, and returns that."""
    path.write_text(f"#!{sys.executable} -IS\n{source}\n")
    path.chmod(0o755)
    return str(path)


class ModelMeter:
    """A real program for --meter. It knows only the physical LEDs, as the chip models light them.

    The models live in the test's process, so their currents reach the program through `file`, as
    JSON: for each light, a list of its LEDs' mA.
    """

    SOURCE = """
import json, pathlib, sys
light, led = sys.argv[1], int(sys.argv[2])
folder = pathlib.Path(sys.argv[0]).parent
currents = json.loads((folder / "currents.json").read_text())
with open(folder / "calls.jsonl", "a") as calls:
    print(json.dumps([light, led, currents]), file=calls)
print(currents[light][led - 1])
"""

    def __init__(self, lab, folder):
        self.path = program(folder / "meter", self.SOURCE)
        self.file = folder / "currents.json"
        self.distort = lambda light, led, ma: ma  # for a chip's own error, or the meter's
        self._lab, self._calls = lab, folder / "calls.jsonl"
        self._calls.write_text("")

    def update(self):
        currents = {
            light: [self.distort(light, led, ma) for led, ma in enumerate(leds, 1)]
            for light, leds in self._lab.all_ma().items()
        }
        self.file.write_text(json.dumps(currents))

    def calls(self):
        """The light, the LED's number and every current, for each run of the program."""
        return [json.loads(line) for line in self._calls.read_text().splitlines()]


class BringUp:
    """`written` is the board file, and `wired` the board as it really is."""

    def __init__(self, make_lab, monkeypatch, written=None, wired=None):
        written = written or board()
        self.lab = make_lab(wired or written, boot=False)
        self.lab.device.flash.write("board.json", as_bytes(written))
        self.lab.boot()
        self.port = Port(self.lab)
        self.viewer = Viewer(self.lab, wired or written)
        self.answer = self.viewer.answer
        self._monkeypatch = monkeypatch
        self._meter = None

    def meter(self, folder):
        """Clips a meter to the LEDs. Give its `path` to --meter."""
        self._meter = ModelMeter(self.lab, folder)
        return self._meter

    def run(self, terminal=True, options=()):
        """Returns the exit status. `output` and `report` are then words, without line ends.

        With --json they come from stderr, and `json` is the object on stdout.
        """
        self.screen, self._read_to = Screen(terminal), 0
        stdout = Screen(False) if "--json" in options else self.screen
        self.status, self.error = 0, None
        with self._monkeypatch.context() as patch:
            patch.setattr(client, "open_port", lambda name: self.port)
            # The wait for a meter takes real time, and every other wait takes simulated time.
            patch.setattr(subprocess, "time", SimpleNamespace(sleep=time.sleep))
            patch.setattr(time, "sleep", self._sleep)
            patch.setattr(sys, "stdin", Screen(terminal))
            patch.setattr(sys, "stdout", stdout)
            if stdout is not self.screen:
                patch.setattr(sys, "stderr", self.screen)
            patch.setattr("builtins.input", self._input)
            try:
                cli.main(["selftest", "--port", "simulated", *options])
            except SystemExit as end:
                self.status, self.error = (1, end.code) if end.code != 130 else (130, None)
        self.json = json.loads(stdout.getvalue()) if "--json" in options else None
        self.output = self.screen.words()
        self.report = self.output.partition("```text")[2]
        return self.status

    def rows(self, verdict):
        """Those of the report."""
        report = self.screen.getvalue().partition("```text")[2]
        rows = re.findall(rf"^{verdict}  +(.*(?:\n {{13}}.*)*)", report, re.M)
        return [" ".join(row.split()) for row in rows]

    def _sleep(self, seconds):
        """The meter sees a change only after a wait, as a real LED needs time to settle."""
        self.lab.wait(seconds * 1000)
        if self._meter:
            self._meter.update()

    def _input(self, prompt):
        assert self.screen.isatty(), "there is nobody to ask"
        self.screen.write(prompt)
        answer = self.answer(self.screen.words(self._read_to))
        self.screen.write(answer + "\n")
        self._read_to = self.screen.tell()
        return answer
