"""A panel under test: in this process on a board that a test can meddle with, or as a command."""

import asyncio
import json
import subprocess
import threading
import time
from contextlib import contextmanager, suppress

from lab import board
from ledrig_host import LinkError
from ledrig_host._build.board import check_board
from ledrig_host._panel.server import listen, serve
from ledrig_host._views.simulated import SimulatedBoard
from tool import LEDRIG

PATIENCE_S = 30
_QUESTIONS = {"get", "info", "help", "scenes", "chip"}


def until(condition):
    deadline = time.monotonic() + PATIENCE_S
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def write_board(folder, document=None):
    document = document or board(budget_ma=150, groups={"front": ["status", "lcd"]})
    path = folder / "desk.json"
    path.write_text(json.dumps(document))
    return path


class Cable:
    """`orders` are the panel's commands but for questions. They wait while `open` is clear.

    `behind_its_back` takes commands, and functions that are given the simulated device.
    """

    def __init__(self, path):
        self.orders, self.lights, self.behind_its_back = [], {}, []
        self.requests, self._board = [], None
        self.plugged = True
        self.open = threading.Event()
        self.open.set()
        self.reword = lambda text: text
        self._checked = check_board(str(path))

    def connect(self):
        self._check_plug()
        self._board = self._board or SimulatedBoard(self._checked)
        return self

    def send(self, command):
        self.requests.append(command)
        if command.split()[0] not in _QUESTIONS:
            self.orders.append(command)
            self.open.wait(PATIENCE_S)
        self._check_plug()
        while self.behind_its_back and command.startswith("get"):
            deed = self.behind_its_back.pop(0)
            deed(self._board.session.device) if callable(deed) else self._board.send(deed)
        reply = self._board.send(command)
        self.lights = self.lights | reply.get("lights", {})
        return json.loads(self.reword(json.dumps(reply)))

    def close(self):
        pass

    def _check_plug(self):
        if not self.plugged:
            raise LinkError("its cable is out")


@contextmanager
def served(cable):
    """Yields the page's address."""
    loop = asyncio.new_event_loop()
    with listen(0) as listener:
        task = loop.create_task(serve(listener, cable.connect, "a test", 0.04))

        def run():
            with suppress(asyncio.CancelledError):
                loop.run_until_complete(task)

        thread = threading.Thread(target=run)
        thread.start()
        try:
            yield f"http://127.0.0.1:{listener.getsockname()[1]}/"
        finally:
            cable.open.set()
            loop.call_soon_threadsafe(task.cancel)
            thread.join()
            loop.close()


@contextmanager
def running(*arguments, **options):
    """Yields a `ledrig` process, and the first line that it prints."""
    command = [*LEDRIG, *map(str, arguments)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, **options) as process:
        try:
            yield process, process.stdout.readline().rstrip("\n")
        finally:
            process.kill()
