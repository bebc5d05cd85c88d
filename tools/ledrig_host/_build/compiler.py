"""Compiles the device's whole file tree for a board."""

import os
import subprocess
import tempfile
from collections import OrderedDict
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from pathlib import Path

import mpy_cross

from ..errors import LedrigError
from ..resources import FIRMWARE, LIB, VERSION
from .board import CheckedBoard

ARCHITECTURES = {
    "rp2040": "armv6m",
    "rp2350": "armv6m",  # its Cortex-M33 runs this too
    "esp32": "xtensawin",
    "esp32s3": "xtensawin",
    "esp32c3": "rv32imc",
}
PACKAGES = {"ledrig": LIB, "ledrig_shell": FIRMWARE}
MAIN = (FIRMWARE / "main.py").read_bytes()


def device_files(board: CheckedBoard, architecture: str | None = None) -> dict[str, bytes]:
    """By their paths on the device."""
    architecture = architecture or ARCHITECTURES[board.mcu]
    files = dict(compile_packages(architecture))
    if board.portable:
        source = (
            "from collections import OrderedDict\n"
            f"MADE_FROM = {(VERSION, board.data)!r}\nBOARD = {_literal(board.wiring)}\n"
        )
        files["lib/ledrig/_built_board.mpy"] = compile_source(source, "board", architecture)
    return files | {"board.json": board.data, "main.py": MAIN}


def _literal(value: object) -> str:
    """As repr, but a MicroPython dict would lose the order of lights and chips."""
    if isinstance(value, OrderedDict):
        pairs = "".join(f"({key!r}, {_literal(item)})," for key, item in value.items())
        return f"OrderedDict([{pairs}])"
    if isinstance(value, dict):
        return "{" + "".join(f"{key!r}: {_literal(item)}," for key, item in value.items()) + "}"
    return repr(value)


@cache
def compile_packages(architecture: str) -> dict[str, bytes]:
    sources = {
        path.relative_to(root): path
        for package, root in PACKAGES.items()
        for path in sorted((root / package).rglob("*.py"))
    }
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        compiled = pool.map(
            lambda path: compile_source(_lean(path.read_text("utf-8")), path.name, architecture),
            sources.values(),
        )
    names = (f"lib/{name.with_suffix('.mpy').as_posix()}" for name in sources)
    return dict(zip(names, compiled, strict=True))


def _lean(text: str) -> str:
    """Drop two globals of every module: the compiler knows const, and hides a _CONSTANT."""
    text = text.replace("from micropython import const\n", "\n")
    return text.replace("TYPE_CHECKING", "_TYPE_CHECKING")


def compile_source(text: str, name: str, architecture: str) -> bytes:
    with tempfile.TemporaryDirectory() as folder:
        source, target = Path(folder, "in.py"), Path(folder, "out.mpy")
        source.write_text(text, "utf-8")
        # -O3 leaves out line numbers, which would take heap.
        arguments = f"-march={architecture}", "-O3", "-s", name, "-o", str(target), str(source)
        process = mpy_cross.run(*arguments, stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
        output = process.communicate()[0]
        if process.returncode:
            raise LedrigError(f"mpy-cross cannot compile {name}: {output.decode().strip()}")
        return target.read_bytes()
