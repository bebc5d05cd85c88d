"""`ledrig deploy`: installs the firmware on a board, and confirms that it answers."""

import hashlib
import itertools
import sys
from argparse import Namespace

from rich.progress import track

from .._build.board import CheckedBoard, check_board, mcu_of
from .._build.compiler import device_files
from .._build.upgrade import OUR_FOLDERS, is_our_main, leftovers
from .._link.client import Client
from .._link.port import FLASH_ADVICE, find_port
from .._link.remote import Identity, Remote, connect
from ..errors import CommandError, LedrigError
from .boards import check_and_warn

_MPY_FORMAT = 0x306  # 6.3, with the minor version in the high byte
_MPY_ARCHITECTURES = dict.fromkeys(range(4, 9), "armv6m") | {10: "xtensawin", 11: "rv32imc"}
_START_S = 60


def run(arguments: Namespace) -> None:
    deploy(check_and_warn(arguments.board), arguments.port, arguments.force)


def deploy(board: CheckedBoard, port: str | None, force: bool) -> None:
    port = port or find_port()
    with connect(port) as remote:
        identity = remote.identity()
        files = device_files(board, _architecture(identity, board))
        check_board(board.path, identity.machine)
        print(f"{port}: {identity.machine}, MicroPython {_dotted(identity.version)}", flush=True)
        if board.mcu.startswith("esp32") and identity.version < (1, 26):
            print("warning: before MicroPython 1.26, an ESP32's PWM may flash an LED at start-up")
        _install(remote, files, force)
    with Client(port, _START_S) as client:
        try:
            info = client.send("info")
        except CommandError as error:
            raise LedrigError(f"installed, but the shell reports: {error}") from None
    for chip in info["chips"].values():
        if "error" in chip:
            print(f"warning: {chip['error']}")
    print(f'ledrig {info["version"]} answers. Try: ledrig send "set all 20"')


def _architecture(identity: Identity, board: CheckedBoard) -> str:
    version = _dotted(identity.version)
    if identity.version < (1, 24):
        raise LedrigError(f"the board has MicroPython {version}; {FLASH_ADVICE}")
    mcu = mcu_of(identity.machine)
    if mcu != board.mcu:
        raise LedrigError(
            f"{board.path.name} is for an {board.mcu}, but this is an {mcu}; use its board file"
        )
    architecture = _MPY_ARCHITECTURES.get(identity.mpy >> 10 & 15)
    if identity.mpy & 0x3FF != _MPY_FORMAT or not architecture:
        raise LedrigError(
            f"MicroPython {version} cannot load this ledrig's .mpy files; update ledrig,"
            " or flash a stock MicroPython 1.28"
        )
    return architecture


def _install(remote: Remote, files: dict[str, bytes], force: bool) -> None:
    backups = (f"main.py.bak{number or ''}" for number in itertools.count())
    present = remote.digests(["main.py", "board.json", *OUR_FOLDERS])
    if "main.py" in present and not is_our_main(remote.read("main.py")):
        if not force:
            raise LedrigError(
                "the board has a main.py that is not ledrig's; add --force to replace it"
            )
        backup = next(name for name in backups if not remote.digests([name]))
        remote.rename("main.py", backup)
        del present["main.py"]
        print(f"kept the old main.py as {backup}")
    stale = leftovers(present, files)
    changed = [path for path in files if present.get(path) != hashlib.sha256(files[path]).digest()]
    if not (stale or changed):
        print("all files are up to date")
        return
    # With main.py gone until the end, a half-done install never runs.
    if "main.py" in present:
        remote.remove("main.py")
    for path in stale:
        remote.remove(path)
    changed = [path for path in changed if path != "main.py"]
    for path in track(changed, "copying", transient=True, disable=not sys.stdout.isatty()):
        remote.write(path, files[path])
    remote.write("main.py.new", files["main.py"])
    remote.rename("main.py.new", "main.py")
    print(f"copied {len(changed) + 1} files, removed {len(stale)}", flush=True)


def _dotted(version: tuple[int, ...]) -> str:
    return ".".join(map(str, version))
