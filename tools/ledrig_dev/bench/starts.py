"""The time from reset to the first reply."""

from collections.abc import Iterator

from ..emulated.pico import Pico
from .boards import BoardFile, Budget, board_file
from .console import await_greeting, await_reply, command
from .evidence import Currents, check_lit, sample
from .figures import Figure, ms
from .lab import Lab, deployed


def first_reply(pico: Pico, board: BoardFile, when: str, line: str = "set all 80") -> Figure:
    """Time a Pico that has just been started, from its reset to its first reply.

    The line is sent at once, so it is already waiting when the shell first reads its input.
    """
    pico.write(line.encode() + b"\r")
    await_greeting(pico)
    await_reply(pico, line)
    taken = pico.received_at
    pico.run(20)
    samples = [sample(pico)]
    check_lit(samples)
    return Figure(f"Reset to the first reply, {when}", ms(taken, 0), Currents(board, samples))


def slow_starts(lab: Lab, budget: Budget) -> Iterator[Figure]:
    board = board_file(budget)
    files = deployed(board)
    pico = lab.boot(board, files | {"board.json": files["board.json"] + b"\n"})
    yield first_reply(pico, board, "after `board.json` was edited on the board")
    command(pico, "pattern status #ffc080@100 1s #80c0ff@70 1s", "save")
    with pico.files().open("scenes.jsonl", "rb") as scenes:
        pico = lab.boot(board, files | {"scenes.jsonl": scenes.read()})
    # The line lights only the torch, so the others show that the scene was recalled.
    yield first_reply(pico, board, "as deployed, with a boot scene", "set torch 100")
    command(pico, "balance status 1,0.7,0.8")
    with pico.files().open("balance.jsonl", "rb") as balances:
        pico = lab.boot(board, files | {"balance.jsonl": balances.read()})
    yield first_reply(pico, board, "as deployed, with a balance file")
