"""Puts files on an emulated Pico, and starts it."""

import json
import tempfile
from dataclasses import dataclass
from pathlib import Path

from ledrig_host._build.board import CheckedBoard, check_board
from ledrig_host._build.compiler import compile_source, device_files
from ledrig_host._build.tree import write_tree

from ..emulated.pico import Pico
from .boards import BoardFile
from .evidence import BenchError

Files = dict[str, bytes]  # by their paths on the device
_ON_PICO = Path(__file__).parents[2] / "on_pico"


@dataclass(frozen=True)
class Lab:
    image: Path
    frozen_image: Path | None
    peers: Path

    def boot(self, board: BoardFile | None, files: Files, frozen: bool = False) -> Pico:
        """Start a Pico with these files. Returns once USB is up, long before main.py is ready."""
        image = self.frozen_image if frozen and self.frozen_image else self.image
        with tempfile.TemporaryDirectory() as folder:
            write_tree(files, Path(folder))
            pico = Pico(image, Path(folder), _checked(board).wiring if board else None)
        pico.run(2000, lambda: pico.connected)
        return pico

    def repl(self, board: BoardFile | None, extra: Files) -> Pico:
        """Start a Pico with the board's files but no main.py, so that it stops at the REPL."""
        files = (deployed(board) if board else {}) | extra
        files.pop("main.py", None)
        pico = self.boot(board, files)
        pico.run(30)
        polls = pico.usb_reads
        pico.run(30)
        if pico.usb_reads > polls:
            raise BenchError("the idle USB host is interrupting the CPU")
        return pico

    def peer(self, name: str) -> Files:
        """Return the files of another library, and the script `with_<name>` that uses it.

        The script lights one LED with that library.
        """
        sources = (self.peers / name).glob("*.py")
        files = {f"lib/{name}/{path.stem}.mpy": _compiled(path) for path in sources}
        return files | script(f"with_{name}")


def deployed(board: BoardFile) -> Files:
    return device_files(_checked(board))


def script(name: str) -> Files:
    return {f"lib/{name}.mpy": _compiled(_ON_PICO / f"{name}.py")}


def _compiled(path: Path) -> bytes:
    return compile_source(path.read_text("utf-8"), path.name, "armv6m")


def _checked(board: BoardFile) -> CheckedBoard:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "board.json")
        path.write_text(json.dumps(board))
        return check_board(path)
