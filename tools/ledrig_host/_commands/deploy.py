"""`ledrig deploy`: installs the firmware on a board, and confirms that it answers."""

import hashlib
import sys
from argparse import Namespace
from contextlib import nullcontext

from rich.console import Console
from rich.progress import track

from .._build.board import CheckedBoard
from .._build.compiler import PACKAGES, device_files
from .._build.target import check_target, version_warnings
from .._build.upgrade import (
    OUR_PATHS,
    backup_name,
    is_our_board_file,
    is_our_main,
    leftovers,
    without_frozen,
)
from .._link.client import Client
from .._link.port import find_port
from .._link.remote import Remote, connect
from ..errors import CommandError, LedrigError, NoReplyError
from ..resources import VERSION
from .boards import check_and_warn
from .hiding import check_hiding

_START_S = 60
# MicroPython imports this before the .mpy beside it, and any later install removes it.
_BAR = "lib/{package}/__init__.py"
_BAR_SOURCE = b'raise ImportError("ledrig is half installed; run ledrig deploy again")\n'
_DRAFT = "ledrig-deploy.tmp"  # a name such as board.json.new may be the user's


def run(arguments: Namespace) -> None:
    deploy(check_and_warn(arguments.board), arguments.port, arguments.force, arguments.keep_main)


def deploy(board: CheckedBoard, port: str | None, force: bool, keep_main: bool = False) -> None:
    port = port or find_port()
    with connect(port) as remote:
        identity = remote.identity()
        architecture = check_target(board, identity.machine, identity.version, identity.mpy)
        frozen = check_hiding(remote, keep_main)
        files = without_frozen(device_files(board, architecture), frozen.packages)
        print(f"{port}: {identity.machine}, MicroPython {_dotted(identity.version)}", flush=True)
        for warning in version_warnings(board.mcu, identity.version):
            print(f"warning: {warning}")
        for package in frozen.packages:
            print(f"{package} {VERSION} is frozen into this MicroPython, so it is not copied")
        present = remote.digests(["main.py", "board.json", *OUR_PATHS])
        main: bytes | None = files["main.py"]
        if keep_main:
            del files["main.py"]
            main = remote.read("main.py") if "main.py" in present else None
        else:
            _make_way(remote, present, force)
        _install(remote, files, present, frozen.packages)
    if frozen.main:
        print("installed, and restarted the frozen main.py; deploy awaits no shell from it")
    elif main is None:
        print("installed, but no main.py starts it; copy yours, or deploy without --keep-main")
    elif is_our_main(main):
        _confirm(port, "see that boot.py ends, or reset the board and")
    elif b"ledrig_shell" not in main:
        print("installed, and restarted main.py; it names no ledrig_shell, so no shell is awaited")
    else:
        try:
            _confirm(port, "if your main.py should serve it, reset the board and")
        except NoReplyError as error:  # whether it serves one is up to that program
            print(f"warning: {error}")


def _confirm(port: str, remedy: str) -> None:
    waiting = Console().status("waiting for the shell") if sys.stdout.isatty() else nullcontext()
    try:
        with waiting, Client(port, _START_S) as client:
            info = client.send("info")
    except CommandError as error:
        raise LedrigError(f"installed, but the shell reports: {error}") from None
    except NoReplyError:
        raise NoReplyError(
            f"installed, but the shell has not answered in {_START_S} s;"
            f" {remedy} read its messages in ledrig console"
        ) from None
    if "warning" in info:
        print(f"warning: {info['warning']}")
    for chip in info["chips"].values():
        if "error" in chip:
            print(f"warning: {chip['error']}")
    print(f'ledrig {info["version"]} answers. Try: ledrig send "set all 20"')


def _make_way(remote: Remote, present: dict[str, bytes], force: bool) -> None:
    if "main.py" in present and not is_our_main(remote.read("main.py")):
        if not force:
            raise LedrigError(
                "the board has a main.py that is not ledrig's;"
                " add --keep-main to leave it, or --force to replace it"
            )
        print(f"kept the old main.py as {_set_aside(remote, 'main.py')}", flush=True)
        del present["main.py"]


def _install(
    remote: Remote, files: dict[str, bytes], present: dict[str, bytes], frozen: list[str]
) -> None:
    """Touches main.py only if `files` has one."""
    stale = leftovers(present, files)
    changed = [path for path in files if present.get(path) != hashlib.sha256(files[path]).digest()]
    if not (stale or changed):
        print("all files are up to date")
        return
    # A half-done install never runs: until the end, main.py is gone or cannot import ledrig.
    copied = [package for package in PACKAGES if package not in frozen]
    bar = _BAR.format(package=copied[0]) if copied and "main.py" not in files else None
    if bar:
        remote.write(bar, _BAR_SOURCE)
        stale = [path for path in stale if path != bar]
    if "main.py" in files:
        changed = [path for path in changed if path != "main.py"] + ["main.py"]
        if "main.py" in present:
            remote.remove("main.py")
    # This goes before the old build does, which alone can tell whether it was edited.
    if "board.json" in present and "board.json" in changed:
        if is_our_board_file(present, remote.read):
            remote.remove("board.json")
        else:
            backup = _set_aside(remote, "board.json")
            print(f"board.json was not as a deploy left it; kept it as {backup}", flush=True)
    for path in stale:
        remote.remove(path)
    for path in track(changed, "copying", transient=True, disable=not sys.stdout.isatty()):
        if path.startswith(OUR_PATHS):
            remote.write(path, files[path])
        else:  # half of such a file would pass for the user's own
            remote.write(_DRAFT, files[path])
            remote.rename(_DRAFT, path)
    if bar:
        remote.remove(bar)
    print(f"copied {len(changed)} files, removed {len(stale)}", flush=True)


def _set_aside(remote: Remote, path: str) -> str:
    backup = backup_name(path, lambda name: remote.digests([name]))
    remote.rename(path, backup)
    return backup


def _dotted(version: tuple[int, ...]) -> str:
    return ".".join(map(str, version))
