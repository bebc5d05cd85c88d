"""Enough of asyncio to run tasks side by side on the virtual clock."""

import math
from collections.abc import Coroutine, Generator
from dataclasses import dataclass
from types import coroutine
from typing import Any

from ..clock import MS
from ..mcu import Hang, Mcu, whole


@dataclass(frozen=True)
class _Wait:
    """A task goes on at this time, or as soon as the flag is set."""

    until: float
    flag: "ThreadSafeFlag | None" = None

    def due(self, now: int) -> float:
        return min(self.until, now) if self.flag and self.flag.state else self.until


Task = Coroutine[_Wait, None, Any]


@coroutine
def _wait(wait: _Wait) -> Generator[_Wait, None, None]:
    yield wait


class ThreadSafeFlag:
    state = False

    def set(self) -> None:
        self.state = True

    def clear(self) -> None:
        self.state = False

    async def wait(self) -> None:
        if not self.state:
            await _wait(_Wait(math.inf, self))
        self.state = False


class Asyncio:
    ThreadSafeFlag = ThreadSafeFlag
    TimeoutError = type("TimeoutError", (Exception,), {})  # MicroPython's is no OSError

    def __init__(self, mcu: Mcu) -> None:
        self._mcu = mcu
        self._waits: dict[Task, _Wait] = {}

    def create_task(self, task: Task) -> None:
        self._waits[task] = _Wait(self._mcu.clock.now)

    async def sleep_ms(self, ms: int) -> None:
        await _wait(_Wait(self._mcu.clock.now + whole(ms) * MS))

    async def sleep(self, seconds: float) -> None:
        await self.sleep_ms(int(seconds * 1000))

    async def wait_for_ms(self, task: Task, ms: int) -> Any:
        clock = self._mcu.clock
        deadline = clock.now + whole(ms) * MS
        try:
            while True:
                wait = task.send(None)
                await _wait(_Wait(min(wait.until, deadline), wait.flag))
                if wait.due(clock.now) > clock.now:
                    raise self.TimeoutError
        except StopIteration as end:
            return end.value
        finally:
            task.close()

    def run(self, main: Task) -> None:
        self.create_task(main)
        clock = self._mcu.clock
        while main in self._waits:
            task = min(self._waits, key=lambda each: self._waits[each].due(clock.now))
            due = self._waits.pop(task).due(clock.now)
            if due == math.inf:
                raise Hang("every task waits for a flag, and nothing is left to set one")
            self._mcu.spend(max(0, int(due) - clock.now))
            try:
                self._waits[task] = task.send(None)
            except StopIteration:
                continue
        while self._waits:
            self._waits.popitem()[0].close()
