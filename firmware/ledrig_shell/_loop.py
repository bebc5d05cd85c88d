"""The main loop: serves lines while the effects run, and sleeps when there is nothing to do."""

import gc
import sys
from io import IOBase
from select import POLLIN, POLLOUT, poll
from time import ticks_add, ticks_diff, ticks_ms

from micropython import const, kbd_intr

from ledrig import __version__
from ledrig._parts import Parts

from ._commands import Dispatcher
from ._editor import PROMPT, Editor
from ._replies import Reply

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import TypeAlias

    from ledrig.rig import Rig

    Hook: TypeAlias = Callable[[Rig], object]

_CTRL_C = const(3)
_BUSY_MS = const(10)  # between ticks while a light changes
_LONGEST_MS = const(86_400_000)  # of a wait; the clock's ticks cannot span much more
_BYTES_A_PASS = const(64)  # then the lights get a tick, however much input is waiting
_PACKET = const(63)  # before 1.27, a C3 holds back a full USB packet of 64 until more follows
_PATIENCE_MS = const(2000)  # how long the host may leave output unread before it is dropped
_STALL_MS = const(150)  # a write that took this long has timed out, and lost its data


# The shell's optional parts. Each is loaded when it is first needed, or by `rig.preload()`.
if TYPE_CHECKING:

    class _helpers:
        from . import _advice as advice  # noqa: PLC0415
        from . import _completion as completion  # noqa: PLC0415
        from . import _help as help  # noqa: PLC0415

else:
    _helpers = Parts("ledrig_shell._", "advice completion help")


class Shell(IOBase):
    def __init__(
        self,
        rig: "Rig | None",
        problem: "str | None",
        hook: "Hook | None" = None,
        shared: bool = True,
    ) -> None:
        """`shared` says that the program has the rig too, so its callbacks may give commands."""
        self._rig = rig
        self._problem = problem
        self._hook = hook
        self._longest_ms = _LONGEST_MS if hook is None else _BUSY_MS
        self._editor = Editor(lambda text: _helpers.completion.complete(text, rig))
        self._reply = Reply(self._write_reply)
        self._dispatcher = Dispatcher(
            rig,
            problem,
            self._reply,
            lambda: _helpers.help.explain,
            lambda: _helpers.advice.advise,
        )
        self._byte = bytearray(1)
        self._input, self._output = poll(), poll()
        self._input.register(sys.stdin, POLLIN)
        self._output.register(sys.stdout, POLLOUT)
        self._due = ticks_ms()  # when the rig is next asked whether it needs a tick
        self._input_or_change = poll() if shared else None  # `ioctl` slows every wake-up
        if self._input_or_change is not None:
            self._input_or_change.register(sys.stdin, POLLIN)
            self._input_or_change.register(self, POLLIN)
            self._input_or_change.ipoll(0)  # its first use allocates, and the heap may fill up
        self._host_reads = True
        self._dropping = False  # output has been lost in this pass, so the rest is not sent

    def run(self) -> None:
        kbd_intr(_CTRL_C)
        self._greet()
        while self._dispatcher.running:
            # Not in `_tick`, which also runs within a reply: the hook's prints would split that.
            if self._hook is not None and self._rig is not None:
                self._hook(self._rig)
            try:
                if self._serve():
                    self._answer()
            except MemoryError:  # the program may free some, and the next pass tries again
                pass

    def ioctl(self, _request: int, events: int) -> int:
        """Report "ready" if a callback's command has made a tick due sooner than was planned.

        Being an IOBase, the shell is a stream that `select.poll` can wait for, beside the input.
        MicroPython calls this method whenever an interrupt wakes the CPU during that wait.
        """
        if self._rig_due_ms() < ticks_diff(self._due, ticks_ms()):
            self._due = ticks_ms()
            return events
        return 0

    def _greet(self) -> None:
        problems = [self._rig.warning()] + list(self._rig.chips().values()) if self._rig else []
        text = "ledrig %s, type help\r\n" % __version__
        for problem in [self._problem] + problems:
            if problem:
                text += "warning: %s\r\n" % problem
        self._write(text.encode() + PROMPT)
        gc.collect()
        # By default MicroPython collects only when the heap is full, so long-lived objects such
        # as effects end up scattered over all of it. Collecting earlier keeps a large block
        # free. Loading an optional part may need 9 KB in one piece, for the table of names.
        if gc.threshold() < 0:
            gc.threshold(gc.mem_free() // 3)

    def _serve(self) -> bool:
        """One pass: tick if it is time, then read or sleep. Returns whether a line has ended.

        Without input it allocates nothing.
        """
        self._dropping = False
        wait_ms = self._tick()
        if wait_ms > _BUSY_MS and self._input_or_change is not None:
            self._input_or_change.ipoll(wait_ms)
            wait_ms = 0
        if self._read(wait_ms):
            return True
        if echo := self._editor.take_echo():
            self._write(echo)
        return False

    def _read(self, wait_ms: int) -> bool:
        """Wait for input, and give it to the editor. Returns whether a line has ended."""
        stdin, byte = sys.stdin.buffer, self._byte
        for _ in range(_BYTES_A_PASS):
            for _ in self._input.ipoll(wait_ms):
                break
            else:
                return False  # nothing is waiting
            stdin.readinto(byte)  # type: ignore[union-attr]  # the stubs lack it
            if self._editor.feed(byte[0]):
                return True
            wait_ms = 0
        return False

    def _answer(self) -> None:
        editor = self._editor
        typed = editor.typed
        try:
            line = editor.take_line()
        except MemoryError:
            self._reply.begin(typed)
            self._reply.end(False)
        else:
            self._dispatcher.answer(line)
        finally:
            editor.clear()
        if typed and self._dispatcher.running:
            self._write_reply(PROMPT)

    def _write_reply(self, data: bytes) -> None:
        """Send part of a reply. The command has run by now, so the lights never wait for this."""
        if ticks_diff(self._due, ticks_ms()) > _BUSY_MS:  # it may have started an effect
            self._due = ticks_add(ticks_ms(), _BUSY_MS)
        if echo := self._editor.take_echo():  # the end of the line's own echo comes first
            self._write(echo)
        self._write(data)

    def _tick(self) -> int:
        """Tick the rig if that is due. Returns the ms until it has to be asked again."""
        began = ticks_ms()
        wait_ms = ticks_diff(self._due, began)
        # A longer wait means that it was due so long ago that the clock has wrapped round.
        if 0 < wait_ms <= self._longest_ms:
            return wait_ms
        wait_ms = self._rig_due_ms()
        if not wait_ms:
            wait_ms = self._tick_rig()
            if not wait_ms and ticks_diff(ticks_ms(), began) >= _BUSY_MS:
                wait_ms = _BUSY_MS  # or slow ticks, one after the other, would starve the input
        self._due = ticks_add(ticks_ms(), wait_ms)
        return wait_ms

    def _tick_rig(self) -> int:
        try:
            if self._rig is not None:
                self._rig.tick()
        except MemoryError:  # a chip has failed, and there is no room for its error
            return _BUSY_MS
        return self._rig_due_ms()

    def _rig_due_ms(self) -> int:
        due_ms = None if self._rig is None else self._rig.due_ms()
        return self._longest_ms if due_ms is None or due_ms > self._longest_ms else due_ms

    def _write(self, data: bytes) -> None:
        """Send in packets, ticking in between. This allocates nothing.

        Once a packet is lost, all further output of this pass is dropped. Otherwise a reply could
        lack a light in its middle and still look complete.
        """
        for start in range(0, len(data), _PACKET):
            began = ticks_ms()
            while not (self._dropping or self._has_room(self._tick())):
                # A host that does not read is not waited for again until it does.
                if not self._host_reads or ticks_diff(ticks_ms(), began) > _PATIENCE_MS:
                    self._host_reads, self._dropping = False, True
            if self._dropping:
                return
            began = ticks_ms()
            # A slice would need heap, while the stream's own offset and length do not.
            sys.stdout.buffer.write(data, start, _PACKET)  # type: ignore[call-overload]  # no stub
            # An ESP32 always reports room, so only the time taken shows that nobody reads.
            self._dropping = ticks_diff(ticks_ms(), began) > _STALL_MS

    def _has_room(self, wait_ms: int) -> bool:
        wait_ms = wait_ms if wait_ms < _BUSY_MS else _BUSY_MS
        for _ in self._output.ipoll(wait_ms if self._host_reads else 0):
            self._host_reads = True
            return True
        return False
