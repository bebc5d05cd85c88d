"""Enough of asyncio to run tasks side by side on the virtual clock."""

from collections.abc import Coroutine, Generator
from types import coroutine
from typing import Any

from ..clock import MS
from ..mcu import Mcu, whole

Task = Coroutine[int, None, Any]


class Asyncio:
    def __init__(self, mcu: Mcu) -> None:
        self._mcu = mcu
        self._due: dict[Task, int] = {}

    def create_task(self, task: Task) -> None:
        self._due[task] = self._mcu.clock.now

    @coroutine
    def sleep_ms(self, ms: int) -> Generator[int, None, None]:
        yield whole(ms) * MS

    async def sleep(self, seconds: float) -> None:
        await self.sleep_ms(int(seconds * 1000))

    def run(self, main: Task) -> None:
        self.create_task(main)
        while main in self._due:
            task = min(self._due, key=self._due.__getitem__)
            self._mcu.spend(max(0, self._due.pop(task) - self._mcu.clock.now))
            try:
                delay = task.send(None)
            except StopIteration:
                continue
            self._due[task] = self._mcu.clock.now + delay
        while self._due:
            self._due.popitem()[0].close()
