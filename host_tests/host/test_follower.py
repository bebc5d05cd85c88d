"""The thread that keeps a board connected for the panel and the MQTT bridge."""

import termios
import threading
import time
from types import SimpleNamespace

import pytest

from ledrig_host import CommandError, LinkError
from ledrig_host._build.board import check_board
from ledrig_host._link import pace, replug
from ledrig_host._link.facts import LightFacts
from ledrig_host._link.follower import Follower
from ledrig_host._views.simulated import SimulatedBoard


class Cable:
    def __init__(self):
        self.plugged, self.sent = True, []

    def connect(self):
        self.send(None)
        self.board = SimulatedBoard(check_board("pico"))
        return self

    def send(self, command):
        if not self.plugged:
            raise LinkError("unplugged")
        self.sent.append(command)
        return command and self.board.send(command)

    def close(self):
        pass


def until(condition):
    deadline = time.monotonic() + 20
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


@pytest.fixture
def cable():
    cable = Cable()
    cable.seen = []
    with Follower(cable.connect, cable.seen.append, 0.02) as cable.follower:
        until(lambda: cable.seen)
        yield cable


def run(cable, command, key=None):
    return cable.follower.submit(lambda board: board.send(command), key)


def test_it_tells_of_the_board_once_and_then_of_each_change(cable):
    time.sleep(0.2)
    (first,) = cable.seen
    assert first.facts.lights["keypad"] == LightFacts(False, "keys", (1, 2, 3), 1.25, 20)
    assert (first.facts.lights["status"].rgb, first.chips["rgb"]["health"]) == (True, "ok")
    with pytest.raises(CommandError, match="one colour"):
        run(cable, "set lcd red").result(20)
    run(cable, "chip rgb sleep").result(20)
    until(lambda: cable.seen[-1].chips["rgb"]["health"] == "asleep")


def test_of_jobs_that_wait_under_one_key_only_the_newest_runs(cable):
    gate = threading.Event()
    cable.follower.submit(lambda _: gate.wait(20))
    futures = [run(cable, f"set lcd {level}", "lcd") for level in range(1, 51)]
    futures.append(run(cable, "set torch 5"))
    gate.set()
    futures[-1].result(20)
    assert [line for line in cable.sent if line and line.startswith("set")] == [
        "set lcd 50",
        "set torch 5",
    ]
    assert all(future.cancelled() for future in futures[:49])


def test_nothing_is_kept_for_a_board_that_is_away(cable):
    cable.plugged = False
    until(lambda: cable.seen[-1].problem == "unplugged")
    with pytest.raises(LinkError, match="unplugged"):
        run(cable, "set lcd 50").result(20)
    cable.plugged = True
    until(lambda: cable.seen[-1].problem is None)
    assert "set lcd 50" not in cable.sent


def test_a_board_is_found_again_on_another_port_by_its_usb_serial_number(monkeypatch):
    ports = {"a": "1234", "b": "5678"}
    listed = lambda: [SimpleNamespace(device=d, serial_number=n) for d, n in ports.items()]  # noqa: E731
    monkeypatch.setattr(replug, "comports", listed)
    monkeypatch.setattr(replug, "PatientClient", lambda name, _: name)
    plug = replug.Plug("a")
    assert plug.connect() == "a"
    ports = {"a": "5678", "c": "1234"}
    assert plug.connect() == "c"
    ports = {"a": "1234", "c": "1234"}
    assert plug.connect() == "a"
    del ports["a"]
    assert plug.connect() == "a"  # the one that is left is another board


@pytest.mark.parametrize("error", [termios.error(5, "I/O error"), OSError(5), RuntimeError("odd")])
def test_no_error_of_a_connection_ends_the_thread(error):
    cable, seen, errors = Cable(), [], [error]

    def connect():
        if errors:
            raise errors.pop()
        return cable.connect()

    with Follower(connect, seen.append, 0.02):
        until(lambda: len(seen) > 1)
    assert repr(error) in seen[0].problem
    assert seen[1].problem is None


def test_no_error_of_a_listener_ends_the_thread_or_strands_a_job(caplog):
    cable, seen, jobs = Cable(), [], []

    def listen(snapshot):
        seen.append(snapshot)
        if len(seen) == 1:
            jobs.append(follower.submit(lambda board: board.send("set lcd 50")))
        if len(seen) < 3:
            raise RuntimeError("odd")

    follower = Follower(cable.connect, listen, 0.02)
    with follower:
        until(lambda: len(seen) > 2)
    assert seen[2].problem is None
    assert isinstance(jobs[0].exception(0), LinkError)
    assert "RuntimeError('odd')" in caplog.text


def test_a_slow_listing_of_scenes_is_not_repeated_at_once(monkeypatch):
    class Slow(Cable):
        def send(self, command):
            time.sleep(0.5 if command == "scenes" else 0)
            return super().send(command)

    monkeypatch.setattr(pace, "_SCENES_S", 0.01)
    cable = Slow()
    with Follower(cable.connect, lambda _: None, 0.02):
        until(lambda: cable.sent.count("get") > 10)
    assert cable.sent.count("scenes") == 1


class Refusing(Cable):
    """It refuses each of `refused` once."""

    def __init__(self, *refused):
        super().__init__()
        self.refused = list(refused)

    def send(self, command):
        if command in self.refused:
            self.refused.remove(command)
            raise CommandError("out of memory")
        return super().send(command)


def test_one_refused_poll_does_not_take_a_board_offline():
    cable, seen = Refusing(), []
    with Follower(cable.connect, seen.append, 0.02) as follower:
        until(lambda: seen)
        cable.refused.append("get")
        until(lambda: not cable.refused)
        follower.submit(lambda board: board.send("set lcd 50"))
        until(lambda: seen[-1].lights["lcd"].level == 50)
    assert [snapshot.problem for snapshot in seen if snapshot.problem] == []


def test_a_refused_listing_of_scenes_is_repeated_although_an_effect_runs(monkeypatch):
    def connect():
        cable.connect().send("breathe lcd")
        cable.send("save night")
        return cable

    monkeypatch.setattr(pace, "_SCENES_S", 0.01)
    cable, seen = Refusing("scenes"), []
    with Follower(connect, seen.append, 0.02):
        until(lambda: seen and seen[-1].scenes == ("night",))
    assert (seen[0].scenes_error, seen[-1].scenes_error) == ("out of memory", None)
