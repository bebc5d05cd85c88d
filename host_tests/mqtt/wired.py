"""A simulated board behind a serial port, with its chips and its cable within a test's reach."""

import json
import os
import select
import threading
import time
import tty
from concurrent.futures import ThreadPoolExecutor

from lab import as_bytes
from ledrig_host._build.board import check_data
from ledrig_host._views.session import Session


class WiredBoard:
    """Its port is a link, so that it can come back under the same name."""

    def __init__(self, document, port, own_files=None):
        self.port, self.silent = port, False
        self.busy_s = {}  # for how long each of these commands keeps it silent
        self._received, self._ends = b"", None
        self._thread = ThreadPoolExecutor(1)  # the simulator stays on the thread that made it
        self._closed = threading.Event()
        self._call(self._boot, document, own_files)
        self.id = self.send("info")["board_id"]
        self.plug()
        self._thread.submit(self._serve)

    def send(self, command):
        """As the board's own program would, unknown to the bridge."""
        line = json.dumps({"cmd": command}).encode()
        reply = json.loads(self._call(self._session.reply, line))
        assert reply["ok"], reply
        return reply

    def get(self, light):
        return self.send(f"get {light}")["lights"][light]

    def ma(self, light):
        """By the chip's model."""
        return self.circuit(lambda circuit: circuit.ma(light))

    def write(self, path, data):
        self._call(self._session.device.flash.write, path, data)

    def read(self, path):
        return self._call(self._session.device.flash.read, path)

    def circuit(self, action):
        return self._call(action, self._session.device.circuit)

    def requests(self):
        lines = [line for line in self._received.split(b"\r")[:-1] if line.startswith(b"{")]
        return [json.loads(line)["cmd"] for line in lines]

    def orders(self):
        """What has come down the cable, but for questions."""
        commands = self.requests()
        questions = "", "get", "info", "scenes", "chip", "help"
        return [command for command in commands if command.partition(" ")[0] not in questions]

    def plug(self):
        ends = os.openpty()
        tty.setraw(ends[1])
        self._ends = ends
        self.port.symlink_to(os.ttyname(ends[1]))

    def unplug(self):
        self._call(self._unplug)

    def close(self):
        self.unplug()
        self._closed.set()
        self._thread.shutdown()

    def _call(self, action, *arguments):
        return self._thread.submit(action, *arguments).result()

    def _boot(self, document, own_files):
        self._session = Session(check_data(as_bytes(document)), own_files)
        self._session.boot()

    def _unplug(self):
        ends, self._ends = self._ends, None
        if ends:
            self.port.unlink()
            for end in ends:
                os.close(end)

    def _serve(self):
        ends = self._ends
        ready = select.select(ends[:1] if ends else [], [], [], 0.02)[0]
        data = os.read(ends[0], 1024) if ready else b""
        self._session.catch_up()
        if data and not self.silent:
            self._received += data
            for command, seconds in self.busy_s.items():
                if b'"cmd":"%s' % command.encode() in data:
                    time.sleep(seconds)
            os.write(ends[0], self._session.exchange(data))
        if not self._closed.is_set():
            self._thread.submit(self._serve)
