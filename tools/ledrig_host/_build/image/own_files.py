"""Finds the mistakes in a user's added files that would otherwise show only after flashing."""

import re
import subprocess
import tempfile
from collections.abc import Collection
from pathlib import Path

import mpy_cross

from ...errors import LedrigError
from . import esp_idf, uf2
from .base import Base

# A .mpy starts with "M", its version, a byte of features, and the bits that its integers need.
_MPY_VERSION, _NATIVE_SUB_VERSION, _SMALL_INT_BITS = 6, 3, 31
_ARCHITECTURES = {  # by their numbers in the features, under mpy-cross's names
    1: "x86",
    2: "x64",
    3: "armv6",
    4: "armv6m",
    5: "armv7m",
    6: "armv7em",
    7: "armv7emsp",
    8: "armv7emdp",
    9: "xtensa",
    10: "xtensawin",
    11: "rv32imc",
}
# The native code that each MCU loads. The last is the one that its own compiler makes.
_RISC_V_LOADS = ("rv32imc",)
_LOADS = {
    "rp2040": ("armv6m",),
    "rp2350": ("armv6m", "armv7m", "armv7em", "armv7emsp"),
    "esp32": ("xtensawin",),
    "esp32s3": ("xtensawin",),
}


def check_own_file(source: Path, data: bytes, base: Base) -> None:
    architectures = _RISC_V_LOADS if base.risc_v else _LOADS[base.mcu]
    if source.suffix == ".py":
        _check_compiles(source, data, architectures[-1])
    elif source.suffix == ".mpy":
        _check_loads(source, data, architectures)
    elif _is_an_image(data, base):
        raise LedrigError(f"{source} is itself an image to flash; move it out of what you add")


def main_warnings(names: Collection[str]) -> list[str]:
    """Warns of a file that seems meant to start the board, if there is none that does."""
    if "main.py" in names:
        return []
    return [
        f"/{name} will not run at the start; only a /main.py does, so add a file of that name"
        for name in names
        if re.fullmatch(r"([^/]+/)?main\.m?py", name, re.IGNORECASE)
    ]


def _is_an_image(data: bytes, base: Base) -> bool:
    """Whether this is the base or an earlier `--out`. Another chip's firmware may be wanted."""
    if not data.startswith((uf2.MAGIC, esp_idf.MAGIC)):
        return False
    if data.startswith(uf2.MAGIC):
        data = uf2.payload(data)
    return b"ledrig_shell" in data or base.machine.encode() in data


def _check_compiles(source: Path, data: bytes, architecture: str) -> None:
    """The file stays source on the device. It is compiled as bytes, as the device reads it."""
    if data.startswith((b"\xef\xbb\xbf", b"\xff\xfe", b"\xfe\xff")):
        raise LedrigError(
            f"{source} starts with a byte-order mark, which MicroPython cannot read;"
            " save it as UTF-8 without one"
        )
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder, "in.py")
        copy.write_bytes(data)
        process = mpy_cross.run(
            f"-march={architecture}", str(copy), stdout=subprocess.PIPE, stderr=subprocess.STDOUT
        )
        output = process.communicate()[0].decode(errors="replace").strip()
    if process.returncode:
        line = re.search(r'in\.py", (line \d+)', output)
        place = f"{source}, {line[1]}" if line else source
        cause = output.splitlines()[-1] if output else "mpy-cross cannot compile it"
        raise LedrigError(f"{place}: {cause}; correct it for MicroPython, or leave it out")


def _check_loads(source: Path, data: bytes, architectures: tuple[str, ...]) -> None:
    """Applies the checks that MicroPython makes of a header."""
    remedy = (
        f"compile it again with mpy-cross 1.24 to 1.29 and -march={architectures[-1]},"
        " or add its source"
    )
    if len(data) < 4 or not data.startswith(b"M"):
        raise LedrigError(f"{source} is not a .mpy file of MicroPython's; {remedy}")
    _, version, features, bits = data[:4]
    native = features >> 2 & 0xF
    if version != _MPY_VERSION or (native and features & 3 != _NATIVE_SUB_VERSION):
        raise LedrigError(f"{source} was compiled for another version of MicroPython; {remedy}")
    if native and (name := _ARCHITECTURES.get(native, "another CPU")) not in architectures:
        raise LedrigError(f"{source} has code for {name}, which this board cannot run; {remedy}")
    if bits > _SMALL_INT_BITS:
        raise LedrigError(f"{source} was compiled for a CPU of more than 32 bits; {remedy}")
