"""A simulated board that answers as a `Client` does, in real time."""

import json

from .._build.board import CheckedBoard
from .._link.facts import Reply
from ..errors import CommandError
from .session import Session


class SimulatedBoard:
    """Use it on the thread that made it."""

    def __init__(self, board: CheckedBoard) -> None:
        self.session = Session(board)
        self.session.boot()

    def send(self, command: str) -> Reply:
        self.session.catch_up()
        reply: Reply = json.loads(self.session.reply(json.dumps({"cmd": command}).encode()))
        if not reply["ok"]:
            raise CommandError(reply["error"])
        return reply

    def close(self) -> None:
        pass
