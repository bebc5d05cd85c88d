"""Run these with `pytest`, wherever ledrig is installed."""

import struct

import pytest

FILES = ["main.py", "app/"]
BUTTON, LIGHT_SENSOR = 15, 26


class FakeThermometer:
    celsius = 21

    def write(self, data):
        assert data == b"\x00"  # the only register that the program should ask for

    def read(self, count):
        return struct.pack(">h", self.celsius * 256)


def press(board):
    for level in (0, 1, 0, 1, 0):  # the contact bounces
        board.drive(BUTTON, level)
        board.wait(2)
    board.wait(50)
    board.drive(BUTTON, 1)
    board.wait(300)


def lit_colours(board):
    """Which of the status light's LEDs are lit at some time in the next 600 ms."""
    lit = set()
    for _ in range(12):
        board.wait(50)
        lit |= {colour for colour, ma in zip("rgb", board.ma("status"), strict=True) if ma}
    return lit


def test_button(ledrig_board):
    board = ledrig_board("board.json", files=["main.py", "app/"])
    board.drive(15, 0)
    board.wait(300)
    assert board.ma("lcd") == pytest.approx([20, 20, 20], rel=0.02)


def test_a_bouncing_press_counts_once(ledrig_board):
    board = ledrig_board("board.json", files=FILES)
    press(board)
    assert board.send("get lcd")["lights"]["lcd"]["level"] == 100
    press(board)
    assert board.ma("lcd") == [0, 0, 0]


def test_the_backlight_dims_to_a_tenth_in_the_dark(ledrig_board):
    board = ledrig_board("board.json", files=FILES)
    board.analog(LIGHT_SENSOR, 65535)
    press(board)
    assert board.ma("lcd") == pytest.approx([2, 2, 2], rel=0.02)


def test_the_status_light_warns_while_it_is_too_hot(ledrig_board):
    thermometer = FakeThermometer()
    board = ledrig_board("board.json", files=FILES)
    board.attach("main", 0x48, thermometer)
    for celsius, colours in ((21, {"g"}), (75, {"r"}), (40, {"g"})):
        thermometer.celsius = celsius
        board.wait(300)
        assert lit_colours(board) == colours
    assert board.output.count("too hot: 75.0") == 1


def test_a_loose_wire_does_not_stop_the_program(ledrig_board):
    board = ledrig_board("board.json", files=FILES)
    board.unplug("panel")
    board.wait(1100)  # the rig checks its chips once a second
    press(board)
    assert "does not answer" in board.output
    board.plug("panel")
    board.wait(1100)
    press(board)
    assert board.ma("lcd") == pytest.approx([20, 20, 20], rel=0.02)
