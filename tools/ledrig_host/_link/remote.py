"""A board's file system and identity, through mpremote's raw REPL."""

import base64
import io
import re
import time
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout, suppress
from dataclasses import dataclass
from typing import Any

from mpremote.transport import TransportError, TransportExecError
from mpremote.transport_serial import SerialTransport

from ..errors import LedrigError, LinkError
from .port import BAUD, FLASH_ADVICE, PORT_ERRORS, close_port, listed_name, lost, open_port

_CHUNK = 1536
_MOST_READ = 65536  # well above any main.py or board file of ours
_TRIES = 3
_INTERRUPT_S = 0.5
_LINK_ERRORS = (TransportError, *PORT_ERRORS)
_HELPERS = """
import binascii, hashlib, os, sys
def digests(path, found):
    try:
        is_folder = os.stat(path)[0] & 0x4000
    except OSError:
        return found
    if is_folder:
        found[path + "/"] = b""
        for name in os.listdir(path):
            digests(path + "/" + name, found)
    else:
        digest = hashlib.sha256()
        with open(path, "rb") as file:
            while chunk := file.read(1024):
                digest.update(chunk)
        found[path] = digest.digest()
    return found
def create(path):
    folder = ""
    for part in path.split("/")[:-1]:
        folder += part
        try:
            os.mkdir(folder)
        except OSError:
            pass
        folder += "/"
    return open(path, "wb")
os.chdir("/")
"""
# A program that could not be reset may have left another ledrig among the loaded modules.
_FROZEN_VERSION = """
import sys
path = sys.path[:]
sys.path[:] = [".frozen"]
sys.modules.pop("ledrig", None)
try:
    version = getattr(__import__("ledrig"), "__version__", None)
finally:
    sys.path[:] = path
"""


@dataclass(frozen=True)
class Identity:
    machine: str
    version: tuple[int, ...]
    mpy: int  # the format and architecture of the compiled files that it loads


class Remote:
    def __init__(self, transport: Any) -> None:
        self._transport = transport

    def identity(self) -> Identity:
        self._transport.exec("import sys; i = sys.implementation")
        return Identity(
            *self._transport.eval("(getattr(i,'_machine',''), i.version[:3], getattr(i,'_mpy',0))")
        )

    def search_path(self) -> list[str]:
        """Where it imports from, once boot.py has run."""
        self._transport.exec("import sys")
        return list(self._transport.eval("sys.path"))

    def built_in_modules(self) -> set[str]:
        """Also the frozen ones, such as "main" and "ledrig/rig". Listing them runs none."""
        listing, _ = self._transport.exec_raw("help('modules')")  # empty in a build without help
        return set(listing.decode().partition("Plus any modules")[0].split())

    def frozen_version(self) -> str | None:
        """Of the ledrig that is frozen into it."""
        self._transport.exec(_FROZEN_VERSION)
        version: str | None = self._transport.eval("version")
        return version

    def digests(self, paths: list[str]) -> dict[str, bytes]:
        """The SHA-256 of each file at or under these paths, and b"" for each "folder/"."""
        self._transport.exec(_HELPERS)
        self._transport.exec("found = {}")
        for path in paths:
            script = f"digests({path.removesuffix('/')!r}, found)"
            output, error = self._transport.exec_raw(script, timeout=120)
            if error:
                raise TransportExecError(output, error.decode())
        return dict(self._transport.eval("found"))

    def read(self, path: str) -> bytes:
        """A file, or the start of a huge one."""
        self._transport.exec(f"file = open({path!r}, 'rb')")
        data = b""
        while len(data) < _MOST_READ and (more := self._transport.eval(f"file.read({_CHUNK})")):
            data += more
        self._transport.exec("file.close()")
        return data

    def write(self, path: str, data: bytes) -> None:
        script = f"file = create({path!r})\n"
        for start in range(0, len(data), _CHUNK):
            if start:
                self._transport.exec(script)
                script = ""
            chunk = base64.b64encode(data[start : start + _CHUNK])
            script += f"file.write(binascii.a2b_base64({chunk!r}))\n"
        self._transport.exec(script + "file.close()")

    def rename(self, old: str, new: str) -> None:
        self._transport.exec(f"os.rename({old!r}, {new!r})")

    def remove(self, path: str) -> None:
        """A file, or an empty "folder/"."""
        function = "rmdir" if path.endswith("/") else "remove"
        self._transport.exec(f"os.{function}({path.removesuffix('/')!r})")


@contextmanager
def connect(port: str) -> Iterator[Remote]:
    """Stops the board's program, and starts main.py again however the work ends."""
    close_port(open_port(port))  # mpremote would not say why a port cannot be opened
    try:
        transport = SerialTransport(listed_name(port), baudrate=BAUD)
    except re.error:  # on Windows, mpremote searches for the name as a regular expression
        raise LinkError(f"cannot deploy through {port}; give a name such as COM10") from None
    except _LINK_ERRORS:
        raise lost(port) from None
    try:
        transport.serial.timeout = 10  # or a silent port would block it for ever
        _enter_raw_repl(transport, port)
        yield Remote(transport)
    except TransportExecError as error:
        reason = error.error_output.strip().splitlines()[-1]
        full = re.match(r"OSError: (\[Errno )?28\b", reason)
        raise LedrigError(
            "the board's flash is full; delete files of your own, then run this again"
            if full
            else f"the board reports {reason}; reset it, then run this again"
        ) from None
    except _LINK_ERRORS:
        raise lost(port) from None
    finally:
        with suppress(OSError):
            transport.exit_raw_repl()
            transport.serial.write(b"\x04")  # a soft reset from the plain REPL runs main.py
        with suppress(OSError):
            transport.close()
        with suppress(OSError):
            transport.serial.close()  # mpremote leaves it open if it cannot lower RTS


def _enter_raw_repl(transport: Any, port: str) -> None:
    for attempt in range(1, _TRIES + 1):
        with suppress(TransportError), redirect_stdout(io.StringIO()):  # mpremote dumps its input
            # A soft reset frees the heap, but runs boot.py again. The last try does without.
            transport.enter_raw_repl(soft_reset=attempt < _TRIES)
            return
        # What an interrupted boot.py prints must be over, or it would pass for the next answer.
        transport.serial.write(b"\r\x03")
        time.sleep(_INTERRUPT_S)
    raise LinkError(
        f"no MicroPython answers on {port} after {_TRIES} tries; its boot.py or main.py may ignore"
        " Ctrl-C, or it may be in its bootloader: reset it. If this is another device, give"
        f" --port. If the board is new, {FLASH_ADVICE}"
    )
