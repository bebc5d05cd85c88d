"""The shell as a task of asyncio. This is an optional part.

Ctrl-C stays switched on throughout, so that mpremote can get in whatever the other tasks do. A
line is answered without giving way to them, because their prints would split its reply.
"""

import sys

from micropython import const

from ._loop import Shell

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from ledrig.rig import Rig

_RETRY_MS = const(10)


class TaskShell(Shell):
    async def serve(self, rig: "Rig") -> None:
        from asyncio import StreamReader, create_task, sleep_ms  # noqa: PLC0415

        async def tick() -> None:
            while True:
                try:
                    await rig.run()
                except MemoryError:  # the program may free some
                    await sleep_ms(_RETRY_MS)

        reader, nothing = StreamReader(sys.stdin.buffer), bytearray()
        ticks = create_task(tick())
        try:
            self._greet()
            while self._dispatcher.running:
                try:
                    await reader.readinto(nothing)  # this waits for input, and leaves it there
                    self._dropping = False
                    if self._read(0):
                        self._answer()
                    elif echo := self._editor.take_echo():
                        self._write(echo)
                except MemoryError:
                    await sleep_ms(_RETRY_MS)
        finally:
            ticks.cancel()
            if self._dispatcher.running:  # whatever is printed next starts on a row of its own
                self._write(b"\r\n")
