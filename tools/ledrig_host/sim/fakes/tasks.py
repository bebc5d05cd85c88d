"""Enough of asyncio to run tasks side by side on the virtual clock.

As in MicroPython, Ctrl-C ends `run` without unwinding the tasks that wait, and a task that is left
over goes on in the next `run`. An exception that no task awaits ends `run` here, where MicroPython
only prints it, so that a test cannot miss it.
"""

# ruff: noqa: SLF001 - what a task shares with its loop is hidden from device code

import math
from collections.abc import Callable, Coroutine, Generator
from dataclasses import dataclass
from types import coroutine
from typing import Any

from ..clock import MS
from ..mcu import Hang, Mcu
from .serial import POLLIN, Serial
from .ticks import Time


class CancelledError(BaseException):
    pass


@dataclass(frozen=True)
class _Wait:
    """A task goes on in this ms, or as soon as `is_over()`."""

    until: float = math.inf
    is_over: Callable[[], bool] = bool
    on: "Task | Serial | None" = None


@coroutine
def _wait(wait: _Wait) -> Generator[_Wait, None, None]:
    yield wait


class Task:
    def __init__(self, loop: "Asyncio", coro: Coroutine[_Wait, None, Any], wait: _Wait) -> None:
        self._loop, self._coro, self._wait = loop, coro, wait
        self._cancelled = False
        self._end: BaseException | None = None

    def done(self) -> bool:
        return self._end is not None

    def cancel(self) -> bool:
        if self.done():
            return False
        if self is self._loop._current:
            raise RuntimeError("can't cancel self")
        if not (isinstance(self._wait.on, Task) and self._wait.on.cancel()):
            self._cancelled, self._wait = True, _Wait(self._loop._now())
        return True

    def __await__(self) -> Generator[_Wait, None, Any]:
        if not self.done():
            yield _Wait(is_over=self.done, on=self)
        return self._result()

    def _result(self) -> Any:
        if isinstance(self._end, StopIteration | None):
            return self._end and self._end.value
        raise self._end

    def _step(self) -> None:
        cancelled, self._cancelled = self._cancelled, False
        try:
            self._wait = self._coro.throw(CancelledError()) if cancelled else self._coro.send(None)
        except (CancelledError, Exception) as end:
            self._end = end


class ThreadSafeFlag:
    state = False

    def set(self) -> None:
        self.state = True

    def clear(self) -> None:
        self.state = False

    async def wait(self) -> None:
        if not self.state:
            await _wait(_Wait(is_over=lambda: self.state))
        self.state = False


class StreamReader:
    def __init__(self, stream: Serial) -> None:
        self._stream = stream

    async def readinto(self, buffer: bytearray) -> int:
        """It gives way to the other tasks even if there is input already."""
        await _wait(_Wait(is_over=lambda: self._stream.is_ready(POLLIN), on=self._stream))
        return self._stream.readinto(buffer)


class Asyncio:
    CancelledError = CancelledError
    StreamReader = StreamReader
    ThreadSafeFlag = ThreadSafeFlag
    TimeoutError = type("TimeoutError", (Exception,), {})  # MicroPython's is no OSError

    def __init__(self, mcu: Mcu, serial: Serial) -> None:
        self._mcu, self._serial = mcu, serial
        self._tasks: list[Task] = []
        self._current: Task | None = None
        # These are kept, because CPython would run the `finally` of a coroutine that it let go of.
        self._abandoned: list[Task] = []
        mcu.soft_resets.append(self.new_event_loop)

    def new_event_loop(self) -> None:
        self._abandoned += self._tasks
        self._tasks = []

    def create_task(self, coro: Coroutine[_Wait, None, Any]) -> Task:
        if not hasattr(coro, "send"):
            raise TypeError("coroutine expected")
        self._tasks.append(Task(self, coro, _Wait(self._now())))
        return self._tasks[-1]

    async def sleep_ms(self, ms: int) -> None:
        await _wait(_Wait(self._after(ms)))

    async def sleep(self, seconds: float) -> None:
        await self.sleep_ms(int(seconds * 1000))

    async def wait_for_ms(self, awaited: Task | Coroutine[_Wait, None, Any], ms: int) -> Any:
        task = awaited if isinstance(awaited, Task) else self.create_task(awaited)
        await _wait(_Wait(self._after(ms), task.done, task))
        if not task.cancel():
            return await task
        await _wait(_Wait(is_over=task.done, on=task))
        raise self.TimeoutError

    def run(self, coro: Coroutine[_Wait, None, Any]) -> Any:
        main = self.create_task(coro)
        while not main.done():
            self._current = task = self._next()
            self._tasks.remove(task)
            task._step()
            self._current = None
            if not task.done():
                self._tasks.append(task)
            elif not isinstance(task._end, CancelledError) and not self._is_awaited(task):
                task._result()
        return main._result()

    def _next(self) -> Task:
        """Wait in the serial port's poll, where the simulator can pause, until a task is due."""

        def due(task: Task) -> float:
            return min(task._wait.until, self._now() if task._wait.is_over() else math.inf)

        while True:
            wait_ms = max(0, min(map(due, self._tasks)) - self._now())
            self._serial.ready(
                POLLIN if self._is_awaited(self._serial) else 0,
                -1 if wait_ms == math.inf else int(wait_ms),
                lambda: any(task._wait.is_over() for task in self._tasks),
            )
            task = min(self._tasks, key=due)
            if due(task) <= self._now():
                return task
            if wait_ms == math.inf:
                raise Hang("every task waits, and nothing is left to wake one")

    def _is_awaited(self, what: Task | Serial) -> bool:
        return any(task._wait.on is what for task in self._tasks)

    def _now(self) -> int:
        return self._mcu.clock.now // MS

    def _after(self, ms: int) -> int:
        Time(self._mcu).ticks_add(0, max(0, ms))  # this refuses a float, and six days or more
        return self._now() + max(0, ms)
