"""CPython's event loop, made to wait on the simulated clock."""

# ruff: noqa: SLF001 - asyncio exports _set_running_loop and its like for loops such as this one

import asyncio
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from ..mcu import Mcu
from .serial import Serial


class ThreadState:
    """What asyncio keeps for each thread: the running loop, its task, and the generators' hooks.

    A paused board shares its thread with the test and with other boards, any of which may run a
    loop of its own. So each board has such a state, which is in place only while it runs.
    """

    def __init__(self) -> None:
        self._loop: asyncio.AbstractEventLoop | None = None
        self._task: asyncio.Task[Any] | None = None
        self._hooks: tuple[Any, ...] = (None, None)

    @contextmanager
    def swapped_in(self) -> Iterator[None]:
        self._swap()
        try:
            yield
        finally:
            self._swap()

    def _swap(self) -> None:
        loop, hooks = asyncio._get_running_loop(), tuple(sys.get_asyncgen_hooks())
        task = asyncio.current_task(loop) if loop else None
        if loop and task:
            asyncio._leave_task(loop, task)
        asyncio._set_running_loop(self._loop)
        sys.set_asyncgen_hooks(*self._hooks)
        if self._loop and self._task:
            asyncio._enter_task(self._loop, self._task)
        self._loop, self._task, self._hooks = loop, task, hooks


class EventLoop(asyncio.BaseEventLoop):
    """It sets no timers of its own: a sleep is an alarm of the simulator's clock."""

    def __init__(self, mcu: Mcu, serial: Serial) -> None:
        super().__init__()
        self.set_debug(False)
        self._mcu, self._serial = mcu, serial
        self._selector = self  # BaseEventLoop calls `select` on it when it has nothing to run
        self._polled: dict[asyncio.Future[None], Callable[[], object]] = {}
        self._sleepers = 0
        self._has_work = False

    def __del__(self) -> None:
        """It holds nothing of the PC's, so it needs no closing and deserves no warning."""

    async def sleep_until(self, when: int) -> None:
        def wake() -> None:
            if not alarm.done():
                alarm.set_result(None)
                self._wake()

        alarm: asyncio.Future[None] = self.create_future()
        self._mcu.clock.call_at(when, wake)
        self._sleepers += 1
        try:
            await alarm
        finally:
            self._sleepers -= 1

    async def poll_until(self, is_ready: Callable[[], object]) -> None:
        """Give way to the other tasks, even if the stream is ready already."""
        ready: asyncio.Future[None] = self.create_future()
        self._polled[ready] = is_ready
        try:
            await ready
        finally:
            del self._polled[ready]

    def call_soon(self, *args: Any, **kwargs: Any) -> asyncio.Handle:  # type: ignore[override]
        # As in MicroPython, a task that a callback makes or wakes does not end the loop's wait,
        # unless no task sleeps or polls. That is why a callback needs a ThreadSafeFlag.
        if not self._mcu.callbacks.running or not (self._sleepers or self._polled):
            self._has_work = True
        return super().call_soon(*args, **kwargs)

    def select(self, timeout: float | None) -> list[object]:
        self._has_work = False
        self._serial.ready(0, 0 if timeout == 0 else -1, self._poll)
        return []

    def call_exception_handler(self, context: dict[str, Any]) -> None:
        """tasks.py reports what MicroPython would, and CPython's own complaints do not apply."""

    def _process_events(self, _events: list[object]) -> None:
        pass

    def _wake(self) -> None:
        self._has_work = True
        self._mcu.clock.wake()

    def _poll(self) -> bool:
        for ready, is_ready in list(self._polled.items()):
            if not ready.done() and is_ready():
                ready.set_result(None)
        return self._has_work
