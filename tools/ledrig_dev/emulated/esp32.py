"""An emulated ESP32 or C3 on a stock MicroPython image, with the chip models on its pins."""

import os
import re
import subprocess
import sys
from collections.abc import Callable
from functools import partial
from multiprocessing import Pipe
from pathlib import Path
from tempfile import TemporaryDirectory

from littlefs import LittleFS

from ledrig_host._build.image.filesystem import ESP32_PROG_SIZE, mount, pack
from ledrig_host.sim.circuit import Board, Circuit
from ledrig_host.sim.clock import MS, SECOND, Clock

from .base import CACHE, Emulated, Machine, read_tree
from .esp32_wiring import Wiring
from .qemu.socs import C3, ESP32, Soc

_FLASH_SIZE, _FILES_AT = 0x400000, 0x200000
_BYTE_NS = 10 * SECOND // 115_200
_SILENCE_S = 60  # of the host's time, for one millisecond of the guest's
_LOADING_MS = 5000  # each read of a file costs the two cores some turns of waiting for each other
_NEW = (1, 27)  # by then the port had its new PWM and RMT code
_C3_LACKS = dict.fromkeys(
    ("rmt", "rmt_arguments", "rmt_idle", "rmt_deinit"), "QEMU's C3 has no RMT"
)


def find_qemu() -> Path:
    """The folder of the libraries and ROMs."""
    path = Path(os.environ.get("ESP32_QEMU") or CACHE / "qemu")
    return path.parent if path.is_file() else path


def find_images(build: str) -> dict[tuple[int, ...], Path]:
    """Those with their official names, by version."""
    images = {}
    for path in sorted(Path(os.environ.get("ESP32_IMAGES") or CACHE).glob("*.bin")):
        if match := re.fullmatch(rf"{build}-\d+-v(\d+)\.(\d+)\.(\d+).*", path.name):
            images[tuple(map(int, match.groups()))] = path
    return dict(sorted(images.items()))


def machines() -> list[Machine]:
    classic = find_images("ESP32_GENERIC")
    old = [path for version, path in classic.items() if version < _NEW]
    new = [path for version, path in classic.items() if version >= _NEW]
    c3 = list(find_images("ESP32_GENERIC_C3").values())
    return [
        _machine("esp32-old", ESP32, old[0] if old else None, "1.24 to 1.26"),
        _machine("esp32-new", ESP32, new[-1] if new else None, "1.27 or later"),
        _machine("esp32c3", C3, c3[-1] if c3 else None, "1.24 or later"),
    ]


def _machine(name: str, soc: Soc, image: Path | None, versions: str) -> Machine:
    missing = None
    if lacking := [file for file in (soc.library, *soc.roms) if not (find_qemu() / file).exists()]:
        missing = (
            f"No QEMU for the {soc.name}: put {', '.join(lacking)} of github.com/lcgamboa/qemu "
            f"into {CACHE / 'qemu'}, or name their folder in ESP32_QEMU."
        )
    elif not image:
        build = "ESP32_GENERIC_C3" if soc is C3 else "ESP32_GENERIC"
        missing = (
            f"No {soc.name} image of {versions}: download a .bin from https://micropython.org/"
            f"download/{build}/ into {CACHE}, or name its folder in ESP32_IMAGES."
        )
    lacks = {"pin_irq": "in QEMU, a pin's own output raises no interrupt"}
    lacks |= _C3_LACKS if soc is C3 else {}
    if image and re.search(r"-v1\.2[45]\.", image.name):  # later ports have no need of it
        lacks["pad hold"] = "QEMU cannot hold a pad"
    return Machine(name, "esp32", soc.name, missing, image, partial(Esp32, soc), lacks)


class Esp32(Emulated):
    """QEMU runs in a child process, and only inside `run`. Its clock counts instructions."""

    clock: Clock

    def __init__(
        self, soc: Soc, image: Path, tree: Path | None = None, board: Board | None = None
    ) -> None:
        """Without a tree, the files are those in the image, if it has any."""
        self.clock = Clock()
        self.circuit = Circuit(self.clock, board)
        self.received = bytearray()
        self._soc, self._board = soc, board
        self._input = bytearray()
        self._folder = TemporaryDirectory(prefix="ledrig-esp32-")
        self._flash = Path(self._folder.name, "flash.bin")
        flash = b"\xff" * soc.image_at + image.read_bytes()
        if tree:
            packed = pack(read_tree(tree), _FLASH_SIZE - _FILES_AT, ESP32_PROG_SIZE)
            flash = flash[:_FILES_AT].ljust(_FILES_AT, b"\xff") + packed
        self._flash.write_bytes(flash.ljust(_FLASH_SIZE, b"\xff"))
        self._power_up()

    def write(self, data: bytes) -> None:
        self._input += data

    def run(self, ms: float, until: Callable[[], object] | None = None) -> None:
        end = self.clock.now + int(ms * MS)
        while self.clock.now < end and not (until and until()):
            duration = min(MS, end - self.clock.now)
            count = max(1, duration // _BYTE_NS)  # no faster than the wire: the port drops bytes
            self._connection.send((duration, bytes(self._input[:count])))
            del self._input[:count]
            self._serve()

    def read_until(self, ending: bytes, ms: float = 5000) -> bytes:
        return super().read_until(ending, ms + _LOADING_MS)

    def reset(self) -> None:
        self._stop()  # QEMU's own reset leaves the pins as they were
        for line in self.circuit.lines.values():
            line.reset()
        self._power_up()

    def files(self) -> LittleFS:
        return mount(self._flash.read_bytes()[_FILES_AT:], ESP32_PROG_SIZE)

    def close(self) -> None:
        self._stop()
        self._folder.cleanup()

    def _power_up(self) -> None:
        self._wiring = Wiring(self.circuit, self._board)
        self._powered_at = self.clock.now
        self._connection, theirs = Pipe()
        with theirs:
            arguments = self._soc.name, find_qemu(), self._flash, theirs.fileno()
            self._child = subprocess.Popen(
                [sys.executable, "-m", f"{__package__}.qemu", *map(str, arguments)],
                stdin=subprocess.DEVNULL,
                pass_fds=[theirs.fileno()],
                env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)},
            )
        self._serve()

    def _stop(self) -> None:
        self._child.kill()
        self._child.wait()
        self._connection.close()

    def _serve(self) -> None:
        """Give the guest's events to the models, each at its time, until the guest pauses."""
        while True:
            answer = None
            for when, name, arguments in self._next_events():
                self.clock.advance(self._powered_at + when - self.clock.now)
                if name == "pause":
                    return
                if name == "serial":
                    self.received.extend(arguments)
                else:
                    answer = getattr(self._wiring, name)(*arguments)
            self._connection.send(answer)

    def _next_events(self) -> list[tuple[int, str, tuple[int, ...]]]:
        if not self._connection.poll(_SILENCE_S):
            raise TimeoutError(f"QEMU hangs, after {bytes(self.received)!r}")
        try:
            return list(self._connection.recv())
        except EOFError:
            raise RuntimeError(f"QEMU ended with status {self._child.wait()}") from None
