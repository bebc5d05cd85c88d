"""`ledrig send`: shell commands to a board, and its replies as JSON."""

import json
from argparse import Namespace

from .._link.client import Client
from .lines import command_lines


def run(arguments: Namespace) -> None:
    with Client(arguments.port, arguments.timeout) as client:
        for command in command_lines(arguments.commands):
            reply = client.send(command)
            del reply["id"]
            print(json.dumps(reply), flush=True)
