"""Recompiles the Pico's emulator for the running Python, which makes it several times faster.

The emulator's wheel is built to work with every Python version, which costs lookups by name at
each emulated instruction. The wheel also contains its C sources, so the recompiled emulator runs
the same code and counts the same cycles.
"""

import os
import shutil
import subprocess
import sys
import sysconfig
import tempfile
from concurrent.futures import ThreadPoolExecutor
from importlib.metadata import distribution, version
from pathlib import Path

_SUFFIX = sysconfig.get_config_var("EXT_SUFFIX")  # imported in preference to the wheel's suffix
_OPTIONS = "-O2", "-shared", "-fPIC", "-fwrapv", "-DNDEBUG", "-I", sysconfig.get_path("include")


def prefer_fast_build() -> None:
    """Make later imports use the recompiled emulator, also those of spawned processes.

    It is compiled on first use, and cached in the Python environment's folder.
    """
    folder = Path(sys.prefix, f"rp2040py-{version('rp2040py')}-{sys.implementation.cache_tag}")
    if not folder.exists():
        print("Compiling the emulator for speed, which takes a minute once ...", file=sys.stderr)
        try:
            _build(folder)
        except (OSError, subprocess.CalledProcessError):
            print("That needs cc and Python's headers; going on more slowly.", file=sys.stderr)
            return
    sys.path.insert(0, str(folder))


def _build(folder: Path) -> None:
    with tempfile.TemporaryDirectory(dir=folder.parent) as scratch:
        package = Path(scratch, "build/rp2040py")
        shutil.copytree(str(distribution("rp2040py").locate_file("rp2040py")), package)
        with ThreadPoolExecutor(os.cpu_count()) as pool:
            list(pool.map(_compile, package.glob("native/*.c")))
        package.parent.rename(folder)


def _compile(source: Path) -> None:
    command = "cc", *_OPTIONS, source, "-o", source.with_suffix(_SUFFIX)
    subprocess.run(command, check=True, capture_output=True)
