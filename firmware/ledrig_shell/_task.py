"""The shell as a task of asyncio. This is an optional part.

Ctrl-C stays switched on throughout, so that mpremote can get in whatever the other tasks do. A
line is answered without giving way to them, because their prints would split its reply.
"""

import sys

from micropython import const

from ._loop import Shell

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Awaitable

    from ledrig.rig import Rig

_RETRY_MS = const(10)
_WAIT_WORDS = const(128)  # of heap; asyncio needs less for a wait, even if its tables must grow


class TaskShell(Shell):
    async def serve(self, rig: "Rig") -> None:
        from asyncio import StreamReader, create_task, sleep_ms  # noqa: PLC0415

        async def tick() -> None:
            while self._dispatcher.running:  # on a full heap, a cancel arrives as a MemoryError
                try:
                    await rig.run()
                except MemoryError:  # the program may free some
                    await sleep_ms(_RETRY_MS)

        wait: Awaitable[object]
        reader, nothing = StreamReader(sys.stdin.buffer), bytearray()
        self._input.ipoll(0)  # its first use allocates, and the heap may be full by the first line
        ticks = create_task(tick())
        try:
            self._greet()
            while self._dispatcher.running:
                try:
                    # MicroPython crashes if the heap runs out while asyncio adds the input to its
                    # poll. So this takes enough room first, and `clear` gives it back at once.
                    ([None] * _WAIT_WORDS).clear()
                    wait = reader.readinto(nothing)  # this waits for input, and leaves it there
                except MemoryError:
                    wait = sleep_ms(_RETRY_MS)
                await wait
                self._dropping = False
                try:
                    if self._read(0):
                        self._answer()
                    elif echo := self._editor.take_echo():
                        self._write(echo)
                except MemoryError:  # the next pass tries again
                    pass
        finally:
            ticks.cancel()
            if self._dispatcher.running:
                self._dispatcher.running = False
                self._write(b"\r\n")  # whatever is printed next starts on a row of its own
