"""The main loop: serves lines while the effects run, and sleeps when there is nothing to do."""

import gc
import sys
from select import POLLIN, POLLOUT, poll
from time import ticks_add, ticks_diff, ticks_ms

from micropython import const, kbd_intr

from ledrig import __version__

from ._dispatch import Dispatcher
from ._editor import Editor

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any, TypeAlias

    from ledrig.rig import Rig

    Hook: TypeAlias = Callable[[Rig], object]

_PROMPT = const(b"ledrig> ")
_CTRL_C = const(3)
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
        try:
            kbd_intr(_CTRL_C)
            self._greet()
            while self._dispatcher.running:
                self._serve()
        except KeyboardInterrupt:
            self._darken()
            self._write(b"\r\n")

    def _darken(self) -> None:
        if self._rig:
            kbd_intr(-1)  # a second Ctrl-C must not leave a light on
            try:
                self._rig.deinit()
            finally:
                kbd_intr(_CTRL_C)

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
            try:
                self._hook(self._rig)
            except BaseException:
                self._darken()  # nothing will tick the lights any more
                raise
        wait_ms = self._tick()
        for _ in range(_BYTES_A_PASS):
            if not self._take_byte(wait_ms):
                break
            wait_ms = 0
        if self._editor.echo or self._editor.needs_drawing:
            self._write(self._editor.take_echo())

    def _take_byte(self, wait_ms: int) -> bool:
        """Returns whether more of the same line may be waiting."""
        for _ in self._input.ipoll(wait_ms):
            self._stdin.readinto(self._byte)
            if not self._editor.feed(self._byte[0]):
                return True
            self._answer()
        return False

    def _answer(self) -> None:
        editor = self._editor
        line = editor.take_line()
        # The command goes before its echo, which may have to wait for the host.
        reply = self._dispatcher.answer(line)
        if ticks_diff(self._due, ticks_ms()) > _BUSY_MS:
            self._due = ticks_add(ticks_ms(), _BUSY_MS)
        if editor.typed and self._dispatcher.running:
            reply += _PROMPT
        self._write(editor.take_echo() + reply)

    def _tick(self) -> int:
        """Returns the ms until the next tick."""
        wait_ms = ticks_diff(self._due, ticks_ms())
        if not 0 < wait_ms <= _IDLE_MS:  # more is a time so long past that the ticks have wrapped
            period_ms = _BUSY_MS if self._rig is not None and self._rig.tick() else self._idle_ms
            now = ticks_ms()
            self._due = ticks_add(self._due, period_ms)
            wait_ms = ticks_diff(self._due, now)
            if (
                not 0 < wait_ms <= period_ms
            ):  # late: leave a gap, or slow ticks would starve the input
                self._due = ticks_add(now, period_ms)
                wait_ms = period_ms
        return wait_ms

    def _write(self, data: bytes) -> None:
        """Send in packets, ticking in between. What a host will not take is dropped."""
        for start in range(0, len(data), _PACKET):
            if not self._has_room():
                return
            began = ticks_ms()
            sys.stdout.buffer.write(data[start : start + _PACKET])
            if ticks_diff(ticks_ms(), began) > _STALL_MS:  # an ESP32 claims room regardless
                return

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
