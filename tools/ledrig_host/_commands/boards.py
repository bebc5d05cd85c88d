"""The board file that a user names."""

import sys

from .._build.board import CheckedBoard, check_board


def check_and_warn(name: str) -> CheckedBoard:
    board = check_board(name)
    for warning in board.warnings:
        print(f"warning: {warning}", file=sys.stderr)
    return board
