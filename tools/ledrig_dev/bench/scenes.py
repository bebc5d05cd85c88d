"""Times the scene commands, with the largest allowed numbers of scenes and of steps."""

import json
from collections.abc import Iterator

from ledrig_host._build.board import check_data
from ledrig_host.sim.device import Device

from .boards import BoardFile, Budget, board_file
from .console import PROMPT, await_greeting, await_reply, command
from .evidence import BenchError, check_lit, sample
from .figures import Figure, ms
from .lab import Lab, deployed

_MOST_SCENES = 32
_STEPS = [word for level in range(20, 84) for word in (level, "1h")]  # 64, no two alike
_LONGEST_MS = 60_000


def scene_commands(lab: Lab, lights: int) -> Iterator[Figure]:
    """Time each command from the sending of its line to its reply.

    The file has a scene named boot, so the scene code is loaded at start-up and the times do not
    include its import.
    """
    board = board_file(Budget.NONE, lights)
    pico = lab.boot(board, deployed(board) | {"scenes.jsonl": _full_file(board)})
    pico.wait_for(lambda: PROMPT in pico.received, _LONGEST_MS)
    await_greeting(pico)

    def timed(line: str, what: str) -> Figure:
        began = pico.clock.now
        pico.write(line.encode() + b"\r")
        pico.wait_for(lambda: PROMPT in pico.received, _LONGEST_MS)
        reply = await_reply(pico, line)
        if line == "scenes" and b"s29" not in reply:
            raise BenchError(f"the scenes were listed as {reply!r}")
        return Figure(f"{what}, {lights} lights", ms(pico.received_at - began, 0))

    yield timed("scenes", "`scenes`")
    for scene, what in (("s29", "levels"), ("pattern", "a 64-step pattern on every light")):
        command(pico, "off all")
        figure = timed(f"recall {scene}", f"`recall` of {what}")
        pico.run(20)
        check_lit([sample(pico)])
        yield figure
    command(pico, "set all 50")
    yield timed("save s0", "`save` of levels")


def _full_file(board: BoardFile) -> bytes:
    """Return a full scene file, made by running the firmware itself on the simulator."""
    data = json.dumps(board).encode()
    device = Device(check_data(data).wiring)
    device.flash.write("board.json", data)
    rig = device.load("ledrig.rig").Rig.load()
    rig.save("boot")
    for number in range(_MOST_SCENES - 2):
        rig["all"].set(33.3333 + number)
        rig.save(f"s{number}")
    rig["all"].pattern(*_STEPS)
    rig.save("pattern")
    return device.flash.read("scenes.jsonl")
