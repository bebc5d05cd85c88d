"""Compiles the device's whole file tree for a board."""

import os
import subprocess
import tempfile
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from pathlib import Path

import mpy_cross

from .._device_code.access import BUILT, built_source
from ..errors import LedrigError
from ..resources import FIRMWARE, LIB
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
    """The content of every file to install, by its path on the device."""
    architecture = architecture or ARCHITECTURES[board.mcu]
    files = dict(compile_packages(architecture))
    # Even without a record, this tells a later install whether board.json has been edited.
    files[BUILT] = compile_source(built_source(board.data, board.record), "board", architecture)
    return files | {"board.json": board.data, "main.py": MAIN}


@cache
def compile_packages(architecture: str) -> dict[str, bytes]:
    sources = {
        path.relative_to(root): path
        for package, root in PACKAGES.items()
        for path in sorted((root / package).rglob("*.py"))
    }
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        compiled = pool.map(
            lambda name: compile_source(
                sources[name].read_text("utf-8"), _module_name(name), architecture
            ),
            sources,
        )
    names = (f"lib/{name.with_suffix('.mpy').as_posix()}" for name in sources)
    return dict(zip(names, compiled, strict=True))


def _module_name(path: Path) -> str:
    """What a traceback calls the file. MicroPython holds this name anyway, so it takes no heap."""
    return ".".join(path.with_suffix("").parts).removesuffix(".__init__")


def compile_source(text: str, name: str, architecture: str) -> bytes:
    with tempfile.TemporaryDirectory() as folder:
        source, target = Path(folder, "in.py"), Path(folder, "out.mpy")
        source.write_text(text, "utf-8")
        arguments = f"-march={architecture}", "-s", name, "-o", str(target), str(source)
        process = mpy_cross.run(*arguments, stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
        output = process.communicate()[0]
        if process.returncode:
            raise LedrigError(f"mpy-cross cannot compile {name}: {output.decode().strip()}")
        return target.read_bytes()
