"""restore in a board file."""

import pytest

from board.test_remedies import refusal
from lab import as_bytes, board, validate
from ledrig_host.cli import main


def test_it_is_off_without_the_key():
    assert validate(board())["restore"] is False


@pytest.mark.parametrize(
    ("written", "read"),
    [(True, True), (False, False), (None, False), ("TRUE", True), (1, True), (0, False)],
)
def test_accepted_values(written, read):
    assert validate(board() | {"restore": written})["restore"] is read


@pytest.mark.parametrize(
    ("written", "text"),
    [
        *((value, "not true or false") for value in ("yes", "boot", "", 2, -1, 0.5)),
        ([True], "without brackets"),
        ({"lcd": True}, "without brackets"),
    ],
)
def test_a_refusal_names_the_key(written, text):
    place, _, message = refusal(board(restore=written)).partition(": ")
    assert place == "restore"
    assert text in message


@pytest.mark.parametrize(
    ("keys", "text"),
    [({"restore": True}, "has restore,"), ({"restore": False}, "no restore"), ({}, "no restore")],
)
def test_check_says_whether_the_file_has_it(tmp_path, capsys, keys, text):
    (tmp_path / "b.json").write_bytes(as_bytes(board(**keys)))
    main(["check", str(tmp_path / "b.json")])
    (line,) = (line for line in capsys.readouterr().out.splitlines() if "restore" in line)
    assert text in line
