"""MicroPython's asyncio, as a layer over CPython's.

CPython schedules the tasks, and supplies Event, Lock, gather and cancelling. This file leaves out
what MicroPython lacks, and adds what it does differently: Ctrl-C or the end of the main task ends
`run` without unwinding the other tasks, and those go on in the next `run`.
"""

# ruff: noqa: SLF001 - what a task shares with its loop is hidden from device code

import asyncio
from collections.abc import Awaitable, Callable, Coroutine, Generator
from contextlib import suppress
from functools import partial
from typing import Any

from ..clock import MS
from ..mcu import Mcu, whole
from .event_loop import EventLoop
from .module import Module, module_of
from .serial import Serial
from .streams import Stream, ThreadSafeFlag
from .ticks import check_interval

Handler = Callable[["Loop", dict[str, Any]], object]
_FUNCTIONS = """
    create_task current_task gather get_event_loop new_event_loop run run_until_complete sleep
    sleep_ms wait_for wait_for_ms
"""


class TimeoutError(Exception):
    """MicroPython's is no OSError."""


# CPython ties these to the first loop that uses them, while MicroPython's outlast new_event_loop.
class Event(asyncio.Event):
    _get_loop = staticmethod(asyncio.get_running_loop)


class Lock(asyncio.Lock):
    _get_loop = staticmethod(asyncio.get_running_loop)


class Task:
    def __init__(self, task: "asyncio.Task[Any]") -> None:
        self._task = task
        self._awaited = False

    def done(self) -> bool:
        return self._task.done()

    def cancel(self) -> bool:
        if self._task is asyncio.current_task(self._task.get_loop()):
            raise RuntimeError("can't cancel self")
        return self._task.cancel()

    def __await__(self) -> Generator[Any, None, Any]:
        self._awaited = True
        return self._task.__await__()


class Sleep:
    """It can be awaited, but it is no coroutine. So no task can be made of it, as on a board."""

    def __init__(self, start: Callable[[], Coroutine[Any, Any, None]]) -> None:
        self._start = start

    def __await__(self) -> Generator[Any, None, None]:
        return self._start().__await__()


class Loop:
    """Both the object of `get_event_loop`, and the module's functions."""

    def __init__(self, mcu: Mcu, serial: Serial) -> None:
        self._mcu, self._serial = mcu, serial
        self._handler: Handler | None = None
        self._stopper: Event | None = None
        self._main: Task | None = None
        self._fatal: BaseException | None = None
        # A task stays here until it ends, even after a reset. CPython holds tasks only weakly, and
        # would run the `finally` of one that it let go of.
        self._tasks: dict[asyncio.Task[Any], Task] = {}
        self._loop = EventLoop(mcu, serial)
        mcu.soft_resets.append(self._forget)
        mcu.closers.append(self._close_tasks)

    def create_task(self, coro: Coroutine[Any, Any, Any]) -> Task:
        if not hasattr(coro, "send"):
            raise TypeError("coroutine expected")
        task = self._loop.create_task(coro)
        task.add_done_callback(self._on_end)
        self._tasks[task] = Task(task)
        return self._tasks[task]

    def current_task(self) -> Task:
        task = asyncio.current_task(self._loop)
        if task is None:
            raise RuntimeError("no running event loop")
        return self._tasks[task]

    def get_event_loop(self, runq_len: int = 0, waitq_len: int = 0) -> "Loop":
        return self

    def new_event_loop(self) -> "Loop":
        self._loop = EventLoop(self._mcu, self._serial)
        return self

    def run(self, coro: Coroutine[Any, Any, Any]) -> Any:
        return self.run_until_complete(self.create_task(coro))

    def run_until_complete(self, awaited: Task | Coroutine[Any, Any, Any]) -> Any:
        if self._loop.is_running():
            raise RuntimeError("asyncio is running already; use create_task")
        self._main = main = self._as_task(awaited)
        main._awaited = True
        try:
            while not main.done() and self._fatal is None:
                self._loop.run_forever()
        finally:
            self._main = None
        fatal, self._fatal = self._fatal, None
        if fatal is not None:
            raise fatal
        return main._task.result()

    def run_forever(self) -> None:
        self._stopper = Event()
        self.run(self._stopper.wait())

    def stop(self) -> None:
        if self._stopper is not None:
            self._stopper.set()

    def close(self) -> None:
        pass

    def set_exception_handler(self, handler: Handler | None) -> None:
        self._handler = handler

    def get_exception_handler(self) -> Handler | None:
        return self._handler

    def default_exception_handler(self, _loop: "Loop", context: dict[str, Any]) -> None:
        self._serial.write_text(context["message"] + "\n")
        self._mcu.runner.report(context["exception"])

    def call_exception_handler(self, context: dict[str, Any]) -> None:
        (self._handler or self.default_exception_handler)(self, context)

    def sleep_ms(self, ms: int) -> Sleep:
        """The time counts from this call, in whole ticks of the millisecond counter."""
        check_interval(max(0, whole(ms)))
        if ms <= 0:
            return Sleep(partial(asyncio.sleep, 0))
        now = self._mcu.clock.now
        end = now - (now - self._mcu.booted_at) % MS + ms * MS
        return Sleep(partial(self._loop.sleep_until, end))

    def sleep(self, seconds: float) -> Sleep:
        return self.sleep_ms(int(seconds * 1000))

    async def wait_for_ms(self, awaited: Task | Coroutine[Any, Any, Any], ms: int | None) -> Any:
        task = self._as_task(awaited)
        task._awaited = True
        if ms is None:
            return await task
        timer = self.create_task(self.sleep_ms(ms)._start())
        try:
            await asyncio.wait((task._task, timer._task), return_when=asyncio.FIRST_COMPLETED)
        finally:
            timer.cancel()
            was_late = task._task.cancel()
        if not was_late:
            return task._task.result()
        await asyncio.wait((task._task,))  # even if it ignores the cancel and returns a result
        raise TimeoutError

    def wait_for(
        self, awaited: Task | Coroutine[Any, Any, Any], timeout: float | None
    ) -> Awaitable[Any]:
        return self.wait_for_ms(awaited, None if timeout is None else int(timeout * 1000))

    async def gather(
        self, *awaited: Task | Coroutine[Any, Any, Any], return_exceptions: bool = False
    ) -> list[Any]:
        tasks = [self._as_task(each) for each in awaited]
        for task in tasks:
            task._awaited = True
        try:
            inner = (task._task for task in tasks)
            return await asyncio.gather(*inner, return_exceptions=return_exceptions)
        finally:
            for task in tasks:  # one that outlasts a failed gather is on its own again
                task._awaited = task.done()

    def _as_task(self, awaited: Task | Coroutine[Any, Any, Any]) -> Task:
        return awaited if isinstance(awaited, Task) else self.create_task(awaited)

    def _on_end(self, ended: "asyncio.Task[Any]") -> None:
        task = self._tasks.pop(ended)
        error = None if ended.cancelled() else ended.exception()
        if isinstance(error, KeyboardInterrupt | SystemExit):
            return  # it has ended `run` already
        if error is not None and not task._awaited and isinstance(error, Exception):
            message = "Task exception wasn't retrieved"
            try:
                self.call_exception_handler(
                    {"message": message, "exception": error, "future": task}
                )
            except Exception as failure:
                self._fatal = failure
        elif not isinstance(error, Exception):  # such as Hang, which no task can catch
            self._fatal = self._fatal or error
        if task is self._main or self._fatal is not None:
            ended.get_loop().stop()

    def _forget(self) -> None:
        self._handler = self._stopper = self._main = None
        self.new_event_loop()

    def _close_tasks(self) -> None:
        for task in list(self._tasks):
            with suppress(BaseException):
                task.get_coro().close()
        self._tasks.clear()


def make_asyncio(mcu: Mcu, serial: Serial) -> Module:
    loop = Loop(mcu, serial)
    return module_of(
        "asyncio",
        loop,
        _FUNCTIONS,
        CancelledError=asyncio.CancelledError,
        Event=Event,
        Lock=Lock,
        Loop=loop,
        StreamReader=Stream,
        StreamWriter=Stream,
        Task=Task,
        ThreadSafeFlag=ThreadSafeFlag,
        TimeoutError=TimeoutError,
    )
