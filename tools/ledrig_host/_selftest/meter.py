"""Runs the user's program that measures the current of one LED."""

import math
import os
import re
import shutil
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from contextlib import AbstractContextManager, ExitStack, suppress
from typing import IO

from ..errors import LedrigError

_MOST_BYTES = 4096
_POLL_S = 0.005
_LAST_WORDS_S = 0.5
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?", re.ASCII | re.IGNORECASE)
_ONE_NUMBER = "make it print only the mA, such as 19.7, and anything else on stderr"


class MeterError(LedrigError):
    """The meter gave no reading, which says nothing about the board."""


class Meter:
    def __init__(
        self, program: str, timeout_s: float, held: Callable[[], AbstractContextManager[None]]
    ) -> None:
        """`held` keeps Ctrl-C out of a step. Raises MeterError if there is no such program."""
        path = shutil.which(program) if program else None
        if path is None:
            raise MeterError(_why_not_found(program))
        self._program, self._path, self._timeout_s, self._held = program, path, timeout_s, held

    def read(self, light: str, led: int) -> float:
        """The mA in an LED, which is numbered by its place in the light."""
        call = f"the meter '{self._program} {light} {led}'"
        with ExitStack() as stack:
            with self._held():  # a Ctrl-C between these two would leave the meter running
                process = self._start(light, led)
                stack.callback(self._end, process)
            out, err = _Tail(process.stdout), _Tail(process.stderr)
            deadline = time.monotonic() + self._timeout_s
            while not out.overflowed and not _has_ended(process):
                if time.monotonic() > deadline:
                    raise MeterError(
                        f"{call} did not end within {self._timeout_s:g} s, and was stopped;"
                        " check the instrument, or raise --meter-timeout"
                    )
            status = process.returncode
        if status:
            end = f"ended with status {status}" if status > 0 else f"died of signal {-status}"
            said = "".join(f", saying {_quoted(line)}" for line in err.text().splitlines()[-1:])
            raise MeterError(f"{call} {end}{said}; run it by hand, and check the instrument")
        text = out.text()
        if out.overflowed:
            raise MeterError(f"{call} printed more than {_MOST_BYTES} bytes; {_ONE_NUMBER}")
        if not _NUMBER.fullmatch(text) or not math.isfinite(float(text)):
            printed = f"{_quoted(text)}, which is no current" if text else "nothing"
            raise MeterError(f"{call} printed {printed}; {_ONE_NUMBER}")
        return float(text)

    def _start(self, light: str, led: int) -> subprocess.Popen[bytes]:
        try:
            return subprocess.Popen(
                [self._path, light, str(led)],
                stdin=subprocess.DEVNULL,
                stdout=subprocess.PIPE,
                stderr=subprocess.PIPE,
                start_new_session=True,  # so that its children can be ended with it
            )
        except OSError as error:
            raise MeterError(
                f"the meter '{self._program}' cannot be started: {error.strerror};"
                " a script needs a first line such as #!/usr/bin/env python3"
            ) from None

    def _end(self, process: subprocess.Popen[bytes]) -> None:
        """Ends a meter that still runs, and its children. One that has ended may leave some."""
        with self._held():
            if process.returncode is not None:
                return
            if sys.platform == "win32":
                command = ["taskkill", "/F", "/T", "/PID", str(process.pid)]
                subprocess.run(command, capture_output=True, check=False)
            else:
                with suppress(ProcessLookupError, PermissionError):  # it has just ended
                    os.killpg(process.pid, signal.SIGKILL)
            with suppress(subprocess.TimeoutExpired):  # a driver can keep a process from dying
                process.wait(_LAST_WORDS_S)


class _Tail:
    """Drains a pipe, so that the meter never waits on it, and keeps only the last bytes."""

    def __init__(self, pipe: IO[bytes] | None) -> None:
        assert pipe is not None
        self.overflowed = False
        self._data = b""
        self._thread = threading.Thread(target=self._drain, args=(pipe,), daemon=True)
        self._thread.start()

    def text(self) -> str:
        """Waits only briefly for the pipe's end, as a child of the meter may keep it open."""
        self._thread.join(_LAST_WORDS_S)
        return self._data.decode("utf-8-sig", "replace").strip()

    def _drain(self, pipe: IO[bytes]) -> None:
        with pipe:
            while chunk := os.read(pipe.fileno(), _MOST_BYTES):
                self.overflowed |= len(self._data) + len(chunk) > _MOST_BYTES
                self._data = (self._data + chunk)[-_MOST_BYTES:]


def _has_ended(process: subprocess.Popen[bytes]) -> bool:
    with suppress(subprocess.TimeoutExpired):
        process.wait(_POLL_S)
    return process.returncode is not None


def _quoted(text: str) -> str:
    return repr(text if len(text) <= 80 else text[:80] + "...")


def _why_not_found(program: str) -> str:
    if os.path.isdir(program):
        return f"the meter '{program}' is a folder; give the program's own path"
    if os.path.isfile(program):
        if shutil.which(local := os.path.join(os.curdir, program)):
            return f"the meter '{program}' is not on the PATH; write {local}"
        return f"the meter '{program}' is not executable; make it so, as with chmod +x"
    if " " in program:
        return (
            f"there is no meter program '{program}'; no shell runs it, so put a command with"
            " arguments into a script, and give that script's path"
        )
    return f"there is no meter program '{program}'; give --meter its path"
