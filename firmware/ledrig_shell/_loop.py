"""The main loop: serves lines while the effects run, and sleeps when there is nothing to do."""

import gc
import sys
from select import POLLIN, POLLOUT, poll
from time import ticks_add, ticks_diff, ticks_ms

from micropython import const, kbd_intr

from ledrig import __version__

from ._dispatch import Dispatcher, mend_imports
from ._editor import Editor

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any, TypeAlias

    from ledrig.rig import Rig

    Hook: TypeAlias = Callable[[Rig], object]

_PROMPT = const(b"ledrig> ")
# These are sent when there is no room to make any other reply.
_NO_MEMORY_TEXT = const(b"error: out of memory\r\n")
_NO_MEMORY_JSON = const(b'{"id": null, "ok": false, "error": "out of memory"}\r\n')
_CTRL_C = const(3)
_LF = const(10)
_CR = const(13)
_BUSY_MS = const(10)
_IDLE_MS = const(100)
_BYTES_A_PASS = const(64)
_PACKET = const(63)  # before 1.27, a C3 holds back a full USB packet of 64 until more follows
_PATIENCE_MS = const(2000)
_STALL_MS = const(150)


class Shell:
    def __init__(
        self, rig: "Rig | None", problem: "str | None", hook: "Hook | None" = None
    ) -> None:
        self._rig = rig
        self._problem = problem
        self._hook = hook
        self._idle_ms = _IDLE_MS if hook is None else _BUSY_MS
        self._dispatcher = Dispatcher(rig, problem)
        self._editor = Editor(_PROMPT, rig)
        self._byte = bytearray(1)
        self._stdin: Any = sys.stdin.buffer
        self._input, self._output = poll(), poll()
        self._input.register(sys.stdin, POLLIN)
        self._output.register(sys.stdout, POLLOUT)
        self._due = ticks_ms()
        self._deaf = False  # the host has stopped reading

    def run(self) -> None:
        kbd_intr(_CTRL_C)
        self._greet()
        while self._dispatcher.running:
            self._serve()

    def _greet(self) -> None:
        problems = list(self._rig.chips().values()) if self._rig else []
        text = "ledrig %s, type help\r\n" % __version__
        for problem in [self._problem] + problems:
            if problem:
                text += "warning: %s\r\n" % problem
        self._write(text.encode() + _PROMPT)
        gc.collect()
        # Effects made among garbage would be strewn over the whole heap, and code that loads
        # late may need 9 KB in one piece, for MicroPython's table of names.
        if gc.threshold() < 0:
            gc.threshold(gc.mem_free() // 3)

    def _serve(self) -> None:
        """One pass: tick if it is time, then read or sleep. Allocates only for input."""
        # Not in `_tick`, which also runs within a reply: what the hook prints would split that.
        if self._hook is not None and self._rig is not None:
            self._hook(self._rig)
        try:
            wait_ms = self._tick()
            for _ in range(_BYTES_A_PASS):
                if not self._take_byte(wait_ms):
                    break
                wait_ms = 0
            if self._editor.echo or self._editor.needs_drawing:
                self._write(self._editor.take_echo())
        except MemoryError:  # the program may free some, and the next pass tries again
            pass

    def _take_byte(self, wait_ms: int) -> bool:
        """Returns whether more of the same line may be waiting."""
        for _ in self._input.ipoll(wait_ms):
            self._stdin.readinto(self._byte)
            editor = self._editor
            try:
                if not editor.feed(self._byte[0]):
                    return True
                # The command goes before its echo, which may have to wait for the host.
                reply = self._dispatcher.answer(editor.take_line())
            except MemoryError:
                mend_imports()
                if self._byte[0] not in (_CR, _LF):  # the line stays, without this echo or key
                    return self._write(editor.take_echo()) and self._write(b"\a")
                editor.drop_line()  # or the next line would be joined to it
                reply = _NO_MEMORY_TEXT if editor.typed else _NO_MEMORY_JSON
            self._answer(reply)
        return False

    def _answer(self, reply: bytes) -> None:
        if ticks_diff(self._due, ticks_ms()) > _BUSY_MS:
            self._due = ticks_add(ticks_ms(), _BUSY_MS)
        # The parts are sent one by one, because there may be no room to join them.
        sent = self._write(self._editor.take_echo()) and self._write(reply)
        if sent and self._editor.typed and self._dispatcher.running:
            self._write(_PROMPT)

    def _tick(self) -> int:
        """Returns the ms until the next tick."""
        wait_ms = ticks_diff(self._due, ticks_ms())
        if not 0 < wait_ms <= _IDLE_MS:  # more is a time so long past that the ticks have wrapped
            try:
                busy = self._rig is not None and self._rig.tick()
            except MemoryError:  # a chip has failed, and there is no room for its error
                busy = False
            period_ms = _BUSY_MS if busy else self._idle_ms
            now = ticks_ms()
            self._due = ticks_add(self._due, period_ms)
            wait_ms = ticks_diff(self._due, now)
            # If it is late, leave a gap, or slow ticks would starve the input.
            if not 0 < wait_ms <= period_ms:
                self._due = ticks_add(now, period_ms)
                wait_ms = period_ms
        return wait_ms

    def _write(self, data: bytes) -> bool:
        """Send in packets, ticking in between. Returns False if the host would not take it all.

        This allocates nothing: unlike a slice, a stream's own offset and length need no heap.
        """
        for start in range(0, len(data), _PACKET):
            if not self._has_room():
                return False
            began = ticks_ms()
            sys.stdout.buffer.write(data, start, _PACKET)  # type: ignore[call-overload]  # no stub
            if ticks_diff(ticks_ms(), began) > _STALL_MS:  # an ESP32 claims room regardless
                return False
        return True

    def _has_room(self) -> bool:
        began = ticks_ms()
        while True:
            wait_ms = self._tick()
            for _ in self._output.ipoll(0 if self._deaf else wait_ms):
                self._deaf = False
                return True
            if self._deaf or ticks_diff(ticks_ms(), began) > _PATIENCE_MS:
                self._deaf = True
                return False
